"""Lagrangian decomposition: raise the LP bound by solving blocks of the model in integers.

Under the relaxation's duals, a solution costs the bound plus terms that are never negative: each
row's slack times its dual, and each variable's step from its cheap side at its reduced cost. Those
terms are shared out among blocks. What a block's terms must come to, under its own rows alone,
adds to the bound. A budget is in no block: only its dual is.
"""

from array import array
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from operator import mul

import numpy as np
from scipy import sparse

from pmu_cp.problem.rows import Row
from pmu_cp.search.run import Run
from pmu_cp.search.solvers import cpsat
from pmu_cp.search.solvers.clusters import Clusters
from pmu_cp.search.solvers.lp import LinearProgram
from pmu_cp.search.solvers.matrix import Floats, Integers, Matrix
from pmu_cp.search.solvers.part import Part

_NO_HINT = array("i")
_LONGEST_ROW = 400
_STEPS_IN_A_UNIT = 2**14
"""How finely duals are rounded, for a variable of typical cost."""
_MOST_SLACK = 0.5
"""A block also keeps to rows that have no dual, if the relaxation came this near to them."""


class _Rows:
    def __init__(self, matrix: Matrix, numbers: Integers) -> None:
        self._model, self._numbers = matrix.model, numbers
        self._holders = matrix.entries[numbers].tocsc()
        self._lengths = np.diff(matrix.entries.indptr)[numbers]

    def among(self, variables: Integers) -> list[Row]:
        """Those that hold no other variable."""
        touched, hits = np.unique(self._holders[:, variables].indices, return_counts=True)
        inside = self._numbers[touched[hits == self._lengths[touched]]]
        return [self._model.rows[row] for row in inside.tolist()]


class Decomposition:
    def __init__(self, program: LinearProgram, run: Run) -> None:
        self.run = run
        self.matrix = matrix = program.matrix
        self.values: Floats = program.values.copy()
        """The relaxation's, but for those of each block's best solution."""
        slack = program.slack()
        reduced = matrix.reduced(program.duals, max(1, int(_STEPS_IN_A_UNIT / program.unit)))
        self._scale, self._least = reduced.scale, reduced.least
        is_short = np.diff(matrix.entries.indptr) <= _LONGEST_ROW
        self._is_kept = is_short & ((reduced.duals > 0) | (slack < _MOST_SLACK))
        self._is_kept[matrix.model.retired] = False
        self._rows = np.flatnonzero(is_short & (reduced.duals > 0))
        self._entries = entries = matrix.entries[self._rows]
        self._prices = reduced.duals[self._rows]
        # Each entry takes a share of its variable's reduced cost, rounded towards 0.
        holders = np.bincount(entries.indices, minlength=len(reduced.costs))
        self._shares = np.sign(reduced.costs) * (np.abs(reduced.costs) // np.maximum(holders, 1))
        self._is_open = (program.values > 0.01) & (program.values < 0.99)
        firmness = np.abs(reduced.costs) / (reduced.scale * program.unit)
        looseness = np.where(self._is_open, 1, 0.3 / (1 + 20 * firmness))
        run.poll()
        self._clusters = Clusters(self._ties(looseness), run.poll)
        self._gains: Integers = np.zeros(len(self._rows), np.int64)
        """What each block is proven to add, noted at one of its rows."""

    @property
    def size(self) -> int:
        """Of the whole, in the units of `solve`."""
        return len(self._clusters.of)

    @property
    def least(self) -> float:
        """The bound before it is rounded up."""
        return (self._least + sum(self._gains.tolist())) / self._scale

    @property
    def bound(self) -> int:
        return -(-(self._least + sum(self._gains.tolist())) // self._scale)

    def solve(self, size: int, effort: float, on_bound: Callable[[int], None]) -> None:
        """Join blocks up to `size` rows and variables, and search each for up to `effort` of
        CP-SAT's deterministic seconds.
        """
        self._clusters.grow(size)
        self.matrix.catch_up()
        fresh = len(self.matrix.needs) - len(self._is_kept)
        kept = _Rows(
            self.matrix, np.flatnonzero(np.pad(self._is_kept, (0, fresh), constant_values=1))
        )
        names = self._clusters.of[: len(self._rows)]
        order = np.argsort(names, kind="stable")
        blocks = np.split(order, np.flatnonzero(np.diff(names[order])) + 1)
        with ThreadPoolExecutor(self.run.workers) as pool:
            try:
                gains = pool.map(lambda rows: self._gain(rows, kept, effort), blocks)
                for rows, gain in zip(blocks, gains):
                    if (more := gain - sum(self._gains[rows].tolist())) > 0:
                        self._gains[rows[0]] += more
                        on_bound(self.bound)
            finally:
                pool.shutdown(wait=False, cancel_futures=True)

    def _gain(self, rows: Integers, kept: _Rows, effort: float) -> int:
        """The least that the terms of these binding rows come to."""
        self.run.poll()
        entries, duals = self._entries[rows], self._prices[rows]
        variables, counts = np.unique(entries.indices, return_counts=True)
        if self._is_open[variables].sum() < self.run.params.lagrangian.fractions:
            return 0
        shares = self._shares[variables] * counts
        costs = np.asarray(entries.T @ duals)[variables] + shares
        needs = self.matrix.needs[self._rows[rows]]
        linear = sum(map(mul, duals.tolist(), needs.tolist())) + sum(shares[shares < 0].tolist())
        part = Part(
            kept.among(variables.astype(np.int64)),
            dict(zip(variables.tolist(), costs.tolist())),
            _NO_HINT,
        )
        least, best = cpsat.minimise(part, self.run, effort)
        if best is not None:
            self.values[variables] = [best.values.get(v, 0) for v in variables.tolist()]
        return (part.floor if least is None else least) - linear

    def _ties(self, looseness: Floats) -> "sparse.coo_array[np.float64]":
        """Rows and variables as nodes. To part them costs most where values are fractional."""
        entries = self._entries.tocoo()
        used, column = np.unique(entries.col, return_inverse=True)
        strength = (
            np.sqrt(self._prices[entries.row] * np.abs(entries.data)) * looseness[entries.col]
        )
        count = len(self._rows) + len(used)
        return sparse.coo_array((strength, (entries.row, len(self._rows) + column)), (count, count))
