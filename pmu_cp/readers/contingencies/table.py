"""Contingencies as a table: a row for each element, and the same name on the rows of one event."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from pmu_cp.errors import InputError
from pmu_cp.grid import BusId
from pmu_cp.grid.substations import substations_of
from pmu_cp.readers.contingencies.equipment import Equipment
from pmu_cp.readers.contingencies.events import (
    ADDS_EQUIPMENT,
    NOT_UNDERSTOOD,
    Collector,
    Loss,
    Unknown,
    Unread,
)
from pmu_cp.readers.tables.cells import Cell, flag_word
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.finding import Layout, read_table
from pmu_cp.readers.tables.headings import LINE_FIELDS, end_columns, is_remark, squashed
from pmu_cp.readers.tables.sheets import Row
from pmu_cp.readers.tables.sites import circuit_column, end_kind
from pmu_cp.readers.tables.spelling import Directory, Kind, folded
from pmu_cp.readers.tables.status import keep_counting_rows

_EVENT = "(contingency|contingencies|ctg|event|outage)"
_ID = "(id|no|nr|num|number)"
_NAMES = (f"{_EVENT}(name|label)?", "name|label", f"{_EVENT}{_ID}", _ID)
_FIELDS = {
    "third": f"(third|tertiary|last)(bus)?{_ID}?|bus{_ID}?3|k",
    "bus": f"(bus(es)?|busbars?|nodes?){_ID}?",
    "line": "lines?|branch(es)?",
    "substation": f"(substation|station|sub)(name|{_ID})?",
    "device": f"(generator|gen|machine|unit|load|shunt)bus{_ID}?",
    "type": "(element|equipment|device|object)(type|kind)?|type|kind",
    "action": "action|operation",
}
_DESCRIPTIVE = re.compile(
    r".*(name|label|description|comments?|notes?|remarks?|category|kv|voltage|probability)"
    rf"|area|zone|owner|(generator|gen|machine|unit|load|shunt)id|{_EVENT}?({_ID}|type)?"
)
_BUS = re.compile(r"bus(bar)?|node")
_DEVICE = re.compile(r"gen(erator)?|machine|unit|load|(fixed|sw|switched)?shunt|capacitor|reactor")
_OPEN = re.compile(r"(open|trip|disconnect|remove|out|off|outage|outofservice)?")
_CLOSE = re.compile(r"close|add|(re)?connect|in|on|inservice")


def read_events(path: Path, equipment: Equipment, collector: Collector) -> str:
    """Returns the account of the rows and columns that were read."""
    advice = (
        "this is no .con file, no change table and no table with a known header. "
        "Write the header 'name,from,to,circuit,bus' and a row for each element."
    )
    table = read_table(path, Layout("contingencies", _keys, _EVENT, advice))
    finder = _Finder(table, equipment)
    columns = _columns(table, finder)
    names = dict(
        zip((row.number for row in table.rows), _event_names(table, columns.pop("name", None)))
    )
    keep_counting_rows(table, "contingencies", list(names.values()))
    table.warn_of_marks()
    for name, count in Counter(names[row.number] for row in table.rows).items():
        if (order := re.fullmatch(r"N-(\d)", name, re.IGNORECASE)) and count > int(order[1]):
            table.warn(f"the {count} rows of '{name}' are one event. For several, name each.")
    collector.warnings += table.warnings
    for column in table.unread():
        heading = table.headings[column]
        if not (_DESCRIPTIVE.fullmatch(squashed(heading)) or is_remark(heading)):
            collector.remark(f"column {column + 1}", heading, NOT_UNDERSTOOD)
    events: dict[str, tuple[str, list[Loss | None]]] = {}
    for row in table.rows:
        place, text = table.sheet.place(row), ", ".join(map(str, row.cells))
        losses = events.setdefault(names[row.number], (place, []))[1]
        cells = finder.cells(row, columns)
        losses += [collector.attempt(place, text, a) for a in _actions(table, row, cells, finder)]
    for name, (place, losses) in events.items():
        if not losses:
            collector.remark(place, name, "left out, since it names no element")
        collector.add(name, place, losses or [None])
    return table.account()


class _Finder:
    """Finds a row's elements, whose ends may be substations."""

    def __init__(self, table: Table, equipment: Equipment) -> None:
        self.table = table
        self.equipment = equipment
        self.directory = Directory(equipment.grid, self._substations)
        numbered = table.matching(f"(substation|station|sub){_ID}")
        is_named = len(numbered) < len(table.matching(_FIELDS["substation"]))
        self.substation_kind: Kind = "substation" if is_named else "substation number"
        self.kind: Kind = end_kind(table) if len(table.keys) == 2 else "bus"

    def cells(self, row: Row, columns: dict[str, int]) -> dict[str, str]:
        """Those that are filled. PSS/E writes 0 for no bus."""
        cells, has = {}, self.equipment.has
        for field, column in columns.items():
            name = self.table.text(row, column)
            if name is None and field in ("from", "to", "bus") and row.cells[column:]:
                name = written if has(written := str(row.cells[column])) else None
            if name is not None and (name != 0 or field in ("circuit", "action") or has(0)):
                cells[field] = str(name)
        return cells

    def branch(self, ends: Sequence[str], circuit: object | None) -> Loss:
        by_substation = self.kind.startswith("substation") and self.directory.names_substations
        if len(ends) == 2 and (by_substation or not all(map(self.equipment.has, ends))):
            a, b = (self.directory.places(end, self.kind) for end in ends)
            if len(a) == len(b) == 1:
                return self._between(a[0].buses, b[0].buses, ends, circuit)
            if by_substation:
                raise Unknown(*(f"substation {e}" for e, p in zip(ends, (a, b)) if len(p) != 1))
        try:
            return self.equipment.branch(ends, circuit, as_labelled=True)
        except Unknown as unknown:
            # A spreadsheet turns circuit 01 into 1.
            for other in {folded(circuit), f"0{circuit}"} if str(circuit).isdecimal() else ():
                with suppress(Unknown):
                    return self.equipment.branch(ends, other, as_labelled=True)
            raise unknown

    def buses(self, name: str, kind: Kind) -> Loss:
        """A bus, or all the buses of a substation."""
        if kind == "bus" and (self.equipment.has(name) or not self.directory.substations(name)):
            return self.equipment.bus(name)
        if len(places := self.directory.places(name, kind)) != 1:
            raise Unknown(f"substation {name}")
        return Loss(buses=tuple(places[0].buses))

    def count(self, row: Row, circuit: BusId | None) -> int | None:
        cells = self.cells(row, dict(zip(("from", "to"), self.table.keys)))
        with suppress(Unknown, Unread):
            return len(self.branch([*cells.values()], circuit).lines) if len(cells) == 2 else None
        return None

    def _substations(self) -> dict[BusId, list[int]]:
        names, members, _ = substations_of(self.equipment.grid)
        return dict(zip(names, members))

    def _between(
        self, near: Sequence[int], far: Sequence[int], ends: Sequence[str], circuit: object | None
    ) -> Loss:
        incident, lines = self.equipment.incident, self.equipment.grid.lines
        found = {n for a in near for b in far for n in incident[a].get(b, ())}
        found = {n for n in found if circuit is None or folded(lines[n].circuit) == folded(circuit)}
        if not found or (circuit is not None and len(found) > 1):
            which = "" if circuit is None else f" circuit {circuit}"
            raise Unknown(f"{'a single ' if found else ''}branch {'-'.join(ends)}{which}")
        return Loss(tuple(sorted(found)))


