"""Find the table in a file: its sheet, its header and its rows. Every kind of table starts here."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from pmu_cp.errors import InputError, listing
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.headings import squashed
from pmu_cp.readers.tables.sheets import KeyFinder, Row, Sheet, is_comment, read_sheets
from pmu_cp.readers.text.decoding import looks_garbled

OTHER_CODE_PAGE = "seems to be in a code page other than Windows-1252. Save the file as UTF-8."
_HEADING_WITHIN = 10
_SAMPLE_ROWS = 200


class Layout(NamedTuple):
    """What tells one kind of table."""

    subject: str
    """What it holds, which is also the name to give its sheet."""
    keys: KeyFinder
    """For a row of headings, the columns that say what each row is about, or nothing."""
    words: str
    """A pattern for part of its sheet's name, or else for part of one of its headings."""
    advice: str
    """What to do if no header is found."""
    without_header: Callable[[Sheet], Table | None] | None = None
    may_be_one_column: bool = True


def read_table(path: Path, layout: Layout) -> Table:
    return table_among(read_sheets(path, layout.keys), layout)


def table_among(sheets: list[Sheet], layout: Layout) -> Table:
    """The table on the sheet that is named for it, or else on the only sheet that has one."""
    named = [s for s in sheets if squashed(s.name) == squashed(layout.subject)] or [
        s for s in sheets if s.name and re.search(layout.words, squashed(s.name))
    ]
    tables: list[Table] = []
    faults: list[InputError] = []
    for candidates in (named, sheets) if named else (sheets,):
        for sheet in candidates:
            try:
                tables += filter(None, [_with_header(sheet, layout)])
            except InputError as fault:
                faults.append(fault)
        if not tables and not faults and len(candidates) == 1 and layout.without_header:
            tables += filter(None, [layout.without_header(candidates[0])])
        if tables or faults:
            break
    if faults:
        raise faults[0]
    if len(tables) > 1:
        tables = [t for t in tables if t.matching(f".*({layout.words}).*")] or tables
    if len(tables) > 1 or (not tables and len(sheets) > 1):
        names = listing(table.sheet.name for table in tables) or listing(s.name for s in sheets)
        raise InputError(
            f"{sheets[0].path}: which of the sheets {names} has the table? "
            f"Name it '{layout.subject}'."
        )
    if not tables:
        raise InputError(f"{sheets[0].source}: {layout.advice}")
    (table,) = tables
    if not table.rows:
        raise InputError(f"{table.sheet.source}: there is no row under the header. Add some.")
    texts = (
        cell for row in table.rows[:_SAMPLE_ROWS] for cell in row.cells if isinstance(cell, str)
    )
    if table.sheet.name is None and (garbled := next(filter(looks_garbled, texts), None)):
        table.warn(f"text such as '{garbled}' {OTHER_CODE_PAGE}")
    if others := [f"'{sheet.name}'" for sheet in sheets if sheet.name != table.sheet.name]:
        table.remarks.append(f"Other sheets: {listing(others)}.")
    return table


def one_column(sheet: Sheet) -> tuple[Sheet, list[Row]]:
    """The rows that are no comments, with the names that spaces have split made whole again."""
    rows = [row for row in sheet.rows if not is_comment(sheet, row)]
    if sheet.delimiter != " ":
        return sheet, rows
    whole = [row._replace(cells=[" ".join(map(str, row.cells)).rstrip(",;")]) for row in rows]
    return sheet._replace(delimiter=","), whole


def _with_header(sheet: Sheet, layout: Layout) -> Table | None:
    if layout.may_be_one_column and (
        sheet.delimiter == " " or all(len(row.cells) == 1 for row in sheet.rows[_HEADING_WITHIN:])
    ):
        single, rows = one_column(sheet)
        tops = (n for n, row in enumerate(rows[:_HEADING_WITHIN]) if layout.keys(row.cells))
        top = next(tops, None)
        # A title such as 'Substations' may stand above the heading 'Substation'.
        while top is not None and rows[top + 1 :] and len(rows[top].cells) == 1:
            if not layout.keys(rows[top + 1].cells):
                break
            top += 1
        if top is not None and all(len(row.cells) == 1 for row in rows[top:]):
            heading = rows[top].cells
            table = Table(single, heading, [row for row in rows[top:] if row.cells != heading])
            table.keys = [0]
            table.remarks += [f"The header is {sheet.place(rows[top])}."] if top else []
            return table
    return Table.under_header(sheet, layout.keys)
