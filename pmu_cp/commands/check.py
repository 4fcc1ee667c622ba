"""`pmucp check`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from pmu_cp.api.checking import placement
from pmu_cp.api.result import load_result
from pmu_cp.checker.verdict import explain
from pmu_cp.commands.common import (
    Exit,
    Input,
    Json,
    Set,
    problem_from,
    scenario_from,
    time_option,
)
from pmu_cp.errors import InputError
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.plans import OpenedPlan, opened, require_fit
from pmu_cp.problem.regrouping import regrouping_notice
from pmu_cp.readers.results import is_result_file
from pmu_cp.reports.terminal.console import complain, print_json
from pmu_cp.reports.terminal.verdict import show_verdict
from pmu_cp.scenario.documents import parse_document
from pmu_cp.scenario.earlier import EarlierPlan
from pmu_cp.scenario.selections import PmuSpec, is_table


def command(
    source: Input,
    pmus: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help='Buses as 2,6,9, lines as 1-2,49-54#2, or substations as "NORTH,OLD MILL". '
            'In full: "{substation: NORTH, device: relay, channels: [5], stage: 1}".',
        ),
    ] = None,
    result: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take the PMUs from a result, its CSV or its workbook."),
    ] = None,
    solution: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take the PMUs from a SAT or MaxSAT solver's answer."),
    ] = None,
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Check a certificate: its placement and its bound."),
    ] = None,
    time_limit: Annotated[
        float | None,
        time_option("Give up proving a certificate's bound after this."),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="List every bus and event, however many there are.")
    ] = False,
    assignments: Set = None,
    as_json: Json = False,
) -> None:
    """Judge a placement or a certificate, and explain the verdict.

    A result as INPUT is judged by the scenario in it, unless other PMUs are given.

    \b
    Examples:
      pmucp check ieee14 --pmus 2,6,9
      pmucp check plan.json --set line_outage=non-islanding
      pmucp check ieee14 --set placement=substation --pmus 4,5
    """
    placements = sum(given is not None for given in (pmus, result, solution, certificate))
    if not placements and os.path.exists(source) and is_result_file(Path(source)):
        result = Path(source)
    elif placements != 1:
        raise InputError(
            "Give the placement once: --pmus 2,6,9, --result FILE, --solution FILE "
            "or --certificate FILE."
        )
    if time_limit is not None and not certificate:
        raise InputError("--time-limit: only --certificate has a search to limit. Remove it.")
    if full and certificate:
        raise InputError("--full: a certificate's check has no lists to lengthen. Remove it.")
    problem = problem_from(scenario_from(source, assignments))
    if certificate:
        raise typer.Exit(_check_certificate(problem, certificate, time_limit, as_json))
    if solution:
        from pmu_cp.api.exporting import solution_units

        units = solution_units(problem, solution)
    elif result:
        units = _stored(problem, result)
    else:
        units = placement(problem, _typed(pmus or ""), "--pmus")
    verdict = explain(problem, units)
    if as_json:
        print_json(verdict.to_dict())
    else:
        show_verdict(problem, verdict, full)
    raise typer.Exit(Exit.OK if verdict.passed else Exit.FAILED)


def _check_certificate(
    problem: Problem, path: Path, time_limit: float | None, as_json: bool
) -> Exit:
    from pmu_cp.api.certifying import audit
    from pmu_cp.reports.terminal.audit import show_audit

    findings = audit(problem, path, time_limit)
    if as_json:
        print_json(findings.to_dict())
    else:
        show_audit(problem, findings)
    return Exit.OK if findings.passed else Exit.FAILED


def _typed(text: str) -> list[Any]:
    """A comma-separated list; with brackets or braces, the inside of a YAML list."""
    if not set(text) & set("[{"):
        return [name.strip() for name in text.split(",") if name.strip()]
    entries: list[Any] = parse_document(f"[{text}]", "--pmus")[0]
    return entries


def _stored(problem: Problem, path: Path) -> list[Unit]:
    if is_table(str(path)):
        pmus = opened(EarlierPlan(plan=path), "--result").pmus
    else:
        result = load_result(path)
        pmus = list(map(PmuSpec.model_validate, result.pmus))
        if result.grid.sha256 not in (problem.source.sha256, problem.scenario._origin.solved_grid):
            complain("Warning", f"{path} was computed for another grid ({result.grid.name}).")
    require_fit(problem, OpenedPlan(str(path), pmus))
    if notice := regrouping_notice(problem, pmus):
        complain("Warning", f"{path} {notice}")
    standing = {unit.place for unit in problem.installed}
    units = placement(problem, pmus, f"{path}: pmus")
    return [unit._replace(installed=unit.installed and unit.place in standing) for unit in units]
