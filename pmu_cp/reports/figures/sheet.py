"""A whole figure of a result, as the bytes of a file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import BboxTransformFrom

from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.figures.gain import draw_gain
from pmu_cp.reports.figures.lettering import MOST_LABELS
from pmu_cp.reports.figures.network import draw_network
from pmu_cp.reports.figures.saving import saved
from pmu_cp.reports.figures.stages import draw_stages

_BUS_INCHES = {1: 0.17, 2: 0.17, 3: 0.165, 4: 0.185}
"""By the length of the longest id. Longer ids stand beside their buses."""
_ROOMY_BUS_INCHES = 0.24
_GAIN_INCHES, _GAP_INCHES, _MARGIN_INCHES = 1.7, 0.7, 0.12
_STAGES_WIDTH_INCHES = 7.0


def network_inches(scene: Scene) -> tuple[float, float]:
    """A page's width or less, but more where that makes the labels legible."""
    low, high = scene.bounds
    extent = high - low
    wanted = _BUS_INCHES.get(scene.longest_label, _ROOMY_BUS_INCHES) * extent.max() / scene.diameter
    longer = np.clip(wanted, 4.4, 11.5) if len(scene.points) <= MOST_LABELS else 9
    if scene.grid.geographic and len(scene.points) > 100:
        longer = 9
    width, height = extent * longer / extent.max()
    return max(float(width), 5.2), float(height)


def grow_to_fit(figure: Figure, ax: Axes) -> None:
    """Make a figure of one pair of axes just large enough for their heading and legend."""
    needed = figure.get_tightbbox().padded(_MARGIN_INCHES)
    box = ax.get_position(original=True).transformed(figure.transFigure - figure.dpi_scale_trans)
    figure.set_size_inches(needed.width, needed.height)
    ax.set_position(box.transformed(BboxTransformFrom(needed)))


def figure_bytes(
    scene: Scene, kind: str, *, dpi: int = 300, title: bool = True, stages: bool = True
) -> bytes:
    """`kind` is svg, png or pdf. With `stages`, those of a roll-out stand below the grid."""
    informative = scene.result.information is not None
    width, height = network_inches(scene)
    below = _GAIN_INCHES + _GAP_INCHES if informative else 0
    if stages := stages and bool(scene.stage_outcomes):
        width = max(width, _STAGES_WIDTH_INCHES)
    total = height + below
    with plain_style():
        figure = Figure(figsize=(width, total))
        ax = figure.add_axes((0, 1 - height / total, 1, height / total))
        shading = scene.errors if scene.by_error else scene.uncertainty
        draw_network(scene, ax, shading=shading, labels=True, title=title)
        if informative:
            draw_gain(scene.result, figure.add_axes((0.08, 0, 0.9, _GAIN_INCHES / total)))
        if stages:
            legend = ax.get_legend()
            draw_stages(scene, figure, (legend or ax).get_window_extent().y0 / figure.dpi - 0.1)
        return saved(figure, kind, dpi=dpi, bbox_inches="tight", pad_inches=_MARGIN_INCHES)


def stages_png(scene: Scene, dpi: int) -> bytes:
    """The stages of a roll-out alone."""
    with plain_style():
        figure = Figure(figsize=(_STAGES_WIDTH_INCHES + 2, 1))
        draw_stages(scene, figure, 1, brief=True)
        return saved(figure, "png", dpi=dpi, bbox_inches="tight", pad_inches=0)


@contextmanager
def plain_style() -> Iterator[None]:
    with style.context("default"), warnings.catch_warnings():
        # The reader sees a box where no installed font has a character.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield
