"""Local search where sites see a bus or two, and long chains of equations observe the rest.

There one missing site leaves much of the grid dark, so forts are huge and say little.
"""

from collections.abc import Collection

from pmu_cp.search.kernel.local_search.ordering import Ordering
from pmu_cp.search.kernel.local_search.sources import Sources
from pmu_cp.search.kernel.local_search.swapping import Swapping
from pmu_cp.search.space.space import Space

_HOT, _COLD, _TOLL = 0.18, 0.07, 0.25
"""As shares of a typical site's cost."""
_FIRST_WORK_A_BUS, _MOST_WORK_A_BUS = 2000, 300_000
_WORK_IN_ONE_ROUND = 500_000_000
_MOST_BUSES_TO_SWAP = 5000
_FEW_PMUS = 30
"""With so few, chains are too long for their order to change much, and swaps do better."""


def has_long_chains(space: Space) -> bool:
    problem = space.problem
    return (
        (problem.on_lines or problem.channels == 0)
        and not (problem.maximises or problem.has_events or space.rows or space.sites.channels)
        and len(problem.required) >= problem.grid.bus_count
        and space.net.depth < 0
        and problem.rule != "rank"
        and 2 * len(problem.balanced) >= problem.bus_count
    )


def anneal_propagation_order(space: Space, start: Collection[int], work: int) -> set[int] | None:
    """As `improve`, but dropped sites may be chosen. None if single equations are not enough."""
    problem, net = space.problem, space.net
    costs = {cost for site, cost in enumerate(space.sites.cost) if site not in space.certain}
    is_small = len(problem.required) == problem.bus_count <= _MOST_BUSES_TO_SWAP
    can_swap = len(costs) == 1 and is_small
    # Single equations come only so near to what a joint rule can do.
    first_work = work // 10 if can_swap and net.is_joint else work * 4 // 5
    best = _reorder(space, sorted(set(start) - space.certain), first_work if can_swap else work)
    if best is None or not can_swap or not (net.is_joint or len(best) <= _FEW_PMUS):
        return best
    if len(space.certain.union(start)) < len(best) and not space.exposed(start):
        space.offer(best := space.certain.union(start))
    return _swap(space, best, work - first_work)


def _reorder(space: Space, start: list[int], work: int) -> set[int] | None:
    run, net, costs = space.run, space.net, space.sites.cost
    ordering = Ordering(Sources(net, costs, space.certain, run.seed), run.poll)
    if not ordering.load(start):
        return None
    unit, length = sum(costs) / max(len(costs), 1), _FIRST_WORK_A_BUS * net.bus_count
    space.offer(best := space.certain.union(ordering.kept_sites()))
    while (left := work - ordering.work) > 0 and not run.closed:
        # Each round starts hot: one long round beats several short ones, unless it is stopped.
        length = left if left <= max(_WORK_IN_ONE_ROUND, 2 * length) else length
        try:
            ordering.anneal(length, _HOT * unit, _COLD * unit, _TOLL * unit)
        finally:
            space.offer(best := space.certain.union(ordering.kept_sites()))
        length = min(3 * length, _MOST_WORK_A_BUS * net.bus_count)
    return best


def _swap(space: Space, best: set[int], work: int) -> set[int]:
    run = space.run
    swapping = Swapping(space.net, space.certain, run.seed, run.poll)
    swapping.load(sorted(best - space.certain))
    while not run.closed and swapping.search(work):
        space.offer(best := space.certain.union(swapping.best))
    return best
