"""Every bound on the way to a proof holds against brute force, wherever the search is stopped."""

import itertools
import random
from array import array
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import Scenario
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.heuristics.first import first_placement
from pmu_cp.search.kernel.bounds.light_forts import LightForts
from pmu_cp.search.run import CurveKnowledge, Run, Settled
from pmu_cp.search.solvers.backend import CP_SAT
from pmu_cp.search.space.space import Space
from pmu_cp.search.steps.lagrangian import Decomposition
from pmu_cp.search.steps.lns import Lns
from pmu_cp.search.steps.root_lp import RootLp
from pmu_cp.search.strategy import Search
from tests.support.jobs import EQUIPMENT, EVENTS, jobs
from tests.support.oracle import Oracle
from tests.support.search import solve_with, step_names, tuned
from tests.support.strategies import EVERYTHING, PLAIN, scenarios

COUNTING = PLAIN | {"max-observe", "line", "channels", "cross_validation", "kirchhoff", "meters"}
ONE_WORKER = {"solver": {"workers": 1}}


def as_large(steps):
    """Small grids take every step that large ones do, with duals that are far from exact."""
    return tuned(
        always_lp=True,
        fort_entries=0,
        construct={"sweep_buses": 0, "joint_buses": 0, "stopgap_buses": 0},
        local_search={"first_work": 0, "polish_work": 20},
        lp={"steps": steps, "rounds": 4, "dive_steps": steps},
        lagrangian={
            "fractions": 0,
            "first_block": 4,
            "fewest_blocks": 0,
            "narrow_gap": 0,
            "effort": 1,
        },
    )


def root_lp(**settings):
    params = tuned(lagrangian={"fractions": 0})
    run = Run(resolve(Scenario(**settings, solver={"workers": 1})), params=params)
    return RootLp(Search(run).build(counting=True))


def solve_watched(case, steps, polls=None):
    """The result, stopped after so many polls, and every bound that was proven on the way."""
    bounds, count = [], itertools.count()
    prove, poll = Run.prove, Run.poll

    def watch(run, bound, *step):
        if run.parent is None:
            bounds.append(run.problem.shown(bound))
        prove(run, bound, *step)

    def stop_in_time(run):
        if next(count) == polls:
            run.stop("interrupt")
        poll(run)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Run, "prove", watch)
        patch.setattr(Run, "poll", stop_in_time)
        return solve_with(as_large(steps), case | ONE_WORKER), bounds


def assert_holds(case, expected, steps, polls):
    result, bounds = solve_watched(case, steps, polls)
    if expected is None:
        assert result.status in ("infeasible", "unknown")
        return
    sign = -1 if "budget" in case else 1
    assert all(sign * bound <= sign * expected[0] for bound in bounds)
    assert result.bound is None or sign * result.bound <= sign * expected[0]
    assert result.objective is None or sign * result.objective >= sign * expected[0]
    if result.stopped_by != "interrupt":
        assert (result.status, result.objective) == ("optimal", expected[0])
        assert "prefer" not in case or result.redundancy == expected[1]


