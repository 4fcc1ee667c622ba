"""Tables that list buses, substations or lines, with or without an amount for each."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import BusId
from pmu_cp.readers.tables.amounts import AMOUNTS, UNITS, amount_column, money_of, read_amounts
from pmu_cp.readers.tables.cells import yes_or_no
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.finding import Layout, one_column, read_table
from pmu_cp.readers.tables.headings import squashed
from pmu_cp.readers.tables.numbers import Money, is_number
from pmu_cp.readers.tables.sheets import Row, Sheet, is_comment
from pmu_cp.readers.tables.sites import (
    Key,
    choose_keys,
    circuit_column,
    end_kind,
    key_columns,
    lists_lines,
    voltages,
)
from pmu_cp.readers.tables.spelling import Directory, Kind, Spellings, is_default
from pmu_cp.readers.tables.status import keep_counting_rows

SiteName = BusId | tuple[BusId, ...]
LineFinder = Callable[[SiteName, Kind], Sequence[int]]

_COUNT = "pmus|(pmu)?(count|quantity|qty)|(number|num|no)(of)?(pmus|devices)|pmuunits"
_DEVICE = "(pmu|device|relay)(type|model|name)?|model|type"
_WIRING = ".*(channel|remote|measured|wired).*"


class Site(NamedTuple):
    """One row."""

    row: Row
    name: SiteName
    """A bus, a substation, a line's label, or (from, to[, circuit])."""
    kind: Kind
    kv: float | None
    amount: float
    """Its cost or weight; in a list, how many PMUs it stands for."""
    device: BusId | None = None

    @property
    def label(self) -> str:
        if isinstance(self.name, tuple):
            return "-".join(map(str, self.name[:2])) + "".join(f"#{c}" for c in self.name[2:])
        return f"{self.name} at {self.kv:g} kV" if self.kv else str(self.name)


class Listing(NamedTuple):
    table: Table
    sites: list[Site]
    of_lines: bool


def read_listing(
    path: Path,
    key: str,
    directory: Directory,
    find_lines: LineFinder,
    devices: Sequence[BusId] = (),
) -> Listing:
    """The rows that count for a scenario's `key`, by the names that they give.

    `devices` are the scenario's, of which a column may name one for each row.
    """
    table = read_table(path, _layout(key))
    of_lines, circuit = lists_lines(table), None
    if len(table.keys) == 2:
        keys = [Key(table.keys[0], end_kind(table))]

        def count(row: Row, wanted: BusId | None) -> int | None:
            name = (*(table.text(row, n) or "" for n in table.keys), *filter(None, [wanted]))
            return len(find_lines(name, keys[0].kind)) or None

        circuit = circuit_column(table, count)
    else:
        keys = [Key(table.keys[0], "bus")] if of_lines else choose_keys(table, directory)
    column = amount_column(table, key) if key in AMOUNTS else None
    money = Money() if column is None else money_of(table, column, key)
    types = Spellings((name, name) for name in devices)
    typed = _device_column(table, types) if devices and not of_lines else None
    _leave_out_empty_rows(table, directory)
    # A plan that pmucp wrote says which of its PMUs are new, and all of them are its sites.
    if not all(map(table.matching, ("installed", "status", "rule"))):
        keep_counting_rows(table, key)
    table.warn_of_marks()
    levels = [None] * len(table.rows) if of_lines else voltages(table)
    amounts = _counts(table, key) if column is None else read_amounts(table, column, key, money)
    sites = []
    for row, kv, amount in zip(table.rows, levels, amounts):
        site = Site(row, *_name(table, row, keys, circuit), kv, amount or 0)
        if typed is not None:
            site = site._replace(device=_device(table, row, typed, types))
        if amount is None or amount < 0:
            raise _without_amount(table, site, amount)
        sites.append(site)
    wiring = [n for n in table.matching(_WIRING) if n in table.unread() and any(table.written(n))]
    if key == "installed" and wiring and typed is None:
        table.warn(
            f"{table.quoted(wiring)} is not read, so each PMU is credited with every circuit that "
            "it can measure. To give its wiring, write the table as a plan's CSV is written."
        )
    return Listing(table, sites, of_lines)


