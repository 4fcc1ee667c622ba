"""Sweeps and studies in the terminal."""

import signal
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pmu_cp.errors import counted
from pmu_cp.reports.terminal.console import aligned, console, plain, say
from pmu_cp.reports.wording.accuracy import percent
from pmu_cp.reports.wording.outcome import number
from pmu_cp.studies.running.runner import Observer, Tally
from pmu_cp.studies.simulations.instances import METHODS, PMU_COUNT
from pmu_cp.studies.simulations.studying import Study
from pmu_cp.studies.sweeps.points import label_text
from pmu_cp.studies.sweeps.sweeping import Row, Sweep

_QUIET_SECONDS = 2.0
_LOG_EVERY_SECONDS = 5.0
_MOST_REASONS = 10
_ECHO_SECONDS = 2.0


@contextmanager
def single_interrupts() -> Iterator[None]:
    """A quick second Ctrl-C, which `timeout` also sends, must not cost the table of the first."""
    last = -float("inf")

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last > _ECHO_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def live_tally() -> Iterator[Observer]:
    """A bar on a terminal; into a file or pipe, a line every few seconds."""
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    screen = console(stderr=True)
    due = time.monotonic() + _QUIET_SECONDS
    columns = BarColumn(20), TextColumn("{task.description}"), TimeElapsedColumn()
    bar = Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal)
    task = bar.add_task("Starting", total=None)

    def show(tally: Tally) -> None:
        nonlocal due
        line = f"{tally.done:,} of {counted(tally.total, 'run')} done"
        line += f", {tally.resumed:,} resumed" * bool(tally.resumed)
        line += f", {tally.failed:,} failed" * bool(tally.failed)
        line += "; waiting for a worker to join" * (tally.workers == 0)
        bar.update(task, description=line, completed=tally.done, total=tally.total + 1e-9)
        if not screen.is_terminal and time.monotonic() >= due:
            due = time.monotonic() + _LOG_EVERY_SECONDS
            print(line, file=screen.file, flush=True)

    if screen.is_terminal:
        with bar:
            yield show
    else:
        yield show


def show_sweep(sweep: Sweep) -> None:
    rows = sweep.rows
    columns = {sweep.measure: "objective"}
    if any(row["bound"] not in (None, row["objective"]) for row in rows):
        columns["Bound"] = "bound"
    if "budget" in sweep.keys:
        columns["Gain"] = "gain"
    if sweep.measure != "PMUs needed":
        columns["New PMUs"] = "new_pmus"
    errors = {"Worst error": "worst_error"} if "worst_error" in rows[0] else {}
    say(sweep.settings)
    _table(
        [*sweep.keys, *columns, *errors, "Status", "Seconds"],
        [
            [
                *(label_text(row[key]) for key in sweep.keys),
                *(_amount(row[key]) for key in columns.values()),
                *(percent(row[key]) if row[key] else "" for key in errors.values()),
                row["status"] + " (time limit)" * (row["stopped_by"] == "time_limit"),
                "" if row["seconds"] is None else f"{row['seconds']:.2f}",
            ]
            for row in rows
        ],
    )
    _show_ending(rows, sweep.keys, sweep.resumed)


