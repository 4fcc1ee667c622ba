"""The engines that `solver.engine` names. Each takes a `Run`, and leaves its answer there."""

from collections.abc import Callable
from functools import partial

from pmu_cp.checker.feasibility import obstacle
from pmu_cp.errors import suggestion
from pmu_cp.problem.model import Problem
from pmu_cp.scenario.origin import Faults
from pmu_cp.search.baselines import HEURISTICS
from pmu_cp.search.baselines.heuristic import Heuristic
from pmu_cp.search.baselines.settings import TUNING, refuse_unusable
from pmu_cp.search.encodings import ENCODINGS
from pmu_cp.search.run import Run
from pmu_cp.search.strategy import should_layer, solve_exactly

Engine = Callable[[Run], None]

BACKENDS = ("auto", "sat", "cp-sat")
"""The exact engines."""

YEAR_BY_YEAR = Heuristic("year-by-year", "heuristics.yearly.year_by_year", (), ())


def choose_engine(problem: Problem, alternatives: int) -> Engine:
    """The scenario's engine, unless it would have to ignore a setting."""
    solver = problem.scenario.solver
    if problem.stages:
        return _for_stages(problem, alternatives)
    engines: dict[str, Engine] = {**dict.fromkeys(BACKENDS, solve_exactly), **HEURISTICS}
    if problem.goal == "max-information":
        from pmu_cp.search.information import ENGINES  # Loads numpy and scipy.

        engines = ENGINES

    faults = Faults(problem.scenario._origin)
    engine = engines.get(solver.engine)
    if engine is None:
        hint = suggestion(solver.engine, engines)
        faults.add("solver.engine", f"{problem.goal} has no engine '{solver.engine}'. {hint}")
    elif engine is solve_exactly:
        if solver.encoding not in ENCODINGS:
            hint = suggestion(solver.encoding, ENCODINGS)
            faults.add("solver.encoding", f"there is no encoding '{solver.encoding}'. {hint}")
        elif reason := ENCODINGS[solver.encoding].refusal(problem):
            faults.add("solver.encoding", reason)
    else:
        for key, is_set in {
            "solver.encoding": solver.encoding != "forts",
            "solver.warm_start": solver.warm_start != "auto",
            "prefer": problem.prefer_redundancy,
            "start_from": problem.start is not None,
            "alternatives": alternatives > 1,
        }.items():
            if is_set:
                faults.add(key, "only the exact observability engines use this. Remove it.")
    refuse_unusable(problem, faults)
    _refuse_gap_without_bound(problem, faults)
    faults.raise_any()
    chosen = engines[solver.engine]
    return partial(_guess, chosen) if isinstance(chosen, Heuristic) else chosen


def _for_stages(problem: Problem, alternatives: int) -> Engine:
    solver, faults = problem.scenario.solver, Faults(problem.scenario._origin)
    names = [*BACKENDS, YEAR_BY_YEAR.name]
    if solver.engine not in names:
        hint = suggestion(solver.engine, names)
        faults.add("solver.engine", f"roll-out has no engine '{solver.engine}'. {hint}")
    for key, is_set in {
        "solver.encoding": solver.encoding != "forts",
        "solver.warm_start": solver.warm_start != "auto",
        "alternatives": alternatives > 1,
        **{f"solver.{key}": getattr(solver, key) is not None for key in TUNING},
    }.items():
        if is_set:
            faults.add(key, "a roll-out has one search, which does not use this. Remove it.")
    if problem.start is not None and solver.engine == YEAR_BY_YEAR.name:
        faults.add("start_from", "only the exact engines use this. Remove it, or use auto.")
    _refuse_gap_without_bound(problem, faults)
    faults.raise_any()
    return solve_exactly if solver.engine in BACKENDS else partial(_guess, YEAR_BY_YEAR)


def _refuse_gap_without_bound(problem: Problem, faults: Faults) -> None:
    solver = problem.scenario.solver
    if solver.gap and solver.engine in (*HEURISTICS, YEAR_BY_YEAR.name):
        faults.add("solver.gap", f"{solver.engine} proves no gap. Remove this, or use auto.")


def _guess(heuristic: Heuristic, run: Run) -> None:
    """A heuristic that finds nothing proves nothing, but the checker may."""
    run.layers_devices = heuristic.name == "local-search" and should_layer(run)
    with run.log.turn(heuristic.name):
        heuristic(run)
    if run.best is None:
        run.reason = obstacle(run.problem)
        run.infeasible = run.reason is not None
        if not run.infeasible:
            run.notes.append(
                f"{heuristic.name} found no placement, which does not prove that none exists. "
                "The exact engine, auto, can tell."
            )
