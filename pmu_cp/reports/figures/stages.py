"""A roll-out as small maps side by side. Each brings out what its stage changes."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from pmu_cp.errors import counted
from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.layout.graph import Points
from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.drawing.symbols import Mark
from pmu_cp.reports.figures.lettering import literal, shortened, size_in_points
from pmu_cp.reports.figures.network import MOST_VECTOR_BUSES, legend_key, marker
from pmu_cp.reports.wording.captions import printable
from pmu_cp.reports.wording.outcome import money, share_observed

_LINE_SPACING = 1.3
_TALLEST = 1.2


def _shape(scene: Scene, width: float) -> tuple[int, int, float]:
    """Rows, columns, and the height of one map."""
    count = len(scene.problem.stages)
    columns = 2 if count == 4 else min(count, 3 if count <= 9 else 5)
    low, high = scene.bounds
    across, up = high - low
    return -(-count // columns), columns, width / max(columns, 2) * min(up / across, _TALLEST)


def draw_stages(scene: Scene, figure: Figure, top: float, *, brief: bool = False) -> None:
    """Downwards from `top`, in inches above the figure's lower edge, and beyond that edge.

    `brief` captions leave out what a table beside them would repeat.
    """
    width, total = figure.get_size_inches()
    rows, columns, height = _shape(scene, width)
    numbers = range(len(scene.problem.stages))
    captions = [list(_caption(scene, number))[: 2 if brief else None] for number in numbers]
    size = float(np.clip(3.3 * width / columns, 4, 9))
    caption_inches = max(map(len, captions)) * size * _LINE_SPACING / 72
    pitch = height + caption_inches + 0.35
    drawn: set[Mark] = set()
    for number, (stage, lines) in enumerate(zip(scene.problem.stages, captions)):
        row, column = divmod(number, columns)
        bottom = (top - (row + 1) * pitch) / total
        box = ((column + 0.02) / columns, bottom, 0.96 / columns, height / total)
        drawn |= _draw_stage(scene, number, figure.add_axes(box))
        name, details = f"Stage {shortened(printable(stage.name))}", "\n".join(lines)
        style = {"ha": "center", "linespacing": _LINE_SPACING, **literal(name + details)}
        middle, above = box[0] + box[2] / 2, bottom + box[3] + caption_inches / total
        figure.text(middle, above, details, va="top", size=size, color=symbols.MUTED, **style)
        above += 0.04 / total
        figure.text(middle, above, name, va="bottom", size=size + 1, weight="bold", **style)
    figure.legend(
        handles=[
            legend_key(mark, mark.label) for mark in symbols.OF_A_STAGE[::-1] if mark in drawn
        ],
        loc="upper center",
        bbox_to_anchor=(0.5, (top - rows * pitch) / total),
        ncols=len(drawn) or 1,
        frameon=False,
        fontsize=8,
        handletextpad=0.2,
        columnspacing=0.9,
    )


def _caption(scene: Scene, number: int) -> Iterator[str]:
    problem, stage = scene.problem, scene.result.stages[number]
    spent = f" for {money(problem, stage['spent'])}" if problem.priced else ""
    yield printable(counted(stage["pmus"], "new PMU") + spent)
    dark = scene.grid.ids(scene.stage_outcomes[number].unobserved)
    yield " ".join(share_observed(problem, dark))
    delivery = scene.deliveries[number]
    yield from (f"{each.done:,} of {each.asked:,} {each.noun}" for each in delivery.progress)
    if delivery.complies:
        yield "All requirements are met"


def _layers(scene: Scene, number: int) -> Iterator[tuple[Mark, Points]]:
    """From back to front."""
    dark = scene.stage_outcomes[number].unobserved
    before = scene.stage_outcomes[number - 1].unobserved if number else scene.unobserved_before
    seen = scene.scope - dark
    earlier = (unit for unit in scene.units if unit.installed or (unit.stage or 0) < number)
    bought = (unit for unit in scene.units if not unit.installed and (unit.stage or 0) == number)
    points = (
        scene.points[sorted(seen - before)],
        scene.spots(earlier),
        scene.points[sorted(seen & before)],
        scene.points[sorted(scene.scope & dark)],
        scene.spots(bought),
    )
    return zip(symbols.OF_A_STAGE, points)


def _draw_stage(scene: Scene, number: int, ax: Axes) -> set[Mark]:
    """Gives the symbols that it used."""
    low, high = scene.bounds
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    scale = float((size_in_points(ax) / (high - low)).min())
    fair_share = 0.3 * scale * np.sqrt((high - low).prod() / max(len(scene.scope), 1))
    bus = float(np.clip(max(scene.diameter * scale, min(fair_share, 4)), 0.5, 9))
    rasterized = len(scene.points) > MOST_VECTOR_BUSES
    lines = LineCollection(list(scene.segments), colors=symbols.OUTSIDE_LINE, zorder=0.5)
    lines.set(linewidth=min(bus / 8, 0.7), rasterized=rasterized)
    ax.add_collection(lines, autolim=False)
    layers = {mark: points for mark, points in _layers(scene, number) if len(points)}
    for mark, points in layers.items():
        is_cross = mark.shape == "cross"
        ax.scatter(
            points[:, 0],
            points[:, 1],
            s=(bus * mark.size) ** 2,
            marker=marker(mark),
            facecolors=mark.fill,
            edgecolors=None if is_cross else mark.edge,
            linewidths=bus / (4 if is_cross else 12),
            label=f"_{mark.label}",
            rasterized=rasterized,
            clip_on=False,
        )
    return set(layers)