def _matching(pattern: str, headings: Sequence[Cell]) -> list[int]:
    return [n for n, heading in enumerate(headings) if re.fullmatch(pattern, squashed(heading))]


def _keys(headings: Sequence[Cell]) -> list[list[int]]:
    if ends := end_columns(headings):
        return ends
    known = "|".join([*_NAMES, *_FIELDS.values(), "circuit|ckt|description|comments?|notes?"])
    if len(_matching(known, headings)) < min(2, len(headings)):
        return []  # A row with 'line' or 'bus' as its type is no header.
    named = (
        _matching(_FIELDS[field], headings) for field in ("line", "bus", "device", "substation")
    )
    return next(([columns] for columns in named if columns), [])


def _columns(table: Table, finder: _Finder) -> dict[str, int]:
    keys = dict(zip(("from", "to"), table.keys)) if len(table.keys) == 2 else {}
    table.keys = list(keys.values())
    found = {f: table.column(pattern) for f, pattern in _FIELDS.items() if f != "substation"}
    # A substation's name comes before its number.
    numbered = table.matching(f"(substation|station|sub){_ID}")
    for column in sorted(table.matching(_FIELDS["substation"]), key=numbered.__contains__)[:1]:
        found["substation"] = column
        table.used.add(column)
    found["circuit"] = (
        circuit_column(table, finder.count) if keys else table.column(LINE_FIELDS["circuit"])
    )
    for pattern in _NAMES:
        if named := [column for column in table.matching(pattern) if column not in table.used]:
            if len(named) > 1:
                raise table.same_meaning(named)
            found["name"] = name = _grouping(table, named[0]) if pattern == _NAMES[1] else named[0]
            table.used.add(name)
            break
    for column in table.matching("(new)?(status|state)"):
        # A status that is open in every row is what the event sets, and picks no rows.
        words = {flag_word(cell) for cell in table.written(column)} - {""}
        if words and all(word == "0" or _OPEN.fullmatch(word) for word in words):
            table.used.add(column)
    return keys | {field: column for field, column in found.items() if column is not None}


