"""Buses and lines that are described by named values: table rows, graph nodes and graph edges."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from pmu_cp.errors import listing
from pmu_cp.grid import Bus, BusId, GridBuilder, bus_id
from pmu_cp.grid.transformers import changes_voltage
from pmu_cp.readers.tables.cells import flag_word, yes_or_no
from pmu_cp.readers.tables.headings import LABELS, squashed
from pmu_cp.readers.tables.numbers import DEGREES, KILOVOLTS, MEGAWATTS, PER_UNIT, Units

POWERS = ("load", "reactive_load", "generation", "reactive_generation")
SIZES = ("unit_mva", "generation_mva", "load_mw")
DESCRIPTIONS = (
    "name",
    "kv",
    "x",
    "y",
    "longitude",
    "latitude",
    "position",
    *LABELS,
    "substation_number",
    "has_generator",
    "has_load",
    "has_hvdc",
    *SIZES,
)
NUMBERS: dict[str, Units] = {
    "kv": KILOVOLTS,
    **dict.fromkeys(("longitude", "latitude"), DEGREES),
    **dict.fromkeys(("injection", "reactance", "tap"), PER_UNIT),
    **dict.fromkeys((*POWERS, *SIZES, "plant_mva"), MEGAWATTS),
    **{field: {} for field in ("x", "y", "parallel")},
}
"""The fields that hold a number, and the units that may follow it in a table."""
_SLACK_TYPES = ("3", "slack", "swing", "ref", "reference")
_ACTIVE_TYPES = (*_SLACK_TYPES, "2", "pv", "gen", "generator")
_SWITCH_TYPES = ("switch", "breaker", "circuitbreaker", "disconnector", "coupler", "buscoupler")
_TRANSFORMER = re.compile("transformer|trafo|xfmr|^(xfr|xf|tr|t)$|phaseshift")
MOST_PARALLEL = 100


class BadValue(Exception):
    """A value that cannot be used. The caller knows its place in the file."""


def flag(field: str, value: object) -> bool:
    if (answer := yes_or_no(value)) is None:
        shown = f"'{value}'" if flag_word(value) else "empty"
        raise BadValue(f"{field} is {shown}. Write 1 or 0")
    return answer


def add_bus(builder: GridBuilder, bus: BusId, values: Mapping[str, Any]) -> None:
    """`values` is keyed by the names in `headings.BUS_FIELDS`."""
    if not values:
        builder.add_bus(Bus(bus))
        return
    kind = squashed(bus_id(values["type"])) if "type" in values else ""
    slack = kind in _SLACK_TYPES or _optional_flag(values, "slack")
    if "zero_injection" in values:
        builder.knows_injections = True
        zero = _optional_flag(values, "zero_injection")
    elif can_derive_zero_injection(values):
        builder.knows_injections = True
        zero = has_no_power(values) and not lacks_a_power(values)
    else:
        zero = False
    known = description(values)
    for has, fields in (("has_load", POWERS[:2]), ("has_generator", POWERS[2:])):
        sizes = [_number(values, field) for field in fields if field in values]
        if any(sizes) or (fields[0] in values and None not in sizes):
            known.setdefault(has, any(sizes))
    if kind in _ACTIVE_TYPES:
        known["has_generator"] = True
    if known.get("position"):
        builder.add_coordinates(is_geographic(values))
    data = Bus(bus, zero, injection=_number(values, "injection"), slack=slack, **known)
    builder.add_bus(data, _in_service(values) and kind not in ("4", "isolated"))


def description(values: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a `Bus` that do not shape the network, as far as `values` has them."""
    data: dict[str, Any] = {}
    for field, value in values.items():
        if field not in DESCRIPTIONS or is_empty(value):
            continue
        if field in LABELS or field == "substation_number":
            data[field] = bus_id(value)
        elif field == "name":
            data[field] = str(bus_id(value))
        elif field == "kv":
            data[field] = _number(values, field) or None
        elif field in ("has_generator", "has_load", "has_hvdc"):
            data[field] = flag(field, value)
        elif field in SIZES:
            data[field] = _number(values, field)
        elif "position" not in data:
            data["position"] = _position(values)
    return data


def is_geographic(values: Mapping[str, Any]) -> bool:
    longitude, latitude = _number(values, "longitude"), _number(values, "latitude")
    if longitude is None or latitude is None:
        return False
    return abs(longitude) <= 360 and abs(latitude) <= 90


