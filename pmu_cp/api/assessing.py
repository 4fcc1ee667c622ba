"""Add its accuracy to a result."""

from collections.abc import Callable
from operator import call
from typing import Any

from pmu_cp.checker.accuracy.assessment import assess
from pmu_cp.checker.judgement import Judgement
from pmu_cp.problem.reactances import why_no_errors


def accuracy_of(
    judgement: Judgement, notes: list[str], in_time: Callable[[Callable[[], Any]], Any] = call
) -> dict[str, Any] | None:
    """Where it is missing although the user would expect it, `notes` gets the reason. `in_time`
    runs the computation, and may raise `TimeoutError`.
    """
    problem = judgement.observation.problem

    def compute() -> list[dict[str, Any] | None]:
        assessment = assess(problem, judgement.observation.units)
        return [assessment.summary(judgement.unobserved)] if assessment else []

    try:
        summaries: list[dict[str, Any] | None] = in_time(compute)
    except (KeyboardInterrupt, TimeoutError, MemoryError) as stop:  # It must not cost the plan.
        why: dict[type, str] = {TimeoutError: "no time was left", MemoryError: "the memory ran out"}
        notes.append(
            f"The accuracy is not given: {why.get(type(stop), 'its computation was interrupted')}. "
            "'pmucp check' gives it for this plan."
        )
        return None
    if summaries:
        return summaries[0]
    is_asked = problem.scenario.accuracy or problem.scenario._uses("noise")
    reason = why_no_errors(problem)
    if problem.scenario.accuracy is not False and (is_asked or not reason):
        dense = "the zero-injection equations couple too many buses at once."
        notes.append(f"The accuracy is not given: {reason or dense}")
    return None
