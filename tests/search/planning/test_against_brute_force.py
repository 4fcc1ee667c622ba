"""Substations, devices, mandates, events and limited inference, against brute force."""

import pytest
from hypothesis import given, settings
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from pmu_cp import InputError, Scenario, certify, check, check_certificate, export, solve
from pmu_cp.api.exporting import solution_units
from pmu_cp.checker.verdict import explain
from pmu_cp.problem.resolve import resolve
from tests.support.jobs import EQUIPMENT, EVENTS, jobs
from tests.support.oracle import Oracle
from tests.support.search import solve_with, tuned

ANY_JOB = jobs(EQUIPMENT) | jobs(EVENTS) | jobs(EQUIPMENT | EVENTS)
THOROUGH = settings(max_examples=2 * settings.default.max_examples)


def assert_is_optimal(oracle, result, optimum):
    if optimum is None:
        assert result.status == "infeasible"
        assert result.reason
        return
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)
    assert oracle.objective(oracle.from_result(result.pmus)) == optimum


@THOROUGH
@given(ANY_JOB)
def test_every_engine_agrees_with_brute_force(job):
    oracle = Oracle(job)
    optimum = oracle.optimum()
    for engine in ("auto", "sat", "cp-sat"):
        result = solve_with(None, job | {"solver": {"engine": engine}})
        assert_is_optimal(oracle, result, optimum)
    if optimum is not None:
        verdict = check(Scenario(**result.scenario), result.pmus)
        assert (verdict.faults, verdict.objective) == ([], optimum)
    guess = solve_with(None, job | {"solver": {"engine": "local-search", "effort": 0.05}})
    if guess.objective is not None:
        assert oracle.objective(oracle.from_result(guess.pmus)) == guess.objective


@given(jobs(EQUIPMENT | EVENTS, ["full-observe", "max-observe", "roll-out"]))
def test_the_methods_for_large_purchases_are_exact_on_small_ones(job):
    """The relaxation, small windows, and substations with too many patterns to list."""
    params = tuned(
        head_start=-2,
        patterns=0 if len(job) % 2 else 250,
        lp={"purchase_sites": 0, "rounds": 2},
        local_search={"weighted_rows": 10, "turn_work": 10_000},
        lns={"purchase_size": 2, "turn": 0.02},
        repair={"smallest_window": 1},
        prove={"small_grid": 0, "purchase_effort": 0.02},
    )
    assert_is_optimal(Oracle(job), solve_with(params, job), Oracle(job).optimum())


@given(ANY_JOB)
def test_a_complete_encoding_agrees_or_says_why_it_cannot(job):
    encoding = "iteration-indexed" if "inference_depth" in job else "ordering"
    scenario = Scenario(**job, solver={"encoding": encoding})
    if "dark_group" in job or ("inference_depth" in job and "budget" in job):
        with pytest.raises(InputError, match=r"solver\.encoding"):
            solve(scenario)
    else:
        assert_is_optimal(Oracle(job), solve(scenario), Oracle(job).optimum())


@given(ANY_JOB.filter(lambda job: "budget" not in job))
def test_every_job_is_certified(tmp_path_factory, job):
    path, scenario = tmp_path_factory.getbasetemp() / "job.json", Scenario(**job)
    result = certify(scenario, path)
    audit = check_certificate(scenario, path)
    assert (audit.faults, audit.status, audit.proven_bound) == ([], result.status, result.bound)


@given(jobs(EQUIPMENT | {"contingencies", "cases", "critical"}))
def test_an_exported_model_has_the_same_optimum(tmp_path_factory, job):
    path, scenario = tmp_path_factory.getbasetemp() / "job.wcnf", Scenario(**job)
    export(scenario, path)
    with RC2(WCNF(from_file=str(path))) as solver:
        answer = solver.compute()
    if (optimum := Oracle(job).optimum()) is None:
        assert answer is None
        return
    path.write_text("s OPTIMUM FOUND\nv " + " ".join(map(str, answer)) + " 0\n")
    problem = resolve(scenario)
    verdict = explain(problem, solution_units(problem, path))
    assert (verdict.faults, verdict.objective) == ([], optimum)
