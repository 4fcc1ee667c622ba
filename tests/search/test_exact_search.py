"""The exact engines against brute force."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import Scenario, solve
from pmu_cp.search.engines import auto, cover_loop, cuts, polish, sat, windows
from tests.support.oracle import Oracle
from tests.support.strategies import EVERYTHING, PLAIN, scenarios

ENGINES = ["auto", "sat", "cp-sat"]
THOROUGH = settings(max_examples=3 * settings.default.max_examples)


def assert_matches_brute_force(case, engines, **solver):
    oracle = Oracle(case)
    expected = oracle.optima()
    for engine in engines:
        result = solve(Scenario(**case, solver={"engine": engine, **solver}))
        if expected is None:
            assert result.status == "infeasible"
            assert result.reason
            continue
        assert (result.status, result.objective, result.bound) == ("optimal", *expected[:1] * 2)
        assert float(oracle.objective(oracle.from_result(result.pmus))) == expected[0]
        if "prefer" in case:
            assert result.redundancy == expected[1]


@THOROUGH
@given(scenarios(PLAIN, buses=10))
def test_plain_placement_is_optimal(case):
    assert_matches_brute_force(case, ENGINES)


@THOROUGH
@given(scenarios())
def test_any_combination_of_settings_is_optimal(case):
    assert_matches_brute_force(case, ENGINES)


@THOROUGH
@given(scenarios(PLAIN | {"line", "channels", "kirchhoff", "rank", "cut", "meters", "max-observe"}))
def test_counting_equations_cuts_off_no_optimum(case):
    assert_matches_brute_force(case, ["auto"])


@THOROUGH
@given(scenarios(EVERYTHING - {"pmus_per_bus"}, buses=10), st.booleans())
def test_the_methods_for_large_grids_are_exact_on_small_ones(case, search_locally):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sat, "_SMALLEST_REGION", 1)
        patch.setattr(sat, "_REGION_GROWTH", 2)
        patch.setattr(windows, "_SMALLEST_WINDOW", 2)
        patch.setattr(windows, "_PATIENCE_AT_THE_BOUND", 1)
        patch.setattr(windows, "_PATIENCE_ABOVE_IT", 0)
        patch.setattr(auto, "_CONFLICTS_BEFORE_COUNTING", -20)
        if search_locally:
            patch.setattr(cuts, "_ROWS_WORTH_LOCAL_SEARCH", 1)
            patch.setattr(cuts, "_SLOW_ROWS_WORTH_LOCAL_SEARCH", 1)
        assert_matches_brute_force(case, ["auto", "sat"])


@given(scenarios(PLAIN | {"kirchhoff", "meters", "line_outage", "limits"}, placements=130))
def test_rounds_that_keep_their_cores_are_exact(case):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cuts, "_ROWS_WORTH_KEEPING_CORES", 0)
        patch.setattr(cover_loop, "_LONG_ROW", 2)
        patch.setattr(cover_loop, "_CONFLICTS_BETWEEN_POLISHES", 1)
        patch.setattr(polish, "_WORK_A_TURN", 1000)
        patch.setattr(polish, "_WINDOWS", (3, 6))
        assert_matches_brute_force(case, ["sat"], workers=1)


@given(scenarios(buses=6, placements=200))
def test_alternatives_are_distinct_optima_and_none_is_missed(case):
    oracle = Oracle(case)
    expected = oracle.optima()
    result = solve(Scenario(**case), alternatives=6)
    if expected is None:
        assert (result.status, result.alternatives) == ("infeasible", [])
        return
    found = [
        tuple(sorted(pmu.place for pmu in oracle.from_result(pmus)))
        for pmus in (result.pmus, *result.alternatives)
    ]
    assert len(found) == len(set(found)) == min(6, len(expected[2]))
    assert set(found) <= expected[2]
