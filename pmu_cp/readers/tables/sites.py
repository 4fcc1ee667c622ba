"""Which columns of a table name its buses, substations or lines, as the data shows."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pmu_cp.errors import InputError, counted, listing
from pmu_cp.grid import BusId, bus_id
from pmu_cp.readers.tables.cells import Cell
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.headings import (
    BUS_FIELDS,
    LINE_FIELDS,
    PLACE_HEADINGS,
    end_columns,
    squashed,
)
from pmu_cp.readers.tables.numbers import KILOVOLTS, is_number
from pmu_cp.readers.tables.sheets import Row
from pmu_cp.readers.tables.spelling import Directory, Kind, Place

_LINE = "(line|branch)(e?s)?"
_LONGEST_CIRCUIT = 2

CircuitCount = Callable[[Row, BusId | None], int | None]
"""How many lines a row's ends and a circuit id name; None if the grid has no such line."""


class Key(NamedTuple):
    column: int
    kind: Kind


def key_columns(headings: Sequence[Cell]) -> list[list[int]]:
    """A line's ends; else the likeliest column for the bus or the substation; else a label."""
    if ends := end_columns(headings):
        return ends
    lines = [n for n, heading in enumerate(headings) if re.fullmatch(_LINE, squashed(heading))]
    keys = candidates(headings)
    if lines and all(key.kind in ("place", "id") for key in keys):
        return [lines]
    return [[key.column] for key in keys[:1]]


def candidates(headings: Sequence[Cell]) -> list[Key]:
    words = [squashed(heading) for heading in headings]
    return [
        Key(column, kind)
        for kind, pattern in PLACE_HEADINGS.items()
        for column, word in enumerate(words)
        if re.fullmatch(pattern, word)
    ]


def lists_lines(table: Table) -> bool:
    return len(table.keys) == 2 or table.keys[0] in table.matching(_LINE)


def end_kind(table: Table) -> Kind:
    word = squashed(table.headings[table.keys[0]])
    if re.search("sub|station", word) and "bus" not in word:
        return "substation number" if re.search("(num|number|no|nr|id)$", word) else "substation"
    return "bus name" if word.endswith("name") else "bus"


def choose_keys(table: Table, directory: Directory) -> list[Key]:
    """The column that names each row's place, and then those that stand in where it is empty."""
    keys = candidates(table.headings)
    if len(keys) > 1 and keys[0].kind == keys[1].kind == "bus":
        raise table.same_meaning([keys[0].column, keys[1].column])
    ids = [key for key in keys if key.kind == "id"]
    names = [key for key in keys if key.kind != "id"]
    if ids and not names:
        others = (Key(column, "place") for column in table.unread())
        names = [key for key in others if _names_places(table, key, directory)]
    if len(names) + len(ids) > 1:
        found = {key: _places(table, key, directory) for key in (*names, *ids)}
        if names and names[0].kind != "bus":
            names.sort(key=lambda key: -sum(map(bool, found[key])))
        if ids and names and names[0].kind in ("place", "bus name"):
            is_id = _id_names_the_bus(table, ids[0], names[0], found, directory)
            names = [ids[0], *names] if is_id else names
        for other in names[1:]:
            if directory.names_substations or not other.kind.startswith("substation"):
                _warn_of_disagreement(table, names[0], other, found)
    keys = names or ids or [Key(table.keys[0], "place")]
    table.keys = [keys[0].column]
    return keys


def is_numbering(cells: Sequence[Cell]) -> bool:
    """Whether a column counts the rows, from 0 or from 1."""
    first = bus_id(cells[0]) if cells else None
    return first in (0, 1) and all(bus_id(c) == n for n, c in enumerate(cells, int(first or 0)))


