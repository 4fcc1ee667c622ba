"""Join the buses that closed switches connect, and number the circuits between what is left."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pmu_cp.errors import counted, listing
from pmu_cp.grid.model import Bus, BusId, Circuit, Line, Transformer, bus_id, line_label
from pmu_cp.grid.sizes import merged_sizes
from pmu_cp.grid.topology import joined_groups

Branch = tuple[BusId, BusId, Circuit | None, float | None, bool]
"""The ends, any circuit id, the reactance, and whether it is a transformer."""


def merge_switched_buses(
    listed: Mapping[BusId, Bus], switches: Iterable[tuple[BusId, BusId]]
) -> tuple[list[Bus], dict[BusId, BusId]]:
    """The buses that are left, and the one that each switched bus became part of."""
    groups = {group[0]: group for group in joined_groups(switches, listed)}
    merged_into = {member: first for first, group in groups.items() for member in group}
    buses = [
        _merged([listed[member] for member in groups[name]]) if name in groups else bus
        for name, bus in listed.items()
        if name in groups or name not in merged_into
    ]
    return buses, merged_into


def across_substations(source: str, parts: Iterable[tuple[BusId, BusId | None]]) -> list[str]:
    """A warning, if any is due. `parts` has each part's merged bus, and the part's substation."""
    homes: dict[BusId, dict[BusId, None]] = {}
    for bus, substation in parts:
        if substation is not None:
            homes.setdefault(bus, {})[substation] = None
    joined = [f"{bus} ({' and '.join(map(str, s))})" for bus, s in homes.items() if len(s) > 1]
    text = (
        f"{source}: closed switches join buses of different substations into one bus, which "
        f"counts as the first one's: {listing(joined, 10)}. To keep them apart, give the switch "
        "as a line."
    )
    return [text] if joined else []


def number_circuits(
    given_lines: Sequence[Branch], merged_into: Mapping[BusId, BusId], notes: list[str]
) -> list[Line]:
    ends = (
        given_lines
        if not merged_into
        else (
            (merged_into.get(a, a), merged_into.get(b, b), given, reactance, transformer)
            for a, b, given, reactance, transformer in given_lines
        )
    )
    branches = [branch for branch in ends if branch[0] != branch[1]]
    if loops := len(given_lines) - len(branches):
        notes.append(f"Left out {counted(loops, 'line')} with both ends on one bus.")
    # The user's circuit ids are claimed first, so that numbering never takes one of them.
    owner: dict[tuple[BusId, BusId, Circuit], int] = {}
    for position, (a, b, given, _, _) in enumerate(branches):
        if given is not None and (b, a, bus_id(given)) not in owner:
            owner.setdefault((a, b, bus_id(given)), position)
    lines: list[Line] = []
    last: dict[tuple[BusId, BusId], int] = {}
    renumbered = []
    for position, (a, b, given, reactance, transformer) in enumerate(branches):
        circuit = 1 if given is None else bus_id(given)
        while (b, a, circuit) in owner or owner.setdefault((a, b, circuit), position) != position:
            circuit = last[a, b] = last.get((a, b), 0) + 1
        if given is not None and circuit != bus_id(given):
            renumbered.append(line_label(a, b, circuit))
        lines.append((Transformer if transformer else Line)(a, b, circuit, reactance))
    if renumbered:
        notes.append(f"Parallel circuits with the same id got a new one: {listing(renumbered)}.")
    return lines


def _merged(group: list[Bus]) -> Bus:
    injections = [bus.injection for bus in group if bus.injection is not None]
    first: dict[str, Any] = {
        field: next((value for bus in group if (value := getattr(bus, field)) is not None), None)
        for field in ("position", "area", "zone", "owner", "substation", "substation_number")
    }
    return group[0]._replace(
        zero_injection=all(bus.zero_injection for bus in group),
        injection=sum(injections) if injections else None,
        slack=any(bus.slack for bus in group),
        hidden=all(bus.hidden for bus in group),
        aliases=tuple(name for bus in group for name in (bus.id, *bus.aliases))[1:],
        has_generator=_any([bus.has_generator for bus in group]),
        has_load=_any([bus.has_load for bus in group]),
        has_device=any(bus.has_device for bus in group),
        has_hvdc=any(bus.has_hvdc for bus in group),
        junction=all(bus.junction for bus in group),
        passive_parts=tuple(
            name
            for bus in group
            for name in ((bus.id, *bus.aliases) if bus.zero_injection else bus.passive_parts)
        ),
        **merged_sizes(group),
        **first,
    )


def _any(facts: list[bool | None]) -> bool | None:
    return any(facts) or (None if None in facts else False)
