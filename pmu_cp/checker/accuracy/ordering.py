"""The order in which to eliminate the buses from sparse equations: minimum degree."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

_MOST_NEIGHBOURS = 2000
"""Eliminating a bus costs their square or more. Real grids of 80,000 buses stay under 500."""


class TooDense(Exception):
    """The equations couple too many buses at once to be factored."""


class Step(NamedTuple):
    buses: list[int]
    """Eliminated together, since they have the same neighbours."""
    border: set[int]
    """Those neighbours, all of which are eliminated later."""


def minimum_degree(count: int, equations: Iterable[Collection[int]]) -> list[Step]:
    """Of the buses that are in some equation."""
    around: list[set[int]] = [set() for _ in range(count)]
    """Each bus is among its own neighbours."""
    for members in equations:
        if len(members) > _MOST_NEIGHBOURS:
            raise TooDense
        for bus in members:
            around[bus].update(members)
    by_degree: list[list[int]] = [[] for _ in range(count + 1)]
    for bus in range(count):
        by_degree[len(around[bus])].append(bus)
    steps, degree = [], 1
    while degree <= count:
        if not by_degree[degree]:
            degree += 1
            continue
        first = by_degree[degree].pop()
        if len(border := around[first]) != degree:
            continue
        if degree > _MOST_NEIGHBOURS:
            raise TooDense
        buses = [bus for bus in border if len(around[bus]) == degree and around[bus] == border]
        border.difference_update(buses)
        for bus in buses:
            around[bus] = _ELIMINATED
        for bus in border:
            others = around[bus]
            others.difference_update(buses)
            others |= border
            by_degree[len(others)].append(bus)
        steps.append(Step(buses, border))
        degree = max(1, len(border))
    return steps


_ELIMINATED: set[int] = set()
