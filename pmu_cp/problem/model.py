"""A scenario with every name resolved: what the checker judges and the engines solve.

Buses and lines are positions in `grid.buses` and `grid.lines`. A *place* is a bus, a line or a
substation, as `placement` says. A *terminal* is a bus and one circuit at it.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

from pmu_cp.errors import listing
from pmu_cp.grid import BusId, Grid
from pmu_cp.problem.atlas import Atlas
from pmu_cp.problem.events import Case, Event
from pmu_cp.problem.names import Names
from pmu_cp.problem.rows import Clock, Row, Separator
from pmu_cp.scenario.earlier import Proof
from pmu_cp.scenario.origin import Faults
from pmu_cp.scenario.spec import Goal, Rule, Scenario

NO_LINE = -1
"""The circuit in the one terminal of a substation's bus that has no line."""


class Unit(NamedTuple):
    """One PMU in a placement."""

    place: int
    wired: tuple[int, ...] | None = None
    """The lines that it measures; None for all, or while that is undecided."""
    installed: bool = False
    device: int | None = None
    stage: int | None = None
    buses: tuple[int, ...] = ()
    """In a substation, the bus at which each of `wired` is measured."""
    layer: int | None = None
    """Among layered sites, the pool of its substation's devices that it is in."""


class Device(NamedTuple):
    name: BusId | None
    channels: int
    cost: int


class Stage(NamedTuple):
    name: BusId
    budget: int
    """What may be spent up to and in it."""
    allowance: int
    """What may be spent in it alone. It is `budget` where money left over carries on."""
    required: frozenset[int] = frozenset()
    """The buses that its own deadline, or an earlier one, asks for."""


@dataclass(frozen=True)
class Scaled:
    """Decimal amounts as whole multiples of one `step`, so that no solver sees a fraction."""

    whole: Sequence[int]
    step: Fraction = Fraction(1)

    def shown(self, amount: float) -> float:
        """A sum of whole amounts in the user's units; an int where it is one."""
        exact = Fraction(amount) * self.step
        return int(exact) if exact.denominator == 1 else float(exact)


Idea = Literal["certain sites", "pairs", "rows", "events", "limits on inference", "cuts"]
"""What a method has to handle. The first two are special kinds of rows."""


class Demand:
    """A requirement as its problem holds it. `requirements.Requirement` reads one from its key."""

    key: str
    description = ""
    """In the user's words, for summaries. Empty if the key turns out to ask nothing."""
    duty = ""
    """What money may be needed for, as in 'a budget of 3 is too small to ...'."""
    circuits: Collection[int] = ()
    """Those for which its rows take no parallel circuit instead."""
    event_count = 0
    """How many events it names, for summaries."""
    idea: ClassVar[Idea] = "rows"
    unhandled: ClassVar[str]
    """Follows the name of a heuristic that does not handle the idea."""
    keeps_dominance: ClassVar[bool] = False
    """Whether a site can still stand in for any other whose buses it observes."""
    is_due_last = False
    """Whether a roll-out has until its last stage for it, deadlines apart."""
    caps_sites: ClassVar[bool] = False
    """Whether it can be broken by adding a PMU, in a way that no further PMU mends."""

    def rows(self, sites: Any) -> Iterable[Row]:
        """On the problem's `Sites`, without weights. Only a clause may hold several sites of one
        PMU.
        """
        return ()

    def events(self, case: Case) -> Iterable[Event]:
        """Those in one of the problem's cases."""
        return ()

    def due_by(self, stage: int) -> "Demand | None":
        """The part of it that has a deadline in this stage of a roll-out, or an earlier one."""
        return None

    def separators(self, sites: Any, case: Case, clock: Clock) -> Iterable[Separator]:
        """Its sources of cuts in one of the problem's cases."""
        return ()

    def parts(self) -> "Mapping[str, Demand]":
        """The pieces that an infeasible scenario can be blamed on, by their names."""
        return {self.key: self}

    def lifted(self, problem: "Problem") -> "Problem":
        """The problem without those of its own fields that this key has set."""
        return problem


