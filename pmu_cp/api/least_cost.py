"""What a roll-out's requirements would cost in a single purchase.

A roll-out spends its budgets on observing early, so it can cost far more than its requirements do.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from pmu_cp.api.result import Result
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.stages import least_purchase
from pmu_cp.scenario.spec import Solver

_SHARE_OF_THE_LIMIT = 0.2
_LEAST_SECONDS, _MOST_SECONDS = 2.0, 30.0
_NEAR_ENOUGH = 0.01

Known = tuple[float, float] | None
"""The cost and the bound that the roll-out's own search has found, in whole units."""


def is_near_enough(known: Known) -> bool:
    """Whether no further solve is called for."""
    return known is not None and known[0] - known[1] <= _NEAR_ENOUGH * known[0]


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
    known: Known = None,
) -> dict[str, float] | None:
    """`units` is the roll-out, which took `spent` seconds and has `left` of its time limit.

    None if the requirements cost nothing, or no time is left to learn anything of them.
    """
    costs, bounds = ([problem.costs.shown(x)] for x in known) if known else ([], [])
    seconds = min(max(spent, _LEAST_SECONDS), _MOST_SECONDS, left)
    if seconds > 0 and not is_near_enough(known):
        result = solve(_at_once(problem, seconds))
        costs += [] if result.cost is None else [result.cost]
        bounds.append(result.bound or 0)
    if not bounds:
        return None
    # The roll-out's own PMUs are such a purchase, with one visit to each substation.
    own = problem.costs.shown(problem.cost([unit._replace(stage=None) for unit in units]))
    cost = min([own, *costs])
    return {"cost": cost, "bound": max(bounds)} if cost else None


def _at_once(problem: Problem, seconds: float) -> Problem:
    given = problem.scenario.solver
    solver = Solver(time_limit=seconds, workers=given.workers, seed=given.seed, gap=given.gap)
    purchase = least_purchase(problem, len(problem.stages) - 1)
    return replace(purchase, scenario=problem.scenario.replace(solver=solver, start_from=None))
