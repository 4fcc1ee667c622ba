"""Solve a simpler scenario: its optimum is a bound, its placement a start, and its forts hold."""

from collections.abc import Callable, Sequence

from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.simpler import fully_wired
from pmu_cp.search.heuristics.first import spend_budget
from pmu_cp.search.heuristics.local_search import improve
from pmu_cp.search.heuristics.rewiring import rewire, wired_in_full
from pmu_cp.search.kernel import WHY_INTERPRETED
from pmu_cp.search.run import Run
from pmu_cp.search.space.reduction import reduce_sites
from pmu_cp.search.space.space import Space

Solver = Callable[[Run], object]


def bound_by(relaxation: Problem, space: Space, solve: Solver) -> Sequence[Unit]:
    """Returns the relaxation's best placement."""
    run = space.run
    own = run.child(relaxation, run.params.simpler.effort)
    try:
        solve(own)
    finally:
        run.infeasible |= own.infeasible
        if own.bound is not None and not own.infeasible:
            run.prove(own.bound)
    space.adopt(own.knowledge.forts)
    return own.best or ()


def start_from_full_wiring(space: Space, start: Sequence[Unit] = ()) -> None:
    """Choose the places as if each had to be wired in full, then give up the idle channels."""
    run, sites, params = space.run, space.sites, space.run.params.simpler
    whole = Space(run.child(fully_wired(sites)))
    reduce_sites(whole)
    whole.adopt(space.forts)
    known = len(whole.forts)
    work = min(params.work_a_site * (len(whole.sites) - len(whole.dropped)), params.most_work)
    chosen = whole.sites.chosen(start) - whole.dropped
    if (best := improve(whole, chosen, work // (50 if WHY_INTERPRETED else 1))) is None:
        return
    space.adopt(whole.forts[known:])
    pmus = [
        pmu
        for own, theirs in zip(sites.at, whole.sites.at)
        for pmu, other in zip(own, theirs)
        if other in best
    ]
    partial = wired_in_full(space, pmus)
    if not space.problem.maximises:
        rewire(partial)
    elif partial.complete() and partial.spent <= (space.problem.budget or 0):
        if not space.problem.has_events:
            partial.prune(partial.chosen)
        spend_budget(partial)
        space.offer(partial.chosen)
