"""Critical measurements: those without which some bus is undetermined.

A measurement is redundant exactly when some combination of the equations that includes it adds up
to zero. Voltages and currents are the edges of a graph on the buses and the ground, so only its
bridges can be critical. A random combination of the other equations that the edges can balance
shows which are not. The arithmetic is exact, modulo a large prime.
"""

import random
import sys
from collections.abc import Mapping, Sequence

from pmu_cp.checker.accuracy.measurements import Estimator

_PRIME = sys.hash_info.modulus
"""The hash of a positive float is its exact value modulo this."""

Residues = dict[int, int]


def critical_measurements(estimator: Estimator) -> list[int]:
    """Positions in `estimator.measurements`."""
    problem, taken = estimator.problem, estimator.measurements
    ground = problem.bus_count
    edges = {
        i: (m.bus, ground if m.quantity == "voltage" else problem.far_end(m.bus, m.line))
        for i, m in enumerate(taken)
        if m.quantity != "injection"
    }
    metered = [i for i, m in enumerate(taken) if m.quantity == "injection"]
    centres = [*(taken[i].bus for i in metered), *estimator.zero_injection]
    sums = [_injection(estimator, bus) for bus in centres]
    order, parent, root = _spanning_forest(ground, edges)
    rng = random.Random(0)
    shares, undetermined = _null_vectors([_by_tree(terms, root, ground) for terms in sums], rng)

    # What each edge of the forest must carry to balance the rest. Other edges carry random amounts.
    load = [0] * (ground + 1)
    for share, terms in zip(shares, sums):
        for bus, value in terms.items() if share else ():
            load[bus] += share * value
    in_forest = {edge for edge, _ in parent.values()}
    for edge, (a, b) in edges.items():
        if edge not in in_forest:
            amount = rng.getrandbits(60)
            load[a] += amount
            load[b] -= amount
    held = {i: list(terms) for i, terms, share in zip(metered, sums, shares) if not share}
    for bus in reversed(order):
        if bus in parent:
            edge, above = parent[bus]
            load[above] += load[bus]
            if not load[bus] % _PRIME:
                held[edge] = [bus]
    return sorted(
        i
        for i, buses in held.items()
        if all(root[bus] == ground or not undetermined.get(root[bus], True) for bus in buses)
    )


def _injection(estimator: Estimator, bus: int) -> Residues:
    """Summed here, so that the coefficients add up to zero exactly."""
    terms = estimator.zero_injection.get(bus) or estimator.injection(bus)
    residues = {far: hash(b) if b > 0 else -hash(-b) for far, b in terms.items() if far != bus}
    return {bus: -sum(residues.values()), **residues}


def _spanning_forest(
    ground: int, edges: Mapping[int, tuple[int, int]]
) -> tuple[list[int], dict[int, tuple[int, int]], list[int]]:
    """The nodes, parents first; each one's edge and parent; and each one's root."""
    around: list[list[tuple[int, int]]] = [[] for _ in range(ground + 1)]
    for edge, (a, b) in edges.items():
        around[a].append((edge, b))
        around[b].append((edge, a))
    order, parent, root = [], {}, [-1] * (ground + 1)
    for first in range(ground, -1, -1):
        if root[first] < 0:
            root[first], tree = first, [first]
            for node in tree:
                for edge, far in around[node]:
                    if root[far] < 0:
                        root[far], parent[far] = first, (edge, node)
                        tree.append(far)
            order += tree
    return order, parent, root


def _by_tree(terms: Residues, root: Sequence[int], ground: int) -> Residues:
    """An equation in what the edges leave open: one voltage for each tree without the ground."""
    row: Residues = {}
    for bus, value in terms.items():
        if root[bus] != ground:
            row[root[bus]] = row.get(root[bus], 0) + value
    return {tree: value % _PRIME for tree, value in row.items() if value % _PRIME}


def _null_vectors(rows: list[Residues], rng: random.Random) -> tuple[list[int], Residues]:
    """Random multiples of the rows that add up to zero, and a random solution of them all.

    Gaussian elimination, shortest row first.
    """
    holders: dict[int, set[int]] = {}
    for number, row in enumerate(rows):
        for column in row:
            holders.setdefault(column, set()).add(number)
    by_length: list[list[int]] = [[] for _ in range(len(holders) + 2)]
    for number, row in enumerate(rows):
        by_length[len(row)].append(number)
    pivots: dict[int, int] = {}
    subtractions: list[tuple[int, int, int]] = []
    length = 1
    while length < len(by_length):
        if not by_length[length]:
            length += 1
            continue
        number = by_length[length].pop()
        if number in pivots or len(row := rows[number]) != length:
            continue
        column = pivots[number] = min(row, key=lambda column: len(holders[column]))
        for each in row:
            holders[each].remove(number)
        inverse = pow(row[column], -1, _PRIME) if holders[column] else 0
        for other in list(holders[column]):
            target = rows[other]
            factor = target[column] * inverse % _PRIME
            subtractions.append((other, number, factor))
            for each, value in row.items():
                if left := (target.get(each, 0) - factor * value) % _PRIME:
                    target[each] = left
                    holders[each].add(other)
                else:
                    del target[each]
                    holders[each].remove(other)
            by_length[len(target)].append(other)
            length = max(1, min(length, len(target)))
    shares = [0 if row else rng.getrandbits(60) for row in rows]
    for other, number, factor in reversed(subtractions):
        shares[number] = (shares[number] - factor * shares[other]) % _PRIME
    solution = {column: rng.getrandbits(60) for column in holders}
    for number, column in reversed(pivots.items()):
        rest = sum(value * solution[c] for c, value in rows[number].items() if c != column) % _PRIME
        solution[column] = rest and -rest * pow(rows[number][column], -1, _PRIME) % _PRIME
    return shares, solution
