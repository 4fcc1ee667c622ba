"""All that could be measured in one case, as sparse matrices."""

from collections.abc import Collection
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pmu_cp.problem.events import Case
from pmu_cp.problem.reactances import reactances
from pmu_cp.problem.sites import Sites

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_LARGEST_DROP = 0.1


class Equations:
    """Measurements are numbered: each bus's voltage, each line's from end, each line's to end, and
    then the meters.
    """

    def __init__(self, sites: Sites, case: Case) -> None:
        problem, noise = sites.problem, sites.problem.scenario.noise
        self.buses, self.lines = buses, lines = problem.bus_count, len(problem.grid.lines)
        self.ends = np.array(problem.grid.ends, dtype=np.intp).reshape(-1, 2)
        given = reactances(problem, case)
        susceptance = np.zeros(lines)
        susceptance[list(given)] = 1 / np.fromiter(given.values(), float)
        self._exists = susceptance != 0
        each = sparse.eye_array(buses, format="csr")
        across = each[self.ends[:, 0]] - each[self.ends[:, 1]]
        per_drop = np.maximum(abs(susceptance), (susceptance != 0) / _LARGEST_DROP)
        drops = sparse.csr_array(sparse.diags_array(per_drop) @ across)
        injections = sparse.csr_array(across.T @ sparse.diags_array(susceptance) @ across)
        parts = [
            each / noise.voltage,
            drops / noise.current,
            drops / noise.current,
            each[_distinct(problem.voltage_meters)] / noise.meter,
            drops[_distinct(problem.flow_meters)] / noise.meter,
            injections[_distinct(problem.injection_meters)] / noise.meter,
        ]
        self.measurements = sparse.csc_array(sparse.vstack(parts))
        """A row each, divided by its standard error. A line that the case lacks has empty ones."""
        self.measurements.eliminate_zeros()
        zero = problem.case_zero_injection[case.number - 1] if case.number else None
        self.zero_injection = _independent(
            injections, _distinct(problem.zero_injection if zero is None else zero)
        )
        """In units of current."""
        self.stiffness: Floats = abs(across).T @ per_drop + 1
        """For each bus, how much a change of its voltage alone shows in currents."""
        self.least_noise = min(noise.voltage, noise.current, noise.meter)
        self.direct_error = np.hypot(noise.voltage, noise.current * _LARGEST_DROP)
        """The most error of a bus that a PMU measures, or reaches by a measured current."""
        taken = [self._of_site(sites, site, given) for site in range(len(sites))]
        starts = np.cumsum([0, *map(len, taken)])
        self.of_sites = sparse.csr_array(
            (np.ones(starts[-1]), np.fromiter(chain.from_iterable(taken), np.intp), starts),
            shape=(len(sites), self.measurements.shape[0]),
        ).tocsc()
        """Which measurements each site makes."""

    def taken(self, chosen: Collection[int]) -> Mask:
        """The measurements of some sites, and the meters."""
        sites = np.zeros(self.of_sites.shape[0])
        sites[list(chosen)] = 1
        taken: Mask = sites @ self.of_sites > 0
        taken[self.buses + 2 * self.lines :] = True
        return taken

    def direct(self, taken: Mask) -> Mask:
        """The buses whose error is at most `direct_error`."""
        voltages = taken[: self.buses]
        direct = voltages.copy()
        for side in (0, 1):
            first = self.buses + side * self.lines
            reached = (
                taken[first : first + self.lines] & self._exists & voltages[self.ends[:, side]]
            )
            direct[self.ends[reached, 1 - side]] = True
        return direct

    def terminal(self, measurement: int) -> tuple[int, int]:
        """The bus and the line at which a PMU measures a current."""
        side, line = divmod(measurement - self.buses, self.lines)
        return int(self.ends[line, side]), line

    def _of_site(self, sites: Sites, site: int, present: Collection[int]) -> list[int]:
        problem, unit = sites.problem, sites.unit[site]
        if not sites.sees[site]:  # A visit, an upgrade, or a device before it is wired.
            return []
        if problem.on_lines:
            bus = problem.grid.ends[unit.place][0]
            return [bus, self.buses + unit.place] if unit.place in present else []
        is_own = problem.in_substations or sites.owner[site] == site
        currents = [
            self.buses + line + (0 if problem.grid.ends[line][0] == bus else self.lines)
            for bus, line in problem.terminals(unit)
            if line in present
        ]
        return list({*(problem.homes(unit) if is_own else ()), *currents})


def _distinct(items: Collection[int]) -> Indices:
    return np.array(sorted(set(items)), dtype=np.intp)


def _independent(injections: sparse.csr_array, zero: Indices) -> sparse.csc_array:
    """Where all buses of an island have zero injection, one equation follows from the others."""
    injections.eliminate_zeros()
    island = connected_components(injections, directed=False)[1]
    fed = np.delete(island, zero)
    names, first = np.unique(island[zero], return_index=True)
    return sparse.csc_array(injections[np.delete(zero, first[~np.isin(names, fed)])])
