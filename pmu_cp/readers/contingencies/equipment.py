"""Find in the grid what a list names in the terms of the grid's file."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise, product
from pathlib import Path

from pmu_cp.grid import BusId, Grid, bus_id
from pmu_cp.readers.contingencies.events import Loss, Unknown, Unread
from pmu_cp.readers.contingencies.inventory import Inventory, read_inventory
from pmu_cp.readers.tables.spelling import Spellings, with_voltage

_SPLITS = "left out, since opening a switch would split a bus"
_MERGED = "taken as the loss of all the buses that closed switches join to this one"
_INJECTS = "left out, since an event cannot bring load or generation to a zero-injection bus"


class Equipment:
    """Each look-up raises `Unknown` or `Unread`. What is already out of service is no loss."""

    def __init__(self, grid: Grid, grid_file: Path | None) -> None:
        self.grid = grid
        self.grid_file = grid_file

    @cached_property
    def inventory(self) -> Inventory:
        return read_inventory(self.grid_file)

    def buses(self, names: Iterable[object]) -> list[BusId]:
        """The ids of buses given by id, by name, or by name and voltage as in 'ALDER 230.00'."""
        found = [(name, self._ids(name)) for name in names]
        if unknown := [(name, ids) for name, ids in found if len(ids) != 1]:
            raise Unknown(
                *(f"a single bus named {name}" if ids else f"bus {name}" for name, ids in unknown)
            )
        return [ids[0] for _, ids in found]

    def has(self, name: object) -> bool:
        return len(self._ids(name)) == 1

    def positions(self, bus: BusId) -> list[int]:
        """A bus that is out of service has no position, and one that switches split has several."""
        return self._positions.get(bus, [])

    def bus(self, name: object) -> Loss:
        (bus,) = self.buses([name])
        positions = self.positions(bus)
        merged = any(self.grid.buses[position].aliases for position in positions)
        return Loss(buses=tuple(positions), caveat=_MERGED if merged else None)

    def device(self, name: object, *, generator: bool = False, grows: bool = False) -> Loss:
        """A change to a generator, load or shunt, which `grows` if it may start from nothing."""
        (bus,) = self.buses([name])
        data = [self.grid.buses[position] for position in self.positions(bus)]
        if generator and data and all(part.has_generator is False for part in data):
            raise Unknown(f"a generator at bus {bus}")
        if grows and any(part.zero_injection for part in data):
            raise Unread(_INJECTS)
        return Loss()

    def branch(
        self, names: Sequence[object], circuit: object | None, *, as_labelled: bool = False
    ) -> Loss:
        """A branch of two or three ends. Without a circuit, all that are parallel.

        `as_labelled` puts the grid's own circuit numbers before those of its file.
        """
        ends = self.buses(names)
        wanted = None if circuit is None else _circuit(circuit)
        listed = [
            row
            for row in self._rows.get(frozenset(ends), [])
            if len(self.inventory.branches[row].ends) == len(ends)
            and wanted in (None, _circuit(self.inventory.branches[row].circuit))
        ]
        if len(ends) == 3:
            if lines := self._windings(ends, wanted):
                return Loss(lines)
            if listed:
                return Loss()
        else:
            lines = self._labelled(ends, wanted)
            if listed and not (as_labelled and lines and self.inventory.format == "matpower"):
                return Loss(tuple(line for row in listed for line in self.row(row).lines))
            if lines:
                return Loss(lines)
            if route := self.inventory.sections.get((frozenset(ends), wanted or "")):
                return Loss(tuple(line for pair in pairwise(route) for line in self._between(pair)))
            a, b = map(self.positions, ends)
            if not self.inventory.format and not (a and b):
                return Loss()
            if not self.inventory.format and a == b and ends[0] != ends[1]:
                raise Unread(_SPLITS)
        raise Unknown(_describe(ends, circuit))

    def winding(self, names: Sequence[object], circuit: object) -> Loss:
        """The winding at the first of a transformer's three buses."""
        lines = self.branch(names, circuit).lines
        at = self.positions(self.buses(names)[0])
        return Loss(tuple(line for line in lines if any(end in at for end in self.grid.ends[line])))

    def row(self, row: int) -> Loss:
        """The branch of two ends at this position in the inventory."""
        branch = self.inventory.branches[row]
        if not branch.live:
            return Loss()
        if branch.switch and all(map(self.positions, branch.ends)):
            raise Unread(_SPLITS)
        if row in self.line_of_row:
            return Loss((self.line_of_row[row],))
        lines = self._labelled(branch.ends, _circuit(branch.circuit))
        a, b = map(self.positions, branch.ends)
        switched_off = any(bus in self._split for bus in branch.ends)
        if lines or not a or not b or a == b or switched_off:
            return Loss(lines)
        raise Unknown(_describe(branch.ends, branch.circuit))

    @cached_property
    def line_of_row(self) -> dict[int, int]:
        """Readers keep the order of parallel circuits, though they may give them other ids."""
        parallel: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for row, branch in enumerate(self.inventory.branches):
            if branch.live and not branch.switch and len(branch.ends) == 2:
                parallel[self._between(branch.ends)].append(row)
        return {
            row: line
            for lines, rows in parallel.items()
            if len(lines) == len(rows)
            for row, line in zip(rows, lines)
        }

    @cached_property
    def incident(self) -> list[dict[int, list[int]]]:
        """For each bus, the lines to each neighbour."""
        incident: list[dict[int, list[int]]] = [{} for _ in self.grid.buses]
        for line, (a, b) in enumerate(self.grid.ends):
            incident[a].setdefault(b, []).append(line)
            incident[b][a] = incident[a][b]
        return incident

    def _between(self, ends: Sequence[BusId]) -> tuple[int, ...]:
        pairs = product(self.positions(ends[0]), self.positions(ends[1]))
        return tuple(sorted({line for a, b in pairs for line in self.incident[a].get(b, ())}))

    def _labelled(self, ends: Sequence[BusId], circuit: str | None) -> tuple[int, ...]:
        lines = self.grid.lines
        return tuple(
            n for n in self._between(ends) if circuit in (None, _circuit(lines[n].circuit))
        )

    def _windings(self, ends: Sequence[BusId], circuit: str | None) -> tuple[int, ...]:
        """A star point's id may name its buses and circuit; otherwise parallel ones count from 1.

        A format without three-winding transformers has an ordinary bus as the star point.
        """
        at = {position for bus in ends for position in self.positions(bus)}
        stars, count = [], 0
        for star in sorted({other for position in at for other in self.incident[position]} - at):
            bus, around = self.grid.buses[star], self.incident[star].keys()
            *named, own = str(bus.id).removeprefix("star:").rstrip("'").split("/", 3)
            if bus.hidden and len(named) == 3:
                if set(map(bus_id, named)) == set(ends) and circuit in (None, _circuit(own)):
                    stars.append(star)
            elif around <= at and (bus.hidden or (len(around) == 3 and self._may_be_star(star))):
                count += 1
                stars += [star] if circuit in (None, str(count)) else []
        return tuple(n for star in stars for lines in self.incident[star].values() for n in lines)

    def _may_be_star(self, bus: int) -> bool:
        return self.inventory.format != "psse" and self.grid.buses[bus].zero_injection

    @cached_property
    def _rows(self) -> dict[frozenset[BusId], list[int]]:
        rows: dict[frozenset[BusId], list[int]] = defaultdict(list)

        for row, branch in enumerate(self.inventory.branches):
            rows[frozenset(branch.ends)].append(row)
        return rows

    @cached_property
    def _own_positions(self) -> dict[BusId, int]:
        return {
            bus_id(name): position
            for position, bus in enumerate(self.grid.buses)
            if not bus.hidden
            for name in (bus.id, *bus.aliases)
        }

    @cached_property
    def _split(self) -> dict[BusId, list[int]]:
        """The PSS/E reader calls the further parts of a split bus 'bus/node'."""
        parts: dict[BusId, list[int]] = {}
        for name, position in self._own_positions.items():
            if isinstance(name, str) and re.fullmatch(r"\d+/\d+", name):
                parts.setdefault(bus_id(name.partition("/")[0]), []).append(position)
        return parts if parts and self.inventory.format == "psse" else {}

    @cached_property
    def _positions(self) -> dict[BusId, list[int]]:
        positions: dict[BusId, list[int]] = {bus: [] for bus in self.grid.dead_buses}
        positions |= {bus.id: [] for bus in self.inventory.buses}
        positions |= {name: [position] for name, position in self._own_positions.items()}
        for bus, parts in self._split.items():
            positions[bus] = sorted({*positions.get(bus, []), *parts})
        return positions

    @cached_property
    def _numbered(self) -> Spellings[BusId]:
        return Spellings((bus, bus) for bus in self._positions)

    @cached_property
    def _named(self) -> Spellings[tuple[BusId, float | None]]:
        listed = [bus for bus in self.inventory.buses if bus.name]
        return Spellings(
            (bus.name, (bus_id(bus.id), bus.kv))
            for bus in listed or self.grid.buses
            if bus.name and bus_id(bus.id) in self._positions
        )

    def _ids(self, name: object) -> list[BusId]:
        if (bus := bus_id(name)) in self._positions:
            return [bus]
        return (
            self._numbered.find(name)
            or [bus for bus, _ in self._named.find(name)]
            or [
                bus
                for text, level in with_voltage(name)
                for bus, kv in self._named.find(text)
                if kv and math.isclose(kv, level, rel_tol=1e-3)
            ]
        )


def _describe(ends: Sequence[object], circuit: object | None) -> str:
    noun = "three-winding transformer" if len(ends) == 3 else "branch"
    tail = "" if circuit is None else f" circuit {circuit}"
    return f"{noun} {'-'.join(map(str, ends))}{tail}"


def _circuit(circuit: object) -> str:
    return str(bus_id(circuit)).upper()