def _layout(key: str) -> Layout:
    if key in AMOUNTS:
        advice = (
            "write a header and then each bus with its value, as in 'bus,cost' and '12,1.5'. "
            "For lines, the header is 'from,to,cost'."
        )
        return Layout(key, key_columns, AMOUNTS[key][1], advice, _bare_amounts, False)
    advice = (
        "which column lists the buses? Give it the heading 'bus' or 'substation'; "
        "for lines, write 'from' and 'to'. Put each on a row, and give every column a heading."
    )
    name = key.rpartition(".")[2]
    words = "install|existing|pmu" if key == "installed" else squashed(name)
    return Layout(name, key_columns, words, advice, _bare_list)


def _bare_list(sheet: Sheet) -> Table | None:
    """A single column needs no heading."""
    rows = [row for row in sheet.rows if not is_comment(sheet, row)]
    if sheet.delimiter == " " and not all(all(map(is_number, row.cells)) for row in rows):
        sheet, rows = one_column(sheet)
    if any(len(row.cells) > 1 for row in rows):
        return None
    table = Table(sheet, ["site"], rows)
    table.keys, table.has_header = [0], False
    return table


def _bare_amounts(sheet: Sheet) -> Table | None:
    rows = [row for row in sheet.rows if not is_comment(sheet, row)]
    start = next((n for n, row in enumerate(rows) if len(row.cells) > 1), len(rows))
    value = "value"
    if start < len(rows) - 1 and not any(is_number(c, UNITS) for c in rows[start].cells):
        value = str(rows[start].cells[-1])  # A header in unknown words: the columns go by position.
        start += 1
    width = len(rows[start].cells) if start < len(rows) else 0
    if not 2 <= width <= 4 or not is_number(rows[start].cells[-1], UNITS):
        return None
    headings = {2: ["site"], 3: ["from", "to"], 4: ["from", "to", "circuit"]}[width]
    table = Table(sheet, [*headings, value], rows[start:])
    table.keys, table.has_header = [0] if width == 2 else [0, 1], False
    return table


def _leave_out_empty_rows(table: Table, directory: Directory) -> None:
    """Those that only say 'none' or '-', where no bus is called so."""
    if "" in table.written(table.keys[0]):
        columns = map(table.written, range(len(table.headings)))
        table.leave_out(
            [
                None if set(cells) != {""} or directory.places(row.cells[0], "place") else "empty"
                for row, *cells in zip(table.rows, *columns)
            ]
        )


def _name(table: Table, row: Row, keys: list[Key], circuit: int | None) -> tuple[SiteName, Kind]:
    if len(table.keys) == 2:
        first = table.name(row, table.keys[0])
        if is_default(first) and table.text(row, table.keys[1]) is None:
            return first, "bus"
        ends, wanted = (first, table.name(row, table.keys[1])), table.text(row, circuit)
        return ends if wanted is None else (*ends, wanted), keys[0].kind
    for column, kind in keys:
        if (name := table.text(row, column)) is not None:
            table.used.add(column)
            return name, kind
    return table.name(row, keys[0].column), keys[0].kind


def _device_column(table: Table, types: Spellings[BusId]) -> int | None:
    """The one that names some of the scenario's devices, or else the one headed 'device'."""
    columns = [n for n in table.matching(_DEVICE) if n in table.unread()]
    found = [n for n in columns if any(map(types.find, set(table.written(n))))]
    if found:
        table.used.add(found[0])
        return found[0]
    if unknown := [n for n in columns if any(yes_or_no(c) is None for c in table.written(n) if c)]:
        table.warn(
            f"{table.quoted(unknown)} names none of the devices {listing(types.exact)}, so each "
            "PMU is credited with every circuit at its site."
        )
    return None


def _device(table: Table, row: Row, column: int, types: Spellings[BusId]) -> BusId | None:
    if (name := table.text(row, column)) is None:
        return None
    if len(found := types.find(name)) != 1:
        raise table.sheet.fault(
            row,
            f"the scenario has no device '{name}'. Write one of {listing(types.exact)}, or leave "
            "it empty for a PMU that measures every circuit.",
        )
    return found[0]


def _counts(table: Table, key: str) -> list[float | None]:
    for column in table.matching(_COUNT)[:1] if key == "installed" else ():
        cells = [re.sub(r"[.,]0+$", "", str(cell)) for cell in table.written(column)]
        if all(re.fullmatch(r"[1-9]\d?", cell) for cell in cells):
            table.used.add(column)
            return [int(cell) for cell in cells]
    return [1] * len(table.rows)


def _without_amount(table: Table, site: Site, amount: float | None) -> InputError:
    if amount is not None:
        message = "has a negative value. Write a number from 0 up."
    else:
        message = "has no value. Write one, or remove the row so that it takes the default."
    return table.sheet.fault(site.row, f"{site.label} {message}")
