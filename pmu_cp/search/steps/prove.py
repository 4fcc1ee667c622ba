"""The cutting-plane loop: solve the master, add the cuts that its optimum violates, repeat.

Whole solves give the bound. Between them window repair looks for a placement that meets it, and
on a small model so does one MaxSAT search that takes row after row.
"""

from contextlib import suppress

from pmu_cp.search.encodings.model import Values
from pmu_cp.search.masters.master import Master
from pmu_cp.search.solvers.maxsat.search import MaxSat, TooHard
from pmu_cp.search.steps.repair import repair


class CutLoop:
    def __init__(
        self, master: Master, on_cores: bool, dropped: int = 0, effort: float | None = None
    ) -> None:
        """`on_cores` says that cuts are lazy and MaxSAT solves every part. `dropped` variables are
        in no row. `effort` limits the first whole solve, and doubles whenever it runs out.
        """
        self._master, self._run, self._solver = master, master.run, master.solver
        self._on_cores, self._dropped, self._effort = on_cores, dropped, effort
        self._latest: Values | None = None
        self._is_over = False

    @property
    def is_over(self) -> bool:
        return self._is_over

    def is_ready(self) -> bool:
        """A limited solve of a large model waits until the other steps have had as long."""
        run = self._run
        is_small = run.problem.place_count <= run.params.prove.small_grid
        is_urgent = self._effort is None or is_small or run.best is None
        return not self._is_over and (is_urgent or run.effort > self._least_effort())

    def turn(self) -> None:
        master, solver, run = self._master, self._solver, self._run
        master.catch_up()
        is_first = self._latest is None
        hint = master.hint() if self._latest is None or self._effort else self._latest
        effort = self._effort and max(self._effort, self._least_effort())
        values, is_proven = solver.solve(hint, master.prove, effort)
        if effort and not is_proven:
            self._effort = 2 * effort
        self._is_over = not master.is_exact
        if values is None:
            run.infeasible = is_proven and master.is_exact
            return
        solver.blend(hint, values)
        bound = solver.objective(values)
        # The first optimum is often valid as it is, so only later ones are worth that search.
        solver.stays_near = self._on_cores
        known = len(master.model.rows)
        with run.log.turn("repair"):
            self._latest = repair(master, values, effort=effort and run.params.repair.effort)
        if is_proven:
            master.prove(bound)
            # With no cut to add and a gap left, such a master has no more to give.
            self._is_over |= len(master.model.rows) == known and not master.offers_optima
        if self._on_cores and not is_first:
            self._in_one_solver(self._latest)

    def _least_effort(self) -> float:
        model = self._master.model
        return (len(model.rows) - len(model.retired)) / self._run.params.prove.rows_a_second

    def _in_one_solver(self, hint: Values) -> None:
        """With no presolve, cores and lemmas stay valid as rows arrive. Old cores fit new rows less
        and less, so this ends when a search gets long.
        """
        master, solver, params = self._master, self._solver, self._run.params.prove
        if master.model.variable_count - self._dropped > params.incremental_variables:
            return
        search = MaxSat(solver.whole(hint, master.prove), self._run)
        optimum = search.solve()
        allowance = params.conflicts_for_new_rows + search.conflicts
        with suppress(TooHard):
            while optimum is not None:
                values, known = solver.spread(optimum), len(master.model.rows)
                bound = solver.objective(values)
                if not master.refine(values):
                    master.offer(values)
                master.prove(bound)
                search.conflict_limit = search.conflicts + allowance
                optimum = search.solve_with(master.model.rows[known:])
            self._run.infeasible = True
            return
        master.offer_completed(values)
