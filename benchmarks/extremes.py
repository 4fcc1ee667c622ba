"""Scenarios that strain the time limit, the memory and the first placement, each in one way.

`python -m benchmarks.extremes --limit 8 --rows 2 5-7` runs some of them.
"""

import argparse
import random
from dataclasses import replace

from benchmarks.harness import grid, table
from benchmarks.planning import DEVICES
from benchmarks.trials import row_numbers, try_out
from pmu_cp import Scenario

LIMIT = 5
TEN_K, LARGEST = "case_ACTIVSg10k", "case_ACTIVSg25k"
BOUGHT = {"placement": "substation", "site_cost": 40, "devices": DEVICES}


def _in_substations_of(size, source):
    buses = [bus._replace(substation=f"S{i // size}") for i, bus in enumerate(source.buses)]
    return replace(source, buses=buses)


def _many_events(source):
    """20 cases, each with 1% of the lines out, and 50,000 losses of two lines."""
    rng, lines = random.Random(0), [list(line[:3]) for line in source.lines]
    return {
        "cases": [
            replace(source, lines=[line for line in source.lines if rng.random() > 0.01])
            for _ in range(19)
        ],
        "contingencies": [{"lines": rng.sample(lines, 2)} for _ in range(50_000)],
    }


def _staged(count, each, **more):
    return {"problem": "roll-out", "stages": [each] * count, **more}


CASES = [
    (TEN_K, "inference_depth: 50, line_outage: all", {"inference_depth": 50, "line_outage": "all"}),
    (TEN_K, "pds, rule: cut", {"problem": "pds", "rule": "cut"}),
    (TEN_K, "dark_group: 5, pmu_loss: 3", {"dark_group": 5, "pmu_loss": 3, "pmus_per_bus": 2}),
    (LARGEST, "pmu_loss: 3", {"pmu_loss": 3, "pmus_per_bus": 2}),
    ("case_ACTIVSg2000", "devices, pmu_loss: 3", {**BOUGHT, "pmu_loss": 3}),
    (LARGEST, "devices, pmu_loss: 3", {**BOUGHT, "pmu_loss": 3}),
    *(
        (
            "case_ACTIVSg2000",
            f"substations of {size:,} buses, devices, pmu_loss: 1",
            lambda source, n=size: {"grid": _in_substations_of(n, source), **BOUGHT, "pmu_loss": 1},
        )
        for size in (150, 2000)
    ),
    (TEN_K, "20 cases, 50,000 contingencies", _many_events),
    (TEN_K, "10 stages", _staged(10, 200)),
    (LARGEST, "devices, 8 stages, all due", _staged(8, 60_000, must_observe="all", **BOUGHT)),
    (LARGEST, "pds, line_outage: all", {"problem": "pds", "line_outage": "all"}),
    (LARGEST, "gpes, line_outage: all", {"problem": "gpes", "line_outage": "all"}),
    (LARGEST, "pds, rule: rank, pmu_loss: 1", {"problem": "pds", "rule": "rank", "pmu_loss": 1}),
    (LARGEST, "max-information", {"problem": "max-information", "budget": 100}),
]


def scenario_of(number):
    name, words, settings = CASES[number - 1]
    settings = settings(grid(name)) if callable(settings) else settings
    return name, words, Scenario(**{"grid": grid(name), **settings})


def main(numbers=(), limit=LIMIT):
    row = table(
        f"Extremes, with a limit of {limit:g} s",
        *("Row", "Grid", "Settings", "Result", "First placement, s", "Seconds", "Peak MB"),
    )
    for number in numbers or range(1, len(CASES) + 1):
        trial = try_out(scenario_of, (number,), limit)
        figures = trial.first, trial.seconds, trial.megabytes
        row(number, trial.grid, trial.settings, trial.outcome, *figures)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.extremes", description=__doc__)
    parser.add_argument("--limit", type=float, default=LIMIT, help="seconds for each solve")
    parser.add_argument("--rows", nargs="+", default=(), help="only these, as in 2 5-7")
    asked = parser.parse_args()
    main(row_numbers(asked.rows), asked.limit)
