"""A model's rows as a sparse matrix, and the bound that any duals on them prove.

For duals u >= 0 on the rows Ax >= b, no 0/1 solution costs less than
u.b + sum(min(0, c - uA)). The duals are rounded first and the rest is done in integers, so the
bound holds however poor or inexact they are.
"""

import math
from collections.abc import Sequence
from itertools import chain
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from pmu_cp.problem.rows import Row
from pmu_cp.search.encodings.model import Model

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_ROOM = 2.0**60
"""What a sum may reach by an estimate in doubles, and still surely fit into 64 bits."""


class ReducedCosts(NamedTuple):
    """The Lagrangian objective under rounded duals, times `scale`."""

    scale: int
    constant: int
    costs: Integers
    """By variable."""
    duals: Integers
    """By row."""

    @property
    def least(self) -> int:
        """Times `scale`."""
        return self.constant + sum(self.costs[self.costs < 0].tolist())

    @property
    def bound(self) -> int:
        return -(-self.least // self.scale)


class Matrix:
    """`entries @ x >= needs`, with a column for each variable and an empty column 0.

    A model's `linears` are left out, which only relaxes it.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.entries = sparse.csr_array((0, 1), dtype=np.int64)
        self.needs: Integers = np.zeros(0, np.int64)
        self.costs: Integers = np.zeros(1, np.int64)
        self.catch_up()

    def catch_up(self) -> None:
        """Take in the rows and variables that the model has gained."""
        model, known = self.model, len(self.needs)
        if len(model.costs) > len(self.costs):
            self.costs = np.array(model.costs, np.int64)
            old = self.entries
            self.entries = sparse.csr_array(
                (old.data, old.indices, old.indptr), shape=(known, len(self.costs))
            )
        if len(model.rows) > known:
            entries, needs = _linear(model.rows[known:], len(self.costs))
            self.entries = sparse.vstack([self.entries, entries], format="csr")
            self.needs = np.concatenate([self.needs, needs])

    def reduced(self, duals: Floats, finest: int = 2**40) -> ReducedCosts:
        """`duals` has one for each row. They are rounded to a multiple of 1 / `finest` or more."""
        rows = np.flatnonzero(np.isfinite(duals) & (duals > 0))
        rounded = np.zeros(len(self.needs), np.int64)
        entries, duals = self.entries[rows], duals[rows]
        sums = abs(entries).T @ duals + np.abs(self.costs)
        largest = max(sums.max(), duals.max(initial=1))
        if not largest < _ROOM:
            return ReducedCosts(1, self.model.offset, self.costs, rounded)
        scale = min(finest, 2 ** int(math.log2(_ROOM / largest)))
        # Rounding to the nearest at most doubles a price.
        rounded[rows] = whole = np.rint(duals * scale).astype(np.int64)
        paid = sum(map(mul, whole.tolist(), self.needs[rows].tolist()))
        reduced = self.costs * scale - entries.T @ whole
        return ReducedCosts(scale, self.model.offset * scale + paid, reduced, rounded)


def _linear(rows: Sequence[Row], columns: int) -> tuple["sparse.csr_array[np.int64]", Integers]:
    """A negated literal is 1 - x."""
    starts = np.cumsum([0, *(len(row[0]) for row in rows)])
    literals = np.fromiter(chain.from_iterable(row[0] for row in rows), np.int32, starts[-1])
    weights = np.ones(len(literals), np.int64)
    weighted = [row[2] is not None for row in rows]
    weights[np.repeat(weighted, np.diff(starts))] = [w for row in rows for w in row[2] or ()]
    entries = sparse.csr_array(
        (weights * np.sign(literals), np.abs(literals), starts.astype(np.int32)),
        shape=(len(rows), columns),
        dtype=np.int64,
    )
    negated = entries.copy()
    negated.data = np.minimum(negated.data, 0)
    needs = np.array([row[1] for row in rows], np.int64) + negated.sum(axis=1)
    return entries, needs
