"""Errors, measurements and zero-injection buses under the user's ids."""

from collections.abc import Collection, Sequence
from typing import Any, Literal, NamedTuple

from pmu_cp.checker.accuracy.assessment import Assessment, assess
from pmu_cp.grid import BusId, Circuit
from pmu_cp.grid.model import line_label
from pmu_cp.problem.model import NO_LINE, Problem, Unit


class BusError(NamedTuple):
    bus: BusId
    error: float
    """The standard deviation of its estimated voltage, as a share. 1 means undetermined."""


class Record(NamedTuple):
    quantity: Literal["voltage", "current", "injection", "zero-injection"]
    bus: BusId
    """Where it is measured."""
    to_bus: BusId | None = None
    """Of a current: the far end of its circuit."""
    circuit: Circuit | None = None
    standard_error: float = 0
    """In per unit of the quantity."""
    source: Literal["pmu", "meter", "grid"] = "grid"
    pmu: str | None = None
    """The site of the first PMU that is wired to it."""
    critical: bool | None = None
    """Whether some bus is undetermined without it."""

    def __str__(self) -> str:
        text = f"{'metered ' if self.source == 'meter' else ''}{self.quantity}"
        if self.to_bus is None:
            return f"{text} at {self.bus}"
        return f"{text} {line_label(self.bus, self.to_bus, self.circuit)}"


def measurement_records(assessment: Assessment, units: Sequence[Unit]) -> list[Record]:
    problem, critical = assessment.estimator.problem, set(assessment.critical)
    grid = problem.grid
    sites = [problem.place_label(unit.place) for unit in units]
    return [
        Record(
            quantity,
            grid.buses[bus].id,
            None if line == NO_LINE else grid.buses[problem.far_end(bus, line)].id,
            None if line == NO_LINE else grid.lines[line].circuit,
            float(f"{error:.6g}"),
            "meter" if pmu is None else "pmu",
            None if pmu is None else sites[pmu],
            position in critical,
        )
        for position, (quantity, bus, line, error, pmu) in enumerate(
            assessment.estimator.measurements
        )
    ]


def estimator_records(assessment: Assessment, units: Sequence[Unit]) -> list[Record]:
    """The measurements, then the zero-injection buses and star points that the errors rest on."""
    estimator = assessment.estimator
    zero = estimator.problem.grid.ids(estimator.zero_injection)
    return measurement_records(assessment, units) + [Record("zero-injection", bus) for bus in zero]


def verdict_keys(
    problem: Problem, units: Sequence[Unit], unobserved: Collection[int]
) -> dict[str, Any]:
    if (assessment := assess(problem, units)) is None:
        return {}
    buses, errors = problem.grid.buses, assessment.errors
    return {
        "accuracy": assessment.summary(unobserved),
        "errors": [BusError(buses[b].id, float(f"{errors[b]:.9g}")) for b in problem.atlas.visible],
        "critical_measurements": [r for r in measurement_records(assessment, units) if r.critical],
    }
