"""What a roll-out asks after one of its stages, as a problem of its own."""

from dataclasses import replace

from pmu_cp.problem.model import Problem


def has_duties(problem: Problem) -> bool:
    """Whether anything is compulsory by the last stage."""
    if problem.required or any(each.is_due_last for each in problem.requirements):
        return True
    return any(case.required is not None for case in problem.events)


def has_deadline(problem: Problem, number: int) -> bool:
    """Whether this stage has one of its own."""
    stage = problem.scenario.stages[number]
    return bool(stage.must_observe or stage.must_place or stage.must_measure)


def one_stage(problem: Problem, number: int) -> Problem:
    """Money apart, and with the same sites as the roll-out."""
    stage = replace(problem, goal="max-observe", budget=None, start=None)
    if number == len(problem.stages) - 1:
        return stage
    return replace(stage, required=problem.stages[number].required, interim=number)


def stage_alone(problem: Problem, number: int) -> Problem:
    """The same as one purchase. Given the budgets so far, no schedule observes more by then."""
    stage = replace(one_stage(problem, number), stages=())
    if stage.interim is None:
        return stage
    # What is due later may call for further sites, as `critical` does for a second PMU.
    due = (
        each.due_by(number) if each.is_due_last and not each.caps_sites else each
        for each in problem.requirements
    )
    return replace(stage, requirements=list(filter(None, due)))


def least_purchase(problem: Problem, number: int) -> Problem:
    """What is due after the stage, at the least cost."""
    return replace(stage_alone(problem, number), goal="full-observe")
