"""Why each site is in a plan, in words."""

from collections.abc import Iterable, Sequence

from pmu_cp.checker.needs import Need, needs
from pmu_cp.problem.model import Problem, Unit

_EVENTS_NAMED = 3
_EVENTS = {
    "contingencies": ("contingency", "contingencies"),
    "line_outage": ("line outage", "line outages"),
    "pmu_loss": ("loss of PMUs", "losses of PMUs"),
    "critical": ("loss of PMUs", "losses of PMUs"),
}


def site_groups(units: Sequence[Unit]) -> dict[int, frozenset[int]]:
    """By place, the positions of the PMUs that a plan buys there; else of the installed ones."""
    found: dict[int, list[int]] = {}
    for pmu, unit in enumerate(units):
        found.setdefault(unit.place, []).append(pmu)
    return {
        place: frozenset([pmu for pmu in pmus if not units[pmu].installed] or pmus)
        for place, pmus in found.items()
    }


def reasons(problem: Problem, units: Sequence[Unit], groups: Iterable[Iterable[int]]) -> list[str]:
    """A sentence for each group of PMUs, which are positions in the whole placement `units`."""
    return [in_words(each) for each in needs(problem, units, list(map(frozenset, groups)))]


def in_words(needed_for: Sequence[Need], most: int = _EVENTS_NAMED) -> str:
    """Of each requirement's events, the `most` that darken the most buses are named."""
    by_key: dict[str, list[Need]] = {}
    for need in needed_for:
        by_key.setdefault(need.key, []).append(need)
    clauses = []
    for key, own in by_key.items():
        events = sorted((need for need in own if need.event), key=lambda need: -len(need.buses))
        clauses += [need.text for need in (*(n for n in own if not n.event), *events[:most])]
        if (more := len(events) - most) > 0:
            one, many = _EVENTS.get(key, ("event", "events"))
            clauses.append(f"1 more {one} fails" if more == 1 else f"{more:,} more {many} fail")
    if not clauses:
        return "Nothing that the scenario asks for fails without it."
    return f"Without it, {'; '.join(clauses)}."