def show_study(study: Study) -> None:
    rule = study.stopping
    for curve in study.summary:
        _show_curve(study, curve)
    if any(row[f"{name}_mean"] is not None for row in study.summary for name in METHODS[:2]):
        say("Share of the optimum (of the bound, where that is not proven)")
        figures = ("mean", "worst_point", "worst_run", "hits")
        _table(
            ["Grid", "Method", "Mean", "Worst point", "Worst run", "Optimal in", "Mean lies in"],
            [
                [
                    _curve_name(study, row),
                    name,
                    *(_percent(row[f"{name}_{f}"]) for f in figures),
                    _between(row[f"{name}_low"], row[f"{name}_high"]),
                ]
                for row in study.summary
                for name in METHODS[:2]
                if row[f"{name}_mean"] is not None
            ],
        )
    costs = [
        [_curve_name(study, row), _percent(row["xv_cost_optimal"]), _percent(row["xv_cost_greedy"])]
        for row in study.summary
    ]
    if any(any(row[1:]) for row in costs):
        say("Cost of cross-validation: fewer buses on a budget, more PMUs to observe all")
        _table(["Grid", "optimal", "greedy"], costs)
    if study.differences:
        say("Mean difference between synthetic and real grids")
        methods = [method for method in METHODS if method in study.differences[0]]
        _table(
            ["Grid", *methods],
            [
                [f"{row['grid']}, {row['simulation']}", *(_percent(row[m]) for m in methods)]
                for row in study.differences
            ],
        )
    say(f"Means ± {rule.confidence * 100:g}% confidence interval.")
    if any(row["samples"] and not row["precise"] for row in study.rows):
        say(f"~ Too few samples for an interval within {rule.precision * 100:g}% of the mean.")
    if any(row["samples"] and row["unproven"] for row in study.rows):
        say("* Some optima are not proven; the best placement found stands in for them.")
    place = ["grid", "topology", "budget", "share", "sample", "method"]
    runs = [{key: value for key, value in run.items() if value is not None} for run in study.runs]
    _show_ending(runs, place, study.resumed)


def _between(low: float | None, high: float | None) -> str:
    return "" if low is None else f"{_percent(low)} to {_percent(high)}"


def _show_curve(study: Study, curve: Row) -> None:
    counts = curve["simulation"] == PMU_COUNT
    across = "budget" if counts else "share"
    points: dict[float, list[Row]] = {}
    for row in study.rows:
        if all(row[key] == curve[key] for key in ("grid", "simulation", "topology")):
            points.setdefault(row[across], []).append(row)
    measure = "Buses observed" if counts else "PMUs needed"
    say(f"{measure}: {curve['grid']}, {curve['topology']}, rule {study.rules[curve['grid']]}")
    methods = [row["method"] for row in next(iter(points.values()))]
    _table(
        ["PMUs" if counts else "Zero injection", "Samples", *methods],
        [
            [
                number(x) if counts else f"{x * 100:g}%",
                number(max(row["samples"] for row in rows)),
                *map(_estimate, rows),
            ]
            for x, rows in points.items()
        ],
    )


def _estimate(row: Row) -> str:
    if row["mean"] is None:
        return ""
    marks = "~" * (not row["precise"]) + "*" * bool(row["unproven"])
    if row["low"] is None:
        return f"{marks}{row['mean']:,.0f}"
    return f"{marks}{row['mean']:,.1f} ± {row['mean'] - row['low']:.1f}"


def _curve_name(study: Study, row: Row) -> str:
    varied = [key for key in ("simulation", "topology") if len({r[key] for r in study.summary}) > 1]
    return ", ".join(row[key] for key in ("grid", *varied))


def _show_ending(rows: Sequence[Row], keys: Sequence[str], resumed: int) -> None:
    explained = [row for row in rows if row.get("reason")]
    for row in explained[:_MOST_REASONS]:
        place = ", ".join(f"{key}={label_text(row[key])}" for key in keys if key in row)
        say(f"{row['status'].capitalize()} at {place}: {row['reason']}")
    if len(explained) > _MOST_REASONS:
        say(f"-o FILE.json has {counted(len(explained) - _MOST_REASONS, 'more reason')}.")
    statuses = Counter(row["status"] for row in rows)
    tally = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
    say(f"{counted(len(rows), 'run')}: {tally}." + f" Resumed {resumed:,}." * bool(resumed))


def _table(header: list[str], rows: list[list[str]]) -> None:
    cells = [[plain(cell).plain.replace("\n", r"\n") for cell in row] for row in (header, *rows)]
    is_text = [
        any(cell[:1].isalpha() or cell[:1] in ("[", "{", "/") for cell in column[1:])
        for column in zip(*cells)
    ]
    heading, *lines = aligned(cells, is_text)
    say(heading, "bold")
    print(*lines, "", sep="\n")


def _amount(value: Any) -> str:
    return "" if value is None else number(value) if isinstance(value, int) else f"{value:,.4f}"


def _percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"
