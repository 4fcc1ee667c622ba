"""What changed from one result to another."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from pmu_cp.api.changes import Changes, changes
from pmu_cp.api.result import Result, difference, load_result, require_placement
from pmu_cp.errors import counted
from pmu_cp.grid import BusId
from pmu_cp.scenario.spec import VARIANTS, Scenario

_IN_ORDER = ("stages",)
"""The lists whose order means something."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Diff(Changes):
    """The keys of `pmucp diff --json`, described in docs/changing.md.

    `added`, `removed`, `changed` and `built` list sites. Each has its `bus`, `line` or
    `substation`, its PMUs under `old` and `new`, and `what` differs.
    """

    cost: dict[str, Any]
    """`old`, `new`, and the `change`."""
    objective: dict[str, Any]
    """The same. There is no `change` between plans of different goals."""
    observed: dict[str, Any]
    """The same, for the number of buses."""
    newly_observed: list[BusId]
    newly_dark: list[BusId]
    settings: dict[str, dict[str, Any]]
    """By dotted key, `old` and `new`; for a list, also the entries `added` and `removed`."""
    warnings: list[str]

    def __repr__(self) -> str:
        counts = (f"{len(getattr(self, kind))} {kind}" for kind in ("added", "removed", "changed"))
        return f"<Diff: {', '.join(counts)}, cost {self.cost['old']} to {self.cost['new']}>"

    def to_dict(self) -> dict[str, Any]:
        """As JSON data."""
        return {**vars(self), **super().to_dict()}


def diff(old: Result | str | Path, new: Result | str | Path) -> Diff:
    """Compare two results, or their files: sites, cost, coverage and settings.

    Neither the grids nor the scenarios' files are read.
    """
    before, after = _placed(old, "old"), _placed(new, "new")
    same_goal = _goal(before) == _goal(after)
    was_dark, is_dark = set(before.unobserved), set(after.unobserved)
    return Diff(
        **vars(changes(before.pmus, after.pmus)),
        cost=_figures(before.cost, after.cost, _same(before, after, "currency")),
        objective=_figures(before.objective, after.objective, same_goal),
        observed=_figures(before.observed, after.observed, True),
        newly_observed=[bus for bus in before.unobserved if bus not in is_dark],
        newly_dark=[bus for bus in after.unobserved if bus not in was_dark],
        settings=_settings(before, after),
        warnings=list(_warnings(before, after)),
    )


def _placed(given: Result | str | Path, name: str) -> Result:
    if isinstance(given, Result):
        return require_placement(given, name)
    return require_placement(load_result(given), given)


def _goal(result: Result) -> str:
    name = str(result.scenario.get("problem", "full-observe"))
    return VARIANTS[name][0] if name in VARIANTS else name


def _same(old: Result, new: Result, key: str) -> bool:
    """Or given by only one of them."""
    return len({result.scenario.get(key) for result in (old, new)} - {None}) < 2


def _figures(old: float | None, new: float | None, is_comparable: bool) -> dict[str, Any]:
    change = None if old is None or new is None or not is_comparable else difference(new, old)
    return {"old": old, "new": new, "change": change}


def _warnings(old: Result, new: Result) -> Iterator[str]:
    if old.grid.sha256 != new.grid.sha256:
        yield (
            "The plans are for different grids. Sites and buses are matched by their names, and a "
            "bus that one grid lacks counts as observed there."
        )
    if not _same(old, new, "placement"):
        kinds = " and ".join(result.scenario["placement"] for result in (old, new))
        yield f"The plans have {kinds} PMUs, so they share no site."


def _settings(old: Result, new: Result) -> dict[str, dict[str, Any]]:
    before, after = _comparable(old), _comparable(new)
    if all(tables := [_bus_table(old), _bus_table(new)]):
        before["grid.buses"], after["grid.buses"] = tables
    return dict(_differing(before, after))


def _differing(
    old: Mapping[str, Any], new: Mapping[str, Any], within: str = ""
) -> Iterator[tuple[str, dict[str, Any]]]:
    for key in {**old, **new}:
        was, now, name = old.get(key), new.get(key), f"{within}{key}"
        if was == now:
            continue
        if isinstance(was, dict) and isinstance(now, dict):
            yield from _differing(was, now, f"{name}.")
        elif isinstance(was, list) and isinstance(now, list):
            added, removed = _beyond(now, was), _beyond(was, now)
            if added or removed or name in _IN_ORDER:
                yield name, {"old": was, "new": now, "added": added, "removed": removed}
        else:
            yield name, {"old": was, "new": now}


def _beyond(entries: list[Any], others: list[Any]) -> list[Any]:
    """The entries that the other list lacks, or has less often."""
    left = Counter(json.dumps(entry, sort_keys=True) for entry in others)
    extra = []
    for entry in entries:
        left[text := json.dumps(entry, sort_keys=True)] -= 1
        if left[text] < 0:
            extra.append(entry)
    return extra


def _comparable(result: Result) -> dict[str, Any]:
    """A result of an earlier release lacks the newer keys, and a .zip holds its grids whole."""
    defaults = Scenario(grid="").model_dump(mode="json")
    settings = {**defaults, **result.scenario}
    for key, default in defaults.items():
        if isinstance(default, dict) and isinstance(settings[key], dict):
            settings[key] = {**default, **settings[key]}
    if isinstance(start := settings["start_from"], dict) and isinstance(start.get("plan"), dict):
        settings["start_from"] = f"a plan of {counted(len(start['plan'].get('pmus', ())), 'PMU')}"
    if isinstance(settings["cases"], list):
        settings["cases"] = list(map(_case_name, settings["cases"]))
    if isinstance(settings["installed"], list):
        settings["installed"] = list(map(_as_named, settings["installed"]))
    grid = result.grid
    size = f"{grid.buses:,} buses, {grid.lines:,} lines, sha256 {grid.sha256[:8]}"
    return {**settings, "grid": f"{grid.name} ({size})"}


def _as_named(pmu: object) -> object:
    """One that was taken from a plan is written out, even if it is no more than its site."""
    is_bare = isinstance(pmu, dict) and set(pmu) in ({"bus"}, {"substation"})
    return next(iter(pmu.values())) if isinstance(pmu, dict) and is_bare else pmu


def _case_name(case: object) -> str:
    name = case.get("path") or case.get("name") if isinstance(case, dict) else case
    return PureWindowsPath(str(name)).stem


def _bus_table(result: Result) -> str | None:
    grid = result.scenario.get("grid")
    table = grid.get("buses") if isinstance(grid, dict) else None
    return PureWindowsPath(table).name if isinstance(table, str) else None
