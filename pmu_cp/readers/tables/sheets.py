"""Rows of cells, from delimited text or from an Excel workbook, and the header among them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from pmu_cp.errors import InputError
from pmu_cp.readers.tables.cells import Cell, yes_or_no
from pmu_cp.readers.tables.headings import is_heading, is_known, squashed
from pmu_cp.readers.text.decoding import decode, read_bytes

KeyFinder = Callable[[Sequence[Cell]], list[list[int]]]

_DELIMITERS = ("\t", ";", ",", "|", " ")
_HEADER_WITHIN = 40
_SAMPLE_LINES = 200
_LONGEST_CELL = 2**26
"""The outline of a long line, as a GIS writes it, is beyond the csv module's own limit."""
_COMMENT = re.compile(r"(#|%|//)+\s*")
_FAULT = re.compile(r"#[A-Z/0]+[!?]|#N/A")
_VAGUE_HEADINGS = ("name", "id", "number", "code", "site", "location")
_SPACED_CELL = re.compile(r""""([^"]*)"|(\{.*\}|\S+)""")


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    """Trimmed, without the empty cells at the end."""


class Sheet(NamedTuple):
    path: Path
    name: str | None
    """None for a text file."""
    rows: list[Row]
    delimiter: str | None = None
    merged: Sequence[tuple[int, int, int]] = ()
    """For each cell that spans several rows: its column, and its first and last row's number."""
    marks: Mapping[int, str] = MappingProxyType({})
    """By number, the rows that are 'hidden' or 'struck through'."""

    @property
    def source(self) -> str:
        return f"{self.path}, sheet '{self.name}'" if self.name else str(self.path)

    @property
    def title(self) -> str:
        """The source without its folder."""
        return f"{self.path.name}, sheet '{self.name}'" if self.name else self.path.name

    def place(self, row: Row) -> str:
        return f"{'row' if self.name else 'line'} {row.number}"

    def fault(self, row: Row, message: str) -> InputError:
        return InputError(f"{self.source}, {self.place(row)}: {message}")


