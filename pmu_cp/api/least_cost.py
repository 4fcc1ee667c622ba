"""What a roll-out's requirements would cost in a single purchase.

A roll-out spends its budgets on observing early, so it can cost far more than its requirements do.
"""

from collections.abc import Callable, Sequence

from pmu_cp.api.result import Result
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.resolve import resolve
from pmu_cp.scenario.spec import Scenario, Solver

_SHARE_OF_THE_LIMIT = 0.2
_LEAST_SECONDS, _MOST_SECONDS = 2.0, 30.0


def has_least_cost(problem: Problem) -> bool:
    return bool(problem.stages and (problem.required or problem.requirements))


def seconds_held_back(time_limit: float) -> float:
    """The end of a time limit, which a roll-out that has a plan leaves for this."""
    return min(_SHARE_OF_THE_LIMIT * time_limit, _MOST_SECONDS)


def least_cost(
    problem: Problem,
    units: Sequence[Unit],
    solve: Callable[[Problem], Result],
    *,
    spent: float,
    left: float,
) -> dict[str, float] | None:
    """`units` is the roll-out, which took `spent` seconds and has `left` of its time limit.

    None if the requirements cost nothing, or no time is left.
    """
    seconds = min(max(spent, _LEAST_SECONDS), _MOST_SECONDS, left)
    if seconds <= 0:
        return None
    result = solve(resolve(_at_once(problem, seconds)))
    # The roll-out's own PMUs are such a purchase, with one visit to each substation.
    own = problem.costs.shown(problem.cost([unit._replace(stage=None) for unit in units]))
    cost = own if result.cost is None else min(own, result.cost)
    return {"cost": cost, "bound": result.bound or 0} if cost else None


def _at_once(problem: Problem, seconds: float) -> Scenario:
    scenario = problem.scenario
    solver = scenario.solver
    return scenario.replace(
        grid=problem.source,
        problem="full-observe",
        stages=[],
        start_from=None,
        weights={},
        must_observe=scenario.must_observe or [],
        solver=Solver(time_limit=seconds, workers=solver.workers, seed=solver.seed, gap=solver.gap),
    )
