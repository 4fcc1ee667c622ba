"""Scenarios drawn by seed from all keys and from real grids of 300 to 25,000 buses.

Each runs in a fresh process. `python -m benchmarks.drawn --seed 2 --rows 7 20-24` runs some.
"""

import argparse

from benchmarks.drawing import draw
from benchmarks.harness import table
from benchmarks.trials import quantile, row_numbers, try_out

SEED, COUNT, LIMIT = 1, 60, 10


def main(seed=SEED, numbers=range(1, COUNT + 1), limit=LIMIT):
    row = table(
        f"Drawn scenarios, seed {seed}, with a limit of {limit:g} s",
        *("Row", "Grid", "Settings", "Result", "First placement, s", "Seconds", "Peak MB"),
    )
    trials = []
    for number in numbers:
        trials.append(trial := try_out(draw, (seed, number), limit))
        figures = trial.first, trial.seconds, trial.megabytes
        row(number, trial.grid, trial.settings, trial.outcome, *figures)
    summarise(trials, limit)


def summarise(trials, limit):
    """The gaps are those of the scenarios not proven infeasible; without a placement, 100%."""
    feasible = [trial for trial in trials if trial.status != "infeasible"]
    firsts = [trial.first for trial in trials if trial.is_placed]
    row = table("In all", "Figure", "Value")
    row("Scenarios", len(trials))
    row("Proven infeasible", len(trials) - len(feasible))
    row("With a placement", f"{len(firsts)} of {len(feasible)}")
    row("Proven optimal", sum(trial.status == "optimal" for trial in trials))
    if firsts:
        row(
            "First placement, median and latest, s",
            f"{quantile(firsts, 0.5):.2f}, {max(firsts):.2f}",
        )
    if feasible:
        gaps = [quantile([trial.gap for trial in feasible], q) for q in (0.5, 0.75, 0.9, 1)]
        row("Gap: median, 75%, 90%, worst", ", ".join(f"{gap:.1%}" for gap in gaps))
    row("Worst overrun, s", max(0.0, *(trial.seconds - limit for trial in trials)))
    row("Peak memory with workers, MB", max(trial.megabytes for trial in trials))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.drawn", description=__doc__)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--count", type=int, default=COUNT, help="how many to draw")
    parser.add_argument("--limit", type=float, default=LIMIT, help="seconds for each solve")
    parser.add_argument("--rows", nargs="+", default=(), help="only these, as in 7 20-24")
    asked = parser.parse_args()
    main(asked.seed, row_numbers(asked.rows) or range(1, asked.count + 1), asked.limit)
