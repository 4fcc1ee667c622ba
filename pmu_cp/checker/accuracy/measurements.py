"""What a placement and the existing meters measure, and the estimator's equation for each."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from pmu_cp.problem.events import Case
from pmu_cp.problem.model import NO_LINE, Problem, Unit
from pmu_cp.problem.reactances import reactances

Terms = dict[int, float]
"""The coefficient of each bus's voltage in an equation."""

LARGEST_DROP = 0.1
"""A current is taken as 1 per unit, or less where that would drop more than this."""


class Measurement(NamedTuple):
    quantity: Literal["voltage", "current", "injection"]
    bus: int
    line: int
    """Of a current; else NO_LINE."""
    error: float
    """Its standard error, in per unit of the quantity."""
    pmu: int | None
    """The position in the placement of the first PMU that is wired to it; None for a meter."""


class Estimator:
    """The measurements and the zero-injection buses of one case's intact grid."""

    def __init__(self, problem: Problem, units: Sequence[Unit], case: Case | None = None) -> None:
        self.problem = problem
        self.case = case = case or problem.cases[0]
        self.reactance: Mapping[int, float] = reactances(problem, case)
        self.measurements = [*self._of_pmus(units), *self._of_meters()]
        zero = problem.case_zero_injection[case.number - 1] if case.number else None
        self.zero_injection: dict[int, Terms] = {
            bus: terms
            for bus in sorted(problem.zero_injection if zero is None else zero)
            if (terms := self.injection(bus))
        }
        """The equation of each such bus that has a line."""

    def terms(self, measurement: Measurement) -> Terms:
        """The measured quantity as a function of the voltages."""
        quantity, bus, line, _, _ = measurement
        if quantity == "current":
            susceptance = 1 / self.reactance[line]
            return {bus: susceptance, self.problem.far_end(bus, line): -susceptance}
        return {bus: 1.0} if quantity == "voltage" else self.injection(bus)

    def injection(self, bus: int) -> Terms:
        """The current that leaves a bus over its lines."""
        terms: Terms = {}
        for line, far in self.problem.incident[bus]:
            if line in self.reactance:
                terms[far] = terms.get(far, 0) - 1 / self.reactance[line]
        terms = {far: value for far, value in terms.items() if value}
        return {bus: -sum(terms.values()), **terms} if terms else {}

    def _of_pmus(self, units: Sequence[Unit]) -> Iterator[Measurement]:
        """PMUs that are wired to the same bus or circuit end share its instrument transformer."""
        problem, noise = self.problem, self.problem.scenario.noise
        taken: set[tuple[int, int]] = set()
        for pmu, unit in enumerate(units):
            if problem.on_lines:
                ends = [(problem.grid.ends[unit.place][0], unit.place)]
                homes: Sequence[int] = [ends[0][0]] if unit.place in self.reactance else []
            else:
                ends, homes = problem.terminals(unit), problem.homes(unit)
            for bus in homes:
                if (bus, NO_LINE) not in taken and bus not in self.case.buses:
                    taken.add((bus, NO_LINE))
                    yield Measurement("voltage", bus, NO_LINE, noise.voltage, pmu)
            for bus, line in ends:
                if (bus, line) not in taken and line in self.reactance:
                    taken.add((bus, line))
                    yield self._current(bus, line, noise.current, pmu)

    def _of_meters(self) -> Iterator[Measurement]:
        problem, noise = self.problem, self.problem.scenario.noise.meter
        for bus in dict.fromkeys(problem.voltage_meters):
            if bus not in self.case.buses:
                yield Measurement("voltage", bus, NO_LINE, noise, None)
        for line in dict.fromkeys(problem.flow_meters):
            if line in self.reactance:
                yield self._current(problem.grid.ends[line][0], line, noise, None)
        for bus in dict.fromkeys(problem.injection_meters):
            if self.injection(bus):
                yield Measurement("injection", bus, NO_LINE, noise, None)

    def _current(self, bus: int, line: int, noise: float, pmu: int | None) -> Measurement:
        current = min(1, LARGEST_DROP / abs(self.reactance[line]))
        return Measurement("current", bus, line, noise * current, pmu)
