"""Worker processes share what they find, and no failure of theirs goes unnoticed."""

import os
import pickle
import subprocess
import time

import networkx
import pytest

from pmu_cp import InternalError, Scenario, check
from pmu_cp.problem.resolve import resolve
from pmu_cp.search import processes, strategy
from pmu_cp.search.run import Knowledge, Run
from pmu_cp.search.workers import Workers
from tests.search.test_stopping import HARD, stop_when
from tests.support.search import solve_with, step_names, tuned

AT_ONCE = tuned(worker_delay=0, local_search={"turn_work": 1_000_000})
TWO_WORKERS = HARD | {"solver": {"workers": 2, "time_limit": 120}}


def die(*_):
    os._exit(1)


def fail_a_self_check(*_):
    raise InternalError("a row was lost")


def tell_whether_forts_only(mailbox, number):
    mailbox.run.prove(1 + mailbox.run.knowledge.forts_only)


def test_a_worker_improves_the_placement_and_is_gone_afterwards(monkeypatch):
    started, found = [], []
    popen, ask = subprocess.Popen, processes.Processes.ask

    def note_placements(*given):
        answers = ask(*given)
        found.extend(news.best[1] for news in answers if "placement" in news.finders)
        return answers

    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1]
    )
    monkeypatch.setattr(processes.Processes, "ask", note_placements)
    result = solve_with(AT_ONCE, TWO_WORKERS, progress=stop_when(lambda now: len(found) > 2))
    assert result.objective <= min(filter(None, found[:2]))
    assert max(name.count("(worker)") for name in step_names(result)) == 1
    assert [process.poll() is not None for process in started] == [True]


def test_a_lost_worker_leaves_a_note_and_its_steps_return(monkeypatch):
    monkeypatch.setattr(strategy, "_work", die)
    params = tuned(AT_ONCE, head_start=0, without={"local_search"})
    result = solve_with(params, TWO_WORKERS, progress=stop_when(lambda now: now.step == "lns"))
    assert any("A worker process was lost" in note for note in result.notes)
    assert check(Scenario(**HARD), result.pmus).passed


def test_a_worker_whose_self_check_fails_fails_the_solve(monkeypatch):
    monkeypatch.setattr(strategy, "_work", fail_a_self_check)
    with pytest.raises(InternalError, match="a row was lost") as failure:
        solve_with(AT_ONCE, TWO_WORKERS)
    assert (failure.value.result.status, failure.value.result.bound) == ("feasible", None)


def test_workers_keep_to_true_forts_when_a_certificate_needs_them():
    problem = resolve(Scenario(grid=networkx.path_graph(9), solver={"workers": 2}))
    run = Run(problem, knowledge=Knowledge(forts_only=True), params=AT_ONCE)
    workers = Workers(run)
    workers.start(tell_whether_forts_only, 1, 0, "")
    for _ in range(6000):
        if run.bound is None:
            time.sleep(0.02)
    workers.close()
    assert run.bound == 2


def test_a_problem_is_sent_without_what_another_thread_may_be_adding():
    problem = resolve(Scenario(grid="ieee14"))
    neighbours = problem.neighbours
    copy = pickle.loads(processes._snapshot(problem))
    assert "neighbours" in vars(problem).keys() - vars(copy).keys()
    assert copy.neighbours == neighbours
