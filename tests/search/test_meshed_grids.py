"""Grids beyond brute force: every way of solving one must prove the same optimum."""

import random
import subprocess
import time

import networkx
import pytest

from pmu_cp import Scenario, check, solve
from pmu_cp.search.engines import cover_loop, covering, cuts, polish, race, scout


def mesh(order=0):
    """A lattice with holes and many zero-injection buses. `order` only relabels its buses."""
    dice = random.Random(5)
    lattice = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(17, 17))
    lines = [line for line in lattice.edges if dice.random() < 0.8]
    buses = sorted({bus for line in lines for bus in line})
    zero_injection = [bus for bus in buses if dice.random() < 0.35]
    name = dict(zip(buses, random.Random(order).sample(buses, len(buses))))
    graph = networkx.Graph(sorted((name[a], name[b]) for a, b in lines))
    return {"grid": graph, "zero_injection": [name[bus] for bus in zero_injection]}


@pytest.fixture(scope="module", params=[("propagation", "cp-sat"), ("kirchhoff", "sat")], ids=str)
def known(request):
    """A rule, and its optimum by rounds that each start from nothing."""
    rule, engine = request.param
    result = solve(Scenario(**mesh(), rule=rule, solver={"engine": engine, "workers": 1}))
    assert result.status == "optimal"
    return rule, result.objective


@pytest.fixture
def calls(monkeypatch):
    """Treat a mid-size grid as a large one, and note which steps are reached."""
    monkeypatch.setattr(cuts, "_ROWS_WORTH_KEEPING_CORES", 1)
    monkeypatch.setattr(cover_loop, "_LONG_ROW", 10)
    monkeypatch.setattr(cover_loop, "_CONFLICTS_BETWEEN_POLISHES", 10)
    monkeypatch.setattr(cover_loop, "_CONFLICTS_FOR_A_START", 20)
    monkeypatch.setattr(polish, "_WORK_A_TURN", 300_000)
    monkeypatch.setattr(polish, "_WINDOWS", (60, 100))
    reached = []

    def note(owner, name):
        step = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: reached.append(name) or step(*given))

    note(cover_loop.CoverLoop, "_rounds")
    note(covering.Covering, "_open")
    note(polish.Polisher, "_cheaper")
    note(polish.Polisher, "_search_locally")
    return reached


def test_labels_and_seeds_do_not_change_the_optimum(known, calls):
    rule, optimum = known
    for order in range(4):
        solver = {"engine": ("auto", "sat")[order % 2], "seed": order, "workers": 1}
        result = solve(Scenario(**mesh(order), rule=rule, solver=solver))
        assert (result.status, result.objective) == ("optimal", optimum)
    assert set(calls) == {"_rounds", "_open", "_cheaper", "_search_locally"}
    assert calls.count("_rounds") > 4


def test_a_long_row_that_is_no_fort_is_never_held_back(calls):
    case, leaves = mesh(), list(range(1000, 1020))
    case["grid"].add_edges_from((999, leaf) for leaf in leaves)
    free = solve(Scenario(**case, solver={"workers": 1}))
    case["limits"] = [{"buses": leaves, "at_least": 1}]
    bound = solve(Scenario(**case, solver={"workers": 1}))
    assert (bound.status, bound.objective) == ("optimal", free.objective + 1)


def test_one_worker_with_one_seed_repeats_itself(calls):
    scenario = Scenario(**mesh(), solver={"workers": 1, "seed": 3})
    first, steps = solve(scenario), list(calls)
    calls.clear()
    assert (solve(scenario).pmus, calls) == (first.pmus, steps)


def test_other_processes_can_give_the_whole_proof(known, calls, monkeypatch):
    rule, optimum = known
    workers = 2 if rule == "propagation" else 3
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1]
    )
    monkeypatch.setattr(scout, "_SECONDS_BEFORE_STARTING", 0)
    monkeypatch.setattr(race, "_IDLE_POLISHES", 0)

    def only_wait(loop, polishes):
        while True:
            time.sleep(0.02)
            loop._run.poll()

    monkeypatch.setattr(cover_loop.CoverLoop, "optimise", only_wait)
    scenario = Scenario(**mesh(1), rule=rule, solver={"workers": workers, "time_limit": 120})
    result = solve(scenario)
    assert (result.status, result.objective, result.stopped_by) == ("optimal", optimum, "proof")
    assert check(scenario, result.pmus).passed
    assert [process.poll() is not None for process in started] == [True] * (workers - 1)
