"""`pmucp report`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from pmu_cp.api.result import load_result
from pmu_cp.commands.common import OUTPUT_HELP, MeasurementsFile, Stored, output_option
from pmu_cp.errors import InputError
from pmu_cp.reports.files.outputs import (
    colour_by_error,
    require_format,
    require_geography,
    require_outputs,
    require_safe_output,
    write_outputs,
)
from pmu_cp.reports.handover.rows import require_measurements_file, write_measurements
from pmu_cp.reports.stored import stored_plan
from pmu_cp.reports.terminal.console import complain, say
from pmu_cp.system.files import require_writable


def command(
    source: Stored,
    outputs: Annotated[
        list[Path] | None,
        output_option(f"{OUTPUT_HELP} By default RESULT.html."),
    ] = None,
    grid: Annotated[
        str | None,
        typer.Option(
            metavar="INPUT", help="The grid, if its file has moved or another has coordinates."
        ),
    ] = None,
    schematic: Annotated[
        bool, typer.Option("--schematic", help="Lay the grid out afresh, ignoring its coordinates.")
    ] = False,
    by_error: Annotated[
        bool,
        typer.Option("--by-error", help="Colour the buses of pictures by their voltage errors."),
    ] = False,
    measurements: MeasurementsFile = None,
) -> None:
    """Write a stored result as a page, a figure, a workbook or a GIS file.

    \b
    Example:
      pmucp report plan.json -o plan.html -o plan.xlsx
    """
    result = load_result(source)
    outputs = outputs or ([] if measurements else [_new_page(source)])
    for path in outputs:
        require_format(path)
        require_writable(path)
        if schematic and path.suffix.lower() in (".geojson", ".kml", ".zip"):
            raise InputError(
                f"{path}: this needs the coordinates that --schematic ignores. Drop it."
            )
    plan = stored_plan(result, grid, source, schematic=schematic)
    if plan.result is not result:
        complain("Warning", plan.result.warnings[0])
    for name in (str(source), grid or ""):
        require_outputs(outputs, name, plan.problem.scenario)
        if measurements:
            require_safe_output(measurements, name, plan.problem.scenario)
    if by_error:
        colour_by_error(outputs, plan, "--by-error")
    further = {}
    if measurements:
        require_measurements_file(measurements, plan.problem, outputs)
        further[measurements] = partial(write_measurements, measurements, plan)
    for warning in require_geography(outputs, plan.problem):
        complain("Warning", warning)
    write_outputs(outputs, plan, further, written=lambda path: say(f"Wrote {path}"))


def _new_page(source: Path) -> Path:
    """A file that the user did not name is never replaced."""
    page = source.with_suffix(".html")
    if page.exists():
        raise InputError(f"{page} exists already. To replace it, add -o {page}.")
    return page
