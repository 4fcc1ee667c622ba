"""The estimate's covariance in a region, from one sparse LU factorisation."""

import numpy as np
from scipy.sparse.linalg import splu

from pmu_cp.problem.accuracy.equations import Floats, Indices, Mask
from pmu_cp.problem.accuracy.region import Region
from pmu_cp.problem.rows import Clock

_SURE = {32: (0.1, 4), 128: (0.39, 2.1), 512: (0.65, 1.48)}
"""A mean of so many squared normal draws is outside these shares of the variance less than once in
10^10 times.
"""
_COLUMNS_AT_ONCE = 32
_NEAR = 0.01
"""A variance this close to its limit is refined."""
_LEAST_VARIANCE = 1e-30
_SECONDS_TO_START, _SECONDS_TO_FACTOR, _SECONDS_TO_SOLVE = 5e-4, 1.5e-7, 4e-9
"""The last two for each entry of the factors."""


class Covariance:
    def __init__(self, region: Region, taken: Mask, clock: Clock) -> None:
        """`taken` flags the region's measurements."""
        clock.poll()
        self.region, self.taken, self.clock = region, taken, clock
        self._matrix, self._spreads = region.system(taken)
        # A grid has hardly any dense blocks, and padding them out would cost half as much again.
        self._factors = splu(self._matrix, relax=1, panel_size=2)
        clock.spend(_SECONDS_TO_START + _SECONDS_TO_FACTOR * self._factors.nnz)

    def times(self, columns: Floats, refinements: int = 0) -> Floats:
        """Where the columns go on below the buses, that is the side of the other equations."""
        self.clock.poll()
        self.clock.spend(_SECONDS_TO_SOLVE * self._factors.nnz * columns.shape[1])
        sides = np.zeros((self._matrix.shape[0], columns.shape[1]), order="F")
        sides[: len(columns)] = columns
        solution = self._factors.solve(sides)
        for _ in range(refinements):
            solution += self._factors.solve(sides - self._matrix @ solution)
        return np.asarray(solution[: len(self.region.buses)])

    def least(self, bus: int) -> tuple[Floats, float]:
        """The vector of least energy with the value 1 at a bus, and that energy."""
        column = self.columns(np.array([bus]), 2)[:, 0]
        if not column[bus] > _LEAST_VARIANCE:
            return column, np.inf
        return (vector := column / column[bus]), self.region.energy(vector, self.taken)

    def over(self, buses: Indices, variances: Floats) -> Indices:
        """Those of the buses that exceed their `variances`. A simulation of the estimator with
        random noise settles most, and the others get a solve each.
        """
        shares, sums = np.ones(len(buses)), np.zeros(len(buses))
        doubtful, drawn, rng = np.arange(len(buses)), 0, np.random.default_rng(0)
        for draws, (low, high) in _SURE.items():
            if len(doubtful) <= 1.5 * (draws - drawn):
                break
            for _ in range(drawn, draws, _COLUMNS_AT_ONCE):
                sums += self._simulated(rng)[buses] / variances
            drawn, shares[doubtful] = draws, sums[doubtful] / draws
            doubtful = doubtful[(low < shares[doubtful]) & (shares[doubtful] < high)]
        for refinements in (0, 2):
            for start in range(0, len(doubtful), _COLUMNS_AT_ONCE):
                some = doubtful[start : start + _COLUMNS_AT_ONCE]
                columns = self.columns(buses[some], refinements)
                shares[some] = columns[buses[some], np.arange(len(some))] / variances[some]
            doubtful = doubtful[abs(shares[doubtful] - 1) < _NEAR]
        return buses[shares > 1]

    def columns(self, buses: Indices, refinements: int) -> Floats:
        units = np.zeros((len(self.region.buses), len(buses)), order="F")
        units[buses, np.arange(len(buses))] = 1
        return self.times(units, refinements)

    def _simulated(self, rng: np.random.Generator) -> Floats:
        """Each bus's squared errors, summed over some draws."""
        count = len(self.region.buses)
        light = self.region.rows[np.flatnonzero(self.taken & self.region.is_light)]
        sides = rng.standard_normal((self._matrix.shape[0], _COLUMNS_AT_ONCE))
        sides[:count] += light.T @ rng.standard_normal((light.shape[0], _COLUMNS_AT_ONCE))
        sides[count:] *= self._spreads[:, None]
        return np.asarray(np.sum(self.times(sides) ** 2, axis=1))


def factored(region: Region, taken: Mask, clock: Clock) -> Covariance | None:
    """None if it is singular, as the border of a region can make it by repeating an equation."""
    try:
        return Covariance(region, taken, clock)
    except RuntimeError:
        return None
