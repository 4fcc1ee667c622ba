"""Give the search its first placement."""

from pmu_cp.search.baselines import HEURISTICS
from pmu_cp.search.heuristics.first import first_placement
from pmu_cp.search.space.space import Space


def construct(space: Space) -> None:
    run, problem = space.run, space.problem
    earlier = run.knowledge.placement
    if earlier is not None and problem.cost(earlier) <= (problem.budget or 0):
        space.offer(space.sites.chosen(earlier))
    if (name := problem.scenario.solver.warm_start) != "auto" and run.parent is None:
        _start_from(name, space)
    first_placement(space)


def _start_from(name: str, space: Space) -> None:
    """The heuristic works in a run of its own, where no site has been dropped."""
    run = space.run
    own = run.child(run.problem)
    own.workers = run.workers
    with run.log.turn(name, "the warm start that was asked for"):
        HEURISTICS[name](own)
    found = "no placement" if own.value is None else f"{run.problem.shown(own.value):,}"
    run.notes.append(f"The warm start, {name}, found {found}.")
