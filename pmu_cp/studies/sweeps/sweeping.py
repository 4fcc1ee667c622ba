"""Solve a scenario for every combination of some keys' values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError, counted
from pmu_cp.reports.files.tables import csv_text
from pmu_cp.reports.wording.outcome import pmu_list
from pmu_cp.scenario.pmu import Pmu
from pmu_cp.scenario.spec import Scenario
from pmu_cp.studies.running.jobs import Outcome, without_unasked_errors
from pmu_cp.studies.running.runner import Observer, Runner
from pmu_cp.studies.sweeps.points import Plan, Point, label_text

FORMAT = 1

Row = dict[str, Any]


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep:
    """The table of a sweep, described in docs/studies.md."""

    keys: list[str]
    rows: list[Row]
    measure: str
    """What `objective` counts, such as 'Buses observed'."""
    settings: str
    """The grid, problem and rule, as far as all rows share them."""
    resumed: int
    stopped: str | None
    """Why some runs were not done, if any were not."""
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<Sweep over {', '.join(self.keys)}: {counted(len(self.rows), 'row')}>"

    def to_dict(self) -> dict[str, Any]:
        """The sweep as the JSON data of its file."""
        return {"format": FORMAT, "kind": "sweep", **vars(self)}

    def to_csv(self) -> str:
        def cell(column: str, value: Any) -> Any:
            if column == "pmus":
                return placement_text(value)
            is_plain = column not in self.keys or isinstance(value, int | float)
            return value if is_plain else label_text(value)

        rows = ([cell(*entry) for entry in row.items()] for row in self.rows)
        return csv_text(list(self.rows[0]), rows)


def sweep(
    scenario: Scenario,
    over: Mapping[str, Iterable[Any]],
    *,
    processes: int | None = None,
    scheduler: str | None = None,
    save: str | Path | None = None,
    fresh: bool = False,
    progress: Observer | None = None,
) -> Sweep:
    """Solve `scenario` once for each combination of the values in `over`, whose keys are dotted.

    The runs go to `processes` local processes (by default one a core), or to the Dask cluster at
    the address `scheduler`. Each is added to the file `save` as it ends, and those found there are
    not done again unless `fresh` is true. Ctrl-C returns the rows so far.
    """
    plan = Plan(scenario, over)
    with Runner(
        processes=processes, scheduler=scheduler, save=save, fresh=fresh, progress=progress
    ) as runner:
        outcomes = runner.run([point.job for point in plan.points if point.job])
    if all(outcome.status == "refused" for outcome in outcomes):
        raise InputError(outcomes[0].reason)
    solved = iter(outcomes)
    rows = [
        _row(point, next(solved) if point.job else Outcome(status="refused", reason=point.refusal))
        for point in plan.points
    ]
    if "budget" in plan.keys:
        _add_gains(rows, plan.keys)
    measures = {_measure(point.job.scenario) for point in plan.points if point.job}
    return Sweep(
        keys=plan.keys,
        rows=without_unasked_errors(rows),
        measure=measures.pop() if len(measures) == 1 else "Objective",
        settings=_shared_settings(rows),
        resumed=runner.tally.resumed,
        stopped=runner.stopped,
        warnings=list(plan.warnings),
    )


def placement_text(pmus: list[dict[str, Any]]) -> str:
    """The PMUs to buy. Not with commas, for a spreadsheet reads '2, 6' as a number or a date."""
    new = [Pmu(**pmu) for pmu in pmus if not pmu.get("installed")]
    return "; ".join(pmu_list([pmu]) for pmu in new)


def _row(point: Point, outcome: Outcome) -> Row:
    job = point.job
    placed = outcome.objective is not None
    columns = {
        "status": outcome.status,
        "objective": outcome.objective,
        "bound": outcome.bound,
        **({"gain": None} if "budget" in point.labels else {}),
        "new_pmus": sum(not pmu.get("installed") for pmu in outcome.pmus) if placed else None,
        "cost": outcome.cost,
        "observed": outcome.observed,
        "worst_error": outcome.worst_error,
        "median_error": outcome.median_error,
        "buses": job and job.grid.bus_count,
        "grid": job and job.grid.name,
        "problem": job and job.scenario.problem,
        "rule": job.scenario.rule if job and job.scenario.goal != "max-information" else None,
        "stopped_by": outcome.stopped_by,
        "seconds": outcome.seconds,
        "pmus": outcome.pmus,
        "reason": outcome.reason,
    }
    return point.labels | columns | point.labels


def _add_gains(rows: list[Row], keys: list[str]) -> None:
    """What each budget buys beyond the next smaller one, all else being equal."""
    previous: dict[str, float | None] = {}
    for row in sorted(
        (r for r in rows if r["budget"] is not None), key=lambda r: float(r["budget"])
    ):
        others = repr([row[key] for key in keys if key != "budget"])
        before, previous[others] = previous.get(others), row["objective"]
        if before is not None and row["objective"] is not None:
            row["gain"] = round(row["objective"] - before, 10)


def _shared_settings(rows: list[Row]) -> str:
    parts = []
    for key in ("grid", "problem", "rule"):
        if len(values := {label_text(row[key]) for row in rows if row[key]}) == 1:
            parts.append(f"{'rule ' * (key == 'rule')}{values.pop()}")
    return ", ".join(parts)


def _measure(scenario: Scenario) -> str:
    if scenario.goal == "full-observe":
        return "Cost" if scenario.costs else "PMUs needed"
    if scenario.goal == "max-observe":
        return "Weight observed" if scenario.weights else "Buses observed"
    return "Information (nats)"
