"""Prove every known optimum in `tests/data/optima.csv` and `accuracy.csv`."""

from itertools import groupby

from benchmarks.harness import table
from benchmarks.solves import measure
from tests.support.data import references


def main():
    row = table("Known optima", "Grid", "Rows", "Proven and equal", "Seconds in all", "Slowest")
    rows = references() + references("accuracy")
    order = list(dict.fromkeys(known.grid for known in rows))
    rows.sort(key=lambda known: order.index(known.grid))
    for name, group in groupby(rows, key=lambda known: known.grid):
        runs = [(known, measure(name, known.settings, limit=300)) for known in group]
        right = [run.objective == run.bound == known.optimum for known, run in runs]
        seconds = [run.seconds for _, run in runs]
        row(name, len(runs), all(right), sum(seconds), max(seconds))
        for (known, run), is_right in zip(runs, right):
            if not is_right:
                print(f"{known}: expected {known.optimum}, got {run.outcome}")
