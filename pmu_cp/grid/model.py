"""Buses, lines and the grid that holds them."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pmu_cp.errors import InputError, counted, listing

BusId = int | str
Circuit = int | str

_WHOLE_NUMBER = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0+)?")


def bus_id(value: object) -> BusId:
    """The id that a value stands for: 7, 7.0 and ' 7 ' are bus 7, while '010' stays text."""
    if type(value) is int:
        return value
    text = str(value).strip()
    if not text.isascii():  # Names that look the same are the same, however they were typed.
        text = unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ")
    number = _WHOLE_NUMBER.fullmatch(text)
    return int(number[1]) if number else text


def bus_key(value: object) -> str:
    """The text under which a bus is looked up."""
    return str(bus_id(value))


class Bus(NamedTuple):
    """One electrical node, under the user's own id."""

    id: BusId
    zero_injection: bool = False
    name: str | None = None
    kv: float | None = None
    injection: float | None = None
    """Generation minus load, in per unit."""
    slack: bool = False
    position: tuple[float, float] | None = None
    """(x, y), or (longitude, latitude)."""
    hidden: bool = False
    """A transformer's star point: it takes no PMU, need not be observed and is not counted."""
    aliases: tuple[BusId, ...] = ()
    """The ids of the buses that closed switches join to this one."""
    area: BusId | None = None
    zone: BusId | None = None
    owner: BusId | None = None
    substation: BusId | None = None
    has_generator: bool | None = None
    """Any source, in service or not. None, here as in the other fields, where it is not known."""
    has_load: bool | None = None
    """Any load, in service or not, of any size."""
    has_device: bool = False
    """An HVDC terminal, an SVC or another injection that is neither, in service or not."""
    load_mw: float | None = None
    """What its loads in service draw. Like the next two, it is also None where there is nothing."""
    unit_mva: float | None = None
    """The size of its largest generating unit, in service or not."""
    generation_mva: float | None = None
    """The sizes of all its units, and of those on buses beside it that are out of service."""
    sized_in_mw: bool = False
    """Whether a unit's most MW stands in for a rating that the source does not give."""
    has_hvdc: bool = False
    """Whether the source shows an HVDC terminal here, in service or not."""
    junction: bool = False
    """A point where lines meet in the open. It is no substation, unless `substation` names one."""
    passive_parts: tuple[BusId, ...] = ()
    """Of a bus with `aliases`: those of its ids at which the source shows no injection."""
    substation_number: BusId | None = None
    """The number or id of a substation that goes by its name."""


class Line(NamedTuple):
    """One circuit between two buses: a line, a cable or a transformer winding."""

    from_bus: BusId
    to_bus: BusId
    circuit: Circuit = 1
    reactance: float | None = None
    """Series reactance times the tap ratio, in per unit."""

    @property
    def transformer(self) -> bool:
        """Whether the file that it was read from has it as a transformer."""
        return isinstance(self, Transformer)


class Transformer(Line):
    """A transformer or one winding. It is a class, not a field, so a line still unpacks to four."""

    __slots__ = ()


@dataclass(frozen=True, repr=False)
class Grid:
    """The in-service part of a power grid."""

    buses: Sequence[Bus]
    lines: Sequence[Line]
    name: str = "grid"
    knows_injections: bool = True
    """False for a bare graph, which says nothing about zero injection."""
    notes: Sequence[str] = ()
    """What the reader merged or left out by the rules."""
    warnings: Sequence[str] = ()
    """What the file holds that was not read and could change the answer."""
    closed_switches: int = 0
    """How many closed switches the reader merged buses across."""
    knows_transformers: bool = False
    """Whether the source tells transformers from lines."""
    geographic: bool = False
    """Whether the source gives the positions as longitude and latitude."""
    dead_buses: Sequence[BusId] = ()
    """The ids of the source's buses that are out of service, which a bus table may still list."""
    same_place: Sequence[tuple[BusId, BusId]] = ()
    """Pairs of buses in one substation that no transformer in service shows to be so, such as the
    ends of an open switch or of an idle transformer."""

    def __repr__(self) -> str:
        return f"<Grid {self.name}: {self.size}>"

    @property
    def size(self) -> str:
        size = f"{counted(self.bus_count, 'bus')}, {counted(self.line_count, 'line')}"
        stars = len(self.buses) - self.bus_count
        return f"{size}, {counted(stars, 'three-winding transformer')}" if stars else size

    @cached_property
    def bus_count(self) -> int:
        return sum(not bus.hidden for bus in self.buses)

    @cached_property
    def line_count(self) -> int:
        """Lines and two-winding transformers. Windings that end at a star point are not counted."""
        if self.bus_count == len(self.buses):
            return len(self.lines)
        return sum(not (self.buses[a].hidden or self.buses[b].hidden) for a, b in self.ends)

    @cached_property
    def _index(self) -> dict[BusId, int]:
        index: dict[BusId, int] = {}
        for position, bus in enumerate(self.buses):
            for name in (bus.id, *bus.aliases):
                if index.setdefault(bus_id(name), position) != position:
                    raise InputError(f"{self.name}: two buses have the id {name}. Rename one.")
        return index

    def find(self, bus: object) -> int | None:
        """The position in `buses` of the bus with this id or alias."""
        return self._index.get(bus_id(bus))

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        """For each line, the positions in `buses` of its two ends."""
        index = self._index
        try:
            ends = [(index[bus_id(a)], index[bus_id(b)]) for a, b, _, _ in self.lines]
        except KeyError:
            named = dict.fromkeys(bus for line in self.lines for bus in line[:2])
            unknown = listing(bus for bus in named if self.find(bus) is None)
            raise InputError(f"{self.name}: lines end at unlisted buses: {unknown}.") from None
        loops = [line.from_bus for line, (a, b) in zip(self.lines, ends) if a == b]
        if loops:
            raise InputError(f"{self.name}: lines join a bus to itself: {listing(loops)}.")
        return ends

    @cached_property
    def sha256(self) -> str:
        """A hash of the buses, circuits and zero-injection set, whatever their order in a file."""
        keys = [bus_key(bus.id) for bus in self.buses]
        buses = (f"{k!r} {b.zero_injection:d}{b.hidden:d}" for k, b in zip(keys, self.buses))
        lines = (
            f"{min(keys[a], keys[b])!r} {max(keys[a], keys[b])!r} {line.circuit}"
            for (a, b), line in zip(self.ends, self.lines)
        )
        return hashlib.sha256("\n".join([*sorted(buses), "", *sorted(lines)]).encode()).hexdigest()

    def ids(self, positions: Iterable[int]) -> list[BusId]:
        return [self.buses[position].id for position in positions]

    def line_label(self, position: int) -> str:
        """'4-5', or '49-54#2' for any circuit but the first."""
        a, b, circuit, _ = self.lines[position]
        return line_label(a, b, circuit)


def line_label(a: BusId, b: BusId, circuit: Circuit | None) -> str:
    return f"{a}-{b}" if circuit in (1, None) else f"{a}-{b}#{circuit}"
