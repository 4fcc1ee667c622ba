"""Which buses a placement observes, in the intact grid and after an event.

One equation at a time is applied first, in linear time, and each bus remembers its reason. The
`rank` and `cut` rules then look at what is left. An event undoes only what depended on it.
"""

from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cached_property
from typing import NamedTuple

from pmu_cp.checker.cut import determined_by_cut
from pmu_cp.checker.rank import determined_by_rank
from pmu_cp.checker.sights import Sights, sights
from pmu_cp.errors import listing
from pmu_cp.problem.events import Case
from pmu_cp.problem.model import NO_LINE, Problem, Unit

Equations = Mapping[int, Sequence[int]]
"""Each equation's buses, keyed by its zero-injection bus or by bus_count + its meter's line."""

_JOINT_RULES = {"rank": determined_by_rank, "cut": determined_by_cut}


class Event(NamedTuple):
    """The loss of some PMUs, given as positions in the placement, or of lines and buses."""

    pmus: frozenset[int] = frozenset()
    lines: frozenset[int] = frozenset()
    """All those of its `buses` are among them."""
    buses: frozenset[int] = frozenset()
    name: str | None = None
    """The user's own."""


class Aftermath(NamedTuple):
    darkened: set[int]
    """Observed before the event, and not after it, though still there."""
    shaken: set[int]
    """The buses whose reason had to be found again."""
    reasons: dict[int, int]
    """The equations that now solve buses."""
    revealed: Set[int] = frozenset()
    """Dark before the event, and observed after it, since an equation has lost a term."""


