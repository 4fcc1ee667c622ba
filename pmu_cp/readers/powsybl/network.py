"""A network that pypowsybl has loaded, as a grid. XIIDM and CGMES files come this way."""

import io
import logging
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from pmu_cp.errors import InputError, counted, require_extra
from pmu_cp.grid import BusId, GridBuilder, bus_id
from pmu_cp.grid.builder import station_fields, station_labels

_OLDEST = [1, 12]
_BASE_MVA = 100.0
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
STAND_IN = "pmucp-stand-in-"
"""Starts the id of a load that only marks the place of other equipment."""
_DEVICES = {
    "batteries": "storage unit",
    "static_var_compensators": "SVC",
    "vsc_converter_stations": "HVDC terminal",
    "lcc_converter_stations": "HVDC terminal",
    "voltage_source_converters": "HVDC terminal",
}


def require_pypowsybl(path: Path, kind: str) -> None:
    require_extra("pypowsybl", "pypowsybl", f"{path}: reading {kind}")
    installed = version("pypowsybl")
    if [int(number) for number in installed.split(".")[:2]] < _OLDEST:
        raise InputError(
            f"{path}: pypowsybl {installed} is too old to read {kind}. "
            "Run: pip install --upgrade pypowsybl"
        )


def library() -> Any:
    # On import, pypowsybl logs that solvers which are not needed here are absent.
    previous = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        return import_module("pypowsybl.network")
    finally:
        logging.disable(previous)


