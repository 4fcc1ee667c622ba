"""Local search for full observation: row weighting over the forts, found as they are missed."""

from collections.abc import Collection, Iterable
from itertools import count

from pmu_cp.search.heuristics.options import Options
from pmu_cp.search.heuristics.partial import PartialPlacement
from pmu_cp.search.kernel.local_search.weighting import Weighting
from pmu_cp.search.run import Fort
from pmu_cp.search.space.space import Space

_SWEEPS = ((60, 1), (60, 2), (100, 2), (60, 2), (200, 3), (60, 2), (100, 3), (400, 5))
"""(PMUs in a window, steps an option). Each time round, the steps grow. Many short sweeps beat a
few long ones, the more so where a PMU has many wirings.
"""
_POLISHED_REPAIRS = 6


class LeastCostSearch:
    """Offers each better placement to the run, and leaves the forts that it finds in the space.

    Under max-observe it meets the compulsory part, and stops as soon as that fits the budget.
    """

    def __init__(self, space: Space, start: Collection[int], sweeps: int = 0) -> None:
        """`start` need not be valid. To go on from an earlier search, give its `sweeps`."""
        self.sweeps = sweeps
        self.space = space
        self.options = Options(space, start)
        self.choices = self.options.choices
        self.weighting = Weighting(self.choices, space.run.seed, space.run.poll)
        self.best: set[int] | None = None
        self._audit_work = 0
        self._add(space.forts)

    def search(self, work: int) -> None:
        try:
            self._search(self.choices.scores.work + work)
        finally:
            self.space.remember(self.choices.found)
            self.choices.found.clear()

    def _search(self, until: int) -> None:
        has_events, scores = self.space.problem.has_events, self.choices.scores
        wirings = len(self.options.sites) / max(len(self.options.of), 1)
        if not self._make_valid():
            return
        while True:
            laps, position = divmod(self.sweeps, len(_SWEEPS))
            size, effort = _SWEEPS[position]
            effort *= min(laps + 1, 10)
            before, limit = scores.work, until - self._audit_work
            if before >= limit or self._is_done():
                return
            self.weighting.start_sweep()
            self.sweeps += 1
            try:
                self.weighting.sweep(int(size * wirings), effort / wirings**0.5, True, limit)
            finally:
                # Without events the kept options are valid at every moment, even at a time limit.
                if not has_events:
                    self._keep()
            if scores.work == before or (has_events and not self._make_valid()):
                return

    def _is_done(self) -> bool:
        space = self.space
        if space.run.closed and not space.problem.maximises:
            return True
        return self.best is not None and space.cost(self.best) <= (space.problem.budget or 0)

    def _make_valid(self) -> bool:
        """The kernel's search sees only the intact grid: add what the events show, until none."""
        space, choices = self.space, self.choices
        patience = 500 + 50 * min(choices.size, 5000)
        for attempt in count():
            if not self.weighting.repair(space.events[0].pmus + 1, patience):
                return False
            if not space.problem.has_events:
                break
            if self.best is not None and attempt < _POLISHED_REPAIRS:
                self.weighting.sweep(60, 3, False, 2**62)
            forts = space.missed(choices.kept_sites(), roughly=True)
            self._audit_work += 100 * space.problem.bus_count
            choices.load(choices.kept_options())
            if not forts:
                break
            self._add(forts)
        self._keep()
        return True

    def _add(self, forts: Iterable[Fort]) -> None:
        for fort in self.space.run.polling(forts):
            if self.space.is_compulsory(fort):
                self.choices.add_fort(fort.sites, fort.need)

    def _keep(self) -> None:
        space, chosen = self.space, set(self.choices.kept_sites())
        if self.best is not None and space.cost(chosen) >= space.cost(self.best):
            return
        self.best = chosen
        if space.problem.maximises:
            return
        try:
            self._shed_free_pmus(chosen)
        finally:
            space.offer(self.best)

    def _shed_free_pmus(self, chosen: set[int]) -> None:
        """The search has no reason to give up a PMU that costs nothing."""
        space = self.space
        pmus = (chosen & self.options.of.keys()) - space.certain
        if free := [pmu for pmu in pmus if not space.sites.cost[pmu]]:
            partial = PartialPlacement(space, chosen)
            partial.prune(free)
            self.best = partial.chosen
            self.choices.load(self.choices.kept_options())
