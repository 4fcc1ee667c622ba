"""Saula's (2010) simple methods, sections 4.1 to 4.3: by degree, and by random lines."""

import random

from pmu_cp.search.baselines.placer import Placer
from pmu_cp.search.run import Run

_TRIALS = 30


def degree_greedy(run: Run) -> None:
    """A PMU on the dark bus of highest degree, until none is dark."""
    placer, neighbours = Placer(run), run.problem.neighbours
    for bus in sorted(range(len(neighbours)), key=lambda bus: -len(neighbours[bus])):
        if placer.is_dark(bus) and placer.is_free(bus):
            placer.place(bus)
    placer.finish()


def single_vertex(run: Run) -> None:
    """A PMU on a random end of a random line that has a dark end."""
    _best_of_trials(run, ends_taken=1)


def double_vertex(run: Run) -> None:
    """PMUs on both ends of a random line that has a dark end."""
    _best_of_trials(run, ends_taken=2)


def _best_of_trials(run: Run, ends_taken: int) -> None:
    placer, rng = Placer(run), random.Random(run.seed)
    lines = [(a, b) for a, near in enumerate(run.problem.neighbours) for b in near if a < b]
    for _ in range(run.problem.scenario.solver.trials or _TRIALS):
        run.poll()
        placer.restart()
        rng.shuffle(lines)
        for a, b in lines:
            if placer.is_dark(a) or placer.is_dark(b):
                ends = (a, b) if rng.random() < 0.5 else (b, a)
                for bus in [end for end in ends if placer.is_free(end)][:ends_taken]:
                    placer.place(bus)
        if not placer.finish():
            return
