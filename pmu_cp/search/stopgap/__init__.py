"""Placements that see each required bus directly, often enough for every event.

They infer nothing and need no sites, so one takes a second where the search's own model takes
minutes or does not fit. They are only candidates: the checker says whether one is valid.
"""

from collections.abc import Iterator

from pmu_cp.problem.model import Problem, Unit
from pmu_cp.search.stopgap.cover import DirectCover
from pmu_cp.search.stopgap.needs import Needs

_MOST_SIGHTS = 64
"""Of each bus, on average."""


def stopgaps(problem: Problem) -> Iterator[list[Unit]]:
    """The cheapest first. A bus that too few sites see, or that is seen too inexactly, rests on
    the buses around it, so the later candidates see and measure more than is asked.
    """
    needs = Needs(problem)
    # A substation takes any number of PMUs.
    if problem.in_substations and sum(needs.seers.values()) > _MOST_SIGHTS * problem.bus_count:
        return
    everything = dict.fromkeys(range(problem.bus_count), max(needs.seers.values(), default=0))
    of_use = sorted({line for each in problem.requirements for line in each.circuits})
    tried = []
    for asked in (needs.seers, needs.circuits), (everything, needs.circuits), (everything, of_use):
        if asked not in tried:
            tried.append(asked)
            if (units := DirectCover(needs).placement(*asked)) is None:
                return
            yield units
