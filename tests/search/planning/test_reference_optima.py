"""Optima that a separate model has proven."""

import pytest

from pmu_cp import Scenario, solve
from tests.support.data import matpower_case, references, shared_file


@pytest.mark.parametrize("row", references("planning"), ids=lambda row: str(row)[:120])
def test_the_optimum_is_proven(row):
    result = solve(Scenario(grid=matpower_case(row.grid), **row.settings))
    status = "infeasible" if row.optimum is None else "optimal"
    assert (result.status, result.objective) == (status, row.optimum)


@pytest.mark.parametrize(
    ("settings", "substations"),
    [
        ({"zero_injection": "none"}, 66),
        ({"zero_injection": "none", "contingencies": "texas.con"}, 112),
        ({"zero_injection": "permanent", "inference_depth": 2}, 61),
    ],
)
def test_the_simpler_forms_of_the_texas_job(settings, substations, monkeypatch):
    monkeypatch.chdir(shared_file("planning"))
    grid = {"path": "case_ACTIVSg2000.m", "buses": "texas-buses.csv"}
    scope = {"kv": {"min": 230}}
    result = solve(Scenario(grid=grid, placement="substation", must_observe=scope, **settings))
    assert (result.status, result.objective, result.required) == ("optimal", substations, 272)
