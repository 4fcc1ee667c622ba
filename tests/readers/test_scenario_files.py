import json
import shutil

import pytest

from pmu_cp import load_scenario
from pmu_cp.scenario.documents import parse_document
from tests.readers.support import FILES, refused, saved
from tests.readers.test_any_input import SAVED_AS


def test_bus_names_stay_as_they_are_written():
    data, _ = parse_document("a: [NO, on, 010, 1.10, 1e3, 12:30, 7, '7', !!str 8, true]", "a")
    assert data == {"a": ["NO", "on", "010", "1.10", "1e3", "12:30", 7, "7", "8", True]}


def test_json_may_have_tabs_and_surrogate_pairs():
    data = {"grid": {"name": "\N{ELECTRIC PLUG}/\\ud83d", "lines": [[1, 2]]}}
    assert parse_document(json.dumps(data, indent="\t"), "a")[0] == data


def test_aliases_are_expanded():
    assert parse_document("a: &x [1, 2]\nb: *x", "a")[0] == {"a": [1, 2], "b": [1, 2]}


BOMB = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("grid: a\nrule: rank\ngrid: b", "line 3: the key 'grid' is repeated"),
        ('{"grid": 1,\n"grid": 2}', "line 2: the key 'grid' is repeated"),
        ("grid: a\n---\ngrid: b", "line 2: a second document"),
        ("grid: !!python/name:os.getcwd", "is not allowed"),
        ("grid: &a [*a]", "no anchor &a ends before"),
        ("solver:\n\tseed: 1", "line 2: .* not tabs"),
        ('grid: "C:\\grids\\case.m"', "backslash"),
        pytest.param(BOMB, "aliases expand to more than the limit", id="aliases"),
        pytest.param("grid: " + "[" * 100_000, "nested deeper than the limit", id="nesting"),
    ],
)
def test_faulty_documents_are_refused(text, message):
    with refused(message):
        parse_document(text, "plan.yaml")


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_scenario_reads_the_same_in_any_encoding_and_under_any_name(tmp_path, way):
    text = "grid: {lines: [[Zürich, NO]]}\ninstalled: [Zürich]\n"
    for name in ("PLAN.YAML", "plan.txt"):
        assert load_scenario(saved(tmp_path, name, SAVED_AS[way](text))).installed == ["Zürich"]


def test_tables_are_found_beside_the_scenario(tmp_path, pmucp):
    shutil.copytree(FILES, tmp_path / "data")
    text = "grid: {path: data\\lines.csv, buses: data/buses.csv}\ncosts: data/costs.csv\n"
    status, output, _ = pmucp("solve", saved(tmp_path, "plan.yaml", text), "--json")
    assert (status, json.loads(output)["objective"]) == (0, 2)


def test_a_result_given_as_a_grid_is_explained(tmp_path, pmucp):
    pmucp("solve", FILES / "net.json", "-o", tmp_path / "result.json")
    status, _, errors = pmucp("solve", "ieee14", "--set", f"grid={tmp_path / 'result.json'}")
    assert status == 2
    assert "this is a result" in errors


def test_info_shows_what_was_merged_and_left_out(pmucp):
    _, output, _ = pmucp("info", FILES / "case.aux")
    for fact in (
        "5 (6 before merging)",
        "1 transformer with 3 windings",
        "by 1 closed switch: 3 + 4",
        "out of service: 1 line, 1 generator",
        "not as lines: 1 HVDC link",
    ):
        assert fact in output
