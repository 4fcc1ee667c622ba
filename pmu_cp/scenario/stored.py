"""The scenario in a result. It has read its tables, and names only the files of its grids."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from pmu_cp.errors import InputError
from pmu_cp.scenario.grid_spec import GridFile, is_bundled, load_grid
from pmu_cp.scenario.spec import VARIANTS, Scenario

_FILE_KEYS = {"path": "grid file", "buses": "bus table"}


def settings_of(stored: object, name: object) -> dict[str, Any]:
    """Without the defaults that were filled in, so that another `problem` can set its own."""
    if not isinstance(stored, Mapping) or "grid" not in stored:
        raise InputError(f"{name}: the scenario is missing. Solve again to get a whole result.")
    defaults = Scenario(grid="").model_dump(mode="json", exclude={"grid"})
    defaults |= VARIANTS.get(str(stored.get("problem")), ("", {}))[1]
    return {k: v for k, v in stored.items() if k not in defaults or v != defaults[k]}


def located(source: Any, file: Path | None, fix: str, sha256: str | None = None) -> Any:
    """A stored `grid` setting, with its files where they are now: at their paths, or beside the
    result `file`. Where there are several, the first that is the grid with this hash.
    """
    keys = source if isinstance(source, dict) else {"path": source}
    if is_bundled(source) or not isinstance(keys.get("path"), str):
        return source
    places = {}
    for key, noun in _FILE_KEYS.items():
        if isinstance(path := keys.get(key), str):
            places[key] = list(filter(os.path.exists, _places(path, file)))
            if not places[key]:
                beside = ", nor beside the result" if file else ""
                raise InputError(
                    f"{file or 'result'}: the {noun} {path} is not there{beside}. {fix}"
                )
    options = [
        keys | {key: paths[min(n, len(paths) - 1)] for key, paths in places.items()}
        for n in range(max(map(len, places.values())))
    ]
    if sha256 and len(options) > 1:
        options = [next((each for each in options if _hash(each) == sha256), options[0])]
    return options[0] if isinstance(source, dict) else options[0]["path"]


def with_cases_located(settings: Mapping[str, Any], file: Path | None) -> dict[str, Any]:
    if not isinstance(cases := settings.get("cases"), list):
        return dict(settings)
    fix = "Put it there, or ask for the result as .zip, which holds its grids."
    return {**settings, "cases": [located(case, file, fix) for case in cases]}


def _places(path: str, file: Path | None) -> Iterator[str]:
    yield path
    # A Windows path splits at both kinds of slash, wherever the result was made.
    parts = PureWindowsPath(path).parts[1:]
    for depth in range(1, min(len(parts), 2) + 1):
        if file and os.path.abspath(moved := file.parent.joinpath(*parts[-depth:])) != path:
            yield str(moved)


def _hash(keys: dict[str, Any]) -> str | None:
    try:
        return load_grid(GridFile(**keys)).sha256
    except ValueError:
        return None
