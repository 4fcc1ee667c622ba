"""Large neighbourhood search: solve a window of the best placement again, with all else fixed.

Given an LP's duals, windows go where the placement pays most beyond the LP bound: around rows
that have a dual and that it meets with slack. Otherwise they sweep the grid.
"""

import random
from array import array
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import compress
from typing import TYPE_CHECKING

from pmu_cp.problem.model import Unit
from pmu_cp.search.encodings.model import Model, Values
from pmu_cp.search.masters.master import Master
from pmu_cp.search.solvers.backend import Backend
from pmu_cp.search.solvers.maxsat.covering import Covering, is_covering
from pmu_cp.search.solvers.maxsat.search import TooHard
from pmu_cp.search.solvers.parts import PartSolver
from pmu_cp.search.steps.repair import repair

if TYPE_CHECKING:
    from pmu_cp.search.solvers.lp import LinearProgram

_LONGEST_LINK = 40
"""A longer row says nothing of what is near."""
_SECONDS_A_VARIABLE = 20e-6
_SECONDS_A_MODEL_VARIABLE = 0.1e-6
_MOST_CORRECTIONS = 4
_CENTRES_UNDER_A_BUDGET = 2
"""Windows in one solve, so that money can move between them."""


class _NoGain(Exception):
    """A window's bound has met what the placement spends there."""


class Window:
    """Some variables as a model of their own. `search` may run in any thread."""

    def __init__(
        self, master: Master, values: Values, variables: list[int], backend: Backend, effort: float
    ) -> None:
        self.variables, self.effort, self.corrections = variables, effort, 0
        self.is_proven = False
        self._master, self._model = master, Model()
        costs, prices = master.model.costs, [master.spending.get(v, 0) for v in variables]
        # Of equally good values, prefer those that leave more money for elsewhere.
        scale = sum(prices) + 1
        if scale * sum(abs(costs[variable]) for variable in variables) >= 2**53:
            scale, prices = 1, [0] * len(prices)
        number = self._number = dict[int, int]()
        for variable, price in zip(variables, prices):
            number[variable] = own = self._model.variable(scale * costs[variable] + price)
            number[-variable] = -own
        self._model.rows += [
            (tuple(map(number.__getitem__, literals)), need, weights)
            for literals, need, weights in master.solver.rows_within(values, variables)
        ]
        self._hint = array("i", [0, *map(values.__getitem__, variables)])
        self._spent = self._model.objective(self._hint)
        self._solver = PartSolver(self._model, backend, master.run)
        self._cover: Covering | None = None
        master.run.spend(
            _SECONDS_A_VARIABLE * len(variables) + _SECONDS_A_MODEL_VARIABLE * len(costs)
        )

    def search(self) -> Values | None:
        """Cheaper values for `variables`, if it finds any."""
        solver, found = self._solver, None
        with suppress(TooHard, _NoGain):
            if self._cover is not None:
                found, self.is_proven = self._cover.solve_again(), True
            elif solver.backend.is_maxsat and is_covering(self._model):
                self._cover = Covering(solver, self._hint, self._give_up_at)
                each = solver.run.params.lns.conflicts_a_site
                self._cover.search.conflict_limit = each * len(self.variables)
                found, self.is_proven = self._cover.solve(), True
            else:
                part = solver.whole(self._hint, self._give_up_at)
                outcome = solver.backend.solve(part, solver.run, self.effort)
                found, self.is_proven = (
                    outcome.best and solver.spread(outcome.best),
                    outcome.is_proven,
                )
        if found is None or self._model.objective(found) >= self._spent:
            return None
        solver.blend(self._hint, found)
        return found[1:]

    def take_cuts(self, rows: list[int]) -> bool:
        """Add rows of the master, keeping the cores found so far. False unless all is a cover."""
        cuts = [self._master.model.rows[row] for row in rows]
        if self._cover is None or any(need > 1 or min(x, default=0) <= 0 for x, need, _ in cuts):
            return False
        for literals, _, _ in cuts:
            self._model.any_of(self._number[x] for x in literals if x in self._number)
        return is_covering(self._model)

    def _give_up_at(self, bound: int) -> None:
        if bound >= self._spent:
            self.is_proven = True
            raise _NoGain


