"""Solve a simpler scenario: its optimum is a bound, its placement a start, and its forts hold."""

from collections.abc import Callable, Sequence

from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.simpler import fully_wired
from pmu_cp.search.heuristics.local_search import improve
from pmu_cp.search.heuristics.rewiring import rewire, wired_in_full
from pmu_cp.search.kernel import WHY_INTERPRETED
from pmu_cp.search.run import Knowledge, Run
from pmu_cp.search.space.reduction import reduce_sites
from pmu_cp.search.space.space import Space

Solver = Callable[[Run], object]


class Relaxation:
    """Each turn goes on from the forts of the last, with more effort."""

    def __init__(self, problem: Problem, space: Space, solve: Solver, effort: float) -> None:
        self._problem, self._space, self._solve = problem, space, solve
        self._effort, self._knowledge = effort, Knowledge()
        self._value: float | None = None
        self._is_solved = False

    @property
    def placement(self) -> Sequence[Unit]:
        return self._knowledge.placement or ()

    def is_ready(self) -> bool:
        """Whether its optimum may still be a better bound than the run has."""
        run, value = self._space.run, self._value
        if self._is_solved or value is None or run.bound is None:
            return not self._is_solved
        return value < run.bound if run.problem.maximises else value > run.bound

    def turn(self) -> None:
        run, known = self._space.run, len(self._knowledge.forts)
        own = run.child(self._problem, self._effort)
        own.knowledge = self._knowledge
        own.on_bound = run.prove
        self._solve(own)
        run.infeasible |= own.infeasible
        self._knowledge.placement = own.best
        self._value, self._is_solved = own.value, own.is_solved
        self._effort *= run.params.simpler.growth
        self._space.adopt(self._knowledge.forts[known:])


def start_from_full_wiring(space: Space, start: Sequence[Unit]) -> None:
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
    rewire(wired_in_full(space, pmus))
