"""From a stored result back to its problem."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

from pmu_cp.api.checking import placement
from pmu_cp.api.result import Result
from pmu_cp.checker.verdict import stage_summaries
from pmu_cp.errors import InputError
from pmu_cp.grid import Grid
from pmu_cp.problem.model import Problem
from pmu_cp.problem.resolve import resolve
from pmu_cp.reports.plan.model import Plan
from pmu_cp.scenario.grid_spec import is_bundled, load_grid
from pmu_cp.scenario.loading import load_scenario, scenario_from_data
from pmu_cp.scenario.origin import Origin
from pmu_cp.scenario.spec import Scenario
from pmu_cp.system.memory import fewer_collections


def stored_problem(result: Result) -> Problem:
    return stored_plan(result).problem


@fewer_collections()
def stored_plan(
    result: Result, grid: Any = None, file: Path | None = None, *, schematic: bool = False
) -> Plan:
    """`result` with the problem that it answers, once the checker has confirmed that it does.

    `grid` stands in for the stored grid. `file` is where the result was read from: a grid file
    that is gone or has changed is looked for beside it. `schematic` drops the grid's coordinates.
    """
    name = str(file or "result")
    fix = f"Give the grid that was solved with {'--grid FILE' if file else 'grid='}."
    if "grid" not in result.scenario:
        raise InputError(f"{name}: the scenario is missing. Solve again to get a whole result.")
    refusal = None
    for source in _sources(result.scenario["grid"], grid, file):
        paths = _paths(source)
        if gone := [path for path in paths.values() if not os.path.exists(path)]:
            refusal = refusal or f"the grid file {gone[0]} is not there"
            continue
        origin = Origin(f"{name}: scenario")
        scenario = scenario_from_data({**result.scenario, "grid": source}, origin=origin)
        found = load_grid(scenario.grid)
        if found.sha256 == result.grid.sha256:
            if schematic:
                found = replace(found, buses=[bus._replace(position=None) for bus in found.buses])
            plan = Plan(_resolved(scenario, found), result)
            _confirm(plan, name)
            return plan
        other = paths.get("path", found.name)
        refusal = (
            f"{other} is not the grid that was solved ({result.grid.name}): "
            "its buses, lines or zero-injection buses differ"
        )
    raise InputError(f"{name}: {refusal}. {fix}")


def _resolved(scenario: Scenario, grid: Grid) -> Problem:
    """The grid is read once, and the scenario keeps its file's name, to guard that file."""
    return replace(resolve(scenario.replace(grid=grid)), scenario=scenario)


def _sources(stored: Any, given: Any, file: Path | None) -> Iterator[Any]:
    if given is not None:
        # A scenario file may be given too, for its grid.
        yield load_scenario(given).grid if isinstance(given, str | Path) else given
        return
    yield stored
    if file and (paths := _paths(stored)):
        for depth in (1, 2):
            # A Windows path splits at both kinds of slash, wherever the result was made.
            moved = {
                key: str(file.parent.joinpath(*PureWindowsPath(path).parts[1:][-depth:]))
                for key, path in paths.items()
            }
            yield {**stored, **moved} if isinstance(stored, dict) else moved["path"]


def _paths(source: Any) -> dict[str, str]:
    """The files that a `grid` setting names, by key: the grid's, and any bus table."""
    keys = source if isinstance(source, dict) else {"path": source}
    if is_bundled(source) or "path" not in keys:
        return {}
    return {k: str(keys[k]) for k in ("path", "buses") if isinstance(keys.get(k), str | Path)}


def _confirm(plan: Plan, name: str) -> None:
    """A picture must not vouch for a result that was edited."""
    if not plan.placed:
        return
    problem, result = plan.problem, plan.result
    plan.units = units = placement(problem, result.pmus, f"{name}: pmus")
    judgement = plan.judgement
    faults = list(judgement.faults)
    if set(problem.grid.ids(judgement.unobserved)) != set(result.unobserved) or (
        result.observed != problem.grid.bus_count - len(judgement.unobserved)
    ):
        faults.append("Other buses are observed than it says.")
    if result.cost not in (None, problem.costs.shown(problem.cost(units))):
        faults.append("The PMUs have another cost than it says.")
    if result.stages != stage_summaries(problem, units, judgement):
        faults.append("The stages spend or observe otherwise than it says.")
    if (least := result.least_cost) is not None and not (
        0 <= least.get("bound", -1) <= least.get("cost", -1) <= (result.cost or 0)
    ):
        faults.append("Its least cost does not lie between its bound and the plan's cost.")
    value, slack = problem.shown(judgement.objective), 0.0
    if problem.goal == "max-information":
        from pmu_cp.checker.information import information

        value, slack = information(problem, units).nats, 1e-5
    if result.objective is None:
        faults.append("It has no objective.")
    elif not math.isclose(value, result.objective, rel_tol=slack, abs_tol=slack):
        faults.append(f"The objective is {value:,}, not {result.objective:,}.")
    elif result.status == "optimal" and (result.gap is None or result.gap > slack):
        faults.append("It says optimal, but its bound is not met.")
    if faults:
        raise InputError(
            f"{name}: the placement does not match its scenario. {' '.join(faults)} "
            "Solve again, or judge an edited placement with 'pmucp check'."
        )
