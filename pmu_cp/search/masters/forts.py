"""One purchase of PMUs as a master, in the fort encoding or any other."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from pmu_cp.problem.model import Unit
from pmu_cp.search.encodings.base import Encoding
from pmu_cp.search.encodings.forts import FortEncoding
from pmu_cp.search.encodings.model import Values
from pmu_cp.search.heuristics.partial import PartialPlacement
from pmu_cp.search.masters.master import Master
from pmu_cp.search.solvers.backend import Backend

if TYPE_CHECKING:
    from pmu_cp.search.masters.separation import Separator
    from pmu_cp.search.solvers.matrix import Floats


class FortMaster(Master):
    name = "forts"

    def __init__(self, encoding: Encoding, backend: Backend) -> None:
        self.encoding, self.space, sites = encoding, encoding.space, encoding.sites
        super().__init__(self.space.run, encoding.model, backend)
        self.is_exact = encoding.is_exact and not sites.is_layered
        self.is_baseline, self.prices = encoding.is_baseline, encoding.prices
        self.scale = encoding.scale
        if isinstance(encoding, FortEncoding):
            self.shape = encoding.shape
        if not encoding.has_wiring_rows:
            for site, cost in enumerate(sites.cost):
                self.add_site(sites, site, site + 1, cost)
            self.add_open_pmus(sites, {site: site + 1 for site in range(len(sites))})

    @cached_property
    def _separator(self) -> "Separator":
        from pmu_cp.search.masters.separation import Separator  # Loads numpy.

        assert isinstance(self.encoding, FortEncoding)
        return Separator(self.encoding)

    def refine(self, values: Values) -> bool:
        return self.encoding.refine(values)

    def separate(self, values: "Floats", margin: float) -> None:
        self._separator.separate(values, margin)

    def catch_up(self) -> None:
        self.encoding.catch_up()

    def forget_cuts(self) -> None:
        self.encoding.forget_cuts()

    def encode(self, units: Sequence[Unit]) -> Values:
        return self.encoding.solution(self.space.sites.chosen(units) or self.space.certain)

    def decode(self, values: Values) -> Sequence[Unit]:
        return self.space.units(self.encoding.chosen(values))

    def incumbent(self) -> Values | None:
        best = self.run.best
        if best is None or not self.space.dropped.isdisjoint(
            chosen := self.space.sites.chosen(best)
        ):
            return None
        return self.encoding.solution(chosen)

    def offer(self, values: Values) -> None:
        self.space.offer(self.encoding.chosen(values))

    def offer_completed(self, values: Values) -> None:
        problem = self.space.problem
        partial = PartialPlacement(self.space, self.encoding.chosen(values))
        if partial.complete() and (problem.budget is None or partial.spent <= problem.budget):
            if not (problem.has_events or problem.prefer_redundancy or problem.maximises):
                partial.prune(partial.chosen)
            self.space.offer(sorted(partial.chosen))

    def exclude(self, units: Sequence[Unit]) -> None:
        self.encoding.exclude(self.space.sites.chosen(units))
