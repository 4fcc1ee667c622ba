"""A result beside its problem, with what several reports need worked out once."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from pmu_cp.api.checking import placement
from pmu_cp.api.reasons import reasons
from pmu_cp.api.result import Result
from pmu_cp.checker.accuracy.assessment import Assessment, assess
from pmu_cp.checker.judgement import Judgement, StageOutcome, judge
from pmu_cp.checker.observation import Observation
from pmu_cp.checker.rounds import observe
from pmu_cp.checker.verdict import Verdict, explain
from pmu_cp.errors import listing
from pmu_cp.grid import BusId
from pmu_cp.problem.model import NO_LINE, Problem, Unit
from pmu_cp.reports.plan.delivery import Delivery, deliveries
from pmu_cp.reports.wording.outcome import scope

_MOST_INFORMATIVE_SITES = 30
"""Under max-information, each site's reason takes a factorisation of its own."""


class Visit(NamedTuple):
    """The PMUs that one stage puts into one substation, or those that stand there already."""

    substation: int
    stage: int | None
    installed: bool
    pmus: list[int]
    """Positions in the placement."""


def visits(problem: Problem, units: Iterable[Unit]) -> list[Visit]:
    """New ones first, by stage. A line PMU counts at the first of its ends that is a bus."""
    of_bus = problem.atlas.substations.of_bus
    found: dict[tuple[int, int | None, bool], list[int]] = {}
    for pmu, unit in enumerate(units):
        key = (of_bus[main_bus(problem, unit)], unit.stage, unit.installed)
        found.setdefault(key, []).append(pmu)
    made = (Visit(*key, pmus) for key, pmus in found.items())
    return sorted(made, key=lambda visit: (visit.installed, visit.stage or 0))


def main_bus(problem: Problem, unit: Unit) -> int:
    """The bus that stands for a PMU: of those where it measures, the one of highest voltage."""
    buses = problem.grid.buses
    if problem.on_lines:
        return min(problem.grid.ends[unit.place], key=lambda bus: buses[bus].hidden)
    return max(problem.homes(unit) or problem.buses_at(unit.place), key=lambda b: buses[b].kv or 0)


