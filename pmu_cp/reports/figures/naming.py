"""The names of the substations that have a PMU, each where it hides no other."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.figures.lettering import add_haloed, half_size, literal, shortened

_MOST_NAMES = 150
"""Where there are more sites, only so many of the highest voltage are offered a name."""
_TURNS = np.exp(2j * np.pi * np.array([4, 12, 0, 8, 2, 6, 10, 14, *range(1, 16, 2)]) / 16)
_REACHES = np.array([0, 6, 12, 19, 27, 36])
"""In points. A name beyond the first gets a line to its substation."""
_ALONG = np.linspace(0, 1, 16)

Spots = NDArray[np.complex128]
"""Positions or half sizes in points, as x + iy."""


class _Boxes:
    def __init__(self, centres: Spots, half: complex) -> None:
        self.centres, self.halves = centres, np.full(len(centres), half)

    def add(self, centres: Spots, half: complex) -> None:
        self.centres = np.r_[self.centres, centres]
        self.halves = np.r_[self.halves, np.full(len(centres), half)]

    def hits(self, centres: Spots, half: complex) -> NDArray[np.intp]:
        """How many of the boxes each of some others would overlap."""
        middle = centres.mean()
        reach = abs(centres - middle).max() + abs(half)
        near = abs(self.centres - middle) < reach + abs(self.halves)
        apart, room = centres[..., None] - self.centres[near], half + self.halves[near]
        return np.asarray(((abs(apart.real) < room.real) & (abs(apart.imag) < room.imag)).sum(-1))


def add_names(scene: Scene, ax: Axes, symbol: float, scale: float, *, avoid_all: bool) -> None:
    """`symbol` is a PMU's width in points, and `scale` the points in one data unit.

    A name never hides a PMU, and with `avoid_all` no other bus either. Its line crosses no name.
    """
    chosen = sorted(scene.named_sites, key=lambda bus: -(scene.grid.buses[bus].kv or 0))
    names = {bus: shortened(scene.named_sites[bus]) for bus in chosen[:_MOST_NAMES]}
    if not names:
        return
    font = 7.5 if len(names) <= 40 else 6.0
    reaches = _REACHES if len(chosen) <= _MOST_NAMES else _REACHES[:2]
    style = literal("".join(names.values()))
    spots = scene.points * scale @ np.array([1, 1j])
    low, high = (complex(*corner) * scale for corner in scene.bounds)
    pmus = [bus for bus, mark in enumerate(scene.states) if mark.shape == "square"]
    taken = _Boxes(spots if avoid_all else spots[pmus], complex(symbol, symbol) / 2)
    buses, labels = _Boxes(spots[sorted(scene.scope)], 2j), _Boxes(spots[:0], 0)
    crowd = (abs(spots[list(names), None] - spots[list(names)]) < 30).sum(axis=1)
    leaders = []
    for bus in np.array(list(names))[np.argsort(-crowd, kind="stable")].tolist():
        half = half_size(names[bus], font, style)
        tips = (spots[bus] + (0.55 * symbol + reaches[:, None]) * _TURNS).ravel()
        sides = np.clip(2 * _TURNS.real, -1, 1) * half.real
        sides = sides + 1j * np.clip(2 * _TURNS.imag, -1, 1) * half.imag
        options = tips + np.tile(sides, len(reaches))
        lines = spots[bus] + (tips[:, None] - spots[bus]) * _ALONG
        free = (taken.hits(options, half) == 0) & ~labels.hits(lines, 0).any(axis=1)
        # The heading is above the map, and the scale and the legend are below it.
        free &= (options.imag - half.imag > low.imag - 2) & (
            options.imag + half.imag < high.imag + 4
        )
        if not free.any():
            continue
        outside = (options.real - half.real < low.real) | (options.real + half.real > high.real)
        cost = np.repeat(reaches, len(_TURNS)) + 4 * buses.hits(options, half) + 20 * outside
        best = int(np.where(free, cost, np.inf).argmin())
        offset = options[best] - spots[bus]
        add_haloed(ax, names[bus], scene.points[bus], (offset.real, offset.imag), font, style)
        for boxes in (taken, labels):
            boxes.add(options[[best]], half)
        if best >= len(_TURNS):
            ends = lines[best, [0, -1]]
            leaders.append(np.c_[ends.real, ends.imag] / scale)
            taken.add(lines[best], 0.3 + 0.3j)
    drawn = LineCollection(leaders, colors=symbols.INK, linewidths=0.4, zorder=1.8, clip_on=False)
    drawn.set_path_effects([withStroke(linewidth=1.4, foreground=symbols.WHITE)])
    ax.add_collection(drawn, autolim=False)
