"""`year-by-year`: the baseline for a roll-out, which plans no stage with a later one in mind."""

from dataclasses import replace

from pmu_cp.problem.model import Unit
from pmu_cp.problem.stages import one_stage
from pmu_cp.search.heuristics.first import first_placement
from pmu_cp.search.heuristics.local_search import improve, usual_work
from pmu_cp.search.run import Run
from pmu_cp.search.space.reduction import reduce_sites
from pmu_cp.search.space.space import Space
from pmu_cp.search.space.stages import in_order, thrift

_MOST_WORK = 30_000_000


def year_by_year(run: Run) -> None:
    """Each stage is a `max-observe` of its own, by a fixed amount of local search. It must also
    do what is due by then, and may no longer be able to.
    """
    problem = run.problem
    plan: list[Unit] = []
    standing, value = problem.installed, 0
    for number, stage in enumerate(problem.stages):
        money = min(stage.allowance, stage.budget - problem.cost(plan))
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
