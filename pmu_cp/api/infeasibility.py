"""Say which setting makes a scenario infeasible."""

from dataclasses import replace

from pmu_cp.checker.feasibility import obstacle
from pmu_cp.checker.judgement import judge
from pmu_cp.errors import InternalError, counted, listing
from pmu_cp.problem.amounts import exact
from pmu_cp.problem.model import Problem, Scaled
from pmu_cp.problem.stages import has_deadline, least_purchase
from pmu_cp.scenario.spec import Solver
from pmu_cp.search.engines import choose_engine
from pmu_cp.search.run import Run
from pmu_cp.search.supervisor import supervise

_SECONDS_TO_EXPLAIN = 10.0


def why_infeasible(run: Run) -> str:
    problem = run.problem
    if reason := obstacle(problem):
        return reason
    is_capped = any(each.caps_sites for each in problem.requirements)
    if problem.budget is None and not problem.has_channels and not is_capped:
        raise InternalError(
            "The search finds no placement, but the checker does. Please report it."
        )
    if reason := _deadline_too_early(run):
        return reason
    if problem.budget is not None:
        unlimited = _solve(run, replace(problem, goal="full-observe", budget=None))
        if not unlimited.infeasible:
            return _budget_too_small(problem, unlimited)
    return (is_capped and _conflict(run)) or _too_few_channels(run)


def _solve(failed: Run, problem: Problem) -> Run:
    """A side question, kept short and within the user's own time limit."""
    solver = Solver(time_limit=_SECONDS_TO_EXPLAIN, workers=failed.workers, seed=failed.seed)
    scenario = problem.scenario.replace(solver=solver)
    run = Run(replace(problem, scenario=scenario, prefer_redundancy=False, stages=()))
    if failed.deadline is not None and run.deadline is not None:
        run.deadline = min(run.deadline, failed.deadline + 0.5)
    supervise(choose_engine(run.problem, 1), run, lambda: None)
    return run


def _deadline_too_early(failed: Run) -> str | None:
    """The first one that the budgets up to it cannot pay for."""
    problem = failed.problem
    for number, stage in enumerate(problem.stages[:-1]):
        if has_deadline(problem, number):
            least = _solve(failed, least_purchase(problem, number))
            if not least.infeasible and _is_beyond(problem, least, number + 1):
                money = sum(each.budget for each in problem.scenario.stages[: number + 1])
                enough = "" if least.value is None else f" to {problem.costs.shown(least.value):,}"
                return (
                    f"A budget of {money:,.15g} up to stage {stage.name} is too small for what is "
                    f"due by then. Raise it{enough}, or move a deadline to a later stage."
                )
    return None


def _is_beyond(problem: Problem, least: Run, stages: int) -> bool:
    """Whether a purchase is proven to cost more than so many budgets together."""
    money = sum(exact(stage.budget) for stage in problem.scenario.stages[:stages])
    return int(least.bound or 0) * problem.costs.step > money


def _no_schedule(problem: Problem) -> str | None:
    """Where all the money would do for one purchase."""
    causes, fixes = [], ["Raise a budget"]
    if any(has_deadline(problem, number) for number in range(len(problem.stages) - 1)):
        causes.append("meets every deadline")
        fixes.append("move a deadline to a later stage")
    if not problem.scenario.carry_over:
        causes.append("keeps to each stage's own budget")
        fixes.append("set 'carry_over: true'")
    if not causes:
        return None
    return (
        f"No schedule that {' and '.join(causes)} does all that is required in the end. "
        f"{', or '.join(fixes)}."
    )


def _budget_too_small(problem: Problem, unlimited: Run) -> str:
    if (reason := _no_schedule(problem)) and not _is_beyond(
        problem, unlimited, len(problem.stages)
    ):
        return reason
    if unlimited.value is not None and unlimited.value <= (problem.budget or 0):
        early = [each.duty for each in problem.requirements if each.idea == "pairs"]
        if early and problem.stages:
            return f"The first stage's budget is too small to {early[0]}. Raise it."
        raise InternalError("The search misses a placement within the budget. Please report it.")
    needs = [f"observe {problem.name_buses(problem.required)}"] if problem.required else []
    needs += [each.duty for each in problem.requirements if each.duty]
    enough = "" if unlimited.value is None else f" to {problem.costs.shown(unlimited.value):,}"
    stages = problem.scenario.stages
    total = sum(stage.budget for stage in stages) if stages else problem.scenario.budget
    return (
        f"A budget of {total:,.15g}{' in all' * bool(stages)} is too small to {' and '.join(needs)}"
        f"{' in every event' * bool(problem.event_count or problem.most_lost)}. "
        f"Raise {'the stages together' if stages else 'budget'}{enough}"
        f"{', or shorten must_observe' * bool(problem.required)}."
    )


def _conflict(failed: Run) -> str | None:
    """Set each part of each requirement aside, for good if the rest still has no placement."""
    problem = failed.problem
    free = Scaled([0] * problem.place_count)
    devices = [device._replace(cost=0) for device in problem.devices]
    bare = replace(
        problem, goal="full-observe", budget=None, costs=free, devices=devices, site_costs=()
    )
    parts = {name: part for each in problem.requirements for name, part in each.parts().items()}
    blameless = [each for each in problem.requirements if not each.parts()]
    until = failed.seconds + _SECONDS_TO_EXPLAIN
    for name in list(parts):
        rest = {other: part for other, part in parts.items() if other != name}
        side = replace(bare, requirements=[*blameless, *rest.values()])
        for each in problem.requirements:
            if each.parts() and rest.keys().isdisjoint(each.parts()):
                side = each.lifted(side)
        if failed.seconds < until and _solve(failed, side).infeasible:
            parts = rest
    if not any(part.caps_sites for part in parts.values()):
        return None
    needs = list(parts) + ["devices" if problem.devices else "channels"] * problem.has_channels
    goal = ""
    if problem.required:
        goal = f" and observes the {counted(len(problem.required), 'required bus')}"
    fix = "Loosen one of them." if len(needs) > 1 else "Loosen it."
    return f"No placement meets {listing(needs)}{' together' * (len(needs) > 1)}{goal}. {fix}"


def _too_few_channels(failed: Run) -> str:
    problem = failed.problem
    wanted = Scaled([int(bus in problem.required) for bus in range(problem.bus_count)])
    best = _solve(
        failed,
        replace(
            problem,
            goal="max-observe",
            budget=None,
            required=frozenset(),
            weights=wanted,
            dark_group=0,
        ),
    ).best
    example = ""
    if best is not None:
        judgement = judge(problem, best)
        if judgement.missed:
            example = f": the best wiring found leaves {problem.name_buses(judgement.missed)} dark"
        elif judgement.failures:
            failure = judgement.failures[0]
            example = (
                f": the best wiring found leaves {problem.name_buses(failure.buses)} dark after "
                f"{failure.description}"
            )
    most = max([problem.channels or 0, *(device.channels for device in problem.devices)])
    return (
        f"With {counted(most, 'channel')} a PMU, the allowed sites cannot observe "
        f"all that is required{example}. Raise channels or pmus_per_bus."
    )
