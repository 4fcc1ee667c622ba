"""The difference between two plans, in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pmu_cp.api.changes import Changes, Site, SiteChange
from pmu_cp.api.result import Result
from pmu_cp.errors import counted, listing
from pmu_cp.reports.plan.settings import setting_text
from pmu_cp.reports.wording.outcome import device_counts, number
from pmu_cp.scenario.pmu import Pmu

if TYPE_CHECKING:
    from pmu_cp.api.diffing import Diff

_SITES_NAMED = 8
_ENTRIES_NAMED = 6


def equipment(pmus: Sequence[Pmu]) -> str:
    """'1 installed PMU; 2 x relay in stage 2027'."""
    parts = []
    for installed, stage in dict.fromkeys((pmu.installed, pmu.stage) for pmu in pmus):
        own = [pmu for pmu in pmus if (pmu.installed, pmu.stage) == (installed, stage)]
        plain = sum(pmu.device is None for pmu in own)
        kinds = [device_counts(pmu.device for pmu in own), counted(plain, "PMU") if plain else ""]
        when = " installed" if installed else "" if stage is None else f" in stage {stage}"
        parts.append(", ".join(filter(None, kinds)) + when)
    return "; ".join(parts)


def site_change(site: SiteChange) -> str:
    """What is added or removed there, or what differs."""
    if not (site.old and site.new):
        return equipment(site.old or site.new)
    old, new = equipment(site.old), equipment(site.new)
    parts = [f"was {old}, now {new}"] if old != new else []
    if "wiring" in site.what:
        parts.append(_rewiring(site))
    return "; ".join(parts)


def _rewiring(site: SiteChange) -> str:
    was, now = _wiring(site.old), _wiring(site.new)
    if was is None or now is None:
        return "now measures " + ("all circuits" if now is None else listing(now, _SITES_NAMED))
    if any("#" in label for label in was) != any("#" in label for label in now):
        was, now = ([label.partition("#")[0] for label in each] for each in (was, now))
    gained, lost = [x for x in now if x not in was], [x for x in was if x not in now]
    parts = [f"now measures {listing(gained, _SITES_NAMED)}"] if gained else []
    parts += [f"no longer measures {listing(lost, _SITES_NAMED)}"] if lost else []
    return "; ".join(parts) or "the same circuits, on other devices"


def _wiring(pmus: Sequence[Pmu]) -> list[str] | None:
    labels = []
    for pmu in pmus:
        if pmu.channels is None:
            return None
        for i, far in enumerate(pmu.channels):
            circuit = pmu.circuits[i] if pmu.circuits else 1
            near = pmu.buses[i] if pmu.buses else pmu.bus
            labels.append(f"{near}-{far}" if circuit == 1 else f"{near}-{far}#{circuit}")
    return labels


def in_brief(changes: Changes, apart_from: Site) -> str:
    """'adds 4, 9 and removes 5'; empty if only that site differs."""
    kinds = {"adds": changes.added, "removes": changes.removed, "changes": changes.changed}
    named = {
        verb: [s for s in map(str, own) if s != str(apart_from)] for verb, own in kinds.items()
    }
    return "; ".join(f"{verb} {listing(own, _SITES_NAMED)}" for verb, own in named.items() if own)


def tally(changes: Changes) -> str:
    """'2 added, 1 removed, 80 unchanged'."""
    counts = {
        kind: len(getattr(changes, kind)) for kind in ("added", "removed", "changed", "built")
    }
    counts["unchanged"] = changes.unchanged
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count) or "none"


def figures(found: "Diff", old: Result, new: Result) -> Iterator[tuple[str, str]]:
    """Cost and coverage, each as 'old to new (change)'."""
    yield "Sites", tally(found)
    bought = [sum(not pmu.installed for pmu in result.pmus) for result in (old, new)]
    yield (
        "New PMUs",
        _from_to({"old": bought[0], "new": bought[1], "change": bought[1] - bought[0]}),
    )
    if [found.cost["old"], found.cost["new"]] != bought:
        units = [f" {unit}" if (unit := r.scenario.get("currency")) else "" for r in (old, new)]
        yield "Cost", _from_to(found.cost, *units)
    if (old.objective, new.objective) not in ((old.cost, new.cost), (old.observed, new.observed)):
        yield "Objective", _from_to(found.objective)
    if old.status == new.status == "optimal":
        yield "Proof", "both are proven optimal"
    else:
        yield "Proof", f"the old plan is {_standing(old)}, the new one {_standing(new)}"
    yield "Observed", _from_to(found.observed, " buses", " buses")
    if any(r.required and r.required != r.grid.buses for r in (old, new)):
        shares = (f"{number(r.required_observed)} of {number(r.required)}" for r in (old, new))
        yield "Required", " to ".join(dict.fromkeys(shares))


def _standing(result: Result) -> str:
    if result.status == "optimal":
        return "proven optimal"
    return "not proven" if result.gap is None else f"within {result.gap:.2%} of its bound"


def _from_to(values: Mapping[str, Any], old_unit: str = "", new_unit: str = "") -> str:
    old, new, change = number(values["old"]), number(values["new"]), values["change"]
    if change == 0:
        return f"{new}{new_unit}, as before"
    text = f"{old}{old_unit if old_unit != new_unit else ''} to {new}{new_unit}"
    return text if change is None else f"{text} ({'+' if change > 0 else ''}{number(change)})"


def setting_change(change: Mapping[str, Any]) -> str:
    added, removed = change.get("added", []), change.get("removed", [])
    both = set(map(_name, added)).intersection(map(_name, removed)) - {None}
    kinds = {
        "adds": [entry for entry in added if _name(entry) not in both],
        "changes": [entry for entry in added if _name(entry) in both],
        "drops": [entry for entry in removed if _name(entry) not in both],
    }
    if parts := [f"{verb} {_entries(entries)}" for verb, entries in kinds.items() if entries]:
        return "; ".join(parts)
    old, new = (setting_text(change[side]) or "not set" for side in ("old", "new"))
    return f"was {old}, now {new}"


def _name(entry: Any) -> str | None:
    """Of a stage, a device or a contingency; of a PMU, its site."""
    names = map(entry.get, ("name", "bus", "substation")) if isinstance(entry, dict) else ()
    return next((str(name) for name in names if isinstance(name, str | int)), None)


def _entries(entries: Sequence[Any]) -> str:
    """PMUs go by their sites alone, and so do other entries where there are many."""

    def short(entry: Any) -> str:
        if (name := _name(entry)) is None:
            text = setting_text(entry)
            return f"({text})" if isinstance(entry, dict | list) else text
        rest = setting_text({key: value for key, value in entry.items() if key != "name"})
        is_shown = rest and "name" in entry and len(entries) <= _ENTRIES_NAMED
        return f"{name} ({rest})" if is_shown else name

    return listing(dict.fromkeys(map(short, entries)), _ENTRIES_NAMED)
