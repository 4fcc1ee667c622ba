"""Run the heuristics beside an exact engine."""

import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

from pmu_cp.api.contenders import OBSERVER, Contender, line_up
from pmu_cp.api.result import GridSummary, Result, Status
from pmu_cp.api.solving import solve_problem, summarise
from pmu_cp.errors import InputError, InternalError
from pmu_cp.problem.model import Problem
from pmu_cp.problem.resolve import resolve, stored_scenario
from pmu_cp.scenario.pmu import Pmu
from pmu_cp.scenario.spec import Scenario
from pmu_cp.search.run import Knowledge

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One engine's row in a comparison. The keys are described in docs/heuristics.md."""

    engine: str
    selector: str | None
    exact: bool
    status: Status
    stopped_by: str
    best: float | None
    mean: float | None
    worst: float | None
    gap: float | None
    mean_gap: float | None
    seconds: float
    values: list[float | None]
    observed: int
    pmus: list[Pmu]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The exact engines' rows, then the heuristics' from best to worst."""

    status: Status
    """Of the best placement that any engine found, against the exact engines' bound."""
    reference: float | None
    """What gaps are measured from."""
    gap_to: Literal["optimum", "bound"] | None
    reason: str | None
    interrupted: bool
    entries: list[Entry]
    skipped: dict[str, str]
    """Why each of the other heuristics does not apply."""
    warnings: list[str]
    grid: GridSummary
    scenario: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as the JSON data of its file."""
        return {
            "format": FORMAT,
            **{field.name: getattr(self, field.name) for field in fields(self)},
            "entries": [
                {**vars(entry), "pmus": [pmu.to_dict() for pmu in entry.pmus]}
                for entry in self.entries
            ],
            "grid": dict(vars(self.grid)),
        }


def compare(
    scenario: Scenario, *, engines: Iterable[str] | None = None, seeds: int = 5
) -> Comparison:
    """Solve a scenario exactly and with `engines`: by default, every heuristic that applies.

    A random heuristic runs with `seeds` seeds. The scenario's time limit holds for each run.
    Ctrl-C returns the rows so far.
    """
    return compare_problem(resolve(scenario), engines=engines, seeds=seeds)


def compare_problem(
    problem: Problem,
    *,
    engines: Iterable[str] | None = None,
    seeds: int = 5,
    announce: Callable[[str], object] = lambda label: None,
) -> Comparison:
    """`announce` is told, about ten times a second, which engine is running."""
    if seeds < 1:
        raise InputError(f"seeds: {seeds} is too few. Ask for 1 or more.")
    contenders, skipped = line_up(problem, engines)
    runs: list[tuple[Contender, list[Result]]] = []
    interrupted = False
    try:
        # The exact engines come last, so that Ctrl-C during a long proof leaves a full table.
        for contender in sorted(contenders, key=lambda contender: contender.is_exact):
            results: list[Result] = []
            runs.append((contender, results))
            for turn in range(seeds if contender.is_random else 1):
                results.append(_solve(problem, contender, turn, announce))
                if results[-1].stopped_by == "interrupt":
                    raise KeyboardInterrupt
    except KeyboardInterrupt:
        interrupted = True
    return _tabulate(problem, [run for run in runs if run[1]], skipped, interrupted)


def _solve(
    problem: Problem, contender: Contender, turn: int, announce: Callable[[str], object]
) -> Result:
    knowledge = Knowledge()
    result = solve_problem(
        contender.problem(turn),
        knowledge=knowledge,
        progress=lambda _: announce(contender.label),
        assessing=False,
    )
    if contender.engine != OBSERVER or knowledge.placement is None:
        return result
    from pmu_cp.checker.information import information

    nats = information(problem, knowledge.placement).nats
    return replace(result, status="feasible", objective=nats, bound=None)


def _tabulate(
    problem: Problem,
    runs: Sequence[tuple[Contender, list[Result]]],
    skipped: dict[str, str],
    interrupted: bool,
) -> Comparison:
    sign = -1 if problem.maximises else 1
    proofs = [results[0] for contender, results in runs if contender.is_exact]
    bounds = [proof.bound for proof in proofs if proof.bound is not None]
    reference = max(bounds, key=lambda bound: sign * bound, default=None)
    entries = [_entry(contender, results, reference, sign) for contender, results in runs]
    entries.sort(key=lambda e: (not e.exact, e.mean is None, sign * (e.mean or 0), e.seconds))
    reason = next((proof.reason for proof in proofs if proof.status == "infeasible"), None)
    found = [entry.best for entry in entries if entry.best is not None]
    _require_agreement(problem, found, reference, is_infeasible=reason is not None)
    status: Status = "infeasible" if reason else "feasible" if found else "unknown"
    if reference in found:
        status = "optimal"
    return Comparison(
        status=status,
        reference=reference,
        gap_to=None if reference is None else "optimum" if status == "optimal" else "bound",
        reason=reason,
        interrupted=interrupted,
        entries=entries,
        skipped=skipped,
        warnings=list(dict.fromkeys(w for _, results in runs for w in results[0].warnings)),
        grid=summarise(problem),
        scenario=stored_scenario(problem),
    )


def _entry(
    contender: Contender, results: Sequence[Result], reference: float | None, sign: int
) -> Entry:
    values = [result.objective for result in results]
    found = sorted((value for value in values if value is not None), key=lambda v: sign * v)
    shown = results[values.index(found[0]) if found else 0]
    mean = statistics.mean(found) if found else None
    stops = [r.stopped_by for r in results if r.stopped_by in ("interrupt", "time_limit", "memory")]
    return Entry(
        engine=contender.engine,
        selector=contender.selector,
        exact=contender.is_exact,
        status=shown.status,
        stopped_by=stops[-1] if stops else shown.stopped_by,
        best=shown.objective,
        mean=mean,
        worst=found[-1] if found else None,
        gap=_gap(shown.objective, reference, sign),
        mean_gap=_gap(mean, reference, sign),
        seconds=round(statistics.fmean(result.seconds for result in results), 4),
        values=values,
        observed=shown.observed,
        pmus=shown.pmus,
    )


def _gap(value: float | None, reference: float | None, sign: int) -> float | None:
    """As a share of the reference; None where that is zero and the value is not."""
    if value is None or reference is None:
        return None
    if not reference:
        return None if value else 0.0
    return max(0.0, sign * (value - reference) / reference)


def _require_agreement(
    problem: Problem, found: Sequence[float], bound: float | None, *, is_infeasible: bool
) -> None:
    """Every placement has passed the checker, so one that beats a proof refutes the proof."""
    if problem.goal == "max-information":
        beaten = bound is not None and max(found, default=0) > bound * (1 + 1e-4) + 1e-6
    else:
        sign = -1 if problem.maximises else 1
        beaten = bound is not None and any(sign * value < sign * bound for value in found)
    if beaten or (found and is_infeasible):
        raise InternalError(
            "A heuristic's placement contradicts the exact engine's proof. No answer is given. "
            "This is a bug in pmucp; please report it with the scenario."
        )
