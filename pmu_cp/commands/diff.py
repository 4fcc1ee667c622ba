"""`pmucp diff`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from pmu_cp.api.result import load_result, require_placement
from pmu_cp.commands.common import Json, output_option
from pmu_cp.errors import InputError
from pmu_cp.reports.files.outputs import require_geography, require_safe_output
from pmu_cp.reports.stored import stored_plan
from pmu_cp.reports.terminal.console import complain, print_json
from pmu_cp.system.files import require_writable, write_atomically


def command(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A result, as .json or .zip.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The result to set beside it.")],
    outputs: Annotated[
        list[Path] | None,
        output_option(
            "Draw the changes on the map as .html, .svg, .png, .pdf or .geojson, or list them as "
            ".csv or .json. Repeatable."
        ),
    ] = None,
    grid: Annotated[
        str | None,
        typer.Option(
            metavar="INPUT",
            help="For a map: NEW's grid, if its file has moved or another has coordinates.",
        ),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="List every site and bus, however many there are.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List what changed from one plan to another: sites, cost, coverage and settings.

    \b
    Example:
      pmucp diff old.json new.json -o changes.png
    """
    from pmu_cp.api.diffing import diff
    from pmu_cp.reports.files.changes import DiffFiles, needs_grid, require_diff_format
    from pmu_cp.reports.terminal.diff import show_diff

    for path in (outputs := outputs or []):
        require_diff_format(path)
        require_writable(path)
        if path.resolve() in (old.resolve(), new.resolve()):
            raise InputError(f"{path}: this is one of the input files. Choose another output name.")
    if grid and not any(map(needs_grid, outputs)):
        raise InputError("--grid: only a map needs the grid. Add -o changes.png, or remove this.")
    before, after = (require_placement(load_result(path), path) for path in (old, new))
    found = diff(before, after)
    names = (old.name, new.name) if old.name != new.name else (str(old), str(new))
    files = DiffFiles(found, before, after, names, partial(stored_plan, after, grid, new))
    warnings = list(found.warnings)
    for path in filter(needs_grid, outputs):
        require_safe_output(path, grid or str(new), files.plan.problem.scenario)
        warnings += require_geography([path], files.plan.problem)
    for warning in warnings:
        complain("Warning", warning)
    if as_json:
        print_json(found.to_dict())
    else:
        show_diff(found, before, after, full=full)
    for path in outputs:
        write_atomically(path, files.content(path))
