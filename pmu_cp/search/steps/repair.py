"""Window repair: turn an optimum of the rows so far into a valid placement, by local solves."""

from pmu_cp.search.encodings.model import Values
from pmu_cp.search.masters.master import Master

_WIDENING = 4
_ALL_WINDOWS, _ONE_WINDOW = 3, 16
"""Windows widen only while a whole solve is this many times as large as all, and as one."""
_CONFLICTS_WORTH_A_ROW = 2


def repair(
    master: Master,
    values: Values,
    offers: bool = True,
    widening: float = 1,
    longest: int | None = None,
    effort: float | None = None,
) -> Values:
    """Solve again around what the values miss, until they are valid or it no longer pays.

    Where the cost has not risen by then, the placement offered is optimal. `widening` scales how
    far windows grow to avoid a rise, and they do not spread through rows longer than `longest`.
    """
    solver, params = master.solver, master.run.params.repair
    whole = max(solver.rows_solved, params.smallest_window)
    work = whole + solver.conflicts // _CONFLICTS_WORTH_A_ROW
    bound = solver.objective(values)
    spent = 0

    def solve_near(rows: list[int], size: int) -> tuple[Values, list[list[int]]] | None:
        free = master.window(rows, size, longest or size)
        best = solver.solve(values, effort=effort, free=free).values
        return None if best is None else (best, solver.blend(values, best))

    while master.refine(values):
        if master.is_baseline:
            return values
        at_bound = solver.objective(values) == bound
        patience = params.patience_at_bound if at_bound else params.patience_above_bound
        rows = solver.violated(values)
        size = min(whole // (2 * len(rows) or 1), params.largest_first_window)
        size = max(size, params.smallest_window)
        repaired = solve_near(rows, size) if spent < patience * work else None
        if offers and (repaired is None or master.run.problem.maximises):
            master.offer_completed(values)
        if repaired is None:
            return values
        spent += solver.rows_solved + params.smallest_window
        values, rises = repaired
        target = solver.objective(values) - len(rises)
        widest = widening * whole // max(_ALL_WINDOWS * len(rises), _ONE_WINDOW)
        while solver.objective(values) > target and size <= widest:
            size *= _WIDENING
            if wider := solve_near([rows[0] for rows in rises], size):
                values = wider[0]
            spent += solver.rows_solved
    if offers:
        master.offer(values)
    return values
