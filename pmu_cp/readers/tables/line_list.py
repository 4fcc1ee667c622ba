"""A line list with an optional bus table, as CSV, TSV, spaced text or an Excel workbook."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import chain
from pathlib import Path

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import BusId, Grid, GridBuilder
from pmu_cp.readers.tables import attributes
from pmu_cp.readers.tables.bus_data import with_bus_table, with_plant_sizes
from pmu_cp.readers.tables.cells import is_placeholder
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.headerless import without_header
from pmu_cp.readers.tables.headings import (
    PLACE_HEADINGS,
    VOLTAGE,
    bus_columns,
    bus_field,
    end_columns,
    line_field,
    squashed,
)
from pmu_cp.readers.tables.matrix import if_matrix
from pmu_cp.readers.tables.records import bus_sheets, bus_table, records
from pmu_cp.readers.tables.sheets import Sheet, read_sheets
from pmu_cp.readers.tables.sites import candidates
from pmu_cp.readers.tables.spelling import Spellings, folded
from pmu_cp.readers.text.decoding import files_in

Ends = list[tuple[BusId, BusId]]

_LINE_SHEET = r"(ac)?(line|branch|edge|cable|transformer|trafo)(e?s)?(list|data)?"


def read(path: Path, buses: Path | None = None) -> Grid:
    if path.is_dir():
        files = files_in(path)
        if missing := [name for name in ("lines.csv", "buses.csv") if name not in files]:
            raise InputError(f"{path}: there is no {listing(missing)}. Give the file of lines.")
        grid = read(files["lines.csv"], files["buses.csv"])
        return with_bus_table(grid, buses) if buses else grid
    builder = GridBuilder(path.name, knows_injections=False)
    sheets = read_sheets(path, end_columns)
    if len(sheets) == 1 and (matrix := if_matrix(sheets[0])):
        return with_bus_table(matrix, buses) if buses else matrix
    if {"dtypes", "ext_grid"} <= {sheet.name for sheet in sheets}:
        raise InputError(f"{path}: this is a pandapower workbook. Save the net with to_json.")
    if path.name == "lines.csv":
        for sign in ("network.csv", "transformers.csv"):
            if path.with_name(sign).exists():
                builder.warn_unread(
                    f"{sign} and the other files beside it. Give the folder instead"
                )
                break
    line_tables = _line_tables(builder, sheets)
    rest = [sheet for sheet in sheets if all(sheet is not table.sheet for table in line_tables)]
    given = bus_table(read_sheets(buses, bus_columns), bus_columns) if buses else None
    own = bus_sheets(rest)
    ends = [[(t.name(r, t.keys[0]), t.name(r, t.keys[1])) for r in t.rows] for t in line_tables]
    named = dict.fromkeys(chain.from_iterable(chain.from_iterable(ends)))
    listed: Table | None
    if given:
        _key_by_the_ends(given, named)
    if given and not _only_adds(given, named, bool(own)):
        listed, buses = given, None
    else:
        listed = bus_table(own, bus_columns) if own else None
    if unread := [f"'{s.name}'" for s in rest if not listed or s is not listed.sheet]:
        builder.warn_unread(f"the sheets {listing(unread)}")
    if listed:
        _key_by_the_ends(listed, named)
        _add_buses(builder, listed, named)
        ends = _as_listed(builder, ends, named)
    for table, pairs in zip(line_tables, ends):
        _add_lines(builder, table, pairs)
    if not listed:
        builder.add_missing_buses()
        _warn_of_spellings(builder, named)
    builder.warn_of_repeated_circuits()
    grid = builder.build()
    if listed:
        ids = (grid.find(bus) for bus in _ids(listed, named))
        grid = with_plant_sizes(grid, listed, ids)
    return with_bus_table(grid, buses) if buses else grid


def _key_by_the_ends(buses: Table, ends: Collection[BusId]) -> None:
    """Of 'ID', 'Name' and 'Substation', the bus's id is the one that the lines use."""
    others = [key.column for key in candidates(buses.headings) if key.column not in buses.keys]
    if others and buses.keys[0] not in buses.matching(PLACE_HEADINGS["bus"]):
        used = set(map(folded, ends))
        shares = {
            n: len(used.intersection(map(folded, buses.written(n)))) for n in buses.keys + others
        }
        buses.keys = [max(shares, key=shares.__getitem__)]


def _only_adds(buses: Table, ends: Collection[BusId], has_own_list: bool) -> bool:
    """Whether a bus table describes some of the buses, and is not the list of them all."""
    fields = buses.fields(bus_field)
    if not (fields or buses.matching(VOLTAGE)):
        return False
    if not set(fields) <= {*attributes.DESCRIPTIONS, "load", "plant_mva"}:
        return False
    if "load" in fields and not has_own_list and len(buses.rows) >= len(ends):
        return False
    return has_own_list or set(_ids(buses, ends)) < set(ends)