def voltages(table: Table) -> list[float | None]:
    """For each row, the voltage that picks among a substation's buses, or among namesakes."""
    for column in table.matching(f"{BUS_FIELDS['kv']}|voltage")[:1]:
        if all(cell == "" or is_number(cell, KILOVOLTS) for cell in set(table.written(column))):
            table.used.add(column)
            return table.numbers(column, KILOVOLTS, may_be_unknown=True)
    return [None] * len(table.rows)


def circuit_column(table: Table, count: CircuitCount) -> int | None:
    """The column of circuit ids. One headed 'Id' may be that, or name the row or its event."""
    column, ids = (
        table.column(LINE_FIELDS["circuit"]),
        table.matching("(line|branch|c)?id|(line|branch)(no|nr|num|number)"),
    )
    if column is not None or not ids:
        return column
    column = ids[-1]
    given = [(row, name) for row in table.rows if (name := table.text(row, column)) is not None]
    lines = [(row, name, n) for row, name in given if (n := count(row, None)) is not None]
    strays = [name for row, name, _ in lines if count(row, name) is None]
    values = [name for _, name in given]
    if column > max(table.keys):  # Where PSS/E and PowerWorld put the circuit.
        if lines and not strays:
            table.used.add(column)
            return column
        is_open = all(len(str(name)) <= _LONGEST_CIRCUIT for name in values) and bool(lines)
        is_open = is_open and not (len(values) > 1 and is_numbering(values))
    else:
        is_open = bool(lines) and not strays
        is_open = is_open and (len(set(values)) < len(values) or any(n > 1 for *_, n in lines))
    if is_open:
        heading = table.headings[column]
        raise InputError(
            f"{table.sheet.source}: does '{heading}' hold each line's circuit? If so, head it "
            f"'circuit'. If it names the row, head it 'name'."
        )
    return None


def _places(table: Table, key: Key, directory: Directory) -> list[list[Place]]:
    cells = table.written(key.column)
    found = {cell: directory.places(cell, key.kind) for cell in set(cells) - {""}}
    return [found.get(cell, []) for cell in cells]


def _names_places(table: Table, key: Key, directory: Directory) -> bool:
    cells = table.written(key.column)
    return all(not is_number(cell) and directory.places(cell, "place") for cell in cells)


def _disagree(first: Sequence[Place], second: Sequence[Place]) -> bool:
    buses = {bus for place in first for bus in place.buses}
    return bool(first and second) and all(buses.isdisjoint(place.buses) for place in second)


def _id_names_the_bus(
    table: Table, number: Key, name: Key, found: dict[Key, list[list[Place]]], directory: Directory
) -> bool:
    """Under 'ID' and 'Name', the number may be a bus's, or only the row's."""
    numbers, names = table.written(number.column), table.written(name.column)
    filled = [places for cell, places in zip(numbers, found[number]) if cell != ""]
    if not any(found[name]) and not any(filled):
        return False
    counts_rows = is_numbering(numbers)
    if not any(found[name]):
        if not counts_rows or len(numbers) >= directory.grid.bus_count or not any(names):
            return True
    elif not all(filled) or not filled:
        return False
    elif not any(map(_disagree, found[number], found[name])):
        return not counts_rows or any(len(places) > 1 for places in found[name])
    elif counts_rows:
        return False
    a, b = table.headings[number.column], table.headings[name.column]
    raise InputError(
        f"{table.sheet.source}: which of '{a}' and '{b}' names the sites? They do not agree in "
        f"{directory.grid.name}. Head that column 'bus' or 'substation'."
    )


def _warn_of_disagreement(
    table: Table, key: Key, other: Key, found: dict[Key, list[list[Place]]]
) -> None:
    rows = [row for row, a, b in zip(table.rows, found[key], found[other]) if _disagree(a, b)]
    if rows:
        a, b = table.headings[key.column], table.headings[other.column]
        table.warn(
            f"'{a}' and '{b}' name different places in {counted(len(rows), 'row')} "
            f"({listing(map(table.sheet.place, rows), 5)}), and '{a}' is taken. "
            "Is the table for this grid?"
        )
