"""Find buses and substations by what people type: any letter case, spacing or leading zeros."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Generic, Literal, NamedTuple, TypeVar

from pmu_cp.grid import BusId, Grid, bus_id

T = TypeVar("T")
Kind = Literal["bus", "bus name", "substation", "substation number", "place", "id"]
"""What a column's heading says of its cells. 'place' and 'id' leave it open."""

_TYPOGRAPHIC = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--", "\u200b\ufeff")
_WHOLE = re.compile(r"0*(\d+)(?:\.0+)?|([1-9]\d{0,2}(?:,\d{3})+)")
_DEFAULT = re.compile(
    r"default( (cost|weight|value))?|(all )?other(s| buses| substations| sites)?|\*"
)
_SAME_VOLTAGE = 0.1
"""A bus is at a voltage within this share of its own, as 225 kV is at 220."""


def folded(name: object) -> str:
    """The text that all spellings of a name share."""
    text = str(name)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHIC)
    text = " ".join(text.strip("'\" ").casefold().split())
    number = _WHOLE.fullmatch(text)
    return (number[1] or number[2].replace(",", "")) if number else text


def is_default(name: object) -> bool:
    """Whether a name stands for all the sites that are not listed."""
    return isinstance(name, str) and bool(_DEFAULT.fullmatch(folded(name).strip("()<>[]:")))


def with_voltage(name: object) -> Iterator[tuple[str, float]]:
    """The ways to read 'ALDER 230.00'. A long name runs into the voltage, and may end in digits."""
    text = re.sub(r" ?kv$", "", folded(name))
    for cut in range(max(1, len(text) - 8), len(text)):
        if re.fullmatch(r"\d+\.?\d*|\.\d+", text[cut:]):
            yield text[:cut].strip(" _"), float(text[cut:])


class Spellings(Generic[T]):
    """Things under their names. A name as it is written comes before its other spellings."""

    def __init__(self, named: Iterable[tuple[object, T]]) -> None:
        self.exact: dict[BusId, list[T]] = {}
        for name, thing in named:
            self.exact.setdefault(bus_id(name), []).append(thing)

    @cached_property
    def _folded(self) -> dict[str, list[T]]:
        found: dict[str, list[T]] = {}
        for name, things in self.exact.items():
            found.setdefault(folded(name), []).extend(things)
        return found

    def find(self, name: object, *, loosely: bool = True) -> list[T]:
        if (found := self.exact.get(bus_id(name))) or not (loosely and self.exact):
            return found or []
        return list(dict.fromkeys(self._folded.get(folded(name), ())))


class Place(NamedTuple):
    """A bus, or a substation with its buses."""

    buses: Sequence[int]
    substation: BusId | None = None


class Directory:
    """A grid's buses and substations. Each look-up gives every place that a name could mean."""

    def __init__(
        self, grid: Grid, substations: Callable[[], Mapping[BusId, Sequence[int]]] | None = None
    ) -> None:
        """`substations` gives the buses of each, where some are inferred."""
        self.grid = grid
        self._members = substations or self._own_substations

    def places(self, name: object, kind: Kind, *, substation_first: bool = False) -> list[Place]:
        if kind.startswith("substation"):
            # A number is no bus where the grid numbers its substations in another way.
            may_be_bus = isinstance(bus_id(name), str) or not self.names_substations
            found = self.substations(name, by_number=kind == "substation number")
            return found or (self.buses(name) if may_be_bus else [])
        if kind == "bus name" and (found := self._named(name)):
            return found
        if (bus := self.grid.find(name)) is not None:
            return [Place([bus])]
        for loosely in (False, True):
            if loosely and (found := self._numbered(name)):
                return found
            buses = self._named(name, loosely)
            if (substation_first or not buses) and (found := self.substations(name, loosely)):
                return found
            if len(buses) > 1 and len(found := self.substations(name)) == 1:
                # The buses of a substation often bear its name.
                return found if all(p.buses[0] in found[0].buses for p in buses) else buses
            if buses:
                return buses
        return []

    def buses(self, name: object) -> list[Place]:
        if (bus := self.grid.find(name)) is not None:
            return [Place([bus])]
        return self._named(name, False) or self._numbered(name) or self._named(name)

    def substations(
        self, name: object, loosely: bool = True, *, by_number: bool = False
    ) -> list[Place]:
        labels, numbers = self._substations
        named, numbered = labels.find(name, loosely=loosely), numbers.find(name, loosely=loosely)
        if named and not by_number and not self.is_inferred(named[0]):
            return named
        return numbered or named

    def is_inferred(self, place: Place) -> bool:
        """Whether the grid gives no name to the substation at a place."""
        return all(self.grid.buses[bus].substation is None for bus in place.buses)

    def at_voltage(self, places: Sequence[Place], kv: float) -> list[Place]:
        """The part of each place that is nearest to a voltage; all of it if the grid gives none."""
        levels = {self.grid.buses[bus].kv for place in places for bus in place.buses}
        if None in levels or not levels:
            return list(places)
        level = min(filter(None, levels), key=lambda other: abs(other - kv), default=0)
        if abs(level - kv) > _SAME_VOLTAGE * kv:
            return []
        parts = ((p, [b for b in p.buses if self.grid.buses[b].kv == level]) for p in places)
        return [p if len(part) == len(p.buses) else Place(part) for p, part in parts if part]

    @cached_property
    def names_substations(self) -> bool:
        return any(bus.substation is not None for bus in self.grid.buses)

    @cached_property
    def names(self) -> Spellings[int]:
        buses = enumerate(self.grid.buses)
        return Spellings((bus.name, n) for n, bus in buses if bus.name and not bus.hidden)

    @cached_property
    def _ids(self) -> Spellings[int]:
        buses = enumerate(self.grid.buses)
        return Spellings((name, n) for n, bus in buses for name in (bus.id, *bus.aliases))

    @cached_property
    def _substations(self) -> tuple[Spellings[Place], Spellings[Place]]:
        places = [Place(tuple(buses), label) for label, buses in self._members().items()]
        numbers = {
            (number, place.substation): place
            for place in places
            for bus in place.buses
            if (number := self.grid.buses[bus].substation_number) is not None
        }
        return (
            Spellings((place.substation, place) for place in places),
            Spellings((number, place) for (number, _), place in numbers.items()),
        )

    def _own_substations(self) -> dict[BusId, list[int]]:
        members: dict[BusId, list[int]] = {}
        for position, bus in enumerate(self.grid.buses):
            if bus.substation is not None:
                members.setdefault(bus_id(bus.substation), []).append(position)
        return members

    def _numbered(self, name: object) -> list[Place]:
        found = self._ids.find(name)
        if not found and (number := re.fullmatch(r"bus ?(\d+)", folded(name))):
            found = [] if self.names.find(name) else self._ids.find(number[1])
        return [Place([bus]) for bus in found]

    def _named(self, name: object, loosely: bool = True) -> list[Place]:
        found = self.names.find(name, loosely=loosely)
        if not found and loosely and self.names.exact and not self.substations(name):
            found = [
                bus
                for text, kv in with_voltage(name)
                for bus in self.names.find(text)
                if abs((self.grid.buses[bus].kv or -1) - kv) <= 1e-3 * kv
            ]
        return [Place([bus]) for bus in found]
