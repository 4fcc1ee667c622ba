"""The variables of a certificate's program."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Set

from pmu_cp.checker.certificates.covering import Program
from pmu_cp.problem.events import Case
from pmu_cp.problem.model import Problem, Unit


class Candidates:
    """A variable for each PMU that could stand, and for each terminal that it could be wired to."""

    def __init__(self, problem: Problem, most_lost: int) -> None:
        self.problem = problem
        self.program = Program()
        self.units: dict[int, Unit] = {}
        self.at: list[list[int]] = [[] for _ in range(problem.place_count)]
        self.wires: dict[int, dict[tuple[int, int], int]] = {}
        """For a PMU whose wiring is open, each terminal's variable."""
        self._any_wire: dict[tuple[int, ...], int] = {}
        self._visits: dict[int, int] = {}
        # Where no PMU can be lost, it does not matter which device has which channel.
        self._pools = problem.in_substations and not most_lost
        for unit in problem.installed:
            self._add(unit)
        for place, here in enumerate(self.at):
            count = problem.pmus_per_bus - len(here)
            if problem.in_substations:
                # For each terminal, no more devices are of use than one more than can be lost.
                is_split = problem.has_channels and not self._pools
                count = (most_lost + 1) * (len(problem.terminals(Unit(place))) if is_split else 1)
            for _ in range(0 if place in problem.forbidden else count):
                self._add(Unit(place))

    def seeing(self, buses: Set[int], case: Case, out: Set[int], need: int) -> Iterator[int]:
        """Variables for the PMUs that see one of these buses while some lines are `out`; one for
        each PMU, if more than one must.
        """
        problem = self.problem
        ways_in: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
        for bus in buses:
            lines = [pair for pair in problem.incident[bus] if pair[0] not in case.lines]
            left = [pair for pair in lines if pair[0] not in out]
            if problem.on_lines:
                yield from (pmu for line, _ in left or lines for pmu in self.at[line])
                continue
            ways_in.setdefault(problem.place_of(bus), set())
            for line, far in left:
                ways_in[problem.place_of(far)].add((far, line))
        for place, terminals in ways_in.items():
            for pmu in self.at[place] if place >= 0 else ():
                unit = self.units[pmu]
                if not buses.isdisjoint(problem.homes(unit)):
                    yield pmu
                elif pmu in self.wires:
                    wires = [
                        w for t, w in self.wires[pmu].items() if t in terminals or t[0] in buses
                    ]
                    yield from wires if need == 1 or len(wires) <= 1 else [self._any(wires)]
                elif not terminals.isdisjoint(problem.terminals(unit)):
                    yield pmu

    def measuring(self, line: int) -> Iterator[int]:
        for bus in self.problem.grid.ends[line]:
            yield from self.measuring_current(bus, line)

    def measuring_current(self, bus: int, line: int) -> Iterator[int]:
        """At one end of a circuit. A line PMU stands at the from end."""
        problem = self.problem
        if problem.on_lines:
            yield from self.at[line] if problem.grid.ends[line][0] == bus else ()
            return
        for pmu in self.at[place] if (place := problem.place_of(bus)) >= 0 else ():
            if pmu in self.wires:
                yield self.wires[pmu][bus, line]
            elif (bus, line) in problem.terminals(self.units[pmu]):
                yield pmu

    def measuring_voltage(self, bus: int, case: Case) -> Iterator[int]:
        problem = self.problem
        if problem.on_lines:
            for line, _ in problem.incident[bus]:
                yield from () if line in case.lines else self.measuring_current(bus, line)
            return
        for pmu in self.at[place] if (place := problem.place_of(bus)) >= 0 else ():
            if bus in problem.homes(self.units[pmu]):
                yield pmu
            else:
                yield from (wire for (at, _), wire in self.wires.get(pmu, {}).items() if at == bus)

    def occupied(self, place: int) -> int:
        """A variable that says whether a place has a PMU: its first, which the others then need."""
        first, *others = self.at[place]
        self.program.sides += [({first: 1, other: -1}, 0) for other in others]
        return first

    def _add(self, unit: Unit) -> None:
        problem, program = self.problem, self.program
        is_mixed = not unit.installed and (problem.devices or (self._pools and problem.channels))
        pmu = program.variable(0 if is_mixed else problem.unit_cost(unit))
        self.at[unit.place].append(pmu)
        self.units[pmu] = unit
        if problem.site_costs and not unit.installed:
            substation = problem.substation_of(unit.place)
            if substation not in self._visits:
                self._visits[substation] = program.variable(problem.site_costs[substation])
            program.sides.append(({self._visits[substation]: 1, pmu: -1}, 0))
        limit = problem.capacity(unit)
        if not is_mixed and (limit is None or unit.wired is not None):
            return
        terminals = problem.terminals(unit)
        if not is_mixed and len(terminals) <= (limit or 0):
            return
        self.units[pmu] = unit._replace(wired=())
        channels = self._devices(pmu, len(terminals)) if is_mixed else {pmu: limit or 0}
        if is_mixed or limit:
            wires = self.wires[pmu] = {terminal: program.variable() for terminal in terminals}
            program.sides.append((channels | dict.fromkeys(wires.values(), -1), 0))
            program.sides += [({pmu: 1, wire: -1}, 0) for wire in wires.values()]

    def _devices(self, pmu: int, terminals: int) -> dict[int, int]:
        """A variable for each device that the PMU could be, or hold, with its channels."""
        problem, program = self.problem, self.program
        plain = [(problem.channels or 0, problem.costs.whole[self.units[pmu].place])]
        devices = {
            program.variable(cost): min(channels, terminals)
            for channels, cost in [(d.channels, d.cost) for d in problem.devices] or plain
            for _ in range(-(-terminals // channels) if self._pools else 1)
        }
        program.sides.append((dict.fromkeys(devices, 1) | {pmu: -1}, 0))
        if not self._pools:
            program.sides.append((dict.fromkeys(devices, -1) | {pmu: 1}, 0))
        return devices

    def _any(self, wires: Collection[int]) -> int:
        key = tuple(wires)
        if key not in self._any_wire:
            some = self._any_wire[key] = self.program.variable()
            self.program.sides.append(({some: -1} | dict.fromkeys(wires, 1), 0))
        return self._any_wire[key]
