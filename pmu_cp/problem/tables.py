"""A table of sites or amounts, in the grid's own ids, as a scenario would list them."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from pmu_cp.errors import listing
from pmu_cp.grid import BusId
from pmu_cp.problem.names import Names
from pmu_cp.readers.tables.finding import OTHER_CODE_PAGE
from pmu_cp.readers.tables.listings import Listing, Site, read_listing
from pmu_cp.readers.tables.spelling import Place
from pmu_cp.readers.text.decoding import looks_garbled
from pmu_cp.scenario.selections import Condition, PmuSpec

_AS_BUSES = "so each is read as a bus's id."


def sites_in(path: Path, key: str, names: Names, devices: Sequence[BusId] = ()) -> list[Any]:
    """The entries of a selection. `devices` are those that an installed PMU may be."""
    listed = _read(path, key, names, devices)
    if not listed.sites:
        names.warnings[f"{key}: no row of {listed.table.sheet.title} counts."] = None
    if listed.of_lines:
        return [
            name for site, lines in _lines(listed, key, names) for name in _ends(site, lines, names)
        ]
    entries: list[Any] = []
    substations: list[BusId] = []
    in_substations = names.placement == "substation"
    for site, place in _places(listed, listed.sites, key, names, in_substations):
        if site.device is not None:
            entries += _with_device(listed, site, place, names) * int(site.amount)
        elif place.substation is None or not names.atlas.knows_substations:
            # Several PMUs in a substation do not say at which of its buses they are.
            ids = [names.id_as_named(site.name, bus) for bus in place.buses]
            entries += ids * (int(site.amount) if len(ids) == 1 else 1)
        elif site.amount > 1 and in_substations:
            entries += [PmuSpec(substation=place.substation)] * int(site.amount)
        else:
            substations.append(place.substation)
    if substations:
        entries.append(Condition.model_validate({"substation": list(dict.fromkeys(substations))}))
    return entries


def _with_device(listed: Listing, site: Site, place: Place, names: Names) -> list[PmuSpec]:
    if names.placement == "substation":
        labels, _, of_bus = names.atlas.substations
        return [PmuSpec(substation=labels[of_bus[place.buses[0]]], device=site.device)]
    if len(place.buses) > 1:
        ids = listing(names.grid.ids(place.buses))
        message = f"at which of the buses {ids} is this {site.device}? Add a column 'bus'."
        _fault(listed, [site], "installed", names, message)
    return [PmuSpec(bus=names.grid.buses[place.buses[0]].id, device=site.device)]


def amounts_in(path: Path, key: str, names: Names) -> dict[BusId, float]:
    """Keyed as a mapping is read: by substation where that is priced, else by bus or line."""
    listed, grid = _read(path, key, names), names.grid
    by_substation = key == "site_cost" or (key == "costs" and names.placement == "substation")
    sites = [site for site in listed.sites if not names.is_default(site.name)]
    keyed: list[tuple[Site, list[BusId]]] = []
    if len(sites) < len(listed.sites):
        keyed += [(site, ["default"]) for site in listed.sites if names.is_default(site.name)]
    if listed.of_lines or (key == "costs" and names.placement == "line"):
        for site, lines in _lines(listed._replace(sites=sites), key, names):
            keyed.append((site, [site._replace(name=n).label for n in _ends(site, lines, names)]))
    else:
        if not by_substation and not names.atlas.directory.names_substations:
            # Where a grid names no substations, such a heading is only a word for its buses.
            sites = [s._replace(kind="bus") if "substation" in s.kind else s for s in sites]
        elif by_substation:
            sites = _by_substation_first(listed, sites, names)
        for site, place in _places(listed, sites, key, names, by_substation):
            if by_substation:
                labels, _, of_bus = names.atlas.substations
                keyed.append((site, [labels[of_bus[place.buses[0]]]]))
            else:
                keyed.append((site, grid.ids(place.buses)))
    return _one_amount_each(listed, keyed)


def _by_substation_first(listed: Listing, sites: list[Site], names: Names) -> list[Site]:
    """As in a mapping, a name is a substation's, or else that of a bus in it."""
    if listed.table.has_header and not any(site.kind == "substation" for site in sites):
        return sites
    found = [bool(names.atlas.directory.substations(site.name)) for site in sites]
    buses = [
        s.name
        for s, known in zip(sites, found)
        if not known and names.grid.find(s.name) is not None
    ]
    if buses and names.atlas.directory.names_substations:
        text = f"no substation is called {listing(buses, 5)}, {_AS_BUSES}"
        names.warnings[f"{listed.table.sheet.title}: {text}"] = None
    return [
        site._replace(kind="substation" if known else "bus" if site.name in buses else site.kind)
        for site, known in zip(sites, found)
    ]


