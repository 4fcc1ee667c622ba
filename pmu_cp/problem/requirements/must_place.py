"""Each of some places has a PMU, which is paid for."""

from copy import copy

from pmu_cp.errors import counted
from pmu_cp.problem.deadlines import deadlines, due_by
from pmu_cp.problem.fingerprint import Fingerprint, hashed
from pmu_cp.problem.model import Problem
from pmu_cp.problem.names import Names
from pmu_cp.problem.requirements import Requirement
from pmu_cp.problem.rows import Row, at_least
from pmu_cp.problem.sites import Sites


class MustPlace(Requirement):
    duty = "meet must_place"
    idea = "certain sites"
    unhandled = "starts from a grid with no PMUs"
    keeps_dominance = True
    is_due_last = True

    def __init__(self, problem: Problem, names: Names) -> None:
        self.deadlines = deadlines(problem.scenario, "must_place", names.place_set)
        self.places = list(self.deadlines)
        self.description = f"{counted(len(self.places), 'site')} mandated"

    def rows(self, sites: Sites) -> list[Row]:
        return [at_least(1, sites.occupied([place])) for place in self.places]

    def due_by(self, stage: int) -> "MustPlace | None":
        part = copy(self)
        part.deadlines = due_by(self.deadlines, stage)
        part.places = list(part.deadlines)
        return part if part.places else None

    def setting(self, named: Fingerprint) -> str:
        return hashed(map(named.place, self.places))
