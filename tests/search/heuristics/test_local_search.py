"""`local-search` against brute force and proven optima."""

import pytest
from hypothesis import given

from pmu_cp import Scenario, solve
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.heuristics.local_search import improve
from pmu_cp.search.kernel import WHY_INTERPRETED
from pmu_cp.search.run import Run
from pmu_cp.search.space.reduction import reduce_sites
from pmu_cp.search.space.space import Space
from tests.support.oracle import Oracle
from tests.support.strategies import EVERYTHING, PLAIN, scenarios


def search(seed=0, time_limit=None, **case):
    solver = {"engine": "local-search", "seed": seed, "time_limit": time_limit}
    return solve(Scenario(**case, solver=solver))


@given(scenarios(EVERYTHING - {"prefer"}, placements=400))
def test_any_combination_of_settings_gets_a_valid_placement_or_a_true_reason(case):
    oracle = Oracle(case)
    expected = oracle.optima()
    result = search(**case)
    if expected is None:
        assert result.reason or (
            result.status == "unknown" and {"budget", "channels", "limits"} & {*case}
        )
        return
    assert float(oracle.objective(oracle.from_result(result.pmus))) == result.objective
    assert result.bound == (expected[0] if result.status == "optimal" else None)


@given(scenarios(PLAIN | {"max-observe", "kirchhoff", "rank", "cut", "meters", "line"}))
def test_a_tiny_grid_without_events_is_solved_to_its_optimum(case):
    expected = Oracle(case).optima()
    assert search(**case).objective == (expected and expected[0])


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"rule": "rank"},
        {"problem": "pes"},
        {"channels": 2},
        {"pmu_loss": 1},
        {"line_outage": "all"},
        {"cross_validation": True},
        {"problem": "max-observe", "budget": 4},
        {"problem": "max-observe-xv", "budget": 5},
        {"problem": "max-observe", "budget": 8, "pmu_loss": 1},
        {"problem": "max-observe", "budget": 6, "line_outage": "all", "must_observe": [26]},
    ],
    ids=str,
)
def test_every_variant_reaches_the_optimum_of_ieee30(case):
    optimum = solve(Scenario(grid="ieee30", **case)).objective
    assert search(grid="ieee30", **case).objective == optimum


@pytest.mark.skipif(bool(WHY_INTERPRETED), reason="needs the compiled kernel")
def test_the_same_seed_gives_the_same_placement():
    first, again, other = (search(seed, grid="ieee118") for seed in (1, 1, 2))
    assert first.pmus == again.pmus != other.pmus
    assert (first.objective, first.status, first.bound) == (29, "feasible", None)


def test_a_time_limit_is_used_up_and_keeps_the_best():
    result = search(grid="ieee57", time_limit=0.3)
    assert result.stopped_by == "time_limit"
    assert result.objective >= 11 or result.status == "unknown"


def test_observing_everything_within_a_budget_is_proven_optimal():
    result = search(grid="ieee14", problem="max-observe", budget=9, time_limit=60)
    assert (result.status, result.objective, result.stopped_by) == ("optimal", 14, "proof")


def test_free_pmus_that_do_nothing_are_left_out():
    result = search(grid="ieee14", costs=dict.fromkeys(range(1, 15), 0), cross_validation=True)
    assert (result.status, result.objective) == ("optimal", 0)
    assert len(result.pmus) <= 6


def test_improving_respects_a_reduced_space_and_leaves_forts_there():
    space = Space(Run(resolve(Scenario(grid="ieee118"))))
    reduce_sites(space)
    known = len(space.forts)
    chosen = improve(space, range(118), 500_000)
    assert space.certain <= chosen
    assert chosen.isdisjoint(space.dropped)
    assert len(space.forts) > known
    assert not space.missed(chosen)
    assert space.run.value == len(chosen) <= 30
