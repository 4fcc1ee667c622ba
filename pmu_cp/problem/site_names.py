"""The sites that a user asks about, with the nearest names for those that the grid lacks."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches
from typing import Any

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import bus_id
from pmu_cp.problem.model import Problem
from pmu_cp.problem.names import Names
from pmu_cp.readers.tables.spelling import folded

_NEAREST = 3


def places_named(problem: Problem, asked: Sequence[Any], preferred: Collection[int]) -> list[int]:
    """A name for several places, such as parallel circuits, means the `preferred` among them."""
    names, places, unknown = problem.names(), [], []
    for whole in asked:
        is_list = isinstance(whole, str) and "," in whole and not _places(names, whole)
        for name in filter(None, map(str.strip, whole.split(","))) if is_list else [whole]:
            found = _places(names, name)
            places += [place for place in found if place in preferred] or found
            if not found:
                unknown.append(_unknown(problem, names, name))
    if unknown:
        raise InputError("\n".join(dict.fromkeys(unknown)))
    return list(dict.fromkeys(places))


def _places(names: Names, name: Any) -> list[int]:
    if names.placement == "line":
        return names.line(name)
    if names.placement == "substation" and name in names.atlas.substation_named:
        return [names.atlas.substation_named[name]]
    return names.places_of(names.each("sites", [name], lines=False)[0])


def _unknown(problem: Problem, names: Names, name: Any) -> str:
    noun = problem.scenario.placement
    if isinstance(name, tuple) or len(names.atlas.directory.places(name, "place")) > 1:
        return names.unknown([name], noun)
    nearest = _nearest(problem, name)
    verb = "is" if len(nearest) == 1 else "are"
    return f"{problem.grid.name} has no {noun} '{name}'. The nearest {verb} {listing(nearest)}."


def _nearest(problem: Problem, name: Any) -> list[object]:
    buses = [bus for bus in problem.grid.buses if not (bus.hidden or problem.on_lines)]
    numbers = [bus.id for bus in buses if isinstance(bus.id, int)]
    if numbers and isinstance(number := bus_id(name), int):
        return [*sorted(numbers, key=lambda other: abs(other - number))[:_NEAREST]]
    if problem.scenario.placement == "bus":
        labels = [str(label) for bus in buses for label in (bus.id, bus.name) if label is not None]
    else:
        labels = list(map(problem.place_label, range(problem.place_count)))
    spelled, word = {folded(label): label for label in labels}, folded(name)
    near = [each for each in spelled if word and word in each][:_NEAREST]
    near = near or get_close_matches(word, spelled, _NEAREST, cutoff=0.6)
    near = near or get_close_matches(word, spelled, _NEAREST, cutoff=0)
    return [f"'{spelled[each]}'" for each in near]
