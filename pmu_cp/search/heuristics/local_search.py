"""`local-search`: an anytime method for every observability variant."""

from collections.abc import Collection

from pmu_cp.problem.stages import has_duties
from pmu_cp.search.heuristics.least_cost import LeastCostSearch
from pmu_cp.search.heuristics.most_weight import MostWeightSearch
from pmu_cp.search.heuristics.propagation_order import anneal_propagation_order, has_long_chains
from pmu_cp.search.params import WORK_A_SECOND
from pmu_cp.search.run import Run
from pmu_cp.search.space.reduction import reduce_sites
from pmu_cp.search.space.space import Space
from pmu_cp.search.space.stages import Stages

_ENDLESS = 2**60
_MOST_WORK = 250_000_000


def local_search(run: Run) -> None:
    """Without a time limit, or with an `effort`, the amount of work is fixed."""
    space = Space(run)
    reduce_sites(space)
    effort = run.problem.scenario.solver.effort or (1 if run.deadline is None else _ENDLESS)
    improve(space, (), int(min(effort * usual_work(space), _ENDLESS)))


def usual_work(space: Space) -> int:
    free = len(space.sites) - len(space.dropped) - len(space.certain)
    a_site = 200_000 if space.problem.maximises else min(60_000, 400 * free + 10_000)
    return min(free * a_site, _MOST_WORK)


def improve(
    space: Space, chosen: Collection[int], work: int, gently: bool = False
) -> set[int] | None:
    """The best sites found from `chosen`, which need not be valid; None if none are.

    Better placements are offered to the run as they are found, and new forts are left in the
    space. `work` counts entries visited, about 150 million a second, so the answer is the same
    on every machine. The search ends early if it meets the run's bound. `gently` says that
    `chosen` is good as a whole, and needs only polish.
    """
    space.run.spend(work / WORK_A_SECOND)
    if (
        has_long_chains(space)
        and (best := anneal_propagation_order(space, chosen, work)) is not None
    ):
        return best
    if space.problem.budget is not None and not has_duties(space.problem):
        return _heaviest(space, chosen, work, gently)
    cheapest = LeastCostSearch(space, chosen)
    cheapest.search(work)
    start, budget = cheapest.best, space.problem.budget
    if start is None or budget is None:
        return start
    return _heaviest(space, start, work, gently) if space.cost(start) <= budget else None


def _heaviest(space: Space, start: Collection[int], work: int, gently: bool) -> set[int] | None:
    heaviest = MostWeightSearch(Stages(space.run, space))
    heaviest.start_from([{*start, *space.certain}])
    heaviest.search(work, gently)
    return heaviest.best[0] if heaviest.best else None
