"""A bus table beside a grid of any format. It adds to the buses that it lists, cell by cell."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError, counted, listing
from pmu_cp.grid import Grid, GridBuilder
from pmu_cp.grid.merging import across_substations
from pmu_cp.grid.substations import substations_of
from pmu_cp.readers.tables import attributes
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.headings import (
    PLACE_HEADINGS,
    VOLTAGE,
    bus_field,
    listed_bus_columns,
    squashed,
)
from pmu_cp.readers.tables.numbers import MEGAWATTS
from pmu_cp.readers.tables.records import bus_table, records
from pmu_cp.readers.tables.sheets import Row, read_sheets
from pmu_cp.readers.tables.sites import is_numbering
from pmu_cp.readers.tables.spelling import Directory, folded


def with_bus_table(grid: Grid, path: Path) -> Grid:
    table = bus_table(read_sheets(path, listed_bus_columns), listed_bus_columns)
    remarks, directory = GridBuilder(path.name), Directory(grid)
    remarks.buses = {bus.id: bus for bus in grid.buses}
    _prefer_names_to_row_numbers(table, directory)
    fields = table.fields(_field)
    if not fields and not table.matching(VOLTAGE):
        raise InputError(
            f"{table.sheet.source}: no column holds bus data. Add one, such as substation, area, "
            "zone, owner, name, kv, longitude and latitude, or zero_injection."
        )
    changes: dict[int, dict[str, Any]] = {}
    listed, unknown, dead = set(), [], set(map(folded, grid.dead_buses))
    positions: list[int | None] = []
    systems, parts = set(), []
    for row, values in records(remarks, table, _field):
        bus = table.name(row, table.keys[0])
        position = _position(table, row, values, directory, dead)
        # Ids that a closed switch joins are one bus, and may each have a row.
        same = bus if position is None or grid.find(bus) is not None else grid.buses[position].id
        if same in listed:
            raise table.sheet.fault(row, f"bus {bus} is listed twice. Keep one row.")
        listed.add(same)
        positions.append(position)
        if position is None:
            unknown += [] if folded(bus) in dead else [bus]
            continue
        try:
            stated = _stated(values)
            systems |= {attributes.is_geographic(values)} if "position" in stated else set()
        except attributes.BadValue as fault:
            raise table.sheet.fault(row, f"{fault}.") from None
        if grid.buses[position].aliases:
            parts.append((grid.buses[position].id, stated.get("substation")))
        changes[position] = _joined(changes.get(position, {}), stated)
    if unknown:
        raise InputError(
            f"{table.sheet.source}: {grid.name} has no bus {listing(unknown, 100)}. "
            "Correct or remove these rows."
        )
    table.leave_out(["out of service" if n is None else None for n in positions])
    remarks.notes.append(table.account())
    remarks.warnings += across_substations(path.name, parts)
    buses, geographic = list(grid.buses), systems == {True} if systems else grid.geographic
    if geographic != grid.geographic:
        placed = (n for n, bus in enumerate(buses) if bus.position)
        if stale := [n for n in placed if "position" not in changes.get(n, {})]:
            remarks.notes.append(
                f"Left out the grid's own coordinates of {counted(len(stale), 'bus')}, as those "
                f"of {path.name} are of another kind."
            )
            changes |= {n: changes.get(n, {}) | {"position": None} for n in stale}
    for position, change in changes.items():
        buses[position] = buses[position]._replace(**change)
    marked = [buses[n] for n, change in changes.items() if "zero_injection" in change]
    attributes.warn_of_contradictions(remarks, marked)
    loaded = [buses[n] for n, change in changes.items() if change.get("load_mw")]
    if idle := [bus.id for bus in loaded if bus.zero_injection]:
        remarks.warnings.append(
            f"{path.name}: these have a load here, and are still taken as zero-injection: "
            f"{listing(idle)}. To change that, add a zero_injection column."
        )
    grid = replace(
        grid,
        buses=buses,
        geographic=geographic,
        knows_injections=grid.knows_injections or bool(marked),
        notes=[*grid.notes, *remarks.notes],
        warnings=[*grid.warnings, *remarks.warnings],
    )
    return with_plant_sizes(grid, table, [n for n in positions if n is not None])


def with_plant_sizes(grid: Grid, table: Table, positions: Iterable[int | None]) -> Grid:
    """A plant's size is its substation's, at whichever of its buses it is given.

    `positions` has the bus of each row.
    """
    if (column := table.fields(_field).get("plant_mva")) is None:
        return grid
    given = zip(table.rows, positions, table.numbers(column, MEGAWATTS, may_be_unknown=True))
    plants = [(row, bus, size) for row, bus, size in given if bus is not None and size is not None]
    buses, (names, members, of_bus) = list(grid.buses), substations_of(grid)
    sizes: dict[int, float] = {}
    for row, bus, size in sorted(plants, key=lambda plant: not plant[2]):
        if of_bus[bus] not in sizes:
            sizes[of_bus[bus]] = size
            for other in members[of_bus[bus]]:
                buses[other] = buses[other]._replace(generation_mva=size if other == bus else 0.0)
        elif size not in (0, sizes[of_bus[bus]]):
            raise table.sheet.fault(
                row,
                f"substation {names[of_bus[bus]]} has two plant sizes. Give its total, or head "
                "the column generation_mva to have its buses' sizes added up.",
            )
    return replace(grid, buses=buses)


def _prefer_names_to_row_numbers(table: Table, directory: Directory) -> None:
    """Under 'No.' and 'Name', the numbers may only count the rows."""
    names = table.matching(f"{PLACE_HEADINGS['bus name']}|name")
    is_vague = table.keys[0] in table.matching(PLACE_HEADINGS["id"])
    if names and is_vague and is_numbering(numbers := table.written(table.keys[0])):
        named = [directory.names.find(name) for name in table.written(names[0])]
        if all(named) and any(directory.grid.find(n) not in b for n, b in zip(numbers, named)):
            table.keys = names[:1]


def _position(
    table: Table, row: Row, values: Mapping[str, Any], directory: Directory, dead: set[str]
) -> int | None:
    name = table.name(row, table.keys[0])
    if (position := directory.grid.find(name)) is not None or folded(name) in dead:
        return position
    places = directory.buses(name)
    if len(places) > 1 and values.get("kv"):
        places = directory.at_voltage(places, values["kv"]) or places
    if len(places) > 1:
        ids = listing(directory.grid.ids(place.buses[0] for place in places))
        raise table.sheet.fault(row, f"'{name}' could be any of the buses {ids}. Write its id.")
    return places[0].buses[0] if places else None


def _field(heading: str) -> str | None:
    """What is in service, and what is connected, is for the grid file to say."""
    field = bus_field(heading)
    if field == "load":
        return None if squashed(heading).endswith("pu") else field
    return field if field in (*attributes.DESCRIPTIONS, "plant_mva", "zero_injection") else None


def _stated(values: Mapping[str, Any]) -> dict[str, Any]:
    stated = {key: v for key, v in attributes.description(values).items() if v is not None}
    if stated.keys() & {"unit_mva", "generation_mva"} == {"unit_mva", "generation_mva"}:
        stated["sized_in_mw"] = False
    if "substation" in stated:  # The number of the substation that it had goes with the name.
        stated.setdefault("substation_number", None)
    if not attributes.is_empty(mark := values.get("zero_injection")):
        stated["zero_injection"] = attributes.flag("zero_injection", mark)
    return stated


def _joined(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    """Two rows for buses that a closed switch joins: the first counts, but sizes add up
    and any injection counts.
    """
    joined = later | earlier
    for field in earlier.keys() & later.keys() & set(attributes.SIZES):
        both = earlier[field], later[field]
        joined[field] = max(both) if field == "unit_mva" else sum(both)
    if later.get("zero_injection") is False:
        joined["zero_injection"] = False
    return joined
