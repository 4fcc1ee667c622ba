"""Local search for line PMUs and zero forcing, and the trunk that `cut` is searched on."""

import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import Scenario, solve
from pmu_cp.checker import cut
from pmu_cp.checker.judgement import judge
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.heuristics.propagation_order import anneal_propagation_order, has_long_chains
from pmu_cp.search.kernel import WHY_INTERPRETED
from pmu_cp.search.run import Run
from pmu_cp.search.space.reduction import reduce_sites
from pmu_cp.search.space.space import Space
from pmu_cp.search.space.two_core import two_core_applies, two_core_network
from tests.support.oracle import Oracle
from tests.support.strategies import scenarios

FEWER = settings(max_examples=settings.default.max_examples // 2)
SEEDS = st.integers(0, 2**32)


def sparse_grid(dice, buses):
    """A few trees with further lines, so that there are rings, bridges and islands."""
    lines = {(dice.randrange(bus), bus) for bus in range(1, buses) if dice.random() < 0.97}
    lines |= {tuple(sorted(dice.sample(range(buses), 2))) for _ in range(buses // 3)}
    return {"lines": sorted(lines)}


def space_of(**case):
    return Space(Run(resolve(Scenario(**case))))


@FEWER
@given(SEEDS, st.sampled_from(["pes", "gpes", "zero-forcing"]), st.booleans())
def test_the_checker_accepts_whatever_the_search_returns(seed, problem, is_reduced):
    dice = random.Random(seed)
    grid = sparse_grid(dice, dice.randint(10, 60))
    buses = sorted({bus for line in grid["lines"] for bus in line})
    places = buses if problem == "zero-forcing" else [list(line) for line in grid["lines"]]
    more = dice.choice(
        [
            {},
            {"installed": dice.sample(places, 1)},
            {"forbidden": dice.sample(places, 3)},
            {"measurements": {"voltages": dice.sample(buses, 2)}},
            {"zero_injection": dice.sample(buses, len(buses) * 4 // 5)},
        ]
    )
    space = space_of(grid=grid, problem=problem, **more)
    if is_reduced:
        reduce_sites(space)
    assert has_long_chains(space)
    start = [site for site in range(len(space.sites)) if dice.random() < 0.1]
    best = anneal_propagation_order(space, start, 30_000)
    if best is None:
        assert "forbidden" in more
        return
    judgement = judge(space.problem, space.sites.units(best))
    assert not judgement.faults
    assert judgement.objective == space.run.value


@FEWER
@given(SEEDS)
def test_the_trunk_is_observed_exactly_when_the_grid_is(seed):
    dice = random.Random(seed)
    grid = sparse_grid(dice, dice.randint(4, 40))
    meters = {"voltages": [grid["lines"][0][1]] * (dice.random() < 0.3)}
    space = space_of(grid=grid, problem="gpes", measurements=meters)
    assert two_core_applies(space)
    space.narrow_to(two_core_network(space))
    for share in (0.03, 0.06, 0.1, 0.2):
        chosen = [site for site in range(len(space.sites)) if dice.random() < share]
        dark = judge(space.problem, space.sites.units(chosen)).unobserved
        assert bool(space.exposed(chosen)) == bool(dark)
        assert set(space.exposed(chosen)) <= dark


@FEWER
@given(scenarios({"line", "costs", "installed", "forbidden", "meters"}, buses=9))
def test_optima_on_the_trunk_are_those_of_brute_force(case):
    case |= {"rule": "cut", "zero_injection": "all"}
    expected = Oracle(case).optima()
    assert solve(Scenario(**case)).objective == (expected and expected[0])


@FEWER
@given(SEEDS)
def test_the_checker_finds_the_same_buses_whichever_sets_it_tries_first(seed):
    dice = random.Random(seed)
    graph = nx.Graph(sparse_grid(dice, 40)["lines"])
    dark = {bus for bus in graph if dice.random() < 0.8}
    share = dice.choice([1, 0.9])
    equations = {bus: [bus, *graph[bus]] for bus in graph if dice.random() < share}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cut, "_SIZES", (100,))
        plainly = cut.determined_by_cut(dark, equations)
    assert cut.determined_by_cut(dark, equations) == plainly


@pytest.mark.skipif(bool(WHY_INTERPRETED), reason="needs the compiled kernel")
@pytest.mark.parametrize(
    ("grid", "problem", "optimum"),
    [("ieee57", "pes", 5), ("ieee118", "pes", 18), ("ieee118", "gpes", 11), ("ieee300", "pes", 64)],
)
def test_local_search_reaches_the_optimum(grid, problem, optimum):
    solver = {"engine": "local-search", "effort": 2}
    assert solve(Scenario(grid=grid, problem=problem, solver=solver)).objective == optimum
