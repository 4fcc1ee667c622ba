"""Node-breaker data in PSS/E files: open switches split a bus, and closed ones join buses."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from pmu_cp.errors import listing
from pmu_cp.grid import BusId, GridBuilder
from pmu_cp.grid.builder import station_labels
from pmu_cp.readers.psse.records import Record, Substation

_FAR_ENDS = {"B": 1, "2": 1, "3": 2}
"""For each kind of branch terminal, how many other buses its record names."""

_Key = tuple[int, str, frozenset[int], str]


class Terminals:
    """Tells at which part of a bus each element ends."""

    def __init__(self, builder: GridBuilder, substations: Sequence[Substation]) -> None:
        self._builder = builder
        self._parts: dict[_Key, BusId] = {}
        self._split: dict[int, list[BusId]] = {}
        self._unplaced: dict[int, None] = {}
        labels = station_labels({s.head.whole(0): s.head.text(1) for s in substations})
        for substation in substations:
            self._add(substation, labels[substation.head.whole(0)])

    def bus(self, bus: int, kind: str, name: str, *far_ends: int) -> BusId:
        if bus not in self._split:
            return bus
        part = self._parts.get(_key(bus, kind, name, far_ends))
        if part is None:
            self._unplaced[bus] = None
        return bus if part is None else part

    def report(self) -> None:
        if split := [" + ".join(map(str, p)) for p in self._split.values() if len(p) > 1]:
            self._builder.notes.append(f"Open switches split buses into parts: {listing(split)}.")
        if self._unplaced:
            self._builder.warnings.append(
                f"{self._builder.name}: open switches split the buses {listing(self._unplaced)}, "
                "and some of their elements have no terminal record. These stay on the first part."
            )

    def _add(self, substation: Substation, label: BusId) -> None:
        builder, head = self._builder, substation.head
        bus_of = {node.whole(0): node.bus(2) for node in substation.nodes}
        live = {node.whole(0) for node in substation.nodes if node.code(3, 1)}
        latitude, longitude = head.number(2), head.number(3)
        position = (longitude, latitude) if latitude or longitude else None
        builder.add_coordinates(geographic=True)
        for bus in set(bus_of.values()):
            builder.locate(bus, label, head.whole(0))
            builder.describe(bus, position=position)
        group = {node: [node] for node in bus_of}
        between_buses = []
        for switch in substation.switches:
            a, b = (_node(switch, position, bus_of) for position in (0, 1))
            if not (switch.code(5, 1, 2) and a in live and b in live):
                builder.leave_out("switch")
            elif bus_of[a] != bus_of[b]:
                between_buses.append((a, b))
            elif group[a] is not group[b]:
                small, large = sorted((group[a], group[b]), key=len)
                large += small
                group.update(dict.fromkeys(small, large))
        first = {node: min(members) for node, members in group.items()}
        held: dict[int, list[Record]] = defaultdict(list)
        for terminal in substation.terminals:
            held[first[_node(terminal, 1, bus_of)]].append(terminal)
        bridged = {first[node] for pair in between_buses for node in pair}
        by_bus: dict[int, list[int]] = defaultdict(list)
        for node in sorted(held.keys() | bridged):
            by_bus[bus_of[node]].append(node)
        part_of: dict[int, BusId] = {}
        for bus, nodes in by_bus.items():
            if bus not in builder.buses or (len(nodes) == 1 and nodes[0] in live):
                part_of.update(dict.fromkeys(nodes, bus))
                continue
            kept = [
                node
                for node in nodes
                if node in live and (node in bridged or _is_a_bus(group[node], held[node]))
            ]
            part_of |= self._split_bus(bus, nodes, kept)
        for node, terminals in held.items():
            for terminal in terminals:
                self._parts[_terminal_key(terminal)] = part_of[node]
        for a, b in between_buses:
            builder.add_switch(part_of[first[a]], part_of[first[b]], closed=True)

    def _split_bus(self, bus: int, nodes: list[int], kept: list[int]) -> dict[int, BusId]:
        """The first part keeps the bus number; each other is named 'bus/its lowest node'."""
        builder = self._builder
        parts: dict[int, BusId] = {n: bus if [n] == kept[:1] else f"{bus}/{n}" for n in nodes}
        for node in kept[1:]:
            builder.add_bus(builder.buses[bus]._replace(id=parts[node]))
        builder.put_together([bus, *parts.values()])
        builder.dead_buses.update(parts[node] for node in nodes if node not in kept)
        if not kept:
            builder.add_bus(builder.buses.pop(bus), in_service=False)
        self._split[bus] = [parts[node] for node in kept]
        return parts


def _is_a_bus(nodes: list[int], terminals: list[Record]) -> bool:
    """One element alone behind its open breaker is disconnected, and makes no bus."""
    return len(terminals) > 1 or (len(nodes) > 1 and terminals[0].text(2) in _FAR_ENDS)


def _node(record: Record, position: int, known: dict[int, int]) -> int:
    if (node := record.whole(position)) not in known:
        raise record.fault(f"this substation has no node {node}. Add it to the node data.")
    return node


def _terminal_key(terminal: Record) -> _Key:
    kind = terminal.text(2).upper()
    count = _FAR_ENDS.get(kind, 0)
    far_ends = [terminal.bus(3 + n) for n in range(count)]
    return _key(terminal.bus(0), kind, terminal.text(3 + count, "1"), far_ends)


def _key(bus: int, kind: str, name: str, far_ends: Iterable[int]) -> _Key:
    # Branches and two-winding transformers share their circuit ids, and files use either letter.
    return bus, "B" if kind == "2" else kind, frozenset(far_ends), name.upper()
