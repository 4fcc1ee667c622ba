"""A stored result that no longer holds as it is written, with the figures that hold now."""

from dataclasses import replace

from pmu_cp.api.assessing import accuracy_of
from pmu_cp.api.checking import placement
from pmu_cp.api.result import Result
from pmu_cp.checker.judgement import Judgement, judge
from pmu_cp.checker.verdict import stage_summaries
from pmu_cp.grid.substations import substations_of
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.pmus import named
from pmu_cp.problem.provenance import uses_substations
from pmu_cp.problem.regrouping import regrouping_notice
from pmu_cp.scenario.selections import PmuSpec


def regrouping_of(problem: Problem, result: Result) -> str | None:
    """To follow the result's name, if its substations are not the grid's, or may not be."""
    notice = regrouping_notice(problem, [PmuSpec.model_validate(pmu) for pmu in result.pmus])
    prices_places = problem.in_substations or problem.site_costs
    if not notice and prices_places and result.date is None and _rests_on_corrections(problem):
        return f"was solved when the substations of {problem.grid.name} were inferred otherwise."
    return notice


def _rests_on_corrections(problem: Problem) -> bool:
    """Whether an open switch, an idle transformer or an equivalent shapes an inferred substation.

    The plan's own substations may be as they were, while a cheaper plan has become possible.
    """
    grid, atlas = problem.grid, problem.atlas
    if not atlas.inferred:
        return False
    plain = substations_of(replace(grid, same_place=[]))
    levels = (
        {grid.buses[end].kv for end in ends}
        for line, ends in zip(grid.lines, grid.ends)
        if not line.transformer and atlas.substations.of_bus[ends[0]] in atlas.inferred
    )
    return plain.buses != atlas.substations.buses or any(len(kv - {None}) > 1 for kv in levels)


def may_be_outdated(problem: Problem, result: Result) -> bool:
    """Whether it was solved under rules that have since been corrected: those for inferring
    substations, or for meters behind closed switches. Such results have no date.
    """
    meters = problem.scenario.measurements.injections
    return result.date is None and bool(
        (uses_substations(problem.scenario) and problem.atlas.inferred)
        or (meters and any(bus.aliases for bus in problem.grid.buses))
    )


def rejudged(
    problem: Problem, result: Result, name: object
) -> tuple[Result, list[Unit], Judgement]:
    """Its proof was for another problem, so it has no bound. `name` is that of its file."""
    units = placement(problem, result.pmus, f"{name}: pmus")
    if not (problem.devices or problem.stages):  # Else a new PMU would need its type or its stage.
        standing = {unit.place for unit in problem.installed}
        units = [u._replace(installed=u.installed and u.place in standing) for u in units]
    judgement, notes = judge(problem, units), list(result.notes)
    objective = problem.shown(judgement.objective)
    if problem.goal == "max-information":
        from pmu_cp.checker.information import information

        objective = information(problem, units).nats
    cause = regrouping_of(problem, result) or "was solved under rules that have been corrected."
    fails = f" As it stands it FAILS: {' '.join(judgement.faults)}" if judgement.faults else ""
    warning = (
        f"{name} {cause} Its figures are worked out again, and it is not proven optimal.{fails} "
        "Solve it again."
    )
    corrected = replace(
        result,
        status="feasible",
        objective=objective,
        bound=None,
        pmus=[named(problem, unit) for unit in units],
        observed=problem.grid.bus_count - len(judgement.unobserved),
        unobserved=problem.grid.ids(sorted(judgement.unobserved)),
        cost=problem.costs.shown(problem.cost(units)),
        redundancy=judgement.redundancy,
        required=len(problem.required),
        required_observed=len(problem.required - judgement.unobserved),
        stages=stage_summaries(problem, units, judgement),
        accuracy=accuracy_of(judgement, notes),
        alternatives=[],
        information=None,
        least_cost=None,
        notes=notes,
        warnings=list(dict.fromkeys([warning, *problem.warnings, *result.warnings])),
    )
    return corrected, units, judgement
