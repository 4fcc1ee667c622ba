"""Solve a master's linear relaxation, with the cuts that its solutions violate."""

import math
from array import array

import numpy as np
from numpy.typing import NDArray

from pmu_cp.search.encodings.model import Values
from pmu_cp.search.masters.master import Master
from pmu_cp.search.params import LP_ENTRIES_A_SECOND
from pmu_cp.search.run import CurveKnowledge, Settled, WarmStart
from pmu_cp.search.solvers.lp import LinearProgram
from pmu_cp.search.solvers.matrix import Floats

_MARGIN = 0.03
"""How far a cut must be violated to be added."""
_ROUNDS_TO_JUDGE = 3
_BOOSTS = (1, 1.5, 2)
"""A value is multiplied by each of these before it is rounded at random."""
_NEAR = 0.1
"""A cut with more slack than this, and a dual of 0, is not worth keeping."""


class RootLp:
    def __init__(self, master: Master, in_batches: bool = False) -> None:
        """Cuts have wiring patterns listed anew, which sets the LP back. So they can be added
        `in_batches`: seldom, and with those that random roundings miss.
        """
        self.master, self.run = master, master.run
        self._rng = np.random.default_rng(self.run.seed) if in_batches else None
        self._unseparated = 0
        self.program = LinearProgram(master.model, self.run.poll)
        self._knowledge = self.run.knowledge if master.shape else None
        if isinstance(self._knowledge, CurveKnowledge):
            self._start_from(self._knowledge.lp)

    @property
    def gap(self) -> float:
        """Between the run's best placement and its bound, in the model's units."""
        run = self.run
        if run.value is None or run.bound is None:
            return math.inf
        return abs(run.value - run.bound) * self.master.scale

    def rounded(self) -> Values:
        return _whole(self.program.values > 0.5)

    def prove(self, bound: int) -> None:
        if self.master.is_exact and self.program.is_beyond_reach(bound):
            self.run.infeasible = True
            raise Settled
        self.master.prove(bound)

    def advance(self, steps: int) -> None:
        before = self.program.work
        self.program.advance(steps, everywhere=not before)
        self.run.spend((self.program.work - before) / LP_ENTRIES_A_SECOND)

    def separate(self, values: Floats, margin: float) -> bool:
        """Whether it added cuts that these values violate by about `margin` or more."""
        known = len(self.master.model.rows)
        self.master.separate(values, margin)
        return len(self.master.model.rows) > known

    def tighten(self, rounds: int | None = None, worthwhile: float = 0.02) -> None:
        """Solve and separate in turn, while a few rounds close a `worthwhile` share of the gap."""
        program, params = self.program, self.run.params.lp
        bounds: list[float] = []
        span = _ROUNDS_TO_JUDGE if self._rng is None else params.rounds_a_batch
        try:
            for _ in range(rounds or params.rounds):
                self.advance(params.steps)
                reduced = program.matrix.reduced(program.duals)
                self.prove(reduced.bound)
                bound = reduced.least / reduced.scale
                bounds.append(max([bound, *bounds[-1:]]))
                self._unseparated += 1
                if self._rng is not None and self._unseparated < span:
                    continue
                # A poor placement must not make the bound look good enough.
                enough = worthwhile * max(min(self.gap, abs(bound) / 40), program.unit / 2)
                earlier = bounds[-1 - span] if bounds[span:] else -math.inf
                if bounds[-1] - earlier < enough and abs(program.estimate() - bound) < 8 * enough:
                    return
                self._add_cuts()
        finally:
            if isinstance(self._knowledge, CurveKnowledge) and program.work:
                self._knowledge.lp = self._warm_start()

    def _add_cuts(self) -> None:
        values, self._unseparated = self.program.values, 0
        self.separate(values, _MARGIN)
        if self._rng is not None:
            for boost in _BOOSTS:
                self.master.refine(_whole(boost * values > self._rng.random(len(values))))

    def hand_over(self) -> None:
        """Ready the model for integer solves: retire slack cuts, and fix by reduced cost."""
        master, program, model = self.master, self.program, self.master.model
        is_slack = (program.slack() >= _NEAR) & (program.duals <= 0)
        model.retired += sorted(model.cuts.intersection(np.flatnonzero(is_slack).tolist()))
        if (target := master.target()) is not None:
            reduced = program.matrix.reduced(program.duals)
            room = target * reduced.scale - reduced.least
            for variable, cost in enumerate(reduced.costs.tolist()):
                if abs(cost) > room:
                    model.any_of([-variable if cost > 0 else variable])
        master.forget_cuts()

    def _start_from(self, start: WarmStart | None) -> None:
        model, program = self.master.model, self.program
        if start is not None and start.shape == self.master.shape:
            lasting, known = start.shape[0], len(model.rows)
            model.rows += start.cuts
            model.cuts.update(range(known, len(model.rows)))
            program.values = np.array(start.values)
            program.duals = np.insert(start.duals, lasting, np.zeros(known - lasting))
            self.prove(program.bound())

    def _warm_start(self) -> WarmStart:
        """With the binding cuts that use no variable of their own."""
        assert self.master.shape is not None
        (lasting, variables), rows = self.master.shape, self.master.model.rows
        duals, values = self.program.duals.tolist(), self.program.values[:variables].tolist()
        cuts = [
            row
            for row in range(lasting, len(duals))
            if duals[row] > 0 and max(map(abs, rows[row][0]), default=0) < variables
        ]
        duals[lasting:] = [duals[row] for row in cuts]
        duals += [0] * (lasting - len(duals))
        return WarmStart(self.master.shape, [rows[row] for row in cuts], values, duals)


def _whole(flags: NDArray[np.bool_]) -> Values:
    return array("i", flags.astype(np.intc).tobytes())
