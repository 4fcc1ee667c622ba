"""Small tables and grids that are easily misread, given on the command line."""

import json
import shlex
import shutil

import pytest

from tests.readers.support import FILES
from tests.support.data import ROOT

PLANNERS = FILES / "planners"
PATH = "path6.yaml --set"
NO_ZEROS = "--set zero_injection=none --set"
BY_SUBSTATION = "--set placement=substation"


@pytest.fixture
def run(pmucp, monkeypatch):
    monkeypatch.chdir(PLANNERS)
    return lambda line: pmucp(*shlex.split(line))


@pytest.mark.parametrize(
    ("arguments", "optimum"),
    [
        (f"09-transformer-out.raw {BY_SUBSTATION}", 1),
        (f"09-open-coupler.raw {BY_SUBSTATION}", 1),
        (f"09-open-coupler.uct {BY_SUBSTATION}", 1),
        (f"{PATH} grid.buses=03-na.csv", 2),
        (f"{PATH} grid.buses=03-blank.csv", 2),
        (f"{PATH} installed=01-installed-flag.csv", 1),
        (f"{PATH} installed=01-installed-status.csv", 1),
        (f"path6.csv {NO_ZEROS} installed=01-installed-01.csv", 1),
        (f"{PATH} installed=04-id-name.csv", 0),
        (f"02-ring.csv {NO_ZEROS} contingencies=02-events-id.csv", 2),
        (f"02-ring.csv {NO_ZEROS} contingencies=02-events-ckt.csv", 2),
        (f"02-double.csv {NO_ZEROS} contingencies=02-named-id.csv", 1),
        (f"path6.csv {NO_ZEROS} contingencies=07-one-line.con", 3),
        (f"path6.csv {NO_ZEROS} contingencies=07-two-lines.con", 3),
        (f"path6.csv {NO_ZEROS} contingencies=10-tara.con", 3),
        (f"path6.csv {NO_ZEROS} contingencies=10-slash.con", 3),
        (f"{PATH} site_cost=06-dollars.csv", 92_502),
        (f"{PATH} site_cost=$40,000", 80_002),
        (f"{PATH} site_cost=11-cost-upper.csv", 90_002),
        (f"{PATH} installed=16-no-as-header.csv", 1),
        (f"{PATH} installed=11-installed-upper.csv", 1),
        (f"{PATH} installed=bay", 1),
        (f"{PATH} grid.buses=13-num-and-name.csv --set installed=Bay", 1),
    ],
)
def test_the_optimum_is_that_of_what_was_meant(run, arguments, optimum):
    status, output, errors = run(f"solve {arguments} --json")
    result = json.loads(output)
    assert (status, result["objective"], result["warnings"]) == (0, optimum, []), errors


@pytest.mark.parametrize(
    ("arguments", "attribute", "values"),
    [
        ("08-equivalent.m", "substation", [1, 3]),
        ("08-shift.m", "substation", [1, 3]),
        ("09-transformer-out.raw", "substation", [1, 3, 4]),
        ("path3.csv --set grid.buses=05-case.csv", "substation", ["Ash", "Bay"]),
        (f"{PATH} grid.buses=12-zeros.csv", "substation", [3, 4, 5, 6, "Ash", "Bay"]),
        (f"{PATH} grid.buses=12-kv-unit.csv", "kv", [230]),
        ("15-osm", "substation", ["relation/4", "way/1", "way/2", "way/3"]),
    ],
)
def test_info_shows_what_was_meant(run, arguments, attribute, values):
    assert json.loads(run(f"info {arguments} --json")[1])["attributes"][attribute] == values


@pytest.mark.parametrize(
    ("line", "status", "text"),
    [
        (f"solve {PATH} site_cost=06-dollars-as-advised.csv", 2, "'$40,0000' under 'cost' is not"),
        (f"info {PATH} site_cost=16-cost-with-no.csv", 0, "took 2 rows"),
        (f"solve {PATH} installed=bey", 2, "no substation or bus bey. Did you mean 'Bay'?"),
        ("info 14-rev23.raw", 2, "a revision older than 29"),
        (f"solve 08-shift.m {BY_SUBSTATION}", 0, "2 substations inferred"),
        (f"solve 15-osm {BY_SUBSTATION}", 0, "no PMU at 1 line junction\n"),
        (
            "check 19-coupled.csv --set grid.buses=19-coupled-buses.csv "
            "--set measurements.injections=2 --pmus 1",
            1,
            "Not observed: bus 4",
        ),
        (
            "check 19-coupled.csv --set grid.buses=19-coupled-buses.csv "
            "--set measurements.injections=2,3 --pmus 1",
            0,
            "passed",
        ),
    ],
)
def test_the_message_is_true(run, line, status, text):
    ending, output, errors = run(line)
    assert ending == status
    assert text in output + errors


def test_substations_that_share_a_transformer_stay_apart(run):
    pytest.importorskip("pypowsybl")
    grid = "17-shared-transformer-cgmes.zip"
    result = json.loads(run(f"solve {grid} {BY_SUBSTATION} {NO_ZEROS} installed=Ash --json")[1])
    assert result["objective"] == 1
    assert [pmu["buses"] for pmu in result["pmus"] if pmu.get("installed")] == [["B1"]]


@pytest.mark.parametrize("name", ["equivalent", "idle-transformer", "open-coupler", "placeholder"])
def test_a_plan_whose_substations_were_grouped_otherwise_opens_without_its_proof(
    pmucp, tmp_path, monkeypatch, name
):
    shutil.copytree(PLANNERS, tmp_path, dirs_exist_ok=True)
    plan = shutil.copy(ROOT / "tests/data/format-1/regrouped" / f"{name}.json", tmp_path)
    monkeypatch.chdir(tmp_path)
    assert pmucp("check", plan)[0] == 0
    status, _, errors = pmucp("report", plan, "-o", "sites.csv")
    assert (status, "not proven optimal" in " ".join(errors.split())) == (0, True)
    assert "optimal" not in (tmp_path / "sites.csv").read_text()
    status, output, _ = pmucp("solve", plan, "--set", f"installed={plan}", "--json")
    assert (status, json.loads(output)["objective"]) == (0, 0)
