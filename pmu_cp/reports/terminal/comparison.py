"""A comparison as a table: in the terminal, or as CSV."""

from collections.abc import Iterator

from pmu_cp.api.comparing import Comparison, Entry
from pmu_cp.api.contenders import OBSERVER, label
from pmu_cp.errors import listing
from pmu_cp.problem.model import Problem
from pmu_cp.reports.files.tables import csv_text
from pmu_cp.reports.terminal.console import aligned, show_facts
from pmu_cp.reports.wording.assumptions import assumptions, heading
from pmu_cp.reports.wording.outcome import number

_STOPS = {
    "time_limit": "time limit",
    "gap": "gap reached",
    "interrupt": "interrupted",
    "memory": "out of memory",
}
_CSV = ("engine", "selector", "exact", "status", "stopped_by", "best", "mean", "worst", "gap")


def comparison_csv(comparison: Comparison) -> str:
    columns = [*_CSV, "mean_gap", "gap_to", "reference", "runs", "seconds", "observed", "rule"]
    shared = {**vars(comparison), "rule": comparison.scenario["rule"]}
    rows = [{**shared, **vars(entry), "runs": len(entry.values)} for entry in comparison.entries]
    return csv_text(columns, ([row[column] for column in columns] for row in rows))


def show_comparison(problem: Problem, comparison: Comparison) -> None:
    show_facts([*heading(problem), *assumptions(problem)])
    if comparison.entries and comparison.status != "infeasible":
        rows = list(_rows(problem, comparison))
        print("", *aligned(rows, [True, *[False] * (len(rows[0]) - 2), True]), sep="\n")
    print()
    show_facts(_facts(problem, comparison))


def _rows(problem: Problem, comparison: Comparison) -> Iterator[list[str]]:
    informs = problem.goal == "max-information"
    has_spread = any(len(entry.values) > 1 for entry in comparison.entries)

    def value(amount: float | None) -> str:
        return f"{amount:,.4f}" if informs and amount is not None else number(amount)

    gap = "Gap to bound" if comparison.gap_to == "bound" else "Gap"
    spread = ["Mean", "Worst", "Mean gap"] * has_spread
    yield ["Engine", _measure(problem), gap, *spread, *["Observed"] * informs, "Seconds", ""]
    for entry in comparison.entries:
        if len(entry.values) > 1 and entry.mean is not None:
            spread = [f"{round(entry.mean, 2):,.10g}", value(entry.worst), _share(entry.mean_gap)]
        else:
            spread = [""] * len(spread)
        yield [
            label(entry.engine, entry.selector) + " (exact)" * entry.exact,
            value(entry.best),
            _share(entry.gap),
            *spread,
            *[number(entry.observed)] * informs,
            f"{entry.seconds:.3f}",
            _remark(entry),
        ]


def _measure(problem: Problem) -> str:
    if problem.goal == "max-information":
        return "Nats"
    if problem.stages:
        return "Sum over stages"
    if problem.maximises:
        return "Weight" if problem.scenario.weights else "Buses"
    return "Cost" if problem.priced else "PMUs"


def _share(gap: float | None) -> str:
    if gap is None:
        return ""
    return "<0.01%" if 1e-9 < gap < 5e-5 else f"{gap:.2%}"


def _remark(entry: Entry) -> str:
    failed = entry.values.count(None)
    remarks = [_STOPS[entry.stopped_by]] if entry.stopped_by in _STOPS else []
    if 0 < failed < len(entry.values):
        remarks.append(f"{failed} of {len(entry.values)} runs found none")
    return ", ".join(remarks)


def _facts(problem: Problem, comparison: Comparison) -> Iterator[tuple[str, str]]:
    reference = comparison.reference
    shown = number(None if reference is None else round(reference, 4))
    if comparison.status == "infeasible":
        yield "Result", "infeasible: no placement meets these conditions"
        yield "Reason", comparison.reason or ""
        return
    if comparison.gap_to == "optimum":
        yield "Optimum", f"{shown}, proven"
    elif comparison.gap_to == "bound":
        yield "Optimum", f"not proven. Gaps are to the bound of {shown}; true gaps may be smaller."
    else:
        yield "Optimum", "unknown: no exact engine proved a bound, so there are no gaps."
    if comparison.interrupted:
        yield "Note", "Interrupted: these are the runs so far."
    if (seeds := max((len(entry.values) for entry in comparison.entries), default=0)) > 1:
        yield "Seeds", f"{seeds} for each random heuristic: the best first; seconds are for one run"
    if any(entry.engine == OBSERVER for entry in comparison.entries):
        yield "Note", f"{OBSERVER} is a placement that observes most buses within the same budget."
    if any(entry.engine == "year-by-year" for entry in comparison.entries):
        yield "Note", "year-by-year spends each budget in turn, with no regard to later stages."
    if problem.prefer_redundancy:
        yield "Note", "Only the exact engines prefer redundancy."
    by_reason: dict[str, list[str]] = {}
    for name, reason in comparison.skipped.items():
        by_reason.setdefault(reason, []).append(name)
    for reason, names in by_reason.items():
        yield "Left out", f"{listing(names)}{': each' * (len(names) > 1)} {reason}"
