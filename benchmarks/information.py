"""Placement by mutual information: greedy's speed and scale, and proven optima."""

import math
from functools import partial

from benchmarks.harness import grid, isolated, table, timed
from pmu_cp import MaxInformation, solve
from tests.search.information.paper import case

PAPER_SECONDS = 345.04
"""Li et al. (2013), Table I: IEEE 57, 34 PMUs, with failures."""
DENSE_CASE = ("case300", 80)
"""About the most that the dense greedy finishes within this suite's time."""


def main():
    against_the_paper()
    against_dense_greedy(*at_scale())
    proofs()


def against_the_paper():
    row = table(
        "Greedy on IEEE 57 with 34 PMUs",
        *("Failures", "Nats", "Seconds", "Times faster than the paper"),
    )
    for failures in (0, 0.03):
        scenario = case("case57", 34, failures=failures, engine="greedy")
        result, seconds = timed(partial(solve, scenario), repeats=3)
        speedup = PAPER_SECONDS / seconds
        row(failures, f"{result.objective:.4f}", seconds, speedup)


def at_scale():
    row = table(
        "Greedy on case9241pegase with 200 PMUs",
        *("Nats", "Bound", "Seconds", "Peak MB"),
    )
    (result, seconds), megabytes = isolated(greedy, "case9241pegase", 200)
    row(f"{result.objective:.2f}", f"{result.bound:.2f}", seconds, megabytes)
    return result, seconds


def against_dense_greedy(large, large_seconds):
    row = table(
        "Greedy against a dense greedy that recomputes each determinant",
        *("Grid", "PMUs", "Dense seconds", "Seconds", "Times faster", "Same nats"),
    )
    name, count = DENSE_CASE
    result, seconds = greedy(name, count, repeats=3)
    nats, slow = timed(lambda: dense_greedy(grid(name), count))
    same = math.isclose(nats, result.objective, rel_tol=1e-6)
    row(name, count, slow, seconds, slow / seconds, same)
    slow = projected_dense_seconds(grid("case9241pegase"), large.pmus)
    label = "case9241pegase (dense time projected)"
    row(label, len(large.pmus), slow, large_seconds, slow / large_seconds, None)


def projected_dense_seconds(network, pmus, stride=20):
    """Time one determinant of the right size at some steps, and count the candidates there."""
    import numpy as np

    pairs = [bus for pair in set(map(frozenset, network.ends)) for bus in pair]
    widths = 1 + np.bincount(pairs)[[network.find(pmu.bus) for pmu in pmus]]
    seconds = 0
    for step in range(stride // 2, len(pmus), stride):
        size = widths[:step].sum()
        each = timed(partial(np.linalg.slogdet, np.eye(size) + 1))[1]
        seconds += each * stride * (len(network.buses) - step)
    return seconds


def proofs():
    row = table(
        "Proven optima of mutual information",
        *("Grid", "PMUs", "Greedy", "Optimum", "Status", "Seconds"),
    )
    for name, count in (
        ("case57", 6),
        ("case118", 4),
        ("case57", 10),
        ("case118", 12),
        ("case300", 12),
        ("case2383wp", 8),
    ):
        scenario = MaxInformation(grid=grid(name), budget=count)
        result, seconds = timed(partial(solve, scenario))
        values = (f"{found.objective:.4f}" for found in (greedy(name, count)[0], result))
        row(name, count, *values, result.status, seconds)


def greedy(name, count, repeats=1):
    scenario = MaxInformation(grid=grid(name), budget=count, solver={"engine": "greedy"})
    return timed(lambda: solve(scenario), repeats)


def dense_greedy(network, count):
    """Invert B once, and take one determinant of all readings for each candidate at each step."""
    import numpy as np

    size = len(network.buses)
    b, near = np.zeros((size, size)), [set() for _ in range(size)]
    for (i, j), line in zip(network.ends, network.lines):
        b[np.ix_([i, j], [i, j])] += np.array([[1, -1], [-1, 1]]) / line.reactance
        near[i].add(j)
        near[j].add(i)
    free = [bus for bus, data in enumerate(network.buses) if not data.slack]
    angles = np.zeros((size, size - 1))
    angles[free] = np.linalg.inv(b[np.ix_(free, free)])
    angles *= [0.1 * abs(network.buses[bus].injection) / math.radians(0.02) for bus in free]
    own = [[angles[bus], *(angles[bus] - angles[far] for far in near[bus])] for bus in range(size)]
    rows = np.concatenate(own)
    readings = np.eye(len(rows)) + rows @ rows.T
    ends = np.cumsum([len(some) for some in own])
    left = {bus: np.arange(end - len(own[bus]), end) for bus, end in enumerate(ends)}
    held = np.arange(0)

    def nats_with(bus):
        taken = np.concatenate([held, left[bus]])
        return np.linalg.slogdet(readings[np.ix_(taken, taken)])[1] / 2

    for _ in range(count):
        nats, best = max((nats_with(bus), bus) for bus in left)
        held = np.concatenate([held, left.pop(best)])
    return nats
