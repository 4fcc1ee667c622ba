"""Relaxations never beat the optimum, and counted devices lead to it."""

import math
import random
from itertools import combinations_with_replacement
from operator import ge

from hypothesis import given
from hypothesis import strategies as st

from pmu_cp import Scenario
from pmu_cp.problem.device_counts import purchases
from pmu_cp.problem.model import Device
from pmu_cp.problem.resolve import resolve
from pmu_cp.problem.simpler import on_buses, roughest, without_channel_limits
from pmu_cp.search.run import Run
from pmu_cp.search.solvers.ascent import dual_ascent
from pmu_cp.search.strategy import Search, solve_exactly
from tests.search.planning.test_against_brute_force import assert_is_optimal
from tests.support.jobs import EQUIPMENT, EVENTS, jobs, random_job
from tests.support.oracle import Oracle
from tests.support.search import solve_with, tuned
from tests.support.strategies import EVERYTHING, scenarios

LARGE = tuned(simpler={"sites": 0}, listing={"sites": 0}, lp={"purchase_sites": 0, "rounds": 2})


def lossy_devices(seed):
    """Devices in substations, of which some can be lost."""
    dice, most_buses = random.Random(seed), 6.0
    others = sorted((EQUIPMENT | EVENTS) - {"dark_group"})
    used = {"substation", "devices", *(key for key in others if dice.random() < 0.25)}
    goal = dice.choice(["full-observe"] * 3 + ["max-observe", "roll-out"])
    while True:
        job = random_job(dice, used, goal, int(most_buses))
        job |= {} if "critical" in job else {"pmu_loss": dice.choice([1, 1, 2])}
        if Oracle(job).size() <= 2000:
            return job
        most_buses = max(most_buses - 0.25, 2)


def line_pmus_under_events(settings):
    has_events = settings.get("pmu_loss") or settings.get("line_outage")
    return has_events and settings.get("placement") == "line" and "budget" not in settings


LINE_PMUS = scenarios(EVERYTHING - {"max-observe"}).filter(line_pmus_under_events)


def assert_relaxes(relax, settings):
    problem, optimum = resolve(Scenario(**settings)), Oracle(settings).optimum()
    solve_exactly(run := Run(relax(problem)))
    if optimum is not None:
        sign = -1 if problem.maximises else 1
        assert sign * problem.shown(run.bound) <= sign * float(optimum) + 1e-9


@given(jobs(EQUIPMENT | EVENTS).filter(lambda job: "devices" in job or "channels" in job))
def test_lifting_the_channel_limits_is_a_relaxation(job):
    assert_relaxes(without_channel_limits, job)
    assert_relaxes(roughest, job)
    assert_is_optimal(Oracle(job), solve_with(LARGE, job), Oracle(job).optimum())


@given(LINE_PMUS)
def test_bus_pmus_are_a_relaxation_of_line_pmus(settings):
    assert_relaxes(on_buses, settings)
    result, optimum = solve_with(LARGE, settings), Oracle(settings).optimum()
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert optimum is None or math.isclose(result.objective, optimum)


def test_an_island_of_two_buses_needs_no_more_bus_pmus_than_line_pmus():
    grid = {"buses": [1, 2], "lines": [(1, 2)]}
    assert_relaxes(on_buses, {"grid": grid, "placement": "line", "line_outage": "all"})


@given(st.integers(0, 2**32).map(lossy_devices))
def test_counted_and_layered_devices_lead_to_the_optimum(job):
    assert_is_optimal(Oracle(job), solve_with(LARGE, job), Oracle(job).optimum())


def test_a_budget_counts_all_that_single_devices_leave_observed():
    """Two relays of a substation are not lost together."""
    relay = {"name": "relay", "channels": 1, "cost": 1}
    grid = {"buses": [{"id": bus, "substation": "AABC"[bus]} for bus in range(4)]}
    grid["lines"] = [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)]
    job = {"grid": grid, "placement": "substation", "devices": [relay], "pmu_loss": 1}
    job |= {"problem": "max-observe", "budget": 3, "forbidden": [2, 3]}
    assert_is_optimal(Oracle(job), solve_with(LARGE, job), Oracle(job).optimum())


@given(scenarios(EVERYTHING - {"max-observe"}))
def test_dual_ascent_stays_below_the_optimum(settings):
    master = Search(run := Run(resolve(Scenario(**settings)))).build()
    optimum = Oracle(settings).optimum()
    master.prove(dual_ascent(master.model))
    assert optimum is None or run.problem.shown(run.bound) <= float(optimum) + 1e-9


@given(st.lists(st.tuples(st.integers(1, 5), st.integers(0, 6)), min_size=1, max_size=3), st.data())
def test_some_listed_purchase_is_as_good_as_any_set_of_devices(kinds, data):
    devices = tuple(Device(str(number), *kind) for number, kind in enumerate(kinds))
    terminals, copies = data.draw(st.integers(1, 4)), data.draw(st.integers(2, 3))
    listed = purchases(devices, terminals, copies)
    for count in range(1, 6):
        for bought in combinations_with_replacement(devices, count):
            sizes = sorted((min(device.channels, terminals) for device in bought), reverse=True)
            room = [min(sum(sizes[j:]), (copies - j) * terminals) for j in range(copies)]
            cost = sum(device.cost for device in bought)
            assert any(one.cost <= cost and all(map(ge, one.room, room)) for one in listed)
