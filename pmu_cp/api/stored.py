"""From a stored result back to its problem."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from pmu_cp.api.checking import placement
from pmu_cp.api.rejudging import may_be_outdated, regrouping_of, rejudged
from pmu_cp.api.result import Result
from pmu_cp.checker.judgement import Judgement, judge
from pmu_cp.checker.verdict import stage_summaries
from pmu_cp.errors import InputError
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.resolve import resolve
from pmu_cp.scenario.grid_spec import load_grid
from pmu_cp.scenario.loading import load_scenario, scenario_from_data
from pmu_cp.scenario.origin import Origin
from pmu_cp.scenario.stored import located, settings_of, with_cases_located


def stored_problem(
    result: Result, grid: Any = None, file: Path | None = None, *, schematic: bool = False
) -> Problem:
    """The problem that a result answers.

    `grid` stands in for the stored grid. `file` is where the result was read from: a grid file
    that is gone or has changed is looked for beside it. `schematic` drops the grid's coordinates.
    """
    name = str(file or "result")
    fix = f"Give the grid that was solved with {'--grid FILE' if file else 'grid='}."
    settings = with_cases_located(settings_of(result.scenario, name), file)
    if grid is None:
        source = located(settings["grid"], file, fix, result.grid.sha256)
    else:  # A scenario file may be given too, for its grid.
        source = load_scenario(grid).grid if isinstance(grid, str | Path) else grid
    origin = Origin(f"{name}: scenario", solved_grid=result.grid.sha256)
    scenario = scenario_from_data({**settings, "grid": source}, origin=origin)
    found = load_grid(scenario.grid)
    if found.sha256 != result.grid.sha256:
        other = getattr(scenario.grid, "path", source if isinstance(source, str) else found.name)
        raise InputError(
            f"{name}: {other} is not the grid that was solved ({result.grid.name}): "
            f"its buses, lines or zero-injection buses differ. {fix}"
        )
    if schematic:
        found = replace(found, buses=[bus._replace(position=None) for bus in found.buses])
    # The grid is read once, and the scenario keeps its file's name, to guard that file.
    return replace(resolve(scenario.replace(grid=found)), scenario=scenario)


def as_it_stands(
    problem: Problem, result: Result, name: object
) -> tuple[Result, list[Unit], Judgement]:
    """As `confirmed`, but a result whose substations are now grouped otherwise is judged afresh.

    Its first warning then says so.
    """
    if not regrouping_of(problem, result):
        try:
            return result, *confirmed(problem, result, name)
        except InputError:
            if not may_be_outdated(problem, result):
                raise
    return rejudged(problem, result, name)


def confirmed(problem: Problem, result: Result, name: object) -> tuple[list[Unit], Judgement]:
    """The placement of a result that has one. No report may vouch for a result that was edited."""
    units = placement(problem, result.pmus, f"{name}: pmus")
    judgement = judge(problem, units)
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
    return units, judgement
