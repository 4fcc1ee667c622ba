"""The rows of a line list or a bus table as named values, with a word on what is not read."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pmu_cp.grid import GridBuilder
from pmu_cp.readers.tables import attributes
from pmu_cp.readers.tables.cells import yes_or_no
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.finding import Layout, table_among
from pmu_cp.readers.tables.headings import LABELS, VOLTAGE, is_remark, squashed
from pmu_cp.readers.tables.labels import labels
from pmu_cp.readers.tables.numbers import KILOVOLTS, Money, is_number
from pmu_cp.readers.tables.sheets import KeyFinder, Row, Sheet

_BUS_SHEET = r"(bus|node)(s?e?s)?(list|data|table)?"
_EQUIPMENT = (
    "load(?!ing)|demand|gen|inject|stor|statcom|svc|motor|hvdc|wind(?!ing)|solar|batter"
    "|^[pq](m|k|pu|$)"
)
_COULD_MATTER = re.compile(
    "stat(us|e)|servi|open|clos|connect|activ|switch|outage|tertiary|bus3|lastbus|construc|planned"
    f"|commission|retire|{_EQUIPMENT}"
)
_PLACE = "(site|location|facility|yard)(name|id)?"
_MOST_PER_UNIT, _MOST_KV = 2, 1500
_NOTHING = re.compile(r"[-0.,]*|no?|f(alse)?|none", re.IGNORECASE)
_NO_STATUS = re.compile(
    r"underground|overhead|cable|visible|monitor|shunt|tie|ang|shift|phi|rat(e|ing)|weight|cost"
    r"|length|^[rbgv]\d?(pu)?$|^(u?id|no|index)$"
)


def bus_sheets(sheets: list[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if re.fullmatch(_BUS_SHEET, squashed(sheet.name))]


def bus_table(sheets: list[Sheet], keys: KeyFinder) -> Table:
    advice = "no column names the buses. Put a header above the rows, such as: bus,zero_injection"
    return table_among(sheets, Layout("buses", keys, f"^{_BUS_SHEET}$", advice))


def records(
    builder: GridBuilder, table: Table, field_of: Callable[[str], str | None]
) -> Iterator[tuple[Row, dict[str, Any]]]:
    """`builder` is told what is not read. Labels are spelled as its buses spell them."""
    fields = table.fields(field_of)
    table.used.update(fields.values())
    columns: dict[str, Sequence[Any]] = {}
    for column in table.unread():
        # ANDES calls the status 'u', which in other tables is a voltage.
        is_u = table.headings[column].lower() == "u" and field_of("status")
        if is_u and _holds_flags(table, column, least=1):
            table.used.add(fields.setdefault("status", column))
    if field_of("kv") and "kv" not in fields:
        columns |= _voltages(table)
    for field, column in fields.items():
        if field in LABELS:
            columns |= labels(table, field, builder.buses.values())
        elif field == "load" and not (word := squashed(table.headings[column])).endswith("pu"):
            scale = Money(multiple=1e-3 if "kw" in word else 1)
            loads = table.numbers(column, attributes.NUMBERS[field], scale, may_be_unknown=True)
            columns |= {"load": loads, "load_mw": loads}
        elif field in attributes.NUMBERS:
            columns[field] = table.numbers(column, attributes.NUMBERS[field], may_be_unknown=True)
        else:
            columns[field] = table.cells(column)
    risky = [n for n in table.unread() if table.has_header and _could_matter(table, n)]
    if risky:
        builder.warn_unread(f"the columns {table.quoted(risky)}", source=table.sheet.path.name)
    if equipment := [n for n in risky if re.search(_EQUIPMENT, squashed(table.headings[n]))]:
        columns["other_equipment"] = [
            any(
                not _NOTHING.fullmatch(str(cell))
                for n in equipment
                for cell in row.cells[n : n + 1]
            )
            for row in table.rows
        ]
    if field_of("kv"):
        _warn_of_bus_data(table, columns)
    table.warn_of_marks()
    builder.warnings += table.warnings
    for row, *values in zip(table.rows, *columns.values()):
        yield row, dict(zip(columns, values))


def _voltages(table: Table) -> dict[str, Sequence[Any]]:
    """'Voltage' is the level in kV or in V, unless it holds a load flow's values near 1 pu."""
    for column in table.matching(VOLTAGE)[:1]:
        if all(is_number(cell, KILOVOLTS) for cell in set(table.written(column)) - {""}):
            scale = Money(multiple=1e-3 if squashed(table.headings[column]).endswith("v") else 1)
            levels = table.numbers(column, KILOVOLTS, scale, may_be_unknown=True)
            if max(filter(None, levels), default=0) > _MOST_PER_UNIT:
                table.used.add(column)
                return {"kv": levels}
    return {}


def _warn_of_bus_data(table: Table, columns: dict[str, Sequence[Any]]) -> None:
    if (kv := max(filter(None, columns.get("kv", ())), default=0)) > _MOST_KV:
        table.warn(f"no grid runs at {kv:g} kV. If that is in volts, write '{kv:g} V'.")
    if (north := max(map(abs, filter(None, columns.get("latitude", ()))), default=0)) > 90:
        table.warn(
            f"no latitude is {north:g}, so these are taken as points on a plane. Are longitude "
            "and latitude swapped?"
        )
    places = [n for n in table.matching(_PLACE) if n in table.unread()]
    if places and "substation" not in columns:
        table.warn(f"{table.quoted(places)} is not read. For substations, head it 'substation'.")


def _could_matter(table: Table, column: int) -> bool:
    word = squashed(table.headings[column])
    if not word or is_remark(word):
        return False
    if _COULD_MATTER.search(word):
        return True
    return not _NO_STATUS.search(word) and _holds_flags(table, column, least=2)


def _holds_flags(table: Table, column: int, least: int) -> bool:
    """Whether a column holds only yes and no, in at least so many different spellings."""
    seen = set(table.written(column)) - {""}
    return len(seen) >= least and all(yes_or_no(cell) is not None for cell in seen)
