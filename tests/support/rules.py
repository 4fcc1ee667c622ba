"""The observability rules as the oracle applies them: from their definitions, with no pmucp code.

`lines` are the (from, to) pairs in service, `zero` the buses with a current equation, and `flows`
the lines with a flow meter.
"""

import random
from itertools import combinations, count

PRIME = 2**61 - 1


def subsets(items, sizes=None):
    items = list(items)
    return [set(c) for size in sizes or range(len(items) + 1) for c in combinations(items, size)]


def reach(start, pairs):
    found = {start}
    while more := {b for pair in pairs if found & set(pair) for b in pair} - found:
        found |= more
    return found


def closure(rule, seen, buses, lines, zero, flows, rounds=None):
    """The buses that are observed once `seen` are, after at most `rounds` rounds of inference."""
    around = {z: {end for ends in lines if z in ends for end in ends} - {z} for z in zero}
    zero = [z for z in zero if around[z]]
    if rule == "rank":
        return _by_elimination(seen, buses, lines, zero, flows)
    # (what must be observed, the buses of which the last dark one then follows)
    steps = [(set(), set(ends)) for ends in flows]
    if rule == "cut":
        for area in subsets(zero):
            border = {z for z in area if around[z] - area}
            steps.append((border, set().union(*(around[z] for z in area)) - area))
    else:
        steps += [({z} if rule == "propagation" else set(), {z} | around[z]) for z in zero]
    for _ in count() if rounds is None else range(rounds):
        if not (new := [g for needed, g in steps if needed <= seen and len(g - seen) == 1]):
            break
        seen = seen.union(*new)
    return seen


def _by_elimination(seen, buses, lines, zero, flows):
    """Gaussian elimination modulo a prime, with random admittances."""
    rng = random.Random(1)
    admittances = [rng.randrange(1, PRIME) for _ in lines]
    rows = [{bus: 1} for bus in seen] + [dict(zip(ends, (1, -1))) for ends in flows]
    for z in zero:
        row = {}
        for ends, admittance in zip(lines, admittances):
            for end in ends if z in ends else ():
                row[end] = row.get(end, 0) + (admittance if end == z else -admittance)
        rows.append(row)
    pivots = {}
    for sparse in rows:
        row = [sparse.get(bus, 0) % PRIME for bus in buses]
        for column, pivot in pivots.items():
            row = [(x - row[column] * y) % PRIME for x, y in zip(row, pivot)]
        if any(row):
            lead = next(column for column, x in enumerate(row) if x)
            row = [x * pow(row[lead], -1, PRIME) % PRIME for x in row]
            for column, pivot in pivots.items():
                pivots[column] = [(x - pivot[lead] * y) % PRIME for x, y in zip(pivot, row)]
            pivots[lead] = row
    return {buses[c] for c, row in pivots.items() if sum(map(bool, row)) == 1}