def load(files: dict[str, str], parameters: dict[str, str]) -> Any:
    """Hand over checked text only, so that pypowsybl opens no file of the user's."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text if name.endswith(".jiidm") else _DECLARATION + text)
    packed.seek(0)
    return library().load_from_binary_buffers([packed], parameters)


class Stations(NamedTuple):
    """The substations as a file has them. pypowsybl unites those that a transformer joins."""

    names: Mapping[str, str]
    of_level: Mapping[str, str]


class Elements:
    """Adds a network's buses, as its switches join and part them, and all that is connected."""

    def __init__(self, builder: GridBuilder, network: Any, located: Any) -> None:
        """`located` is the same network, with the positions of its substations."""
        self.builder = builder
        self.network = network
        self.places = located.get_extensions("substationPosition").to_dict("index")
        self.levels = dict(self._rows("voltage_levels"))
        self.views = {key: row["bus_id"] for key, row in self._rows("bus_breaker_view_buses")}
        self.stand_ins: dict[str, BusId | None] = {}
        self.ids: dict[str, BusId] = {}
        """The user's id for each bus of pypowsybl's merged view."""
        self.parts: dict[BusId, str] = {}
        """For each of the user's ids, its bus in the view that keeps the couplers."""
        self.in_level: dict[str, BusId] = {}
        """A bus of each voltage level that has one."""
        self.injecting: set[str] = set()
        """The buses of that view at which a load or a generator injects."""

    def add_all(self, every_load_counts: bool = False, own: Stations | None = None) -> None:
        self._add_buses(own or Stations({}, {}))
        self._add_branches()
        self._add_boundary_lines()
        self._add_injections(every_load_counts)
        self._mark_passive_parts()

    def buses_at(self, places: set[str]) -> list[BusId]:
        """The buses that have one of these ids, or are in a voltage level that has."""
        rows = self._rows("bus_breaker_view_buses")
        keys = (row["bus_id"] for key, row in rows if {key, row["voltage_level_id"]} & places)
        return [self.ids[key] for key in keys if key in self.ids]

    def _rows(self, table: str) -> Iterator[tuple[str, dict[str, Any]]]:
        frame = getattr(self.network, f"get_{table}")(all_attributes=True)
        return zip(frame.index, frame.to_dict("records"))

    def _end(self, row: dict[str, Any], side: object = "") -> BusId | None:
        return self.ids.get(row[f"bus{side}_id"]) if row[f"connected{side}"] else None

    def _place(self, row: dict[str, Any]) -> BusId:
        """Where an injection is, or would be if it were connected; '' if that is no bus."""
        key = row["bus_id"] or self.views.get(row["bus_breaker_bus_id"], "")
        return self.ids.get(key, "")

    def _near(self, row: dict[str, Any], side: str = "") -> BusId:
        """The bus of an element, or else one of its voltage level, from which it is cut off."""
        key = row[f"bus{side}_id"] or self.views.get(row.get(f"bus_breaker_bus{side}_id", ""), "")
        return self.ids.get(key, self.in_level.get(row["voltage_level_id"], ""))

    def _kv(self, row: dict[str, Any], side: object = "") -> float:
        return float(self.levels[row[f"voltage_level{side}_id"]]["nominal_v"])

    def _add_buses(self, own_stations: Stations) -> None:
        """A bus takes the ids of its busbar sections, or of the buses that the file lists."""
        listed = (
            (key, row)
            for key, row in self._rows("bus_breaker_view_buses")
            if self.levels[row["voltage_level_id"]]["topology_kind"] == "BUS_BREAKER"
        )
        parts: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for key, row in (*self._rows("busbar_sections"), *listed):
            parts[row["bus_id"]].append((key, row["name"]))
            self.parts[bus_id(key)] = row.get("bus_breaker_bus_id", key)
        slacks = set(self.network.get_extensions("slackTerminal")["bus_id"])
        stations = dict(self._rows("substations"))
        names = {key: row["name"] for key, row in stations.items()}
        labels = station_labels({**own_stations.names, **names})
        areas = self._areas()
        self.builder.add_coordinates(geographic=True)
        for key, row in self._rows("buses"):
            level = self.levels[row["voltage_level_id"]]
            (own, name), *others = parts.pop(key, None) or [(key, "")]
            place = self.places.get(level["substation_id"])
            station = stations.get(level["substation_id"], {})
            home = own_stations.of_level.get(row["voltage_level_id"], level["substation_id"])
            self.ids[key] = bus_id(own)
            self.in_level.setdefault(row["voltage_level_id"], bus_id(own))
            self.builder.add_passive_bus(
                bus_id(own),
                name or level["name"],
                level["nominal_v"],
                (place["longitude"], place["latitude"]) if place else None,
                slack=key in slacks,
                area=areas.get(row["voltage_level_id"]),
                zone=station.get("country") or None,
                owner=station.get("TSO") or None,
                aliases=tuple(bus_id(other) for other, _ in others),
                **station_fields(labels.get(home), home),
            )
        self.builder.leave_out("bus", sum(map(len, parts.values())))
        switches = [row["open"] for _, row in self._rows("switches")]
        self.builder.leave_out("switch", sum(switches))
        if closed := switches.count(False):
            self.builder.notes.append(f"Buses are as {counted(closed, 'closed switch')} join them.")

    def _areas(self) -> dict[str, BusId]:
        """The area of each voltage level that is in one."""
        labels = station_labels({key: row["name"] for key, row in self._rows("areas")})
        members = self._rows("areas_voltage_levels")
        return {row["voltage_level_id"]: labels[key] for key, row in reversed(list(members))}

    def _add_line(
        self, a: BusId | None, b: BusId | None, reactance: float, transformer: bool = False
    ) -> None:
        if a is None or b is None:
            self.builder.leave_out("line")
        else:
            self.builder.add_line(a, b, None, reactance, transformer=transformer)

    def _add_branches(self) -> None:
        for _, row in self._rows("lines"):
            x = row["x"] * _BASE_MVA / (self._kv(row, 1) * self._kv(row, 2))
            self._add_line(self._end(row, 1), self._end(row, 2), x)
        for _, row in self._rows("2_windings_transformers"):
            x = row["x_at_current_tap"] * _BASE_MVA / (self._kv(row, 1) * self._kv(row, 2))
            self._add_line(self._end(row, 1), self._end(row, 2), x / row["rho"], transformer=True)
        for key, row in self._rows("3_windings_transformers"):
            base = _BASE_MVA / row["rated_u0"]
            windings = [
                (bus, row[f"x{n}_at_current_tap"] * base / (self._kv(row, n) * row[f"rho{n}"]))
                for n in (1, 2, 3)
                if (bus := self._end(row, n)) is not None
            ]
            self.builder.add_three_winding(key, windings)

    def _add_boundary_lines(self) -> None:
        """Two halves that meet at a border point are one line; a lone half is an injection."""
        ties: dict[str, list[dict[str, Any]]] = defaultdict(list)
        renamed = hasattr(self.network, "get_boundary_lines")
        for _, row in self._rows("boundary_lines" if renamed else "dangling_lines"):
            if row["tie_line_id"]:
                ties[row["tie_line_id"]].append(row)
            else:
                self._add_device("boundary line", [self._end(row)], -row["p0"])
        for first, second in ties.values():
            x = (first["x"] + second["x"]) * _BASE_MVA / (self._kv(first) * self._kv(second))
            self._add_line(self._end(first), self._end(second), x)

    def _add_device(self, noun: str, ends: list[BusId | None], megawatts: float) -> None:
        terminals = [(bus, megawatts / _BASE_MVA) for bus in ends if bus is not None]
        self.builder.add_device(noun, terminals, bool(terminals))

    def _add_injections(self, every_load_counts: bool) -> None:
        for key, row in self._rows("loads"):
            if key.startswith(STAND_IN):
                self.stand_ins[key] = self._end(row)
                continue
            draws = every_load_counts or row["p0"] or row["q0"]  # NaN, for no value, counts too.
            drawn = row["p0"] / _BASE_MVA if draws else None
            self.builder.add_load(self._place(row), drawn, self._end(row) is not None)
            self.injecting.update([row["bus_breaker_bus_id"]] if draws and row["connected"] else ())
        for _, row in self._rows("generators"):
            self.builder.add_generator(
                self._place(row),
                row["target_p"] / _BASE_MVA,
                self._end(row) is not None,
                rating=row["rated_s"],
                most_mw=row["max_p"],
                sized_at=self._near(row),
            )
            self.injecting.update([row["bus_breaker_bus_id"]] if row["connected"] else ())
        sent = {}
        for _, row in self._rows("hvdc_lines"):
            forward = row["converters_mode"].startswith("SIDE_1_RECTIFIER")
            sent[row["converter_station1_id"]] = row["target_p"] * (-1 if forward else 1)
            sent[row["converter_station2_id"]] = -sent[row["converter_station1_id"]]
        for table, noun in _DEVICES.items():
            for key, row in self._rows(table) if hasattr(self.network, f"get_{table}") else ():
                sides = [""] if "bus_id" in row else ["1", "2"]
                power = row["target_p"] if table == "batteries" else sent.get(key, 0.0)
                self._add_device(noun, [self._end(row, side) for side in sides], power)
                if noun.startswith("HVDC"):
                    self.builder.hvdc_terminals.add(self._near(row, sides[0]))

    def _mark_passive_parts(self) -> None:
        """Only where each injection of a bus is known to be at one of the user's ids."""
        unplaced = self.injecting.difference(self.parts.values())
        unsure = {self.ids.get(self.views.get(key, "")) for key in unplaced}
        unsure.update(self.stand_ins.values())
        for bus in [bus for bus in self.builder.buses.values() if bus.aliases]:
            if bus.id not in unsure and not bus.has_device:
                ids = (bus.id, *bus.aliases)
                passive = tuple(part for part in ids if self.parts[part] not in self.injecting)
                self.builder.describe(bus.id, passive_parts=passive)
