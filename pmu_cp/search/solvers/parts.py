"""Solve a growing model, whole or in windows: presolve it, and hand its parts to a back end."""

from array import array
from collections.abc import Callable, Iterable
from typing import NamedTuple

from pmu_cp.problem.rows import Row
from pmu_cp.search.encodings.model import Model, Values
from pmu_cp.search.kernel.rows.presolve import Presolve
from pmu_cp.search.kernel.rows.store import RowStore
from pmu_cp.search.run import Run
from pmu_cp.search.solvers.backend import Backend
from pmu_cp.search.solvers.maxsat.nearest import undo_needless_changes
from pmu_cp.search.solvers.part import Optimum, Outcome, Part, shifted

OnBound = Callable[[int], None]
_ROWS_PRESOLVED_A_SECOND = 5_000_000
_ROWS_A_SECOND = 40_000
"""How fast the rows that the presolve leaves are set up and solved, conflicts apart."""


class Solution(NamedTuple):
    values: Values | None
    is_proven: bool
    """That the values are optimal, or that there are none."""


def ignore(bound: int) -> None:
    """For a solve whose bounds are of no use."""


class PartSolver:
    def __init__(self, model: Model, backend: Backend, run: Run) -> None:
        self.model = model
        self.backend = backend
        self.run = run
        self.rows_solved = 0
        """How many rows the latest solve had left after the presolve."""
        self.conflicts = 0
        """How many SAT conflicts the latest solve took."""
        self.stays_near = False
        """Whether a small SAT search brings each optimum closer to its hint."""
        self._store = RowStore()
        self._retired = 0
        self._solved: dict[tuple[Row, ...], Outcome] = {}

    def violated(self, values: Values) -> list[int]:
        self._catch_up(values)
        return self._store.violated(values)

    def objective(self, values: Values) -> int:
        self._catch_up(values)
        return self.model.offset + self._store.objective(values)

    def rows_with(self, variable: int) -> list[int]:
        """The rows that a variable helps to meet, as of the latest call that took values."""
        return self._store.rows_with(variable)

    def window(self, rows: Iterable[int], size: int, longest: int) -> Values:
        """Flags for the `size` or so variables nearest to each row, by way of rows that are no
        longer than `longest`. As of the latest call that took values.
        """
        return self._store.windows(rows, size, longest)

    def rows_within(self, values: Values, variables: Iterable[int]) -> list[Row]:
        """What the rows ask of these variables, when all others keep their values."""
        self._catch_up(values)
        flipped = array("i", values)
        for variable in variables:
            flipped[variable] ^= 1
        return self._store.hinging(values, flipped)

    def presolved(
        self, hint: Values, free: Values | None = None, without: Iterable[int] = ()
    ) -> Presolve | None:
        """None if the rows cannot be met by changing the `free` variables: by default, all."""
        self._catch_up(hint)
        free = array("i", [1]) * len(hint) if free is None else free
        self.run.spend(len(self.model.rows) / _ROWS_PRESOLVED_A_SECOND)
        presolve = Presolve(self._store, hint, free, self.run.poll, without)
        return presolve if presolve.run() else None

    def part_sizes(self, hint: Values, on_bound: OnBound = ignore) -> list[int]:
        """How many rows the presolve leaves in each part: a measure of a whole solve's work."""
        if (presolve := self.presolved(hint)) is None:
            return []
        on_bound(self.objective(presolve.decided()) + presolve.packing_bound())
        return [len(rows) for rows in presolve.parts()]

    def solve(
        self,
        hint: Values,
        on_bound: OnBound = ignore,
        effort: float | None = None,
        free: Values | None = None,
    ) -> Solution:
        """The best values that differ from `hint` only in `free`. `effort` limits each part."""
        if self.model.linears:
            # The presolve knows nothing of integer variables.
            outcome = self.backend.solve(self.whole(hint, on_bound), self.run, effort)
            return Solution(outcome.best and self.spread(outcome.best), outcome.is_proven)
        if (presolve := self.presolved(hint, free)) is None:
            return Solution(None, True)
        self.run.poll()
        values, costs = presolve.decided(), self.model.costs
        parts = sorted(presolve.parts(), key=len)
        self.rows_solved = sum(map(len, parts))
        self.run.spend(self.rows_solved / _ROWS_A_SECOND)
        has_gains = min(costs) < 0
        floors = [Part(rows, costs, hint).floor if has_gains else 0 for rows in parts]
        bound = self.objective(values) + sum(floors)
        conflicts_before, is_proven = self.run.conflicts, True
        for rows, floor in zip(parts, floors):
            bound -= floor
            outcome = self._solved.get(rows) or Outcome(floor, None)
            if not outcome.is_proven:
                self.run.poll()
                on_bound(bound + floor)
                part = Part(rows, costs, hint, on_bound=shifted(on_bound, bound))
                outcome = self._solved[rows] = self.backend.solve(part, self.run, effort)
            if outcome.bound is None:
                return Solution(None, True)
            bound += outcome.bound
            if outcome.best is None:
                return Solution(None, False)
            is_proven &= outcome.is_proven
            for variable in outcome.best.values:
                values[variable] = 1
        self.conflicts = self.run.conflicts - conflicts_before
        on_bound(bound)
        return Solution(values, is_proven)

    def blend(self, old: Values, fresh: Values) -> list[list[int]]:
        """Undo, in `fresh`, changes that the rows do not need, since each may break a row that is
        not known yet. Returns, for each place where the cost rose, the rows that were repaired.
        """
        if self.model.linears:
            return []
        self._catch_up(old)
        self._catch_up(fresh)
        store = self._store
        rises = store.blend(old, fresh)
        if self.stays_near and undo_needless_changes(store, self.model.costs, old, fresh, self.run):
            return store.blend(old, fresh)
        return rises

    def whole(self, hint: Values, on_bound: OnBound = ignore) -> Part:
        """The model as one part, with no presolve."""
        self._catch_up(hint)
        model, retired = self.model, set(self.model.retired)
        rows = [row for number, row in enumerate(model.rows) if number not in retired]
        # A row that always holds keeps each gain in the part, whatever rows follow.
        if gains := tuple(variable for variable, cost in enumerate(model.costs) if cost < 0):
            rows.append((gains, 0, None))
        told = shifted(on_bound, model.offset)
        return Part(rows, model.costs, hint, model.ranges, model.linears, told)

    def spread(self, optimum: Optimum) -> Values:
        """The 0/1 values of an optimum of `whole`."""
        values = array("i", [0]) * len(self.model.costs)
        for variable in optimum.values.keys() - self.model.ranges.keys():
            values[variable] = 1
        return values

    def _catch_up(self, values: Values) -> None:
        model, store = self.model, self._store
        for cost in model.costs[store.variable_count + 1 :]:
            store.add_variable(cost)
        for row in self.run.polling(model.rows[store.row_count :]):
            store.add_row(*row)
        for number in model.retired[self._retired :]:
            store.retire(number)
        self._retired = len(model.retired)
        values.extend([0] * (len(model.costs) - len(values)))
