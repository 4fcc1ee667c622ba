"""The equations on some of the buses, with all other voltages held at zero.

That can only lower an error, so a bus that fails in a region fails in the whole grid.
"""

import numpy as np
from scipy import sparse

from pmu_cp.problem.accuracy.equations import Equations, Floats, Indices, Mask

_HEAVY = 3e5
"""The largest weight that is squared. It then costs about five of the sixteen digits."""
_SCALE = 1e8
"""Of the rows that are not squared: near the middle of the squares."""
_EXACTNESS = 1e-7
"""The standard error of zero injection, as a share of the least noise. It keeps D regular."""
_HEAVIEST = 1e13
"""Under a larger weight, rounding errors would pass for energy."""


class Region:
    """Its own buses, measurements and sites are numbered from 0."""

    def __init__(self, equations: Equations, buses: Indices) -> None:
        self.buses = buses
        self.measurements, self.rows = _rows_in(equations.measurements, buses)
        self.sites, self.makes = _rows_in(equations.of_sites, self.measurements)
        """For each site, the measurements that it makes."""
        exact = _rows_in(equations.zero_injection, buses)[1]
        exact.data = exact.data / (_EXACTNESS * equations.least_noise)
        self._exact, self._exact_weights = exact, np.minimum(1, _HEAVIEST / _sizes(exact))
        rows = self.rows
        starts, lengths = rows.indptr[:-1], np.diff(rows.indptr)
        self.is_light: Mask = (_sizes(rows) <= _HEAVY) & (lengths <= 2)
        self._ends = rows.indices[[starts, starts + lengths - 1]]
        self._terms = np.array([rows.data[starts], rows.data[starts + lengths - 1] * (lengths > 1)])
        self._heavy = np.flatnonzero(~self.is_light)
        border = sparse.csr_array(sparse.vstack([rows[self._heavy], exact], format="csr"))
        self._spreads = _SCALE / _sizes(border)
        self._border = border.tocoo()

    def energy(self, vector: Floats, taken: Mask) -> float:
        broken = self._exact @ vector * self._exact_weights
        return float(vector @ vector + broken @ broken + (self.rows @ vector) ** 2 @ taken)

    def made_by(self, sites: Indices) -> Mask:
        chosen = np.zeros(len(self.sites))
        chosen[sites] = 1
        return np.asarray(chosen @ self.makes > 0)

    def system(self, taken: Mask) -> tuple[sparse.csc_array, Floats]:
        """The matrix whose inverse has the covariance at its top left, and the roots of D.

            [ I + A'A   B' ]
            [    B     -D  ]

        A holds the measurements of moderate weight. B holds zero injection and the measurements on
        very short lines, whose squares would swamp the rest, scaled to one size. D holds their
        variances.
        """
        count, border, light = len(self.buses), self._border, taken & self.is_light
        (a, b), (x, y) = self._ends[:, light], self._terms[:, light]
        is_used = np.concatenate([taken[self._heavy], np.ones(len(self._exact_weights), bool)])
        spreads, kept = self._spreads[is_used], is_used[border.row]
        below = (count - 1 + np.cumsum(is_used))[border.row[kept]]
        beside, scaled = border.col[kept], (border.data * self._spreads[border.row])[kept]
        squares = 1 + np.bincount(a, x * x, count) + np.bincount(b, y * y, count)
        each = np.arange(size := count + len(spreads))
        values = np.concatenate([squares, -(spreads**2), x * y, x * y, scaled, scaled])
        rows = np.concatenate([each, a, b, below, beside])
        columns = np.concatenate([each, b, a, beside, below])
        return sparse.csc_array((values, (rows, columns)), (size, size)), spreads


def _rows_in(matrix: sparse.csc_array, columns: Indices) -> tuple[Indices, sparse.csr_array]:
    """The rows that have an entry in these columns, and the block that they make."""
    block = matrix[:, columns]
    rows, positions = np.unique(block.indices, return_inverse=True)
    shape = len(rows), len(columns)
    return rows.astype(np.intp), sparse.csc_array(
        (block.data, positions, block.indptr), shape
    ).tocsr()


def _sizes(rows: sparse.csr_array) -> Floats:
    """No row is empty."""
    return np.sqrt(np.add.reduceat(rows.data**2, rows.indptr[:-1])) if rows.nnz else np.zeros(0)
