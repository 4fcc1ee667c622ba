"""A result, to be read at a glance: the verdict first, and what it assumes last."""

from collections.abc import Iterator

from rich.text import Text

from pmu_cp.api.result import Result
from pmu_cp.problem.model import Problem
from pmu_cp.reports.terminal.console import plain, show_facts
from pmu_cp.reports.terminal.purchase import brief, purchase_facts, stage_facts
from pmu_cp.reports.wording import assurance
from pmu_cp.reports.wording.accuracy import accuracy_facts
from pmu_cp.reports.wording.assumptions import assumptions, heading
from pmu_cp.reports.wording.captions import standing
from pmu_cp.reports.wording.outcome import (
    STOPS,
    coverage,
    dark_in_scope,
    headline,
    number,
    pmu_label,
    proof_status,
)


def show_result(problem: Problem, result: Result) -> None:
    show_facts([*heading(problem), *_facts(problem, result), ("", ""), *assumptions(problem)])


def _facts(problem: Problem, result: Result) -> Iterator[tuple[str, str | Text]]:
    if result.status == "infeasible":
        yield "Result", plain("infeasible: no placement meets these conditions", "bold red")
        yield "Reason", result.reason or ""
    elif result.status == "unknown":
        why = STOPS.get(result.stopped_by) if result.stopped_by != "heuristic" else None
        yield "Result", plain(f"no placement found ({why or 'the heuristic gave up'})", "bold red")
    else:
        if result.information is None:
            yield "Observed", plain(coverage(problem, result.unobserved), "bold")
        yield from _outcome(problem, result)
        yield from _placement(problem, result)
        yield from accuracy_facts(problem, result.accuracy)
    for note in result.notes:
        yield "Note", note
    yield "Time", f"{result.seconds:.3f} s ({result.engine})"


def _outcome(problem: Problem, result: Result) -> Iterator[tuple[str, str | Text]]:
    """What is certain comes first, so that an open proof does not read as doubt about coverage."""
    certain, margin = standing(problem, result)
    yield "Result", plain(f"{headline(problem, result)}: {certain.lower()}", "bold green")
    if result.status != "optimal":
        if result.bound and margin:
            yield "Gap", margin
        yield "Optimality", proof_status(result)


def _placement(problem: Problem, result: Result) -> Iterator[tuple[str, str]]:
    yield from purchase_facts(problem, result.pmus, "-o FILE.csv lists them all")
    yield from stage_facts(problem, result.stages, result.objective, result.pmus)
    if least := assurance.least_cost(problem, result):
        yield "Least cost", least
    for position, other in enumerate(result.alternatives, 2):
        yield f"Option {position}", brief(pmu_label(pmu) for pmu in other if not pmu.installed)
    if result.information is not None:
        from pmu_cp.reports.wording.information import information_facts

        yield from information_facts(result.information)
        return
    if dark := dark_in_scope(problem, result.unobserved):
        yield "Dark", brief(dark, "-o FILE.json lists them all", 260)
    if problem.prefer_redundancy:
        yield "Redundancy", f"{number(result.redundancy)} direct sightings (SORI)"
