"""What a release wrote still opens. Plain results and scenarios are in `tests/commands`."""

import json
import shutil

import pytest

from pmu_cp import (
    InputError,
    MaxObserve,
    Scenario,
    check,
    check_certificate,
    load_result,
    load_scenario,
)
from pmu_cp.generators import load_gadget
from pmu_cp.studies import sweep
from tests.support.data import ROOT

STORED = ROOT / "tests" / "data" / "format-1"


def test_a_certificate_still_holds():
    scenario = load_scenario(STORED / "certified.yaml")
    audit = check_certificate(scenario, STORED / "certificate.json")
    assert (audit.faults, audit.status, audit.proven_bound, audit.forts) == ([], "optimal", 3, 5)


def test_an_answer_to_an_exported_model_names_the_same_pmus(pmucp):
    status, out, _ = pmucp(
        "check", STORED / "certified.yaml", "--solution", STORED / "answer.txt", "--json"
    )
    wiring = {pmu["bus"]: pmu["channels"] for pmu in json.loads(out)["pmus"]}
    assert (status, wiring) == (0, {2: [1, 3], 7: [4, 8], 10: [9, 11], 12: [6, 13], 14: [9, 13]})


def test_a_gadget_folder_gives_the_graph_that_it_holds():
    gadget = load_gadget(STORED / "gadget")
    expected = json.loads((STORED / "gadget" / "expected.json").read_text())
    scenario = load_scenario(STORED / "gadget" / "scenario.yaml")
    pmus = expected["witness"]["pmus"]
    for source in (scenario, gadget.scenario):
        verdict = check(source, pmus)
        assert verdict.objective == expected["optimum"]
        assert verdict.observed + len(verdict.unobserved) == expected["buses"]
    assert gadget.assignment(pmus) == dict.fromkeys(range(1, 6), False)


def test_a_roll_out_with_devices_and_contingencies_is_still_a_valid_plan():
    result = load_result(STORED / "roll-out.json")
    verdict = check(Scenario(**result.scenario), result.pmus)
    assert (verdict.faults, verdict.objective, result.objective) == ([], 32, 32)
    assert (result.cost, result.events, len(result.stages)) == (188_000, 4, 3)


def test_a_runs_file_is_added_to(tmp_path):
    save = shutil.copy(STORED / "runs.jsonl", tmp_path / "runs.jsonl")
    table = sweep(MaxObserve(grid="ieee14"), {"budget": [1, 2, 3]}, processes=1, save=save)
    assert [row["objective"] for row in table.rows] == [7, 11, 14]
    assert save.read_bytes().startswith((STORED / "runs.jsonl").read_bytes())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2}', "result format 2 is not known. Upgrade"),
        ('{"format": true, "status": "optimal"}', "not a pmucp result"),
        ('{"format": 1, "kind": "sweep"}', "not a pmucp result"),
        ("9" * 5000, "not a pmucp result"),
        ("[" * 100_000, "not a pmucp result|not JSON"),
    ],
    ids=["later", "no number", "a sweep", "huge number", "deep"],
)
def test_another_file_is_refused(tmp_path, text, message):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load_result(tmp_path / "plan.json")
