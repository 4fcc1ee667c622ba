"""Each of some places has a PMU."""

from collections.abc import Iterator, Sequence, Set

from pmu_cp.checker.certificates.candidates import Candidates
from pmu_cp.checker.certificates.covering import Cover
from pmu_cp.checker.requirements import Definition, sole_providers
from pmu_cp.errors import listing
from pmu_cp.problem.model import Unit


class MustPlace(Definition):
    remedy = "shorten must_place"

    def faults(self, units: Sequence[Unit]) -> Iterator[str]:
        if empty := self._empty(units):
            yield f"must_place asks for a PMU at {empty}."

    def faults_without(
        self, units: Sequence[Unit], groups: Sequence[Set[int]]
    ) -> Iterator[list[str]]:
        mandated = set(self._places())
        for places in sole_providers([{unit.place} & mandated for unit in units], groups):
            yield ["the mandate for a PMU here (must_place) is not met"] if places else []

    def obstacle(self, units: Sequence[Unit]) -> str | None:
        empty = self._empty(units)
        return f"must_place asks for a PMU at {empty}, where none can stand." if empty else None

    def state(self, pmus: Candidates) -> None:
        pmus.program.covers += [Cover(frozenset(pmus.at[place]), 1) for place in self._places()]

    def _places(self) -> list[int]:
        return self.names.place_set("must_place", self.problem.scenario.must_place)

    def _empty(self, units: Sequence[Unit]) -> str:
        occupied = {unit.place for unit in units}
        return listing(self.problem.place_label(p) for p in self._places() if p not in occupied)
