"""Simpler problems whose optimum bounds a problem's, or is a good start for it."""

from collections import Counter
from dataclasses import replace

from pmu_cp.problem.model import Demand, Problem, Unit
from pmu_cp.problem.site_table import SiteTable


def without_channel_limits(problem: Problem) -> Problem:
    """A relaxation: each PMU measures all that is at its place, for the cheapest device's price."""
    return replace(
        problem,
        channels=None,
        devices=(),
        installed=[unit._replace(device=None) for unit in problem.installed],
        prefer_redundancy=False,
    )


def roughest(problem: Problem) -> Problem:
    """A quick relaxation: no channel limits, and for the least cost no loss of PMUs."""

    def loses_pmus(each: Demand) -> bool:
        return not each.event_count and any(event.pmus for event in each.events(problem.cases[0]))

    kept = [each for each in problem.requirements if problem.maximises or not loses_pmus(each)]
    return replace(without_channel_limits(problem), requirements=kept)


def fully_wired(sites: SiteTable) -> Problem:
    """The same at the price of each place's highest tier. It is no relaxation."""
    problem, prices = sites.problem, list(sites.problem.costs.whole)
    for pmu, tiers in sites.tiers.items():
        if not sites.unit[pmu].installed:
            prices[sites.unit[pmu].place] = tiers[-1].cost
    return replace(without_channel_limits(problem), costs=replace(problem.costs, whole=prices))


def on_buses(problem: Problem) -> Problem:
    """A relaxation of line PMUs: a bus PMU at either end of the line sees as much.

    Each line goes to its end of fewer neighbours, and only those ends take a PMU. But a line PMU
    still sees an end that an event cuts off, so such an end comes first. Where both can be cut
    off, the other gets a meter.
    """
    cut_off, degree = _cut_off(problem), list(map(len, problem.neighbours))
    meters, homes = list(problem.voltage_meters), []
    for ends in problem.grid.ends:
        home, other = sorted(ends, key=lambda bus: (bus not in cut_off, degree[bus], bus))
        homes.append(home)
        if other in cut_off:
            meters.append(other)
    prices: dict[int, int] = {}
    for line, (home, price) in enumerate(zip(homes, problem.costs.whole)):
        if line not in problem.forbidden:
            prices[home] = min(price, prices.get(home, price))
    buses = range(problem.bus_count)
    return replace(
        problem,
        on_lines=False,
        pmus_per_bus=problem.most_lost + 1,
        installed=[Unit(homes[unit.place], installed=True) for unit in problem.installed],
        forbidden=frozenset(buses).difference(prices),
        costs=replace(problem.costs, whole=[prices.get(bus, 0) for bus in buses]),
        voltage_meters=sorted(set(meters)),
        requirements=[each for each in problem.requirements if each.idea == "events"],
        prefer_redundancy=False,
    )


def _cut_off(problem: Problem) -> set[int]:
    """The buses that some event leaves with no line."""
    ends, found = problem.grid.ends, set()
    for case, events in problem.events.items():
        lacking = Counter(bus for line in case.lines for bus in ends[line])
        for event in events:
            lost = Counter(bus for line in set(event.lines) - case.lines for bus in ends[line])
            found |= {b for b in lost if lost[b] + lacking[b] >= len(problem.incident[b])}
    return found
