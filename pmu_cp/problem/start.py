"""The plan that `start_from` names, as units of today's problem."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.names import Names
from pmu_cp.problem.plans import fitted, no_longer_fit, opened, other_placement
from pmu_cp.problem.pmus import units_of
from pmu_cp.scenario.earlier import EarlierPlan, PlanContent


def with_start(problem: Problem, names: Names) -> Problem:
    """The scenario gets the plan's PMUs in place of its file, so that a result stands alone."""
    scenario = problem.scenario
    if scenario.start_from is None:
        return problem
    key = names.faults.place("start_from")
    plan = opened(scenario.start_from, key)
    if refusal := other_placement(problem, plan):
        names.faults.add("start_from", f"{plan.name} {refusal}")
        return problem
    fits = [(given, *fitted(problem, given)) for given in plan.pmus]
    if misfits := [given for given, _, is_whole in fits if not is_whole]:
        warning = f"{key}: {plan.name} {no_longer_fit(problem, misfits)} The rest is used."
        names.warnings[warning] = None
    stages = {stage.name for stage in problem.stages}
    pmus = [
        pmu.model_copy(
            update={
                "installed": given.installed,
                "stage": given.stage if given.stage in stages else None,
            }
        )
        for given, pmu, _ in fits
        if pmu is not None
    ]
    units = units_of(problem, problem.names(names.faults), "start_from", pmus)
    read = EarlierPlan(plan=PlanContent(pmus=plan.pmus))
    return replace(
        problem,
        scenario=scenario.model_copy(update={"start_from": read}),
        start=beside_installed(problem, units),
        earlier_proof=plan.proof,
    )


def beside_installed(problem: Problem, earlier: Iterable[Unit]) -> list[Unit]:
    """Today's installed PMUs, and as new ones those of an earlier plan that are not among them.

    An installed PMU whose wiring is open takes the wiring that the plan gave it.
    """
    at: dict[int, list[Unit]] = {}
    for unit in sorted(earlier, key=lambda unit: (not unit.installed, unit.stage or 0)):
        at.setdefault(unit.place, []).append(unit)
    units = list(problem.installed)
    for number, standing in sorted(enumerate(units), key=lambda each: each[1].wired is None):
        same = _counterpart(problem, standing, at.get(standing.place, ()))
        if same is not None:
            at[standing.place].remove(same)
            if standing.wired is None and problem.capacity(standing) is not None:
                units[number] = standing._replace(wired=same.wired, buses=same.buses)
    return units + [unit._replace(installed=False) for here in at.values() for unit in here]


def _counterpart(problem: Problem, standing: Unit, candidates: Sequence[Unit]) -> Unit | None:
    wiring = set(problem.terminals(standing))
    return min(
        candidates,
        key=lambda unit: (set(problem.terminals(unit)) != wiring, unit.device != standing.device),
        default=None,
    )
