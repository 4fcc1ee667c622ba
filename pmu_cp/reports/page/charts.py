"""The page's Bokeh plots.

The map's symbols have sizes in bus diameters, kept in their tags: assets/map.js turns these into
pixels as the reader zooms. It also fills the named, empty layers.
"""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, PanTool, Range1d, WheelZoomTool
from bokeh.plotting import figure

from pmu_cp.api.result import Result
from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.layout.graph import Floats, Points
from pmu_cp.reports.drawing.scene import Marks, Scene
from pmu_cp.reports.drawing.shading import Shading
from pmu_cp.reports.drawing.symbols import Mark, Stroke
from pmu_cp.reports.drawing.uncertainty import steps
from pmu_cp.reports.wording.captions import printable

# Each Bokeh marker, and the size that makes it as wide as a circle of size 1.
_MARKERS = {
    "circle": ("circle", 1.0),
    "square": ("square", 1.0),
    "diamond": ("square", 0.5**0.5),
    "hexagon": ("hex", 1.0),
    "cross": ("x", 1.41),
}
_FONT = "system-ui, sans-serif"
_NO_POINTS, _NO_SEGMENTS = np.empty((0, 2)), np.empty((0, 2, 2))


def grid_map(scene: Scene, elements: dict[str, Any]) -> Any:
    low, high = scene.bounds
    zoom = WheelZoomTool(zoom_on_axis=False, maintain_focus=False)
    plot: Any = figure(
        name="map",
        sizing_mode="stretch_both",
        x_range=Range1d(low[0], high[0]),
        y_range=Range1d(low[1], high[1]),
        x_axis_type=None,
        y_axis_type=None,
        tools=[PanTool(), zoom],
        active_scroll=zoom,
        toolbar_location=None,
        min_border=0,
        outline_line_color=None,
    )
    losses = elements["losses"]
    pmus = scene.spots(scene.units[loss[1]] for loss in losses if loss[0] == "pmu")
    lines = scene.segments[[loss[1] for loss in losses if loss[0] == "line"]]

    _strokes(plot, symbols.CHOSEN_LINE, _NO_SEGMENTS, name="chosen-lines")
    _scatter(plot, symbols.SUPPORT, _NO_POINTS, name="support")
    _scatter(plot, symbols.DARKENED, _NO_POINTS, name="darkened")
    # The details cover the plain lines of an overview, and are hidden in it.
    details = [layer for layer in scene.strokes() if layer.stroke.is_detail]
    strokes, marks = [*scene.strokes(overview=True), *details], scene.marks()
    for stroke, segments in strokes:
        if stroke.colour == symbols.OUTSIDE_LINE:
            _strokes(plot, stroke, segments)
    if marks[0].mark is symbols.OUTSIDE:
        _scatter(plot, symbols.OUTSIDE, marks.pop(0).points, edge=1)
    for stroke, segments in strokes:
        if stroke.colour != symbols.OUTSIDE_LINE:
            _strokes(plot, stroke, segments)
    _strokes(plot, symbols.CRITICAL_LINE, lines, name="critical-lines", visible=False)
    plot.patches(xs=[], ys=[], color=symbols.INFERENCE.colour, line_width=0, name="arrowheads")
    for layer in scene.badges():
        _scatter(plot, layer.mark, layer.points)
    frame = symbols.CRITICAL_PMU._replace(size=1.0 if scene.problem.on_lines else 1.45)
    _scatter(plot, frame, pmus, name="critical-pmus", visible=False)
    for layer in marks:
        _buses(plot, scene, layer)
    if scene.uncertainty:
        _shade(plot, scene, scene.uncertainty)
    elif scene.errors:
        hidden: dict[str, Any] = {"name": "by-error", "visible": False}
        _shade(plot, scene, scene.errors, **hidden)
        for layer in scene.poor_marks():
            _scatter(plot, layer.mark, layer.points, fill_alpha=0, **hidden).glyph.line_width = 2
    _scatter(plot, symbols.CHOSEN, _NO_POINTS, name="chosen", fill_alpha=0).glyph.line_width = 2.5
    plot.segment(x0=[], y0=[], x1=[], y1=[], color=symbols.INK, line_width=0.8, name="leaders")
    plot.text(
        source=ColumnDataSource({key: [] for key in ("x", "y", "text", "ink", "size", "backing")}),
        text_color="ink",
        text_font_size="size",
        text_font={"value": _FONT},
        background_fill_color="white",
        background_fill_alpha="backing",
        text_align="center",
        text_baseline="middle",
        name="labels",
    )
    return plot


