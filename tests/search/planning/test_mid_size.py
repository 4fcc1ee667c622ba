"""Grids too large for brute force: the checker confirms every fort that a search leans on."""

import random

import pytest

from pmu_cp import Scenario
from pmu_cp.api.solving import solve_problem
from pmu_cp.checker.certificates.candidates import Candidates
from pmu_cp.checker.certificates.forts import FortJudge
from pmu_cp.checker.requirements import Fort
from pmu_cp.grid import bundled_grid
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.run import Knowledge

LINES = [line[:3] for line in bundled_grid("ieee300").lines]
EVENTS = [{"lines": random.Random(seed).sample(LINES, 3)} for seed in range(40)]


@pytest.mark.parametrize("engine", ["auto", "local-search"])
@pytest.mark.parametrize(
    "settings",
    [
        {"inference_depth": 2},
        {"inference_depth": 3, "problem": "pds", "contingencies": EVENTS},
        {"inference_depth": 1, "rule": "kirchhoff", "pmu_loss": 1},
        {"inference_depth": 2, "dark_group": 2, "must_observe": {"kv": {"min": 115}}},
        {"dark_group": 1, "pmu_loss": 2, "pmus_per_bus": 2},
        {"dark_group": 2, "rule": "rank", "contingencies": EVENTS},
        {"critical": [{"buses": {"has": "generator"}, "pmu_loss": 1}], "inference_depth": 2},
    ],
    ids=lambda settings: "+".join(settings),
)
def test_every_row_of_the_search_follows_from_the_definitions(settings, engine):
    solver = {"engine": engine, "time_limit": 20, **({} if engine == "auto" else {"effort": 0.2})}
    problem, knowledge = resolve(Scenario(grid="ieee300", **settings, solver=solver)), Knowledge()
    assert solve_problem(problem, knowledge=knowledge).objective
    judge, pmus = FortJudge(problem), Candidates(problem, 0)
    assert knowledge.forts
    for found in knowledge.forts:
        fort = Fort(frozenset(found.buses), frozenset(found.event.lines))
        assert judge.flaw(fort) is None
        assert judge.need(fort) >= found.need
        assert set(pmus.seeing(fort.buses, problem.cases[0], fort.lines, 1)) <= set(found.sites)
