"""`solver.gap` ends a solve as soon as its answer is proven close enough."""

import pytest

from pmu_cp import InputError, Scenario, compare, solve
from pmu_cp.api import solving
from pmu_cp.api.result import gap
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.heuristics.first import first_placement
from pmu_cp.search.space.space import Space


def test_a_search_that_would_never_end_stops_at_the_gap(monkeypatch):
    def creep(run):
        first_placement(Space(run))
        run.prove(29)
        while True:
            run.poll()

    monkeypatch.setattr(solving, "choose_engine", lambda problem, alternatives: creep)
    result = solve(Scenario(grid="ieee118", solver={"gap": "30%"}))
    assert (result.status, result.stopped_by, result.bound) == ("feasible", "gap", 29)
    assert 0 < gap(result.objective, result.bound) <= 0.3
    result = solve(Scenario(grid="ieee118", solver={"gap": "0.1%", "time_limit": 0.3}))
    assert result.stopped_by == "time_limit"


@pytest.mark.parametrize("written", ["1%", "1 %", 0.01, "0.01"])
def test_it_is_a_percentage_or_a_share(written):
    assert Scenario(grid="ieee14", solver={"gap": written}).solver.gap == 0.01


@pytest.mark.parametrize("written", [1, 5.0, 0, "100%", "-1%", "tight", True, "nan%"])
def test_anything_else_is_explained(written):
    with pytest.raises(InputError, match=r"written as 1% or as 0\.01"):
        resolve(Scenario(grid="ieee14", solver={"gap": written}))


def test_a_heuristic_refuses_it_but_is_still_compared():
    with pytest.raises(InputError, match="greedy proves no gap"):
        solve(Scenario(grid="ieee14", solver={"gap": "1%", "engine": "greedy"}))
    table = compare(Scenario(grid="ieee14", solver={"gap": "1%"}), engines=["auto", "greedy"])
    assert {entry.engine for entry in table.entries} == {"auto", "greedy"}
