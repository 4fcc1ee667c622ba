"""Each of some places has a PMU."""

from collections.abc import Iterator, Sequence, Set
from copy import copy

from pmu_cp.checker.certificates.candidates import Candidates
from pmu_cp.checker.certificates.covering import Cover
from pmu_cp.checker.requirements import Definition, sole_providers
from pmu_cp.errors import listing
from pmu_cp.problem.deadlines import deadlines, due_by
from pmu_cp.problem.model import Problem, Unit


class MustPlace(Definition):
    remedy = "shorten must_place"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.places = deadlines(problem.scenario, "must_place", self.names.place_set)

    def due_by(self, stage: int) -> "MustPlace | None":
        part = copy(self)
        part.places = due_by(self.places, stage)
        return part if part.places else None

    def faults(self, units: Sequence[Unit]) -> Iterator[str]:
        if empty := self._empty(units):
            yield f"must_place asks for a PMU at {empty}."

    def faults_without(
        self, units: Sequence[Unit], groups: Sequence[Set[int]]
    ) -> Iterator[list[str]]:
        mandated = set(self.places)
        for places in sole_providers([{unit.place} & mandated for unit in units], groups):
            yield ["the mandate for a PMU here (must_place) is not met"] if places else []

    def obstacle(self, units: Sequence[Unit]) -> str | None:
        empty = self._empty(units)
        return f"must_place asks for a PMU at {empty}, where none can stand." if empty else None

    def state(self, pmus: Candidates) -> None:
        pmus.program.covers += [Cover(frozenset(pmus.at[place]), 1) for place in self.places]

    def _empty(self, units: Sequence[Unit]) -> str:
        occupied = {unit.place for unit in units}
        return listing(self.problem.place_label(p) for p in self.places if p not in occupied)
