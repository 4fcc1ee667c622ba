"""Read a plan's PMUs back, with devices, wiring and stages: from a result, its CSV or workbook."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from pmu_cp.errors import InputError
from pmu_cp.grid import BusId, bus_id
from pmu_cp.readers.results import FIX, is_result_file, read_result
from pmu_cp.readers.tables.cells import Cell
from pmu_cp.readers.tables.headings import squashed
from pmu_cp.readers.tables.sheets import Row, Sheet, read_sheets
from pmu_cp.readers.text.decoding import suffix

MEASURES = {
    ("bus", False): "all circuits of its bus",
    ("bus", True): "these circuits of its bus",
    ("substation", False): "all circuits of its substation",
    ("substation", True): "these circuits of its substation",
    ("line", False): "this line",
}
"""The column Measures of the sheet Wiring: by a PMU's place, and whether its channels are given."""
ALL, NONE = "all", "none"
"""In the CSV's column `channels`, where an empty cell would be read as the other one."""

_HEADER_WITHIN = 40
_CSV_SIGNS = (
    {"installed", "status", "rule"},
    *({"channels", other} for other in ("circuits", "buses", "device")),
)
_WIRING_SIGN = {"pmu", "status", "bus"}
_ESCAPED = re.compile(r"'(?='*\s*[-=+@])")


class StoredPlan(NamedTuple):
    pmus: list[dict[str, Any]]
    """With the keys of a result's PMUs."""
    stages: list[BusId] | None
    """Their names, in order; None where the file does not give the order."""
    result: Mapping[str, Any] = MappingProxyType({})
    """The whole of a result file."""


def read_plan(path: Path) -> StoredPlan | None:
    """None for a table that is no plan, and may be a plain list."""
    if suffix(path) in (".json", ".zip") or is_result_file(path):
        return plan_in(read_result(path), path)
    sheets = read_sheets(path, _plan_columns)
    tables = [(sheet, *found) for sheet in sheets if (found := _header(sheet))]
    if wiring := [table for table in tables if _WIRING_SIGN.issubset(table[1])]:
        records = [record for table in wiring for record in _records(*table)]
        return StoredPlan(_from_wiring(records), _stage_names(sheets))
    if len(tables) > 1:
        raise InputError(f"{path}: several sheets hold a plan. Keep one.")
    if tables:
        return _from_rows(list(_records(*tables[0])))
    if {"Summary", "Assumptions"} <= {sheet.name for sheet in sheets}:
        raise InputError(f"{path}: this workbook has no sheet Wiring, which lists the PMUs. {FIX}")
    return None


def plan_in(result: Mapping[str, Any], source: object) -> StoredPlan:
    pmus, stages = result.get("pmus"), result.get("stages", [])
    if not all(isinstance(x, list) and all(type(e) is dict for e in x) for x in (pmus, stages)):
        raise InputError(f"{source}: its pmus or stages are damaged. {FIX}")
    if result["status"] not in ("optimal", "feasible"):
        raise InputError(f"{source}: this result holds no placement. Give one that does.")
    return StoredPlan(result["pmus"], [bus_id(stage.get("name")) for stage in stages], result)


def joined(names: Sequence[object]) -> str:
    """Names in one cell. Those that could be misread are quoted."""
    texts = map(str, names)
    return "; ".join(
        '"' + text.replace('"', '""') + '"'
        if set(text) & set(';"') or text.lower() in (ALL, NONE)
        else text
        for text in texts
    )


class _Record(NamedTuple):
    sheet: Sheet
    row: Row
    cells: dict[str, str]

    def text(self, heading: str) -> str:
        return self.cells.get(heading, "")

    def name(self, heading: str) -> BusId | None:
        return bus_id(text) if (text := self.text(heading)) else None

    def needed(self, heading: str) -> BusId:
        if (name := self.name(heading)) is None:
            raise self.fault(f"the column {heading} is empty or missing. Fill it in.")
        return name

    def names(self, heading: str) -> list[BusId]:
        parts = csv.reader([self.text(heading)], delimiter=";", skipinitialspace=True)
        return [bus_id(part) for part in next(parts, []) if part.strip()]

    def fault(self, message: str) -> InputError:
        return self.sheet.fault(self.row, message)


def _plan_columns(headings: Sequence[Cell]) -> list[list[int]]:
    words = set(map(squashed, headings))
    has_site = not words.isdisjoint(("bus", "frombus", "substation"))
    return [[0]] if has_site and any(map(words.issuperset, (*_CSV_SIGNS, _WIRING_SIGN))) else []


