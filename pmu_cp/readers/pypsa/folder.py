"""The folder that PyPSA's `export_to_csv_folder` writes."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from pmu_cp.errors import InputError
from pmu_cp.grid import BusId, bus_id
from pmu_cp.readers.pypsa.store import BUS_COLUMN, Component
from pmu_cp.readers.tables import attributes
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.sheets import Sheet, split_table
from pmu_cp.readers.text.decoding import files_in, first_line, read_text

_NUMBERS = (
    *("v_nom", "x", "y", "s_nom", "tap_ratio", "num_parallel"),
    *("p_set", "q_set", "p_nom", "build_year"),
)


def csv_table(path: Path) -> Table:
    """A table that a program wrote, with its header in the first row."""
    text = read_text(path)
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    sheet = Sheet(path, None, split_table(path, text, delimiter), delimiter)
    if not sheet.rows:
        raise InputError(f"{path}: the file is empty. Export the network again.")
    return Table(sheet, sheet.rows[0].cells, sheet.rows[1:])


def columns_of(table: Table, *required: str) -> dict[str, int]:
    columns = {heading.lower(): column for column, heading in enumerate(table.headings)}
    for heading in required:
        if heading not in columns:
            raise InputError(f"{table.sheet.source}: there is no column {heading}. Add it.")
    return columns


class Folder:
    def __init__(self, path: Path) -> None:
        self._files = files_in(path)
        if "buses.csv" not in self._files:
            raise InputError(f"{path}: there is no buses.csv. Is this a PyPSA folder?")

    def title(self, table: str) -> str:
        return self._files[f"{table}.csv"].name

    def setting(self, name: str) -> object:
        found = self._table("network")
        column = columns_of(found).get(name) if found and found.rows else None
        return found.cell(found.rows[0], column) if found and column else None

    def tables_with_buses(self) -> Iterator[str]:
        for name, path in self._files.items():
            is_static = name.endswith(".csv") and "-" not in name
            if is_static and any(map(BUS_COLUMN.fullmatch, re.split(r"\W+", first_line(path)))):
                yield name.removesuffix(".csv")

    def components(self, table: str, *required: str) -> Iterator[Component]:
        if not (found := self._table(table)):
            return
        columns = columns_of(found, *required)
        first = columns.pop("name", 0)
        numbers = {h: found.numbers(column) for h, column in columns.items() if h in _NUMBERS}
        for position, row in enumerate(found.rows):
            item: Component = {"name": found.name(row, first)}
            for heading, column in columns.items():
                cell = found.cell(row, column)
                if heading in required or (cell != "" and BUS_COLUMN.fullmatch(heading)):
                    item[heading] = found.name(row, column)
                elif cell != "" and (heading, cell) != ("lifetime", "inf"):
                    item[heading] = numbers[heading][position] if heading in numbers else cell
            try:
                item["active"] = attributes.flag("active", item.get("active", True))
            except attributes.BadValue as fault:
                raise found.sheet.fault(row, f"{fault}.") from None
            yield item

    def series(self, table: str, attribute: str) -> dict[BusId, list[float]]:
        found = self._table(f"{table}-{attribute}")
        if not found or not found.rows:
            return {}
        return {
            bus_id(heading): [math.nan if x is None else x for x in found.numbers(column)]
            for column, heading in enumerate(found.headings)
            if column
        }

    def _table(self, name: str) -> Table | None:
        path = self._files.get(f"{name}.csv")
        return csv_table(path) if path else None
