"""The cutting-plane loop of a large set cover, whose MaxSAT search keeps its cores as cuts come."""

from collections.abc import Callable

from pmu_cp.search.encodings.model import Values
from pmu_cp.search.masters.master import Master
from pmu_cp.search.solvers.maxsat.covering import Covering, is_covering
from pmu_cp.search.solvers.maxsat.search import MaxSat, TooHard
from pmu_cp.search.steps.repair import repair

_RECOMBINATIONS = 3
_LONGEST_LINK = 30
_ROWS_TO_WIDEN_IN = 2000
"""Windows widen as if the model had no more rows: the next round settles a large rise sooner."""


class CoverLoop:
    def __init__(
        self, master: Master, listen: Callable[[], None], interlude: Callable[[], None]
    ) -> None:
        """`listen` takes in the forts of other processes. `interlude` lets other steps run."""
        self._master, self._solver, self._params = master, master.solver, master.run.params.cover
        self._listen, self._interlude = listen, interlude
        self._held: set[int] = set()
        self._patience = self._params.first_conflicts
        self._search: MaxSat | None = None
        self._review_at = self._size = self._rows_at_start = self._sorted = self._checked = 0

    def is_ready(self) -> bool:
        """Whether the model is still a cover."""
        model = self._master.model
        if is_ready := is_covering(model, self._checked):
            self._checked = len(model.rows)
        return is_ready

    def turn(self) -> None:
        """Rounds from one start. Old cores fit new rows less and less, so the search restarts."""
        try:
            self._rounds()
        except TooHard:
            self._patience += self._patience // 2

    def _rounds(self) -> None:
        self._take_in()
        if not self.is_ready():
            return
        covering = Covering(self._solver, self._master.hint(), self._on_bound, self._held)
        self._size, self._rows_at_start = self._solver.rows_solved, self._rows_in_use()
        self._search = search = covering.search
        self._review_at = self._patience
        values = covering.solve()
        patience = self._master.run.params.prove.conflicts_for_new_rows + search.conflicts
        while True:
            with self._master.run.log.turn("repair"):
                self._repair(values)
            self._take_in()
            if not covering.can_go_on or self._has_grown(self._params.much_growth):
                return
            self._review_at = search.conflicts + patience
            values = covering.solve_again()

    def _repair(self, values: Values) -> None:
        """Cross an optimum of the rows with the best placement, and make the offspring valid."""
        master, solver = self._master, self._solver
        with master.run.log.turn("prove"):
            master.prove(solver.objective(values))
        self._hold_long_cuts()
        solver.stays_near = True
        widening = min(1, _ROWS_TO_WIDEN_IN / max(self._size, 1))
        for _ in range(_RECOMBINATIONS):
            best = master.hint()
            solver.blend(best, values)
            if solver.objective(values) >= solver.objective(best):
                break
            solver.rows_solved = self._size
            values = repair(master, values, widening=widening, longest=_LONGEST_LINK)
            master.run.end_if_solved()
        # These cuts were violated by an optimum, so they count however long they are.
        self._sorted = len(master.model.rows)

    def _on_bound(self, bound: int) -> None:
        self._master.prove(bound)
        self._interlude()
        if self._search is not None and self._search.conflicts >= self._review_at:
            self._review_at += self._master.run.params.prove.conflicts_for_new_rows
            self._take_in()
            if self._has_grown(self._params.some_growth):
                raise TooHard

    def _has_grown(self, share: float) -> bool:
        """By more than this share of the rows that the presolve left at the latest start."""
        return self._rows_in_use() - self._rows_at_start > share * self._size

    def _rows_in_use(self) -> int:
        return len(self._master.model.rows) - len(self._held)

    def _take_in(self) -> None:
        self._listen()
        self._master.catch_up()
        self._hold_long_cuts()

    def _hold_long_cuts(self) -> None:
        model = self._master.model
        fresh = range(self._sorted, len(model.rows))
        long = (row for row in fresh if len(model.rows[row][0]) > self._params.long_row)
        self._held.update(model.cuts.intersection(long))
        self._sorted = len(model.rows)
