"""A PyPSA network as a grid, from a folder of CSV files or from a netCDF file."""

import math
import re
from pathlib import Path
from typing import Any

from pmu_cp.errors import counted, listing
from pmu_cp.grid import BusId, Grid, GridBuilder, bus_id
from pmu_cp.readers.pypsa.store import BUS_COLUMN, Component, Store

_BASE_MVA = 100.0
_LONGITUDE_AND_LATITUDE = 4326
_SOURCES = {"generators": "generator", "storage_units": "storage unit", "stores": "storage unit"}
_READ = ("buses", "lines", "transformers", "links", "processes", "loads", *_SOURCES)
_PASSIVE = ("shunt_impedances", "global_constraints", "sub_networks")
_HVDC = re.compile(r"^(|AC|B2B)$|DC\b|converter", re.IGNORECASE)
"""The carriers of the links between two electrical buses that are HVDC."""
_LABELS = {
    "substation": ("substation", "station_id"),
    "area": ("area",),
    "zone": ("zone", "country"),
    "owner": ("owner",),
}


def read(path: Path) -> Grid:
    if path.is_dir():
        from pmu_cp.readers.pypsa.folder import Folder

        return _Network(GridBuilder(path.resolve().name), Folder(path)).build()
    from pmu_cp.readers.pypsa.netcdf import opened

    with opened(path) as store:
        return _Network(GridBuilder(path.name), store).build()


def warn_of_direct_current(builder: GridBuilder, buses: list[BusId]) -> None:
    if buses:
        builder.warnings.append(
            f"{builder.name}: DC buses and their lines are kept, and observed like AC ones: "
            f"{listing(buses)}. To spare them, list the others in must_observe."
        )


def is_junction(bus: BusId) -> bool:
    """PyPSA-Eur names so the points where lines of OpenStreetMap meet outside any substation."""
    return str(bus).startswith("virtual_")


