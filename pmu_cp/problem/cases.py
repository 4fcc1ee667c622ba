"""Several grids as one: every bus and circuit that any has, and what each of them lacks."""

from collections.abc import Sequence
from dataclasses import replace

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import Grid, Line
from pmu_cp.problem.events import Case


def united(grid: Grid, others: Sequence[Grid]) -> Grid:
    """`grid` keeps its positions. Buses match by id, and lines by their ends and circuit."""
    known = set(_circuits(grid, _positions(grid, grid))) if others else set()
    for other in others:
        if _ids(other) != _ids(grid):
            _require_same_nodes(grid, other)
            new = [b._replace(zero_injection=False) for b in other.buses if grid.find(b.id) is None]
            grid = replace(grid, buses=[*grid.buses, *new]) if new else grid
        circuits = _circuits(other, _positions(grid, other))
        lines = [other.lines[i] for name, i in circuits.items() if name not in known]
        grid = replace(grid, lines=[*grid.lines, *lines]) if lines else grid
        known.update(circuits)
        if other.same_place:
            grid = replace(grid, same_place=[*grid.same_place, *other.same_place])
    return grid


def cases_of(union: Grid, grids: Sequence[Grid]) -> list[Case]:
    """The scenario's own grid comes first."""
    circuits = _circuits(union, _positions(union, union))
    cases = []
    for number, grid in enumerate(grids):
        buses = _positions(union, grid)
        lacking = circuits.keys() - _circuits(grid, buses).keys()
        cases.append(
            Case(
                lines=frozenset(circuits[name] for name in lacking),
                buses=frozenset(range(len(union.buses))).difference(buses),
                number=number,
                name=grid.name if number else "",
            )
        )
    return cases


def own_lines(union: Grid, grid: Grid) -> dict[int, Line]:
    """The lines of one case as its own grid gives them, by their positions in the union."""
    positions = _circuits(union, _positions(union, union))
    circuits = _circuits(grid, _positions(union, grid))
    return {positions[name]: grid.lines[i] for name, i in circuits.items()}


def _ids(grid: Grid) -> list[object]:
    return [(bus.id, *bus.aliases) if bus.aliases else bus.id for bus in grid.buses]


def _positions(union: Grid, grid: Grid) -> Sequence[int]:
    """Where the buses of `grid` are in the union."""
    if _ids(grid) == _ids(union):
        return range(len(grid.buses))
    return [union.find(bus.id) or 0 for bus in grid.buses]


def _circuits(grid: Grid, positions: Sequence[int]) -> dict[tuple[object, ...], int]:
    """The lines of `grid`, by a name that is the same in every case."""
    ends = grid.ends
    if not isinstance(positions, range):
        ends = [(positions[a], positions[b]) for a, b in ends]
    return {
        (a, b, line.circuit) if a < b else (b, a, line.circuit): i
        for i, (line, (a, b)) in enumerate(zip(grid.lines, ends))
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
