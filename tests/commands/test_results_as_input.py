"""A result, as .json or .zip, in place of a scenario."""

import json
import shutil
import zipfile

import pytest

from pmu_cp import load_result, load_scenario

JOB = """grid: {path: lines.csv, buses: buses.csv}
cases: winter.csv
placement: substation
must_place: plants.csv
"""


@pytest.fixture
def job(tmp_path, pmucp):
    """A folder with a job and its results, and an empty one beside it."""
    (folder := tmp_path / "job").mkdir()
    (tmp_path / "away").mkdir()
    for name, text in {
        "lines.csv": "from,to\n1,2\n2,3\n3,4\n4,5\n5,6\n",
        "winter.csv": "from,to\n1,2\n2,3\n4,5\n5,6\n",
        "buses.csv": "bus,substation\n1,A\n2,B\n3,C\n4,D\n5,E\n6,F\n",
        "plants.csv": "substation\nA\n",
        "job.yaml": JOB,
    }.items():
        (folder / name).write_text(text)
    outputs = [word for kind in ("json", "zip", "csv") for word in ("-o", folder / f"plan.{kind}")]
    assert pmucp("solve", folder / "job.yaml", *outputs)[0] == 0
    return folder


def test_an_archive_needs_no_other_file(job, pmucp):
    plan = shutil.move(job / "plan.zip", job.parent / "away")
    shutil.rmtree(job)
    assert load_result(plan).objective == 3
    assert pmucp("check", plan)[0] == pmucp("info", plan)[0] == 0
    assert pmucp("report", plan, "-o", job.parent / "plan.xlsx")[0] == 0
    _, output, _ = pmucp("solve", plan, "--set", "must_place=[]", "--json")
    assert json.loads(output)["objective"] == 2


def test_a_result_looks_beside_itself_and_names_what_is_missing(job, pmucp):
    away = job.parent / "away"
    kept = job.rename(job.parent / "kept")
    shutil.copy(kept / "plan.json", away)
    for name in ("lines.csv", "buses.csv", "winter.csv"):
        status, _, errors = pmucp("check", away / "plan.json")
        assert status == 2
        assert f"{name} is not there" in errors
        shutil.copy(kept / name, away)
    assert pmucp("check", away / "plan.json")[0] == 0
    assert pmucp("report", away / "plan.json", "-o", away / "plan.csv")[0] == 0


def test_a_changed_grid_is_pointed_out_unless_the_old_one_is_beside_the_result(job, pmucp):
    for name in ("plan.json", "lines.csv"):
        shutil.copy(job / name, job.parent / "away")
    with (job / "lines.csv").open("a") as lines:
        lines.write("1,6\n")
    assert pmucp("check", job / "plan.json")[2].count("not the grid that the result was") == 1
    assert "not the grid" not in pmucp("check", job.parent / "away" / "plan.json")[2]


def test_a_result_is_judged_under_further_settings(job, pmucp):
    assert pmucp("check", job / "plan.json", "--set", "pmu_loss=1")[0] == 1
    assert pmucp("check", job / "job.yaml", "--result", job / "plan.csv")[0] == 0


def test_another_problem_sets_its_own_defaults(job):
    assert load_scenario(job / "plan.json", {"problem": "pds"}).zero_injection == "all"


def repacked(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-40]), "cannot be read as a zip"),
        (lambda path: repacked(path, {"result.json": " " * 2**26 + " "}), "more than the limit"),
        (lambda path: repacked(path, {"result.json": "[1"}), "not JSON"),
        (lambda path: repacked(path, {"a/result.json": "", "result.json": ""}), "more than one"),
    ],
)
def test_a_damaged_archive_is_refused(job, pmucp, damage, message):
    damage(job / "plan.zip")
    for command in ("check", "report"):
        status, _, errors = pmucp(command, job / "plan.zip")
        assert status == 2
        assert message in errors


def test_nothing_in_an_archive_is_unpacked(job, pmucp, monkeypatch):
    monkeypatch.chdir(job)
    repacked(
        job / "plan.zip", {"../x.py": "1 / 0", "in/result.json": (job / "plan.json").read_text()}
    )
    before = set(job.parent.rglob("*"))
    assert pmucp("check", "plan.zip")[0] == 0
    assert set(job.parent.rglob("*")) == before
