"""The grid on a pair of axes."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation, Transform
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.scene import Marks, Scene
from pmu_cp.reports.drawing.shading import Shading
from pmu_cp.reports.drawing.symbols import Mark
from pmu_cp.reports.figures.lettering import (
    MOST_LABELS,
    add_heading,
    add_labels,
    font_inside,
    literal,
    size_in_points,
)
from pmu_cp.reports.figures.naming import add_names
from pmu_cp.reports.wording import captions

_MARKERS = {"circle": "o", "square": "s", "diamond": "d", "hexagon": "H", "cross": "x"}
_DIAMOND = np.array([(0, 1), (1, 0), (0, -1), (-1, 0), (0, 1)])
_LARGEST_BUS = 19.0
_SMALLEST_DETAILED_BUS = 4.5
MOST_VECTOR_BUSES = 20_000
_THINNEST_LINE = 0.25
_LEGEND_FONT = 8.0
SCALE_POINTS = 13.0


def draw_network(
    scene: Scene, ax: Axes, *, shading: Shading | None, labels: bool, title: bool
) -> None:
    """Without a `shading`, the buses have the colours of their states."""
    low, high = scene.bounds
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    scale = float((size_in_points(ax) / (high - low)).min())
    side = 0.16 * scale * np.sqrt((high - low).prod())
    in_scope = side / np.sqrt(len(scene.points) - len(scene.outside))
    least = max(side / np.sqrt(len(scene.points)), min(in_scope, 0.98 * _SMALLEST_DETAILED_BUS))
    bus = float(np.clip(max(scene.diameter * scale, least), 0.7, _LARGEST_BUS))
    names, labels = labels, labels and scene.grid.bus_count <= MOST_LABELS
    if labels and not font_inside(scene, bus):
        # The labels need room between the symbols; on crowded axes there is none to be had.
        labels = bus >= _SMALLEST_DETAILED_BUS and not scene.named_sites
        bus = min(bus, max(0.6 * bus, 6))
    pen = _Pen(scene, ax, bus)
    inks = [mark.ink for mark in scene.states]

    lines = pen.lines()
    if pen.detailed:
        pen.arrowheads(bus / scale)
    badges = [pen.marks(layer) for layer in scene.badges()]
    if shading:
        keys = pen.shaded_buses(shading)
        inks = np.where(np.isfinite(shading.values), shading.inks(), inks).tolist()
    else:
        keys = [pen.marks(layer) for layer in scene.marks()][::-1]
    if pen.detailed and not shading and (zero := scene.outlined.sum()):
        keys.append(
            legend_key(symbols.ZERO_INJECTION, f"Zero injection ({zero:,})", edge_width=1.2)
        )
    if labels:
        add_labels(scene, ax, inks, bus, scale)
    if names:
        add_names(scene, ax, pen.size(symbols.PMU), scale, avoid_all=pen.detailed)
    add_legend(ax, keys + badges + lines, SCALE_POINTS if scene.kilometres else 0)
    if scene.kilometres:
        add_scale(ax, scene.kilometres, high[0] - low[0])
    if title:
        add_heading(
            ax,
            captions.title(scene.problem, scene.result),
            captions.subtitle(scene.problem, scene.result),
        )


class _Pen:
    """Each method draws some layers and gives their legend keys. Sizes are in points."""

    def __init__(self, scene: Scene, ax: Axes, bus: float) -> None:
        self.scene, self.ax, self.bus = scene, ax, bus
        self.detailed = bus >= _SMALLEST_DETAILED_BUS
        self.width = float(np.clip(bus / 17, 0.55 if self.detailed else 0.12, 1.0))
        self.common: dict[str, Any] = {"rasterized": len(scene.points) > MOST_VECTOR_BUSES}

    def lines(self) -> list[Artist]:
        keys: list[Artist] = []
        for stroke, segments in self.scene.strokes(overview=not self.detailed):
            style = "--" if stroke.dashed else "-"
            width = self.width * stroke.width * (1 if self.detailed else 1.5)
            if (
                stroke.colour != symbols.OUTSIDE_LINE
                and len(self.scene.points) <= MOST_VECTOR_BUSES
            ):
                width = max(width, _THINNEST_LINE)
            drawn = LineCollection(
                list(segments), colors=stroke.colour, linewidths=width, linestyles=style
            )
            drawn.set(zorder=0.8 if stroke.colour == symbols.OUTSIDE_LINE else 1, **self.common)
            self.ax.add_collection(drawn, autolim=False)
            if stroke is not symbols.LINE:
                key = Line2D([], [], color=stroke.colour, ls=style, label=stroke.label)
                key.set_linewidth(max(width, 0.45 * stroke.width))
                if stroke is symbols.INFERENCE:
                    key.set(marker=">", markersize=4)
                keys.insert(0, key)
        return keys

    def arrowheads(self, diameter: float) -> None:
        """At the inferred end of each line. `diameter` is that of a bus, in data units."""
        scene = self.scene
        _, bus, line = scene.inferences.T
        ends = scene.segments[line] @ np.array([1, 1j])
        ends = np.where((scene.ends[line, 1] == bus)[:, None], ends, ends[:, ::-1])
        back = (ends[:, 0] - ends[:, 1]) / abs(ends[:, 0] - ends[:, 1])
        reach = symbols.INFERRED.size / 2 / (abs(back.real) + abs(back.imag))
        shape = reach[:, None] + np.array([0, 0.42 + 0.2j, 0.42 - 0.2j])
        heads = ends[:, 1:] + back[:, None] * shape * diameter
        corners = list(np.stack([heads.real, heads.imag], axis=-1))
        drawn = PolyCollection(corners, facecolors=symbols.INFERENCE.colour, linewidths=0)
        drawn.set(zorder=1.5, **self.common)
        self.ax.add_collection(drawn, autolim=False)

    def size(self, mark: Mark) -> float:
        return self.bus * mark.size * (1 if self.detailed else mark.emphasis)

    def marks(self, layer: Marks, fills: Any = None, edge: float = 0) -> Artist:
        mark = layer.mark
        width, size = self.width, self.size(mark)
        if not self.detailed:
            width = min(0.5, size / 5)
        style: dict[str, Any] = {"linewidths": edge or width, "edgecolors": mark.edge}
        if mark.shape == "cross":
            style = {"linewidths": 1.6 * self.width}
        elif layer.buses is not None and self.detailed and fills is None:
            outlined = self.scene.outlined[layer.buses]
            edges = np.where(outlined, symbols.INK, mark.edge).tolist()
            style = {"linewidths": np.where(outlined, 1.7 * width, width), "edgecolors": edges}
        if fills is None:
            fills = mark.fill
        self.ax.scatter(
            layer.points[:, 0],
            layer.points[:, 1],
            s=size**2,
            marker=marker(mark),
            facecolors=fills,
            zorder=0.9 if mark is symbols.OUTSIDE and not self.detailed else 2,
            label=f"_{mark.label}",
            **style,
            **self.common,
        )
        return legend_key(mark._replace(size=min(mark.size, size / self.bus)), layer.caption)

    def shaded_buses(self, shading: Shading) -> list[Artist]:
        """A PMU or a meter keeps its own colour, as a frame."""
        scene, fills = self.scene, np.array(shading.fills())
        shaded = {layer.mark: layer for layer in scene.shaded_marks(shading)}
        keys = []
        for layer in scene.marks():
            if layer.mark not in shaded:
                keys.append(self.marks(layer))
                continue
            inner = shaded[layer.mark]
            mark = inner.mark._replace(size=0.98 * inner.mark.size)
            if layer.mark in symbols.PLAIN_BUSES:
                mark = mark._replace(fill=symbols.WHITE, edge=symbols.BUS.edge)
                keys += [] if layer.mark is symbols.BUS else [legend_key(mark, layer.caption)]
            else:
                frame = layer.mark._replace(size=1.3)
                keys.append(self.marks(Marks(frame, layer.points, layer.caption)))
            self.marks(inner._replace(mark=mark), fills[inner.buses])
        rings = scene.poor_marks() if shading is scene.errors else []
        keys = [
            *keys[::-1],
            *(self.marks(layer, "none", min(self.bus / 4, 1.4)) for layer in rings),
        ]
        colours = LinearSegmentedColormap.from_list("shades", symbols.SHADES)
        shades = ScalarMappable(LogNorm(*shading.scale), colours)
        bar = self.ax.figure.colorbar(shades, cax=self.ax.inset_axes((1.06, 0.15, 0.02, 0.7)))
        bar.set_ticks(list(shading.ticks), labels=list(shading.ticks.values()))
        bar.set_label(shading.title, size=_LEGEND_FONT)
        bar.minorticks_off()
        bar.ax.tick_params(labelsize=_LEGEND_FONT)
        bar.ax.spines["outline"].set_visible(False)
        return keys


def marker(mark: Mark) -> Any:
    return _DIAMOND if mark.shape == "diamond" else _MARKERS[mark.shape]


def legend_key(mark: Mark, caption: str, edge_width: float = 0.7) -> Artist:
    return Line2D(
        [],
        [],
        linestyle="",
        marker=marker(mark),
        markersize=7.5 * min(mark.size, 1.25),
        markerfacecolor=mark.fill,
        markeredgecolor=mark.edge,
        markeredgewidth=1.4 if mark.shape == "cross" else edge_width,
        label=caption,
    )


def _lowered(ax: Axes, points: float) -> Transform:
    return ax.transAxes + ScaledTranslation(0, -points / 72, ax.figure.dpi_scale_trans)


def add_scale(ax: Axes, kilometres: float, width: float) -> None:
    """A bar of a round length, below the map's left corner. `kilometres` are in one data unit."""
    most = kilometres * width / 5
    power = 10 ** np.floor(np.log10(most))
    length = max(step * power for step in (1, 2, 5) if step * power <= most or step == 1)
    bar = AnchoredSizeBar(
        ax.transData,
        length / kilometres,
        f"{length:,g} km",
        "lower left",
        pad=0,
        borderpad=0,
        sep=2,
        frameon=False,
        label_top=True,
        color=symbols.INK,
        fontproperties=FontProperties(size=_LEGEND_FONT),
        bbox_to_anchor=(0, 0),
        bbox_transform=_lowered(ax, SCALE_POINTS),
    )
    ax.add_artist(bar)


def add_legend(ax: Axes, keys: list[Artist], drop: float) -> None:
    """`drop` points below the grid, in as few rows as fit, read across."""
    widths = [_LEGEND_FONT * (0.53 * len(str(key.get_label())) + 3) for key in keys]
    room = size_in_points(ax)[0]
    for rows in range(1, len(keys) + 1):
        columns = -(-len(keys) // rows)
        if sum(max(widths[column::columns]) for column in range(columns)) <= room:
            break
    if keys:
        legend = ax.legend(
            handles=[key for column in range(columns) for key in keys[column::columns]],
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=_lowered(ax, drop),
            ncols=columns,
            frameon=False,
            fontsize=_LEGEND_FONT,
            handlelength=1.3,
            handletextpad=0.45,
            columnspacing=1.2,
        )
        for text in legend.get_texts():
            text.set(**literal(text.get_text()))
