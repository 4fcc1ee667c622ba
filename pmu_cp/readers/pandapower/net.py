"""The tables of a pandapower net, as a grid with the topology that its load flow would have."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from pmu_cp.errors import listing
from pmu_cp.grid import BusId, Grid, GridBuilder, bus_id
from pmu_cp.grid.builder import star_reactances
from pmu_cp.grid.sizes import stated_size
from pmu_cp.readers.tables.headings import LABELS

Row = dict[str, Any]
Rows = dict[BusId, Row]

# For each table: what its elements are called, and the sign of the power that they feed in.
_SOURCES = {
    "gen": ("generator", 1),
    "sgen": ("generator", 1),
    "asymmetric_sgen": ("generator", 1),
    "ext_grid": ("external grid", 1),
    "storage": ("storage unit", -1),
    "motor": ("motor", -1),
    "ward": ("ward", -1),
    "xward": ("ward", -1),
}
_DEVICES = {
    "dcline": "HVDC link",
    "svc": "SVC",
    "ssc": "STATCOM",
    "tcsc": "FACTS device",
    **dict.fromkeys(("vsc", "b2b_vsc", "bi_vsc", "vsc_stacked", "vsc_bipolar"), "HVDC terminal"),
}
_LOADS = ("load", "asymmetric_load")
_OTHERS = ("bus", "switch", "line", "trafo", "trafo3w", "impedance", "shunt", "measurement")
READ = (*_SOURCES, *_DEVICES, *_LOADS, *_OTHERS, "controller", "bus_geodata")
BUS_COLUMN = re.compile(r"(\w+_)?bus\d?")
_SWITCH_X_SHARE = 5**-0.5
"""pandapower's load flow gives a switch with an impedance twice as much resistance as reactance."""
_ACTIVE_POWERS = ("p_mw", "p_a_mw", "p_b_mw", "p_c_mw", "ps_mw", "pz_mw", "pn_mech_mw")
_SET_POINT = re.compile(r"[pq](_[abc])?_(mw|mvar)")
_POWER = re.compile(r"(min_|max_)?[pq](_[abc])?_(mw|mvar)")


def _flag(row: Row, column: str) -> bool:
    if row[column] not in (True, False):
        raise ValueError(f"{column} is {row[column]!r} for '{row.get('name')}'")
    return bool(row[column])


def _number(row: Row, column: str, default: float = math.nan) -> float:
    return default if row.get(column) is None else float(row[column])


