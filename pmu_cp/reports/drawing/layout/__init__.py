"""Where to draw each bus: at the grid's own coordinates, or else by its connections alone."""

from typing import NamedTuple

import numpy as np

from pmu_cp.errors import counted
from pmu_cp.grid import Grid
from pmu_cp.reports.drawing.layout.coordinates import from_coordinates, kilometres_a_unit
from pmu_cp.reports.drawing.layout.graph import Points, distinct_edges
from pmu_cp.reports.drawing.layout.islands import arrange

_LEAST_SHARE_PLACED = 0.5


class Layout(NamedTuple):
    points: Points
    note: str
    """What the positions mean, for the reader of the picture."""
    kilometres: float | None = None
    """In one unit, on a map of the Earth."""


def lay_out(grid: Grid) -> Layout:
    """The same grid always gets the same layout."""
    edges = distinct_edges(np.array(grid.ends, dtype=np.int64).reshape(-1, 2))
    given = np.array([bus.position or (np.nan, np.nan) for bus in grid.buses], dtype=float)
    known = np.isfinite(given).all(axis=1)
    placed = sum(not bus.hidden for bus, has in zip(grid.buses, known) if has)
    if placed < _LEAST_SHARE_PLACED * grid.bus_count or not np.ptp(given[known], axis=0).any():
        return Layout(arrange(len(given), edges), "Positions are schematic, not geographic.")
    note = "Buses stand at the grid's own coordinates, nudged apart where they crowd"
    if grid.geographic:
        note = "North is up. Buses stand at their true positions, side by side where they share one"
    if missing := grid.bus_count - placed:
        verb, whose = ("is", "its") if missing == 1 else ("are", "their")
        note += f". {counted(missing, 'bus')} with no position {verb} drawn near {whose} neighbours"
    points = from_coordinates(given, known, edges, grid.geographic)
    return Layout(points, f"{note}.", kilometres_a_unit(given[known]) if grid.geographic else None)
