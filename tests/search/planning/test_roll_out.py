"""Roll-outs against brute force, and beside planning each year by itself."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import InputError, Scenario, check, compare, export, load_result, solve
from pmu_cp.api.checking import placement
from pmu_cp.checker.needs import needs
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.run import Run, Settled
from pmu_cp.search.space.stages import Stages
from pmu_cp.search.steps.schedule import Scheduler
from pmu_cp.search.steps.stage_bounds import StageBounds
from pmu_cp.search.strategy import Search, relaxation
from tests.search.planning.test_against_brute_force import assert_is_optimal
from tests.support.jobs import EQUIPMENT, EVENTS, SCHEDULE, jobs
from tests.support.oracle import Oracle
from tests.support.search import every_offer_checked, tuned

ROLL_OUTS = st.one_of(
    jobs(keys | SCHEDULE, ["roll-out"]) for keys in (EQUIPMENT, EVENTS, EQUIPMENT | EVENTS)
)
FEWER = settings(max_examples=settings.default.max_examples // 3)


def ieee14(**keys):
    return Scenario(grid="ieee14", problem="roll-out", **keys)


@given(ROLL_OUTS)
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
        ({"stages": [{"budget": 1, "must_place": [99]}]}, r"stages\[0\].must_place: .* no bus 99"),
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


def test_a_deadline_holds_from_its_stage_on_and_changes_no_weight():
    stages = [{"name": 2027, "budget": 1, "must_observe": [12]}, 1]
    result = solve(ieee14(stages=stages))
    assert [stage["observed"] for stage in result.stages] == [5, 11]
    assert solve(ieee14(stages=[1, 1])).objective == 18 > result.objective == 16
    assert check(Scenario(**result.scenario), result.pmus).passed


@pytest.mark.parametrize(
    ("deadline", "fault", "need"),
    [
        ({"must_observe": [12]}, "Due by now, and not observed: bus 12.", "bus 12 is not observed"),
        ({"must_place": [6]}, "must_place asks for a PMU at 6.", "(must_place) is not met"),
        ({"must_measure": [[6, 12]]}, "must_measure asks for a PMU on line 6-12.", "is not met"),
    ],
)
def test_check_names_a_missed_deadline_and_explain_a_met_one(deadline, fault, need):
    scenario = ieee14(stages=[{"budget": 1, **deadline}, 1])
    late = [{"bus": 4, "stage": 1}, {"bus": 6, "stage": 2}]
    assert check(scenario, late).faults == [f"Stage 1: {fault}"]
    problem = resolve(scenario)
    in_time = placement(problem, [{"bus": 6, "stage": 1}, {"bus": 4, "stage": 2}])
    (found,) = needs(problem, in_time, [frozenset([[u.stage for u in in_time].index(0)])])
    assert any(each.text.endswith(f"{need} by stage 1") for each in found)


def test_money_that_lapses_cannot_be_saved_up():
    keys = {"stages": [3, 3], "costs": 2}
    assert [s["spent"] for s in solve(ieee14(**keys)).stages] == [2, 4]
    assert [s["spent"] for s in solve(ieee14(**keys, carry_over=False)).stages] == [2, 2]
    plan = [{"bus": 2, "stage": 1}, {"bus": 6, "stage": 2}, {"bus": 9, "stage": 2}]
    assert check(ieee14(**keys, carry_over=False), plan).faults == [
        "Stage 2: Its cost, 4, is over its budget, 3, and no money carries over."
    ]


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        (
            {"stages": [1, {"name": 2028, "budget": 1, "must_observe": "all"}, 5]},
            "A budget of 2 up to stage 2028 is too small for what is due by then. Raise it to 3,",
        ),
        (
            {"stages": [3, 3], "costs": 2, "must_observe": "all", "carry_over": False},
            "No schedule that keeps to each stage's own budget does all that is required",
        ),
        (
            {"stages": [{"budget": 1, "must_observe": [1, 8]}, 0], "must_place": [6]},
            "too small",
        ),
    ],
)
def test_a_schedule_that_cannot_be_kept_is_explained(keys, reason):
    result = solve(ieee14(**keys))
    assert (result.status, reason in result.reason) == ("infeasible", True), result.reason


def test_a_stage_reads_its_tables_beside_the_scenario(tmp_path, pmucp):
    (tmp_path / "plants.csv").write_text("bus,planned\n1,yes\n3,no\n")
    (tmp_path / "plan.yaml").write_text(
        "grid: ieee14\nproblem: roll-out\ncarry_over: false\n"
        "stages:\n  - {name: 2027, budget: 1, must_place: plants.csv}\n  - 2\n"
    )
    status, out, _ = pmucp("solve", tmp_path / "plan.yaml", "-o", tmp_path / "plan.json")
    words = " ".join(out.split())
    assert status == 0
    assert "by stage 2027, 1 site equipped; money that a stage leaves lapses" in words
    (tmp_path / "plants.csv").unlink()
    assert load_result(tmp_path / "plan.json").scenario["stages"][0]["must_place"] == [1]
    assert pmucp("check", tmp_path / "plan.json")[0] == 0


@FEWER
@given(ROLL_OUTS)
def test_stages_bounded_one_by_one_allow_the_best_schedule(job):
    """With no model of all stages, and until no bound can be tightened."""
    params = tuned(
        lagrangian={"first_block": 4, "fractions": 0}, lp={"rounds": 4}, roll_out={"lp_rounds": 2}
    )
    run, optimum = Run(resolve(Scenario(**job)), params=params), Oracle(job).optimum()
    search = Search(run)
    bounds = StageBounds(search.space, relaxation)
    with suppress(Settled):
        while bounds.is_ready():
            bounds.turn()
    assert optimum is None or (not run.infeasible and run.bound >= optimum)


@FEWER
@given(ROLL_OUTS)
def test_every_schedule_of_the_annealing_is_valid(job):
    problem, optimum = resolve(Scenario(**job)), Oracle(job).optimum()
    run = Run(problem)
    scheduler = Scheduler(Stages(run), lambda own: Search(own).optimise())
    with every_offer_checked(problem), suppress(Settled):
        scheduler.from_the_cheapest()
        scheduler.construct()
    assert run.value is None if optimum is None else not run.infeasible
    assert (run.value or 0) <= (optimum or 0)


def test_ten_stages_with_little_money_to_spare_get_a_schedule_before_any_model_is_built():
    stages = [3, 3, {"budget": 3, "must_observe": {"kv": {"min": 345}}}, *[3] * 7]
    problem = resolve(
        Scenario(grid="ieee118", problem="roll-out", stages=stages, must_observe="all")
    )
    run = Run(problem)
    with every_offer_checked(problem):
        Search(run)._construct()
    assert run.best is not None
