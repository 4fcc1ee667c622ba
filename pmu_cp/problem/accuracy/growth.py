"""Add sites to a placement for as long as a bus still fails. One of the others has to be chosen.

Sites of little energy go first: in bulk, with a factorisation for each attempt, and the last
hundred or so one by one, with a Kalman update each.
"""

import numpy as np
from scipy.linalg import lapack

from pmu_cp.problem.accuracy.covariance import Covariance, factored
from pmu_cp.problem.accuracy.equations import Floats, Indices, Mask

_ONE_BY_ONE, _MOST_ONE_BY_ONE = 70, 150
_FIRST_SHARE, _LEAST_SHARE = 0.7, 0.15
"""Of the sites that are left, how many a step in bulk tries."""
_MOST_ENTRIES = 2_000_000
"""Of a dense block of columns."""
_SECONDS_A_SITE = 1e-4


class Growth:
    def __init__(self, start: Covariance, bus: int, vector: Floats, failing: float) -> None:
        """The bus fails while its `vector` has an energy under `failing`, as it has at first."""
        self._covariance, self._region, self._bus, self._failing = start, start.region, bus, failing
        self.vector, self.taken = vector, start.taken

    def grow(self, favour: Floats) -> None:
        """A site's energy is divided by its `favour`."""
        share = _FIRST_SHARE
        while len(left := self._left(favour)) > _ONE_BY_ONE and share >= _LEAST_SHARE:
            if not self._take(self._region.made_by(left[: int(share * len(left))])):
                share /= 2
        if len(left):
            self._take(self._one_by_one(left[:_MOST_ONE_BY_ONE], favour))
        # What the vector has room for as it is.
        left = self._left(favour)
        room = self._failing - self._region.energy(self.vector, self.taken)
        self.taken = self.taken | self._region.made_by(left[self._energies()[left].cumsum() < room])

    def _energies(self) -> Floats:
        return np.asarray(
            self._region.makes @ ((self._region.rows @ self.vector) ** 2 * ~self.taken)
        )

    def _left(self, favour: Floats) -> Indices:
        """The sites that would measure something more, in the order in which to try them."""
        left = np.flatnonzero(self._region.makes @ ~self.taken)
        return left[np.argsort((self._energies() / favour)[left], kind="stable")]

    def _take(self, measurements: Mask) -> bool:
        """Unless the bus no longer fails with them."""
        if not (measurements & ~self.taken).any():
            return False
        trial = factored(self._region, self.taken | measurements, self._covariance.clock)
        vector, energy = trial.least(self._bus) if trial else (self.vector, np.inf)
        if trial is None or not energy < self._failing:
            return False
        self._covariance, self.vector, self.taken = trial, vector, trial.taken
        return True

    def _one_by_one(self, sites: Indices, favour: Floats) -> Mask:
        """The measurements of those sites that can be added, as far as rounding lets it tell."""
        readings = Readings(self._covariance, self._bus, sites)
        is_tried = np.zeros(len(sites), bool)
        for _ in sites:
            merits = readings.makes @ (readings.with_bus**2 * readings.is_open) / favour[sites]
            is_tried[site := int(np.argmin(np.where(is_tried, np.inf, merits)))] = True
            readings.take(site, above=1 / self._failing)
        measurements = np.zeros(len(self.taken), bool)
        measurements[readings.numbers[~readings.is_open]] = True
        return measurements


class Readings:
    """The joint covariance of a bus's estimate and what some further sites would measure."""

    def __init__(self, covariance: Covariance, bus: int, sites: Indices) -> None:
        region = covariance.region
        covariance.clock.spend(_SECONDS_A_SITE * len(sites))
        self.numbers = np.flatnonzero(region.made_by(sites) & ~covariance.taken)
        self.makes = region.makes[sites][:, self.numbers].toarray()
        self.is_open = np.ones(count := len(self.numbers), bool)
        rows = region.rows[self.numbers]
        self._joint = np.empty((count, count))
        step = max(1, _MOST_ENTRIES // len(region.buses))
        for first in range(0, count, step):
            columns = rows[first : first + step].toarray().T
            self._joint[first : first + step] = (rows @ covariance.times(columns)).T
        own = covariance.columns(np.array([bus]), 1)[:, 0]
        self.variance, self.with_bus = float(own[bus]), rows @ own
        self._updates, self._updated = np.empty((count, count)), 0
        """The rows of a Cholesky factor, for the measurements that were taken."""

    def take(self, site: int, above: float) -> float:
        """The bus's variance with one more site. It is taken if that stays `above` this."""
        new = np.flatnonzero(self.makes[site] * self.is_open)
        if not len(new):
            return self.variance
        updates = self._updates[: self._updated]
        own = updates[:, new]
        spread = self._joint[new][:, new] - own.T @ own + np.eye(len(new))
        root, flaw = lapack.dpotrf(spread, lower=True)
        if flaw:
            return self.variance
        inverse = lapack.dtrtri(root, lower=True)[0]
        gain = inverse @ self.with_bus[new]
        if (variance := float(self.variance - gain @ gain)) > above:
            update = inverse @ (self._joint[new] - own.T @ updates)
            self._updates[self._updated : self._updated + len(new)] = update
            self._updated += len(new)
            self.variance, self.is_open[new] = variance, False
            self.with_bus -= gain @ update
        return variance
