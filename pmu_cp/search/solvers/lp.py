"""The linear relaxation of a growing model, by a first-order method that can stop at any step.

The method is the primal-dual hybrid gradient with reflection, Halpern's anchor and restarts (Lu and
Yang, arXiv:2407.16144), under the diagonal steps of Pock and Chambolle. Unlike a library's solver
it carries on where it was when rows arrive, and spends no time on rows that are far from binding.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from pmu_cp.search.encodings.model import Model
from pmu_cp.search.solvers.matrix import Floats, Matrix

_Vector = NDArray[np.float32]

_NEAR = 0.1
"""A row whose dual is 0 is left out of a round if it has this much slack, in its largest weight."""
_STEPS_BETWEEN_POLLS = 10


class LinearProgram:
    def __init__(self, model: Model, poll: Callable[[], None] = lambda: None) -> None:
        self.matrix = Matrix(model)
        self.values: Floats = np.zeros(0)
        """By variable, between 0 and 1. They meet the rows only in the limit."""
        self.duals: Floats = np.zeros(0)
        """By row."""
        self.fixed: list[int] = []
        """Variables held at 1. The bound takes no account of that, and holds all the same."""
        self.work = 0
        """Entries visited so far."""
        self._poll = poll
        costs = np.abs(self.matrix.costs[self.matrix.costs != 0])
        self.unit = float(costs.mean()) if len(costs) else 1.0
        self._balance = 1.0
        """How much further duals move than values, in `unit`."""

    def bound(self) -> int:
        """No solution of the model costs less. This is exact."""
        self._catch_up()
        return self.matrix.reduced(self.duals).bound

    def is_beyond_reach(self, bound: float) -> bool:
        """Whether no values cost this much: such a bound shows that the rows cannot be met."""
        costs = self.matrix.costs
        return bound > self.matrix.model.offset + sum(costs[costs > 0].tolist())

    def estimate(self) -> float:
        """The cost of `values`, which tends to the relaxation's optimum from either side."""
        return self.matrix.model.offset + float((self.matrix.costs * self.values).sum())

    def slack(self, values: Floats | None = None) -> Floats:
        """By row, under the relaxation's own values or others."""
        self._catch_up()
        matrix = self.matrix
        return np.asarray(
            matrix.entries @ (self.values if values is None else values) - matrix.needs
        )

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Afterwards all is as before, but for new rows."""
        self._catch_up()
        before = self.values.copy(), self.duals.copy(), self.fixed, self._balance
        try:
            yield
        finally:
            self.values, self.duals, self.fixed, self._balance = before
            self._catch_up()

    def advance(self, steps: int, everywhere: bool = False) -> None:
        """One round between restarts, on the rows that bind or nearly do, or `everywhere`."""
        matrix, slack = self.matrix, self.slack()
        is_active = (self.duals > 0) | (slack < _NEAR) | everywhere
        is_active[matrix.model.retired] = False
        rows = np.flatnonzero(is_active)
        # In order of length, the processor foresees where rows and columns end: a third less time.
        rows = rows[_by_length(np.diff(matrix.entries.indptr)[rows])]
        entries = matrix.entries[rows].astype(np.float64)
        columns = _by_length(np.bincount(entries.indices, minlength=len(self.values)))
        place = np.empty(len(columns), entries.indices.dtype)
        place[columns] = np.arange(len(columns))
        entries.indices, entries.has_sorted_indices = place[entries.indices], False
        lengths = np.diff(entries.indptr)
        # Rows are scaled to a mean weight of 1, so that a budget in dollars is a row like others.
        owners = np.repeat(np.arange(len(rows)), lengths)
        shrink = np.maximum(lengths, 1) / np.maximum(
            np.bincount(owners, abs(entries.data), len(rows)), 1
        )
        entries.data *= shrink[owners]
        across = 1 / np.maximum(np.bincount(entries.indices, abs(entries.data), len(columns)), 0.1)
        down = 1 / np.maximum(lengths, 1)
        x_step, u_step = across / self._balance, down * self._balance
        backward = entries.T.tocsr()
        entries.data *= u_step[owners]
        backward.data *= np.repeat(x_step, np.diff(backward.indptr))
        a, at = entries.astype(np.float32), backward.astype(np.float32)
        c = (x_step * matrix.costs[columns] / self.unit).astype(np.float32)
        b = (u_step * shrink * matrix.needs[rows]).astype(np.float32)
        x0 = self.values[columns].astype(np.float32)
        u0 = (self.duals[rows] / shrink / self.unit).astype(np.float32)

        floor = np.zeros_like(x0)
        floor[place[self.fixed]] = 1
        x, u, new_x, new_u = x0.copy(), u0.copy(), x0, u0
        for step in range(steps):
            if step % _STEPS_BETWEEN_POLLS == 0:
                self._poll()
            new_x = at @ u
            new_x += x
            new_x -= c
            np.maximum(new_x, floor, out=new_x)
            np.minimum(new_x, 1, out=new_x)
            _reflect(x, new_x)
            new_u = a @ x
            np.subtract(u, new_u, out=new_u)
            new_u += b
            np.maximum(new_u, 0, out=new_u)
            _reflect(u, new_u)
            _pull(x, x0, step)
            _pull(u, u0, step)

        self.work += (steps + 30) * (entries.nnz + len(rows) + len(x))
        self.values = new_x[place].astype(np.float64)
        self.duals[rows] = new_u * shrink * self.unit
        moved_x = float(((new_x - x0) ** 2 / across).sum())
        moved_u = float(((new_u - u0) ** 2 / down).sum())
        if moved_x > 1e-9 and moved_u > 1e-9:
            wanted = np.clip((moved_u / moved_x) ** 0.5, 1e-2, 1e3)
            self._balance = float(self._balance * wanted) ** 0.5

    def _catch_up(self) -> None:
        matrix = self.matrix
        matrix.catch_up()
        self.values = np.pad(self.values, (0, len(matrix.costs) - len(self.values)))
        self.duals = np.pad(self.duals, (0, len(matrix.needs) - len(self.duals)))
        self.duals[matrix.model.retired] = 0


def _by_length(lengths: NDArray[np.integer]) -> NDArray[np.intp]:
    return np.argsort(np.minimum(lengths, 255).astype(np.uint8), kind="stable")


def _reflect(point: _Vector, mirror: _Vector) -> None:
    np.subtract(mirror, point, out=point)
    point += mirror


def _pull(point: _Vector, anchor: _Vector, step: int) -> None:
    point -= anchor
    point *= np.float32((step + 1) / (step + 2))
    point += anchor
