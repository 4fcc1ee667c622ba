"""Lists of contingencies, from PSS/E `.con` files, MATPOWER change tables and tables."""

import re
from collections.abc import Callable
from pathlib import Path

from pmu_cp.errors import InputError
from pmu_cp.grid import Grid
from pmu_cp.readers.contingencies.changes import read_changes
from pmu_cp.readers.contingencies.con import read_con
from pmu_cp.readers.contingencies.equipment import Equipment
from pmu_cp.readers.contingencies.events import Collector, Contingency, ContingencyList
from pmu_cp.readers.contingencies.table import read_events
from pmu_cp.readers.text.decoding import preview, read_bytes, suffix

__all__ = ["Contingency", "ContingencyList", "read_contingencies"]

_SIGNS = {
    ".m": r"^[ \t]*(function\b[^\n=]*=|chgtab[ \t]*=)",
    ".con": r"^[ \t]*(END[ \t]*(/.*)?$|(SINGLE|DOUBLE)[ \t]+\w+[ \t]+(IN|FROM)[ \t])",
}
_ADVICE = {
    ".aux": "a PowerWorld file. Save its contingencies in PSS/E's .con format",
    ".otg": "a PSLF file. Save its contingencies in PSS/E's .con format",
    ".mat": "a binary MATLAB file. Write the change table out with savechgtab",
    ".sub": "a subsystem file. Give the .con file, and this one as 'subsystems'",
    ".mon": "a list of monitored elements. Give the .con file",
}


def read_contingencies(
    path: Path,
    grid: Grid,
    *,
    grid_file: Path | None = None,
    subsystems: Path | None = None,
    skip_unknown: bool = False,
    note: Callable[[str], object] = str,
) -> ContingencyList:
    """The events that a file lists, as positions in `grid`.

    `grid_file` is the file that `grid` was read from, which also knows what is out of service.
    `subsystems` is the `.sub` file, by default the one of the same stem beside a `.con` file.
    `note` is told which rows and columns of a table were read.
    """
    kind = _kind(path)
    if subsystems is not None and kind != ".con":
        raise InputError(f"{path}: subsystems go with a PSS/E .con file. Remove 'subsystems'.")
    equipment, collector = Equipment(grid, grid_file), Collector(path, grid.name)
    if kind == ".con":
        read_con(path, subsystems, equipment, collector)
    elif kind == ".m":
        read_changes(path, equipment, collector)
    else:
        note(read_events(path, equipment, collector))
    return collector.finish(skip_unknown)


def _kind(path: Path) -> str:
    head, ending = preview(read_bytes(path, 2**16)), suffix(path)
    if ending in _ADVICE:
        raise InputError(f"{path}: this is {_ADVICE[ending]}.")
    if ending in (*_SIGNS, ".csv", ".tsv", ".xlsx"):
        return ending
    flags = re.MULTILINE | re.IGNORECASE
    return next((kind for kind, sign in _SIGNS.items() if re.search(sign, head, flags)), ".csv")
