"""Add its accuracy to a result."""

from typing import Any

from pmu_cp.checker.accuracy.assessment import assess
from pmu_cp.checker.judgement import Judgement
from pmu_cp.problem.reactances import why_no_errors


def accuracy_of(judgement: Judgement, notes: list[str]) -> dict[str, Any] | None:
    """Where it is missing although the user would expect it, `notes` gets the reason."""
    problem = judgement.observation.problem
    try:
        if assessment := assess(problem, judgement.observation.units):
            return assessment.summary(judgement.unobserved)
    except KeyboardInterrupt:  # It must not cost the plan.
        notes.append("The accuracy is not given: its computation was interrupted.")
        return None
    is_asked = problem.scenario.accuracy or problem.scenario._uses("noise")
    reason = why_no_errors(problem)
    if problem.scenario.accuracy is not False and (is_asked or not reason):
        dense = "the zero-injection equations couple too many buses at once."
        notes.append(f"The accuracy is not given: {reason or dense}")
    return None