STEPS = st.sampled_from([1, 5, 30])
FEWER = settings(max_examples=settings.default.max_examples // 2)
POLLS = st.none() | st.integers(0, 120)


@FEWER
@given(scenarios(EVERYTHING), STEPS, POLLS)
def test_bounds_hold_under_any_settings(case, steps, polls):
    assert_holds(case, Oracle(case).optima(), steps, polls)


@FEWER
@given(jobs(EVENTS | EQUIPMENT - {"devices"}), STEPS, POLLS)
def test_bounds_hold_for_substations_events_and_limited_inference(job, steps, polls):
    optimum = Oracle(job).optimum()
    assert_holds(job, None if optimum is None else [optimum], steps, polls)


@FEWER
@given(scenarios(COUNTING, buses=10), STEPS, POLLS)
def test_bounds_hold_where_equations_and_partners_are_counted(case, steps, polls):
    assert_holds(case, Oracle(case).optima(), steps, polls)


@FEWER
@given(scenarios(COUNTING | {"pmus_per_bus", "pmu_loss"}, buses=9), STEPS, st.integers(2, 30))
def test_blocks_prove_no_more_than_the_optimum(case, steps, size):
    """With no placement to meet it, the bound cannot end the search before the blocks."""
    expected = Oracle(case).optima()
    if expected is None:
        return
    lp = root_lp(**case)
    run = lp.run
    for _ in range(3):
        lp.program.advance(steps)
        lp.separate(lp.program.values, 0.01)
    blocks = Decomposition(lp.program, run)
    for limit in (size, 3 * size):
        blocks.solve(limit, 1, lp.prove)
    lp.prove(blocks.bound)
    sign = -1 if run.problem.maximises else 1
    assert sign * run.problem.shown(run.bound) <= sign * expected[0]


@given(scenarios(PLAIN | {"cut", "meters", "line"}, buses=16, placements=2**40), st.integers(0, 99))
def test_one_search_of_the_blocks_decides_the_cut_rule(case, seed):
    space = Space(Run(resolve(Scenario(**case | {"rule": "cut"}))))
    dice, finder = random.Random(seed), LightForts(space.net, seed, lambda: None)
    everything = array("i", [1]) * (space.problem.bus_count + 1)
    for _ in range(5):
        chosen = [site for site in range(len(space.sites)) if dice.random() < 0.15]
        values = array("i", [site in chosen for site in range(len(space.sites) + 1)])
        found = finder.missed(values, 1, everything, 10**9)
        assert bool(found) == bool(space.exposed(chosen))
        for _, buses, sites in found:
            assert set(buses) <= set(space.exposed(set(range(len(space.sites))) - set(sites)))


@FEWER
@given(scenarios(COUNTING - {"must_observe"}, buses=9))
def test_one_window_over_everything_finds_the_optimum(case):
    expected = Oracle(case).optima()
    master = root_lp(**case).master
    run = master.run
    first_placement(master.space)
    if run.best is None:
        return
    windows = Lns(master, CP_SAT, 1)
    with suppress(Settled):
        for _ in range(50):
            if run.problem.shown(run.value) != expected[0]:
                windows.around(list(range(1, len(master.model.costs))), 1)
    assert run.problem.shown(run.value) == expected[0]


def relaxed_bound(**settings):
    lp = root_lp(**settings)
    lp.tighten()
    return lp.run.bound, lp


def test_partners_that_overlap_lower_the_bound():
    ring = {"lines": [(bus, (bus + 1) % 30) for bus in range(30)]}
    plain = {"grid": ring, "zero_injection": "none", "budget": 4}
    assert relaxed_bound(**plain, problem="max-observe")[0] == 12
    assert relaxed_bound(**plain, problem="max-observe-xv")[0] == 10


def test_blocks_see_what_no_linear_bound_does():
    """Each ring of four needs two PMUs, where a third of one on each bus would do."""
    rings = [(4 * ring + i, 4 * ring + (i + 1) % 4) for ring in range(6) for i in range(4)]
    bound, relaxed = relaxed_bound(grid={"lines": rings}, zero_injection="none")
    parts = Decomposition(relaxed.program, relaxed.run)
    parts.solve(10, 1, relaxed.prove)
    assert (bound, parts.bound) == (8, 12)


@settings(max_examples=settings.default.max_examples // 8)
@given(scenarios(COUNTING - {"must_observe"} | {"pmu_loss"}), STEPS)
def test_one_budget_starts_the_next_without_changing_its_optimum(case, steps):
    knowledge = CurveKnowledge()
    for budget in (1, 2, 3):
        case = case | {"problem": "max-observe", "budget": budget}
        result = solve_with(as_large(steps), case | ONE_WORKER, knowledge=knowledge)
        expected = Oracle(case).optima()
        assert (result.objective, result.bound) == (expected and expected[0],) * 2
        assert knowledge.lp is not None or "root_lp" not in step_names(result)
