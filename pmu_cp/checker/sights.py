"""Which buses the PMUs of a placement see directly, and over which lines."""

from collections.abc import Sequence, Set
from functools import cached_property

from pmu_cp.problem.model import NO_LINE, Problem, Unit

Way = tuple[int, int]
"""A PMU, as its position in the placement, and the line that it needs to see a bus, if any."""


def sights(problem: Problem, unit: Unit) -> list[tuple[int, int]]:
    """The buses that a PMU sees, each with the line that this needs, if any."""
    if problem.on_lines:
        return [(bus, unit.place) for bus in problem.grid.ends[unit.place]]
    if unit.wired is None and not problem.in_substations:
        return [(unit.place, NO_LINE)] + [(far, line) for line, far in problem.incident[unit.place]]
    beyond = [(problem.far_end(bus, line), line) for bus, line in problem.terminals(unit)]
    return [(bus, NO_LINE) for bus in problem.homes(unit)] + beyond


class Sights:
    """Listed once with all lines in place. A case differs only at the ends of those it lacks."""

    def __init__(self, problem: Problem, units: Sequence[Unit]) -> None:
        self.problem = problem
        self.units = units

    def seers_without(self, lines: Set[int]) -> list[list[int]]:
        """For each bus, the PMUs that see it."""
        seers = list(self._seers)
        for bus in self._ends(lines):
            seers[bus] = sorted({pmu for pmu, line in self._ways[bus] if line not in lines})
        return seers

    def ways_without(self, lines: Set[int]) -> list[list[Way]]:
        """For each bus, the ways in which it is seen; first those that need no line."""
        ways = list(self._ways)
        for bus in self._ends(lines):
            ways[bus] = [way for way in ways[bus] if way[1] not in lines]
        return ways

    def _ends(self, lines: Set[int]) -> set[int]:
        return {bus for line in lines for bus in self.problem.grid.ends[line]}

    @cached_property
    def _seers(self) -> list[list[int]]:
        seers: list[list[int]] = [[] for _ in range(self.problem.bus_count)]
        for pmu, unit in enumerate(self.units):
            for bus in {bus for bus, _ in sights(self.problem, unit)}:
                seers[bus].append(pmu)
        return seers

    @cached_property
    def _ways(self) -> list[list[Way]]:
        ways: list[list[Way]] = [[] for _ in range(self.problem.bus_count)]
        for pmu, unit in enumerate(self.units):
            for bus, line in sights(self.problem, unit):
                ways[bus].insert(0 if line == NO_LINE else len(ways[bus]), (pmu, line))
        return ways
