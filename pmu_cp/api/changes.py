"""The sites that differ between two placements. No grid is needed: PMUs carry their names."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from pmu_cp.grid import BusId, Circuit
from pmu_cp.grid.model import line_label
from pmu_cp.scenario.pmu import Pmu

_Channel = tuple[BusId | None, BusId, Circuit | None]
"""Its bus, its far end and its circuit."""


@dataclass(frozen=True, kw_only=True)
class Site:
    """A bus, a line and its circuit, or a substation, named as in a result."""

    bus: BusId | None = None
    line: tuple[BusId, BusId] | None = None
    circuit: Circuit | None = None
    substation: BusId | None = None

    def __str__(self) -> str:
        if self.line:
            return line_label(*self.line, self.circuit)
        return str(self.substation if self.bus is None else self.bus)

    def to_dict(self) -> dict[str, Any]:
        """As JSON data, without the keys that do not apply."""
        line = self.line and list(self.line)
        named = {
            "bus": self.bus,
            "line": line,
            "circuit": self.circuit,
            "substation": self.substation,
        }
        return {key: value for key, value in named.items() if value is not None}


def site_keys(pmu: Pmu) -> dict[str, Any]:
    """The fields of the `Site` that a PMU stands at."""
    return {key: getattr(pmu, key) for key in ("bus", "line", "circuit", "substation")}


@dataclass(frozen=True, kw_only=True)
class SiteChange(Site):
    old: list[Pmu]
    """Its PMUs in the old plan."""
    new: list[Pmu]
    what: list[str] = field(default_factory=list)
    """For a site that both plans have: devices, wiring, stage or installed."""

    def to_dict(self) -> dict[str, Any]:
        old, new = ([pmu.to_dict() for pmu in pmus] for pmus in (self.old, self.new))
        what = {"what": self.what} if self.what else {}
        return {**super().to_dict(), **what, "old": old, "new": new}


@dataclass(frozen=True, kw_only=True)
class Changes:
    added: list[SiteChange]
    removed: list[SiteChange]
    changed: list[SiteChange]
    """With other devices, wiring or stages, or no longer installed."""
    built: list[SiteChange]
    """With the same PMUs, some of which the old plan bought and the new one has installed."""
    unchanged: int

    def to_dict(self) -> dict[str, Any]:
        """As JSON data."""
        kinds = ("added", "removed", "changed", "built")
        lists = {kind: [site.to_dict() for site in getattr(self, kind)] for kind in kinds}
        return {**lists, "unchanged": self.unchanged}


def changes(old: Iterable[Pmu], new: Iterable[Pmu]) -> Changes:
    before, after = _by_site(old), _by_site(new)
    found: dict[str, list[SiteChange]] = {"added": [], "removed": [], "changed": [], "built": []}
    sites = {**before, **after}
    for key, pmus in sites.items():
        was, now = before.get(key, []), after.get(key, [])
        what = list(_differences(was, now)) if was and now else []
        kind = "removed" if not now else "added" if not was else "changed" if what else "built"
        if kind != "built" or _installed(now) > _installed(was):
            found[kind].append(SiteChange(**site_keys(pmus[0]), old=was, new=now, what=what))
    return Changes(**found, unchanged=len(sites) - sum(map(len, found.values())))


def _by_site(pmus: Iterable[Pmu]) -> dict[object, list[Pmu]]:
    sites: dict[object, list[Pmu]] = {}
    for pmu in pmus:
        key: object = ("substation", pmu.substation) if pmu.bus is None else ("bus", pmu.bus)
        if pmu.line:
            key = frozenset(pmu.line), pmu.circuit or 1
        sites.setdefault(key, []).append(pmu)
    return sites


def _installed(pmus: Iterable[Pmu]) -> int:
    return sum(pmu.installed for pmu in pmus)


def _differences(old: Sequence[Pmu], new: Sequence[Pmu]) -> Iterator[str]:
    same_devices = Counter(pmu.device for pmu in old) == Counter(pmu.device for pmu in new)
    if not same_devices:
        yield "devices"
    if not _is_wired_alike(old, new, by_device=same_devices):
        yield "wiring"
    was, now = (Counter(pmu.stage for pmu in pmus if not pmu.installed) for pmus in (old, new))
    # Devices that come or go, or have been installed since, take their stages with them.
    if was - now and now - was:
        yield "stage"
    if _installed(new) < _installed(old):
        yield "installed"


def _is_wired_alike(old: Sequence[Pmu], new: Sequence[Pmu], *, by_device: bool) -> bool:
    """A PMU names circuits only where it has a choice, so they count where both plans do."""
    was, now = ([_channels(pmu) for pmu in pmus] for pmus in (old, new))
    unnamed = {each[:2] for wiring in was + now for each in wiring or () if each[2] is None}

    def compared(wirings: list[list[_Channel] | None]) -> object:
        sets = [
            None if wiring is None else frozenset(c[:2] if c[:2] in unnamed else c for c in wiring)
            for wiring in wirings
        ]
        if by_device:
            return Counter(sets)
        return None if None in sets else frozenset().union(*filter(None, sets))

    return compared(was) == compared(now)


def _channels(pmu: Pmu) -> list[_Channel] | None:
    """None for a PMU that measures all circuits."""
    if pmu.channels is None:
        return None
    count = len(pmu.channels)
    return list(zip(pmu.buses or [pmu.bus] * count, pmu.channels, pmu.circuits or [None] * count))
