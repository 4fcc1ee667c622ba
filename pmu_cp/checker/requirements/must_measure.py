"""Each of some circuits is measured by a PMU, at one end at least."""

from collections.abc import Iterator, Sequence, Set
from copy import copy

from pmu_cp.checker.certificates.candidates import Candidates
from pmu_cp.checker.certificates.covering import Cover
from pmu_cp.checker.requirements import Definition, sole_providers
from pmu_cp.checker.sights import sights
from pmu_cp.errors import listing
from pmu_cp.problem.deadlines import deadlines, due_by
from pmu_cp.problem.model import Problem, Unit


class MustMeasure(Definition):
    remedy = "shorten must_measure"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.lines = deadlines(problem.scenario, "must_measure", self.names.line_set)

    def due_by(self, stage: int) -> "MustMeasure | None":
        part = copy(self)
        part.lines = due_by(self.lines, stage)
        return part if part.lines else None

    def faults(self, units: Sequence[Unit]) -> Iterator[str]:
        if missing := self._unmeasured(units):
            yield f"must_measure asks for a PMU on {missing}."

    def faults_without(
        self, units: Sequence[Unit], groups: Sequence[Set[int]]
    ) -> Iterator[list[str]]:
        asked = set(self.lines)
        measured = [{line for _, line in sights(self.problem, unit)} & asked for unit in units]
        for lines in sole_providers(measured, groups):
            labels = listing(map(self.problem.grid.line_label, lines))
            noun = "line" if len(lines) == 1 else "lines"
            text = f"the mandate to measure {noun} {labels} (must_measure) is not met"
            yield [text] if lines else []

    def obstacle(self, units: Sequence[Unit]) -> str | None:
        missing = self._unmeasured(units)
        return f"must_measure asks for a PMU on {missing}, where none can be." if missing else None

    def state(self, pmus: Candidates) -> None:
        pmus.program.covers += [Cover(frozenset(pmus.measuring(c)), 1) for c in self.lines]

    def _unmeasured(self, units: Sequence[Unit]) -> str:
        measured = {line for unit in units for _, line in sights(self.problem, unit)}
        labels = [self.problem.grid.line_label(c) for c in self.lines if c not in measured]
        return f"line{'s' * (len(labels) > 1)} {listing(labels)}" if labels else ""