class _Network:
    def __init__(self, builder: GridBuilder, store: Store) -> None:
        self.builder = builder
        self.store = store

    def build(self) -> Grid:
        builder, store = self.builder, self.store
        lines = list(store.components("lines", "bus0", "bus1"))
        transformers = list(store.components("transformers", "bus0", "bus1"))
        self._add_buses({c[end] for c in (*lines, *transformers) for end in ("bus0", "bus1")})
        for line in lines:
            kv = builder.buses[line["bus0"]].kv if line["bus0"] in builder.buses else None
            typed = bool(line.get("type"))  # Then x comes from a catalogue that is not in the file.
            x = line["x"] * _BASE_MVA / kv / kv if line.get("x") and kv and not typed else None
            line["active"] &= not typed or line.get("num_parallel", 1) > 0
            builder.add_line(line["bus0"], line["bus1"], None, x, line["active"])
        for item in transformers:
            known = item.get("x") and item.get("s_nom") and not item.get("type")
            x = item["x"] * _BASE_MVA / item["s_nom"] * item.get("tap_ratio", 1) if known else None
            builder.add_transformer(item["bus0"], item["bus1"], None, x, item["active"])
        self._warn_of_future_lines([c for c in (*lines, *transformers) if c["active"]])
        self._add_loads()
        self._add_sources()
        for table in store.tables_with_buses():
            if table not in (*_READ, *_PASSIVE):
                items = store.components(table)
                ends = [item[key] for item in items for key in item if BUS_COLUMN.fullmatch(key)]
                builder.warn_unread(store.title(table), ends)
        builder.require_equipment()
        return builder.build()

    def _add_buses(self, wired: set[object]) -> None:
        direct, others = [], []
        srid = self.store.setting("srid") or _LONGITUDE_AND_LATITUDE
        self.builder.add_coordinates(bus_id(srid) == _LONGITUDE_AND_LATITUDE)
        for bus in self.store.components("buses"):
            name, carrier = bus["name"], bus.get("carrier", "AC")
            if carrier not in ("AC", "DC") and name not in wired:
                self.builder.dead_buses.add(name)
                others.append(carrier)
                continue
            direct += [name] if carrier == "DC" else []
            position = (bus.get("x", 0.0), bus.get("y", 0.0))
            labels: dict[str, Any] = {
                field: bus_id(bus[key])
                for field, keys in _LABELS.items()
                for key in reversed(keys)
                if key in bus
            }
            labels |= {"junction": True, "substation": None} if is_junction(name) else {}
            self.builder.add_passive_bus(
                name, None, bus.get("v_nom", 1.0), position if any(position) else None, **labels
            )
        if others:
            self.builder.notes.append(
                f"Left out {counted(len(others), 'bus')} of other carriers: "
                f"{listing(dict.fromkeys(others))}."
            )
        warn_of_direct_current(self.builder, direct)

    def _warn_of_future_lines(self, lines: list[Component]) -> None:
        unbuilt = {line["name"]: None for line in lines if _is_set(line.get("under_construction"))}
        if str(self.store.setting("_multi_invest")).lower() in ("1", "true"):
            dated = (
                c for c in lines if c.get("build_year") or c.get("lifetime", math.inf) != math.inf
            )
            unbuilt |= dict.fromkeys(line["name"] for line in dated)
        if unbuilt:
            self.builder.warnings.append(
                f"{self.builder.name}: read as in service, though under construction or with a "
                f"build year or lifetime: {listing(unbuilt, 10)}. To leave one out, set its "
                "'active' to False."
            )

    def _add_loads(self) -> None:
        active, reactive = (self.store.series("loads", name) for name in ("p_set", "q_set"))
        loads = []
        for load in self.store.components("loads", "bus"):
            p = active.get(load["name"], [load.get("p_set", 0.0)])
            q = reactive.get(load["name"], [load.get("q_set", 0.0)])
            loads.append((load, p[0] / _BASE_MVA if any(p) or any(q) else None))
            load["peak"] = max((mw for mw in p if not math.isnan(mw)), default=math.nan)
        if (
            loads
            and not active
            and not any(drawn is not None or "p_set" in c for c, drawn in loads)
        ):
            self.builder.warnings.append(
                f"{self.builder.name}: no load has a p_set, so each counts as an injection of "
                "unknown size. Is the time series missing?"
            )
            loads = [(load | {"peak": math.nan}, 0.0) for load, _ in loads]
        for load, drawn in loads:
            self.builder.add_load(load["bus"], drawn, load["active"], mw=load["peak"])

    def _add_sources(self) -> None:
        builder, store = self.builder, self.store
        for name, noun in _SOURCES.items():
            series = store.series(name, "p_set") | store.series(name, "p")
            for item in store.components(name, "bus"):
                power = series.get(item["name"], [item.get("p_set", 0.0)])[0] / _BASE_MVA
                slack = item.get("control") == "Slack"
                # A store has no power of its own, and a unit that may be built has none yet.
                may_be_zero = name == "stores" or _is_set(item.get("p_nom_extendable"))
                most = item.get("p_nom") or (0.0 if may_be_zero else item.get("p_nom"))
                builder.add_generator(
                    item["bus"], power, item["active"], noun, slack=slack, most_mw=most
                )
        for name in ("links", "processes"):
            series = store.series(name, "p_set") | store.series(name, "p0")
            for link in store.components(name, "bus0", "bus1"):
                sent = series.get(link["name"], [link.get("p_set", 0.0)])[0] / _BASE_MVA
                flows = {"bus0": -sent, "bus1": sent}
                ends = [(link[k], flows.get(k, 0.0)) for k in link if BUS_COLUMN.fullmatch(k)]
                builder.add_device("link", ends, link["active"])
                is_electrical = all(bus in builder.buses for bus, _ in ends)
                if is_electrical and _HVDC.search(str(link.get("carrier", ""))):
                    builder.hvdc_terminals.update(bus for bus, _ in ends)


def _is_set(flag: object) -> bool:
    return str(flag).lower() in ("true", "t", "1", "1.0")
