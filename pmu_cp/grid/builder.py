"""Assemble a grid from the elements of a file, by the rules that all formats share."""

import math
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import chain, filterfalse, pairwise
from operator import itemgetter
from typing import Any

from pmu_cp.errors import InputError, counted, listing
from pmu_cp.grid.merging import Branch, across_substations, merge_switched_buses, number_circuits
from pmu_cp.grid.model import Bus, BusId, Circuit, Grid, bus_id, line_label
from pmu_cp.grid.sizes import Machine, bus_sizes
from pmu_cp.grid.topology import joined_groups
from pmu_cp.grid.transformers import is_equivalent

MOST_BUSES = 5_000_000
MOST_LINES = 20_000_000


class GridBuilder:
    """Collects elements, buses first; `build` merges switched buses and numbers the circuits.

    Whatever ends at a bus that is out of service is left out with it. Powers and reactances are
    in per unit of `base_mva`.
    """

    def __init__(self, name: str, *, knows_injections: bool = True) -> None:
        self.name = name
        self.knows_injections = knows_injections
        self.knows_transformers = knows_injections
        self.base_mva = 100.0
        self.default_rating: float | None = None
        """What the format fills in for a unit's rating that is not given."""
        self.geographic: bool | None = None
        self.buses: dict[BusId, Bus] = {}
        self.dead_buses: set[BusId] = set()
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.hvdc_terminals: set[BusId] = set()
        self._machines: list[Machine] = []
        self._same_place: list[tuple[BusId, BusId]] = []
        self._dead_in: dict[BusId, BusId] = {}
        """The substations that the file gives buses out of service."""
        self._lines: list[Branch] = []
        self._switches: list[tuple[BusId, BusId]] = []
        self._left_out: Counter[str] = Counter()
        self._devices: Counter[str] = Counter()
        self._listed: set[str] = set()
        self._unknown: dict[BusId, None] = {}

    def add_bus(self, bus: Bus, in_service: bool = True) -> None:
        if bus.id in self.buses or bus.id in self.dead_buses:
            raise InputError(f"{self.name}: bus {bus.id} is listed twice. Give each its own id.")
        if len(self.buses) >= MOST_BUSES:
            raise self._too_many(MOST_BUSES, "buses")
        if in_service:
            self.buses[bus.id] = bus
        else:
            self.dead_buses.add(bus.id)
            self.leave_out("bus")
            if bus.substation is not None:
                self._dead_in[bus.id] = bus.substation

    def add_passive_bus(
        self,
        bus: BusId,
        name: str | None = None,
        kv: float | None = None,
        position: tuple[float, float] | None = None,
        *,
        slack: bool = False,
        in_service: bool = True,
        area: BusId | None = None,
        zone: BusId | None = None,
        owner: BusId | None = None,
        substation: BusId | None = None,
        aliases: tuple[BusId, ...] = (),
        **more: Any,
    ) -> None:
        """A bus that has zero injection until a load, a generator or a device is added to it."""
        if position and not all(map(math.isfinite, position)):
            position = None
        head = bus, not slack, name or None, _finite(kv) or None, 0.0, slack, position, False
        data = Bus(*head, aliases, area, zone, owner, substation, False, False, **more)
        self.add_bus(data, in_service)

    def add_load(
        self,
        bus: BusId,
        drawn: float | None,
        in_service: bool = True,
        noun: str = "load",
        *,
        mw: float | None = None,
    ) -> None:
        """`drawn` is None for a load that is shown to draw nothing, active or reactive, and NaN
        for one of unknown size. `mw` is its size, where that is not what it draws.
        """
        self._listed.add("load")
        size = 0.0 if not in_service else (drawn or 0.0) * self.base_mva if mw is None else mw
        if (data := self.buses.get(bus)) and data.has_load:
            size += math.nan if data.load_mw is None else data.load_mw
        if not in_service:
            self.leave_out(noun)
        if in_service and drawn is not None:
            self.add_injection(bus, -drawn, has_load=True, load_mw=_finite(size))
        else:
            self.describe(bus, has_load=True, load_mw=_finite(size))

    def add_generator(
        self,
        bus: BusId,
        power: float,
        in_service: bool = True,
        noun: str = "generator",
        *,
        slack: bool = False,
        rating: float | None = None,
        most_mw: float | None = None,
        sized_at: BusId | None = None,
    ) -> None:
        """`rating` is in MVA. `sized_at` is the unit's bus, where open switches cut `bus` off."""
        self._listed.add("generator")
        self.add_unit(bus if sized_at is None else sized_at, rating, most_mw)
        if in_service:
            self.add_injection(bus, power, slack=slack, has_generator=True)
        else:
            self.leave_out(noun)
            self.describe(bus, has_generator=True)

    def add_unit(self, bus: BusId, rating: float | None, most_mw: float | None) -> None:
        """Only the size of a generator."""
        self._machines.append(Machine(bus, rating, most_mw))

    def add_coordinates(self, geographic: bool) -> None:
        """Say of some positions whether they are longitude and latitude. All must be."""
        self.geographic = geographic and self.geographic is not False

    def describe(self, bus: BusId, **data: Any) -> None:
        """Set fields of a bus, if it is in service."""
        if bus in self.buses:
            self.buses[bus] = self.buses[bus]._replace(**data)

    def add_injection(
        self, bus: BusId, power: float = 0.0, *, slack: bool = False, **has: Any
    ) -> None:
        """Something at this bus draws or feeds current. `power` is what it feeds, in per unit."""
        if data := self.buses.get(bus):
            total = _finite((data.injection or 0.0) + (_finite(power) or 0.0))
            self.buses[bus] = data._replace(
                zero_injection=False, injection=total, slack=data.slack or slack, **has
            )
        elif bus not in self.dead_buses:
            self._unknown[bus] = None

    def add_device(
        self, noun: str, terminals: Iterable[tuple[BusId, float]], in_service: bool = True
    ) -> None:
        """An HVDC link, a STATCOM or the like: no line, but an injection at each terminal."""
        if noun == "boundary line":  # It stands for the generators beyond it.
            self._listed.add("generator")
        (self._devices if in_service else self._left_out)[noun] += 1
        for bus, power in terminals:
            if noun.startswith("HVDC"):
                self.hvdc_terminals.add(bus)
            if in_service:
                self.add_injection(bus, power, has_device=True)
            else:
                self.describe(bus, has_device=True)

    def add_line(
        self,
        a: BusId,
        b: BusId,
        circuit: Circuit | None = None,
        reactance: float | None = None,
        in_service: bool = True,
        transformer: bool = False,
    ) -> None:
        """Without a circuit id, parallel lines are numbered 1, 2, ... in the order given."""
        if not in_service or a in self.dead_buses or b in self.dead_buses:
            self.leave_out("line")
            if transformer:
                self._same_place.append((a, b))
        elif len(self._lines) >= MOST_LINES:
            raise self._too_many(MOST_LINES, "lines")
        else:
            self._lines.append((a, b, circuit, _finite(reactance), transformer))

    def add_transformer(
        self, a: BusId, b: BusId, circuit: Circuit | None, reactance: float | None, in_service: bool
    ) -> None:
        """What the file calls a transformer. If it is a network equivalent, it is a line."""
        kv = min((self.buses[end].kv or 0 for end in (a, b) if end in self.buses), default=0)
        is_real = not is_equivalent(circuit, kv, (reactance or 0) * 100 / self.base_mva)
        self.add_line(a, b, circuit, reactance, in_service, is_real)

    def add_three_winding(
        self,
        label: object,
        windings: Sequence[tuple[BusId, float | None]],
        ends: Sequence[BusId] = (),
    ) -> None:
        """`windings` holds the bus and the reactance of each winding that is in service, and `ends`
        the buses of all.
        """
        live = [winding for winding in windings if winding[0] not in self.dead_buses]
        if len(live) < len(ends):
            self.put_together(ends)
        if len(live) < 2:
            self.leave_out("three-winding transformer")
            return
        self.leave_out("transformer winding", max(0, 3 - len(live)))
        star = f"star:{label}"
        while star in self.buses:
            star += "'"
        self.add_bus(
            Bus(star, True, injection=0.0, hidden=True, has_generator=False, has_load=False)
        )
        for bus, reactance in live:
            self.add_line(bus, star, None, reactance, transformer=True)

    def add_switch(self, a: BusId, b: BusId, closed: bool) -> None:
        if closed and a not in self.dead_buses and b not in self.dead_buses:
            self._switches.append((a, b))
        else:
            self.leave_out("switch")
            self._same_place.append((a, b))

    def locate(self, bus: BusId, substation: BusId, number: BusId) -> None:
        """Put a bus in one of the file's substations."""
        if bus in self.dead_buses:
            self._dead_in[bus] = substation
        self.describe(bus, **station_fields(substation, number))

    def put_together(self, buses: Iterable[BusId]) -> None:
        """These buses stand in one substation, whether or not anything in service joins them."""
        self._same_place += pairwise(buses)

    def leave_out(self, noun: str, count: int = 1) -> None:
        """Record elements that are open or out of service."""
        self._left_out[noun] += count

    def warn_unread(self, what: str, at: Iterable[BusId] = (), source: str | None = None) -> None:
        """`at` are the buses, already added, that the unread equipment is connected to."""
        touched = [bus for bus in dict.fromkeys(at) if bus in self.buses]
        doubted = [bus for bus in touched if self.buses[bus].zero_injection]
        for bus in touched:
            self.describe(bus, zero_injection=False, has_device=True, passive_parts=())
        self.warnings.append(
            f"{source or self.name}: not read, though it could change the lines or the "
            f"zero-injection buses: {what}."
            + (f" So these are not taken as zero-injection: {listing(doubted)}." if doubted else "")
        )

    def require_equipment(self) -> None:
        """A file that lists no load at all, or no source, does not show where there is none."""
        absent = [noun for noun in ("load", "generator") if noun not in self._listed]
        if absent:
            unknown = dict.fromkeys(f"has_{noun}" for noun in absent)
            self.forget_zero_injection(f"it lists no {' and no '.join(absent)}", **unknown)

    def forget_zero_injection(self, cause: str, **unknown: Any) -> None:
        shown = [bus for bus in self.buses.values() if not bus.hidden]
        if any(bus.zero_injection for bus in shown):
            self.knows_injections = False
            self.warnings.append(f"{self.name}: {cause}, so no bus is taken as zero-injection.")
        for bus in shown:
            self.describe(bus.id, zero_injection=False, passive_parts=(), **unknown)

    def warn_of_repeated_circuits(self) -> None:
        """For formats in which the ends and the circuit id name one element."""
        named = Counter(
            (a, b, circuit, transformer) if str(a) < str(b) else (b, a, circuit, transformer)
            for a, b, circuit, _, transformer in self._lines
            if circuit is not None
        )
        if repeated := [line_label(*key[:3]) for key, count in named.items() if count > 1]:
            self.warnings.append(
                f"{self.name}: listed more than once, and read as parallel circuits: "
                f"{listing(repeated)}. Remove a repeated record, or give it its own circuit id."
            )

    def add_missing_buses(self) -> None:
        """For line lists, where naming a bus is enough to make it exist."""
        for bus in [*self._ends(), *self._unknown]:
            if bus not in self.buses:
                self.add_bus(Bus(bus))
        self._unknown.clear()

    def build(self) -> Grid:
        self._require_known_ends()
        if all(bus.hidden for bus in self.buses.values()):
            raise InputError(f"{self.name}: there is no bus in service. Is this the right file?")
        for counts, label in (
            (self._left_out, "Left out as open or out of service"),
            (self._devices, "Read as injections, not as lines"),
        ):
            if parts := [counted(count, noun) for noun, count in counts.items() if count]:
                self.notes.append(f"{label}: {', '.join(parts)}.")
        for bus in self.hvdc_terminals:
            self.describe(bus, has_hvdc=True)
        places = list(joined_groups(self._same_place, self.buses))
        for bus, sizes in bus_sizes(self._machines, self.default_rating, self._homes(places)):
            self.describe(bus, **sizes)
        buses, merged_into = merge_switched_buses(self.buses, self._switches)
        homes = ((first, self.buses[bus].substation) for bus, first in merged_into.items())
        self.warnings += across_substations(self.name, homes)
        lines = number_circuits(self._lines, merged_into, self.notes)
        return Grid(
            buses,
            lines,
            self.name,
            self.knows_injections,
            self.notes,
            self.warnings,
            len(self._switches),
            self.knows_transformers,
            bool(self.geographic) and _is_on_the_globe(buses),
            sorted(self.dead_buses, key=str),
            _pairs(places, self.buses, merged_into),
        )

    def _homes(self, places: list[list[BusId]]) -> dict[BusId, BusId]:
        """For buses that are out of service, a bus in the same substation that is not."""
        homes = {bus: group[0] for group in places for bus in group if bus in self.dead_buses}
        if self._dead_in:
            live = {bus.substation: bus.id for bus in reversed(self.buses.values())}
            homes |= {bus: live[name] for bus, name in self._dead_in.items() if name in live}
        return homes

    def _too_many(self, limit: int, what: str) -> InputError:
        return InputError(f"{self.name}: more than the limit of {limit:,} {what}. Split the grid.")

    def _ends(self) -> Iterator[BusId]:
        return chain.from_iterable(chain(map(itemgetter(0, 1), self._lines), self._switches))

    def _require_known_ends(self) -> None:
        for unknown, what in (
            (dict.fromkeys(filterfalse(self.buses.__contains__, self._ends())), "lines end"),
            (self._unknown, "loads, generators or other devices are"),
        ):
            if unknown:
                raise InputError(
                    f"{self.name}: {what} at buses that are not listed: {listing(unknown, 100)}. "
                    "Add the buses or remove what is connected to them."
                )


