"""Time limits and Ctrl-C keep the best placement and its bound."""

import json
import os
import signal
import subprocess
import sys

import networkx
import pytest

from pmu_cp import InputError, Scenario, check, solve
from tests.support.data import ROOT

# Covering a random graph of degree four at this size is out of every solver's reach.
HARD = {
    "grid": networkx.disjoint_union(
        networkx.random_regular_graph(4, 600, 1), networkx.path_graph(3)
    )
}


def stop_when(condition):
    def watch(progress):
        if condition(progress):
            raise KeyboardInterrupt

    return watch


@pytest.mark.parametrize("engine", ["sat", "cp-sat"])
def test_an_interrupt_keeps_a_valid_placement_and_a_bound(engine):
    scenario = Scenario(**HARD, solver={"engine": engine})
    result = solve(scenario, progress=stop_when(lambda now: now.objective and now.bound))
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert 0 < result.bound < result.objective
    assert check(scenario, result.pmus).passed


def test_a_time_limit_ends_the_search():
    scenario = Scenario(**HARD, solver={"time_limit": 1})
    result = solve(scenario)
    assert result.stopped_by == "time_limit"
    assert result.status != "optimal"


@pytest.mark.parametrize(
    "settings", [{"cross_validation": True}, {"problem": "max-information", "budget": 1}]
)
def test_a_hub_whose_cost_is_quadratic_is_refused_by_name(settings):
    with pytest.raises(InputError, match="us 0 has 1,001 neighbours"):
        solve(Scenario(grid=networkx.star_graph(1001), **settings))


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_on_the_command_still_writes_the_result(tmp_path):
    scenario = {"grid": {"lines": list(HARD["grid"].edges)}}
    (tmp_path / "plan.json").write_text(json.dumps(scenario))
    arguments = ["solve", tmp_path / "plan.json", "-o", tmp_path / "out.json"]
    with subprocess.Popen(
        [sys.executable, "-m", "pmu_cp", *arguments],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        next(line for line in process.stderr if "gap" in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err) == (0, False)
    assert "not proven (interrupted)" in out
    assert json.loads((tmp_path / "out.json").read_text())["status"] == "feasible"
