"""What a problem asks, in words."""

from collections.abc import Iterator

from pmu_cp.errors import counted, listing
from pmu_cp.problem.model import Problem
from pmu_cp.reports.wording.outcome import money

_RULES = {
    "propagation": "an observed zero-injection bus reveals its last dark neighbour",
    "kirchhoff": "a zero-injection equation reveals its last dark bus, itself included",
    "rank": "the zero-injection equations are solved together",
    "cut": "a zero-injection area with an observed border reveals its last dark neighbour",
}


def heading(problem: Problem) -> list[tuple[str, str]]:
    """The scenario's title, if it has one."""
    return [("Plan", problem.scenario.title)] if problem.scenario.title else []


def assumptions(problem: Problem) -> Iterator[tuple[str, str]]:
    """(label, text) pairs: the grid, the goal, the rule and any further conditions."""
    grid = problem.grid
    zero = sum(not grid.buses[bus].hidden for bus in problem.zero_injection)
    merged = " (parallel circuits merged)" * (problem.scenario.parallel_lines == "merge")
    yield "Grid", f"{grid.name}: {grid.size}{merged}, {zero:,} with zero injection"
    yield "Goal", f"{problem.scenario.problem}: {goal(problem)}"
    if problem.goal != "max-information":
        yield "Rule", f"{problem.rule}: {_RULES[problem.rule]}"
    if conditions := "; ".join(_conditions(problem)):
        yield "Given", conditions


def goal(problem: Problem) -> str:
    scenario = problem.scenario
    if problem.goal == "full-observe":
        listed = counted(len(problem.required), "required bus")
        buses = "every bus" if len(problem.required) == problem.grid.bus_count else listed
        return (
            f"observe {buses} {'at the least cost' if problem.priced else 'with the fewest PMUs'}"
        )
    if problem.stages:
        amount = sum(stage.budget for stage in scenario.stages)
        total = money(problem, amount) if problem.priced else f"a budget of {amount:,.15g}"
        return f"observe the most, soonest, within {total} in all"
    within = f"within a budget of {money(problem, scenario.budget)}"
    if problem.goal == "max-information":
        return f"learn the most about the bus angles {within}"
    return f"observe the most {'weight' if scenario.weights else 'buses'} {within}"


def _conditions(problem: Problem) -> Iterator[str]:
    meters = len(problem.voltage_meters) + len(problem.flow_meters) + len(problem.injection_meters)
    stars = problem.bus_count - problem.grid.bus_count if problem.scenario.placement == "bus" else 0
    junctions = len(problem.atlas.junctions) if problem.in_substations else 0
    forbidden = len(problem.forbidden) - stars - junctions
    for applies, text in (
        (problem.on_lines, "PMUs on lines"),
        (problem.in_substations, "PMUs in substations"),
        (problem.devices, f"devices {listing(device.name for device in problem.devices)}"),
        (problem.site_costs, "a cost for each visit"),
        *((True, remark) for remark in problem.remarks),
        (problem.channels is not None, f"{counted(problem.channels or 0, 'channel')} a PMU"),
        (problem.pmus_per_bus > 1, f"up to {problem.pmus_per_bus} PMUs a bus"),
        *((True, each.description) for each in problem.requirements),
        (problem.installed, _installed(problem)),
        (forbidden, f"{counted(forbidden, 'site')} forbidden"),
        (
            problem.maximises and problem.required,
            f"{counted(len(problem.required), 'bus')} compulsory",
        ),
        *(
            (text := deadline(problem, number), f"by stage {stage.name}, {text}")
            for number, stage in enumerate(problem.stages)
        ),
        (not problem.scenario.carry_over, "money that a stage leaves lapses"),
        (meters, counted(meters, "existing meter")),
        (problem.prefer_redundancy, "greatest redundancy preferred"),
    ):
        if applies:
            yield text


def deadline(problem: Problem, number: int) -> str:
    """What a stage itself asks for: '12 buses observed and 3 sites equipped'. Empty if nothing."""
    stage, names = problem.scenario.stages[number], problem.names()
    asked = (
        (set(names.buses("must_observe", stage.must_observe)), "bus", "observed"),
        (names.place_set("must_place", stage.must_place), "site", "equipped"),
        (names.line_set("must_measure", stage.must_measure), "circuit", "measured"),
    )
    return " and ".join(f"{counted(len(some), noun)} {verb}" for some, noun, verb in asked if some)


def fully_credited(problem: Problem) -> int:
    """How many installed PMUs are taken to measure every circuit, as their wiring is not given."""
    open_ended = (unit for unit in problem.installed if problem.capacity(unit) is None)
    return 0 if problem.on_lines else sum(unit.wired is None for unit in open_ended)


def _installed(problem: Problem) -> str:
    count, credited = len(problem.installed), fully_credited(problem)
    text = f"{counted(count, 'PMU')} installed"
    if not credited:
        return text
    who = "" if count == 1 else "each " if credited == count else f"{credited:,} of them "
    whose = "its" if credited in (1, count) else "their"
    return f"{text}, {who}credited with all {whose} circuits"
