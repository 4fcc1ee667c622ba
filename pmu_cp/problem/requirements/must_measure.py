"""Each of some circuits is measured by a PMU, at one end at least."""

from copy import copy

from pmu_cp.errors import counted
from pmu_cp.problem.deadlines import deadlines, due_by
from pmu_cp.problem.fingerprint import Fingerprint, hashed
from pmu_cp.problem.model import Problem
from pmu_cp.problem.names import Names
from pmu_cp.problem.requirements import Requirement
from pmu_cp.problem.rows import Row, at_least
from pmu_cp.problem.sites import Sites


class MustMeasure(Requirement):
    duty = "meet must_measure"
    unhandled = "does not know which circuits a PMU measures"
    is_due_last = True

    def __init__(self, problem: Problem, names: Names) -> None:
        self.deadlines = deadlines(problem.scenario, "must_measure", names.line_set)
        self.circuits = list(self.deadlines)
        self.description = f"{counted(len(self.circuits), 'circuit')} measured"

    def rows(self, sites: Sites) -> list[Row]:
        return [at_least(1, sites.measuring(line)) for line in self.circuits]

    def due_by(self, stage: int) -> "MustMeasure | None":
        part = copy(self)
        part.deadlines = due_by(self.deadlines, stage)
        part.circuits = list(part.deadlines)
        return part if part.circuits else None

    def setting(self, named: Fingerprint) -> str:
        return hashed(map(named.line, self.circuits))
