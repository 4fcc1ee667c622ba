"""How many of some buses, or of their substations, have a PMU, installed ones included."""

from collections.abc import Iterator
from copy import copy

from pmu_cp.errors import counted
from pmu_cp.problem.fingerprint import Fingerprint, hashed
from pmu_cp.problem.model import Problem
from pmu_cp.problem.names import Names
from pmu_cp.problem.requirements import Requirement
from pmu_cp.problem.rows import Row, at_least, at_most
from pmu_cp.problem.sites import Sites
from pmu_cp.scenario.combinations import BUS_ONLY
from pmu_cp.scenario.spec import Scenario


class Limits(Requirement):
    unhandled = "does not count the PMUs of a region"
    caps_sites = True

    def __init__(self, problem: Problem, names: Names) -> None:
        self.limits = {
            f"limits[{i}]{where}": (names.places_of(buses), limit)
            for i, limit in enumerate(problem.scenario.limits)
            for where, buses in names.regions(
                ("limits", i, "buses"), limit.buses, limit.each
            ).items()
        }
        self.description = f"{counted(len(self.limits), 'limit')} on where PMUs stand"
        self.duty = "meet limits" * any(limit.at_least for limit in problem.scenario.limits)
        self.is_due_last = bool(self.duty)

    @classmethod
    def refusal(cls, scenario: Scenario) -> str | None:
        if scenario.placement == "line":
            return f"limits count the buses that have a PMU. {BUS_ONLY}"
        return super().refusal(scenario)

    def rows(self, sites: Sites) -> Iterator[Row]:
        for places, limit in self.limits.values():
            yield at_least(limit.at_least or 0, sites.occupied(places))
            if limit.at_most is not None:
                yield at_most(limit.at_most, sites.occupied(places))

    def setting(self, named: Fingerprint) -> str:
        return hashed(
            [sorted(map(named.place, places)), limit.at_least or 0, limit.at_most]
            for places, limit in self.limits.values()
        )

    def parts(self) -> dict[str, Requirement]:
        parts = {name: copy(self) for name in self.limits}
        for name, part in parts.items():
            part.limits = {name: self.limits[name]}
        return dict(parts)