def _ids(buses: Table, ends: Collection[BusId]) -> list[BusId]:
    """Each row's bus, spelled as the lines spell it: 001 is their bus 1."""
    ids = [buses.name(row, buses.keys[0]) for row in buses.rows]
    listed = set(ids)
    if listed.issubset(ends):
        return ids
    unlisted = Spellings((end, end) for end in ends if end not in listed)
    return [bus if bus in ends else (*unlisted.find(bus), bus)[0] for bus in ids]


def _as_listed(builder: GridBuilder, ends: list[Ends], named: Collection[BusId]) -> list[Ends]:
    """The lines' ends, with any other spelling of a listed bus made its id."""
    listed = builder.buses.keys() | builder.dead_buses
    if listed.issuperset(named):
        return ends
    ids = Spellings((bus, bus) for bus in listed)
    same = {end: found[0] for end in named if len(found := ids.find(end)) == 1}
    return [[(same.get(a, a), same.get(b, b)) for a, b in pairs] for pairs in ends]


def _warn_of_spellings(builder: GridBuilder, named: Collection[BusId]) -> None:
    spellings: dict[str, list[BusId]] = {}
    for bus in named if any(isinstance(bus, str) for bus in named) else ():
        spellings.setdefault(folded(bus), []).append(bus)
    if alike := [" and ".join(f"'{n}'" for n in ids) for ids in spellings.values() if len(ids) > 1]:
        builder.warnings.append(
            f"{builder.name}: read as different buses, though they are spelled nearly alike: "
            f"{listing(alike, 10)}. If they are one, spell it one way."
        )


def _line_tables(builder: GridBuilder, sheets: list[Sheet]) -> list[Table]:
    named = [sheet for sheet in sheets if re.fullmatch(_LINE_SHEET, squashed(sheet.name))]
    if named or len(sheets) == 1:
        return [
            Table.under_header(sheet, end_columns) or without_header(builder, sheet)
            for sheet in named or sheets
        ]
    tables = [table for sheet in sheets if (table := Table.under_header(sheet, end_columns))]
    if len(tables) != 1:
        raise InputError(
            f"{sheets[0].path}: which of the sheets {listing(sheet.name for sheet in sheets)} "
            "lists the lines? Name it 'lines'."
        )
    return tables


def _add_buses(builder: GridBuilder, table: Table, ends: Collection[BusId]) -> None:
    blank = []
    for bus, (row, values) in zip(_ids(table, ends), records(builder, table, bus_field)):
        if is_placeholder(str(bus)) and bus not in ends:
            raise table.sheet.fault(row, f"'{bus}' is no bus id. Fill it in, or remove the row.")
        if bus in builder.buses or bus in builder.dead_buses:
            raise table.sheet.fault(row, f"bus {bus} is listed twice. Keep one row.")
        try:
            attributes.add_bus(builder, bus, values)
            blank += (
                [bus]
                if attributes.lacks_a_power(values) and attributes.has_no_power(values)
                else []
            )
        except attributes.BadValue as fault:
            raise table.sheet.fault(row, f"{fault}.") from None
    builder.notes.append(table.account())
    attributes.warn_of_contradictions(builder, builder.buses.values())
    fields = table.fields(bus_field)
    if "zero_injection" not in fields and attributes.can_derive_zero_injection(fields):
        builder.notes.append(
            "Zero injection is taken from the load and generation columns. If a bus has an idle "
            "generator, add a zero_injection column."
        )
        if blank:
            builder.warnings.append(
                f"{table.sheet.path.name}: an empty load or generation cell is not read as 0, so "
                f"these are not taken as zero-injection: {listing(blank)}. "
                "Write 0 where there is none."
            )


def _add_lines(builder: GridBuilder, table: Table, ends: Ends) -> None:
    if not table.rows:
        raise InputError(f"{table.sheet.source}: there is no row under the header. Add the lines.")
    if not any(str(b).startswith("#") for _, b in ends):
        for row in table.rows:
            if str(row.cells[0]).startswith("#") and table.keys[0] == 0:
                raise table.sheet.fault(
                    row, "this could be a comment or a bus id. Put a space after '#', or remove it."
                )
    counts = Counter(ends)
    both_ways = "circuit" not in table.fields(line_field) and len(counts) > 2
    both_ways = both_ways and all(counts.get((b, a)) == n for (a, b), n in counts.items())
    if both_ways:
        builder.warnings.append(
            f"{builder.name}: every line is listed in both directions, and is read once. "
            "If these are parallel circuits, add a circuit column."
        )
    of_transformers = squashed(table.sheet.name).startswith(("transformer", "trafo"))
    for (a, b), (row, values) in zip(ends, records(builder, table, line_field)):
        if both_ways and not counts.get((a, b)):
            continue
        counts.pop((b, a), None)
        if of_transformers:
            values.setdefault("transformer", True)
        try:
            attributes.add_line(builder, a, b, values)
        except attributes.BadValue as fault:
            raise table.sheet.fault(row, f"{fault}.") from None
    if table.has_header and table.unread():
        builder.notes.append(str(table.account()))