@dataclass(frozen=True, kw_only=True)
class Problem:
    scenario: Scenario
    source: Grid
    """The grid as it was read."""
    atlas: Atlas
    """The same after `parallel_lines`, with the buses and lines that only `cases` have."""
    cases: Sequence[Case] = (Case(),)
    """The scenario's own grid first."""
    case_grids: Sequence[Grid] = ()
    """Of the further cases, after `parallel_lines`."""
    case_zero_injection: Sequence[frozenset[int]] = ()
    """Of the further cases."""
    goal: Goal
    rule: Rule
    depth: int | None = None
    """The most rounds of inference."""
    dark_group: int = 0
    on_lines: bool
    in_substations: bool
    channels: int | None
    pmus_per_bus: int
    zero_injection: frozenset[int]
    """Star points included."""
    voltage_meters: Sequence[int]
    flow_meters: Sequence[int]
    injection_meters: Sequence[int]
    installed: Sequence[Unit] = ()
    forbidden: frozenset[int]
    """Places that take no PMU, star points included."""
    required: frozenset[int]
    """The buses that every placement must observe."""
    costs: Scaled
    """By place; with `devices`, that of the cheapest. Its step is that of all money."""
    devices: Sequence[Device] = ()
    site_costs: Sequence[int] = ()
    """By substation; empty without `site_cost`."""
    weights: Scaled
    """By bus; zero at star points."""
    budget: int | None
    stages: Sequence[Stage] = ()
    interim: int | None = None
    """The position of an early stage of a roll-out, for which what is due later is set aside."""
    prefer_redundancy: bool
    start: Sequence[Unit] | None = None
    """An earlier plan to stay close to, installed PMUs included. It may break any rule."""
    earlier_proof: Proof | None = None
    """Of the result that `start_from` names."""
    requirements: Sequence[Demand] = ()
    """For the search and the reports. The checker has its own."""
    warnings: Sequence[str] = ()
    remarks: Sequence[str] = ()
    """Assumptions that a summary states, such as how many sites took the default cost."""
    notes: Sequence[str] = ()
    """Which rows and columns of each table were read."""
    selections: Mapping[str, str] = field(default_factory=dict)
    """What each key's selection came to."""

    @cached_property
    def grid(self) -> Grid:
        return self.atlas.grid

    @property
    def bus_count(self) -> int:
        """Star points included."""
        return len(self.grid.buses)

    @property
    def place_count(self) -> int:
        return len(self.costs.whole)

    @property
    def maximises(self) -> bool:
        return self.goal != "full-observe"

    @property
    def has_channels(self) -> bool:
        """Whether a PMU measures only so many circuits."""
        return self.channels is not None or bool(self.devices)

    @property
    def priced(self) -> bool:
        """Whether costs are money rather than a count of PMUs."""
        return self.scenario._is_priced

    @cached_property
    def events(self) -> dict[Case, list[Event]]:
        """By case, the grid as it is first. Each list starts with the loss of PMUs alone."""
        by_case = {case: [Event(case=case)] for case in self.cases}
        asked = (e for case in self.cases for each in self.requirements for e in each.events(case))
        for event in dict.fromkeys(asked):
            events = by_case.setdefault(event.case, [Event(case=event.case)])
            if event.lines or event.buses:
                events.append(event)
            elif event.pmus > events[0].pmus:
                events[0] = event
        return by_case

    @cached_property
    def has_events(self) -> bool:
        """Whether it takes more to judge a placement than to count the intact grid's dark buses."""
        return bool(self.dark_group) or self.has_cuts or self.events != {Case(): [Event()]}

    @property
    def has_cuts(self) -> bool:
        """Whether some requirement finds rows of its own during the search."""
        return any(each.idea == "cuts" for each in self.requirements)

    @property
    def event_count(self) -> int:
        """How many outages and contingencies the goal holds in, over all cases."""
        return sum(each.event_count for each in self.requirements) * len(self.cases)

    @cached_property
    def most_lost(self) -> int:
        """The most PMUs that one event takes."""
        return max(event.pmus for events in self.events.values() for event in events)

    @cached_property
    def singled_out(self) -> frozenset[int]:
        """The circuits that no parallel one can stand in for."""
        lost = (event.lines for events in self.events.values() for event in events)
        asked = (each.circuits for each in self.requirements)
        return frozenset().union(*(case.lines for case in self.events), *lost, *asked)

    @cached_property
    def incident(self) -> list[list[tuple[int, int]]]:
        """For each bus, its (line, far end) pairs."""
        return self.atlas.incident

    @cached_property
    def circuits(self) -> dict[tuple[int, int], list[int]]:
        return self.atlas.circuits

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """For each bus, its distinct neighbours in the scenario's own grid."""
        return self._neighbours_without(self.cases[0].lines)

    def neighbours_in(self, case: Case) -> list[list[int]]:
        is_own = case.lines == self.cases[0].lines
        return self.neighbours if is_own else self._neighbours_without(case.lines)

    def _neighbours_without(self, lines: Collection[int]) -> list[list[int]]:
        neighbours = list(self._neighbours_in_any_case)
        for bus in {bus for line in lines for bus in self.grid.ends[line]}:
            neighbours[bus] = [*{far: None for c, far in self.incident[bus] if c not in lines}]
        return neighbours

    @cached_property
    def _neighbours_in_any_case(self) -> list[list[int]]:
        neighbours: list[list[int]] = [[] for _ in range(self.bus_count)]
        for a, b in dict.fromkeys((a, b) if a < b else (b, a) for a, b in self.grid.ends):
            neighbours[a].append(b)
            neighbours[b].append(a)
        return neighbours

    @cached_property
    def balanced(self) -> frozenset[int]:
        """The buses whose injection is known, as zero or by a meter."""
        return self.zero_injection.union(self.injection_meters)

    def balanced_in(self, case: Case) -> frozenset[int]:
        return self.balanced if case.balanced is None else case.balanced

    def required_in(self, case: Case) -> frozenset[int]:
        required = self.required if case.required is None else case.required
        return required - case.buses if case.buses else required

    def names(self, faults: Faults | None = None) -> Names:
        return Names(self.atlas, self.scenario.placement, faults)

    def buses_at(self, place: int) -> Sequence[int]:
        """Of a bus or a substation."""
        return self.atlas.substations.buses[place] if self.in_substations else (place,)

    def place_of(self, bus: int) -> int:
        """-1 for a star point under substation placement."""
        return self.atlas.substations.of_bus[bus] if self.in_substations else bus

    def substation_of(self, place: int) -> int:
        return place if self.in_substations else self.atlas.substations.of_bus[place]

    def homes(self, unit: Unit) -> Sequence[int]:
        """The buses whose voltage a bus or substation PMU measures."""
        is_wired = self.in_substations and unit.wired is not None
        return unit.buses if is_wired else self.buses_at(unit.place)

    def terminals(self, unit: Unit) -> list[tuple[int, int]]:
        """The (bus, line) pairs at which a bus or substation PMU measures."""
        if unit.wired is not None:
            return list(zip(unit.buses or [unit.place] * len(unit.wired), unit.wired))
        alone = [(NO_LINE, 0)] * self.in_substations
        buses = self.buses_at(unit.place)
        return [(bus, line) for bus in buses for line, _ in self.incident[bus] or alone]

    def wired(self, unit: Unit, terminals: Sequence[tuple[int, int]]) -> Unit:
        buses = tuple(bus for bus, _ in terminals) if self.in_substations else ()
        lines = tuple([line for _, line in terminals])
        return Unit(unit.place, lines, *unit[2:5], buses, unit.layer)

    def far_end(self, bus: int, line: int) -> int:
        return bus if line == NO_LINE else sum(self.grid.ends[line]) - bus

    def capacity(self, unit: Unit) -> int | None:
        """How many channels a PMU has; None if it measures whatever is there or is listed."""
        if unit.device is not None:
            return self.devices[unit.device].channels
        return None if unit.installed and self.in_substations else self.channels

    def unit_cost(self, unit: Unit) -> int:
        """Without the visit to its substation."""
        if unit.installed:
            return 0
        return (
            self.costs.whole[unit.place] if unit.device is None else self.devices[unit.device].cost
        )

    def cost(self, units: Collection[Unit]) -> int:
        new = (unit for unit in units if self.site_costs and not unit.installed)
        visits = {(self.substation_of(unit.place), unit.stage) for unit in new}
        return sum(map(self.unit_cost, units)) + sum(self.site_costs[s] for s, _ in visits)

    def shown(self, objective: float) -> float:
        """An objective value or bound in the user's units."""
        if self.goal == "max-information":
            return objective
        return (self.weights if self.maximises else self.costs).shown(objective)

    def name_buses(self, buses: Collection[int]) -> str:
        return f"bus{'es' * (len(buses) > 1)} {listing(self.grid.ids(sorted(buses)))}"

    def name_places(self, places: Collection[int]) -> str:
        """'bus 4', 'lines 1-2, 4-5' or 'substation ALVIN'."""
        noun = self.scenario.placement
        plural = ("es" if noun == "bus" else "s") * (len(places) > 1)
        return f"{noun}{plural} {listing(map(self.place_label, sorted(places)))}"

    def place_label(self, place: int) -> str:
        if self.in_substations:
            return str(self.atlas.substations.names[place])
        return self.grid.line_label(place) if self.on_lines else str(self.grid.buses[place].id)
