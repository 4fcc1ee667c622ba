"""The quick placement that an exact search starts from, under any combination of settings."""

import heapq

from pmu_cp.search.heuristics.partial import PartialPlacement
from pmu_cp.search.heuristics.propagation_order import anneal_propagation_order, has_long_chains
from pmu_cp.search.kernel.observation.coverage import Coverage
from pmu_cp.search.space.space import Space

_WORK_A_BUS = 500


def first_placement(space: Space) -> None:
    """Cover missed forts greedily, then spend any budget. It can fail under tight limits."""
    problem, params = space.problem, space.run.params.construct
    partial = PartialPlacement(space, space.certain)
    is_narrow = problem.on_lines or problem.has_channels
    is_swept = is_narrow and len(problem.required) >= params.sweep_buses
    if (
        is_swept
        and has_long_chains(space)
        and anneal_propagation_order(space, (), _WORK_A_BUS * problem.bus_count) is not None
    ):
        return
    if is_swept:
        _sweep(partial)
    elif problem.has_events and len(problem.required) >= params.stopgap_buses:
        _offer(_sweep(PartialPlacement(space, space.certain)))
    # A sweep may run into limits that covering the forts, scarcest first, keeps to.
    if not _offer(partial) and not (
        is_swept and _offer(partial := PartialPlacement(space, space.certain))
    ):
        return
    if not problem.has_events and not (is_swept and space.net.is_joint):
        partial.prune(partial.chosen)
    if problem.maximises:
        _spend_budget(partial)
    space.offer(partial.chosen)


def _offer(partial: PartialPlacement) -> bool:
    budget = partial.space.problem.budget
    is_valid = partial.complete() and (budget is None or partial.spent <= budget)
    if is_valid:
        partial.space.offer(partial.chosen)
    return is_valid


def _sweep(partial: PartialPlacement) -> PartialPlacement:
    """See each bus that is still dark, those of few lines first, and look for no fort.

    Where PMUs see little and equations do the rest, the first forts span the whole grid.
    """
    space, sites = partial.space, partial.sites
    coverage = Coverage(space.net, jointly=False)
    coverage.assign(partial.chosen)
    is_dark, neighbours = coverage.unobserved, space.problem.neighbours
    added = []

    def merit(site: int) -> float:
        return sum([is_dark[bus] for bus in sites.sees[site]]) / (sites.cost[site] or 1e-9)

    for bus in space.run.polling(sorted(space.problem.required, key=lambda b: len(neighbours[b]))):
        for site in sorted(space.net.seers.to_list(bus) if is_dark[bus] else (), key=merit)[::-1]:
            if partial.price(site) is not None:
                for new in partial.add(site):
                    coverage.add(new)
                    added.append(new)
                break
    # Single equations tell quickly what is surely not needed, where the joint rule is slow to.
    if space.net.is_joint and not space.rows and not sites.channels and not coverage.missing:
        for site in space.run.polling(added):
            coverage.remove(site)
            coverage.add(site) if coverage.missing else partial.remove([site])
    return partial


def _spend_budget(partial: PartialPlacement) -> None:
    """Add what gains most in the intact grid for its price; gains are refreshed lazily."""
    space = partial.space
    # A joint rule would go over a whole zero-injection area for each site.
    is_large = space.problem.bus_count >= space.run.params.construct.joint_buses
    coverage = Coverage(space.net, jointly=False) if is_large else space.coverage
    coverage.assign(partial.chosen)

    def merit(site: int) -> float:
        space.run.poll()
        price = partial.price(site)
        if price is None:
            return 0
        before = coverage.weight
        coverage.add(site)
        gain = coverage.weight - before
        coverage.remove(site)
        return gain / (price or 1e-9)

    queue = [(-merit(site), site) for site in range(len(partial.sites))]
    heapq.heapify(queue)
    while queue:
        promised, site = heapq.heappop(queue)
        if not (now := merit(site)):
            continue
        if now < -promised:
            heapq.heappush(queue, (-now, site))
            continue
        before = set(partial.chosen)
        if not partial.meet_rows(partial.add(site)):
            partial.remove(partial.chosen - before)
        for added in sorted(partial.chosen - before):
            coverage.add(added)
            for channel in partial.sites.channels.get(added, ()):
                heapq.heappush(queue, (-float("inf"), channel))
