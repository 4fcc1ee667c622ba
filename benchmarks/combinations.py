"""Ordinary combinations of keys on three grids, and two of a utility's jobs.

`python -m benchmarks.combinations --limit 5 --rows 3 12-14 34` runs some of it.
"""

import argparse
import statistics

from benchmarks.harness import grid, table
from benchmarks.planning import DEVICES
from benchmarks.trials import row_numbers, try_out
from pmu_cp import Scenario, load_scenario
from tests.support.data import SHARED

LIMITS = (10, 60)
BOUGHT = {"placement": "substation", "site_cost": 40, "devices": DEVICES}


def _on(name, buses):
    """Budgets grow with the grid."""
    return [
        (name, settings)
        for settings in (
            BOUGHT,
            {**BOUGHT, "line_outage": "non-islanding"},
            {**BOUGHT, "pmu_loss": 1},
            {**BOUGHT, "problem": "max-observe", "budget": 4 * buses},
            {"problem": "roll-out", "stages": [buses // 25] * 3},
            {**BOUGHT, "problem": "roll-out", "stages": [2 * buses] * 3},
            {"problem": "max-observe", "budget": buses // 8, "pmu_loss": 1},
            {"channels": 3, "pmu_loss": 1, "pmus_per_bus": 2},
            {"problem": "pes", "pmu_loss": 1},
            {"problem": "pes", "line_outage": "all"},
            {"problem": "gpes"},
        )
    ]


COMBINATIONS = [
    *_on("case_ACTIVSg500", 500),
    *_on("pglib_opf_case2312_goc", 2312),
    *_on("case_ACTIVSg10k", 10_000),
]
JOBS = [SHARED / "planning" / f"{name}.yaml" for name in ("texas-100kv", "texas-roll-out")]
ALL = range(1, len(COMBINATIONS) + len(JOBS) + 1)


def scenario_of(number):
    if number > len(COMBINATIONS):
        path = JOBS[number - len(COMBINATIONS) - 1]
        return "case_ACTIVSg2000", path.name, load_scenario(path)
    name, settings = COMBINATIONS[number - 1]
    words = ", ".join(f"{k}: {'three' if v is DEVICES else v}" for k, v in settings.items())
    return name, words, Scenario(grid=grid(name), **settings)


def main(numbers=ALL, limits=LIMITS):
    if max(numbers) > len(COMBINATIONS) and not all(path.exists() for path in JOBS):
        print("(The Texas jobs are skipped: they need ../shared/planning)")
        numbers = [number for number in numbers if number <= len(COMBINATIONS)]
    for limit in limits:
        row = table(
            f"Combinations, with a limit of {limit:g} s",
            *("Row", "Grid", "Settings", "Result", "First placement, s", "Seconds", "Peak MB"),
        )
        trials = []
        for number in numbers:
            trial = try_out(scenario_of, (number,), limit)
            figures = trial.first, trial.seconds, trial.megabytes
            row(number, trial.grid, trial.settings, trial.outcome, *figures)
            if number <= len(COMBINATIONS):
                trials.append(trial)
        if trials:
            worst = max((each.gap for each in trials if "gpes" not in each.settings), default=0)
            row = table("Without the jobs", "Median gap", "Worst gap, apart from gpes")
            row(f"{statistics.median(each.gap for each in trials):.1%}", f"{worst:.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.combinations", description=__doc__)
    parser.add_argument(
        "--limit", type=float, help="seconds for each solve; by default 10, then 60"
    )
    parser.add_argument("--rows", nargs="+", default=(), help="only these, as in 3 12-14")
    asked = parser.parse_args()
    chosen = row_numbers(asked.rows) or ALL
    if not set(chosen) <= set(ALL):
        parser.error(f"the rows are 1 to {ALL[-1]}")
    main(chosen, [asked.limit] if asked.limit else LIMITS)
