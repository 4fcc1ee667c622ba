"""The kernel's propagation, forts and site reduction against the definitions."""

import os
import random
import shutil
import subprocess
import sys
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import Scenario
from pmu_cp.checker.judgement import judge
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.kernel import WHY_INTERPRETED
from pmu_cp.search.run import Run
from pmu_cp.search.space.reduction import dominance_applies, reduce_sites
from pmu_cp.search.space.space import Space
from tests.support.data import ROOT
from tests.support.oracle import Oracle
from tests.support.strategies import PLAIN, scenarios

REDUCIBLE = PLAIN | {"max-observe", "line", "kirchhoff", "rank", "cut", "meters", "star_points"}
REDUCIBLE |= {"must_place"}
THOROUGH = settings(max_examples=3 * settings.default.max_examples)


def space_of(case):
    return Space(Run(resolve(Scenario(**case))))


def random_sites(space, dice):
    share = dice.choice([0.1, 0.3, 0.6])
    sites = [site for site in range(len(space.sites)) if dice.random() < share]
    return {*sites, *(space.sites.owner[site] for site in sites), *space.certain}


@THOROUGH
@given(scenarios(buses=9, placements=10**12), st.integers(0, 99))
def test_incremental_coverage_and_its_forts_follow_the_definitions(case, seed):
    oracle, space, dice = Oracle(case), space_of(case), random.Random(seed)
    visible = set(oracle.buses) - oracle.hidden
    for _ in range(4):
        chosen = random_sites(space, dice)
        dark = visible - oracle.observed(space.sites.units(chosen))
        assert set(space.exposed(chosen)) - oracle.hidden == dark
        forts = space.missed(chosen, visible, effort=2)
        assert bool(forts) == bool(dark)
        for fort in forts:
            others = frozenset(oracle.buses) - set(fort.buses)
            assert oracle.closure(others, next(iter(fort.event.lines), None)) == others
            pmus = {space.sites.owner[site] for site in chosen.intersection(fort.sites)}
            assert len(pmus) < fort.need


@pytest.mark.parametrize("rule", [{}, {"rule": "kirchhoff"}])
def test_the_loss_of_two_pmus_that_stand_in_for_each_other_is_tried(rule):
    case = {"grid": "ieee30", "problem": "max-observe", "budget": 30, "zero_injection": "all"}
    space, dice = space_of(case | rule | {"pmu_loss": 2}), random.Random(0)
    for _ in range(600):
        chosen = dice.sample(range(len(space.sites)), dice.randint(4, 14))
        dark = judge(space.problem, space.sites.units(chosen)).unobserved
        assert set(space.exposed(chosen)) == dark


@THOROUGH
@given(scenarios(REDUCIBLE, buses=9))
def test_dropping_sites_and_fixing_certain_ones_keeps_an_optimum(case):
    oracle, space = Oracle(case), space_of(case)
    reduce_sites(space)
    free = set(range(len(space.sites))) - space.dropped - space.certain
    values = [
        oracle.objective(space.sites.units([*space.certain, *some]))
        for size in range(len(free) + 1)
        for some in combinations(free, size)
    ]
    values = [float(value) for value in values if value is not None]
    best = (max if oracle.maximises else min)(values, default=None)
    assert best == (oracle.optima() or [None])[0]


@pytest.mark.parametrize(
    "setting",
    [
        {"pmu_loss": 1},
        {"line_outage": "all"},
        {"cross_validation": True},
        {"channels": 2},
        {"limits": [{"buses": [2, 4], "at_most": 1}]},
        {"prefer": "redundancy"},
    ],
    ids=str,
)
def test_dominance_is_off_where_it_would_be_unsound(setting):
    assert dominance_applies(space_of({"grid": "ieee14"}))
    assert not dominance_applies(space_of({"grid": "ieee14", **setting}))


def python(*arguments, cwd=ROOT, **environment):
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=cwd,
        env={**os.environ, "PYTHONPATH": str(cwd), **environment},
        capture_output=True,
        text=True,
        timeout=250,
    )


@pytest.mark.skipif(WHY_INTERPRETED is not None, reason="this whole run is interpreted")
def test_the_interpreted_kernel_passes_too_and_so_checks_its_bounds():
    tests = ["test_kernel.py", "test_presolve.py", "test_exact_search.py"]
    arguments = ["-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", "-k", "not alternatives"]
    paths = [f"tests/search/{name}" for name in (*tests, "heuristics/test_propagation_order.py")]
    run = python(*arguments, *paths, PMUCP_INTERPRETED="1", PMUCP_EXAMPLES="8")
    assert run.returncode == 0, run.stdout


@pytest.mark.skipif(WHY_INTERPRETED is not None, reason="needs the compiled kernel")
def test_a_stale_binary_cannot_hide_an_edited_source(tmp_path):
    shutil.copytree(ROOT / "pmu_cp", tmp_path / "pmu_cp")
    assert "(compiled kernel)" in python("-m", "pmu_cp", "--version", cwd=tmp_path).stdout
    with (tmp_path / "pmu_cp" / "search" / "kernel" / "observation" / "forts.py").open(
        "a"
    ) as source:
        source.write("\nprint('edited')\n")
    output = python("-m", "pmu_cp", "--version", cwd=tmp_path).stdout
    assert output.startswith("edited")
    assert "interpreted kernel: its source changed" in output
