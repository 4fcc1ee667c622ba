"""Confirm a row of `max_error` from its vector.

For any voltages u, a bus's variance is at least u(bus)^2 over the energy of u: its squared length
plus the squares of the weighted equations. If that is over the limit with all measurements but
some, then every valid placement takes one of those.
"""

from collections.abc import Mapping
from typing import NamedTuple

from pmu_cp.checker.accuracy.assessment import TOLERANCE
from pmu_cp.checker.accuracy.errors import weighted_rows
from pmu_cp.checker.accuracy.measurements import Estimator, Terms
from pmu_cp.checker.feasibility import fullest
from pmu_cp.checker.requirements.max_error import MaxError
from pmu_cp.problem.model import NO_LINE, Problem


class Vector(NamedTuple):
    bus: int
    values: Mapping[int, float]
    """By bus; zero elsewhere."""
    voltages: frozenset[int]
    currents: frozenset[tuple[int, int]]
    """As (bus, line). A placement that measures none of these or of the voltages fails."""
    case: int = 0


class VectorJudge:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.limits = MaxError(problem).limits if problem.scenario.max_error else {}
        self._cases: dict[int, list[list[tuple[object, Terms]]]] = {}

    def flaw(self, vector: Vector) -> str | None:
        """Why a valid placement need take none of the measurements; None if every one must."""
        problem, (bus, values, voltages, currents, case) = self.problem, vector
        unmeasured = {*currents, *((at, NO_LINE) for at in voltages)}
        if not 0 <= case < len(problem.cases):
            return f"the scenario has no case {case}"
        if bus not in self.limits or bus in problem.cases[case].buses:
            return f"no limit holds at {problem.name_buses([bus])}"
        at = self._rows_at(case)
        rows = {id(row): row for b in values for name, row in at[b] if name not in unmeasured}
        sums = [sum(h * values.get(b, 0) for b, h in row.items()) for row in rows.values()]
        energy = sum(each * each for each in (*values.values(), *sums))
        ratio = values.get(bus, 0) / (self.limits[bus] * (1 + TOLERANCE))
        if energy < ratio * ratio and energy > 1e-100:  # Below that, squares lose their digits.
            return None
        return "it does not show an error over the limit"

    def _rows_at(self, case: int) -> list[list[tuple[object, Terms]]]:
        """For each bus, the equations that hold it with a PMU on every allowed site. Those of PMUs
        are named by their bus and line.
        """
        if case not in self._cases:
            problem = self.problem
            estimator = Estimator(problem, fullest(problem), problem.cases[case])
            names = [None if m.pmu is None else (m.bus, m.line) for m in estimator.measurements]
            names += [None] * len(estimator.zero_injection)
            at = self._cases[case] = [[] for _ in range(problem.bus_count)]
            for name, row in zip(names, weighted_rows(estimator)):
                for bus in row:
                    at[bus].append((name, row))
        return self._cases[case]
