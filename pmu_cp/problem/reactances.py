"""The reactances on which errors are judged, and why a problem may have none to judge on."""

import math
from collections.abc import Sequence

from pmu_cp.errors import counted, listing
from pmu_cp.problem.cases import own_lines
from pmu_cp.problem.events import Case
from pmu_cp.problem.model import Problem

ZERO = 1e-6
"""What a reactance of zero counts as, in per unit."""
LEAST = 1e-8
"""Smaller ones count as this: beside a long line, floating point cannot tell them apart."""


def reactances(problem: Problem, case: Case) -> dict[int, float]:
    """For each line that a case has, from the case's own grid. See `why_no_errors` first."""
    return {
        line: math.copysign(max(abs(x), LEAST), x) if x else ZERO
        for line, x in _given(problem, case).items()
    }


def why_no_errors(problem: Problem) -> str | None:
    """Why the buses' errors are not defined, with the fix; None if they are."""
    if problem.scenario.zero_injection == "all":
        return ASSUMED_ZERO_INJECTION
    for case in problem.cases:
        given = _given(problem, case).items()
        if lacking := [line for line, x in given if x is None or not math.isfinite(x)]:
            return _no_reactance(problem, case, lacking)
    return None


ASSUMED_ZERO_INJECTION = (
    "every bus is assumed to have zero injection, as under pds, so the errors would not be those "
    "of the real grid. Use the grid's own: 'problem: full-observe' and 'zero_injection: auto'."
)


def _given(problem: Problem, case: Case) -> dict[int, float | None]:
    if case.number:
        lines = own_lines(problem.grid, problem.case_grids[case.number - 1])
        return {position: line.reactance for position, line in lines.items()}
    out = case.lines
    return {i: line.reactance for i, line in enumerate(problem.grid.lines) if i not in out}


def _no_reactance(problem: Problem, case: Case, lines: Sequence[int]) -> str:
    return (
        f"errors follow from reactances, and {case.name or problem.grid.name} gives none for "
        f"{counted(len(lines), 'line')}: {listing(map(problem.grid.line_label, lines), 10)}. "
        "Add them, as a column 'x' of a line list or as 'reactance' of an inline line."
    )
