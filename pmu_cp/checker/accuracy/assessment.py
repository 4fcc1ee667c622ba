"""A placement's accuracy, in the user's terms."""

import statistics
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

from pmu_cp.checker.accuracy.critical import critical_measurements
from pmu_cp.checker.accuracy.errors import bus_errors
from pmu_cp.checker.accuracy.measurements import Estimator
from pmu_cp.checker.accuracy.ordering import TooDense
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.reactances import why_no_errors
from pmu_cp.system.memory import fewer_collections

POOR = 0.01
"""A summary names the buses with a larger error: IEEE C37.118 allows a PMU itself no more."""
TOLERANCE = 1e-6
"""An error may exceed a limit by this share of it."""


class Assessment:
    """For a problem whose errors are defined: see `why_no_errors`."""

    def __init__(self, problem: Problem, units: Sequence[Unit]) -> None:
        self.problem, self.units = problem, units
        self.estimator = Estimator(problem, units)
        """Of the scenario's own grid."""

    @cached_property
    def errors(self) -> Sequence[float]:
        """By position in `grid.buses`: the largest in the cases that have the bus."""
        further = (Estimator(self.problem, self.units, case) for case in self.problem.cases[1:])
        errors = [0.0] * self.problem.bus_count
        for estimator in (self.estimator, *further):
            absent = estimator.case.buses
            for bus, error in enumerate(bus_errors(estimator)):
                if error > errors[bus] and bus not in absent:
                    errors[bus] = error
        return errors

    @cached_property
    def critical(self) -> list[int]:
        """Positions in `estimator.measurements`."""
        return critical_measurements(self.estimator)

    @fewer_collections()
    def summary(self, unobserved: Collection[int]) -> dict[str, Any] | None:
        """The key `accuracy` of a result or a verdict. None if no bus is asked about."""
        grid = self.problem.grid
        buses = sorted(_judged(self.problem, unobserved))
        if not buses:
            return None
        # Rounded, so that of equal errors the first is the worst on every machine.
        errors = {bus: float(f"{self.errors[bus]:.9g}") for bus in buses}
        worst = max(buses, key=errors.__getitem__)
        poor = [bus for bus in buses if errors[bus] > POOR * (1 + TOLERANCE)]
        return {
            "worst": errors[worst],
            "worst_bus": grid.buses[worst].id,
            "median": statistics.median(errors.values()),
            "buses": len(buses),
            "poor_buses": grid.ids(sorted(poor, key=lambda bus: -errors[bus])),
            "measurements": len(self.estimator.measurements),
            "critical_measurements": len(self.critical),
        }


@fewer_collections()
def assess(problem: Problem, units: Sequence[Unit]) -> Assessment | None:
    """None where `accuracy` is switched off, or errors are not defined."""
    if problem.scenario.accuracy is False or why_no_errors(problem):
        return None
    assessment = Assessment(problem, units)
    try:
        return assessment if assessment.errors else None
    except TooDense:
        return None


def _judged(problem: Problem, unobserved: Collection[int]) -> Collection[int]:
    """The required buses, but for those that may stay dark. Under a budget, also all that count."""
    if not problem.maximises:
        return problem.required.difference(unobserved if problem.dark_group else ())
    counting = (bus for bus in problem.atlas.visible if problem.weights.whole[bus])
    return problem.required.union(set(counting).difference(unobserved))
