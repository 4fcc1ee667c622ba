"""PSS/E RAW files, with their switching devices and node-breaker substations."""

import math
from collections.abc import Iterator
from pathlib import Path

from pmu_cp.errors import listing
from pmu_cp.grid import BusId, Grid, GridBuilder, bus_id
from pmu_cp.grid.builder import star_reactances
from pmu_cp.readers.psse.records import RawFile, Record, Sections
from pmu_cp.readers.psse.substations import Terminals
from pmu_cp.readers.text.decoding import read_text

_SWING, _ISOLATED = 3, 4
_CONTINUOUS = 2
"""The control mode by which a switched shunt stands for an SVC."""
_WINDING_OUT = {2: 1, 3: 2, 4: 0}
"""The winding, from 0, that a transformer's status takes out of service."""


def read(path: Path) -> Grid:
    return grid_of(RawFile(read_text(path), path), path.name)


def grid_of(raw: Sections, name: str) -> Grid:
    return _Case(raw, GridBuilder(name)).build()


class _Case:
    def __init__(self, raw: Sections, builder: GridBuilder) -> None:
        self.raw = raw
        self.builder = builder
        builder.base_mva = builder.default_rating = raw.base_mva
        self.kv: dict[int, float] = {}
        self.swing: set[int] = set()
        for record in self._records("bus"):
            bus, kind = record.bus(0), record.code(3, 1, _ISOLATED)
            self.kv[bus] = record.number(2)
            self.swing.update([bus] if kind == _SWING else [])
            # Up to revision 30 the record also has a shunt, and its voltage before the owner.
            places = (6, 7, 10) if raw.revision <= 30 else (4, 5, 6)
            area, zone, owner = (bus_id(record.raw(place) or 1) for place in places)
            builder.add_passive_bus(
                bus,
                record.text(1),
                self.kv[bus],
                in_service=kind != _ISOLATED,
                area=area,
                zone=zone,
                owner=owner,
            )
        self.terminals = Terminals(builder, raw.substations)

    def build(self) -> Grid:
        self._add_branches()
        for records in self.raw.sections["transformer"]:
            self._add_transformer(*records)
        self._add_loads()
        self._add_machines()
        self._add_hvdc()
        self._add_compensators()
        self.terminals.report()
        for unread in self.raw.unread:
            self.builder.warn_unread(unread)
        self.builder.require_equipment()
        self.builder.warn_of_repeated_circuits()
        return self.builder.build()

    def _records(self, section: str) -> Iterator[Record]:
        return (records[0] for records in self.raw.sections[section])

    def _at(self, record: Record, kind: str, name: str | None = None, position: int = 0) -> BusId:
        return self.terminals.bus(record.bus(position), kind, name or record.text(1, "1"))

    def _ends(self, record: Record, count: int, circuit: str) -> list[BusId]:
        buses = [record.bus(position) for position in range(count)]
        return [
            self.terminals.bus(
                bus, "B" if count == 2 else "3", circuit, *buses[:n], *buses[n + 1 :]
            )
            for n, bus in enumerate(buses)
        ]

    def _add_branches(self) -> None:
        revision = self.raw.revision
        for record in self._records("branch"):
            if revision >= 34 and record.raw(6) and not record.is_quoted(6):
                raise record.fault(
                    f"in revision {revision}, field 7 of a branch is its name in quotes. "
                    "Correct it, or the revision in the file's first line."
                )
            if revision < 34:
                record.number(6)  # A name here would mean a later revision than the one stated.
            circuit, live = record.text(2, "1"), record.code(23 if revision >= 34 else 13, 1) == 1
            a, b = self._ends(record, 2, circuit)
            if revision >= 31 and circuit[0] in "@*":  # These ids mark breakers and switches.
                self.builder.add_switch(a, b, live)
            else:
                self.builder.add_line(a, b, circuit, record.number(4), live)
        for record in self._records("switch"):
            # Revision 36 names a set of ratings where earlier ones list twelve.
            status = record.code(5 if record.is_quoted(4) else 16, 1, 2)
            a, b = self._ends(record, 2, record.text(2, "1"))
            self.builder.add_switch(a, b, status != 0)

    def _add_transformer(self, head: Record, impedances: Record, *windings: Record) -> None:
        circuit, count = head.text(3, "1"), len(windings)
        status = head.code(11, 1, 1 if count == 2 else 4)
        ends = self._ends(head, count, circuit)
        taps = [self._tap(head, winding, head.bus(n)) for n, winding in enumerate(windings)]
        if count == 2:
            x = self._reactance(head, impedances, 0) * taps[0] * taps[1]
            self.builder.add_transformer(ends[0], ends[1], circuit, x, status == 1)
            return
        star = star_reactances(*(self._reactance(head, impedances, at) for at in (0, 3, 6)))
        live = [n for n in range(3) if status and _WINDING_OUT.get(status) != n]
        label = "/".join([*(str(head.bus(n)) for n in range(3)), circuit])
        self.builder.add_three_winding(label, [(ends[n], star[n] * taps[n]) for n in live], ends)

    def _reactance(self, head: Record, impedances: Record, at: int) -> float:
        base, unit = self.raw.base_mva, head.code(5, 1, 3)
        x, rating = impedances.number(at + 1), impedances.number(at + 2, base) or base
        if unit == 3:  # The load loss in watts, and the impedance's magnitude.
            r = impedances.number(at) / 1e6 / rating
            x = math.sqrt(max(x * x - r * r, 0))
        return x * base / rating if unit > 1 else x

    def _tap(self, head: Record, winding: Record, bus: int) -> float:
        unit, kv = head.code(4, 1, 3), self.kv.get(bus)
        if unit == 2:  # In kV.
            return winding.number(0, kv) / kv if kv else 1.0
        nominal = winding.number(1) if unit == 3 else 0
        return winding.number(0, 1.0) * (nominal / kv if nominal and kv else 1)

    def _add_loads(self) -> None:
        for record in self._records("load"):
            # Constant power, current and admittance, each as P and Q; then embedded generation.
            parts = [record.number(position) for position in range(5, 11)]
            mw = sum(parts[::2])
            embedded = self.raw.revision >= 34 and record.number(16) != 0
            parts += [-record.number(14), record.number(15)] if embedded else []
            drawn = sum(parts[::2]) / self.raw.base_mva if any(parts) else None
            self.builder.add_load(self._at(record, "L"), drawn, record.code(2, 1) == 1, mw=mw)

    def _add_machines(self) -> None:
        base, powered = self.raw.base_mva, set()
        later = self.raw.revision >= 35  # These have one more field before the rating.
        for record in self._records("generator"):
            bus, live = record.bus(0), record.code(14 + later, 1) == 1
            powered.update([bus] if live else [])
            part = self._at(record, "M")
            self.builder.add_generator(
                part,
                record.number(2) / base,
                live,
                slack=bus in self.swing,
                rating=record.size(8 + later),
                most_mw=record.size(16 + later),
                sized_at=part if part in self.builder.buses else bus,
            )
        if idle := sorted(self.swing - powered):
            self.builder.notes.append(
                f"Not a slack, for want of a generator in service: swing bus {listing(idle)}."
            )
        for record in self._records("induction machine"):
            if record.raw(0).isdigit():  # Other records continue the machine above.
                terminal = self._at(record, "I"), -record.number(13) / base
                self.builder.add_device("induction machine", [terminal], record.code(2, 1) == 1)

    def _add_hvdc(self) -> None:
        sections, base = self.raw.sections, self.raw.base_mva
        for head, rectifier, inverter in sections["two-terminal DC"]:
            mode, name = head.code(1, 0, 2), head.text(0)
            sent = abs(head.number(3)) * (head.number(4) / 1000 if mode == 2 else 1) / base
            ends = (self._at(rectifier, "D", name), -sent), (self._at(inverter, "D", name), sent)
            self.builder.add_device("HVDC link", ends, mode != 0)
        for head, *converters in sections["VSC"]:
            # The converter that holds the DC voltage takes up what the other one is set to feed.
            fed = sum(c.number(3) for c in converters if c.whole(1, 1) == 2) / base
            terminals = [
                (self._at(converter, "V", head.text(0)), fed if kind == 2 else -fed)
                for converter in converters
                if (kind := converter.code(1, 1, 2))
            ]
            self.builder.add_device("HVDC link", terminals, head.code(1, 1) == 1)
            self.builder.hvdc_terminals.update(
                converter.bus(0) for converter in converters if converter.raw(0)
            )
        for head, *rest in sections["multi-terminal DC"]:
            terminals = [(self._at(c, "N", head.text(0)), 0.0) for c in rest[: head.whole(1)]]
            self.builder.add_device("HVDC link", terminals, head.code(4, 0, 2) != 0)

    def _add_compensators(self) -> None:
        revision = self.raw.revision
        for record in self._records("FACTS"):
            positions = (1, 2) if record.whole(2, 0) else (1,)
            ends = [(self._at(record, "A", record.text(0), at), 0.0) for at in positions]
            self.builder.add_device("FACTS device", ends, record.code(3, 1, 8) != 0)
        for record in self._records("switched shunt"):
            mode = 2 if revision >= 35 else 1
            if record.whole(mode, 1) == _CONTINUOUS:
                bus = self._at(record, "S", None if revision >= 35 else "1")
                live = revision < 32 or record.code(mode + 2, 1) == 1
                self.builder.add_device("SVC", [(bus, 0.0)], live)
        for record in self._records("GNE"):
            ends = [(record.bus(3 + n), 0.0) for n in range(record.whole(2, 1))]
            self.builder.add_device("GNE device", ends)
            self.builder.warn_unread(f"the model of the GNE device '{record.text(0)}'")
