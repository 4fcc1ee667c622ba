"""Known optima. The benchmark proves the rest of the table."""

import re

import pytest

from pmu_cp import Scenario, load_scenario, solve
from pmu_cp.generators import random_grid
from pmu_cp.grid import BUNDLED
from tests.support.data import ROOT, matpower_case, references, shared_file

QUICK = [row for row in references() if row.grid in BUNDLED]
PLAIN = [row for row in QUICK if set(row.settings) <= {"zero_injection"}]
MEDIUM = [row for row in references() if row.grid == "case1354pegase"]


def assert_proves(scenario, optimum):
    result = solve(scenario)
    assert (result.status, result.stopped_by) == ("optimal", "proof")
    assert result.objective == result.bound == pytest.approx(optimum, abs=1e-4)


@pytest.mark.parametrize("row", QUICK, ids=str)
def test_bundled_grids(row):
    assert_proves(Scenario(grid=row.grid, **row.settings), row.optimum)


@pytest.mark.parametrize("engine", ["sat", "cp-sat"])
@pytest.mark.parametrize("row", PLAIN, ids=str)
def test_each_engine_by_itself(row, engine):
    assert_proves(Scenario(grid=row.grid, **row.settings, solver={"engine": engine}), row.optimum)


@pytest.mark.parametrize("row", MEDIUM, ids=str)
def test_a_matpower_case(row):
    assert_proves(Scenario(grid=matpower_case(row.grid), **row.settings), row.optimum)


def test_a_meshed_grid_that_needs_many_regions():
    assert_proves(Scenario(grid=matpower_case("case_ACTIVSg2000")), 407)


def test_the_western_benchmark_grid():
    assert_proves(Scenario(grid=shared_file("benchmarks", "western.graphml.gz")), 1825)


@pytest.mark.parametrize(
    "settings",
    [{}, {"rule": "kirchhoff"}, {"pmu_loss": 1}, {"line_outage": "all", "cross_validation": True}],
    ids=str,
)
@pytest.mark.parametrize("seed", range(2))
def test_the_engines_agree_beyond_the_reach_of_brute_force(seed, settings):
    settings = {**settings, "grid": random_grid(150, seed=seed)}
    settings["zero_injection"] = [bus.id for bus in settings["grid"].buses[::3]]
    settings["costs"] = {bus.id: 2 for bus in settings["grid"].buses[::4]}
    first = solve(Scenario(**settings, solver={"engine": "cp-sat"}))
    assert_proves(Scenario(**settings, solver={"engine": "sat"}), first.objective)


@pytest.mark.parametrize("path", sorted((ROOT / "scenarios").rglob("*.yaml")), ids=lambda p: p.stem)
def test_each_example_has_the_optimum_that_it_states(path):
    scenario = load_scenario(path)
    stated = float(re.search(r"# Optimum: ([\d.]+)", path.read_text())[1])
    assert_proves(scenario.replace(solver={}), stated)
