"""The sites of a diff as rows, and where they are."""

from collections.abc import Iterator
from typing import NamedTuple

from pmu_cp.api.changes import Changes, SiteChange
from pmu_cp.problem.model import Problem
from pmu_cp.problem.plans import place_of
from pmu_cp.reports.wording.changes import equipment, site_change
from pmu_cp.scenario.selections import PmuSpec


class ChangeRow(NamedTuple):
    change: str
    site: SiteChange
    old: str
    new: str
    details: str


def change_rows(changes: Changes) -> Iterator[ChangeRow]:
    for kind in ("added", "removed", "changed", "built"):
        for site in getattr(changes, kind):
            details = site_change(site) if kind == "changed" else ""
            yield ChangeRow(kind, site, equipment(site.old), equipment(site.new), details)


def place_of_site(problem: Problem, site: SiteChange) -> int | None:
    """None if the problem's grid lacks it, or has no such kind of site."""
    pmu = (site.new or site.old)[0]
    if bool(pmu.line) != problem.on_lines:
        return None
    if pmu.bus is None and not (problem.on_lines or problem.in_substations):
        found = (problem.grid.find(bus) for bus in pmu.buses or ())
        return next((bus for bus in found if bus is not None), None)
    return place_of(problem, PmuSpec.model_validate(pmu))
