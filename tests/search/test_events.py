"""The search on any event: several lines, buses and PMUs, with its own buses and equations."""

import random
from dataclasses import replace
from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

from pmu_cp import Scenario
from pmu_cp.problem.events import Case, Event
from pmu_cp.problem.requirements import Requirement
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.heuristics.local_search import local_search
from pmu_cp.search.run import Run
from pmu_cp.search.strategy import solve_exactly
from tests.support.oracle import Oracle
from tests.support.strategies import PLAIN, scenarios

FEATURES = PLAIN | {"max-observe", "line", "channels", "kirchhoff", "rank", "cut", "meters"}


class Given(Requirement):
    def __init__(self, events):
        self.given = events

    def events(self, case):
        return self.given


def random_events(oracle, dice):
    def some(items, share):
        return frozenset(item for item in items if dice.random() < share)

    def losses():
        buses = some(oracle.buses, 0.1)
        return some(range(len(oracle.lines)), 0.15).union(*map(oracle.at, buses)), buses

    cases = [Case(), Case(*losses(), some(oracle.buses, 0.5))]
    cases.append(Case(required=some(oracle.required, 0.4)))
    return [
        Event(*map(tuple, losses()), dice.choice([0, 0, 0, 1]), dice.choice(cases))
        for _ in range(dice.randint(1, 3))
    ]


def darkened(settings, oracle, event):
    """A function of a placement. It asks an oracle that has only the lines that are left."""
    case = event.case
    out = {*case.lines, *event.lines}
    left = [i for i in range(len(oracle.lines)) if i not in out]
    meters = settings.get("measurements", {})
    flows = [oracle.names[i] for i in oracle.flows - out]
    grid = {"buses": oracle.buses, "lines": [oracle.names[i] for i in left]}
    after = Oracle({**settings, "grid": grid, "measurements": {**meters, "flows": flows}})
    after.zero = oracle.zero if case.balanced is None else case.balanced
    matter = set(oracle.buses if case.required is None else case.required)
    matter -= {*case.buses, *event.buses}

    def sees(place, wired, *_):
        if oracle.on_lines:
            ends = [] if place in case.lines else oracle.lines[place]
            return {end for end in ends if place not in out or not after.at(end)}
        lines = [i for i in oracle.at(place) if i not in out and (wired is None or i in wired)]
        return {place}.union(*(oracle.lines[i] for i in lines))

    def dark(pmus):
        groups = combinations([sees(*pmu) for pmu in pmus], max(len(pmus) - event.pmus, 0))
        return matter - set.intersection(
            *(after.closure(frozenset().union(*group), None) for group in groups)
        )

    return dark


@given(scenarios(FEATURES, buses=7, placements=150), st.integers(0, 999))
def test_any_event_is_survived_at_the_least_cost(settings, seed):
    oracle = Oracle(settings)
    events = random_events(oracle, random.Random(seed))
    states = [*events, *(Event(case=event.case) for event in events), Event()]
    darkeners = [darkened(settings, oracle, event) for event in states]
    oracle.observed = lambda pmus: set(oracle.buses).difference(*(d(pmus) for d in darkeners))
    expected = oracle.optima()
    solvers = [{"engine": "sat"}, {"engine": "cp-sat"}, {"encoding": "ordering"}]
    for solver, engine in [*product(solvers, [solve_exactly]), ({}, local_search)]:
        problem = resolve(Scenario(**settings, solver=solver))
        engine(run := Run(replace(problem, requirements=[Given(events)])))
        if run.best is not None:
            assert float(oracle.objective(run.best)) == problem.shown(run.value)
        if engine is solve_exactly:
            assert run.closed or run.infeasible
            assert (run.best is None) == (expected is None)
            assert expected is None or problem.shown(run.value) == expected[0]
