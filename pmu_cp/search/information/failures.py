"""Expected information when measurements fail, as a loss from the case where all of them work.

With P the inverse of the readings' covariance, losing the measurements T changes the information
by half the log determinant of P[T, T]. Few fail at once, so these determinants are small.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

from pmu_cp.checker.information.data import DcData, Floats
from pmu_cp.checker.information.failures import failure_patterns, is_sampled, sample_size
from pmu_cp.search.information.effort import Effort
from pmu_cp.search.information.posterior import Posterior, half_log_det
from pmu_cp.search.information.sites import Ints

_MOST_ENTRIES = 2**21
_RANKING_PATTERNS = 500


class Expectation:
    """Of the measurements that the posterior holds now."""

    def __init__(self, data: DcData, posterior: Posterior, effort: Effort) -> None:
        self._data, self._effort = data, effort
        self._chance = data.settings.failure_probability
        self._rows = posterior.rows.tolist()
        self.sampled = is_sampled(data, posterior.count)
        self.ceiling = posterior.nats
        """A proven upper bound on the exact expectation, and on its estimate too.

        By submodularity, failures together lose at least the sum of what each loses alone.
        """
        if self._chance and self._rows:
            inverse = _inverse(posterior.factor())
            self._precision = inverse.transpose(0, 2, 1) @ inverse
            self._lone = -np.log(self._precision.diagonal(axis1=1, axis2=2)).mean(axis=0) / 2
            self.ceiling -= self._chance * float(self._lone.sum())
            effort.spend(inverse.size * (10 + len(self._rows) // 50))

    @cached_property
    def nats(self) -> float:
        if not (self._chance and self._rows):
            return self.ceiling
        return self.ceiling - max(self._sampled_excess() if self.sampled else self._excess(), 0)

    def _excess(self) -> float:
        """The expected loss beyond the sum of the lone losses, over all patterns."""
        chance, loss = self._chance, 0.0
        for precision in self._precision:
            cases, weights = precision[:, :, None], np.ones(1)
            while len(cases):
                loss -= chance * float(np.log(cases[0, 0]) @ weights) / 2
                kept = cases[1:, 1:]
                lost = kept - cases[1:, :1] * (cases[:1, 1:] / cases[0, 0])
                cases = np.concatenate([kept, lost], axis=2)
                weights = np.outer([1 - chance, chance], weights).ravel()
            self._effort.spend(10 * len(weights))
        return loss / len(self._precision) - chance * float(self._lone.sum())

    def _sampled_excess(self) -> float:
        patterns = failure_patterns(self._data, [(a, b) for a, b in self._rows])
        counts, excess = patterns.sum(axis=1), 0.0
        for count in np.unique(counts[counts > 1]):
            failed = patterns[counts == count].nonzero()[1].reshape(-1, count)
            for some in np.array_split(failed, failed.size * count // _MOST_ENTRIES + 1):
                minors = self._precision[:, some[:, :, None], some[:, None, :]]
                excess -= float(half_log_det(minors).sum() + self._lone[some].sum())
                self._effort.spend(4 * minors.size)
        self._effort.spend(4 * patterns.size)
        return excess / len(patterns)


class ExpectedGains:
    """Estimates what one more PMU adds, to rank candidates while the posterior only grows.

    The patterns are stratified: each measurement fails in its exact share of them.
    """

    def __init__(self, data: DcData, posterior: Posterior, effort: Effort) -> None:
        self._posterior, self._effort = posterior, effort
        self._chance = data.settings.failure_probability
        self._rng = np.random.default_rng(data.problem.scenario.solver.seed)
        self._size = min(sample_size(data), _RANKING_PATTERNS)
        self._patterns = np.empty((self._size, 0), dtype=bool)
        self._own = self._patterns
        self._inverse = self._precision = np.empty((len(data.settings.load_levels), 0, 0))
        self._catch_up()

    def gain(self, rows: Ints, block: Floats) -> float:
        """`block` is that of `rows` while no earlier measurement fails."""
        if self._posterior.count > self._patterns.shape[1]:
            self._catch_up()
        while self._own.shape[1] < len(rows):
            self._own = np.hstack([self._own, self._draw(1)])
        weights = self._posterior.loadings(rows) @ self._inverse
        forgotten = self._whiten @ weights.transpose(0, 2, 1)[:, self._failed]
        blocks = block[:, None] + forgotten.transpose(0, 1, 3, 2) @ forgotten
        self._effort.spend(self._inverse.size / 4 + self._whiten.size + 20 * blocks.size)
        gain = 0.0
        for works in ~self._own[: len(self._failed), : len(rows)].T:
            pivot = blocks[..., :1, :1]
            gain += float(np.log(pivot).mean()) / 2
            learnt = blocks[..., 1:, :1] * (blocks[..., :1, 1:] * (works[:, None, None] / pivot))
            blocks = blocks[..., 1:, 1:] - learnt
        return (1 - self._chance) * gain

    def _draw(self, count: int) -> NDArray[np.bool_]:
        strata = self._rng.permuted(np.tile(np.arange(self._size), (count, 1)), axis=1).T
        fails: NDArray[np.bool_] = strata + self._rng.random(count) < self._chance * self._size
        return fails

    def _catch_up(self) -> None:
        """Extend the inverse factor to the new measurements, and factor each pattern's minor."""
        known, count = self._patterns.shape[1], self._posterior.count
        if count > known:
            new = self._posterior.factor(known)
            corner = _inverse(new[:, :, known:])
            rows = np.concatenate([-corner @ new[:, :, :known] @ self._inverse, corner], axis=2)
            growth = ((0, 0), (0, count - known), (0, count - known))
            self._inverse = np.pad(self._inverse, growth)
            self._inverse[:, known:] = rows
            self._precision = np.pad(self._precision, growth)
            self._precision += rows.transpose(0, 2, 1) @ rows
            self._patterns = np.hstack([self._patterns, self._draw(count - known)])
        width = int(self._patterns.sum(axis=1).max())
        patterns = self._patterns[: max(_MOST_ENTRIES // (width**2 + 1), 2)]
        self._failed = np.argsort(~patterns, axis=1, kind="stable")[:, :width]
        real = np.take_along_axis(patterns, self._failed, axis=1)
        minors = self._precision[:, self._failed[:, :, None], self._failed[:, None, :]]
        minors = np.where(real[:, :, None] & real[:, None, :], minors, np.eye(width))
        self._whiten = np.linalg.inv(np.linalg.cholesky(minors)) * real[:, :, None]
        self._effort.spend(20 * minors.size + 2 * self._precision.size)


def _inverse(factors: Floats) -> Floats:
    identity = np.eye(factors.shape[1])
    return np.array(
        [solve_triangular(f, identity, lower=True, check_finite=False) for f in factors]
    )