def has_no_power(values: Mapping[str, Any]) -> bool:
    kind = squashed(bus_id(values.get("type", "")))
    marks = ("slack", "has_load", "has_generator", "other_equipment")
    is_marked = kind in _ACTIVE_TYPES or any(_optional_flag(values, mark) for mark in marks)
    return not is_marked and not any(_number(values, field) for field in (*POWERS, "injection"))


def lacks_a_power(values: Mapping[str, Any]) -> bool:
    return any(field in values and _number(values, field) is None for field in POWERS)


def can_derive_zero_injection(fields: Mapping[str, Any]) -> bool:
    return "load" in fields and "generation" in fields


def add_line(builder: GridBuilder, a: BusId, b: BusId, values: Mapping[str, Any]) -> None:
    """`values` is keyed by the names in `headings.LINE_FIELDS`."""
    if not values:
        builder.add_line(a, b, transformer=_is_transformer(builder, (a, b), "", values))
        return
    kind, live = squashed(values.get("type", "")), _in_service(values)
    transformer = _is_transformer(builder, (a, b), kind, values)
    if kind in _SWITCH_TYPES:
        builder.add_switch(a, b, live)
    elif kind in ("dc", "dcline", "dclink") or kind.startswith("hvdc"):
        builder.add_device("HVDC link", [(a, 0), (b, 0)], live)
    else:
        circuit = None if is_empty(values.get("circuit")) else bus_id(values["circuit"])
        x, count = _number(values, "reactance"), _number(values, "parallel")
        if count is not None and count not in range(1, MOST_PARALLEL + 1):
            raise BadValue(f"{count:g} parallel circuits. Write a whole number from 1 to 100")
        for copy in range(int(count or 1)):
            reactance = x and x * (_number(values, "tap") or 1)
            builder.add_line(a, b, None if copy else circuit, reactance, live, transformer)


def _is_transformer(
    builder: GridBuilder, ends: tuple[BusId, BusId], kind: str, values: Mapping[str, Any]
) -> bool:
    if "transformer" in values:
        found = _optional_flag(values, "transformer")
    elif _TRANSFORMER.search(kind) or _number(values, "tap") not in (None, 0, 1):
        found = True
    else:
        a, b = builder.buses.get(ends[0]), builder.buses.get(ends[1])
        found = bool(a and b and changes_voltage(a.kv, b.kv, _number(values, "reactance")))
    builder.knows_transformers |= found or "transformer" in values
    return found


def warn_of_contradictions(builder: GridBuilder, buses: Iterable[Bus]) -> None:
    if odd := [bus.id for bus in buses if bus.zero_injection and (bus.injection or bus.slack)]:
        builder.warnings.append(
            f"{builder.name}: taken as zero-injection, as marked, though they have an injection "
            f"or are the slack: {listing(odd)}."
        )


def is_empty(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and math.isnan(value))


def _optional_flag(values: Mapping[str, Any], field: str) -> bool:
    return not is_empty(values.get(field)) and flag(field, values[field])


def _in_service(values: Mapping[str, Any]) -> bool:
    if _optional_flag(values, "out"):
        return False
    return "status" not in values or flag("the status", values["status"])


def _number(values: Mapping[str, Any], field: str) -> float | None:
    if field not in values or is_empty(value := values[field]):
        return None
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.inf
    if math.isinf(number):
        raise BadValue(f"{field} is '{value}'. Write a number such as 1.5")
    return None if math.isnan(number) else number


def _position(values: Mapping[str, Any]) -> tuple[float, float] | None:
    pair: Any = values.get("position")
    if not is_empty(values.get("longitude")) or not is_empty(values.get("latitude")):
        values = {
            "x": values.get("longitude", values.get("x")),
            "y": values.get("latitude", values.get("y")),
        }
    elif not is_empty(pair):
        try:
            parts = re.findall(r"[^\s,;()\[\]!]+", pair) if isinstance(pair, str) else [*pair]
            values = {"x": parts[0], "y": parts[1]}
        except (TypeError, IndexError):
            raise BadValue(f"the position is '{pair}'. Write two numbers, x and y") from None
    x, y = _number(values, "x"), _number(values, "y")
    return None if x is None or y is None else (x, y)
