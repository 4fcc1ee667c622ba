"""The sizes of generating units and loads. One unknown size makes its bus's total unknown."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pmu_cp.grid.model import Bus, BusId

_NINES, _NO_LIMIT = (9999, 99999), 999_999
"""What files write for a rating or a limit that they do not know."""


class Machine(NamedTuple):
    """A generating unit as a file gives it."""

    bus: BusId
    rating: float | None
    most_mw: float | None


def bus_sizes(
    machines: Sequence[Machine], base_mva: float | None, homes: Mapping[BusId, BusId]
) -> Iterator[tuple[BusId, dict[str, Any]]]:
    """For each bus with units, the fields that hold their sizes.

    `base_mva` is what the format fills in for a rating that is not given. It is no rating where
    most units have it, or where a unit can give more. `homes` has, for a bus that is out of
    service, one in its substation that is not.
    """
    is_usual = 2 * sum(unit.rating == base_mva for unit in machines) > len(machines)
    found: dict[BusId, tuple[float, float, bool]] = {}
    for bus, given, limit in machines:
        rating, most = stated_size(given), stated_size(limit)
        is_filled_in = rating == base_mva and (is_usual or (most or 0) > (rating or 0))
        in_mw = not rating or is_filled_in
        size = most if in_mw else rating
        size = math.inf if size is None else size
        home = homes.get(bus, bus)
        largest, total, any_in_mw = found.get(home, (0.0, 0.0, False))
        largest = max(largest, size) if home == bus else largest
        found[home] = largest, total + size, any_in_mw or (in_mw and bool(most))
    for bus, (largest, total, in_mw) in found.items():
        sizes = {"unit_mva": _stated_sum(largest), "generation_mva": _stated_sum(total)}
        yield bus, {**sizes, "sized_in_mw": in_mw}


def size_at(bus: Bus, field: str) -> float | None:
    """`load_mw`, `unit_mva` or `generation_mva`: 0 only where the bus is known to have none."""
    size: float | None = getattr(bus, field)
    if size is not None:
        return size
    if field == "load_mw":
        return 0.0 if bus.has_load is False else None
    has_none = bus.has_generator is False and bus.unit_mva is None and bus.generation_mva is None
    return 0.0 if has_none else None


def merged_sizes(group: Sequence[Bus]) -> dict[str, Any]:
    def joined(field: str, join: Callable[[Iterable[float]], float]) -> float | None:
        if all(getattr(bus, field) is None for bus in group):
            return None
        known = [size for bus in group if (size := size_at(bus, field)) is not None]
        return join(known) if len(known) == len(group) else None

    return {
        "load_mw": joined("load_mw", sum),
        "unit_mva": joined("unit_mva", max),
        "generation_mva": joined("generation_mva", sum),
        "sized_in_mw": any(bus.sized_in_mw for bus in group),
    }


def stated_size(size: float | None) -> float | None:
    """None for a number that only marks the lack of one."""
    if size is None or not abs(size) < _NO_LIMIT or int(size) in _NINES:
        return None
    return max(size, 0.0)


def _stated_sum(size: float) -> float | None:
    return round(size, 6) if size < math.inf else None