def _one_amount_each(listed: Listing, keyed: list[tuple[Site, list[BusId]]]) -> dict[BusId, float]:
    """A row for one bus refines that of its substation. Other rows for the same site must agree."""
    sheet, amounts = listed.table.sheet, dict[BusId, float]()
    first: dict[tuple[BusId, int], Site] = {}
    for site, keys in sorted(keyed, key=lambda entry: -len(entry[1])):
        for name in keys:
            earlier = first.setdefault((name, len(keys)), site)
            if earlier is not site and (
                earlier.label == site.label or earlier.amount != site.amount
            ):
                same = (
                    "is listed twice"
                    if earlier.label == site.label
                    else f"gives {name} a second value"
                )
                raise sheet.fault(
                    site.row, f"{site.label} {same}, first in {sheet.place(earlier.row)}. Keep one."
                )
            amounts[name] = site.amount
    return amounts


def _read(path: Path, key: str, names: Names, devices: Sequence[BusId] = ()) -> Listing:
    listed = read_listing(path, key, names.atlas.directory, names.line, devices)
    names.notes.append(f"{key}: {listed.table.account()}")
    names.warnings.update(dict.fromkeys(listed.table.warnings))
    return listed


def _places(
    listed: Listing, sites: Sequence[Site], key: str, names: Names, substation_first: bool
) -> Iterator[tuple[Site, Place]]:
    unknown, as_buses, elsewhere, directory = [], [], [], names.atlas.directory
    for site in sites:
        if place := names.place(site.name, site.kind, site.kv, substation_first):
            yield site, place
            if site.kv and not directory.at_voltage([place], site.kv):
                elsewhere.append(site.label)
            if site.kind == "substation number" and directory.is_inferred(place):
                as_buses.append(site.name)
        elif site.kv and (whole := names.place(site.name, site.kind, None, substation_first)):
            levels = sorted({names.grid.buses[bus].kv or 0 for bus in whole.buses})
            has = listing(f"{kv:g}" for kv in levels)
            _fault(
                listed,
                [site],
                key,
                names,
                f"{site.name} has no bus at {site.kv:g} kV. "
                f"Write one of {has}, or leave it empty for all.",
            )
        else:
            unknown.append(site)
    _warn_of_double_meanings(listed, sites, names)
    if elsewhere:
        text = f"taken, though the grid has another voltage there: {listing(elsewhere, 5)}."
        names.warnings[f"{listed.table.sheet.title}: {text} Is the table for this grid?"] = None
    if as_buses:
        text = f"{names.grid.name} has no substation numbered {listing(as_buses, 5)}, {_AS_BUSES}"
        names.warnings[f"{listed.table.sheet.title}: {text}"] = None
    if unknown:
        kind = unknown[0].kind
        noun = (
            "substation"
            if "substation" in kind or (substation_first and kind == "place")
            else "bus"
        )
        _fault(listed, unknown, key, names, names.unknown([s.name for s in unknown], noun, kind))


def _warn_of_double_meanings(listed: Listing, sites: Sequence[Site], names: Names) -> None:
    """Under a heading such as 'Site', 12 may be both a bus and another place's substation."""
    directory = names.atlas.directory
    both = [
        site.name
        for site in sites
        if site.kind in ("place", "id") and directory.names_substations
        if (bus := names.grid.find(site.name)) is not None
        if any(bus not in place.buses for place in directory.substations(site.name))
    ]
    if both:
        text = (
            f"read as buses, though substations are called so too: {listing(both, 5)}. "
            "Head the column 'bus' or 'substation'."
        )
        names.warnings[f"{listed.table.sheet.title}: {text}"] = None


def _lines(listed: Listing, key: str, names: Names) -> Iterator[tuple[Site, list[int]]]:
    found = [(site, names.line(site.name, site.kind)) for site in listed.sites]
    if unknown := [site for site, lines in found if not lines]:
        _fault(listed, unknown, key, names, names.unknown([site.name for site in unknown], "line"))
    return (entry for entry in found if entry[1])


def _ends(site: Site, lines: list[int], names: Names) -> list[tuple[BusId, ...]]:
    """A row's lines under the grid's ids, with their circuits if the row picks one."""
    picks = len(site.name) == 3 if isinstance(site.name, tuple) else "#" in str(site.name)
    ends = {frozenset(names.grid.ends[n]): names.grid.lines[n] for n in reversed(lines)}
    return [tuple(line[: 3 if picks else 2]) for line in reversed(ends.values())]  # type: ignore[arg-type]


def _fault(listed: Listing, sites: Sequence[Site], key: str, names: Names, message: str) -> None:
    sheet = listed.table.sheet
    rows = listing((sheet.place(site.row) for site in sites), 5)
    if sheet.name is None and any(looks_garbled(site.label) for site in sites):
        message += f" The text {OTHER_CODE_PAGE}"
    names.faults.add(key, f"{sheet.source}, {rows}: {message}")
