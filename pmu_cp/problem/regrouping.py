"""A plan whose substations are grouped otherwise than the grid's now are.

A PMU counts by the buses that it lists, not by its substation's name. Where those now lie in
several substations it is a PMU in each, and where they are part of one it measures only
that part.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pmu_cp.errors import counted, listing
from pmu_cp.problem.model import NO_LINE, Problem, Unit
from pmu_cp.problem.names import Names
from pmu_cp.scenario.selections import PmuSpec
from pmu_cp.scenario.spec import Scenario


def regrouped(problem: Problem, entries: Iterable[Any]) -> list[Any]:
    """The PMUs in today's substations. Entries that list no buses stay as they are."""
    found: list[Any] = []
    standing: dict[int, set[int]] = {}
    for entry in entries:
        buses = _listed(problem, entry)
        if not buses or entry.bus is not None or _is_as_listed(problem, entry, buses):
            found.append(entry)
            continue
        for place in dict.fromkeys(map(problem.place_of, buses)):
            own = [n for n, bus in enumerate(buses) if problem.place_of(bus) == place]
            if entry.channels is not None:
                found.append(_with_channels(problem, entry, place, own))
            elif entry.installed and entry.device is None:
                # As under `installed`, two parts of one substation stand for one PMU.
                standing.setdefault(place, set()).update(buses[n] for n in own)
            else:
                found.append(_at_buses(problem, entry, place, {buses[n] for n in own}))
    old = PmuSpec(installed=True)
    return [*(_at_buses(problem, old, place, own) for place, own in standing.items()), *found]


def regrouping_notice(problem: Problem, entries: Sequence[Any]) -> str | None:
    """To follow a plan's name, if a substation of it is not one of the grid's."""
    names = list(dict.fromkeys(_changed(problem, entries)))
    if not names:
        return None
    return (
        f"has {counted(len(names), 'substation')} that {problem.grid.name} now groups or names "
        f"otherwise: {listing(names, 10)}. Each PMU is judged by the buses that it lists, and "
        "counts once in each substation that they are in."
    )


def with_one_price_each(scenario: Scenario, names: Names) -> Scenario:
    """In a result's scenario, substations that have become one take the highest of their prices."""
    changes = {}
    for key in ("site_cost", "costs")[: 1 + (scenario.placement == "substation")]:
        if not (
            _is_stored(scenario, key) and isinstance(prices := getattr(scenario, key), Mapping)
        ):
            continue
        found = Names(names.atlas, names.placement).substations(key, prices)
        places = {name: each[0] for name, each in zip(prices, found) if each}
        highest = {places[name]: prices[name] for name in sorted(places, key=prices.__getitem__)}
        if raised := {n: highest[p] for n, p in places.items() if highest[p] != prices[n]}:
            changes[key] = {**prices, **raised}
            names.warnings[
                f"{names.faults.place(key)}: these are now part of a substation with a higher "
                f"price, which they take: {listing(raised, 10)}."
            ] = None
    return scenario.model_copy(update=changes) if changes else scenario


def with_installed_allowed(problem: Problem, names: Names) -> Problem:
    """In a result's scenario, a forbidden substation may now be one with an installed PMU's."""
    if not (problem.in_substations and _is_stored(problem.scenario, "installed", "forbidden")):
        return problem
    if both := problem.forbidden.intersection(unit.place for unit in problem.installed):
        names.warnings[
            f"{names.faults.place('forbidden')}: not forbidden, since a PMU is installed there as "
            f"the buses are now grouped: {problem.name_places(both)}."
        ] = None
    return replace(problem, forbidden=problem.forbidden - both) if both else problem


def _is_stored(scenario: Scenario, *keys: str) -> bool:
    origin = scenario._origin
    return bool(origin.solved_grid) and not any(path[0] in keys for path in origin.overridden)


def _changed(problem: Problem, entries: Sequence[Any]) -> Iterator[object]:
    for entry in entries:
        if not isinstance(entry, PmuSpec) or entry.substation is None or problem.on_lines:
            continue
        if entry.bus is not None:
            names, _, of_bus = problem.atlas.substations
            bus = problem.grid.find(entry.bus)
            if problem.site_costs and bus is not None and names[of_bus[bus]] != entry.substation:
                yield entry.substation
        elif buses := _listed(problem, entry):
            is_junction = problem.place_of(buses[0]) in problem.atlas.junctions
            if is_junction or not _is_as_listed(problem, entry, buses):
                yield entry.substation


def _listed(problem: Problem, entry: object) -> list[int]:
    """Nothing where the list is faulty, which is for the reading of PMUs to report."""
    if not (problem.in_substations and isinstance(entry, PmuSpec) and entry.buses):
        return []
    lists = (entry.buses, entry.channels, entry.circuits)
    if len({len(each) for each in lists if each is not None}) > 1:
        return []
    found = map(problem.grid.find, entry.buses)
    buses = [bus for bus in found if bus is not None and problem.place_of(bus) >= 0]
    return buses if len(buses) == len(entry.buses) else []


def _is_as_listed(problem: Problem, pmu: PmuSpec, buses: list[int]) -> bool:
    place = problem.atlas.substation_named.get("" if pmu.substation is None else pmu.substation)
    if place is None:
        return False
    members = set(problem.buses_at(place))
    return members == set(buses) if pmu.channels is None else members.issuperset(buses)


def _with_channels(problem: Problem, pmu: PmuSpec, place: int, kept: list[int]) -> PmuSpec:
    lists = {key: getattr(pmu, key) for key in ("buses", "channels", "circuits")}
    parts = {key: tuple(each[n] for n in kept) for key, each in lists.items() if each is not None}
    return pmu.model_copy(update={"substation": problem.atlas.substations.names[place], **parts})


def _at_buses(problem: Problem, pmu: PmuSpec, place: int, buses: set[int]) -> PmuSpec:
    """It measures every circuit at these buses."""
    grid = problem.grid
    data: dict[str, Any] = {"substation": problem.atlas.substations.names[place]}
    if buses == set(problem.buses_at(place)):
        return pmu.model_copy(update=data | {"buses": tuple(grid.ids(sorted(buses)))})
    terminals = [(bus, line) for bus, line in problem.terminals(Unit(place)) if bus in buses]
    data["buses"] = tuple(grid.ids(bus for bus, _ in terminals))
    data["channels"] = tuple(grid.ids(problem.far_end(*terminal) for terminal in terminals))
    data["circuits"] = tuple(1 if c == NO_LINE else grid.lines[c].circuit for _, c in terminals)
    return pmu.model_copy(update=data)
