"""Roll-outs against brute force, and beside planning each year by itself."""

import pytest
from hypothesis import given

from pmu_cp import InputError, Scenario, check, compare, export, solve
from tests.search.planning.test_against_brute_force import assert_is_optimal
from tests.support.jobs import EQUIPMENT, EVENTS, jobs
from tests.support.oracle import Oracle

GOAL = ["roll-out"]


def ieee14(**keys):
    return Scenario(grid="ieee14", problem="roll-out", **keys)


@given(jobs(EQUIPMENT, GOAL) | jobs(EVENTS, GOAL) | jobs(EQUIPMENT | EVENTS, GOAL))
def test_every_engine_agrees_with_brute_force(job):
    oracle = Oracle(job)
    optimum = oracle.optimum()
    for engine in ("auto", "sat", "cp-sat"):
        assert_is_optimal(oracle, solve(Scenario(**job, solver={"engine": engine})), optimum)
    yearly = solve(Scenario(**job, solver={"engine": "year-by-year"}))
    if yearly.objective is not None:
        assert oracle.objective(oracle.from_result(yearly.pmus)) == yearly.objective <= optimum


def test_money_left_over_carries_on_and_a_second_visit_is_paid_again():
    star = {"buses": [{"id": b, "substation": "S"} for b in (1, 2)], "lines": [[1, 3], [2, 4]]}
    keys = {"grid": star, "problem": "roll-out", "site_cost": 10, "forbidden": [3, 4]}
    assert solve(Scenario(**keys, stages=[11, 10])).objective == 2 + 2
    result = solve(Scenario(**keys, stages=[{"name": 2027, "budget": 11.5}, 10.5]))
    assert [(s["name"], s["spent"], s["observed"]) for s in result.stages] == [
        (2027, 11, 2),
        (2, 11, 4),
    ]


def test_compare_shows_what_planning_year_by_year_loses():
    table = compare(ieee14(stages=[1, 1, 1]))
    assert {entry.engine: entry.best for entry in table.entries} == {"auto": 31, "year-by-year": 31}
    assert table.status == "optimal"


def test_check_judges_each_stage_of_a_schedule():
    scenario = ieee14(stages=[1, 2], must_observe="all")
    plan = [{"bus": 2, "stage": 1}, {"bus": 6, "stage": 2}, {"bus": 9, "stage": 2}]
    assert (check(scenario, plan).passed, check(scenario, plan).objective) == (True, 5 + 14)
    plan[1]["stage"] = 1
    assert check(scenario, plan).faults == [
        "Stage 1: The cost so far, 2, is over the budgets so far, 1."
    ]
    with pytest.raises(InputError, match="have no stage"):
        check(scenario, [2, 6, 9])


def test_too_little_money_is_named():
    result = solve(ieee14(stages=[1, 1], must_observe="all"))
    assert "A budget of 2 in all is too small" in result.reason
    assert "Raise the stages together to 3" in result.reason


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "roll-out needs stages"),
        ({"stages": [1], "budget": 2}, "budget: a roll-out has a budget for each"),
        ({"stages": [1], "solver": {"engine": "greedy"}}, "roll-out has no engine 'greedy'"),
        ({"stages": [{"name": 2, "budget": 1}, 1]}, "two stages have the same name"),
    ],
)
def test_what_a_roll_out_cannot_use_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        solve(ieee14(**keys))


def test_a_roll_out_is_not_exported(tmp_path):
    with pytest.raises(InputError, match="cannot be exported"):
        export(ieee14(stages=[1]), tmp_path / "model.lp")
