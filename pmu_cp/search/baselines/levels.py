"""`seqla` and `parla`: Saula's (2010) distance-level algorithms, sections 4.7 to 4.10.

Buses are put in levels by their distance from a root. Level by level, a selector picks among the
buses that would see a dark bus of that level, until it has none.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from pmu_cp.problem.model import Problem
from pmu_cp.search.baselines import SELECTORS
from pmu_cp.search.baselines.placer import Placer
from pmu_cp.search.kernel.local_search.distance_levels import Levels
from pmu_cp.search.processes import Processes
from pmu_cp.search.run import Run

_TO_THE_ROOT = -1


def seqla(run: Run) -> None:
    placer = Placer(run)
    levels = _levels(placer)
    for level in reversed(range(len(levels.buses))):
        run.poll()
        levels.cover(level, _TO_THE_ROOT)
    placer.finish()


def parla(run: Run) -> None:
    """The levels are folded like a sine wave. This process covers the troughs, a worker climbs
    each slope, and this process covers the crests.
    """
    placer = Placer(run)
    levels = _levels(placer)
    apexes = _apexes([len(buses) for buses in levels.buses], run.workers)
    troughs = [bus for level in apexes[::2] for bus in levels.cover(level, _TO_THE_ROOT)]
    slopes = [pair[::-1] if i % 2 else pair for i, pair in enumerate(pairwise(apexes))]
    with Processes(run, Slope, len(slopes)) as workers:
        climbed = workers.ask([(troughs, *slope) for slope in slopes])
    for bus in sorted({bus for placed in climbed for bus in placed}):
        placer.place(bus)
    for level in apexes[1::2]:
        levels.cover(level, _TO_THE_ROOT)
    placer.finish()


class Slope:
    """A worker's part of `parla`."""

    def __init__(self, problem: Problem) -> None:
        self.placer = Placer(Run(problem))
        self.levels = _levels(self.placer)

    def __call__(self, placed: Sequence[int], trough: int, crest: int) -> list[int]:
        for bus in placed:
            self.placer.place(bus)
        step = 1 if crest > trough else -1
        between = range(trough + step, crest, step)
        return [bus for level in between for bus in self.levels.cover(level, step)]


def _levels(placer: Placer) -> Levels:
    problem = placer.run.problem
    sites = [here[0] if here else -1 for here in placer.space.sites.at]
    selector = problem.scenario.solver.selector or SELECTORS[0]
    return Levels(placer.coverage, problem.neighbours, sites, selector, placer.run.seed)


def _apexes(sizes: Sequence[int], slopes: int) -> list[int]:
    """Levels from the deepest to the root, with about as many buses between each and the next."""
    above = list(accumulate(sizes))
    apexes = [len(sizes) - 1]
    for level in range(len(sizes) - 3, 1, -1):
        is_due = above[level] * slopes <= above[-1] * (slopes - len(apexes))
        if is_due and apexes[-1] - level > 1 and len(apexes) < slopes:
            apexes.append(level)
    return [*apexes, 0] if apexes[0] else apexes