class Plan:
    def __init__(self, problem: Problem, result: Result) -> None:
        self.problem, self.result, self.grid = problem, result, problem.grid
        self.placed = result.status in ("optimal", "feasible")
        self.shows_observation = self.placed and problem.goal != "max-information"
        self.by_error = False
        """Whether pictures colour the buses by their errors."""

    @cached_property
    def units(self) -> list[Unit]:
        """The result's PMUs in its order; the installed ones where it has no placement."""
        problem = self.problem
        return placement(problem, self.result.pmus) if self.placed else list(problem.installed)

    @cached_property
    def observation(self) -> Observation:
        """Of the intact grid."""
        if "judgement" in vars(self):
            return self.judgement.observation
        return observe(self.problem, self.units)

    @cached_property
    def judgement(self) -> Judgement:
        return judge(self.problem, self.units)

    @cached_property
    def verdict(self) -> Verdict | None:
        return (
            explain(self.problem, self.units, assessing=False) if self.shows_observation else None
        )

    @cached_property
    def assessment(self) -> Assessment | None:
        return assess(self.problem, self.units) if self.shows_observation else None

    @cached_property
    def accuracy(self) -> Mapping[str, Any] | None:
        """As in a result, but computed afresh, so that it agrees with each bus's error."""
        return self.assessment.summary(self.unobserved) if self.assessment else None

    @cached_property
    def poor(self) -> list[int]:
        """The buses whose error a summary would name, the worst first."""
        return self.positions(self.accuracy["poor_buses"]) if self.accuracy else []

    @cached_property
    def sites(self) -> list[list[int]]:
        """The PMUs of each site and stage. A site is a substation where the plan has them."""
        if self.by_substation:
            return [visit.pmus for visit in self.visits]
        found: dict[tuple[int, int | None, bool], list[int]] = {}
        for pmu, unit in enumerate(self.units):
            found.setdefault((unit.place, unit.stage, unit.installed), []).append(pmu)
        return list(found.values())

    @cached_property
    def needed_for(self) -> list[str | None]:
        """For each PMU, what fails without its site, in words."""
        sites = self.sites
        if not self.placed or (not self.shows_observation and len(sites) > _MOST_INFORMATIVE_SITES):
            return [None] * len(self.units)
        sentences = reasons(self.problem, self.units, sites)
        by_pmu = {pmu: sentence for site, sentence in zip(sites, sentences) for pmu in site}
        return [by_pmu[pmu] for pmu in range(len(self.units))]

    @cached_property
    def stage_outcomes(self) -> Sequence[StageOutcome]:
        return self.judgement.stages if self.problem.stages and self.placed else ()

    @cached_property
    def deliveries(self) -> list[Delivery]:
        return deliveries(self.problem, self.units) if self.stage_outcomes else []

    @cached_property
    def has_measurements_before(self) -> bool:
        """Whether anything is observed without the plan."""
        return bool(self.problem.installed or self.problem.voltage_meters)

    @cached_property
    def unobserved_before(self) -> set[int]:
        """With only what is there already. Open channels are wired as the plan has them."""
        if not self.has_measurements_before:
            return set(self.problem.atlas.visible)
        return judge(self.problem, [unit for unit in self.units if unit.installed]).unobserved

    @cached_property
    def visits(self) -> list[Visit]:
        return visits(self.problem, self.units)

    @cached_property
    def scope(self) -> frozenset[int]:
        return scope(self.problem)

    @cached_property
    def is_selective(self) -> bool:
        """Whether some buses are out of scope."""
        return 0 < len(self.scope) < self.grid.bus_count

    @cached_property
    def unobserved(self) -> set[int]:
        """Dark in the intact grid or in some event."""
        return set(self.positions(self.result.unobserved if self.shows_observation else ()))

    @cached_property
    def by_substation(self) -> bool:
        """Whether the scenario thinks in substations, or the grid names them."""
        problem = self.problem
        is_named = any(bus.substation is not None for bus in self.grid.buses)
        return not problem.on_lines and bool(
            problem.in_substations or problem.site_costs or is_named
        )

    def positions(self, ids: Iterable[object]) -> list[int]:
        return [bus for bus in map(self.grid.find, ids) if bus is not None]

    def bus_of(self, pmus: Iterable[int]) -> int:
        """The bus that stands for some PMUs of one substation."""
        buses = (main_bus(self.problem, self.units[pmu]) for pmu in pmus)
        return max(buses, key=lambda bus: self.grid.buses[bus].kv or 0)

    def substation(self, bus: int) -> BusId | None:
        """Its name, if the grid has substations or the scenario needs them."""
        if not (self.by_substation or self.problem.atlas.knows_substations):
            return None
        names, _, of_bus = self.problem.atlas.substations
        return None if of_bus[bus] < 0 else names[of_bus[bus]]

    def bus_name(self, bus: int) -> str:
        """'1004 (O DONNELL 1 1)', or the id alone."""
        data = self.grid.buses[bus]
        return (
            f"{data.id} ({data.name})" if data.name and data.name != str(data.id) else str(data.id)
        )

    def bus_names(self, buses: Sequence[int], most: int = 20) -> str:
        more = f" and {len(buses) - most:,} more" if len(buses) > most else ""
        return listing(map(self.bus_name, buses[:most]), None) + more

    def line_name(self, line: int) -> str:
        """'1004-3133 (O DONNELL 1 1 to SNYDER 2 0)', or the ids alone."""
        ends = [self.grid.buses[end] for end in self.grid.ends[line]]
        label = self.grid.line_label(line)
        if all(not end.name or end.name == str(end.id) for end in ends):
            return label
        return f"{label} ({' to '.join(str(end.name or end.id) for end in ends)})"

    def pmu_name(self, pmu: int) -> str:
        """Its place; and its number in the result, where the place has several."""
        problem, place = self.problem, self.units[pmu].place
        name = self.line_name if problem.on_lines else self.bus_name
        label = problem.place_label(place) if problem.in_substations else name(place)
        return f"{label}, no. {pmu + 1}" if self._pmus_at[place] > 1 else label

    @cached_property
    def _pmus_at(self) -> Counter[int]:
        return Counter(unit.place for unit in self.units)

    def device(self, unit: Unit) -> BusId | None:
        return None if unit.device is None else self.problem.devices[unit.device].name

    def stage(self, number: int | None) -> BusId | None:
        return None if number is None else self.problem.stages[number].name

    def status(self, pmu: int) -> str:
        if not self.units[pmu].installed:
            return "new"
        listed = self.result.pmus if self.placed else []
        return "rewired" if pmu < len(listed) and listed[pmu].rewired else "installed"

    def terminals(self, unit: Unit) -> list[tuple[int, int]]:
        """The (bus, line) pairs at which a PMU measures."""
        if self.problem.on_lines:
            return [(main_bus(self.problem, unit), unit.place)]
        is_open = unit.wired is None and self.problem.capacity(unit) is not None
        return [] if is_open else self.problem.terminals(unit)

    def measured(self, unit: Unit) -> list[int]:
        """The lines whose current a PMU measures."""
        return list({line: None for _, line in self.terminals(unit) if line != NO_LINE})

    @cached_property
    def measured_lines(self) -> set[int]:
        return {line for unit in self.units for line in self.measured(unit)}

    def site_cost(self, visit: Visit) -> int:
        costs = self.problem.site_costs
        return costs[visit.substation] if costs and not visit.installed else 0

    def line_kv(self, line: int) -> float | None:
        """A transformer counts with its lower side."""
        levels = [self.grid.buses[end].kv for end in self.grid.ends[line]]
        return min(filter(None, levels), default=None)

    def location(self, bus: int) -> tuple[float, float] | None:
        """Its own, or else that of its substation or, for a star point, of a winding's bus.

        The longitude is within 180 degrees of Greenwich, though the grid's may run to 360.
        """
        buses = self.grid.buses
        position = buses[bus].position
        if position is None:
            _, members, of_bus = self.problem.atlas.substations
            near = self.problem.neighbours[bus] if buses[bus].hidden else members[of_bus[bus]]
            position = next(filter(None, (buses[other].position for other in near)), None)
        return position and (wrapped(position[0]), position[1])


def wrapped(longitude: float) -> float:
    return longitude if abs(longitude) <= 180 else round((longitude + 180) % 360 - 180, 10)