def _buses(plot: Any, scene: Scene, layer: Marks) -> None:
    mark = layer.mark
    if layer.buses is None or mark is symbols.STAR_POINT:
        _scatter(plot, mark, layer.points, edge=1)
    elif not scene.uncertainty:
        outlined = scene.outlined[layer.buses]
        _scatter(plot, mark, layer.points[~outlined], edge=1)
        _scatter(plot, mark, layer.points[outlined], edge=2, line_color=symbols.INK)


def _shade(plot: Any, scene: Scene, shading: Shading, **options: Any) -> None:
    """A PMU or a meter keeps its own colour, as a frame."""
    fills = np.array(shading.fills())
    for mark, points, _, buses in scene.shaded_marks(shading):
        if mark in symbols.PLAIN_BUSES:
            mark = mark._replace(edge=symbols.BUS.edge)
        else:
            _scatter(plot, mark._replace(size=1.3), points, edge=1, **options)
        _scatter(plot, mark, points, edge=1, fills=fills[buses].tolist(), **options)


def _scatter(
    plot: Any, mark: Mark, points: Points, edge: float = 0, fills: Any = None, **options: Any
) -> Any:
    """`edge` is the width of its outline, which takes the mark's own colour in an overview."""
    marker, factor = _MARKERS[mark.shape]
    columns: dict[str, Any] = dict(zip("xy", points.T.astype(np.float32)))
    if fills is not None:
        columns["fill"] = fills
    tag: dict[str, Any] = {"size": mark.size * factor, "edge": edge, "emphasis": mark.emphasis}
    if "line_color" in options:
        tag.update(outline=options["line_color"], plainEdge=mark.edge)
    layer = plot.scatter(
        source=ColumnDataSource(columns),
        marker=marker,
        angle=np.pi / 4 * (mark.shape == "diamond"),
        size=1,
        fill_color=mark.fill if fills is None else "fill",
        line_width=1.5 if mark.shape == "cross" or mark.fill != mark.edge else 0,
        **{"line_color": mark.edge, **options},
    )
    layer.tags = [tag]
    return layer


def _strokes(plot: Any, stroke: Stroke, segments: Floats, **options: Any) -> None:
    columns = dict(zip(("x0", "y0", "x1", "y1"), segments.reshape(-1, 4).T.astype(np.float32)))
    tag = {"width": stroke.width, "isDetail": stroke.is_detail}
    layer = plot.segment(
        source=ColumnDataSource(columns),
        line_color=stroke.colour,
        line_dash="dashed" if stroke.dashed else "solid",
        **options,
    )
    layer.tags = [tag]


def gain_chart(result: Result) -> Any:
    rows = steps(result)
    start = rows[0].total - rows[0].gain if rows else result.objective or 0
    source = ColumnDataSource(
        {
            "count": list(range(len(rows) + 1)),
            "pmu": ["none", *(printable(row.pmu) for row in rows)],
            "gain": [0, *(row.gain for row in rows)],
            "total": [start, *(row.total for row in rows)],
        }
    )
    plot: Any = figure(
        name="gain",
        sizing_mode="stretch_width",
        height=300,
        tools=[],
        toolbar_location=None,
        outline_line_color=None,
        x_axis_label="PMUs, in order of installation",
        y_axis_label="Information (nats)",
    )
    blue, orange = symbols.PMU.fill, symbols.INFERRED.fill
    plot.vbar("count", 0.7, "gain", source=source, color=orange, legend_label="Added by this PMU")
    curve = plot.line("count", "total", source=source, color=blue, width=2, legend_label="Total")
    plot.scatter("count", "total", source=source, color=blue, size=6 * (len(rows) <= 100))
    tips = [("PMU", "@pmu"), ("Adds", "@gain{0.000} nats"), ("Total", "@total{0.000} nats")]
    plot.add_tools(HoverTool(renderers=[curve], tooltips=tips, mode="vline"))
    plot.y_range.start = 0
    plot.xaxis.ticker.min_interval = 1
    plot.xgrid.visible = False
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.minor_tick_line_color = None
    plot.legend.location = "top_left"
    plot.legend.border_line_color = None
    return plot
