"""A grid's substations: those that its source names, and those inferred for the other buses."""

from collections.abc import Iterator
from typing import NamedTuple

from pmu_cp.errors import counted, listing
from pmu_cp.grid.model import BusId, Grid, bus_id
from pmu_cp.grid.topology import joined_groups

_DOZENS = 24
_FEW = 4
"""So many buses are plausible, however small the grid."""


class Substations(NamedTuple):
    names: list[BusId]
    buses: list[list[int]]
    of_bus: list[int]
    """-1 for a transformer's star point."""


def substations_of(grid: Grid) -> Substations:
    """The source's own are kept as they are. The other buses form groups by what stands in one
    place. A group joins the one named substation beside it, or else is named for its first bus.
    """
    buses = grid.buses
    labels = [None if bus.substation is None else bus_id(bus.substation) for bus in buses]
    given = set(labels)
    unnamed = [bus for bus, data in enumerate(buses) if labels[bus] is None and not data.hidden]
    inner = []
    beside: dict[int, set[BusId | None]] = {}
    for a, b in _in_one_place(grid) if unnamed else ():
        if labels[a] is None and labels[b] is None:
            inner.append((a, b))
        elif labels[a] is None or labels[b] is None:
            near, far = (a, b) if labels[a] is None else (b, a)
            beside.setdefault(near, set()).add(labels[far])
    groups = {group[0]: group for group in joined_groups(inner, unnamed)}
    for first in unnamed:
        if labels[first] is None:
            group, name = groups.get(first, (first,)), buses[first].id
            named = {label for bus in group for label in beside.get(bus, ())} if beside else set()
            label = named.pop() if len(named) == 1 else f"bus {name}" if name in given else name
            for bus in group:
                labels[bus] = label
    found: dict[BusId, list[int]] = {}
    for bus, label in enumerate(labels):
        if label is not None and not buses[bus].hidden:
            found.setdefault(label, []).append(bus)
    of_bus = [-1] * len(buses)
    for number, members in enumerate(found.values()):
        for bus in members:
            of_bus[bus] = number
    return Substations(list(found), list(found.values()), of_bus)


def is_inferred(grid: Grid, members: list[int]) -> bool:
    return all(grid.buses[bus].substation is None for bus in members)


def is_junction(grid: Grid, members: list[int]) -> bool:
    """A junction stands alone among the substations, so that every bus has a place."""
    return len(members) == 1 and grid.buses[members[0]].junction and is_inferred(grid, members)


def implausible(grid: Grid, substations: Substations) -> str | None:
    """A warning of the substations that are too large to be one place."""

    def is_large(members: list[int]) -> bool:
        share = len(members) / grid.bus_count
        if is_inferred(grid, members):
            return len(members) >= _DOZENS or share > 1 / 3
        return len(members) >= _DOZENS and share > 1 / 10

    sized = zip(substations.names, substations.buses)
    large = {name: members for name, members in sized if len(members) > _FEW and is_large(members)}
    if not large:
        return None
    names = sorted(large, key=lambda name: -len(large[name]))
    shown = listing((f"{name} ({counted(len(large[name]), 'bus')})" for name in names), 5)
    kind = "inferred " if all(is_inferred(grid, members) for members in large.values()) else ""
    subject = (
        f"the {kind}substation {shown} is"
        if len(large) == 1
        else f"the {kind}substations {shown} are"
    )
    return (
        f"{grid.name}: {subject} implausibly large for one place, in a grid of "
        f"{counted(grid.bus_count, 'bus')}. One PMU there is taken to see them all. Name the real "
        "substations in a bus table: 'grid: {path: FILE, buses: extra.csv}'."
    )


def _in_one_place(grid: Grid) -> Iterator[tuple[int, int]]:
    buses = grid.buses
    for line, (a, b) in zip(grid.lines, grid.ends):
        if line.transformer or buses[a].hidden or buses[b].hidden:
            yield a, b
    for first, second in grid.same_place:
        if (one := grid.find(first)) is not None and (other := grid.find(second)) is not None:
            yield one, other
