"""A plan's PMUs and measurements as plain rows."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pmu_cp.api.result import Result
from pmu_cp.checker.accuracy.assessment import Assessment
from pmu_cp.checker.accuracy.records import Record, estimator_records
from pmu_cp.errors import InputError
from pmu_cp.problem.model import Problem
from pmu_cp.problem.reactances import why_no_errors
from pmu_cp.reports.files.tables import csv_text, placement_table
from pmu_cp.reports.plan.model import Plan
from pmu_cp.reports.stored import stored_plan
from pmu_cp.system.files import write_atomically


def pmu_rows(result: Result, *, grid: Any = None) -> list[dict[str, Any]]:
    """A result's PMUs with their names, kV and costs, ready for `pandas.DataFrame`.

    There is one row a PMU, with the columns of the result's CSV file. `grid` stands in for the
    result's grid, if that file has moved.
    """
    columns, rows = placement_table(stored_plan(result, grid))
    return [dict(zip(columns, row)) for row in rows]


def measurement_rows(result: Result, *, grid: Any = None) -> list[dict[str, Any]]:
    """What a state estimator gets from a result's plan, ready for `pandas.DataFrame`.

    There is one row for each measurement, then one for each zero-injection bus, with the keys
    `quantity`, `bus`, `to_bus`, `circuit`, `standard_error`, `source`, `pmu` and `critical`.
    `grid` stands in for the result's grid, if that file has moved.
    """
    plan = stored_plan(result, grid)
    return [record._asdict() for record in estimator_records(assessment_of(plan), plan.units)]


def assessment_of(plan: Plan) -> Assessment:
    require_estimator(plan.problem, "result")
    if not plan.placed:
        raise InputError(f"result: it is {plan.result.status}, so it has no measurements.")
    return Assessment(plan.problem, plan.units)


def require_estimator(problem: Problem, place: str) -> None:
    if reason := why_no_errors(problem):
        raise InputError(f"{place}: {reason}")


def require_measurements_file(path: Path, problem: Problem, others: Iterable[Path | None]) -> None:
    """Refuse, before any solving, a list of measurements that could not be written."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: --measurements writes CSV. End the name in .csv.")
    if path.resolve() in {other.resolve() for other in others if other}:
        raise InputError(f"{path}: another option writes this file too. Give each its own name.")
    require_estimator(problem, "--measurements")


def write_measurements(path: Path, plan: Plan) -> None:
    """Only the headings, where there is no placement."""
    records = estimator_records(assessment_of(plan), plan.units) if plan.placed else []
    write_atomically(path, csv_text(Record._fields, records))
