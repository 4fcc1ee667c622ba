"""Failures among more measurements than can be enumerated."""

from itertools import combinations

import pytest

from pmu_cp import check, solve
from pmu_cp.checker.information import failures
from tests.search.information.paper import case

SIX = [9, 56, 18, 31, 12, 49]


@pytest.fixture
def always_sample(monkeypatch):
    return lambda: monkeypatch.setattr(failures, "EXACT_UP_TO", 0)


@pytest.mark.parametrize("chance", [0.03, 0.6])
def test_the_estimate_is_within_its_error_of_the_exact_expectation(chance, always_sample):
    scenario = case("case14", 3, failures=chance, installed=[2])
    exact = check(scenario, [6, 9]).objective
    always_sample()
    verdicts = [check(scenario.replace(solver={"seed": seed}), [6, 9]) for seed in range(5)]
    misses = [(v.objective - exact) / v.information["standard_error"] for v in verdicts]
    assert 0.3 < max(map(abs, misses)) < 3.5
    assert len(set(misses)) == 5


def test_the_estimate_does_not_depend_on_the_order_of_the_pmus():
    scenario = case("case57", 6, failures=0.1)
    assert check(scenario, SIX).objective == pytest.approx(
        check(scenario, SIX[::-1]).objective, rel=1e-9
    )


def test_the_search_finds_the_best_estimate_and_bounds_the_exact_optimum(always_sample):
    allowed = [2, 4, 6, 9, 13]
    forbidden = [bus for bus in range(1, 15) if bus not in allowed]
    scenario = case("case14", 2, failures=0.3, forbidden=forbidden)
    exact = solve(scenario)
    always_sample()
    result = solve(scenario)
    best = max(check(scenario, pmus).objective for pmus in combinations(allowed, 2))
    assert result.objective == pytest.approx(best)
    assert result.bound >= exact.objective


@pytest.mark.parametrize("chance", [0.03, 1e-12])
def test_a_sampled_objective_is_never_optimal_and_says_what_is_proven(chance):
    result = solve(case("case57", 6, failures=chance))
    assert result.status == "feasible"
    assert 0 < result.gap < 1e-3
    assert "no placement scores more on the sampled" in result.notes[0]
    assert result.information["samples"] == 2048


def test_search_and_checker_draw_the_same_failures_for_repeated_measurements():
    settings = {"pmus_per_bus": 3, "channels": 2, "installed": [4, 4, 8], "engine": "greedy"}
    information = {"failure_probability": 0.5, "load_levels": [0.5, 1]}
    scenario = case("case14", 6, information=information, forbidden=[*range(9, 15)], **settings)
    result = solve(scenario)
    assert result.information["standard_error"] > 0
    assert check(scenario, result.pmus[::-1]).objective == pytest.approx(result.objective)


def test_greedy_buys_a_second_pmu_where_the_first_is_likely_to_fail():
    spokes = [{"line": [0, bus], "reactance": 1} for bus in (1, 2)]
    buses = [{"id": 0, "slack": True}, {"id": 1, "injection": 1}, {"id": 2, "injection": 0.01}]
    settings = {"grid": {"buses": buses, "lines": spokes}, "channels": 0, "pmus_per_bus": 2}
    for chance, expected in ((0, [1, 2]), (0.5, [1, 1])):
        result = solve(case("case14", 2, failures=chance, engine="greedy", **settings))
        assert [pmu.bus for pmu in result.pmus] == expected
