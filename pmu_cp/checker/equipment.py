"""Whether the PMUs of a placement can stand as they are given, whatever they observe."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from pmu_cp.errors import counted, listing
from pmu_cp.problem.model import Problem, Unit


def broken_limits(problem: Problem, units: Sequence[Unit]) -> Iterator[str]:
    def names(places: Collection[int]) -> str:
        return listing(problem.place_label(place) for place in sorted(places))

    counts = Counter(unit.place for unit in units)
    if forbidden := {unit.place for unit in units if not unit.installed} & problem.forbidden:
        yield f"PMUs stand on forbidden sites: {names(forbidden)}."
    crowded = [place for place, count in counts.items() if count > problem.pmus_per_bus]
    if crowded and not problem.in_substations:
        yield f"More than {counted(problem.pmus_per_bus, 'PMU')} on one site: {names(crowded)}."
    new = [unit for unit in units if not unit.installed]
    if problem.devices and (untyped := {unit.place for unit in new if unit.device is None}):
        yield f"The PMUs have no device at: {names(untyped)}."
    if problem.stages and (unstaged := {unit.place for unit in new if unit.stage is None}):
        yield f"The PMUs have no stage at: {names(unstaged)}."
    overwired: dict[int, set[int]] = {}
    for unit in units:
        limit = problem.capacity(unit)
        if limit is not None and len(problem.terminals(unit)) > limit:
            overwired.setdefault(limit, set()).add(unit.place)
    for limit, places in sorted(overwired.items()):
        yield f"More than {counted(limit, 'channel')} at: {names(places)}."
    if moved := _moved(problem, [unit for unit in units if unit.installed]):
        yield f"The installed PMUs differ from the scenario's at: {names(moved)}."
    if problem.budget is not None and not problem.stages and problem.cost(units) > problem.budget:
        cost = problem.costs.shown(problem.cost(units))
        yield f"The cost, {cost:,}, is over the budget of {problem.scenario.budget:,.15g}."


def _moved(problem: Problem, standing: Sequence[Unit]) -> set[int]:
    """Each installed PMU keeps its place and its device, and its wiring where that is given."""
    groups = (problem.installed, standing)
    given, found = (Counter((unit.place, unit.device) for unit in group) for group in groups)
    wirings = [
        Counter((u.place, frozenset(problem.terminals(u))) for u in group if u.wired is not None)
        for group in groups
    ]
    return {place for place, _ in (*(given - found), *(found - given), *(wirings[0] - wirings[1]))}
