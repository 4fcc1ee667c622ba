"""Local search for max-observe: rounds of annealing, each longer than the last."""

from collections.abc import Collection, Iterable

from pmu_cp.search.heuristics.options import Options
from pmu_cp.search.kernel.local_search.annealing import Annealing
from pmu_cp.search.run import Fort
from pmu_cp.search.space.space import Space

_HOT, _WARM, _COLD = 0.4, 0.17, 0.08
"""Temperatures, as shares of a typical bus's weight."""
_CORRECTIONS = 20
"""The most cold rounds that follow a hot one, to make up for what the events took away."""
_BUSES_A_PMU = 6
"""Where a PMU observes more buses than this, its moves are coarser and the heat rises with it."""


class MostWeightSearch:
    """Offers each better placement to the run, and leaves the forts that it finds in the space."""

    def __init__(self, space: Space, start: Collection[int]) -> None:
        """`start` is valid, and within the budget."""
        problem = space.problem
        self.space = space
        self.best, self.value = set(start), space.value(start)
        space.offer(start)
        self.choices = Options(space, start).choices
        self.annealing = Annealing(
            self.choices,
            problem.neighbours,
            min(problem.budget or 0, sum(space.sites.cost)),
            problem.has_events or any(min(row[0]) < 0 < max(row[0]) for row in space.rows),
            space.run.seed,
            space.run.poll,
        )
        self._known: set[Fort] = set()
        self._audit_work = 0
        if problem.has_events:
            self._add(space.forts)

    def search(self, work: int, gently: bool = False) -> None:
        """`gently` keeps to the outline of a start that is good already."""
        space, choices = self.space, self.choices
        until, everything = choices.scores.work + work, sum(space.problem.weights.whole)
        length = shortest = 1000 + 300 * choices.size
        while self.value < everything and choices.size and not space.run.closed:
            left = until - choices.scores.work - self._audit_work
            if left <= 0:
                return
            # A round too short to cool slowly is wasted, so the last one takes all that is left.
            self._round(left if left < 2 * length else length, _WARM if gently else _HOT)
            for _ in range(_CORRECTIONS):
                if not self._learn_from_events():
                    break
                self._round(shortest + length // 50, _COLD)
            length = min(2 * length, 200_000 * choices.size)

    def _round(self, work: int, heat: float) -> None:
        space, choices = self.space, self.choices
        weights = [weight for weight in space.problem.weights.whole if weight]
        typical = sum(weights) / len(weights)
        pmus = sum(space.sites.owner[site] == site for site in self.best)
        scale = max(typical, self.value / (pmus or 1) / _BUSES_A_PMU)
        price = 3 * scale * len(space.sites) / (sum(space.sites.cost) or 1)
        choices.load(choices.kept_options())
        try:
            self.annealing.anneal(work, heat * scale, _COLD * scale, price)
        finally:
            if not space.problem.has_events:
                self._keep()

    def _learn_from_events(self) -> bool:
        """Whether the events take away buses that the annealing counted on."""
        space = self.space
        if not space.problem.has_events:
            return False
        chosen = self.choices.kept_sites()
        forts = space.missed(chosen, self.annealing.claimed(), 2)
        self._audit_work += 300 * space.problem.bus_count
        if not any(map(space.is_compulsory, forts)):
            self._keep()
        self._add(forts)
        return bool(forts)

    def _add(self, forts: Iterable[Fort]) -> None:
        for fort in forts:
            if fort not in self._known:
                self._known.add(fort)
                row = self.choices.add_fort(fort.sites, fort.need)
                if row >= 0 and not self.space.is_compulsory(fort):
                    self.annealing.stake(row, fort.buses)

    def _keep(self) -> None:
        chosen = set(self.choices.kept_sites())
        if (value := self.space.value(chosen)) > self.value:
            self.best, self.value = chosen, value
            self.space.offer(chosen)
