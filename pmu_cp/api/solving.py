"""Solve a scenario, and let the checker judge the answer."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from typing import Any

from pmu_cp.api.assessing import accuracy_of
from pmu_cp.api.infeasibility import why_infeasible
from pmu_cp.api.inheriting import inherit, seal
from pmu_cp.api.keeping import kept_note
from pmu_cp.api.least_cost import has_least_cost, is_near_enough, least_cost, seconds_held_back
from pmu_cp.api.referee import Referee
from pmu_cp.api.result import GridSummary, Result, Status, gap
from pmu_cp.checker.idle import idle_warnings
from pmu_cp.checker.verdict import stage_summaries
from pmu_cp.errors import InputError, InternalError
from pmu_cp.problem.model import Problem
from pmu_cp.problem.pmus import named
from pmu_cp.problem.resolve import resolve, stored_scenario
from pmu_cp.scenario.spec import Scenario
from pmu_cp.search.engines import choose_engine
from pmu_cp.search.kernel import WHY_INTERPRETED
from pmu_cp.search.params import Params
from pmu_cp.search.run import Knowledge, Run
from pmu_cp.search.start import Start
from pmu_cp.search.supervisor import supervise
from pmu_cp.system.memory import fewer_collections

_LARGE_GRID = 5000
_LONG_SOLVE = 3
"""Seconds after which a user may well press Ctrl-C."""


@dataclass(frozen=True, kw_only=True)
class Progress:
    """Where a running solve stands."""

    seconds: float
    objective: float | None
    bound: float | None
    step: str = ""
    """The name of the step that is running."""
    seconds_since_gain: float = 0
    """Since the objective or the bound last improved."""


Observer = Callable[[Progress], object]


def solve(scenario: Scenario, *, alternatives: int = 1, progress: Observer | None = None) -> Result:
    """Find a best placement. A time limit or Ctrl-C returns the best so far, with its bound.

    `alternatives` asks for that many distinct optimal placements in all. `progress` is called
    about ten times a second.
    """
    started = time.perf_counter()
    problem = resolve(scenario)
    return solve_problem(
        problem,
        alternatives=alternatives,
        progress=progress,
        with_least_cost=True,
        with_seal=True,
        started=started,
    )


@fewer_collections()
def solve_problem(
    problem: Problem,
    *,
    alternatives: int = 1,
    progress: Observer | None = None,
    knowledge: Knowledge | None = None,
    with_least_cost: bool = False,
    with_seal: bool = False,
    assessing: bool = True,
    params: Params | None = None,
    started: float | None = None,
) -> Result:
    """`knowledge` starts the search off, and receives what it learns. Without `assessing`, the
    result has no `accuracy`. `with_seal` is for a problem that is as `resolve` made it: it may take
    over the bound of `start_from`, and pass on its own. The time limit counts from `started`, a
    time of `perf_counter`.
    """
    if alternatives < 1:
        raise InputError(f"alternatives: {alternatives} is too few. Ask for 1 or more.")
    engine = choose_engine(problem, alternatives)
    # On a large grid this is too slow to come before the first placement, or after the limit.
    describe = cache(lambda: (summarise(problem), stored_scenario(problem)))
    run = Run(problem, alternatives, knowledge, params)
    if with_seal:
        inherit(run)
    start = None if problem.start is None else Start(run, problem.start)
    referee = Referee(run, 0 if started is None else run.started - started, assessing)
    time_limit = referee.seconds
    shown = partial(_shown, run)

    def owes_least_cost() -> bool:
        return with_least_cost and has_least_cost(problem) and "least_cost" not in run.details

    def seconds_left() -> float:
        """Until the time that the least cost needs."""
        is_owed = owes_least_cost() and not is_near_enough(run.least_cost)
        held = seconds_held_back(time_limit) if is_owed and referee.value is not None else 0
        return (run.deadline or math.inf) - time.perf_counter() - held

    def watch() -> None:
        referee.tend()
        value = referee.value
        if seconds_left() < (start.seconds_held_back() if start else 0):
            run.stop("time_limit")
        left, enough = gap(value, run.bound), problem.scenario.solver.gap
        if left and enough and left <= enough:
            run.stop("gap")
        if progress is not None:
            progress(
                Progress(
                    seconds=run.seconds,
                    objective=shown(value),
                    bound=shown(run.bound),
                    step=run.log.step,
                    seconds_since_gain=run.log.seconds_since_gain,
                )
            )
        if (
            value is not None
            and not referee.is_busy
            and run.seconds > min(time_limit / 2, _LONG_SOLVE)
        ):
            describe()

    with closing(referee):
        try:
            supervise(start.before(engine) if start else engine, run, watch)
            if start and run.best is not None:
                start.finish(seconds_left(), watch)
        except InternalError as error:
            # No proof outlives a failure, but a placement stands on the checker's word alone.
            run.bound, run.infeasible, run.alternatives, run.stopped_by = None, False, [], "error"
            with suppress(InternalError):
                referee.confirm()
                error.result = run.best and _result(referee, describe)
            raise
        referee.confirm()
    if start and run.best is not None:
        run.notes.append(kept_note(problem, start.plan, run.best, start.is_closest))
    if run.best is not None and owes_least_cost() and _stopped_by(run) != "interrupt":
        with run.log.turn("least_cost"):
            solver, left = partial(solve_problem, assessing=False), time_limit - run.seconds
            run.details["least_cost"] = least_cost(
                problem, run.best, solver, spent=run.seconds, left=left, known=run.least_cost
            )
    if with_seal:
        seal(run, describe()[1])
    return _result(referee, describe)


def _result(
    referee: Referee, describe: Callable[[], tuple[GridSummary, Mapping[str, Any]]]
) -> Result:
    run, judgement = referee.run, referee.checked and referee.checked.judgement
    problem, shown = run.problem, partial(_shown, run)
    if run.infeasible and run.reason is None:
        try:
            run.reason = referee.in_time(partial(why_infeasible, run))
        except (TimeoutError, KeyboardInterrupt, MemoryError):
            run.reason = "The search proved that, but was stopped before it had found the cause."
    run.knowledge.placement = run.best or run.knowledge.placement
    unobserved = sorted(judgement.unobserved) if judgement else []
    idle = idle_warnings(judgement.observation) if judgement else ()
    seconds = run.seconds
    summary, stored = describe()
    accuracy = None
    if judgement and referee.is_assessing:
        accuracy = accuracy_of(judgement, run.notes, referee.in_time)
    return Result(
        status=_status(run),
        objective=shown(run.value),
        bound=shown(run.bound),
        pmus=[named(problem, unit) for unit in run.best or ()],
        observed=summary.buses - len(unobserved) if judgement else 0,
        unobserved=problem.grid.ids(unobserved),
        stopped_by=_stopped_by(run),
        seconds=round(seconds, 4),
        engine="+".join(sorted(run.engines, reverse=True)) or problem.scenario.solver.engine,
        rule=problem.rule,
        cost=None if run.best is None else problem.costs.shown(problem.cost(run.best)),
        redundancy=judgement.redundancy if judgement else None,
        reason=run.reason,
        alternatives=[[named(problem, unit) for unit in units] for units in run.alternatives],
        warnings=[*problem.warnings, *slow_kernel_warning(problem), *idle],
        notes=[*problem.notes, *run.notes, *_unfinished_business(run)],
        required=len(problem.required),
        required_observed=len(problem.required - judgement.unobserved) if judgement else 0,
        events=problem.event_count,
        stages=stage_summaries(problem, run.best or (), judgement) if judgement else [],
        steps=_steps(run),
        accuracy=accuracy,
        date=date.today().isoformat(),
        grid=summary,
        scenario=stored,
        **run.details,
    )


def _shown(run: Run, value: float | None) -> float | None:
    return None if value is None or run.infeasible else run.problem.shown(value)


def _steps(run: Run) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "seconds": round(tally.seconds, 4),
            "placements": tally.placements,
            "objective_gain": run.problem.shown(tally.objective_gain),
            "bound_gain": run.problem.shown(tally.bound_gain),
        }
        for name, tally in run.log.steps.items()
    ]


def summarise(problem: Problem) -> GridSummary:
    grid = problem.grid
    return GridSummary(
        name=grid.name,
        buses=grid.bus_count,
        lines=grid.line_count,
        zero_injection=sum(not grid.buses[bus].hidden for bus in problem.zero_injection),
        sha256=problem.source.sha256,
    )


def _status(run: Run) -> Status:
    if run.best is None:
        return "infeasible" if run.infeasible else "unknown"
    return "optimal" if run.closed else "feasible"


def _stopped_by(run: Run) -> str:
    if not run.finished:
        return run.stopped_by or "interrupt"
    return "proof" if run.closed or run.infeasible else "heuristic"


def _unfinished_business(run: Run) -> list[str]:
    if run.finished:
        return []
    notes = []
    if run.stopped_by == "memory":
        notes.append(run.refusal or "The search was stopped because the memory was nearly full.")
    if run.best is None:
        return notes
    is_open = run.closed and run.problem.prefer_redundancy
    notes += ["The greatest redundancy is not proven."] if is_open else []
    return notes + _missing_alternatives(run)


def _missing_alternatives(run: Run) -> list[str]:
    found = 1 + len(run.alternatives)
    if found >= run.wanted:
        return []
    why = {
        "time_limit": "Time ran out",
        "memory": "Memory ran out",
        "gap": "The search stopped at its gap",
    }.get(run.stopped_by or "", "The search was interrupted")
    if not run.closed:
        return [f"{why} before the optimum was proven, so no alternatives are listed."]
    return [
        f"{why} after {found:,} of the {run.wanted:,} optimal placements that were asked for. "
        "More optimal placements may exist."
    ]


def slow_kernel_warning(problem: Problem) -> list[str]:
    if WHY_INTERPRETED is None or problem.bus_count < _LARGE_GRID:
        return []
    return [
        f"The kernel runs interpreted, because {WHY_INTERPRETED}. "
        "Install pmucp with a C compiler present to solve large grids faster."
    ]
