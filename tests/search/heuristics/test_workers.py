"""The parallel heuristics and their processes."""

import subprocess
import sys
import threading
import time

import pytest

from pmu_cp import InternalError, Scenario, solve
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.baselines.levels import _apexes
from pmu_cp.search.processes import Processes
from pmu_cp.search.run import Run, Stopped
from tests.support.data import ROOT


def sleeper(problem):
    return time.sleep


def quitter(problem):
    return sys.exit


def placed(**solver):
    return solve(Scenario(grid="ieee118", solver=solver)).pmus


@pytest.fixture
def processes(monkeypatch):
    started = []
    start = subprocess.Popen

    def record(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", record)
    return started


@pytest.mark.parametrize("engine", ["parla", "parallel-astar"])
def test_the_same_seed_and_workers_give_the_same_placement(engine, processes):
    first, again = (placed(engine=engine, workers=2, seed=3) for _ in range(2))
    assert first == again
    assert 29 <= len(first) <= 40
    assert len(processes) == 4
    assert all(process.poll() is not None for process in processes)


def test_a_script_needs_no_main_guard_and_one_worker_matches_astar(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "from pmu_cp import Scenario, solve\n"
        "solver = {'engine': 'parallel-astar', 'workers': 1}\n"
        "print(solve(Scenario(grid='ieee118', solver=solver)).pmus)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=tmp_path)
    assert (done.stdout, done.stderr) == (f"{placed(engine='astar')}\n", "")


def test_stopping_the_run_ends_a_busy_worker(processes):
    run = Run(resolve(Scenario(grid="ieee14")))
    with Processes(run, sleeper, 1) as workers:
        threading.Timer(0.1, run.stop, ["time_limit"]).start()
        with pytest.raises(Stopped):
            workers.ask([(3600,)])
    assert processes[0].poll() is not None


def test_a_worker_ends_with_its_input(processes):
    with Processes(Run(resolve(Scenario(grid="ieee14"))), sleeper, 1):
        processes[0].stdin.close()
        assert processes[0].wait(timeout=120) == 0


def test_a_lost_worker_is_reported():
    run = Run(resolve(Scenario(grid="ieee14")))
    with (
        Processes(run, quitter, 1) as workers,
        pytest.raises(InternalError, match="worker process"),
    ):
        workers.ask([(1,)])


@pytest.mark.parametrize(
    ("levels", "slopes", "expected"),
    [(1, 4, [0]), (2, 4, [1, 0]), (12, 1, [11, 0]), (12, 3, [11, 7, 3, 0]), (5, 9, [4, 2, 0])],
)
def test_levels_are_shared_out_evenly(levels, slopes, expected):
    assert _apexes([10] * levels, slopes) == expected
