"""Look up the buses, lines and places that a user names or selects."""

from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from functools import partial
from itertools import product
from typing import Any

from pmu_cp.errors import counted, listing
from pmu_cp.grid import BusId, bus_id
from pmu_cp.grid.model import line_label
from pmu_cp.problem.atlas import Atlas
from pmu_cp.problem.conditions import NoMatch, known_values, matching
from pmu_cp.problem.line_conditions import matching_lines
from pmu_cp.readers.tables.spelling import Kind, Place, folded, is_default
from pmu_cp.scenario.origin import Faults, KeyPath, Origin
from pmu_cp.scenario.selections import LINE_KEYS, Condition, is_table
from pmu_cp.scenario.spec import Placement

Key = str | KeyPath
Selection = str | Sequence[Any]
"""'all', or a list of ids, names, lines and conditions. Its tables have been read."""


class Names:
    """Each method skips what it cannot find, and records it in `faults` under `key`."""

    def __init__(self, atlas: Atlas, placement: Placement, faults: Faults | None = None) -> None:
        self.atlas = atlas
        self.grid = atlas.grid
        self.placement = placement
        self.faults = faults or Faults(Origin())
        self.warnings: dict[str, None] = {}
        self.notes: list[str] = []
        """Which rows and columns of each table were read."""
        self.selections: dict[str, str] = {}
        """What each selection came to, for `pmucp info`."""

    def buses(self, key: Key, selection: Selection) -> list[int]:
        """Those named, in order and as often as they are named; then the others selected."""
        named, selected = self._parted(key, selection)
        buses = [bus for found in self.each(key, named, lines=False) for bus in found]
        buses += sorted(selected.difference(buses))
        self.note(key, len(set(buses)), "bus", (self.grid.buses[bus].id for bus in buses))
        return buses

    def lines(self, key: Key, selection: Selection) -> list[list[int]]:
        """For each line named, its circuits: all of them between two buses, unless it picks one.
        Then, one by one, the circuits that meet a condition on lines, or have both ends among the
        buses selected.
        """
        if selection == "all":
            return [[line] for line in range(len(self.grid.lines))]
        conditions = (item for item in selection if isinstance(item, Condition))
        asked = [item for item in conditions if self._is_about_lines(item)]
        others = [item for item in selection if item not in asked] if asked else selection
        named, inside = self._parted(key, others)
        ends = [n for n in named if not isinstance(n, tuple) and not self.line(n) and self._bus(n)]
        inside.update(bus for name in ends for bus in self._bus(name))
        named = [name for name in named if name not in ends] if ends else named
        groups = [found for found in self.each(key, named, lines=True) if found]
        if inside:
            incident = self.atlas.incident
            among = {line for bus in inside for line, far in incident[bus] if far in inside}
            if not among:
                self.faults.add(
                    key,
                    f"no line has both ends among the {counted(len(inside), 'bus')} selected. "
                    "Widen the selection, or name lines as [[from, to], ...].",
                )
            groups += [[line] for line in sorted(among.difference(*groups))]
        if asked:
            meeting = {line for each in asked for line in self._lines_meeting(key, each)}
            groups += [[line] for line in sorted(meeting.difference(*groups))]
        labels = (self.grid.line_label(line) for group in groups for line in group)
        self.note(key, sum(map(len, groups)), "line", labels)
        return groups

    def line_set(self, key: Key, selection: Selection) -> list[int]:
        # A list of contingencies asks tens of thousands of times, for a few lines by their ends.
        if key[0] == "contingencies" and set(map(type, selection)) <= {tuple}:
            return sorted(set().union(*self.each(key, selection, lines=True)))
        return sorted({line for found in self.lines(key, selection) for line in found})

    def place_set(self, key: Key, selection: Selection) -> list[int]:
        """Under substation placement a bus stands for its substation."""
        if self.placement == "line":
            return self.line_set(key, selection)
        places = self.places_of(self.buses(key, selection))
        if self.placement == "substation" and places:
            if junctions := self.atlas.junctions.intersection(places):
                self._warn(
                    key, f"the selection leaves out {counted(len(junctions), 'line junction')}."
                )
                places = [place for place in places if place not in junctions]
            names = self.atlas.substations.names
            self.note(key, len(places), "substation", (names[place] for place in places))
        return places

    def places_of(self, buses: Iterable[int]) -> list[int]:
        if self.placement == "substation":
            buses = map(self.atlas.substations.of_bus.__getitem__, buses)
        return sorted(set(buses))

    def regions(self, key: Key, selection: Selection, each: str | None) -> dict[str, list[int]]:
        """The selected buses: under '', or those of each area, zone or owner under its name."""
        buses = self.buses(key, selection)
        if each is None:
            return {"": buses}
        try:
            values = known_values(self.atlas, each)
        except NoMatch as lack:
            self.faults.add(key, str(lack))
            return {}
        if lacking := [bus for bus in buses if bus not in values]:
            ids = listing(self.grid.ids(lacking))
            self.faults.add(key, f"these buses have no {each}: {ids}. Add it in a bus table.")
        regions: dict[str, list[int]] = {}
        for bus in filter(values.__contains__, buses):
            regions.setdefault(f" in {each} {values[bus]}", []).append(bus)
        return regions

    def substations(self, key: Key, names: Iterable[Any]) -> list[list[int]]:
        """For each name, that substation, or else the substation of that bus."""
        names, known, of_bus = (
            list(names),
            self.atlas.substation_named,
            self.atlas.substations.of_bus,
        )
        found = [
            [known[n]] if n in known else [of_bus[b] for b in self._bus(n, True)[:1]] for n in names
        ]
        if unknown := [name for name, places in zip(names, found) if not places]:
            self.faults.add(key, self.unknown(unknown, "substation"))
        return found

    def each(self, key: Key, names: Iterable[Any], lines: bool) -> list[list[int]]:
        """For each name, its circuits, or its bus, or the buses of the substation of that name."""
        names = list(names)
        found = [self.line(name) if lines else self._bus(name) for name in names]
        if unknown := [name for name, places in zip(names, found) if not places]:
            self.faults.add(key, self.unknown(unknown, "line" if lines else "bus"))
        return found

    def _parted(self, key: Key, selection: Selection) -> tuple[list[Any], set[int]]:
        """The names in a selection, and the buses that its conditions come to."""
        if isinstance(selection, str):
            return [], set(self.atlas.visible)
        named, selected = [], set()
        for item in selection:
            if isinstance(item, Condition):
                selected |= self._meeting(key, item)
            elif item == "all" and not self._bus(item):
                selected.update(self.atlas.visible)
            else:
                named.append(item)
        return named, selected

    def _meeting(self, key: Key, condition: Condition) -> set[int]:
        if self._is_about_lines(condition):
            self.faults.add(
                key,
                "this condition selects lines, and buses are needed here. For the buses at their "
                "ends, write {ends_of: CONDITION}.",
            )
            return set()
        return self._buses_meeting(key, condition, condition.but or [])

    def _buses_meeting(self, key: Key, condition: Condition, but: Selection) -> set[int]:
        spared, among = self.buses(key, but), set(self.atlas.visible)
        if condition.ends_of is not None:
            lines = self.line_set(key, condition.ends_of)
            among &= {end for line in lines for end in self.grid.ends[line]}
        if condition._reads_equipment():  # The size at a bus that is spared need not be known.
            among.difference_update(spared)
        try:
            chosen = (
                matching(self.atlas, condition, partial(self._warn, key), among) if among else among
            )
        except NoMatch as lack:
            self.faults.add(key, str(lack))
            return set()
        left = chosen.difference(spared)
        if spared and not left:
            self.faults.add(key, "'except' takes every bus out of this selection. Narrow it.")
        return left

    def _lines_meeting(self, key: Key, condition: Condition) -> set[int]:
        """Under `except`, a bus takes all its lines out."""
        but = ["all"] if isinstance(condition.but, str) else condition.but or []
        lines = [item for item in but if self._names_lines(item)]
        inside = self._buses_meeting(key, condition, [item for item in but if item not in lines])
        touched = None if condition.touching is None else self.buses(key, condition.touching)
        if not inside or touched == []:
            return set()
        try:
            return matching_lines(self.atlas, condition, inside, touched, self.line_set(key, lines))
        except NoMatch as lack:
            self.faults.add(key, str(lack))
            return set()

    def _is_about_lines(self, item: object) -> bool:
        if not isinstance(item, Condition):
            return False
        has_key = any(getattr(item, key) is not None for key in LINE_KEYS)
        return has_key or (isinstance(item.but, list) and any(map(self._names_lines, item.but)))

    def _names_lines(self, item: object) -> bool:
        if isinstance(item, str):
            return bool(self.line(item)) and not self._bus(item)
        return isinstance(item, tuple) or self._is_about_lines(item)

    def _warn(self, key: Key, text: str) -> None:
        self.warnings[f"{self.faults.place(key)}: {text}"] = None

    def note(self, key: Key, count: int, noun: str, labels: Iterable[object]) -> None:
        if count and key[0] != "contingencies":
            first = listing(label for _, label in zip(range(12), labels))
            name = Origin().place(*((key,) if isinstance(key, str) else key))
            self.selections[name] = f"{counted(count, noun)}: {first}{', ...' * (count > 12)}"

    def unknown(self, names: list[Any], noun: str, kind: Kind = "place") -> str:
        """What to say of names that are no 'bus', 'substation' or 'line' of the grid."""
        directory = self.atlas.directory
        for name in names:
            if is_table(name):
                return f"{name}: there is no such file. Check the path."
            if noun != "line" and len(places := directory.places(name, kind)) > 1:
                if places[0].substation is not None:
                    known = listing(f"'{place.substation}'" for place in places)
                    return f"'{name}' could be any of the substations {known}. Write one of these."
                ids = listing(self.grid.ids(place.buses[0] for place in places))
                return f"'{name}' is the name of several buses: {ids}. Use one of these ids."
        labels = dict.fromkeys(
            line_label(n[0], n[1], None) + "".join(f"#{circuit}" for circuit in n[2:])
            if isinstance(n, tuple)
            else n
            for n in names
        )
        if noun == "line":
            fix = "Name a line by its ends: [from, to] or [from, to, circuit]."
        elif any(isinstance(name, tuple) for name in names):
            noun, fix = "bus", "Name buses here; lines are sites only with 'placement: line'."
        else:
            noun, fix = self._what_there_is(names[0], noun, kind)
        return f"{self.grid.name} has no {noun} {listing(labels, None)}. {fix}"

    def _what_there_is(self, name: Any, noun: str, kind: Kind) -> tuple[str, str]:
        """What a name was looked up as, and the advice."""
        directory = self.atlas.directory
        some = listing(self.grid.ids(range(min(3, len(self.grid.buses)))))
        choices, fix = [*directory.names.exact], f"ids ({some}, ...) of buses in service"
        if directory.names_substations:
            stations = self.atlas.substations.names
            if kind.startswith("substation"):
                choices, fix = [], "head the column 'bus'"
            elif noun == "substation" or isinstance(name, str):
                noun = "substation or bus"
            choices, fix = (
                choices + stations,
                f"substations ({listing(stations[:3])}, ...), or {fix}",
            )
        elif noun == "substation":
            fix += ", or name its substations in a bus table"
        spelled = {folded(choice): choice for choice in choices if isinstance(choice, str)}
        near = get_close_matches(folded(name), spelled, n=1) if isinstance(name, str) else []
        near = near or [text for text in spelled if f" {text} " in f" {folded(name)} "][:1]
        hint = f"Did you mean '{spelled[near[0]]}'? " if near else ""
        return noun, f"{hint}Use the grid's own {fix}."

    def id_as_named(self, name: Any, bus: int) -> BusId:
        """Of the ids of buses that closed switches join, the one that a name spells."""
        data = self.grid.buses[bus]
        spelled = (alias for alias in data.aliases if folded(alias) == folded(name))
        return next(spelled, data.id) if data.aliases else data.id

    def is_default(self, name: Any) -> bool:
        """Whether a key of a cost or a weight stands for all that are not listed."""
        if name == "default":
            return self.grid.find(name) is None
        return is_default(name) and not self.atlas.directory.places(name, "place")

    def place(
        self, name: Any, kind: Kind, kv: float | None, substation_first: bool
    ) -> Place | None:
        """The one bus or substation of this name, or its part at this voltage."""
        directory = self.atlas.directory
        places = directory.places(name, kind, substation_first=substation_first)
        if kv and places and (len(places) > 1 or places[0].substation is not None):
            places = directory.at_voltage(places, kv)
        is_one = len(places) == 1 and not self.grid.buses[places[0].buses[0]].hidden
        return places[0] if is_one else None

    def _bus(self, name: Any, substation_first: bool = False) -> list[int]:
        if isinstance(name, tuple):
            return []
        if (bus := self.grid.find(name)) is not None:
            return [] if self.grid.buses[bus].hidden else [bus]
        place = self.place(name, "place", None, substation_first or self.placement == "substation")
        return list(place.buses) if place else []

    def line(self, name: Any, kind: Kind = "place") -> list[int]:
        """The circuits of (from, to[, circuit]) or of a label. An end may be a substation."""
        key, known = (name if isinstance(name, tuple) else str(name), kind), self.atlas.lines_named
        if (lines := known.get(key)) is None:
            lines = known[key] = tuple(self._line(name, kind))
        return list(lines)

    def _line(self, name: Any, kind: Kind) -> list[int]:
        for a, b, *circuit in [name] if isinstance(name, tuple) else _readings(str(name)):
            pairs = product(self._end(a, kind), self._end(b, kind))
            lines = list(dict.fromkeys(n for p in pairs for n in self.atlas.circuits.get(p, ())))
            if circuit:
                own = [(i, self.grid.lines[i].circuit) for i in lines]
                lines = [i for i, other in own if other == bus_id(circuit[0])] or [
                    i for i, other in own if folded(other) == folded(circuit[0])
                ]
            if lines:
                return lines
        return []

    def _end(self, name: Any, kind: Kind) -> Sequence[int]:
        """Unlike other buses, the end of a line may be a star point."""
        places = self.atlas.directory.places(name, kind)
        return places[0].buses if len(places) == 1 else ()


def _readings(label: str) -> Iterator[tuple[str, ...]]:
    """The ways to read 'from-to' or 'from-to#circuit', since ids may hold '-' and '#' too."""
    ends, mark, circuit = label.rpartition("#")
    for text, rest in [(label, ()), *([(ends, (circuit,))] if mark else [])]:
        for cut, character in enumerate(text):
            if character in "-\N{EN DASH}":
                yield (text[:cut], text[cut + 1 :], *rest)
