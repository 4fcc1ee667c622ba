"""Inputs and moments that the random scenarios do not reach."""

import pytest

from pmu_cp import InputError, Scenario, solve
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.run import Run, Settled
from pmu_cp.search.space.space import Space
from tests.support.oracle import Oracle


def path(count):
    return {"lines": [[bus, bus + 1] for bus in range(count - 1)]}


@pytest.mark.parametrize("engine", ["auto", "sat", "cp-sat"])
def test_a_warm_start_on_a_dominated_site_keeps_to_the_budget(engine):
    pairs = [(0, 1), (0, 2), (0, 4), (0, 5), (5, 6), (1, 7), (3, 8), (2, 7), (0, 8), (0, 7)]
    case = {
        "grid": {"buses": list(range(9)), "lines": [(*pair, 1) for pair in pairs]},
        "zero_injection": [0, 2, 3, 6, 7],
        "problem": "max-observe",
        "budget": 2,
    }
    result = solve(Scenario(**case, solver={"engine": engine, "warm_start": "greedy"}))
    assert (result.status, result.objective) == ("optimal", Oracle(case).optima()[0])


def test_an_audit_that_is_cut_short_puts_its_line_back():
    run = Run(resolve(Scenario(grid=path(101), line_outage="all")))
    space = Space(run)
    every_other = range(0, 101, 2)
    run.settled = True
    with pytest.raises(Settled):
        list(map(space.exposed, [every_other] * 1000))
    run.settled = False
    assert space.exposed(every_other) == []


@pytest.mark.parametrize(
    "settings",
    [
        {"costs": {0: 4e15, 1: 4e15}},
        {"problem": "max-observe", "budget": 1200, "weights": dict.fromkeys(range(1199), 7e12)},
    ],
)
def test_amounts_too_fine_to_rank_by_redundancy_are_refused(settings):
    with pytest.raises(InputError, match="too many digits"):
        solve(Scenario(grid=path(1200), prefer="redundancy", **settings))


@pytest.mark.parametrize("losses", [30, 10**10, 10**30])
def test_losing_more_pmus_than_can_be_survived_is_explained(losses):
    result = solve(Scenario(grid="ieee118", pmu_loss=losses))
    assert result.status == "infeasible"
    assert "and at least" in result.reason
    assert "Lower pmu_loss" in result.reason


def test_the_search_for_one_large_fort_can_be_stopped():
    run = Run(resolve(Scenario(grid=path(200), problem="pds", rule="rank", must_observe=[0])))
    space = Space(run)
    run.settled = True
    with pytest.raises(Settled):
        space.missed([])
    run.settled = False
    assert [len(fort.buses) for fort in space.missed([])] == [200]


def test_cp_sat_tells_objectives_apart_that_a_double_cannot():
    scenario = Scenario(
        grid="ieee30",
        problem="max-observe",
        budget=6,
        weights=dict.fromkeys(range(1, 30), 2e14),
        prefer="redundancy",
    )
    sat, cp_sat = (solve(scenario.replace(solver={"engine": name})) for name in ("sat", "cp-sat"))
    assert (cp_sat.objective, cp_sat.redundancy) == (sat.objective, sat.redundancy)