def read_sheets(path: Path, keys: KeyFinder) -> list[Sheet]:
    """The sheets that are not empty. `keys` knows the header, which shows the delimiter."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0") or b"opendocument.spreadsheet" in data[:100]:
        raise InputError(f"{path}: this kind of workbook is not read. Save it as .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        sheets = list(_workbook(path, data))
    else:
        text = decode(data, path)
        delimiter = _delimiter(path, text, keys)
        sheets = [Sheet(path, None, split_table(path, text, delimiter), delimiter)]
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{path}: the file is empty. Is this the right file?")
    return [sheet for sheet in sheets if sheet.rows]


def find_header(sheet: Sheet, keys: KeyFinder) -> tuple[int, list[Cell]] | None:
    """The header's position among the rows, and its headings.

    A title such as 'Bus costs' may look like a header, and so may a row that says 'No' or
    'Bus 1'. Of such rows in a run, the first with the most known headings is the header.
    """
    found, most, is_spaced = None, 0, sheet.delimiter == " "
    for position, row in enumerate(sheet.rows[:_HEADER_WITHIN]):
        cells = _spaced_headings(row.cells) if is_spaced else row.cells
        columns = keys(cells) if len(cells) > 1 else []
        if columns and not _are_buses(sheet, position, [cells[found[0]] for found in columns]):
            words = {cells[n] for found in columns for n in found} | set(filter(is_known, cells))
            known = sum(len(columns) > 1 or yes_or_no(word) is None for word in words)
            if known > most or (is_spaced and known == most > 0):
                found, most = (position, cells), known
        # 'Name,J. Smith' above a table is no header, if a better one follows.
        elif found and (most > 1 or squashed(found[1][0]) not in _VAGUE_HEADINGS):
            break
    return found


def _are_buses(sheet: Sheet, position: int, names: list[Cell]) -> bool:
    """'a,b' and 'Bus 1,Bus 2' are a header only if no bus is called so; 'a,b' only at the top."""
    if len(names) < 2:
        return False
    top, below = sheet.rows[position], sheet.rows[position + 1 :]
    if all(len(str(name)) == 1 for name in names):
        above = any(len(other.cells) == len(top.cells) for other in sheet.rows[:position])
        return above or not below or any(name in row.cells for row in below for name in names)
    rows = (row for row in below if row.cells != top.cells)
    is_numbered = all(str(name)[-1].isdigit() for name in names)
    return is_numbered and any(name in row.cells for row in rows for name in names)


def is_comment(sheet: Sheet, row: Row) -> bool:
    first = row.cells[0]
    if not isinstance(first, str) or first[:1] not in "#%/`" or _FAULT.fullmatch(first):
        return False
    if first.startswith("```"):
        return True
    alone = len(row.cells) == 1 or sheet.delimiter == " "
    return bool(_COMMENT.match(first)) and (alone or bool(re.match(r"(#|%|//)+\s", first)))


def split_table(path: Path, text: str, delimiter: str) -> list[Row]:
    """As `split_rows`, but with single quotes around cells where only they make the rows even."""
    if delimiter != " " and f"{delimiter}'" in text:
        with suppress(InputError):
            rows = list(split_rows(path, text, delimiter, quote="'"))
            cells = (str(cell) for row in rows for cell in row.cells)
            if _is_even(rows) and not any(c[:1] == '"' and c.count('"') % 2 for c in cells):
                with suppress(InputError):
                    if _is_even(usual := list(split_rows(path, text, delimiter))):
                        return usual
                return rows
    return list(split_rows(path, text, delimiter))


def _is_even(rows: list[Row]) -> bool:
    """Whether no row is wider than the first that has several cells."""
    widths = [len(row.cells) for row in rows if len(row.cells) > 1]
    return max(widths, default=0) == next(iter(widths), 0)


def split_rows(path: Path, text: str, delimiter: str, quote: str = '"') -> Iterator[Row]:
    if delimiter == " ":
        for number, line in enumerate(text.split("\n"), 1):
            if cells := [
                a or b for a, b in _SPACED_CELL.findall(re.sub(r"(?<=\S)\s+#\s.*", "", line))
            ]:
                yield Row(number, cells)
        return
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, quotechar=quote, skipinitialspace=True
    )
    is_odd = text.count(quote) % 2
    number = 1
    try:
        for record in reader:
            if reader.line_num > number and (
                is_odd or any(cell.count(delimiter) > cell.count("\n") > 0 for cell in record)
            ):
                raise csv.Error  # An open quote has swallowed whole rows.
            if trimmed := _trimmed([cell.strip() for cell in record]):
                yield Row(number, trimmed)
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{path}, line {number}: a quotation mark opens here and runs on over other rows. "
            "Close it or remove it."
        ) from None


def _trimmed(cells: list[Cell]) -> list[Cell]:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _delimiter(path: Path, text: str, keys: KeyFinder) -> str:
    """The delimiter that splits nearly all rows, and by preference a header."""
    lines = (line for line in io.StringIO(text[: 2**20]) if line.strip())
    sample = "".join(islice(lines, _SAMPLE_LINES))
    scores = {}
    for delimiter in _DELIMITERS:
        records = split_rows(path, sample.replace('"', ""), delimiter)
        sheet = Sheet(path, None, list(records), delimiter)
        header = find_header(sheet, keys)
        body = [
            row for row in sheet.rows[header[0] if header else 0 :] if not is_comment(sheet, row)
        ]
        splits = Counter(len(row.cells) > 1 for row in body)
        mostly = splits[True] > splits[False]
        scores[delimiter] = (mostly, header is not None, mostly or splits[True])
    return max(_DELIMITERS, key=scores.__getitem__)


def _spaced_headings(cells: Sequence[Cell]) -> list[Cell]:
    """Rejoin 'From Bus' and 'X (pu)', which the spaces have split."""
    headings: list[Cell] = []
    for word in filter(None, (_COMMENT.sub("", str(cell), count=1) for cell in cells)):
        joined = f"{headings[-1]} {word}" if headings else ""
        if joined and (word[0] in "([" or is_heading(joined)):
            headings[-1] = joined
        else:
            headings.append(word)
    return headings if len(headings) > 1 else list(cells)


def _workbook(path: Path, data: bytes) -> Iterator[Sheet]:
    from pmu_cp.readers.tables.workbooks import read_workbook

    for title, cells, merged, marks in read_workbook(path, data):
        rows = [Row(number, row) for number, row in enumerate(map(_trimmed, cells), 1) if row]
        yield Sheet(path, title, rows, None, merged, marks)