def star_reactances(x12: float, x23: float, x31: float) -> tuple[float, float, float]:
    """Each winding's reactance, from those measured between pairs of windings."""
    return (x12 + x31 - x23) / 2, (x12 + x23 - x31) / 2, (x23 + x31 - x12) / 2


def station_labels(names: Mapping[Any, str]) -> dict[Any, BusId]:
    """Each substation goes by its name where that tells it from the others, and else by its id."""
    uses = Counter(map(bus_id, (*names.values(), *names)))
    return {
        key: bus_id(name if name and uses[bus_id(name)] == 1 else key)
        for key, name in names.items()
    }


def station_fields(label: BusId | None, number: object) -> dict[str, Any]:
    """The fields of a bus in the substation of this label and this number or id."""
    is_named = label is not None and number not in (None, "") and bus_id(number) != label
    return {"substation": label, "substation_number": bus_id(number) if is_named else None}


def _pairs(
    groups: list[list[BusId]], live: Container[BusId], merged_into: Mapping[BusId, BusId]
) -> list[tuple[BusId, BusId]]:
    """Each group as a chain of the buses that are left of it."""
    left = ((merged_into.get(bus, bus) for bus in group if bus in live) for group in groups)
    return [pair for group in left for pair in pairwise(dict.fromkeys(group))]


def _is_on_the_globe(buses: list[Bus]) -> bool:
    points = [bus.position for bus in buses if bus.position]
    return bool(points) and all(abs(x) <= 360 and abs(y) <= 90 for x, y in points)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
