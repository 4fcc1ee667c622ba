"""Refuse the combinations of settings that mean nothing, so that none is silently ignored.

These are the keys of the goal and the sites. A requirement's refusals are in its own module.
"""

from collections.abc import Iterator

from pmu_cp.scenario.origin import Faults
from pmu_cp.scenario.spec import Scenario

BUS_ONLY = "Remove it, or use 'placement: bus'."
OBSERVABILITY_ONLY = (
    "this concerns observability, and max-information measures uncertainty, from the grid's "
    "own injections and information.failure_probability. Remove it, or use max-observe."
)


def refuse_meaningless(scenario: Scenario, faults: Faults) -> None:
    for key, message in (*_of_the_goal(scenario), *_of_the_sites(scenario)):
        if key == "problem" or scenario._uses(key):
            faults.add(key, message)


def _of_the_goal(s: Scenario) -> Iterator[tuple[str, str]]:
    """The keys that may not be used, with the reason."""
    if s.goal == "full-observe":
        fix = "Remove it, or use 'problem: max-observe'."
        yield "budget", f"{s.problem} finds the least cost and takes no budget. {fix}"
    elif s.goal != "roll-out" and s.budget is None:
        yield "problem", f"{s.problem} needs a budget. Add one, as in 'budget: 10'."
    if s.goal == "roll-out":
        yield "budget", "a roll-out has a budget for each of its stages. Remove this one."
        yield "prefer", "a roll-out prefers what observes soonest. Remove it."
        if not s.stages:
            yield "problem", "roll-out needs stages. Add their budgets, as in 'stages: [10, 5, 5]'."
    else:
        yield "stages", "only a roll-out has stages. Remove them, or use 'problem: roll-out'."
        yield "carry_over", "only a roll-out has money to carry over. Remove this."
    if s.goal not in ("max-observe", "roll-out"):
        fix = "Remove them, or use 'problem: max-observe'."
        yield "weights", f"only max-observe weighs buses, or a roll-out. {fix}"
    if s.goal != "max-information":
        fix = "Remove it, or use 'problem: max-information'."
        yield "information", f"only max-information uses this. {fix}"
        return
    for key in ("must_observe", "rule", "zero_injection", "prefer"):
        yield key, OBSERVABILITY_ONLY
    yield "start_from", "max-information has no ties to break, and its own start. Remove it."
    for key in ("devices", "site_cost", *["placement"] * (s.placement == "substation")):
        yield key, "max-information prices each PMU by its bus or line. Use costs and channels."


def _of_the_sites(s: Scenario) -> Iterator[tuple[str, str]]:
    if s.placement == "line":
        for key in ("channels", "devices"):
            yield key, f"a line PMU measures its own line and has no channels to limit. {BUS_ONLY}"
        yield "pmus_per_bus", f"line PMUs are not on buses, and a circuit takes one. {BUS_ONLY}"
        yield "site_cost", f"a line PMU stands in no one substation. {BUS_ONLY}"
    if s.devices:
        for key in ("channels", "costs"):
            yield key, f"each of the devices has its own {key}. Remove one of the two keys."
        if len({device.name for device in s.devices}) < len(s.devices):
            yield "devices", "two devices have the same name. Rename one."
    if s.placement != "substation":
        return
    yield "pmus_per_bus", f"a substation takes any number of PMUs. {BUS_ONLY}"
    if s.channels == 0 or any(device.channels == 0 for device in s.devices):
        key = "devices" if s.devices else "channels"
        yield key, "in a substation a PMU sees only through its channels. Give it at least 1."
    if s.devices or s.channels or s.goal != "full-observe":
        yield "prefer", f"a substation takes any number of PMUs, so nothing limits it. {BUS_ONLY}"
    if s.pmu_loss >= 64:
        yield "pmu_loss", "in substations, at most 63 lost PMUs are planned for. Lower it."