class Observation:
    """Of one case of the grid."""

    def __init__(
        self,
        problem: Problem,
        units: Sequence[Unit],
        case: Case | None = None,
        seen: Sights | None = None,
    ) -> None:
        """`seen` saves listing the same placement's sights again for each case."""
        self.problem = problem
        self.units = units
        self.case = case = case or problem.cases[0]
        self.metered = set(problem.voltage_meters)
        self._sights = seen or Sights(problem, units)
        self.seers = self._sights.seers_without(case.lines)
        neighbours, balanced = problem.neighbours_in(case), problem.balanced_in(case)
        self.equations = {z: [z, *neighbours[z]] for z in sorted(balanced) if neighbours[z]}
        for line in problem.flow_meters:
            if line not in case.lines:
                self.equations[problem.bus_count + line] = list(problem.grid.ends[line])
        self._equations_at: list[list[int]] = [[] for _ in range(problem.bus_count)]
        for key, members in self.equations.items():
            for bus in members:
                self._equations_at[bus].append(key)

        self._unsolved = {bus for bus, seers in enumerate(self.seers) if not seers} - self.metered
        self._infer()

    @cached_property
    def _ways(self) -> list[list[tuple[int, int]]]:
        return self._sights.ways_without(self.case.lines)

    @cached_property
    def relied_on(self) -> set[int]:
        """Lines that suffice for all that is observed: the loss of others darkens nothing, since
        an equation that loses a term still holds for the rest.
        """
        problem = self.problem
        lines = {ways[0][1] for ways in self._ways if ways} - {NO_LINE}
        for bus, key in self.reasons.items():
            if key >= problem.bus_count:
                lines.add(key - problem.bus_count)
            else:
                there = (pair for pair in problem.incident[key] if pair[0] not in self.case.lines)
                lines.add(next(line for line, far in there if bus in (key, far)))
        for key in self._linked(self.joint, self.equations)[1]:
            if key >= problem.bus_count:
                lines.add(key - problem.bus_count)
            else:
                lines.update(line for line, _ in problem.incident[key])
        return lines

    def _infer(self) -> None:
        self.reasons = self._propagate(self.equations, self.equations)
        """For each bus that a single equation solves, that equation."""
        self._solves = {key: bus for bus, key in self.reasons.items()}
        self.joint = self._solve_jointly(self._unsolved, self.equations)[1]
        """The buses that only several equations together solve."""
        self.dark = self._unsolved - self.joint - self.case.buses

    def describe(self, event: Event) -> str:
        problem = self.problem
        if event.name is not None:
            text = f"contingency '{event.name}'"
        elif event.buses:
            text = f"the loss of {problem.name_buses(event.buses)}"
        elif event.lines:
            labels = listing(map(problem.grid.line_label, sorted(event.lines)))
            text = f"the outage of line{'s' * (len(event.lines) > 1)} {labels}"
        elif event.pmus:
            places = [problem.place_label(self.units[pmu].place) for pmu in sorted(event.pmus)]
            where = "on line" if problem.on_lines else f"at {problem.scenario.placement}"
            text = f"the loss of the PMU{'s' * (len(places) > 1)} {where} {listing(places)}"
        else:
            return f"the change to case {self.case.name}" if self.case.number else "no event"
        return f"{text} in case {self.case.name}" if self.case.number else text

    def after(self, event: Event) -> Aftermath:
        if not event.pmus and self.relied_on.isdisjoint(event.lines):
            return Aftermath(set(), set(), {})
        return self._after(event)

    def _after(self, event: Event) -> Aftermath:
        changed = self._equations_without(event.lines)
        shaken = self._shaken(event, changed)
        if not shaken and not (changed and self.joint):
            return Aftermath(set(), shaken, {})
        equations = ChainMap(changed, self.equations) if changed else self.equations
        self._unsolved |= shaken
        touched = [*changed, *(key for bus in shaken for key in self._equations_at[bus])]
        reasons = self._propagate(touched, equations)
        darkened = shaken & self._unsolved
        region: set[int] = set()
        joint: set[int] = set()
        if self.problem.rule in _JOINT_RULES:
            nearby = {bus for key in touched for bus in self.equations[key]}
            nearby.update(b for v in reasons for e in self._equations_at[v] for b in equations[e])
            region, joint = self._solve_jointly((shaken | nearby) & self._unsolved, equations)
            darkened = region - joint - self.dark
        self._unsolved.update(reasons)
        self._unsolved -= shaken
        darkened = darkened - event.buses - self.case.buses
        return Aftermath(darkened, shaken | region, reasons, joint.union(reasons) & self.dark)

    def reach(self, line: int) -> Set[int] | None:
        """The buses that the loss of a line touches, or that make up for it; None if it darkens
        any. Lines whose reaches do not meet can be lost together as safely as one by one.
        """
        if line not in self.relied_on:
            return set(self.problem.grid.ends[line])
        aftermath = self.after(Event(lines=frozenset([line])))
        if aftermath.darkened:
            return None
        keys = {
            key
            for bus in (*aftermath.shaken, *aftermath.reasons)
            for key in self._equations_at[bus]
        }
        return aftermath.shaken.union(
            self.problem.grid.ends[line], *map(self.equations.__getitem__, keys)
        )

    def support(self, event: Event, aftermath: Aftermath, buses: Set[int]) -> set[frozenset[int]]:
        """After losing PMUs: the seers of each directly seen bus that these buses rest on."""
        groups = set()
        queue, visited = list(buses), set(buses)
        for bus in queue:
            if bus in self.metered:
                continue
            if seers := frozenset(self.seers[bus]) - event.pmus:
                groups.add(seers)
                continue
            if bus in aftermath.reasons:
                keys = [aftermath.reasons[bus]]
            elif bus in self.reasons and bus not in aftermath.shaken:
                keys = [self.reasons[bus]]
            else:
                keys = self._equations_at[bus] if self.problem.rule in _JOINT_RULES else []
            fresh = {member for key in keys for member in self.equations[key]} - visited
            visited |= fresh
            queue += fresh
        return groups

    def _unseen(self, event: Event) -> list[int]:
        """The buses that the event takes out of every PMU's sight."""
        problem = self.problem
        exposed = {bus for pmu in event.pmus for bus, _ in sights(problem, self.units[pmu])}
        exposed.update(bus for line in event.lines for bus in problem.grid.ends[line])
        return [
            bus
            for bus in exposed
            if self.seers[bus]
            and bus not in self.metered
            and not any(
                pmu not in event.pmus
                # A line PMU goes on seeing an end that is left with no line.
                and (
                    line not in event.lines
                    or (problem.on_lines and not self._left(bus, event.lines))
                )
                for pmu, line in self._ways[bus]
            )
        ]

    def _left(self, bus: int, out: Set[int]) -> list[int]:
        """The neighbours that a bus keeps."""
        lines = self.problem.incident[bus]
        return [*{far: None for c, far in lines if c not in out and c not in self.case.lines}]

    def _equations_without(self, lines: Set[int]) -> dict[int, list[int]]:
        meters = (self.problem.bus_count + line for line in lines)
        changed: dict[int, list[int]] = {key: [] for key in meters if key in self.equations}
        for z in {bus for line in lines for bus in self.problem.grid.ends[line]}:
            if z in self.equations and len(left := self._left(z, lines)) + 1 < len(
                self.equations[z]
            ):
                changed[z] = [z, *left] if left else []
        return changed

    def _shaken(self, event: Event, changed: Equations) -> set[int]:
        """The buses that lose their sights or their equation, and all solved with their help."""
        buses = self._unseen(event) + [self._solves[key] for key in changed if key in self._solves]
        found = set(buses)
        for bus in buses:
            for key in self._equations_at[bus]:
                solved = self._solves.get(key)
                if solved is not None and solved not in found:
                    found.add(solved)
                    buses.append(solved)
        return found

    def _propagate(self, start: Iterable[int], equations: Equations) -> dict[int, int]:
        """Solve each bus that is the last unknown of an equation, until nothing changes."""
        solves_itself = self.problem.rule in ("kirchhoff", "rank")
        unknowns: dict[int, set[int]] = {}
        reasons = {}
        queue = list(start)
        for key in queue:
            if key not in unknowns:
                unknowns[key] = self._unsolved.intersection(equations[key])
            if len(unknowns[key]) == 1 and (solves_itself or key not in unknowns[key]):
                (bus,) = unknowns[key]
                reasons[bus] = key
                self._unsolved.remove(bus)
                for other in self._equations_at[bus]:
                    if other in unknowns:
                        unknowns[other].discard(bus)
                    queue.append(other)
        return reasons

    def _solve_jointly(self, seeds: set[int], equations: Equations) -> tuple[set[int], set[int]]:
        """The unsolved buses that equations link to `seeds`, and those the rule determines."""
        if self.problem.rule not in _JOINT_RULES:
            return set(), set()
        region, involved = self._linked(seeds, equations)
        return region, _JOINT_RULES[self.problem.rule](region, involved)

    def _linked(self, seeds: set[int], equations: Equations) -> tuple[set[int], Equations]:
        """The unsolved buses that equations link to `seeds`, and those equations."""
        region, queue = set(seeds), list(seeds)
        involved: dict[int, Sequence[int]] = {}
        for bus in queue:
            for key in self._equations_at[bus]:
                if key not in involved and bus in equations[key]:
                    involved[key] = equations[key]
                    fresh = self._unsolved.intersection(equations[key]) - region
                    region |= fresh
                    queue += fresh
        return region, involved
