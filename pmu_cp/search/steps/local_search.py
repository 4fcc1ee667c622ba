"""Local search from the best placement, or from a rounded LP solution."""

from collections.abc import Collection

from pmu_cp.search.heuristics.least_cost import LeastCostSearch
from pmu_cp.search.heuristics.local_search import improve
from pmu_cp.search.heuristics.propagation_order import has_long_chains
from pmu_cp.search.kernel import WHY_INTERPRETED
from pmu_cp.search.params import WORK_A_SECOND
from pmu_cp.search.space.space import Space

_SLOWDOWN = 50 if WHY_INTERPRETED else 1
_JOINT_SLOWDOWN = 3
"""Under `rank` and `cut`, an entry takes this many times as long."""
_CHAIN_WORK = 3
"""Annealing the propagation order replaces the dive too, so it gets this many times the work."""


class LocalSearch:
    def __init__(self, space: Space) -> None:
        self._space, self._run, self._params = space, space.run, space.run.params.local_search
        self._turns = self._sweeps = 0

    def before_proof(self, rows: int, most: int) -> None:
        """Where whole solves are slow, this finds most of the forts that matter for less."""
        work = min(rows * self._params.work_a_row, most)
        improve(self._space, self._best(), work // min(_SLOWDOWN, 10))

    def roughly(self) -> None:
        work = min(self._params.first_work * self._candidates(), self._params.most_first_work)
        improve(self._space, self._best(), work // _SLOWDOWN)

    def polish(self, start: Collection[int] | None = None, times: int = 1) -> None:
        """From sites that are good as a whole, and need not be valid."""
        work = times * self._params.polish_work * self._candidates()
        improve(self._space, self._best() if start is None else start, work // _SLOWDOWN, True)

    def turn(self) -> None:
        space, run, work = self._space, self._run, self._params.turn_work // _SLOWDOWN
        run.seed += 1
        self._turns += 1
        if run.problem.maximises or has_long_chains(space):
            # Annealing gains from a long, slow cooling, so its turns grow.
            work = work * min(2**self._turns, 10) // 5
            improve(space, self._best(), work, gently=self._turns % 2 == 0)
            return
        search = LeastCostSearch(space, self._best(), self._sweeps)
        search.search(work // (_JOINT_SLOWDOWN if space.net.is_joint else 1))
        run.spend(work * _SLOWDOWN / WORK_A_SECOND)
        self._sweeps = search.sweeps

    def _best(self) -> set[int]:
        return self._space.sites.chosen(self._run.best or ()) or self._space.certain

    def _candidates(self) -> int:
        space, best = self._space, self._run.best
        pmus = len(set(space.sites.owner)) - len(space.certain)
        if has_long_chains(space):
            return _CHAIN_WORK * pmus
        return min(pmus, self._params.candidates_a_pmu * len(best)) if best else pmus
