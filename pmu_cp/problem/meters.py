"""Injection meters at buses that closed switches have merged."""

from collections import Counter

from pmu_cp.errors import listing
from pmu_cp.grid import Bus, BusId, Grid, bus_id
from pmu_cp.problem.names import Names, Selection
from pmu_cp.scenario.selections import Condition

_KEY = "measurements.injections"


def metered_injections(names: Names, selection: Selection, grid: Grid) -> list[int]:
    """The buses whose whole injection is metered in `grid`, one of the problem's cases.

    A meter measures the part of a merged bus that it names. The bus counts if every part that could
    inject has one. A condition, a substation or 'all' meters every part.
    """
    buses = names.buses(_KEY, selection)
    merged = {bus for bus in buses if names.grid.buses[bus].aliases}
    if not merged or isinstance(selection, str):
        return buses
    quiet = Names(names.atlas, names.placement)
    meters: Counter[BusId] = Counter()
    for item in selection:
        for bus in merged.intersection(quiet.buses(_KEY, [item])):
            meters.update(_parts(item, names.grid.buses[bus]))
    counts, unmetered = {}, []
    for bus in sorted(merged):
        own = grid.find(names.grid.buses[bus].id)
        data = names.grid.buses[bus] if own is None else grid.buses[own]
        needed = [part for part in (data.id, *data.aliases) if part not in data.passive_parts]
        is_idle = data.zero_injection or not needed
        counts[bus] = 1 if is_idle else min(meters[part] for part in needed)
        if not counts[bus]:
            lacking = listing(part for part in needed if not meters[part])
            unmetered.append(f"{lacking} (in bus {data.id})")
    if unmetered:
        names.warnings[
            f"{names.faults.place(_KEY)}: a meter counts for buses that closed switches join only "
            f"if every injection there is metered. {grid.name} could have one with no meter at "
            f"{listing(unmetered, 10)}. If it has a meter, list it too."
        ] = None
    return [bus for bus in buses if bus not in merged] + list(Counter(counts).elements())


def _parts(item: object, bus: Bus) -> tuple[BusId, ...]:
    """Those of a merged bus that an item of a selection meters. Its name is its first part's."""
    parts = (bus.id, *bus.aliases)
    if isinstance(item, Condition):
        return parts if item.name is None else parts[:1]
    for same in (bus_id, _plain):
        if named := [part for part in parts if same(part) == same(item)]:
            return (named[0],)
    return parts[:1] if bus.name and _plain(bus.name) == _plain(item) else parts


def _plain(name: object) -> BusId:
    return "".join(str(name).split()).casefold().lstrip("0")
