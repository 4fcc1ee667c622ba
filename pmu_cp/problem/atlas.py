"""Indexes of a grid, each built when it is first needed: circuits, names and substations."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from pmu_cp.grid import BusId, Grid, bus_id
from pmu_cp.grid.substations import Substations, is_inferred, is_junction, substations_of
from pmu_cp.grid.topology import bridges, incident_lines
from pmu_cp.readers.tables.spelling import Directory


class Atlas:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid

    @cached_property
    def lines_named(self) -> dict[object, tuple[int, ...]]:
        """The names that have been looked up. A list of contingencies repeats each many times."""
        return {}

    @cached_property
    def incident(self) -> list[list[tuple[int, int]]]:
        """For each bus, its (line, far end) pairs."""
        return incident_lines(self.grid)

    @cached_property
    def circuits(self) -> dict[tuple[int, int], list[int]]:
        """The lines between two neighbours, given in either order."""
        circuits: dict[tuple[int, int], list[int]] = {}
        for line, (a, b) in enumerate(self.grid.ends):
            circuits[b, a] = circuits.setdefault((a, b), [])
            circuits[a, b].append(line)
        return circuits

    @cached_property
    def visible(self) -> list[int]:
        """All buses but the star points."""
        return [bus for bus, data in enumerate(self.grid.buses) if not data.hidden]

    @cached_property
    def directory(self) -> Directory:
        """Finds buses and substations by their names, in any spelling."""
        return Directory(
            self.grid, lambda: dict(zip(self.substations.names, self.substations.buses))
        )

    @cached_property
    def substations(self) -> Substations:
        return substations_of(self.grid)

    @cached_property
    def junctions(self) -> frozenset[int]:
        """Those of `substations` that are only a point on a line."""
        if not any(bus.junction for bus in self.grid.buses):
            return frozenset()
        groups = enumerate(self.substations.buses)
        return frozenset(number for number, members in groups if is_junction(self.grid, members))

    @cached_property
    def inferred(self) -> frozenset[int]:
        """The substations that neither the grid nor a bus table names."""
        groups = enumerate(self.substations.buses)
        return frozenset(n for n, buses in groups if is_inferred(self.grid, buses)) - self.junctions

    @cached_property
    def substation_named(self) -> dict[BusId, int]:
        return {name: number for number, name in enumerate(self.substations.names)}

    @cached_property
    def knows_substations(self) -> bool:
        grid = self.grid
        return (
            grid.knows_transformers
            or bool(grid.same_place)
            or any(bus.substation is not None or bus.hidden for bus in grid.buses)
            or any(line.transformer for line in grid.lines)
        )

    def bridges(self, without: Collection[int]) -> set[int]:
        """The circuits whose loss splits an island, while some lines are missing."""
        if not without:
            return bridges(self.grid)
        left = [line for line in range(len(self.grid.lines)) if line not in without]
        smaller = replace(self.grid, lines=[self.grid.lines[line] for line in left])
        return {left[line] for line in bridges(smaller)}

    def values(self, attribute: str) -> dict[int, BusId]:
        """The area, zone, owner, substation or name of each bus that has one."""
        if attribute == "substation" and self.knows_substations:
            names, _, of_bus = self.substations
            inside = (bus for bus in self.visible if of_bus[bus] not in self.junctions)
            return {bus: names[of_bus[bus]] for bus in inside}
        given = ((bus, getattr(self.grid.buses[bus], attribute)) for bus in self.visible)
        return {bus: bus_id(value) for bus, value in given if value is not None}
