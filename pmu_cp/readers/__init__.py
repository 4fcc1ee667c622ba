"""One module for each file format, each giving a `Grid`. A module is imported when it is needed."""

import os
from importlib import import_module
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError, suggestion
from pmu_cp.grid import BUNDLED, Grid, bundled_grid
from pmu_cp.readers.detection import detect, is_scenario_file
from pmu_cp.readers.plausibility import with_doubts
from pmu_cp.system.memory import fewer_collections

__all__ = ["FORMATS", "is_scenario_file", "read_grid"]

FORMATS = {
    "matpower": "matpower.case",
    "psse": "psse.raw",
    "rawx": "psse.rawx",
    "cdf": "cdf",
    "pandapower": "pandapower.files",
    "powermodels": "powermodels",
    "pypsa": "pypsa.network",
    "gridkit": "pypsa.gridkit",
    "ucte": "ucte",
    "xiidm": "powsybl.xiidm",
    "jiidm": "powsybl.jiidm",
    "cgmes": "powsybl.cgmes",
    "powerworld": "powerworld",
    "opendss": "opendss.feeder",
    "graphml": "graphs.graphml",
    "dimacs": "graphs.dimacs",
    "metis": "graphs.metis",
    "graph6": "graphs.graph6",
    "mtx": "graphs.matrix_market",
    "adjlist": "graphs.adjacency",
    "matrix": "tables.matrix",
    "table": "tables.line_list",
}
"""Each format's module, which has a `read` function."""


@fewer_collections()
def read_grid(
    path: str | Path | Any, format: str | None = None, *, buses: str | Path | None = None
) -> Grid:
    """Read a grid file or folder. The format is detected from the content unless it is given.

    `path` may also be a bundled name, where no file is called so, a pandapower net or a networkx
    graph. `buses` is a table that adds or replaces bus data.
    """
    table = None if buses is None else Path(buses)
    if not isinstance(path, str | os.PathLike):
        from pmu_cp.readers.graphs.attributed import grid_from_object

        if format is not None:
            raise InputError(f"format: a {type(path).__name__} is no file. Remove 'format'.")
        grid = path if isinstance(path, Grid) else grid_from_object(path)
        if table is None:
            return grid
    elif isinstance(path, str) and path.lower() in BUNDLED and not os.path.exists(path):
        if format is not None:
            raise InputError(f"{path}: a bundled grid has no format. Remove 'format'.")
        grid = bundled_grid(path.lower())
    else:
        format = _format(Path(path), format)
        read = import_module(f"{__name__}.{FORMATS[format]}").read
        if format == "table":
            return with_doubts(read(Path(path), table))
        grid = read(Path(path))
    if table:
        from pmu_cp.readers.tables.bus_data import with_bus_table

        grid = with_bus_table(grid, table)
    return with_doubts(grid)


def _format(path: Path, stated: str | None) -> str:
    format = detect(path) if stated is None else stated.lower()
    if format not in FORMATS:
        hint = "Write 'table'." if format in ("csv", "tsv", "excel", "xlsx") else None
        raise InputError(
            f"{path}: unknown format '{format}'. {hint or suggestion(format, FORMATS)}"
        )
    return format
