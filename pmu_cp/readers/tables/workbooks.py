"""An Excel workbook's cells, and what its formatting says of them."""

import io
import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from pmu_cp.errors import require_extra
from pmu_cp.readers.tables.cells import Cell, Date
from pmu_cp.readers.text.archives import checked_zip
from pmu_cp.readers.text.decoding import blamed_on

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row r="(\d+)"[^>]* hidden="(?:1|true)"')


class Worksheet(NamedTuple):
    title: str
    rows: list[list[Cell]]
    """All from row 1, the empty ones too."""
    merged: list[tuple[int, int, int]]
    """For each cell that spans several rows: its column, and its first and last row's number."""
    marks: dict[int, str]
    """By number, the rows that are 'hidden' or 'struck through'."""


def read_workbook(path: Path, data: bytes) -> list[Worksheet]:
    require_extra("openpyxl", "excel", f"{path}: reading an Excel workbook")
    import openpyxl

    with blamed_on(path, "an Excel workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with checked_zip(data, path) as archive:
            parts = archive.namelist()
            if any(b"<!DOCTYPE" in archive.open(part).read(4096) for part in parts):
                raise ValueError("it holds a <!DOCTYPE>, which Excel never writes")
            strikes = any(b"strike" in archive.read(p) for p in parts if p.endswith("styles.xml"))
        stored, written = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
            for data_only in (True, False)
        )
        return [_worksheet(*pair, strikes) for pair in zip(stored.worksheets, written.worksheets)]


def _worksheet(values: Any, formulas: Any, has_strikes: bool) -> Worksheet:
    from openpyxl.utils import column_index_from_string

    # openpyxl's fast reader passes over merged cells and hidden rows.
    with values._get_source() as source:
        xml = source.read()
    merged = [
        (column_index_from_string(letters.decode()) - 1, int(first), int(last))
        for letters, first, last in (_MERGED.findall(xml) if b"mergeCell" in xml else ())
    ]
    marks = dict.fromkeys(map(int, _HIDDEN.findall(xml) if b" hidden=" in xml else ()), "hidden")
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows = []
    for stored, written in zip(values.rows, formulas.rows):
        rows.append([_cell(*pair) for pair in zip(stored, written)])
        if has_strikes and any(cell.value is not None and cell.font.strike for cell in stored):
            marks[len(rows)] = "struck through"
    filled = (n for cells in rows for n, cell in enumerate(cells) if cell != "")
    if (first := next(filled, 0)) and all(n == first for n in filled):
        return Worksheet(values.title, [cells[first:] for cells in rows], [], marks)
    return Worksheet(values.title, rows, merged, marks)


def _cell(stored: Any, written: Any) -> Cell:
    """Faults are spelled like Excel's own, '#N/A', and refused only in columns that are read."""
    value = stored.value
    if value is None:
        return "#UNCALCULATED!" if written.data_type == "f" and stored.data_type == "n" else ""
    if isinstance(value, str | bool):
        return str(value).strip()
    return value if isinstance(value, int | float) else Date(getattr(value, "year", None))
