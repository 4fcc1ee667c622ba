"""solve, check, info and schema, as a user runs them."""

import csv
import json
import subprocess
import sys

import pytest

import pmu_cp
from pmu_cp import InternalError, Scenario, check, load_result, load_scenario, solve
from pmu_cp.search.space.space import Space
from tests.support.data import ROOT

STORED = ROOT / "tests" / "data" / "format-1"


def test_solve_says_what_was_read_the_rule_the_buses_and_the_proof(pmucp):
    status, out, err = pmucp("solve", "ieee14")
    assert (status, err) == (0, "")
    for text in ("14 buses, 20 lines", "propagation", "3 PMUs: proven optimal", "2, 6, 9"):
        assert text in out


def test_json_is_the_only_thing_on_standard_output(pmucp):
    status, out, err = pmucp("solve", "ieee14", "--json", "--set", "grid={lines: [[a, b]]}")
    result = json.loads(out)
    assert (status, result["format"], result["status"], result["objective"]) == (0, 1, "optimal", 1)
    assert "Warning" in err


def test_a_stored_result_passes_check_and_fails_a_stricter_one(pmucp, tmp_path):
    stored = tmp_path / "plan.json"
    assert pmucp("solve", "ieee30", "--set", "channels=2", "-o", stored)[0] == 0
    assert pmucp("check", "ieee30", "--set", "channels=2", "--result", stored)[0] == 0
    status, out, _ = pmucp("check", "ieee30", "--set", "pmu_loss=1", "--result", stored)
    assert status == 1
    assert "Dark after the loss of the PMU at bus" in out


def test_check_takes_lines_and_wirings(pmucp):
    assert pmucp("check", "ieee30", "--set", "problem=gpes", "--pmus", "1-2,12-14,27-29")[0] == 0
    wiring = ["--set", "channels=1", "--set", "must_observe=[1]", "--pmus"]
    assert pmucp("check", "ieee14", *wiring, "{bus: 2, channels: [1]}")[0] == 0
    assert pmucp("check", "ieee14", *wiring, "{bus: 2, channels: [3]}")[0] == 1


def test_csv_lists_every_alternative_and_no_live_formula(pmucp, tmp_path):
    grid = 'grid={lines: [["=1+1", "[red]x"]]}'
    path = tmp_path / "plan.csv"
    _, out, _ = pmucp("solve", "ieee14", "--set", grid, "--alternatives", 5, "-o", path)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert {row["bus"] for row in rows} == {"'=1+1", "[red]x"}
    assert {row["placement"] for row in rows} == {"1", "2"}
    assert "[red]x" in out


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (["solve", "ieee14", "--set", "forbidden=[1,2,5]"], 1, "bus 1 cannot be observed"),
        (["check", "ieee14", "--pmus", "2,6"], 1, "Not observed"),
        (["solve", "ieee15"], 2, "ieee14"),
        (["solve", "ieee14", "--set", "budget"], 2, "key=value"),
        (["solve", "ieee14", "--set", "rul=rank"], 2, "--set rul: unknown key"),
        (["solve", "ieee14", "-o", "plan.xyz"], 2, ".json"),
        (["solve", "ieee14", "-o", "no/such/plan.json"], 2, "does not exist"),
        (["solve", "ieee14", "--channels", "8"], 2, "--set channels=8"),
        (["check", "ieee14", "--pmu-loss=1"], 2, "--set pmu_loss=1"),
        (["compare", "ieee14", "--seed", "3"], 2, "--set solver.seed=3"),
        (["info", "ieee14", "--installed", "[1, 2]"], 2, '--set "installed=[1, 2]"'),
        (["solve", "ieee14", "--cross-validation"], 2, "--set cross_validation=true"),
        (["solve", "ieee14", "--time-limit", "5m"], 0, "proven optimal"),
        (["solve", "ieee14", "--time-limit", "soon"], 2, "90s, 5m or 2h"),
        (["export", "ieee14", "--at-most", "2.9999999999999999", "-o", "a.cnf"], 2, "digits"),
        (["check", "ieee14"], 2, "--pmus"),
        (["check", "ieee14", "--pmus", "2,98,99"], 2, "no bus 98, 99"),
        (["check", "ieee14", "--result", ROOT / "README.md"], 2, "not JSON"),
        (["solve", "ieee300", "--time-limit", "1e-9"], 3, "no placement found"),
    ],
)
def test_exit_status(pmucp, arguments, status, text):
    found, out, err = pmucp(*arguments)
    assert found == status
    assert text in (err if status == 2 else out)


