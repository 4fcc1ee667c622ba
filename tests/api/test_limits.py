"""Whatever a step or the checker does, a solve ends with a placement that has been checked."""

import threading
import time

import pytest

from pmu_cp import InputError, Scenario, check
from pmu_cp.api import assessing, referee, solving
from pmu_cp.problem.model import Unit
from pmu_cp.problem.resolve import resolve
from pmu_cp.system import headroom
from tests.search.test_stopping import HARD, stop_when
from tests.support.search import step_names, tuned

HURRIED = tuned(limits={"patience": 0, "unwatched": 0, "polling": 0, "unwinding": 0.1})
FORESEEN = {"grid": "ieee14", "pmu_loss": 1}
EVERYWHERE = [Unit(bus) for bus in range(14)]


def solved(settings=FORESEEN, params=HURRIED, **options):
    scenario = Scenario(**settings)
    result = solving.solve_problem(resolve(scenario), params=params, **options)
    assert not result.pmus or check(scenario, result.pmus).passed
    return result


@pytest.fixture
def engine(monkeypatch):
    return lambda function: monkeypatch.setattr(solving, "choose_engine", lambda *_: function)


def forever(*_):
    while True:
        time.sleep(0.001)


def test_a_search_that_never_polls_is_ended_and_a_stopgap_is_given(engine):
    engine(forever)
    result = solved(progress=stop_when(lambda now: now.objective))
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert "stopgap" in step_names(result)


def test_a_solver_that_will_not_return_is_left_behind_and_changes_nothing(engine):
    released, offers = threading.Lock(), []

    def stuck(run):
        run.offer(EVERYWHERE, 14)
        offers.append(run)
        released.acquire()

    engine(stuck)
    with released:
        settings = {"grid": "ieee14", "solver": {"engine": "greedy"}}
        assert solved(settings, progress=stop_when(lambda _: offers)).objective == 14
        assert not offers[0].offer(EVERYWHERE[1:], 13)


def test_a_placement_that_cannot_be_checked_in_time_yields_to_one_that_was(engine, monkeypatch):
    judge, better = referee.judge, EVERYWHERE[1:]
    monkeypatch.setattr(referee, "judge", lambda *a: forever() if a[1] is better else judge(*a))

    def search(run):
        run.offer(EVERYWHERE, 14)
        while "check" not in run.log.steps:
            run.poll()
        run.offer(better, 13)
        run.prove(13)
        run.stop("interrupt")

    engine(search)
    result = solved(params=tuned(HURRIED, limits={"grace": 0.1, "first_check": 60}))
    assert (result.status, result.objective, result.bound) == ("feasible", 14, 13)
    assert "reached 13, but no time was left to check" in result.notes[0]


def test_a_slow_accuracy_is_left_out(monkeypatch):
    monkeypatch.setattr(assessing, "assess", forever)
    settings = {"grid": "ieee14", "solver": {"time_limit": 60}}
    result = solved(settings, tuned(limits={"grace": -60, "unwinding": -60, "least_step": 0}))
    assert (result.status, result.accuracy) == ("optimal", None)
    assert "The accuracy is not given: no time was left" in result.notes[0]


def test_a_failed_allocation_keeps_the_best_placement(engine):
    def greedy(run):
        run.offer(EVERYWHERE, 14)
        raise MemoryError

    engine(greedy)
    result = solved(params=None)
    assert (result.objective, result.stopped_by) == (14, "memory")


def test_the_search_stops_before_the_memory_is_full(monkeypatch):
    monkeypatch.setattr(headroom, "spare_bytes", lambda: 0)
    result = solved(HARD)
    assert (result.status, result.stopped_by) == ("feasible", "memory")
    assert "memory was nearly full" in result.notes[-1]


def test_a_model_that_cannot_fit_is_not_built(monkeypatch):
    monkeypatch.setattr(headroom, "spare_bytes", lambda: 0)
    result = solved({**HARD, "channels": 2, "pmus_per_bus": 64}, tuned(limits={"unwatched": 600}))
    assert (result.status, result.stopped_by) == ("feasible", "memory")
    assert "GB are free. Lower pmus_per_bus" in result.notes[0]


def test_it_is_refused_where_there_is_no_stopgap(monkeypatch):
    monkeypatch.setattr(headroom, "spare_bytes", lambda: 0)
    tight = {"problem": "max-observe", "budget": 1, "must_observe": "all"}
    with pytest.raises(InputError, match=r"choices .* GB of memory.* Lower pmus_per_bus"):
        solved({**HARD, **tight, "channels": 2, "pmus_per_bus": 64})


def test_workers_are_given_up_to_save_memory(monkeypatch, caplog):
    caplog.set_level("INFO", "pmu_cp.search")
    monkeypatch.setattr(headroom, "spare_bytes", lambda: 2 * headroom.reserve_bytes())
    is_said = stop_when(lambda _: "1 process given up" in caplog.text)
    result = solved({**HARD, "solver": {"workers": 2}}, tuned(worker_delay=0), progress=is_said)
    assert result.stopped_by == "interrupt"
