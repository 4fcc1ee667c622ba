"""The time for every bus's error on large grids, and solves under `max_error`."""

from benchmarks.harness import grid, is_wanted, isolated, table, timed
from benchmarks.solves import measure
from pmu_cp import Scenario, solve
from pmu_cp.api.checking import placement
from pmu_cp.checker.accuracy.assessment import assess
from pmu_cp.problem.resolve import resolve

ASSESSED = ("case2383wp", "case9241pegase", "case_ACTIVSg70k")
ONE_PERCENT = {"max_error": "1%"}
SOLVED = (
    ("ieee300", ONE_PERCENT),
    ("case2383wp", ONE_PERCENT),
    ("case2869pegase", ONE_PERCENT),
    ("case_ACTIVSg2000", ONE_PERCENT),
    ("case9241pegase", ONE_PERCENT),
    ("case2383wp", {"max_error": "0.5%"}),
    ("ieee300", {"max_error": "0.25%"}),
    ("case2383wp", ONE_PERCENT | {"rule": "rank"}),
    ("case2383wp", ONE_PERCENT | {"problem": "max-observe", "budget": 300}),
)
LIMIT = 60


def some_plan(name):
    return solve(Scenario(grid=grid(name), accuracy=False, solver={"time_limit": 10})).pmus


def assessed(name, pmus):
    """(the summary, the seconds for it and all errors)."""
    problem = resolve(Scenario(grid=grid(name)))
    units = placement(problem, pmus)
    return timed(lambda: assess(problem, units).summary(()))


def main():
    row = table(
        "Every bus's error, and the critical measurements",
        *("Grid", "PMUs", "Worst", "Buses over 1%", "Seconds", "Peak MB"),
    )
    for name in filter(is_wanted, ASSESSED):
        pmus = isolated(some_plan, name)[0]
        (summary, seconds), megabytes = isolated(assessed, name, pmus)
        worst, poor = f"{summary['worst']:.1%}", len(summary["poor_buses"])
        row(name, len(pmus), worst, poor, seconds, megabytes)
    row = table(
        f"max_error, with a limit of {LIMIT} s", "Grid", "Settings", "Result", "Seconds", "Peak MB"
    )
    for name, settings in SOLVED:
        if is_wanted(name):
            run, megabytes = isolated(measure, name, settings, LIMIT)
            words = ", ".join(f"{key}: {value}" for key, value in settings.items())
            row(name, words, run.outcome, run.seconds, megabytes)
