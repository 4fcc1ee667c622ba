"""The changes between two plans, on the map of the new one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from pmu_cp.api.diffing import Diff
from pmu_cp.errors import counted
from pmu_cp.problem.model import Unit
from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.layout.graph import Points
from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.drawing.symbols import Mark
from pmu_cp.reports.figures.lettering import add_heading, size_in_points
from pmu_cp.reports.figures.naming import add_names
from pmu_cp.reports.figures.network import (
    MOST_VECTOR_BUSES,
    SCALE_POINTS,
    add_legend,
    add_scale,
    legend_key,
    marker,
)
from pmu_cp.reports.figures.saving import saved
from pmu_cp.reports.figures.sheet import network_inches, plain_style
from pmu_cp.reports.plan.changes import place_of_site
from pmu_cp.reports.plan.model import main_bus
from pmu_cp.reports.wording.captions import printable

_LEAST_SYMBOL, _LARGEST_SYMBOL = 7.0, 13.0
"""In points. A few changes must stand out on a large grid."""
_MANY_CHANGES = 300
_KINDS = ("built", "changed", "removed", "added")


class _Layer(NamedTuple):
    mark: Mark
    points: Points
    listed: int
    """The count in the legend; 0 for no entry."""
    is_change: bool


def changes_figure(
    scene: Scene, found: Diff, kind: str, heading: tuple[str, str] | None, dpi: int = 300
) -> bytes:
    """`kind` is svg, png or pdf; `heading` the title and the text under it."""
    places = {
        key: [p for s in getattr(found, key) if (p := place_of_site(scene.problem, s)) is not None]
        for key in _KINDS
    }
    with plain_style():
        figure = Figure(figsize=network_inches(scene))
        ax = figure.add_axes((0, 0, 1, 1))
        low, high = scene.bounds
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        ax.set_axis_off()
        scale = float((size_in_points(ax) / (high - low)).min())
        least = _LEAST_SYMBOL / (1 if sum(map(len, places.values())) < _MANY_CHANGES else 2)
        symbol = float(np.clip(scene.diameter * scale, least, _LARGEST_SYMBOL))
        fair_share = 0.3 * scale * np.sqrt((high - low).prod() / len(scene.points))
        quiet = min(symbol, max(scene.diameter * scale, fair_share, 1))
        rasterized = len(scene.points) > MOST_VECTOR_BUSES
        lines = LineCollection(list(scene.segments), colors=symbols.OUTSIDE_LINE, zorder=0.5)
        lines.set(linewidth=min(quiet / 8, 1.0), rasterized=rasterized)
        ax.add_collection(lines, autolim=False)
        keys = []
        for mark, points, count, is_change in _layers(scene, found, places):
            size = (symbol if is_change else quiet) * mark.size
            ax.scatter(
                points[:, 0],
                points[:, 1],
                s=size**2,
                marker=marker(mark),
                facecolors=mark.fill,
                edgecolors=None if mark.shape == "cross" else mark.edge,
                linewidths=size / (4 if mark.shape == "cross" else 12),
                zorder=2,
                label=f"_{mark.label}",
                rasterized=rasterized and not is_change,
                clip_on=False,
            )
            keys += [legend_key(mark, f"{mark.label} ({count:,})")] if count else []
        scene.named_sites = dict(_names(scene, places))
        add_names(scene, ax, symbol, scale, avoid_all=False)
        add_legend(ax, keys[::-1], SCALE_POINTS if scene.kilometres else 0)
        if scene.kilometres:
            add_scale(ax, scene.kilometres, high[0] - low[0])
        if heading:
            title, text = heading
            if absent := len(found.removed) - len(places["removed"]):
                text += f" Not on this map: {counted(absent, 'removed site')}."
            add_heading(ax, printable(title), printable(text))
        return saved(figure, kind, dpi=dpi, bbox_inches="tight", pad_inches=0.12)


def _layers(scene: Scene, found: Diff, places: dict[str, list[int]]) -> Iterator[_Layer]:
    """From back to front."""
    marks = symbols.OF_A_DIFF
    yield _Layer(marks["bus"], scene.points[list(scene.problem.atlas.visible)], 0, False)
    for key in ("newly_observed", "newly_dark"):
        if buses := scene.positions(getattr(found, key)):
            yield _Layer(marks[key], scene.points[buses], len(buses), False)
    same = {unit.place for unit in scene.units}.difference(*places.values())
    for key, own in {"unchanged": sorted(same), **places}.items():
        if own:
            yield _Layer(marks[key], _points(scene, own), len(own), key != "unchanged")


def _points(scene: Scene, places: list[int]) -> Points:
    if scene.problem.on_lines:
        return scene.spots(map(Unit, places))
    return scene.points[[main_bus(scene.problem, Unit(place)) for place in places]]


def _names(scene: Scene, places: dict[str, list[int]]) -> Iterator[tuple[int, str]]:
    """By bus. A line is known by its ends."""
    problem = scene.problem
    for place in (place for key in ("changed", "removed", "added") for place in places[key]):
        if problem.on_lines:
            ends = problem.grid.ends[place]
            yield from ((bus, scene.labels[bus]) for bus in ends if scene.labels[bus])
        elif problem.in_substations:
            yield main_bus(problem, Unit(place)), printable(problem.place_label(place))
        else:
            yield place, scene.labels[place]