class Lns:
    def __init__(
        self, master: Master, backend: Backend, size: int, lp: "LinearProgram | None" = None
    ) -> None:
        self._master, self._run, self._params = master, master.run, master.run.params.lns
        self._backend, self._lp = backend, lp
        self._rng = random.Random(self._run.seed)
        self._size, self._smallest = float(size), size / 6
        self._values: Values | None = None
        self._source: tuple[Sequence[Unit] | None, int] = None, 0
        """The run's best placement and the model's size when `_values` were last right."""
        self._unmet: set[int] = set()
        """Rows whose auxiliary variables `encode` could not set. The values are valid anyway."""
        self._centres: dict[int, None] = {}
        """Variables that this sweep has yet to lay a window around."""
        self._again: list[Window] = []

    def turn(self) -> None:
        until = self._run.effort + self._params.turn * self._run.workers
        self._master.catch_up()
        while self._run.effort < until and self._batch():
            pass

    def until_stalled(self, patience: float) -> None:
        """Until `patience` deterministic seconds on each core have gained nothing."""
        run = self._run
        value, since = run.value, run.effort
        while run.effort - since < patience * run.workers and self._batch():
            if run.value != value:
                value, since = run.value, run.effort

    def around(self, variables: list[int], effort: float) -> None:
        """A window of the best placement and these variables, such as those that the LP uses."""
        if (values := self._incumbent()) is None:
            return
        inside = self._master.completed([*variables, *compress(range(len(values)), values)])
        if (answer := self._window(values, inside, effort).search()) is not None:
            fresh = array("i", values)
            for variable, value in zip(inside, answer):
                fresh[variable] = value
            repair(self._master, fresh, effort=self._run.params.repair.effort)

    def _batch(self) -> bool:
        """Solve one window for each core, or two where that evens out their times."""
        run, params = self._run, self._params
        if (values := self._incumbent()) is None:
            return False
        windows, self._again = self._again, []
        while len(windows) < 2 * run.workers - (run.workers == 1):
            windows.append(self._window(values, self._neighbourhood(values), params.effort))
        if run.workers == 1:
            answers = [window.search() for window in windows]
        else:
            with ThreadPoolExecutor(run.workers) as pool:
                answers = list(pool.map(Window.search, windows))
        for window, answer in zip(windows, answers):
            if not (window.is_proven and answer):
                size = self._size * (params.growth if window.is_proven else params.shrinking)
                self._size = min(max(size, self._smallest), len(values))
            if answer is not None:
                self._adopt(window, answer)
        run.end_if_solved()
        return True

    def _window(self, values: Values, variables: list[int], effort: float) -> Window:
        return Window(self._master, values, variables, self._backend, effort)

    def _adopt(self, window: Window, answer: Values) -> None:
        master, solver = self._master, self._master.solver
        if (values := self._incumbent()) is None:
            return
        fresh = array("i", values)
        for variable, value in zip(window.variables, answer):
            fresh[variable] = value
        # Another window may have changed the values around this one.
        if solver.objective(fresh) > solver.objective(values):
            return
        if self._unmet.issuperset(solver.violated(fresh)) and self._offer(fresh):
            return
        cuts = [row for row in solver.violated(fresh) if row not in self._unmet]
        if window.take_cuts(cuts):
            self._again.append(window)
        elif window.corrections < _MOST_CORRECTIONS and (values := self._incumbent()) is not None:
            self._again.append(
                self._window(values, master.completed(window.variables), window.effort)
            )
            self._again[-1].corrections = window.corrections + 1

    def _offer(self, values: Values) -> bool:
        """Take values that meet the rows. False if they turn out to violate a cut."""
        if self._master.refine(values):
            return False
        self._master.offer(values)
        if self._master.target() == self._master.solver.objective(values):
            self._values, self._source = values, (self._run.best, len(values))
        return True

    def _incumbent(self) -> Values | None:
        """A placement found elsewhere is first crossed with this step's own."""
        master, solver, own = self._master, self._master.solver, self._values
        best, size = self._source
        if self._run.best is not best or len(master.model.costs) != size:
            is_foreign = self._run.best is not best
            self._source = self._run.best, len(master.model.costs)
            self._values = values = master.incumbent()
            self._unmet = set(solver.violated(values) if values else ())
            if is_foreign and own and values and self._unmet.issuperset(solver.violated(own)):
                solver.blend(values, own)
                if solver.objective(own) < solver.objective(values):
                    self._offer(own)
                    return self._incumbent()
        return self._values

    def _neighbourhood(self, values: Values) -> list[int]:
        count = _CENTRES_UNDER_A_BUDGET if self._run.problem.maximises else 1
        rows = self._costly_rows(values, count) or [
            row for _ in range(count) for row in self._next_centre(values)
        ]
        flags = self._master.window(rows, int(self._size) // count, _LONGEST_LINK)
        variables = list(compress(range(len(flags)), flags))
        for variable in variables:
            if flags[variable] > 1:
                self._centres.pop(variable, None)
        return variables

    def _costly_rows(self, values: Values, count: int) -> list[int]:
        if (lp := self._lp) is None:
            return []
        import numpy as np

        slack = lp.slack(np.array(values, float))
        is_short = np.diff(lp.matrix.entries.indptr) <= _LONGEST_LINK
        loss = np.cumsum((np.maximum(slack, 0) + 1e-3) * lp.duals * is_short + 1e-12)
        return [int(loss.searchsorted(self._rng.random() * loss[-1])) for _ in range(count)]

    def _next_centre(self, values: Values) -> list[int]:
        """A short row of a variable that is chosen, or of any if none is."""
        master = self._master
        if not self._centres:
            centres = list(compress(range(len(values)), values)) or list(range(len(values)))
            self._rng.shuffle(centres)
            self._centres = dict.fromkeys(centres)
        rows: list[int] = []
        while self._centres and not rows:
            rows = master.solver.rows_with(self._centres.popitem()[0])
        return sorted(rows, key=lambda row: abs(len(master.model.rows[row][0]) - 4))[:1]
