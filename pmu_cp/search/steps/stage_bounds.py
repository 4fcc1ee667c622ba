"""Bound a roll-out stage by stage: none observes more than one purchase with the budgets so far.

Stages with the same deadlines share one LP, in which only the budget changes. The duals found for
one budget bound every other too, by a tangent to the curve of weight against budget.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from pmu_cp.problem.stages import has_deadline, has_duties, stage_alone
from pmu_cp.search.masters.master import Master
from pmu_cp.search.run import Run
from pmu_cp.search.solvers.matrix import Floats
from pmu_cp.search.space.stages import Stages
from pmu_cp.search.steps.lagrangian import Decomposition
from pmu_cp.search.steps.root_lp import RootLp

Relax = Callable[[Run], tuple[Mapping[int, int], Master]]
"""Builds a side problem's master, with the rows that make its LP strong, and gives the price of
each variable.
"""


class _BudgetLp(RootLp):
    """Of a max-observe problem that has no budget of its own."""

    def __init__(
        self, prices: Mapping[int, int], master: Master, on_duals: Callable[[], None]
    ) -> None:
        self._costs = {-variable: price for variable, price in prices.items() if price}
        self._total, self._row = sum(self._costs.values()), len(master.model.rows)
        master.model.rows.append((tuple(self._costs), 0, tuple(self._costs.values())))
        super().__init__(master)
        self._budget, self._on_duals = self._total, on_duals

    def set_budget(self, budget: int) -> None:
        self._budget, rows = min(budget, self._total), self.master.model.rows
        rows[self._row] = rows[self._row][0], self._total - self._budget, rows[self._row][2]
        self.program.matrix.needs[self._row] = -self._budget

    def prove(self, bound: int) -> None:
        if self.master.is_exact:
            self._on_duals()

    def most_weight(self, budgets: list[int]) -> list[int]:
        """What the present duals allow within each of these. It is exact."""
        program = self.program
        reduced = program.matrix.reduced(program.duals)
        dual, least = int(reduced.duals[self._row]), reduced.least
        more = (min(budget, self._total) - self._budget for budget in budgets)
        return [(dual * money - least) // reduced.scale for money in more]


@dataclass
class _Stage:
    number: int
    first: int
    """The earliest stage with the same deadlines."""
    bound: int
    turns: int = 0
    size: int = 0
    """Of its next Lagrangian blocks; 0 while its LP still gains."""
    is_exhausted: bool = False
    start: tuple[Floats, Floats] | None = None
    """The values and duals at which its LP ended."""
    blocks: Decomposition | None = None


class StageBounds:
    def __init__(self, stages: Stages, relax: Relax) -> None:
        self._stages, self._run, self._relax = stages, stages.run, relax
        problem, last = stages.run.problem, stages.count - 1
        firsts = {0, *(number for number in range(last) if has_deadline(problem, number))}
        firsts |= {last} if has_duties(problem) else set()
        if len(firsts) * len(stages.sites) > self._run.params.roll_out.most_sites:
            firsts = {0}
        everything = sum(problem.weights.whole)
        self._all = [
            _Stage(number, max(first for first in firsts if first <= number), everything)
            for number in range(stages.count)
        ]
        self._lps: dict[int, _BudgetLp] = {}

    def is_ready(self) -> bool:
        return not all(stage.is_exhausted for stage in self._all)

    def roughly(self) -> None:
        for _ in range(min(self._stages.count, self._run.params.roll_out.rough_turns)):
            if self.is_ready():
                self.turn()

    def turn(self) -> None:
        """For the stage that has had the fewest turns, and of those the one with the widest gap."""
        stages, best = self._stages, self._run.best
        values = [0] * stages.count if best is None else stages.values(stages.purchases(best))
        gaps = [stage.bound - value for stage, value in zip(self._all, values)]
        waiting = [stage for stage in self._all if not stage.is_exhausted]
        stage = min(waiting, key=lambda stage: (stage.size, stage.turns, -gaps[stage.number]))
        if best is not None and gaps[stage.number] <= 0:
            stage.is_exhausted = True
            return
        lp = self._lp(stage)
        (self._solve_blocks if stage.size else self._solve_lp)(stage, lp, gaps[stage.number])
        stage.turns += 1

    def _lp(self, stage: _Stage) -> _BudgetLp:
        run, first = self._run, stage.first
        if first not in self._lps:
            prices, master = self._relax(run.child(stage_alone(run.problem, first)))
            self._lps[first] = _BudgetLp(prices, master, lambda: self._take_tangent(first))
        self._lps[first].set_budget(run.problem.stages[stage.number].budget)
        return self._lps[first]

    def _solve_lp(self, stage: _Stage, lp: _BudgetLp, gap: int) -> None:
        program, params, before = lp.program, self._run.params, stage.bound
        self._resume(stage, lp)
        lp.tighten(params.roll_out.lp_rounds)
        stage.start = program.values.copy(), program.duals.copy()
        # A poor placement must not make the bound look good enough.
        enough = params.lagrangian.stall * max(min(gap, before / 40), program.unit)
        is_near = abs(program.estimate() + stage.bound) < 16 * enough
        is_last = (stage.turns + 1) * params.roll_out.lp_rounds >= params.lp.rounds
        if is_last or (stage.turns and is_near and before - stage.bound < enough):
            stage.size = params.lagrangian.first_block

    def _resume(self, stage: _Stage, lp: _BudgetLp) -> None:
        if stage.start is not None:
            program, (values, duals) = lp.program, stage.start
            program.values = np.pad(values, (0, len(program.values) - len(values)))
            program.duals = np.pad(duals, (0, len(program.duals) - len(duals)))

    def _solve_blocks(self, stage: _Stage, lp: _BudgetLp, gap: int) -> None:
        params = self._run.params.lagrangian
        if stage.blocks is None:
            self._resume(stage, lp)
            stage.blocks = Decomposition(lp.program, self._run)
        size, before = stage.size, stage.bound
        stage.size *= params.growth
        if 2 * size < stage.blocks.size and lp.master.is_exact:
            stage.blocks.solve(
                size, params.effort * size, lambda b: self._prove({stage.number: -b})
            )
        is_stalled = size > params.first_block and before - stage.bound < params.stall * gap
        stage.is_exhausted = is_stalled or 2 * stage.size >= stage.blocks.size

    def _take_tangent(self, first: int) -> None:
        """Later stages have the same deadlines, and perhaps more."""
        budgets = [stage.budget for stage in self._run.problem.stages[first:]]
        self._prove(dict(enumerate(self._lps[first].most_weight(budgets), first)))

    def _prove(self, bounds: dict[int, int]) -> None:
        """No stage observes more than a later one."""
        run, later = self._run, math.inf
        for stage in reversed(self._all):
            later = stage.bound = int(min(stage.bound, bounds.get(stage.number, later), later))
        if later < 0:
            run.infeasible = True
        else:
            run.prove(sum(stage.bound for stage in self._all))
        run.end_if_solved()