def _header(sheet: Sheet) -> tuple[list[str], list[Row]] | None:
    """The headings of a plan, and the rows under them."""
    for position, row in enumerate(sheet.rows[:_HEADER_WITHIN]):
        if _plan_columns(row.cells):
            return [squashed(cell) for cell in row.cells], sheet.rows[position + 1 :]
    return None


def _records(sheet: Sheet, headings: list[str], rows: list[Row]) -> Iterator[_Record]:
    for row in rows:
        if len(row.cells) > len(headings):
            raise sheet.fault(row, "there are more cells than headings. Quote a list of channels.")
        texts = [*map(str, row.cells), *[""] * (len(headings) - len(row.cells))]
        if sheet.name is None:  # An apostrophe keeps a spreadsheet from running the text.
            texts = [text[1:] if _ESCAPED.match(text) else text for text in texts]
        if [squashed(cell) for cell in row.cells] != headings:
            yield _Record(sheet, row, dict(zip(headings, texts)))


def _from_rows(records: list[_Record]) -> StoredPlan:
    """One row a PMU. Of alternative placements, the first is the plan."""
    records = [record for record in records if record.name("placement") in (None, 1)]
    order = next(filter(None, (record.names("stages") for record in records)), None)
    return StoredPlan(list(map(_from_row, records)), order)


def _from_row(record: _Record) -> dict[str, Any]:
    installed = record.text("installed").lower() in ("true", "yes", "1", "wahr", "vrai")
    pmu: dict[str, Any] = {"installed": installed, "stage": record.name("stage")}
    if "frombus" in record.cells:
        line = record.needed("frombus"), record.needed("tobus")
        return pmu | {"line": line, "circuit": record.name("circuit")}
    pmu["device"] = record.name("device")
    if "buses" in record.cells or "bus" not in record.cells:
        pmu |= {"substation": record.needed("substation"), "buses": record.names("buses") or None}
    else:
        pmu["bus"] = record.needed("bus")
    wiring = record.text("channels").lower()
    is_unlimited = "channels" not in record.cells or (installed and pmu["device"] is None)
    if wiring == ALL or (not wiring and is_unlimited):
        return pmu
    channels = [] if wiring == NONE else record.names("channels")
    circuits = record.names("circuits") or None
    if any(given and len(given) != len(channels) for given in (circuits, pmu.get("buses"))):
        raise record.fault("channels, circuits and buses differ in number. Give one of each.")
    return pmu | {"channels": channels, "circuits": circuits}


def _from_wiring(records: list[_Record]) -> list[dict[str, Any]]:
    """One row a channel. The rows of a PMU need not stand together, since users sort sheets."""
    groups: dict[BusId, list[_Record]] = {}
    for record in records:
        groups.setdefault(record.needed("pmu"), []).append(record)
    numbers = sorted(groups, key=lambda number: (isinstance(number, str), number))
    return [_from_channels(groups[number]) for number in numbers]


def _from_channels(rows: list[_Record]) -> dict[str, Any]:
    first = rows[0]
    for row in rows:
        for heading in ("substation", "stage", "device", "measures"):
            if row.text(heading) != first.text(heading):
                raise row.fault(
                    f"PMU {first.text('pmu')} has another {heading} in row {first.row.number}. "
                    "Give each PMU a number of its own."
                )
    kinds = {words: kind for kind, words in MEASURES.items()}
    if (kind := kinds.get(first.text("measures").lower())) is None:
        raise first.fault(
            f"the column Measures is missing, or says none of: {', '.join(kinds)}. "
            "Write the workbook again with 'pmucp report'."
        )
    placement, is_wired = kind
    pmu: dict[str, Any] = {"installed": first.text("status") != "new", "stage": first.name("stage")}
    if placement == "line":
        line = first.needed("bus"), first.needed("tobus")
        return pmu | {"line": line, "circuit": first.name("circuit")}
    pmu["device"] = first.name("device")
    wired = [row for row in rows if row.text("channel") or row.text("tobus")]
    buses = [row.needed("bus") for row in wired]
    if placement == "substation":
        pmu |= {"substation": first.needed("substation"), "buses": buses or None}
    else:
        pmu["bus"] = first.needed("bus")
    if not is_wired:
        return pmu
    # In a substation, a bus with no line has a channel to itself.
    far = [row.name("tobus") if row.text("tobus") else bus for row, bus in zip(wired, buses)]
    circuits = [row.name("circuit") if row.text("circuit") else 1 for row in wired]
    return pmu | {"channels": far, "circuits": circuits}


def _stage_names(sheets: Sequence[Sheet]) -> list[BusId] | None:
    for sheet in sheets:
        if sheet.name == "Stages" and sheet.rows[0].cells[0] == "Stage":
            return [bus_id(row.cells[0]) for row in sheet.rows[1:]]
    return None