def test_an_output_never_replaces_an_input(pmucp, tmp_path):
    path = tmp_path / "plan.json"
    path.write_text('{"grid": "ieee14"}')
    assert pmucp("solve", path, "-o", path)[0] == 2
    assert path.read_text() == '{"grid": "ieee14"}'


def test_a_failed_write_leaves_the_old_file(pmucp, tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.json"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", disk_full)
    status, _, err = pmucp("solve", "ieee14", "-o", path)
    assert (status, path.read_text(), list(tmp_path.iterdir())) == (2, "old", [path])
    assert "No space left" in err


def test_info_gives_the_counts(pmucp):
    facts = json.loads(pmucp("info", "ieee14", "--json")[1])
    assert [facts[key] for key in ("buses", "lines", "islands", "zero_injection")] == [
        14,
        20,
        1,
        [7],
    ]


def test_info_shows_what_can_be_selected_and_what_was(pmucp):
    command = ("info", "ieee24", "--set", "must_observe={kv: 230, has: load}")
    facts = json.loads(pmucp(*command, "--json")[1])
    assert (facts["attributes"]["kv"], facts["attributes"]["area"]) == ([138, 230], [1, 2, 3, 4])
    assert facts["has"] == {"generator": 11, "load": 17}
    assert facts["selections"] == {"must_observe": "7 buses: 13, 14, 15, 16, 18, 19, 20"}
    assert facts["selections"]["must_observe"] in pmucp(*command)[1]


@pytest.mark.parametrize(
    ("limit", "fits"), [("3703703670370.35", True), ("3703703670370.34", False)]
)
def test_an_exported_limit_is_exact_to_15_digits(pmucp, tmp_path, limit, fits):
    from pysat.formula import CNF
    from pysat.solvers import Solver

    path = tmp_path / "model.cnf"
    pmucp("export", "ieee14", "--set", "costs=1234567890123.45", "--at-most", limit, "-o", path)
    with Solver(bootstrap_with=CNF(from_file=str(path))) as solver:
        assert solver.solve() == fits


def test_the_schema_lists_every_key(pmucp):
    schema = json.loads(pmucp("schema")[1])
    assert schema["required"] == ["grid"]
    assert schema["properties"].keys() == pmu_cp.Scenario.model_fields.keys()


def test_a_small_solve_imports_nothing_heavy():
    program = (
        "import sys, atexit; atexit.register(lambda: print(*sys.modules)); "
        "from pmu_cp.cli import main; main()"
    )
    arguments = [sys.executable, "-c", program, "solve", "ieee118"]
    out = subprocess.run(arguments, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "29 PMUs: proven optimal" in out
    assert not {"numpy", "ortools", "networkx", "scipy"} & set(out.split())


def test_a_search_that_the_checker_contradicts_gives_no_answer(monkeypatch):
    monkeypatch.setattr(Space, "missed", lambda *arguments, **options: [])
    with pytest.raises(InternalError, match="disagree"):
        solve(Scenario(grid="ieee57", problem="pds"))


def test_the_same_seed_gives_the_same_placement():
    scenario = Scenario(grid="ieee300", problem="pds", solver={"workers": 1, "seed": 5})
    assert solve(scenario).pmus == solve(scenario).pmus


def test_files_of_format_1_still_open_whole():
    stored = json.loads((STORED / "result.json").read_text())
    result = load_result(STORED / "result.json")
    assert {key: result.to_dict()[key] for key in stored} == stored
    for scenario in (load_scenario(STORED / "scenario.yaml"), Scenario(**result.scenario)):
        assert (
            check(scenario, result.pmus).objective == solve(scenario).objective == result.objective
        )
