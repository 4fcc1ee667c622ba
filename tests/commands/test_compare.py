"""`pmucp compare`."""

import csv
import json
from dataclasses import replace

import pytest

from pmu_cp import InternalError, Scenario, check, solve
from pmu_cp.api import comparing
from pmu_cp.api.comparing import compare
from pmu_cp.api.contenders import line_up
from pmu_cp.problem.resolve import resolve

FEW = ("--engines", "greedy,single-vertex", "--seeds", 3)


def tamper(monkeypatch, engine, **changes):
    """Change what one engine reports."""
    real = comparing.solve_problem

    def changed(problem, **options):
        result = real(problem, **options)
        return replace(result, **changes) if problem.scenario.solver.engine == engine else result

    monkeypatch.setattr(comparing, "solve_problem", changed)


def test_rows_hold_what_each_engine_gives_alone():
    scenario = Scenario(grid="ieee118", solver={"seed": 7})
    comparison = compare(scenario, engines=["single-vertex", "greedy"], seeds=3)
    exact, greedy, single = comparison.entries
    assert (comparison.status, comparison.reference, comparison.gap_to) == (
        "optimal",
        29,
        "optimum",
    )
    assert (exact.engine, exact.gap, exact.status) == ("auto", 0, "optimal")
    assert (greedy.values, greedy.gap, greedy.status) == ([33], 4 / 29, "feasible")
    assert single.values == [
        solve(scenario.replace(solver={"engine": "single-vertex", "seed": seed})).objective
        for seed in (7, 8, 9)
    ]
    assert (single.best, single.worst) == (min(single.values), max(single.values))
    assert single.mean_gap == pytest.approx(sum(single.values) / 3 / 29 - 1)
    assert len(single.pmus) == single.best
    assert check(scenario, single.pmus).passed


def test_by_default_every_heuristic_runs_or_has_a_reason():
    contenders, skipped = line_up(resolve(Scenario(grid="ieee14")), None)
    assert set(skipped) == {"xvgreedy", "third"}
    assert len({contender.engine for contender in contenders}) == 10
    assert sum(contender.engine == "seqla" for contender in contenders) == 4


def test_a_budget_is_compared_by_buses_observed(pmucp):
    budget = ("--set", "problem=max-observe-xv", "--set", "budget=3")
    status, out, _ = pmucp("compare", "ieee30", *budget, "--seeds", 2, "--json")
    data = json.loads(out)
    rows = {entry["engine"]: entry for entry in data["entries"]}
    assert (status, data["format"], set(rows)) == (0, 1, {"auto", "local-search", "xvgreedy"})
    assert rows["local-search"]["values"] == [data["reference"]] * 2
    assert rows["xvgreedy"]["gap"] == pytest.approx(
        1 - rows["xvgreedy"]["best"] / data["reference"]
    )
    assert data["skipped"]["greedy"] == "does not cross-validate"


def test_the_table_and_both_files(pmucp, tmp_path):
    files = ("-o", tmp_path / "a.csv", "-o", tmp_path / "a.json")
    status, out, _ = pmucp("compare", "ieee118", *FEW, *files)
    assert status == 0
    assert ["greedy", "33", "13.79%"] in [line.split()[:3] for line in out.splitlines()]
    assert "29, proven" in out
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [(row["engine"], row["runs"], row["gap_to"]) for row in rows] == [
        ("auto", "1", "optimum"),
        ("greedy", "1", "optimum"),
        ("single-vertex", "3", "optimum"),
    ]
    assert json.loads((tmp_path / "a.json").read_text())["reference"] == 29


def test_an_unfinished_proof_gives_gaps_to_its_bound_and_says_so(pmucp, monkeypatch):
    tamper(monkeypatch, "auto", status="feasible", bound=25, stopped_by="time_limit")
    _, out, _ = pmucp("compare", "ieee118", *FEW)
    assert "Gap to bound" in out
    assert "not proven. Gaps are to the bound of 25" in out
    assert ["greedy", "33", "32.00%"] in [line.split()[:3] for line in out.splitlines()]


def test_ctrl_c_keeps_the_rows_so_far(pmucp, monkeypatch):
    tamper(monkeypatch, "single-vertex", stopped_by="interrupt")
    status, out, _ = pmucp("compare", "ieee118", *FEW)
    assert status == 0
    assert "Interrupted" in out
    assert "greedy" in out
    assert "(exact)" not in out


def test_a_heuristic_that_beats_the_proof_is_an_internal_error(monkeypatch):
    tamper(monkeypatch, "auto", objective=40, bound=40)
    with pytest.raises(InternalError, match="contradicts"):
        compare(Scenario(grid="ieee118"), engines=["greedy"])


def test_an_infeasible_scenario_gets_its_reason(pmucp):
    status, out, _ = pmucp("compare", "ieee14", *FEW, "--set", "forbidden=[1, 2, 5]")
    assert status == 1
    assert "bus 1 cannot be observed" in out


def test_each_engine_gets_only_the_settings_that_it_reads():
    solver = {"engine": "sat", "warm_start": "astar", "depth": 2, "trials": 2, "time_limit": 600}
    scenario = Scenario(grid="ieee14", prefer="redundancy", solver=solver)
    comparison = compare(scenario, engines=["local-search", "double-vertex"], seeds=1)
    assert [(entry.engine, entry.stopped_by) for entry in comparison.entries] == [
        ("sat", "proof"),
        ("local-search", "heuristic"),
        ("double-vertex", "heuristic"),
    ]


def test_information_is_set_beside_the_placement_that_observes_most():
    scenario = Scenario(grid="ieee14", problem="max-information", budget=2)
    comparison = compare(scenario)
    rows = {entry.engine: entry for entry in comparison.entries}
    assert set(rows) == {"auto", "greedy", "max-observe"}
    assert rows["auto"].best == comparison.reference == solve(scenario).objective
    observer = rows["max-observe"]
    assert observer.observed == solve(scenario.replace(problem="max-observe")).objective
    assert (observer.status, 0 < observer.best <= rows["auto"].best + 1e-6) == ("feasible", True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--engines", "gready"], "Did you mean 'greedy'?"),
        (["--engines", ","], "name at least one"),
        (["--engines", "third"], "third is for 'problem: pds'"),
        (["--engines", "greedy", "--set", "solver.depth=2"], "none of the engines compared"),
        (["--set", "solver.engine=sta"], "has no engine 'sta'"),
        (["-o", "table.png"], "End the name in .json or .csv"),
        (["-o", "missing/table.csv"], "does not exist"),
    ],
)
def test_bad_input_is_refused_before_any_run(pmucp, monkeypatch, arguments, message):
    monkeypatch.setattr(comparing, "solve_problem", None)
    status, out, err = pmucp("compare", "ieee14", *arguments)
    assert (status, out) == (2, "")
    assert message in err
