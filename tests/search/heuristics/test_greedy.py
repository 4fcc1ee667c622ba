"""`greedy` and `xvgreedy` against Gyllstrom's pseudocode, followed step by step."""

import random
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmu_cp import Scenario, solve
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.kernel.local_search.gains import Gains
from pmu_cp.search.run import Run
from pmu_cp.search.space.space import Space
from tests.support.oracle import Oracle
from tests.support.strategies import PLAIN, random_settings, scenarios

RULES = {"kirchhoff", "rank", "cut", "meters"}


def grids(features=(), buses=24):
    return st.integers(0, 2**32).map(lambda s: random_settings(random.Random(s), features, buses))


class Paper:
    def __init__(self, case):
        oracle = Oracle(case)
        self.nodes, self.zero = oracle.buses, oracle.zero
        self.around = {node: oracle.around(node) for node in self.nodes}

    def count_observed(self, pmus):
        observed = set()
        for u in pmus:
            observed |= {u} | self.around[u]
        flag = True
        while flag:
            flag = False
            for w in set(self.nodes) - pmus:
                if w in self.zero & observed and len(self.around[w] - observed) == 1:
                    observed |= self.around[w]
                    flag = True
        return len(observed)

    def validate(self, a, b):
        return b in self.around[a] or bool(self.around[a] & self.around[b])

    def best(self, placed, choices):
        most, best = 0, set()
        for choice in choices:
            if (count := self.count_observed(placed | choice)) > most:
                most, best = count, choice
        return best

    def run(self, iterations, choices):
        """The paper places PMUs to the end of the budget; pmucp leaves out those of no use."""
        placed = set()
        for _ in range(iterations):
            if self.count_observed(placed) == len(self.nodes):
                break
            step = self.best(placed, choices([v for v in self.nodes if v not in placed]))
            if self.count_observed(placed | step) > self.count_observed(placed):
                placed |= step
        return placed

    def greedy(self, k):
        return self.run(k, lambda free: [{v} for v in free])

    def xvgreedy(self, k):
        return self.run(k, lambda free: [{*p} for p in combinations(free, 2) if self.validate(*p)])


def placed(engine, **case):
    return {pmu.bus for pmu in solve(Scenario(**case, solver={"engine": engine})).pmus}


@given(grids(), st.integers(0, 6))
def test_greedy_chooses_as_algorithm_1(case, k):
    paper = Paper(case)
    assert placed("greedy", **case, problem="max-observe", budget=k) == paper.greedy(k)
    assert placed("greedy", **case) == paper.greedy(len(paper.nodes))


@given(grids(), st.integers(0, 7))
def test_xvgreedy_chooses_as_algorithm_2_then_adds_validated_single_pmus(case, budget):
    paper = Paper(case)
    expected = paper.xvgreedy(budget // 2)
    while len(expected) < budget:
        singles = [{v} for v in paper.nodes if any(paper.validate(v, u) for u in expected - {v})]
        wider = expected | paper.best(expected, singles)
        if paper.count_observed(wider) == paper.count_observed(expected):
            break
        expected = wider
    assert placed("xvgreedy", **case, problem="max-observe-xv", budget=budget) == expected


def test_a_gain_that_grows_is_noticed():
    # Once the star at 1 is observed, a PMU on 7 lets bus 2 force the whole tail behind 10.
    star, fork = [[1, leaf] for leaf in (2, 3, 4, 5, 6, 20, 21)], [[2, 7], [2, 8], [2, 10], [7, 8]]
    tail, rival = [[10, 11], [11, 12]], [[30, 31], [30, 32], [30, 33]]
    grid = {"lines": star + fork + tail + rival}
    case = {"grid": grid, "zero_injection": [2, 10, 11], "forbidden": [2, 10, 11, 12]}
    assert placed("greedy", **case, problem="max-observe", budget=2) == {1, 7}


@given(grids(RULES | {"line"}, buses=14))
def test_kept_gains_equal_fresh_ones_under_every_rule(case):
    problem = resolve(Scenario(**case))
    kept, fresh = Space(Run(problem)), Space(Run(problem))
    singles = [(site,) for site in range(len(kept.sites))]

    def gains(space):
        return Gains(space.coverage, singles, space.sites.cost, problem.weights.whole, lambda: None)

    incremental = gains(kept)
    for (site,) in random.Random(str(case)).choices(singles[:5], k=8) if singles else ():
        incremental.put(site, 1 - kept.coverage.chosen[site])
        fresh.coverage.assign(kept.coverage.sites())
        assert incremental.leaders(99) == gains(fresh).leaders(99)


@pytest.mark.parametrize("engine", ["greedy", "xvgreedy"])
@given(scenarios(PLAIN | RULES | {"max-observe", "star_points", "pmus_per_bus"}, placements=300))
def test_other_settings_get_a_valid_placement_or_a_true_reason(engine, case):
    case = {**case, "cross_validation": engine == "xvgreedy"}
    oracle = Oracle(case)
    result = solve(Scenario(**case, solver={"engine": engine}))
    if result.status == "infeasible":
        assert oracle.optima() is None
    elif result.status == "unknown":
        assert "budget" in case
    else:
        assert float(oracle.objective(oracle.from_result(result.pmus))) == result.objective
        assert result.status == "feasible" or result.objective == oracle.optima()[0]
