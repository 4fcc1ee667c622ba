"""Rule out sites before the search, in ways that hold for every fort, found or not."""

from pmu_cp.search.kernel.observation.coverage import Coverage
from pmu_cp.search.kernel.observation.dominance import Dominance
from pmu_cp.search.kernel.observation.forts import FortFinder
from pmu_cp.search.space.space import Space
from pmu_cp.search.space.two_core import two_core_applies, two_core_network

_PASSES = 6


def dominance_applies(space: Space) -> bool:
    """One site can stand in for another only where nothing but what it observes matters."""
    problem = space.problem
    return (
        all(requirement.keeps_dominance for requirement in problem.requirements)
        and max(space.sites.needs, default=-1) < 0
        and problem.depth is None
        and not problem.has_events
        and not problem.prefer_redundancy
        and space.run.wanted == 1
    )


def reduce_sites(space: Space) -> None:
    """Drop dominated sites. A fort left with one seer makes that site certain, and with its help
    more sites are dominated.
    """
    run = space.run
    if two_core_applies(space):
        space.narrow_to(two_core_network(space))
    if not dominance_applies(space):
        return
    certain = Coverage(space.net, jointly=False)
    dominance = Dominance(certain, space.sites.cost, run.poll)
    finder = FortFinder(space.coverage, run.seed, run.poll)
    for _ in range(_PASSES):
        certain.assign(space.certain)
        space.dropped.update(dominance.sweep())
        forts = space.remember(dominance.lone_seers(space.coverage, finder))
        if not forts:
            return
        space.certain.update(fort.sites[0] for fort in forts)
