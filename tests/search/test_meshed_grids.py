"""Grids beyond brute force: every way of solving one must prove the same optimum."""

import random
import subprocess
import time

import networkx
import pytest

from pmu_cp import Scenario, check, solve
from pmu_cp.search.solvers.maxsat.covering import Covering
from pmu_cp.search.steps.cover import CoverLoop
from pmu_cp.search.steps.lns import Window
from pmu_cp.search.steps.local_search import LocalSearch
from tests.support.search import solve_with, tuned

AS_LARGE = tuned(
    head_start=0,
    cover={"rows": 1, "long_row": 10, "first_conflicts": 20},
    local_search={"turn_work": 300_000},
    lns={"cover_size": 60, "turn": 0.01},
    least_turn=0.001,
)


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
    """Note which steps are reached."""
    reached = []

    def note(owner, name):
        step = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: reached.append(name) or step(*given))

    note(CoverLoop, "_rounds")
    note(Covering, "_open")
    note(Window, "search")
    note(LocalSearch, "turn")
    return reached


def test_labels_and_seeds_do_not_change_the_optimum(known, calls):
    rule, optimum = known
    for order in range(4):
        solver = {"engine": ("auto", "sat")[order % 2], "seed": order, "workers": 1}
        result = solve_with(AS_LARGE, mesh(order) | {"rule": rule, "solver": solver})
        assert (result.status, result.objective) == ("optimal", optimum)
    assert set(calls) == {"_rounds", "_open", "search", "turn"}
    assert calls.count("_rounds") > 4


def test_a_long_row_that_is_no_fort_is_never_held_back():
    case, leaves = mesh(), list(range(1000, 1020))
    case["grid"].add_edges_from((999, leaf) for leaf in leaves)
    case["solver"] = {"workers": 1}
    free = solve_with(AS_LARGE, case)
    case["limits"] = [{"buses": leaves, "at_least": 1}]
    bound = solve_with(AS_LARGE, case)
    assert (bound.status, bound.objective) == ("optimal", free.objective + 1)


def test_one_worker_with_one_seed_repeats_itself(calls):
    scenario = mesh() | {"solver": {"workers": 1, "seed": 3}}
    first, steps = solve_with(AS_LARGE, scenario), list(calls)
    calls.clear()
    assert (solve_with(AS_LARGE, scenario).pmus, calls) == (first.pmus, steps)


def test_other_processes_can_give_the_whole_proof(known, calls, monkeypatch):
    rule, optimum = known
    workers = 2 if rule == "propagation" else 3
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1]
    )

    def only_wait(loop):
        while True:
            time.sleep(0.02)
            loop._master.run.poll()

    monkeypatch.setattr(CoverLoop, "turn", only_wait)
    settings = mesh(1) | {"rule": rule, "solver": {"workers": workers, "time_limit": 120}}
    scenario, result = Scenario(**settings), solve_with(tuned(AS_LARGE, worker_delay=0), settings)
    assert (result.status, result.objective, result.stopped_by) == ("optimal", optimum, "proof")
    assert check(scenario, result.pmus).passed
    assert [process.poll() is not None for process in started] == [True] * (workers - 1)
