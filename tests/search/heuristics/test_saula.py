"""Saula's methods: valid under every rule, true to their descriptions, and seeded."""

import pytest
from hypothesis import given

from pmu_cp import Scenario, solve
from pmu_cp.search.baselines import SELECTORS
from tests.support.oracle import Oracle
from tests.support.strategies import PLAIN, scenarios

SETTINGS = (PLAIN - {"costs"}) | {"kirchhoff", "rank", "cut", "meters", "star_points", "merge"}
SOLVERS = [
    *({"engine": name} for name in ("degree-greedy", "single-vertex", "double-vertex", "astar")),
    *({"engine": "seqla", "selector": selector} for selector in SELECTORS),
    {"engine": "astar", "depth": 1, "open_list": 1},
]
# The thesis's Figure 1.
SEVEN = {"lines": [[1, 2], [1, 3], [2, 4], [3, 4], [4, 5], [4, 6], [5, 7]]}


def placed(grid, zero_injection="none", **solver):
    result = solve(Scenario(grid=grid, zero_injection=zero_injection, solver=solver))
    return {pmu.bus for pmu in result.pmus}


@given(scenarios(SETTINGS, buses=7))
def test_each_finds_a_valid_placement_whenever_one_exists(case):
    oracle = Oracle(case)
    is_feasible = oracle.optima() is not None
    for solver in SOLVERS:
        result = solve(Scenario(**case, solver=solver))
        if is_feasible:
            assert oracle.objective(oracle.from_result(result.pmus)) == result.objective
            assert result.status == ("feasible" if result.objective else "optimal")
        else:
            assert result.status == "infeasible"
            assert "cannot be observed" in result.reason


def test_degree_greedy_follows_the_worked_example():
    assert placed(SEVEN, engine="degree-greedy") == {4, 1, 7}


def test_double_vertex_takes_both_ends_of_a_line():
    star = {"lines": [[0, leaf] for leaf in range(1, 6)]}
    assert len(placed(star, engine="double-vertex")) == 2
    assert placed(star, engine="single-vertex") == {0}


@pytest.mark.parametrize("engine", ["single-vertex", "double-vertex"])
def test_more_trials_do_better(engine):
    one, many = (len(placed("ieee118", engine=engine, trials=trials)) for trials in (1, 40))
    assert many < one


@pytest.mark.parametrize("grid", ["ieee57", "ieee118"])
@pytest.mark.parametrize("zero", ["none", "auto", "all"])
def test_astar_pruned_to_one_node_is_greedy(grid, zero):
    assert placed(grid, zero, engine="astar", open_list=1) == placed(grid, zero, engine="greedy")


def test_astar_backs_out_of_a_first_choice_that_greedy_keeps():
    # The hub sees most, but each arm needs its own PMU, and those see the hub's buses too.
    arms = [[arm, f"{arm}{n}"] for arm in "ab" for n in (1, 2, 3)]
    hub = [["hub", bus] for bus in ("a", "b", "a1", "a2", "b1", "b2")]
    assert len(placed({"lines": hub + arms}, engine="greedy")) == 3
    assert placed({"lines": hub + arms}, engine="astar", depth=2, open_list=50) == {"a", "b"}


def test_seqla_is_optimal_on_a_path():
    path = {"lines": [[bus, bus + 1] for bus in range(29)]}
    assert len(placed(path, engine="seqla", selector="max-c")) == 10


def test_the_selectors_weigh_different_buses():
    # On the last level, 1 has a leaf, 2 has most children, and 3 sees most of the level above.
    lines = [[0, 1], [0, 2], [0, 3], [0, 4], [0, 5], [3, 4], [3, 5], [1, "leaf"], [1, "x"]]
    lines += [[2, "x"], [2, "y"], [2, "z"], [3, "y"], [3, "z"]]
    found = {s: placed({"lines": lines}, engine="seqla", selector=s) for s in SELECTORS}
    assert found["max-r2l"] >= {1, 3}
    assert found["max-c"] & {2, 3} == {3}
    assert 2 in found["max-r1l"] & found["maxseq-cpr"]


@pytest.mark.parametrize("engine", ["single-vertex", "double-vertex", "seqla"])
def test_the_seed_decides_the_placement(engine):
    first, again, other = (placed("ieee300", engine=engine, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
