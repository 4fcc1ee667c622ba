"""The price of doing without a site, or of including it, in the user's own units."""

from pmu_cp.api.explaining import SiteReason
from pmu_cp.errors import counted
from pmu_cp.problem.model import Problem
from pmu_cp.reports.wording.outcome import money, number


def price_in_words(problem: Problem, site: SiteReason) -> str:
    side, extra, bound = "without" if site.in_plan else "with", site.extra_cost, site.bound
    is_installed = any(pmu.installed for pmu in site.pmus)
    if extra is None and site.proven:
        if is_installed and problem.goal == "max-information":
            return site.reason or ""
        return f"No plan exists {side} it. {site.reason or ''}".rstrip()
    if extra is None:
        return f"No plan {side} it was found in the time. Raise the time limit."
    found = "The best plan" if site.proven else "The best plan found"
    text = f"{found} {side} it {_compared(problem, extra)}"
    if site.proven:
        text += ": proven."
    elif bound is not None and bound > 0:
        text += f"; any such plan {_compared(problem, bound, 'at least ')}."
    elif extra > 0:
        text += "; one as good as this plan is not ruled out."
    else:
        text += "; a better one is not ruled out."
    if not is_installed and bound is not None and bound > 0:
        text += f" {'Every' if site.in_plan else 'No'} optimal plan has it."
    return text


def _compared(problem: Problem, worse_by: float, hedge: str = "") -> str:
    """'costs 4,000 USD more', 'observes 2 buses fewer'."""
    amount = abs(worse_by)
    if not problem.maximises:
        if not amount:
            return "costs the same" if problem.priced else "has as many PMUs"
        if problem.priced:
            return f"costs {hedge}{money(problem, amount)} {'more' if worse_by > 0 else 'less'}"
        return f"has {hedge}{counted(int(amount), 'PMU')} {'more' if worse_by > 0 else 'fewer'}"
    if not amount:
        return "is as good"
    if problem.goal == "max-information":
        return f"gives {hedge}{amount:,.4g} nats {'less' if worse_by > 0 else 'more'}"
    stages = " over the stages" if problem.stages else ""
    if problem.scenario.weights:
        less = "less" if worse_by > 0 else "more"
        return f"observes a weight of {hedge}{number(amount)} {less}{stages}"
    fewer = "fewer" if worse_by > 0 else "more"
    return f"observes {hedge}{counted(int(amount), 'bus')} {fewer}{stages}"
