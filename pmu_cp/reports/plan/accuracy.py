"""What an estimator gets from the plan, and how well it then knows each bus."""

from collections.abc import Iterator, Sequence
from typing import Literal

from pmu_cp.checker.accuracy.assessment import POOR
from pmu_cp.checker.accuracy.records import estimator_records
from pmu_cp.errors import InputError
from pmu_cp.problem.model import NO_LINE
from pmu_cp.problem.reactances import why_no_errors
from pmu_cp.reports.plan.model import Plan
from pmu_cp.reports.plan.table import Cell, Table, filled
from pmu_cp.reports.wording.accuracy import percent


def require_errors(plan: Plan, place: str) -> None:
    """Refuse to colour by error where there are none. `place` is what asked for it."""
    if plan.assessment is not None:
        return
    if not plan.shows_observation:
        reason = "this result has no plan that observes buses, so they have no errors."
    elif plan.problem.scenario.accuracy is False:
        reason = "the scenario has 'accuracy: false'. Solve again without it."
    else:
        reason = why_no_errors(plan.problem) or "the grid is too densely meshed to compute errors."
    raise InputError(f"{place}: {reason}")


def errors(plan: Plan, buses: Sequence[int], times: int = 1) -> list[Cell]:
    """As shares, or so many `times` that, to four digits."""
    if plan.assessment is None:
        return [None] * len(buses)
    found = plan.assessment.errors
    return [float(f"{times * found[bus]:.4g}") for bus in buses]


def critical_measurements(plan: Plan, by: Literal["bus", "line", "pmu"]) -> dict[int, list[str]]:
    """In words, by the position of their bus, their line or their PMU."""
    found: dict[int, list[str]] = {}
    if plan.assessment is None:
        return found
    listed = plan.assessment.estimator.measurements
    for each in (listed[position] for position in plan.assessment.critical):
        line = "" if each.line == NO_LINE else f" {plan.grid.line_label(each.line)}"
        text = f"{each.quantity}{line} at {plan.grid.buses[each.bus].id}"
        found.setdefault(getattr(each, by), []).append(text)
    return found


def accuracy_facts(plan: Plan) -> Iterator[tuple[str, str]]:
    summary = plan.accuracy
    if summary is None:
        return
    (worst,) = plan.positions([summary["worst_bus"]])
    yield "Worst voltage error", f"{percent(summary['worst'])}, at bus {plan.bus_name(worst)}"
    yield "Median voltage error", percent(summary["median"])
    if plan.poor:
        yield f"Buses over {POOR:.0%}", plan.bus_names(plan.poor, 8)
    yield (
        "Critical measurements",
        f"{summary['critical_measurements']:,} of {summary['measurements']:,}. "
        "An estimator cannot notice a gross error in these.",
    )


def measurements(plan: Plan) -> Table:
    grid, assessment = plan.grid, plan.assessment
    records = estimator_records(assessment, plan.units) if assessment else []
    names = {bus.id: bus.name or None for bus in grid.buses} if records else {}
    words = {True: "yes", False: "no", None: None}
    columns: dict[str, Sequence[Cell]] = {
        "Quantity": [each.quantity for each in records],
        "Bus": [each.bus for each in records],
        "Name": [names[each.bus] for each in records],
        "To bus": [each.to_bus for each in records],
        "To name": [None if each.to_bus is None else names[each.to_bus] for each in records],
        "Circuit": [each.circuit for each in records],
        "Standard error (pu)": [each.standard_error for each in records],
        "Source": [each.source for each in records],
        "PMU at": [each.pmu for each in records],
        "Critical": [words[each.critical] for each in records],
    }
    note = (
        "For a state estimator: each measurement, then the zero-injection buses that the plan "
        "rests on. A measurement is critical if some bus is undetermined without it."
    )
    return Table("Measurements", note, filled(columns))
