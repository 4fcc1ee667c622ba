"""How far a plan may be from the best, in the user's own units."""

from datetime import date

from pmu_cp.api.result import Result
from pmu_cp.errors import counted
from pmu_cp.problem.amounts import exact
from pmu_cp.problem.model import Problem
from pmu_cp.reports.wording.outcome import money, number


def margin(problem: Problem, result: Result) -> str:
    """'No plan is more than 3,000 USD (0.08%) cheaper.' Empty unless optimality is unproven."""
    if result.status != "feasible" or result.objective is None:
        return ""
    if not result.bound:
        return f"Whether a {'better' if problem.maximises else 'cheaper'} plan exists is not known."
    amount, share = _difference(result.objective, result.bound), _percent(result.gap or 0)
    if not problem.maximises:
        if problem.priced:
            return f"No plan is more than {money(problem, amount)} ({share}) cheaper."
        return f"No plan saves more than {counted(int(amount), 'PMU')} ({share})."
    if problem.goal == "max-information":
        gain = f"{amount:,.4f} nats"
    elif problem.scenario.weights:
        gain = f"a weight of {number(amount)}"
    else:
        gain = counted(int(amount), "observed bus")
    if problem.stages:
        return f"No schedule gains more than {gain}, summed over the stages (a gap of {share})."
    return f"No plan within the budget gains more than {gain} (a gap of {share})."


def least_cost(problem: Problem, result: Result) -> str:
    """What a roll-out's requirements cost in one purchase. Empty if the result does not say."""
    if result.least_cost is None or result.cost is None:
        return ""

    def price(amount: float) -> str:
        return money(problem, amount) if problem.priced else counted(int(amount), "PMU")

    cost, bound = result.least_cost["cost"], result.least_cost["bound"]
    text = f"Bought at once, the same requirements can be met for {price(cost)}"
    if bound:
        text += ", and for no less" if bound >= cost else f", and for no less than {price(bound)}"
    if (extra := _difference(result.cost, cost)) and cost:
        return (
            f"{text}. This roll-out spends {price(extra)} ({_percent(extra / cost, 1)}) more: "
            "its goal is to observe much and early, not to save."
        )
    return f"{text}. This roll-out spends no more."


def solved_on(result: Result) -> str:
    """'21 December 2026'. Empty for a result that does not say."""
    try:
        day = date.fromisoformat(result.date or "")
    except ValueError:
        return result.date or ""
    return f"{day.day} {day:%B %Y}"


def _difference(one: float, other: float) -> float:
    amount = abs(exact(one) - exact(other))
    return float(amount) if amount % 1 else int(amount)


def _percent(share: float, places: int = 2) -> str:
    least = 10 ** -(places + 2)
    return f"{share:.{places}%}" if share >= least else f"under {least:.{places}%}"
