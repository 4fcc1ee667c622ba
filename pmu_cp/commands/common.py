"""The arguments and exit statuses that commands share."""

from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from pmu_cp.errors import InputError
from pmu_cp.problem.model import Problem
from pmu_cp.problem.resolve import resolve
from pmu_cp.reports.terminal.console import complain
from pmu_cp.scenario.fields import seconds
from pmu_cp.scenario.loading import load_scenario, parse_overrides
from pmu_cp.scenario.spec import Scenario


class Exit(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    NO_PLACEMENT = 3
    INTERNAL_ERROR = 4


def exit_for(status: str) -> Exit:
    return {"infeasible": Exit.FAILED, "unknown": Exit.NO_PLACEMENT}.get(status, Exit.OK)


OUTPUT_HELP = (
    "Write .json, .zip (the result with its grid), .csv, .xlsx, .html, .svg, .png, .pdf, .geojson "
    "or .kml. Repeatable."
)


def time_option(help: str) -> Any:
    return typer.Option(metavar="TIME", parser=_seconds, help=f"{help} In seconds, or as 5m or 2h.")


def _seconds(text: str) -> float:
    try:
        value = float(text if str(text).lower() in ("inf", "nan") else str(seconds(text)))
    except ValueError as error:
        raise typer.BadParameter(f"{error}.") from None
    if value < 0:
        raise typer.BadParameter(f"{text} is negative. Give a time such as 90, 90s, 5m or 2h.")
    return value


Input = Annotated[
    str,
    typer.Argument(
        metavar="INPUT",
        help="A scenario file, a result for the scenario in it, a grid file, or a bundled name "
        "such as ieee118.",
    ),
]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help='Change a scenario key, as in pmu_loss=1 or "must_observe={kv: {min: 230}}". '
        "Repeatable.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Engine = Annotated[
    str | None, typer.Option(metavar="NAME", help="auto, sat, cp-sat or a heuristic.")
]
EachTimeLimit = Annotated[float | None, time_option("The time limit of each run.")]
ResultFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Take the PMUs from a result file.")
]
MeasurementsFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Write what a state estimator gets from the plan, as .csv: each measurement with its "
        "standard error, and the zero-injection buses.",
    ),
]


Stored = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A .json or .zip file written by 'pmucp solve -o'.")
]


def output_option(help: str, metavar: str = "FILE") -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=help)


def names_from(lists: list[str] | None, flag: str, example: str) -> list[str] | None:
    """The names in a repeatable flag whose values are parted by commas; None without the flag."""
    if lists is None:
        return None
    if names := " ".join(lists).replace(",", " ").split():
        return names
    raise InputError(f"{flag}: name at least one, as in {flag} {example}.")


def scenario_from(source: str, assignments: list[str] | None, **solver: Any) -> Scenario:
    """`solver` holds the flags that stand for solver keys; None where a flag was not given."""
    flags = {f"solver.{key}": value for key, value in solver.items() if value is not None}
    return load_scenario(source, {**parse_overrides(assignments or ()), **flags})


def problem_from(scenario: Scenario) -> Problem:
    """Resolve a scenario, and show its warnings."""
    problem = resolve(scenario)
    for warning in problem.warnings:
        complain("Warning", warning)
    return problem