def _over(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.nan


def _sizes(table: str, row: Row) -> Row:
    """An external grid is no generating unit, unless its limit shows that it stands for one."""
    # Generation is negative for storage, and for all sources before version 2.
    limits = [abs(_number(row, column)) for column in ("max_p_mw", "min_p_mw")]
    most = limits[0] if table != "storage" and _number(row, "max_p_mw") > 0 else limits[1]
    if table == "ext_grid":
        return {"most_mw": stated_size(most) or 0.0}
    return {"rating": _number(row, "sn_mva"), "most_mw": limits[0] if math.isnan(most) else most}


class Net:
    def __init__(self, name: str, tables: dict[str, Rows], base: float, profiles: bool) -> None:
        if missing := [table for table in ("bus", "line") if table not in tables]:
            raise ValueError(f"there is no table {listing(missing)}")
        if not 0 < base < math.inf:
            raise ValueError(f"sn_mva is {base}")
        self.builder = GridBuilder(name)
        self.builder.base_mva = base
        self.tables = tables
        self.base = base
        self.varies = profiles or bool(tables.get("controller"))
        self.kv: dict[BusId, float] = {}
        self.bundles: list[str] = []
        self.impedant: list[Row] = []
        """The bus switches that have an impedance, and so are branches."""
        self.open: dict[tuple[str, BusId], set[BusId]] = {}
        """The buses at which an element's switches are open."""

    def build(self) -> Grid:
        self._add_buses()
        self._add_switches()
        self._add_lines()
        self._add_transformers()
        for row in self.impedant:
            a, b = bus_id(row["bus"]), bus_id(row["element"])
            x = _over(row["z_ohm"] * _SWITCH_X_SHARE * self.base, self.kv.get(a, 0) ** 2)
            self.builder.add_line(a, b, None, x, _flag(row, "closed"))
            self.builder.put_together((a, b))
        self._add_injections()
        self.builder.require_equipment()
        for name, rows in self.tables.items():
            ends = [
                bus_id(bus)
                for row in (() if name in READ else rows.values())
                for column, bus in row.items()
                if BUS_COLUMN.fullmatch(str(column)) and row.get("in_service", True)
            ]
            if ends:
                self.builder.warn_unread(f"the table '{name}'", ends)
        if self.bundles:
            self.builder.notes.append(
                "One line each, as their 'parallel' systems are switched together: "
                f"{listing(self.bundles)}."
            )
        if self.tables.get("measurement"):
            self.builder.notes.append(
                "The net's measurements are not used. List existing meters under 'measurements'."
            )
        return self.builder.build()

    def _rows(self, table: str) -> Iterator[tuple[BusId, Row]]:
        return iter(self.tables.get(table, {}).items())

    def _add_buses(self) -> None:
        for bus, row in self._rows("bus"):
            self.kv[bus] = _number(row, "vn_kv")
            name = None if row.get("name") is None else str(row["name"])
            live = _flag(row, "in_service")
            labels: Row = {
                key: bus_id(row[key]) for key in LABELS if row.get(key) not in (None, "")
            }
            self.builder.add_passive_bus(
                bus, name, self.kv[bus], self._position(bus), in_service=live, **labels
            )

    def _position(self, bus: BusId) -> tuple[float, float] | None:
        if old := self.tables.get("bus_geodata", {}).get(bus):
            return _number(old, "x"), _number(old, "y")
        try:
            geo = self.tables["bus"][bus]["geo"]
            x, y, *_ = (json.loads(geo) if isinstance(geo, str) else geo)["coordinates"]
            return float(x), float(y)
        except (KeyError, TypeError, ValueError):
            return None

    def _add_switches(self) -> None:
        for _, row in self._rows("switch"):
            bus, element, kind = bus_id(row["bus"]), bus_id(row["element"]), row["et"]
            if kind == "b" and _number(row, "z_ohm", 0) > 0:
                self.impedant.append(row)
            elif kind == "b":
                self.builder.add_switch(bus, element, _flag(row, "closed"))
            elif kind not in ("l", "t", "t3"):
                raise ValueError(f"a switch has the element type {kind!r}")
            elif not _flag(row, "closed"):
                self.open.setdefault((kind, element), set()).add(bus)

    def _add_circuits(self, kind: str, key: BusId, row: Row, ends: list[BusId], x: float) -> None:
        live = _flag(row, "in_service") and (kind, key) not in self.open
        count = _number(row, "parallel", 1)
        self.bundles += [f"{ends[0]}-{ends[1]}"] if live and count > 1 else []
        add = self.builder.add_transformer if kind == "t" else self.builder.add_line
        add(ends[0], ends[1], None, _over(x, count), live)

    def _add_lines(self) -> None:
        for key, row in self._rows("line"):
            ends = [bus_id(row["from_bus"]), bus_id(row["to_bus"])]
            ohms = _number(row, "x_ohm_per_km") * _number(row, "length_km")
            x = _over(ohms * self.base, self.kv.get(ends[0], 0) ** 2)
            self._add_circuits("l", key, row, ends, x)
        for key, row in self._rows("impedance"):
            ends = [bus_id(row["from_bus"]), bus_id(row["to_bus"])]
            x = _over(_number(row, "xft_pu") * self.base, _number(row, "sn_mva"))
            self._add_circuits("i", key, row, ends, x)

    def _add_transformers(self) -> None:
        for key, row in self._rows("trafo"):
            x = self._leakage(row, "", _number(row, "sn_mva"))
            x *= self._ratio(row, "hv") * self._ratio(row, "lv")
            self._add_circuits("t", key, row, [bus_id(row["hv_bus"]), bus_id(row["lv_bus"])], x)
        for key, row in self._rows("trafo3w"):
            sides = ("hv", "mv", "lv")
            rating = [_number(row, f"sn_{side}_mva") for side in sides]
            # vk_hv is measured between hv and mv, vk_mv between mv and lv, vk_lv between lv and hv.
            star = star_reactances(
                *(
                    self._leakage(row, f"{side}_", min(rating[n], rating[(n + 1) % 3]))
                    for n, side in enumerate(sides)
                )
            )
            windings = [
                (bus, x * self._ratio(row, side))
                for side, x in zip(sides, star)
                if (bus := bus_id(row[f"{side}_bus"])) not in self.open.get(("t3", key), ())
            ]
            ends = [bus_id(row[f"{side}_bus"]) for side in sides]
            self.builder.add_three_winding(key, windings if _flag(row, "in_service") else [], ends)

    def _leakage(self, row: Row, side: str, rating: float) -> float:
        z, r = _number(row, f"vk_{side}percent"), _number(row, f"vkr_{side}percent", 0)
        return _over(math.copysign(math.sqrt(abs(z * z - r * r)), z) / 100 * self.base, rating)

    def _ratio(self, row: Row, side: str) -> float:
        """A winding's voltage at its tap, over that of its bus."""
        ratio = _over(_number(row, f"vn_{side}_kv"), self.kv.get(bus_id(row[f"{side}_bus"]), 0))
        if row.get("tap_side") != side or row.get("tap_changer_type", "Ratio") in (None, "Ideal"):
            return ratio
        steps = _number(row, "tap_pos") - _number(row, "tap_neutral")
        change = steps * _number(row, "tap_step_percent") / 100
        return ratio if math.isnan(change) else ratio * (1 + change)

    def _power(self, row: Row) -> float:
        power = sum(_number(row, column, 0) for column in _ACTIVE_POWERS)
        return _over(power * _number(row, "scaling", 1), self.base)

    def _add_injections(self) -> None:
        builder = self.builder
        for _, row in (pair for table in _LOADS for pair in self._rows(table)):
            # A load of 0 may still be driven by a time series or a controller.
            powers = (value for column, value in row.items() if _POWER.fullmatch(column))
            stated = (row[column] for column in row if _SET_POINT.fullmatch(column))
            is_idle = {*stated} == {0} and not self.varies and not any(powers)
            drawn = None if is_idle else self._power(row)
            mw = math.nan if all(row.get(column) is None for column in _ACTIVE_POWERS) else None
            builder.add_load(bus_id(row["bus"]), drawn, _flag(row, "in_service"), mw=mw)
        for table, (noun, sign) in _SOURCES.items():
            for _, row in self._rows(table):
                bus, live = bus_id(row["bus"]), _flag(row, "in_service")
                if noun in ("motor", "ward"):
                    builder.add_load(bus, self._power(row), live, noun)
                else:
                    slack = table == "ext_grid" or bool(row.get("slack"))
                    power, sizes = sign * self._power(row), _sizes(table, row)
                    builder.add_generator(bus, power, live, noun, slack=slack, **sizes)
        for table, noun in _DEVICES.items():
            for _, row in self._rows(table):
                ends = {"bus": 0} if "bus" in row else {"from_bus": -1, "to_bus": 1}
                terminals = [
                    (bus_id(row[end]), sign * self._power(row)) for end, sign in ends.items()
                ]
                builder.add_device(noun, terminals, _flag(row, "in_service"))
