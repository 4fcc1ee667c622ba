"""Which engines a comparison runs, and which of the scenario's solver settings each one gets."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from pmu_cp.errors import InputError, suggestion
from pmu_cp.problem.model import Problem
from pmu_cp.scenario.origin import Faults
from pmu_cp.search.baselines import HEURISTICS, SELECTORS
from pmu_cp.search.baselines.settings import TUNING
from pmu_cp.search.engines import BACKENDS, YEAR_BY_YEAR, choose_engine

OBSERVER = "max-observe"
"""Under max-information: the placement that observes most within the budget."""


@dataclass(frozen=True)
class Contender:
    engine: str
    base: Problem
    is_exact: bool = False
    is_random: bool = False
    selector: str | None = None

    @property
    def label(self) -> str:
        return label(self.engine, self.selector)

    def problem(self, turn: int) -> Problem:
        """The problem of its first run, second run, and so on."""
        return _with_solver(self.base, seed=(self.base.scenario.solver.seed + turn) % 2**31)


def label(engine: str, selector: str | None) -> str:
    return f"{engine} {selector}" if selector else engine


def line_up(
    problem: Problem, engines: Iterable[str] | None
) -> tuple[list[Contender], dict[str, str]]:
    """The contenders, and why other heuristics are left out. Bad settings are refused here."""
    solver = problem.scenario.solver
    informs = problem.goal == "max-information"
    exact = ["auto"] if informs else list(BACKENDS)
    others = ["greedy", OBSERVER] if informs else list(HEURISTICS)
    if problem.stages:
        others = [YEAR_BY_YEAR.name]
    skipped = {}
    if engines is None:
        for name in () if informs or problem.stages else others:
            if refusals := HEURISTICS[name].refusals(problem):
                skipped[name] = refusals[0].refusal
        names = [name for name in others if name not in skipped]
    else:
        names = [engines] if isinstance(engines, str) else list(engines)
        if unknown := [name for name in names if name not in exact + others]:
            raise InputError(
                "\n".join(
                    f"engines: {problem.goal} has no engine '{name}'. "
                    f"{suggestion(name, exact + others)}"
                    for name in unknown
                )
            )
    if solver.engine not in exact + others:
        choose_engine(problem, 1)
    if solver.engine != "auto":
        names.append(solver.engine)
    if not set(names) & set(exact):
        names.append("auto")
    contenders = [
        contender
        for name in dict.fromkeys(names)
        for contender in (_informed if informs else _observing)(problem, name)
    ]
    if engines is None and solver.selector is None:
        # Starting processes takes longer than all the other runs on a small grid.
        contenders = [c for c in contenders if c.engine != "parla" or c.selector == SELECTORS[0]]
    _refuse_unread(problem, contenders)
    for contender in contenders:
        choose_engine(contender.base, 1)
    return contenders, skipped


def _observing(problem: Problem, name: str) -> Iterator[Contender]:
    solver = problem.scenario.solver
    if name == YEAR_BY_YEAR.name:
        yield Contender(name, _with_solver(replace(problem, start=None), engine=name, gap=None))
        return
    heuristic = HEURISTICS.get(name) or HEURISTICS.get(solver.warm_start)
    unread = {key: None for key in TUNING if not (heuristic and key in heuristic.tuning)}
    base = _with_solver(problem, engine=name, **unread)
    if heuristic is None or name in BACKENDS:
        yield Contender(name, base, is_exact=True)
        return
    base = _with_solver(
        replace(base, prefer_redundancy=False, start=None),
        encoding="forts",
        warm_start="auto",
        gap=None,
    )
    if "effort" in heuristic.tuning:
        # Without it, every seed would use up the whole time limit.
        base = _with_solver(base, effort=solver.effort or 1)
    if "selector" not in heuristic.tuning:
        yield Contender(name, base, is_random=heuristic.is_random)
        return
    for selector in [solver.selector] if solver.selector else SELECTORS:
        tuned = _with_solver(base, selector=selector)
        yield Contender(name, tuned, is_random=heuristic.is_random, selector=selector)


def _informed(problem: Problem, name: str) -> Iterator[Contender]:
    if name != OBSERVER:
        gap = problem.scenario.solver.gap if name == "auto" else None
        yield Contender(name, _with_solver(problem, engine=name, gap=gap), is_exact=name == "auto")
        return
    scenario = problem.scenario.replace(problem="max-observe", information=None)
    observing = replace(problem, goal="max-observe", scenario=scenario)
    yield Contender(name, _with_solver(observing, engine="auto"))


def _refuse_unread(problem: Problem, contenders: list[Contender]) -> None:
    faults = Faults(problem.scenario._origin)
    for key in TUNING:
        is_read = any(getattr(c.base.scenario.solver, key) is not None for c in contenders)
        if getattr(problem.scenario.solver, key) is not None and not is_read:
            faults.add(f"solver.{key}", "none of the engines compared uses this. Remove it.")
    faults.raise_any()


def _with_solver(problem: Problem, **keys: Any) -> Problem:
    scenario = problem.scenario
    solver = scenario.solver.model_copy(update=keys)
    changed = replace(problem, scenario=scenario.model_copy(update={"solver": solver}))
    # Share the adjacency lists, so that no engine's time includes building them again.
    vars(changed).update(neighbours=problem.neighbours)
    return changed
