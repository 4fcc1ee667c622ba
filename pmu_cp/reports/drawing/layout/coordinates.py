"""A drawing from the grid's own coordinates, which may have gaps and repeats."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from pmu_cp.reports.drawing.layout.forces import spread
from pmu_cp.reports.drawing.layout.graph import (
    Edges,
    Points,
    adjacency,
    ranks_within,
    spacing,
    sunflower,
)
from pmu_cp.reports.drawing.layout.islands import arrange

_EARTH_RADIUS_KM = 6371
_ROOM = 0.75
"""As a share of the usual distance from a bus to the nearest other one."""


def from_coordinates(
    given: Points, known: NDArray[np.bool_], edges: Edges, geographic: bool
) -> Points:
    """On a map of the Earth, crowded buses stay where they are."""
    points = np.zeros_like(given)
    points[known] = (_equal_area if geographic else _projected)(given[known])
    points[known] = (points[known] - points[known].min(axis=0)) / spacing(points[known])
    matrix = adjacency(len(points), edges)
    island = connected_components(matrix)[1]
    anchored = np.isin(island, island[known])
    if len(free := np.flatnonzero(anchored & ~known)):
        # Each bus without coordinates goes to the mean of its neighbours.
        system = csc_array(diags_array(matrix.sum(axis=1)) - matrix)[free][:, free]
        points[free] = splu(system).solve(np.asarray(matrix @ points)[free])
    if len(adrift := np.flatnonzero(~anchored)):
        own = np.searchsorted(adrift, edges[~anchored[edges[:, 0]]])
        apart = arrange(len(adrift), own) * 2
        points[adrift] = apart - (apart[:, 0].min(), apart[:, 1].max() + 3)
    # The buses of one substation share its coordinates: fan them out.
    spot = np.unique(points.round(6), axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(~known, kind="stable")
    fan = np.clip(30 / len(points), 0.1, 0.3) if geographic else 0.3
    points[order] += fan * sunflower(ranks_within(spot[order]))
    return points if geographic else spread(points, _ROOM)


def kilometres_a_unit(degrees: Points) -> float:
    """The scale of the map that `from_coordinates` draws of these, at its middle."""
    return float(spacing(_equal_area(degrees)))


def _equal_area(degrees: Points) -> Points:
    """Lambert's azimuthal projection, about the middle of the grid, in kilometres."""
    east, north = np.radians(degrees).T
    east, middle = east - np.angle(np.exp(1j * east).sum()), (north.min() + north.max()) / 2
    towards = np.cos(north) * np.cos(east)
    nearness = 1 + np.sin(middle) * np.sin(north) + np.cos(middle) * towards
    up = np.cos(middle) * np.sin(north) - np.sin(middle) * towards
    stretch = _EARTH_RADIUS_KM * np.sqrt(2 / np.maximum(nearness, 1e-3))
    return np.asarray(np.c_[np.cos(north) * np.sin(east), up] * stretch[:, None])


def _projected(points: Points) -> Points:
    """Longitudes shrink towards the poles.

    Some files don't say which kind of coordinates they hold. Diagrams tend to start near zero
    or sit on a lattice, and near the equator the difference is slight.
    """
    x, y = points.T
    in_degrees = abs(x).max() <= 180 and 15 < abs(y).min() <= abs(y).max() < 85
    if in_degrees and (points * 4 % 1).any():
        return points * (np.cos(np.radians(y.mean())), 1)
    return points