def _grouping(table: Table, name: int) -> int:
    """A plain 'Name' may be the element's. Where an id groups the rows otherwise, that counts."""
    names = table.written(name)
    for column in table.matching(f"{_EVENT}?{_ID}"):
        ids = table.written(column)
        if column in table.used or "" in names or "" in ids:
            continue
        pairs, is_plain = len(set(zip(ids, names))), column in table.matching(_ID)
        if is_plain and pairs > len(set(ids)):
            raise InputError(
                f"{table.sheet.source}: are the rows with one '{table.headings[column]}' one "
                "event? If so, head that column 'event'; if not, head it 'note'."
            )
        if not is_plain and pairs > min(len(set(ids)), len(set(names))):
            return column
    return name


def _event_names(table: Table, column: int | None) -> Iterator[str]:
    """An empty name continues the event above, as under a merged cell."""
    if column is None:
        yield from map(table.sheet.place, table.rows)
        return
    first: dict[str, str] = {}
    name = None
    for row in table.rows:
        if (given := table.text(row, column)) is not None:
            name = first.setdefault(folded(given), str(given))
            if name != str(given):
                table.warn(f"'{given}' and '{name}' are read as one event.")
        elif row.cells[column:] and row.cells[column] != "":
            name = table.sheet.place(row)  # 'N/A' is no name that rows share.
        elif name is None:
            raise table.sheet.fault(row, "the event has no name. Fill it in.")
        yield name


def _actions(
    table: Table, row: Row, cells: dict[str, str], finder: _Finder
) -> Iterator[Callable[[], Loss]]:
    equipment = finder.equipment
    kind, action = squashed(cells.get("type", "")), squashed(cells.get("action", ""))
    ends = [cells[field] for field in ("from", "to", "third") if field in cells]
    circuit, buses = cells.get("circuit"), _several(cells.get("bus"), equipment)
    if len(ends) == 1 and (_BUS.fullmatch(kind) or _DEVICE.fullmatch(kind)):
        buses, ends = buses + ends, []
    if ends and not {"from", "to"} <= cells.keys():
        raise table.sheet.fault(row, "a branch needs both its ends. Fill in the other one.")
    if not _OPEN.fullmatch(action):
        yield partial(_refuse, ADDS_EQUIPMENT if _CLOSE.fullmatch(action) else NOT_UNDERSTOOD)
        return
    if ends:
        yield partial(finder.branch, ends, circuit)
    elif "line" in cells:
        for label in re.split(r"\s*[;,]\s*", cells["line"].strip(";, ")):
            yield partial(_labelled, label, circuit, finder)
    for bus in buses:
        if _DEVICE.fullmatch(kind):
            yield partial(equipment.device, bus)
        elif not kind or _BUS.fullmatch(kind):
            yield partial(finder.buses, bus, "bus")
        else:
            yield partial(_refuse, NOT_UNDERSTOOD)
    for bus in _several(cells.get("device"), equipment):
        yield partial(equipment.device, bus)
    # Beside any other element, a substation only says where that is.
    if "substation" in cells and not (ends or buses or cells.keys() & {"line", "device"}):
        is_whole = not kind or re.fullmatch(_FIELDS["substation"], kind)
        whole = partial(finder.buses, cells["substation"], finder.substation_kind)
        yield whole if is_whole else partial(_refuse, NOT_UNDERSTOOD)


def _refuse(reason: str) -> Loss:
    raise Unread(reason)


def _several(cell: str | None, equipment: Equipment) -> list[str]:
    """The buses in a cell, which may list several unless it is one bus's name."""
    if cell is None:
        return []
    if equipment.has(cell):
        return [cell]
    return re.split(r"\s*[;,]\s*|(?<=\d)\s+(?=\d+(?:\s|$))", cell.strip(";, "))


def _labelled(label: str, circuit: str | None, finder: _Finder) -> Loss:
    """'4-5' or '49-54#2'. Ids may hold '-' and '#' too, so each reading is tried."""
    ends, mark, own = label.rpartition("#")
    for text, wanted in [(label, circuit), *([(ends, own)] if mark else [])]:
        for dash in re.finditer("[-\N{EN DASH}]", text):
            with suppress(Unknown):
                pair = text[: dash.start()].strip(), text[dash.end() :].strip()
                return finder.branch(pair, wanted)
    raise Unknown(f"branch {label}" + (f" circuit {circuit}" if circuit and not mark else ""))
