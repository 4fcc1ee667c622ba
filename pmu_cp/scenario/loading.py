"""Load a scenario from a scenario file, a grid file or a bundled name."""

import copy
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError
from pmu_cp.readers import is_scenario_file
from pmu_cp.readers.results import is_result_file, read_result
from pmu_cp.readers.text.decoding import read_text
from pmu_cp.scenario.documents import parse_document
from pmu_cp.scenario.fields import is_amount
from pmu_cp.scenario.grid_spec import is_bundled, is_missing, missing_grid
from pmu_cp.scenario.origin import KeyPath, Origin
from pmu_cp.scenario.selections import is_result, is_table
from pmu_cp.scenario.spec import Scenario
from pmu_cp.scenario.stored import located, settings_of, with_cases_located

_PATH_KEYS = ("grid", "cases", "costs", "weights", "site_cost", "contingencies", "start_from")
_BUS_LISTS = {
    *("installed", "forbidden", "must_place", "must_observe", "zero_injection"),
    *("measurements.voltages", "measurements.injections"),
}


def load_scenario(source: str | Path, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Load a scenario file or the scenario in a result file, .json or .zip, or make the default
    scenario of a grid file or a bundled name.

    `overrides` maps dotted keys, such as "solver.seed", to values that replace the file's.
    """
    path = Path(source)
    if is_bundled(source):
        return scenario_from_data({"grid": source}, overrides)
    if is_missing(path):
        raise InputError(missing_grid(path))
    if is_result_file(path):
        return _from_result(path, overrides or {})
    if not is_scenario_file(path):
        return scenario_from_data({"grid": str(path)}, overrides)
    data, lines = parse_document(read_text(path), str(path))
    if not isinstance(data, dict):
        raise InputError(f"{path}: a scenario is a mapping of keys. Start with 'grid: ieee14'.")
    for key in data.keys() - {"title"}:
        if not (key == "grid" and isinstance(data[key], dict) and "lines" in data[key]):
            data[key] = _with_anchors(data[key], path.parent, key in _PATH_KEYS)
    return scenario_from_data(data, overrides, Origin(str(path), lines))


def _from_result(path: Path, overrides: Mapping[str, Any]) -> Scenario:
    result = read_result(path)
    settings = settings_of(result.get("scenario"), path)
    summary = result.get("grid")
    solved = summary.get("sha256") if isinstance(summary, dict) else None
    if "grid" not in overrides:
        fix = "Put it there, or name it with --set grid.path=FILE or --set grid.buses=FILE."
        for key in ("grid.path", "grid.buses"):
            if key in overrides:
                _assign(settings, _key_path(key), overrides[key])
        settings["grid"] = located(settings["grid"], path, fix, solved)
    if "cases" not in overrides:
        settings = with_cases_located(settings, path)
    return scenario_from_data(settings, overrides, Origin(f"{path}: scenario", solved_grid=solved))


def scenario_from_data(
    data: Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    origin: Origin = Origin(),  # noqa: B008 - immutable
) -> Scenario:
    settings = {key: value for key, value in data.items() if value is not None}
    overridden: set[KeyPath] = set()
    for dotted, value in (overrides or {}).items():
        path = _key_path(dotted)
        _assign(settings, path, value)
        overridden.add(path)
    if "_origin" in settings:
        raise InputError(f"{origin.place('_origin')}: unknown key. Remove it.")
    return Scenario(**settings, _origin=replace(origin, overridden=frozenset(overridden)))


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Read `--set key=value` arguments, whose values are YAML."""
    overrides = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: write key=value, as in --set pmu_loss=1.")
        data = parse_document(value, f"--set {key}")[0]
        is_one_bus = type(data) is int and key.strip() in _BUS_LISTS
        overrides[key.strip()] = [data] if is_one_bus else data
    return overrides


def _key_path(dotted: str) -> tuple[str, ...]:
    """What follows the key of a table is one name, even if it has dots."""
    is_table_key = dotted.startswith(("costs.", "weights.", "site_cost."))
    return tuple(dotted.split(".", 1 if is_table_key else -1))


def _assign(settings: dict[str, Any], path: tuple[str, ...], value: Any) -> None:
    for depth, key in enumerate(path[:-1]):
        section = settings.get(key, {})
        if key in ("grid", "contingencies") and isinstance(section, str):
            section = {"path": section}
        if not isinstance(section, dict):
            name = ".".join(path[: depth + 1])
            raise InputError(f"--set {'.'.join(path)}: {name} has no keys. Set {name} as a whole.")
        settings[key] = copy.copy(section)
        settings = settings[key]
    if value is None:
        settings.pop(path[-1], None)
    else:
        settings[path[-1]] = value


def _anchored(value: str, folder: Path) -> str:
    """A scenario that was written on Windows finds its files anywhere."""
    path = folder / os.path.expanduser(value)
    portable = folder / value.replace("\\", "/")
    return str(portable if is_missing(path) and not is_missing(portable) else path)


def _with_anchors(value: Any, folder: Path, is_path: bool) -> Any:
    """Paths in a scenario are relative to its file. `is_path` says that a text here is one."""
    if isinstance(value, list):
        return [_with_anchors(item, folder, is_path) for item in value]
    if isinstance(value, dict):
        keys = ("path", "buses", "subsystems") if "path" in value else ("plan",)
        return {
            key: item if key == "name" else _with_anchors(item, folder, key in keys)
            for key, item in value.items()
        }
    if not isinstance(value, str) or is_bundled(value) or is_amount(value):
        return value
    if (
        is_path
        or is_result(value)
        or (is_table(value) and not is_missing(Path(_anchored(value, folder))))
    ):
        return _anchored(value, folder)
    return value
