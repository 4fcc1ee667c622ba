"""The JSON form of a PowerModels.jl network."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import Bus, Grid, GridBuilder, bus_id
from pmu_cp.grid.transformers import idle_ratio, is_transformer
from pmu_cp.readers.text.decoding import blamed_on
from pmu_cp.readers.text.jsontext import read_json

_SLACK, _ISOLATED = 3, 4
_KNOWN = ("bus", "branch", "gen", "load", "storage", "dcline", "switch", "shunt")
_BUS_FIELD = re.compile(r"(\w+_)?bus|busac_i")


def read(path: Path) -> Grid:
    with blamed_on(path, "a PowerModels network"):
        data = read_json(path)
        if data.get("multinetwork") or "nw" in data:
            raise InputError(f"{path}: this holds several networks, under 'nw'. Save one alone.")
        if missing := [kind for kind in ("bus", "branch") if kind not in data]:
            raise InputError(f"{path}: there is no {listing(missing)} data. Save the whole case.")
        builder = GridBuilder(path.name)
        builder.base_mva = builder.default_rating = float(data.get("baseMVA") or math.nan)
        _add_network(builder, data)
        _add_injections(builder, data, 1 if data.get("per_unit", True) else data["baseMVA"])
        for kind, table in data.items():
            is_other = kind not in _KNOWN and not kind.startswith("ne_")  # Candidates for building.
            if is_other and isinstance(table, dict):
                items = [item for item in table.values() if isinstance(item, dict)]
                ends = [v for item in items for k, v in item.items() if _BUS_FIELD.fullmatch(k)]
                if ends:
                    builder.warn_unread(f"the '{kind}' data", at=map(bus_id, ends))
                    builder.hvdc_terminals.update(map(bus_id, ends) if kind == "convdc" else ())
        builder.require_equipment()
        return builder.build()


def _items(data: dict[str, Any], kind: str) -> Iterator[dict[str, Any]]:
    """In the order of their indices, which JSON written by Julia does not keep."""
    table = data.get(kind) or {}
    return (table[key] for key in sorted(table, key=lambda key: (len(key), key)))


def _add_network(builder: GridBuilder, data: dict[str, Any]) -> None:
    kvs = {}
    for item in _items(data, "bus"):
        bus, kind = bus_id(item.get("bus_i") or item["index"]), float(item["bus_type"])
        if item.get("source_id", [""])[0] == "transformer":  # A star point, from a PSS/E file.
            star = Bus(bus, True, injection=0.0, hidden=True, has_generator=False, has_load=False)
            builder.add_bus(star, kind != _ISOLATED)
            continue
        labels: dict[str, Any] = {
            key: bus_id(item[key]) for key in ("area", "zone", "owner") if item.get(key) is not None
        }
        name, kv = str(item.get("name") or "").strip(), item.get("base_kv")
        kvs[bus] = kv
        builder.add_passive_bus(
            bus, name, kv, slack=kind == _SLACK, in_service=kind != _ISOLATED, **labels
        )
    branches = list(_items(data, "branch"))
    ratios = [(item.get("tap") or 1) if item.get("transformer") else 0 for item in branches]
    plain = idle_ratio(ratios)
    for item, ratio in zip(branches, ratios):
        a, b = bus_id(item["f_bus"]), bus_id(item["t_bus"])
        x = item.get("br_x") and item["br_x"] * (item.get("tap") or 1)
        stated, shift = 0 if ratio == plain else ratio, bool(item.get("shift"))
        transformer = is_transformer(stated, shift, kvs.get(a), kvs.get(b), x)
        builder.add_line(a, b, None, x, float(item["br_status"]) != 0, transformer)
    for item in _items(data, "switch"):
        closed = float(item["state"]) != 0 and float(item["status"]) != 0
        builder.add_switch(bus_id(item["f_bus"]), bus_id(item["t_bus"]), closed)


def _add_injections(builder: GridBuilder, data: dict[str, Any], base: float) -> None:
    def power(item: dict[str, Any], field: str) -> float:
        return float(item.get(field) or 0) / base

    def size(item: dict[str, Any], field: str) -> float:
        return math.nan if item.get(field) is None else power(item, field) * builder.base_mva

    for item in _items(data, "load"):
        drawn = None if item.get("pd") == item.get("qd") == 0 else power(item, "pd")
        bus, live = bus_id(item["load_bus"]), float(item["status"]) != 0
        builder.add_load(bus, drawn, live, mw=size(item, "pd"))
    for item in _items(data, "gen"):
        bus, live = bus_id(item["gen_bus"]), float(item["gen_status"]) > 0
        rating, most = item.get("mbase"), size(item, "pmax")
        builder.add_generator(bus, power(item, "pg"), live, rating=rating, most_mw=most)
    for item in _items(data, "storage"):
        bus, live = bus_id(item["storage_bus"]), float(item["status"]) != 0
        fed, rating, most = (
            -power(item, "ps"),
            size(item, "thermal_rating"),
            size(item, "discharge_rating"),
        )
        builder.add_generator(bus, fed, live, "storage unit", rating=rating, most_mw=most)
    for item in _items(data, "dcline"):
        ends = [(bus_id(item[f"{end}_bus"]), -power(item, f"p{end}")) for end in "ft"]
        builder.add_device("HVDC link", ends, float(item["br_status"]) != 0)
