"""Pictures of a result. They need the `plots` extra.

Each plot function draws on the matplotlib axes that it is given, or on new ones, and returns
them. `grid` stands in for a grid file that has moved since the solve, or supplies the same grid
with coordinates. `schematic` lays the grid out afresh, ignoring its coordinates.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pmu_cp.api.result import Result
from pmu_cp.errors import InputError, require_extra
from pmu_cp.reports.files.outputs import (
    colour_by_error,
    require_format,
    require_geography,
    require_safe_output,
    write_output,
)
from pmu_cp.reports.plan.accuracy import require_errors
from pmu_cp.reports.stored import stored_plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_error", "plot_gain", "plot_placement", "plot_uncertainty", "save_report"]


def plot_placement(
    result: Result,
    ax: "Axes | None" = None,
    *,
    labels: bool = True,
    title: bool = True,
    schematic: bool = False,
    grid: Any = None,
) -> "Axes":
    """The grid with its PMUs, and its directly seen, inferred and dark buses."""
    return _plot_network(result, ax, grid, schematic, None, labels=labels, title=title)


def plot_error(
    result: Result,
    ax: "Axes | None" = None,
    *,
    labels: bool = True,
    title: bool = True,
    schematic: bool = False,
    grid: Any = None,
) -> "Axes":
    """The grid with each observed bus coloured by its voltage error, and ringed above 1%."""
    return _plot_network(result, ax, grid, schematic, "errors", labels=labels, title=title)


def plot_uncertainty(
    result: Result,
    ax: "Axes | None" = None,
    *,
    labels: bool = True,
    title: bool = True,
    schematic: bool = False,
    grid: Any = None,
) -> "Axes":
    """The grid of a max-information result, each bus shaded by the uncertainty of its angle."""
    _require_information(result, "plot_uncertainty")
    return _plot_network(result, ax, grid, schematic, "uncertainty", labels=labels, title=title)


def plot_gain(result: Result, ax: "Axes | None" = None) -> "Axes":
    """What each PMU of a max-information result adds, and the running total."""
    _require_information(result, "plot_gain")
    require_extra("matplotlib", "plots", "A plot")
    from pmu_cp.reports.figures.gain import draw_gain

    ax = ax or _new_figure((5.5, 3.2), "constrained").add_subplot()
    draw_gain(result, ax)
    return ax


def save_report(
    result: Result,
    path: str | Path,
    *,
    schematic: bool = False,
    grid: Any = None,
    by_error: bool = False,
) -> None:
    """Write what `pmucp report` would, in the format that the name ends in.

    `by_error` colours the buses of a figure or a page by their voltage errors.
    """
    path = Path(path)
    require_format(path)
    plan = stored_plan(result, grid, schematic=schematic)
    require_safe_output(
        path, str(grid) if isinstance(grid, str | Path) else "", plan.problem.scenario
    )
    require_geography([path], plan.problem)
    if by_error:
        colour_by_error([path], plan, "by_error")
    write_output(path, plan)


def _plot_network(
    result: Result,
    ax: "Axes | None",
    grid: Any,
    schematic: bool,
    shaded_by: Literal["errors", "uncertainty"] | None,
    **options: bool,
) -> "Axes":
    require_extra("matplotlib", "plots", "A plot")
    from pmu_cp.reports.drawing.scene import Scene
    from pmu_cp.reports.figures.network import draw_network
    from pmu_cp.reports.figures.sheet import grow_to_fit, network_inches

    scene = Scene.of(stored_plan(result, grid, schematic=schematic))
    if shaded_by == "errors":
        require_errors(scene, "plot_error")
    shading = getattr(scene, shaded_by) if shaded_by else None
    if ax is not None:
        draw_network(scene, ax, shading=shading, **options)
        return ax
    figure = _new_figure(network_inches(scene), "none")
    ax = figure.add_axes((0, 0, 1, 1))
    draw_network(scene, ax, shading=shading, **options)
    grow_to_fit(figure, ax)
    return ax


def _new_figure(inches: tuple[float, float], layout: Literal["none", "constrained"]) -> "Figure":
    from matplotlib import pyplot

    return pyplot.figure(figsize=inches, layout=layout)


def _require_information(result: Result, function: str) -> None:
    if result.information is None:
        raise InputError(
            f"{function} needs a placement found for 'problem: max-information'. "
            "Use plot_placement for this result."
        )
