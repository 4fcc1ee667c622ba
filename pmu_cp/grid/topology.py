"""Islands, bridges and parallel circuits."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from pmu_cp.grid.model import Grid, Line, Transformer

_Node = TypeVar("_Node", bound=Hashable)


def joined_groups(
    pairs: Iterable[tuple[_Node, _Node]], starts: Iterable[_Node]
) -> Iterator[list[_Node]]:
    """The groups that the pairs connect, each led by the first of `starts` that is in it."""
    joined: dict[_Node, list[_Node]] = {}
    for a, b in pairs:
        joined.setdefault(a, []).append(b)
        joined.setdefault(b, []).append(a)
    reached = set()
    for start in filter(joined.__contains__, starts if joined else ()):
        if start not in reached:
            reached.add(start)
            group = [start]
            for member in group:
                for other in joined[member]:
                    if other not in reached:
                        reached.add(other)
                        group.append(other)
            yield group


def incident_lines(grid: Grid) -> list[list[tuple[int, int]]]:
    """For each bus, its (line, far end) pairs, all as positions."""
    incident: list[list[tuple[int, int]]] = [[] for _ in grid.buses]
    for line, (a, b) in enumerate(grid.ends):
        incident[a].append((line, b))
        incident[b].append((line, a))
    return incident


def islands(grid: Grid) -> list[list[int]]:
    """The connected parts of the grid, as bus positions."""
    incident = incident_lines(grid)
    reached = [False] * len(incident)
    found = []
    for first in range(len(incident)):
        if reached[first]:
            continue
        reached[first] = True
        island = [first]
        for bus in island:
            for _, far in incident[bus]:
                if not reached[far]:
                    reached[far] = True
                    island.append(far)
        found.append(island)
    return found


def bridges(grid: Grid) -> set[int]:
    """The circuits whose loss splits an island.

    Tarjan's low-link search. networkx has one too, but importing it and copying a continental
    grid into it takes longer than many solves.
    """
    incident = incident_lines(grid)
    order: dict[int, int] = {}
    low: dict[int, int] = {}
    found = set()
    for root in range(len(incident)):
        if root in order:
            continue
        order[root] = low[root] = len(order)
        path = [(root, -1, iter(incident[root]))]
        while path:
            bus, entered_by, onward = path[-1]
            for line, far in onward:
                if far not in order:
                    order[far] = low[far] = len(order)
                    path.append((far, line, iter(incident[far])))
                    break
                if line != entered_by:
                    low[bus] = min(low[bus], order[far])
            else:
                path.pop()
                if path:
                    parent = path[-1][0]
                    low[parent] = min(low[parent], low[bus])
                    if low[bus] > order[parent]:
                        found.add(entered_by)
    return found


def merge_parallel_lines(grid: Grid) -> Grid:
    """One line for each pair of adjacent buses, with the circuits' combined reactance."""
    groups: dict[frozenset[int], list[Line]] = {}
    for line, ends in zip(grid.lines, grid.ends):
        groups.setdefault(frozenset(ends), []).append(line)
    return replace(grid, lines=[_as_one(group) for group in groups.values()])


def _as_one(lines: list[Line]) -> Line:
    kind = Transformer if any(line.transformer for line in lines) else Line
    return kind(lines[0].from_bus, lines[0].to_bus, 1, _parallel(lines))


def _parallel(lines: list[Line]) -> float | None:
    susceptance = 0.0
    for line in lines:
        if len(lines) == 1 or not line.reactance:
            return line.reactance
        susceptance += 1 / line.reactance
    return 1 / susceptance if susceptance else None
