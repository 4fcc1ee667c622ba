"""One solve under a time limit in a fresh process, watched from outside for time and memory."""

import multiprocessing
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

from pmu_cp import InputError, solve

MEMORY_CAP_MB = 6000
"""A trial that takes more is ended, and counts as having no placement."""
PATIENCE = 60
"""Seconds beyond its limit after which a trial is ended."""


@dataclass
class Trial:
    grid: str = ""
    settings: str = ""
    status: str = "crashed"
    """A result's status, or refused, crashed, over time or over memory."""
    objective: float | None = None
    bound: float | None = None
    gap: float = 1
    """0 where the scenario is proven infeasible, and 1 without a placement or a bound."""
    first: float | None = None
    """Seconds to the first placement."""
    seconds: float = 0
    """On the wall clock, from the grid in memory to the checked result."""
    megabytes: float = 0
    """The peak of the process and its workers together."""

    @property
    def is_placed(self):
        return self.objective is not None

    @property
    def outcome(self):
        if self.status == "optimal":
            return f"{self.objective:,.10g} proven"
        if self.status != "feasible":
            return self.status
        bound = "none" if self.bound is None else f"{self.bound:,.10g}"
        return f"{self.objective:,.10g}, bound {bound} ({self.gap:.1%})"


def try_out(make, arguments, limit):
    """`make(*arguments)`, a module-level function, gives (grid's name, settings in words,
    scenario).
    """
    context = multiprocessing.get_context("spawn")
    reports, sender = context.Pipe(duplex=False)
    child = context.Process(target=_solve, args=(sender, make, arguments, limit))
    child.start()
    sender.close()
    trial, started, process = Trial(), None, psutil.Process(child.pid)
    with suppress(EOFError):
        while True:
            if reports.poll(0.05):
                vars(trial).update(reports.recv())
                started = started or time.perf_counter()
                continue
            family = _family(process)
            trial.megabytes = max(trial.megabytes, _megabytes(family))
            seconds = time.perf_counter() - started if started else 0
            if trial.megabytes > MEMORY_CAP_MB or seconds > limit + PATIENCE:
                why = "over memory" if trial.megabytes > MEMORY_CAP_MB else "over time"
                trial.status, trial.seconds = why, seconds
                for member in family:
                    with suppress(psutil.Error):
                        member.kill()
                break
    child.join()
    return trial


def _family(process):
    try:
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _megabytes(processes):
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 2**20


def _solve(sender, make, arguments, limit):
    grid, settings, scenario = make(*arguments)
    solver = scenario.solver.model_copy(update={"time_limit": limit})
    scenario = scenario.replace(solver=solver)
    sender.send({"grid": grid, "settings": settings})
    placed_at, started = [], time.perf_counter()

    def watch(progress):
        if progress.objective is not None and not placed_at:
            placed_at.append(time.perf_counter() - started)

    try:
        result = solve(scenario, progress=watch)
    except InputError as error:
        sender.send({"status": f"refused: {error}", "seconds": time.perf_counter() - started})
        return
    seconds = time.perf_counter() - started
    gap = 0 if result.status in ("optimal", "infeasible") else result.gap
    sender.send(
        {
            "status": result.status,
            "objective": result.objective,
            "bound": result.bound,
            "gap": 1 if gap is None else gap,
            "first": None if result.objective is None else min([*placed_at, seconds]),
            "seconds": seconds,
        }
    )


def quantile(values, share):
    """The least value that this share of them does not exceed."""
    ordered = sorted(values)
    return ordered[max(0, -int(-share * len(ordered) // 1) - 1)]


def row_numbers(words):
    """The numbers in words such as 3 and 10-14."""
    spans = [word.partition("-") for word in words]
    return [n for first, _, last in spans for n in range(int(first), int(last or first) + 1)]
