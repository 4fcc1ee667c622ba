"""The fort encoding: a placement observes the grid exactly when it sees into every fort.

This is the cutting-plane method of Poirion et al. (section 2.5) with many small cuts a round.
"""

from collections.abc import Collection, Iterable

from pmu_cp.problem.rows import Row
from pmu_cp.search.encodings.base import Encoding
from pmu_cp.search.encodings.model import Values
from pmu_cp.search.encodings.pairing import Pairing, pairing_applies, pairing_holds
from pmu_cp.search.encodings.partners import Partners
from pmu_cp.search.run import Fort
from pmu_cp.search.space.space import Space

_FEW_SITES = 1000
_EFFORT = 2
"""How many times each dark area is searched for forts."""


class FortEncoding(Encoding):
    is_complete = False

    def __init__(self, space: Space, counting: bool = False, wiring: bool = True) -> None:
        """`counting` makes the linear relaxation as strong as it can be, at the price of size."""
        super().__init__(space, wiring)
        self._written: set[tuple[int | None, int, tuple[int, ...]]] = set()
        self._weighted: set[Row] = set()
        self._seen_into: dict[tuple[int, tuple[int, ...]], int] = {}
        self.claims_on_several: list[tuple[int, int, list[int]]] = []
        """Rows by which a variable is true only with so many of some PMUs, two or more."""
        self._partners = Partners(self.model, space.run.polling(space.rows if counting else ()))
        self.pairing: Pairing | None = None
        if pairing_holds(self.problem) if counting else pairing_applies(space):
            self.pairing = Pairing(space, self.model, self.counts, self._partners)
            if not counting:
                self.pairing.solve_each_bus_once()
                self.pairing.forbid_circles_of_two()
        self.shape = len(self.model.rows), len(self.model.costs)
        """How many rows and variables come before any that a fort brings."""
        # The relaxation finds better rows of the intact grid for itself.
        if self.problem.has_events or not counting:
            space.missed(space.certain, self.counts, effort=_EFFORT * (4 if self.counts else 1))
        if self.problem.has_events or not counting or space.net.is_joint:
            self.write(space.forts)
        self._caught_up = len(space.forts)

    def catch_up(self) -> None:
        # Beside the pairing rows, forts met in passing slow a solve more than they help it.
        if not self.pairing or self.problem.has_events:
            self.write(self.space.forts[self._caught_up :])
        self._caught_up = len(self.space.forts)

    def refine(self, values: Values) -> bool:
        claimed = [bus for bus, variable in self.counts.items() if values[variable]]
        forts = self.space.missed(self.chosen(values), claimed, effort=_EFFORT)
        if forts and self.pairing:
            self.pairing.break_circles(values, self.chosen(values))
        self.write(forts)
        return bool(forts)

    def forget_cuts(self) -> None:
        """On a small model this also adds the rows that help only a search for whole values."""
        space, pairing = self.space, self.pairing
        self._written.clear()
        if pairing and pairing.is_ordered and len(space.sites) <= _FEW_SITES and not self.counts:
            pairing.solve_each_bus_once()
            space.missed(space.certain, effort=2)
            self.write(space.forts)

    def values(self, chosen: Collection[int]) -> Values:
        values, owner = super().values(chosen), self.sites.owner
        for (need, sites), variable in self._seen_into.items():
            values[variable] = len({owner[site] for site in sites if values[site + 1]}) >= need
        return values

    def solution(self, chosen: Collection[int]) -> Values:
        """As `values`, with the variables of pairings and ties set too."""
        values = self.values(chosen)
        self._partners.fill(values)
        if self.pairing:
            self.pairing.fill(values, chosen)
        return values

    def write(self, forts: Iterable[Fort]) -> None:
        most_entries = self.space.run.params.fort_entries
        for fort in self.space.run.polling(forts):
            if self.space.is_compulsory(fort):
                self._see_into(fort, None)
                if fort.weighted and fort.weighted not in self._weighted:
                    self._weighted.add(fort.weighted)
                    self.model.rows.append(fort.weighted)
                continue
            claims = [self.counts[bus] for bus in fort.buses if bus in self.counts]
            if len(claims) < 3 or len(claims) * len(fort.sites) <= most_entries:
                for claim in claims:
                    self._see_into(fort, -claim)
                continue
            if (fort.need, fort.sites) not in self._seen_into:
                self._seen_into[fort.need, fort.sites] = self.model.variable()
            seen = self._seen_into[fort.need, fort.sites]
            self._see_into(fort, -seen)
            for claim in claims:
                if self._is_new(-claim, fort):
                    self.model.any_of([-claim, seen])
                    self.model.mark_cut()

    def ask_for_several(self, need: int, pmus: list[int], unless: int | None) -> None:
        self.model.at_least(need, pmus, unless=unless)
        if unless and need > 1 and pmus:
            self.claims_on_several.append((-unless, need, pmus))

    def _see_into(self, fort: Fort, unless: int | None) -> None:
        if not self._is_new(unless, fort):
            return
        literals = self.seeing(fort.sites, fort.need)
        if fort.need == 1:
            self._partners.any_of(literals + ([unless] if unless else []))
        else:
            self.ask_for_several(fort.need, literals, unless)
        self.model.mark_cut()

    def _is_new(self, unless: int | None, fort: Fort) -> bool:
        known = len(self._written)
        self._written.add((unless, fort.need, fort.sites))
        return len(self._written) > known
