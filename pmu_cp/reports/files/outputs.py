"""Write a result in the format that a file name asks for."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pmu_cp.errors import InputError, InternalError, counted, listing, require_extra
from pmu_cp.problem.files import input_files
from pmu_cp.problem.model import Problem
from pmu_cp.reports.files.archive import archive_bytes
from pmu_cp.reports.files.tables import placement_csv
from pmu_cp.reports.plan.accuracy import require_errors
from pmu_cp.reports.plan.model import Plan
from pmu_cp.scenario.spec import Scenario
from pmu_cp.system.files import json_text, output_kind, require_writable, write_atomically
from pmu_cp.system.memory import fewer_collections


class _Format(NamedTuple):
    render: Callable[[Plan], str | bytes]
    library: str | None = None
    """What it needs from the plots extra."""
    is_geographic: bool = False


def _page(plan: Plan) -> str:
    from pmu_cp.reports.drawing.scene import Scene
    from pmu_cp.reports.page.document import page_html

    return page_html(Scene.of(plan))


def _figure(kind: str, plan: Plan) -> bytes:
    from pmu_cp.reports.drawing.scene import Scene
    from pmu_cp.reports.figures.sheet import figure_bytes

    return figure_bytes(Scene.of(plan), kind)


def _workbook(plan: Plan) -> bytes:
    from pmu_cp.reports.files.workbook import workbook_bytes

    return workbook_bytes(plan)


def _gis(kind: str, plan: Plan) -> str:
    from pmu_cp.reports.files.gis import geojson_text, kml_text

    return kml_text(plan) if kind == "kml" else geojson_text(plan)


_FORMATS = {
    ".json": _Format(lambda plan: json_text(plan.result.to_dict())),
    ".zip": _Format(archive_bytes),
    ".csv": _Format(placement_csv),
    ".xlsx": _Format(_workbook),
    ".html": _Format(_page, "bokeh"),
    **{f".{kind}": _Format(partial(_figure, kind), "matplotlib") for kind in ("svg", "png", "pdf")},
    **{f".{kind}": _Format(partial(_gis, kind), is_geographic=True) for kind in ("geojson", "kml")},
}
_RESULTS = (".json", ".zip")
"""The files from which all others can be made again, the quickest to write first."""


def require_outputs(paths: Iterable[Path], source: str, scenario: Scenario) -> None:
    """Refuse, before any solving, what could not be written."""
    for path in paths:
        require_format(path)
        require_safe_output(path, source, scenario)


def require_format(path: Path) -> None:
    """The name must ask for a known format, whose library is installed."""
    if library := _FORMATS[output_kind(path, _FORMATS)].library:
        require_extra(library, "plots", f"Writing {path}")


def require_safe_output(path: Path, source: str, scenario: Scenario) -> None:
    """The path must be writable, and none of the files that the scenario reads."""
    require_writable(path)
    if path.resolve() in {file.resolve() for file in (Path(source), *input_files(scenario))}:
        raise InputError(f"{path}: this is one of the input files. Choose another output name.")


def require_geography(paths: Iterable[Path], problem: Problem) -> list[str]:
    """Refuse GIS files for a grid that is not on the globe. Gives a warning if a part is not."""
    grid = problem.grid
    wanted = [path for path in paths if _FORMATS[output_kind(path, _FORMATS)].is_geographic]
    missing = [bus.id for bus in grid.buses if wanted and bus.position is None and not bus.hidden]
    if wanted and (not grid.geographic or len(missing) == grid.bus_count):
        has = "has none" if len(missing) == grid.bus_count else "has only those of a diagram"
        raise InputError(
            f"{wanted[0]}: this needs geographic coordinates, and {grid.name} {has}. Add a table "
            "with the columns bus, longitude and latitude, as in "
            "'grid: {path: FILE, buses: extra.csv}'."
        )
    warning = (
        f"{listing(wanted)}: no position is known for {counted(len(missing), 'bus')} "
        f"({listing(missing, 5)}). Such a bus takes that of its substation, or has no geometry."
    )
    return [warning] * bool(missing)


def colour_by_error(paths: Iterable[Path], plan: Plan, place: str) -> None:
    """Have the pictures among `paths` do so, or refuse. `place` is what asked for it."""
    if not any(_FORMATS[output_kind(path, _FORMATS)].library for path in paths):
        raise InputError(f"{place}: this colours a picture. Write .html, .svg, .png or .pdf.")
    require_errors(plan, place)
    plan.by_error = True


@fewer_collections()
def write_output(path: Path, plan: Plan) -> None:
    write_atomically(path, _FORMATS[output_kind(path, _FORMATS)].render(plan))


def write_outputs(
    paths: Iterable[Path],
    plan: Plan,
    further: Mapping[Path, Callable[[], object]] | None = None,
    written: Callable[[Path], object] = lambda path: None,
) -> None:
    """Write result files first, and try every file whatever becomes of the others.

    `further` gives other files with their own writers; they follow the result files. The failures
    are raised together at the end.
    """
    writers: dict[Path, Callable[[], object]] = {
        path: partial(write_output, path, plan) for path in paths
    }
    results = {path: writers[path] for kind in _RESULTS for path in writers if _is(path, kind)}
    failures: dict[Path, Exception] = {}
    for path, write in (jobs := {**results, **(further or {}), **writers}).items():
        try:
            write()
        except Exception as error:
            failures[path] = error
        else:
            written(path)
    if not failures:
        return
    lines = [_failure(path, error) for path, error in failures.items()]
    if saved := [path for path in jobs if path not in failures]:
        lines.append(f"Written all the same: {listing(saved)}.")
    if stored := [path for path in results if path not in failures]:
        lines.append(f"'pmucp report {stored[0]} -o FILE' writes a report without solving again.")
    bugs = [error for error in failures.values() if not isinstance(error, InputError | MemoryError)]
    raise (InternalError if bugs else InputError)("\n".join(lines)) from next(iter(bugs), None)


def _is(path: Path, kind: str) -> bool:
    return path.suffix.lower() == kind


def _failure(path: Path, error: Exception) -> str:
    if isinstance(error, InputError | InternalError):
        return str(error) if str(path) in str(error) else f"{path}: {error}"
    if isinstance(error, MemoryError):
        return f"{path}: there is not enough memory to write it. Write .json or .csv instead."
    return f"{path}: not written ({error!r}). This is a bug in pmucp; please report it."
