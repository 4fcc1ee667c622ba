"""Each of some circuits is measured by a PMU, at one end at least."""

from collections.abc import Iterator, Sequence, Set

from pmu_cp.checker.certificates.candidates import Candidates
from pmu_cp.checker.certificates.covering import Cover
from pmu_cp.checker.requirements import Definition, sole_providers
from pmu_cp.checker.sights import sights
from pmu_cp.errors import listing
from pmu_cp.problem.model import Unit


class MustMeasure(Definition):
    remedy = "shorten must_measure"

    def faults(self, units: Sequence[Unit]) -> Iterator[str]:
        if missing := self._unmeasured(units):
            yield f"must_measure asks for a PMU on {missing}."

    def faults_without(
        self, units: Sequence[Unit], groups: Sequence[Set[int]]
    ) -> Iterator[list[str]]:
        asked = set(self._lines())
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
        pmus.program.covers += [Cover(frozenset(pmus.measuring(c)), 1) for c in self._lines()]

    def _lines(self) -> list[int]:
        return self.names.line_set("must_measure", self.problem.scenario.must_measure)

    def _unmeasured(self, units: Sequence[Unit]) -> str:
        measured = {line for unit in units for _, line in sights(self.problem, unit)}
        labels = [self.problem.grid.line_label(c) for c in self._lines() if c not in measured]
        return f"line{'s' * (len(labels) > 1)} {listing(labels)}" if labels else ""
