"""The rows under a header, their cells as names and as numbers, and an account of what was read."""

import re
from collections.abc import Callable, Sequence

from pmu_cp.errors import InputError, counted, listing
from pmu_cp.grid import BusId, bus_id
from pmu_cp.readers.tables.cells import Cell, is_placeholder
from pmu_cp.readers.tables.headings import LABELS, squashed
from pmu_cp.readers.tables.numbers import (
    BadNumber,
    Doubtful,
    Money,
    Units,
    is_currency,
    read_numbers,
)
from pmu_cp.readers.tables.sheets import KeyFinder, Row, Sheet, find_header, is_comment

_SPREADSHEET_FAULT = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")
_TOTAL = re.compile(r"(grand )?total:?|sum(me)?:?|gesamt:?", re.IGNORECASE)
_USUAL_UNITS = ("kv", "mw", "mvar", "mva", "pu", "p.u.", "deg", "°", "km", "year", "y/n")
_ADVICE = {
    "#DATE!": "a date. Format the column as text and enter the value again.",
    "#UNCALCULATED!": "a formula without a stored value. Open the workbook in Excel and save it.",
}


class Account(str):
    """The note that says which rows and columns of a table were read."""


class Table:
    def __init__(self, sheet: Sheet, headings: Sequence[Cell], rows: list[Row]) -> None:
        self.sheet = sheet
        self.headings = [str(heading) for heading in headings]
        self.rows = rows
        self.keys: list[int] = []
        """The columns that name the bus, or the two ends of the line."""
        self.used: set[int] = set()
        """The other columns that were read."""
        self.left_out: list[str] = []
        self.remarks: list[str] = []
        """Sentences for the account."""
        self.warnings: list[str] = []
        self.has_header = True
        self._require_even_rows()
        self._fill_merged_cells()

    @classmethod
    def under_header(cls, sheet: Sheet, keys: KeyFinder) -> "Table | None":
        if not (header := find_header(sheet, keys)):
            return None
        position, headings = header
        top = sheet.rows[position]
        below = sheet.rows[position + 1 :]
        rows = [row for row in below if row.cells != top.cells and not is_comment(sheet, row)]
        table = cls(sheet, headings, rows)
        for columns in keys(headings):
            if len(columns) > 1:
                raise table.same_meaning(columns)
            table.keys.append(columns[0])
        table._take_in_units()
        label = str(rows[-1].cells[0]) if rows else ""
        if _TOTAL.fullmatch(label) and not any(label in row.cells for row in rows[:-1]):
            raise sheet.fault(rows[-1], f"'{label}' looks like a sum. Remove the row.")
        if position:
            table.remarks.append(f"The header is {sheet.place(top)}.")
        return table

    def matching(self, pattern: str) -> list[int]:
        """The columns whose heading, in lower case and without punctuation, is this pattern."""
        return [n for n, text in enumerate(self.headings) if re.fullmatch(pattern, squashed(text))]

    def column(self, pattern: str) -> int | None:
        """The one column that matches, which then counts as read."""
        found = [column for column in self.matching(pattern) if column not in self.keys]
        if len(found) > 1:
            raise self.same_meaning(found)
        self.used.update(found)
        return found[0] if found else None

    def fields(self, field_of: Callable[[str], str | None]) -> dict[str, int]:
        """The column of each known field."""
        found: dict[str, int] = {}
        for column, heading in enumerate(self.headings):
            field = None if column in self.keys else field_of(heading)
            if (
                field
                and found.setdefault(field, column) != column
                and field not in ("name", *LABELS)
            ):
                raise self.same_meaning([found[field], column])
        return found

    def same_meaning(self, columns: Sequence[int]) -> InputError:
        names = self.quoted(columns)
        return InputError(f"{self.sheet.source}: the columns {names} mean the same. Rename one.")

    def quoted(self, columns: Sequence[int]) -> str:
        return listing(f"'{self.headings[n]}'" if self.headings[n] else n + 1 for n in columns)

    def cell(self, row: Row, column: int) -> Cell:
        cell = row.cells[column] if column < len(row.cells) else ""
        if isinstance(cell, str) and cell[:1] == "#" and _SPREADSHEET_FAULT.fullmatch(cell):
            advice = _ADVICE.get(cell, f"the error {cell}. Correct it.")
            raise self.sheet.fault(row, f"'{self.headings[column]}' holds {advice}")
        return cell

    def written(self, column: int) -> list[Cell]:
        """A column's cells, with the placeholders for 'none' made empty and nothing refused."""
        cells = [row.cells[column] if column < len(row.cells) else "" for row in self.rows]
        empty = set(filter(is_placeholder, set(cells)))
        return ["" if cell in empty else cell for cell in cells] if empty - {""} else cells

    def cells(self, column: int) -> list[Cell]:
        """As `written`, for a column whose values count: a spreadsheet's errors are refused."""
        cells = self.written(column)
        for row, cell in zip(self.rows, cells):
            if isinstance(cell, str) and cell[:1] == "#":
                self.cell(row, column)
        return cells

    def text(self, row: Row, column: int | None) -> BusId | None:
        """A name that may be missing."""
        if column is None or column >= len(row.cells) or is_placeholder(row.cells[column]):
            return None
        cell = row.cells[column]
        # A spreadsheet wraps a long name over several lines.
        return (
            " ".join(cell.split())
            if isinstance(cell, str) and "\n" in cell
            else self.name(row, column)
        )

    def name(self, row: Row, column: int) -> BusId:
        cell = str(self.cell(row, column))
        if cell.isdecimal():
            return int(cell) if cell[0] in "123456789" and len(cell) < 18 else bus_id(cell)
        if not cell:
            raise self.sheet.fault(
                row, f"'{self.headings[column]}' is empty. Fill it in, or remove the row."
            )
        if "\n" in cell:
            raise self.sheet.fault(row, "a bus id has a line break. Check the quotation marks.")
        if cell[0] == "'" and cell[1:2] in ("=", "+", "-", "@"):
            cell = cell[1:]  # The apostrophe keeps a spreadsheet from running it as a formula.
        return bus_id(re.sub(r"^(\d+),00?$", r"\1", cell) if "," in cell else cell)

    def numbers(
        self,
        column: int,
        units: Units | None = None,
        money: Money | None = None,
        *,
        may_be_unknown: bool = False,
        in_doubt: str = "",
    ) -> list[float | None]:
        """A column's numbers; None for an empty cell, and for 'N/A' if it may be unknown.

        `in_doubt` is further advice where a comma could be either mark.
        """
        cells = self.cells(column) if may_be_unknown else [self.cell(r, column) for r in self.rows]
        semicolons = self.sheet.delimiter == ";"
        try:
            return read_numbers(cells, units or {}, money or Money(), doubt_points=semicolons)
        except BadNumber as fault:
            cell, heading = cells[fault.position], self.headings[column]
            message = f"'{cell}' under '{heading}' {fault}."
            if self.sheet.delimiter == "," and isinstance(fault, Doubtful) and "," in str(cell):
                message += " Keep the quotation marks around a comma."
            if in_doubt and isinstance(fault, Doubtful) and "," in str(cell):
                message += f" {in_doubt}"
            raise self.sheet.fault(self.rows[fault.position], message) from None

    def leave_out(self, reasons: Sequence[str | None]) -> None:
        """Drop each row that has a reason, and keep it for the account."""
        rows = list(zip(self.rows, reasons, strict=True))
        self.left_out += [f"{self.sheet.place(row)} ({why})" for row, why in rows if why]
        self.rows = [row for row, why in rows if not why]

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.sheet.title}: {text}")

    def warn_of_marks(self) -> None:
        """Call it once the rows that do not count are left out."""
        for mark in sorted(set(self.sheet.marks.values())):
            rows = [row for row in self.rows if self.sheet.marks.get(row.number) == mark]
            if rows:
                self.warn(
                    f"read like any other row, though {mark}: "
                    f"{listing(map(self.sheet.place, rows), 10)}. Delete what should not count."
                )

    def unread(self) -> list[int]:
        return [
            column
            for column, heading in enumerate(self.headings)
            if column not in self.used and column not in self.keys
            if heading or any(self.written(column))
        ]

    def account(self) -> Account:
        taken, listed = len(self.rows), len(self.rows) + len(self.left_out)
        rows = counted(listed, "row") if taken == listed else f"{taken:,} of {listed:,} rows"
        used = self.quoted(sorted({*self.keys, *self.used}))
        how = "Columns used" if self.has_header else "With no header, its columns are taken as"
        parts = [f"{self.sheet.title}: took {rows}. {how}: {used}."]
        if unread := self.unread():
            parts.append(f"Columns not read: {self.quoted(unread)}.")
        if self.left_out:
            parts.append(f"Left out: {listing(self.left_out, 10)}.")
        return Account(" ".join([*parts, *self.remarks]))

    def _take_in_units(self) -> None:
        """A row of units under the header belongs to it."""
        cells = self.rows[0].cells if self.rows else []
        units = {
            n: str(cell).strip("()[]") for n, cell in enumerate(cells) if not is_placeholder(cell)
        }
        money = {n: unit for n, unit in units.items() if is_currency(unit)}
        is_usual = all(n in money or unit.lower() in _USUAL_UNITS for n, unit in units.items())
        if units and is_usual and units.keys().isdisjoint(self.keys):
            self.remarks.append(f"The units are in {self.sheet.place(self.rows.pop(0))}.")
            for column, unit in money.items():
                self.headings[column] += f" ({unit})"

    def _fill_merged_cells(self) -> None:
        """A cell that spans several rows holds for each."""
        rows = {row.number: row.cells for row in self.rows} if self.sheet.merged else {}
        for column, first, last in self.sheet.merged:
            for cell in rows.get(first, [])[column : column + 1]:
                below = range(first + 1, min(last, self.rows[-1].number) + 1)
                for cells in filter(None, map(rows.get, below)):
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = cell

    def _require_even_rows(self) -> None:
        width, delimiter = len(self.headings), self.sheet.delimiter
        for row in self.rows:
            count = len(row.cells)
            if (count > width and delimiter) or (count < width and delimiter == " "):
                cause = "a space" if delimiter == " " else f"'{delimiter}'".replace("\t", "\\t")
                raise self.sheet.fault(
                    row,
                    f"this row has {count} cells, and the table has {width} columns. Give every "
                    f"column a heading and a value, and put quotes around a cell with {cause}.",
                )
