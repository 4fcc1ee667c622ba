"""Quick schedules for a roll-out: forwards, year by year, or backwards from a whole plan."""

import heapq
from collections.abc import Sequence
from dataclasses import replace

from pmu_cp.problem.model import Stage, Unit
from pmu_cp.search.heuristics.first import first_placement
from pmu_cp.search.heuristics.local_search import improve, usual_work
from pmu_cp.search.run import Run
from pmu_cp.search.space.reduction import reduce_sites
from pmu_cp.search.space.space import Space
from pmu_cp.search.space.stages import in_order, one_stage, thrift

_MOST_WORK = 30_000_000


def year_by_year(run: Run) -> None:
    """Each stage is a `max-observe` of its own, by a fixed amount of local search. The last one
    must also do what is compulsory, and may no longer be able to.
    """
    problem = run.problem
    plan: list[Unit] = []
    standing, value = problem.installed, 0
    for number, stage in enumerate(problem.stages):
        money = stage.budget - problem.cost(plan)
        year = replace(one_stage(problem, number), installed=standing, budget=money, stages=())
        space = Space(own := run.child(year))
        reduce_sites(space)
        first_placement(space)
        start = () if own.best is None else space.sites.chosen(own.best)
        improve(space, start, min(usual_work(space), _MOST_WORK))
        if own.best is None or own.value is None:
            return
        plan = plan if number else [unit for unit in own.best if unit.installed]
        plan += [unit._replace(stage=number) for unit in own.best if not unit.installed]
        standing = [unit._replace(installed=True) for unit in own.best]
        value += int(own.value)
    run.offer(in_order(plan), value, thrift(problem, plan))


def in_stages(space: Space, plan: Sequence[Unit], stages: Sequence[Stage]) -> list[Unit]:
    """Schedule a whole plan from the last stage back: put off the visits that cost most for what
    they observe, until the rest fits into the stages before.
    """
    problem = space.problem
    staged = [unit for unit in plan if unit.installed]
    visits: dict[int, list[Unit]] = {}
    for unit in plan:
        if not unit.installed:
            where = problem.substation_of(unit.place) if problem.site_costs else unit.place
            visits.setdefault(where, []).append(unit)
    price = {where: problem.cost(units) for where, units in visits.items()}
    standing = space.sites.chosen(staged)
    own = {
        where: space.sites.chosen([*staged, *units]) - standing for where, units in visits.items()
    }
    chosen, spent = standing.union(*own.values()), sum(price.values())
    value = space.value(chosen)

    def loss(where: int) -> float:
        space.run.poll()
        return (value - space.value(chosen - own[where])) / price[where]

    # Losses are refreshed only when they come to the top.
    queue = sorted((0.0, where) for where in visits if price[where])
    for number in reversed(range(1, len(stages))):
        while spent > stages[number - 1].budget:
            where = heapq.heappop(queue)[1]
            if (now := loss(where)) > (queue[0][0] if queue else now):
                heapq.heappush(queue, (now, where))
                continue
            staged += [unit._replace(stage=number) for unit in visits.pop(where)]
            chosen, spent = chosen - own[where], spent - price[where]
            value = space.value(chosen)
    return staged + [unit._replace(stage=0) for units in visits.values() for unit in units]
