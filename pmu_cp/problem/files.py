"""Read the files that a scenario names into the scenario, so that it stands alone."""

from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError
from pmu_cp.grid import BusId, Grid
from pmu_cp.problem.names import Names
from pmu_cp.problem.tables import amounts_in, sites_in
from pmu_cp.scenario.fields import Spec
from pmu_cp.scenario.grid_spec import GridFile, is_bundled, is_missing
from pmu_cp.scenario.planning import Contingency, ContingencyFile
from pmu_cp.scenario.selections import PmuSpec, is_table
from pmu_cp.scenario.spec import Scenario

_NO_SELECTIONS = ("grid", "cases", "name")


def input_files(scenario: Scenario) -> list[Path]:
    """All the files that a scenario may read."""
    grids = [
        s for s in (scenario.grid, *scenario.cases) if isinstance(s, str) and not is_bundled(s)
    ]
    parts = [part for part in scenario._parts() if isinstance(part, Path) or is_table(part)]
    return [Path(str(name)) for name in (*grids, *parts)]


def with_files_read(scenario: Scenario, source: Grid, is_whole: bool, names: Names) -> Scenario:
    """`source` has the lines of all cases, unmerged; `is_whole` if all are the grid's own."""
    changes = _with_lists_read(scenario, names)
    for key in ("costs", "weights", "site_cost"):
        if isinstance(path := getattr(scenario, key), Path):
            changes[key] = amounts_in(path, key, names)
    if any(isinstance(entry, ContingencyFile) for entry in scenario.contingencies):
        changes["contingencies"] = [
            event
            for entry in changes.get("contingencies", scenario.contingencies)
            for event in _events(scenario, entry, source, is_whole, names)
        ]
    return scenario.model_copy(update=changes) if changes else scenario


def _with_lists_read(spec: Spec, names: Names, within: str = "") -> dict[str, Any]:
    """The fields that change. `within` is the key that `spec` stands under."""
    changes: dict[str, Any] = {}
    for key, value in spec:
        if isinstance(value, list | Spec) and key not in _NO_SELECTIONS:
            items = value if isinstance(value, list) else [value]
            # A list under 'critical.buses' is of critical buses; one under 'except' is not.
            path = {"but": "except", "buses": within, "lines": within}.get(key) or f"{within}.{key}"
            devices = spec.devices if key == "installed" and isinstance(spec, Scenario) else []
            types = [device.name for device in devices]
            read = [e for item in items for e in _entries(item, names, path.lstrip("."), types)]
            if len(read) != len(items) or any(a is not b for a, b in zip(read, items)):
                changes[key] = read if isinstance(value, list) else read[0]
    return changes


def _entries(item: Any, names: Names, key: str, devices: list[BusId]) -> list[Any]:
    if isinstance(item, Spec) and item._is_plain():
        return [item]
    if isinstance(item, Spec) and not isinstance(item, PmuSpec):
        changes = _with_lists_read(item, names, key)
        return [item.model_copy(update=changes) if changes else item]
    if not is_table(item) or names.grid.find(item) is not None or is_missing(Path(item)):
        return [item]
    return sites_in(Path(item), key, names, devices)


def _events(
    scenario: Scenario,
    entry: Contingency | ContingencyFile,
    source: Grid,
    is_whole: bool,
    names: Names,
) -> list[Contingency]:
    if isinstance(entry, Contingency):
        return [entry]
    from pmu_cp.readers.contingencies import read_contingencies

    file = scenario.grid.path if isinstance(scenario.grid, GridFile) else scenario.grid
    if not is_whole:
        # What is out of service in the grid's own file may be in service in a case.
        file = None
        if entry.path.suffix.lower() == ".m":
            raise InputError(
                f"{entry.path}: a change table names the rows of one case, and cases has lines "
                "that the grid lacks. Make the fullest case the grid, or use a .con file."
            )
    events, warnings = read_contingencies(
        entry.path,
        source,
        grid_file=Path(file) if isinstance(file, str | Path) and not is_bundled(file) else None,
        subsystems=entry.subsystems,
        skip_unknown=entry.skip_unknown,
        note=lambda text: names.notes.append(f"contingencies: {text}"),
    )
    names.warnings.update(dict.fromkeys(warnings))
    width = 2 if scenario.parallel_lines == "merge" else 3
    return [
        Contingency.model_construct(
            name=event.name,
            lines=[source.lines[line][:width] for line in event.lines],
            buses=source.ids(event.buses),
        )
        for event in events
    ]
