"""Several grids as one: every bus and circuit that any has, and what each of them lacks."""

from collections.abc import Sequence
from dataclasses import replace

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import Grid, Line
from pmu_cp.problem.events import Case


def united(grid: Grid, others: Sequence[Grid]) -> Grid:
    """`grid` keeps its positions. Buses match by id, and lines by their ends and circuit."""
    for other in others:
        _require_same_nodes(grid, other)
        new = [
            bus._replace(zero_injection=False) for bus in other.buses if grid.find(bus.id) is None
        ]
        grid = replace(grid, buses=[*grid.buses, *new]) if new else grid
        known = _circuits(grid, grid)
        lines = [other.lines[i] for name, i in _circuits(grid, other).items() if name not in known]
        grid = replace(grid, lines=[*grid.lines, *lines]) if lines else grid
    return grid


def case_of(union: Grid, grid: Grid, number: int) -> Case:
    present, buses = _circuits(union, grid), {union.find(bus.id) for bus in grid.buses}
    return Case(
        lines=frozenset(i for name, i in _circuits(union, union).items() if name not in present),
        buses=frozenset(range(len(union.buses))).difference(buses),
        number=number,
        name=grid.name if number else "",
    )


def own_lines(union: Grid, grid: Grid) -> dict[int, Line]:
    """The lines of one case as its own grid gives them, by their positions in the union."""
    positions = _circuits(union, union)
    return {positions[name]: grid.lines[i] for name, i in _circuits(union, grid).items()}


def _circuits(union: Grid, grid: Grid) -> dict[tuple[object, ...], int]:
    """The lines of `grid`, by a name that is the same in every case."""
    buses = [union.find(bus.id) or 0 for bus in grid.buses]
    return {
        (min(buses[a], buses[b]), max(buses[a], buses[b]), line.circuit): i
        for i, (line, (a, b)) in enumerate(zip(grid.lines, grid.ends))
    }


def _require_same_nodes(grid: Grid, other: Grid) -> None:
    found = [{grid.find(name) for name in (bus.id, *bus.aliases)} - {None} for bus in other.buses]
    if not any(found):
        raise InputError(
            f"{other.name} has no bus id in common with {grid.name}. Give cases of the same grid."
        )
    seen: set[int | None] = set()
    differing = []
    for bus, matches in zip(other.buses, found):
        if len(matches) > 1 or matches & seen or (matches and grid.find(bus.id) is None):
            differing.append(bus.id)
        seen |= matches
    if differing:
        raise InputError(
            f"switches join other buses in {other.name} than in {grid.name}, at "
            f"{listing(differing)}, so a PMU there has no one bus. Give both the same switching."
        )
