"""Sheets of facts and of tables, written with XlsxWriter. Cells hold values, never formulas."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from pmu_cp.reports.plan.table import NAMING, NEEDED_FOR, Cell, Table
from pmu_cp.reports.wording.captions import printable

MOST_ROWS = 1_048_576
"""In one sheet of Excel."""
_MOST_LETTERS = 32_767
_CUT = "… (cut: a cell holds no more)"
_WIDEST = 48
_FACT_WIDTHS = (26, 90)
_LINE_POINTS, _TALLEST_POINTS = 15, 409
_OWN_DIGITS = {"kV": "General", "Standard error (pu)": "0.00E+00", "Voltage error (%)": "0.000"}
_NAVY = "#003F72"

Fact = tuple[str, Cell]


class _Style(NamedTuple):
    """In XlsxWriter's words."""

    align: str = "left"
    num_format: str = "General"
    text_wrap: bool = False
    bold: bool = False
    font_color: str = "#1B1F24"
    font_size: int = 11
    bg_color: str | None = None


_NAME = _Style()
"""Text, or a number that names something."""
_TEXT = _Style(text_wrap=True)
_LABEL = _TEXT._replace(bold=True)
_HEADING = _LABEL._replace(font_color="#FFFFFF", bg_color=_NAVY)
_TITLE = _Style(bold=True, font_color=_NAVY, font_size=16)


class Spreadsheet:
    """The same sheets give the same bytes."""

    def __init__(self, most_rows: int = MOST_ROWS) -> None:
        self._file = io.BytesIO()
        self._book = book = Workbook(self._file, {"in_memory": True})
        book.set_properties({"created": datetime(2000, 1, 1)})
        self._rows_a_sheet = most_rows - 3  # The headings, and a total below a blank row.

        @cache
        def format_of(style: _Style) -> Any:
            given = {key: value for key, value in style._asdict().items() if value}
            return book.add_format({"valign": "top", "indent": 1, **given})

        self._format = format_of

    def finish(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def sheet_names(self, table: Table) -> list[str]:
        """A table with more rows than a sheet goes on in 'Wiring (2)', 'Wiring (3)' and so on."""
        count = -(-len(table) // self._rows_a_sheet)
        return [table.title, *(f"{table.title} ({part})" for part in range(2, count + 1))]

    def add_facts(self, name: str, title: str, sections: Mapping[str, Iterable[Fact]]) -> None:
        """Facts without a value are left out, and so are sections without facts."""
        sheet = self._sheet(name, _FACT_WIDTHS)
        sheet.hide_gridlines(2)
        for row, (cells, styles) in enumerate(_fact_rows(title, sections)):
            self._write(sheet, row, [cells], styles, _FACT_WIDTHS)

    def add_table(self, table: Table) -> None:
        styles, widths = zip(*(_column(*column) for column in table.columns.items()))
        headings = [_HEADING._replace(align=style.align) for style in styles]
        rows = table.rows
        for part, name in enumerate(self.sheet_names(table)):
            listed = rows[part * self._rows_a_sheet : (part + 1) * self._rows_a_sheet]
            sheet = self._sheet(name, widths)
            self._write(sheet, 0, [list(table.columns)], headings, widths)
            self._write(sheet, 1, listed, styles, widths)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(listed), len(widths) - 1)
            sheet.repeat_rows(0)
            sheet.hide_gridlines(0)
            if sum(widths) > 100:
                sheet.set_landscape()
        if table.total:
            bold = [style._replace(bold=True) for style in styles]
            self._write(sheet, len(listed) + 2, [table.total_row], bold, widths)

    def _sheet(self, name: str, widths: Sequence[float]) -> Any:
        sheet = self._book.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.75)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def _write(
        self,
        sheet: Any,
        first: int,
        rows: Iterable[Sequence[Cell]],
        styles: Sequence[_Style],
        widths: Sequence[float],
    ) -> None:
        columns = list(zip(range(len(styles)), styles, map(self._format, styles), widths))
        for row, cells in enumerate(rows, first):
            lines = 1
            for cell, (column, style, look, width) in zip(cells, columns):
                if cell is None:
                    continue
                # A spreadsheet keeps 15 digits, so a longer id has to be text.
                if not isinstance(cell, str) and (style is not _NAME or abs(cell) < 1e11):
                    sheet.write_number(row, column, cell, look)
                    continue
                text = _fitted(printable(cell))
                if text.startswith("<r>"):
                    # Some releases of XlsxWriter take such a string for their own markup.
                    sheet.write_rich_string(row, column, *"<r", text[2:], look)
                else:
                    sheet.write_string(row, column, text, look)
                if style.text_wrap:
                    lines = max(lines, int(len(text) / (width - 3)) + 1)
            # Not every program fits a row to its wrapped text when it opens a file.
            if lines > 1:
                sheet.set_row(row, min(_TALLEST_POINTS, lines * _LINE_POINTS))


def _fitted(text: str) -> str:
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - len(_CUT)] + _CUT


def _fact_rows(
    title: str, sections: Mapping[str, Iterable[Fact]]
) -> Iterator[tuple[Sequence[Cell], Sequence[_Style]]]:
    yield [title], [_TITLE]
    for heading, section in sections.items():
        if given := [(label, value) for label, value in section if value is not None]:
            yield [], []
            if heading:
                yield [heading, " "], [_HEADING] * 2
            for label, value in given:
                style = _TEXT if isinstance(value, str) else _Style(num_format=_digits([value]))
                yield [label, value], [_LABEL, style]


def _digits(numbers: Iterable[float]) -> str:
    return "#,##0.00##" if any(number % 1 for number in numbers) else "#,##0"


def _column(heading: str, cells: Sequence[Cell]) -> tuple[_Style, float]:
    """Its style, and its width in characters."""
    values = {cell for cell in cells if cell is not None}
    numbers = [value for value in values if not isinstance(value, str)]
    widest = 2 * _WIDEST if heading == NEEDED_FOR else _WIDEST
    if heading in NAMING or len(numbers) < len(values):
        longest = 1.15 * max(len(str(value)) for value in values)
        style = _TEXT if longest > widest and not numbers else _NAME
    else:
        digits = _digits(numbers)
        style = _Style("right", _OWN_DIGITS.get(heading, digits))
        longest = len(f"{sum(numbers):,.0f}") + len(digits.partition(".")[2])
    return style, round(max(min(longest, widest) + 3, min(len(heading), 26) + 7), 1)
