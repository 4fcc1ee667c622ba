"""Which buses meet a condition such as {kv: {min: 230}, area: 3}."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from difflib import get_close_matches

from pmu_cp.errors import counted, listing
from pmu_cp.grid import BusId
from pmu_cp.grid.sizes import size_at
from pmu_cp.problem.atlas import Atlas
from pmu_cp.readers.tables.spelling import folded
from pmu_cp.scenario.selections import SIZES, Condition, Range

_LABELS = ("area", "zone", "owner", "substation", "name")


class NoMatch(Exception):
    """The message says what the grid has instead."""


def matching(
    atlas: Atlas, condition: Condition, warn: Callable[[str], object], among: Collection[int]
) -> set[int]:
    """`except`, `ends_of` and the keys of lines are left to the caller, who gives the buses that
    they leave as `among`.
    """
    chosen = set(among)
    there_are = []
    for attribute in ("kv", *_LABELS, "has", *SIZES):
        if (wanted := getattr(condition, attribute)) is None:
            continue
        values: Mapping[int, BusId | float]
        if attribute in SIZES:
            values = _sizes(atlas, attribute, chosen)
        else:
            values = known_values(atlas, f"has_{wanted}" if attribute == "has" else attribute)
        # Only junctions are in no substation, and a bus with no unit has no size.
        if attribute not in ("substation", *SIZES) and (unknown := len(chosen - values.keys())):
            noun = f"{wanted} data" if attribute == "has" else attribute
            warn(f"the selection leaves out {counted(unknown, 'bus')} with no {noun}.")
        if attribute == "substation":
            wanted = [_present_name(atlas, name) for name in wanted]
        accepted = {True} if attribute == "has" else _accepted(attribute, wanted, values.values())
        left = {value for bus, value in values.items() if bus in chosen}
        if attribute in SIZES:
            there_are.append(f"{attribute} is {span(map(float, left))}")
        elif attribute != "has":
            there_are.append(f"{attribute} is {_shown(left)}")
        chosen = {bus for bus in chosen if values.get(bus) in accepted}
        if not chosen:
            listed = ", and among the buses that match, ".join(there_are)
            raise NoMatch(
                f"no bus of {atlas.grid.name} meets this condition. "
                f"{f'Its {listed}. ' if listed else ''}Change the condition."
            )
    return chosen


def span(sizes: Iterable[float]) -> str:
    """'20 to 1,500'."""
    found = sorted(set(sizes))
    return " to ".join(f"{size:,.6g}" for size in sorted({*found[:1], *found[-1:]})) or "absent"


def _sizes(atlas: Atlas, attribute: str, chosen: set[int]) -> Mapping[int, BusId | float]:
    """By bus. One that has no generating unit has no unit or plant size, not a size of 0."""
    grid, field = atlas.grid, "generation_mva" if attribute == "plant_mva" else attribute
    groups: Iterable[list[int]] = ([bus] for bus in chosen)
    if attribute == "plant_mva":
        groups = (group for group in atlas.substations.buses if not chosen.isdisjoint(group))
    sizes: dict[int, float] = {}
    unknown = []
    for group in groups:
        parts = [size_at(grid.buses[bus], field) for bus in group]
        unknown += [bus for bus, size in zip(group, parts) if size is None]
        total = sum(filter(None, parts))
        if total or attribute == "load_mw":
            sizes |= dict.fromkeys(group, total)
    if unknown:
        what = "loads" if attribute == "load_mw" else "generators (a rating, or the most MW)"
        raise NoMatch(
            f"{grid.name} does not give the size of the {what} at {counted(len(unknown), 'bus')}: "
            f"{listing(grid.ids(sorted(unknown)), 10)}. Add the column {field} in a bus table, as "
            "in 'grid: {path: FILE, buses: extra.csv}', with 0 where there are none. Or leave "
            f"these {'substations' if attribute == 'plant_mva' else 'buses'} out under 'except'."
        )
    if attribute == "plant_mva" and not atlas.knows_substations:
        raise NoMatch(
            f"{grid.name} has neither substations nor transformers, so its plants are not known. "
            "Add the column substation in a bus table: 'grid: {path: FILE, buses: extra.csv}'."
        )
    return sizes


def _present_name(atlas: Atlas, name: BusId) -> BusId:
    """A substation that the grid does not name goes by any of its buses, as it may have in a plan
    that was stored when it was grouped otherwise. So does any, by a bus whose id is no number.
    """
    if name in atlas.substation_named:
        return name
    if len(found := atlas.directory.substations(name)) == 1 and found[0].substation is not None:
        return found[0].substation
    if (bus := atlas.grid.find(name)) is None:
        return name
    names, _, of_bus = atlas.substations
    is_plain = of_bus[bus] in atlas.inferred or (isinstance(name, str) and of_bus[bus] >= 0)
    return names[of_bus[bus]] if is_plain else name


def known_values(atlas: Atlas, attribute: str) -> Mapping[int, BusId | float]:
    """By bus, for those that have one. Some bus must."""
    values: Mapping[int, BusId | float]
    if attribute in _LABELS:
        values = atlas.values(attribute)
    else:
        given = ((bus, getattr(atlas.grid.buses[bus], attribute)) for bus in atlas.visible)
        values = {bus: value for bus, value in given if value is not None}
    if attribute == "has_hvdc" and not any(values.values()):
        raise NoMatch(
            f"{atlas.grid.name} shows no HVDC terminal. If it has them as generators or loads, "
            "mark them in the column has_hvdc of a bus table, or list their buses."
        )
    if values:
        return values
    noun = attribute.removeprefix("has_")
    others = [f"{name} ({_shown(found, 8)})" for name, found in attributes(atlas).items()]
    has = f"It has {listing(others)}. " * bool(others)
    fix = "Add it in a bus table, as in 'grid: {path: FILE, buses: extra.csv}'."
    raise NoMatch(
        f"{atlas.grid.name} has no {noun} data. {has}"
        f"{fix if noun == attribute else 'List the buses instead.'}"
    )


def attributes(atlas: Atlas) -> dict[str, list[BusId | float]]:
    """The values that conditions can ask for, in order."""
    voltages = {atlas.grid.buses[bus].kv or 0 for bus in atlas.visible} - {0}
    found: dict[str, list[BusId | float]] = {"kv": _in_order(voltages)}
    found |= {name: _in_order(set(atlas.values(name).values())) for name in _LABELS[:-1]}
    return {name: values for name, values in found.items() if values}


def _accepted(
    attribute: str, wanted: Range | list[BusId], values: Iterable[BusId | float]
) -> set[BusId | float]:
    there = set(values)
    if isinstance(wanted, Range):
        low = -math.inf if wanted.min is None else wanted.min
        high = math.inf if wanted.max is None else wanted.max
        return {value for value in there if low <= round(float(value), 6) <= high}
    accepted: set[BusId | float] = set()
    unknown = []
    for value in wanted:
        found = there & {value}
        if attribute == "kv":
            found = {kv for kv in there if abs(float(kv) - float(value)) < 1e-6}
        elif not found and isinstance(value, str):
            pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", value))), re.I | re.S)
            found = {other for other in there if pattern.fullmatch(str(other))}
        if not found and attribute in _LABELS:
            found = {other for other in there if folded(other) == folded(value)}
        accepted |= found
        unknown += [] if found else [value]
    if unknown:
        near = get_close_matches(str(unknown[0]), [v for v in there if isinstance(v, str)], n=1)
        hint = f"Did you mean '{near[0]}'? " if near else ""
        raise NoMatch(
            f"no bus has the {attribute} {_shown(unknown)}. {hint}Choose from: {_shown(there)}."
        )
    return accepted


def _in_order(values: Iterable[BusId | float]) -> list[BusId | float]:
    return sorted(values, key=lambda value: (isinstance(value, str), value))


def _shown(values: Collection[BusId | float], most: int = 30) -> str:
    return listing((f"{v:g}" if isinstance(v, float) else v for v in _in_order(values)), most)
