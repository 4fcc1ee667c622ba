"""Among equally good values, keep those nearest to the old ones.

A solver returns any of many optima. The old values meet most of the rows that are not known yet,
and each needless change may break some, which then costs a further round.
"""

from collections.abc import Sequence
from contextlib import suppress

from pmu_cp.search.encodings.model import Values
from pmu_cp.search.kernel.rows.store import RowStore
from pmu_cp.search.run import Run
from pmu_cp.search.solvers.maxsat.search import MaxSat, TooHard
from pmu_cp.search.solvers.part import Part

_CONFLICTS = 2000


def undo_needless_changes(
    store: RowStore, costs: Sequence[int], old: Values, fresh: Values, run: Run
) -> bool:
    """`fresh` meets every row. It is changed in place, still meets them, and costs no more.

    False if the search was not worth starting or finishing, and `fresh` is untouched.
    """
    rows = list(dict.fromkeys(store.hinging(old, fresh)))
    if len(rows) < run.params.maxsat.nearest_rows:
        return False
    changed = Part(rows, costs, old).variables
    # A change costs 1, and all changes together cost less than one unit of the true cost.
    scaled = list(costs)
    for variable in changed:
        scaled[variable] = costs[variable] * (len(changed) + 1) + (-1 if old[variable] else 1)
    search = MaxSat(Part(rows, scaled, old), run)
    search.conflict_limit = _CONFLICTS + len(rows)
    with suppress(TooHard):
        if nearest := search.solve():
            for variable in changed:
                fresh[variable] = nearest.values.get(variable, 0)
            return True
    return False
