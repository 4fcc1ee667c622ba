"""The exact engines against brute force."""

from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import Scenario, solve
from tests.support.oracle import Oracle
from tests.support.search import solve_with, tuned
from tests.support.strategies import EVERYTHING, PLAIN, scenarios

ENGINES = ["auto", "sat", "cp-sat"]
THOROUGH = settings(max_examples=3 * settings.default.max_examples)


def assert_matches_brute_force(case, engines, params=None, **solver):
    oracle = Oracle(case)
    expected = oracle.optima()
    for engine in engines:
        result = solve_with(params, case | {"solver": {"engine": engine, **solver}})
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
    params = tuned(
        maxsat={"first_region": 1, "region_growth": 2},
        repair={"smallest_window": 2, "patience_at_bound": 1, "patience_above_bound": 0},
        prove={"conflicts_before_counting": -20},
        local_search={"rows": 1, "weighted_rows": 1} if search_locally else {},
    )
    assert_matches_brute_force(case, ["auto", "sat"], params)


@given(scenarios(PLAIN | {"kirchhoff", "meters", "line_outage", "limits"}, placements=130))
def test_rounds_that_keep_their_cores_are_exact(case):
    params = tuned(
        head_start=-2,
        cover={"rows": 0, "long_row": 2},
        local_search={"turn_work": 1000},
        lns={"cover_size": 3, "turn": 0.001},
    )
    assert_matches_brute_force(case, ["sat"], params, workers=1)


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
