"""Dual ascent: a rough bound in one pass, for the time before a solver has any."""

from pmu_cp.search.encodings.model import Model


def dual_ascent(model: Model) -> int:
    """Each covering row, the shortest first, takes as much as its variables' costs have left."""
    left = [max(cost, 0) for cost in model.costs]
    bound = model.offset + sum(min(cost, 0) for cost in model.costs)
    for literals, need, weights in sorted(model.rows, key=lambda row: len(row[0])):
        is_covering = weights is None and need > 0 and min(literals, default=0) > 0
        if is_covering and (dual := min(map(left.__getitem__, literals))):
            bound += need * dual
            for variable in literals:
                left[variable] -= dual
    return bound
