"""`diff`: sites, figures and settings, and the map."""

import csv
import json
from dataclasses import replace

import pytest

from pmu_cp import Pmu, Scenario, diff, load_result, solve
from tests.support.data import ROOT

PATH = {"lines": [[1, 2], [2, 3], [3, 4], [4, 5], [5, 6]]}
RELAY = Pmu(substation="A", buses=(1,), channels=(2,), device="relay", stage=2027)


def between(old, new):
    result = solve(Scenario(grid=PATH))
    return diff(replace(result, pmus=old), replace(result, pmus=new))


@pytest.mark.parametrize(
    ("new", "what"),
    [
        ([replace(RELAY, device="large")], ["devices"]),
        ([replace(RELAY, channels=(3,))], ["wiring"]),
        ([replace(RELAY, stage=2028)], ["stage"]),
        ([RELAY, replace(RELAY, channels=(3,), stage=2028)], ["devices", "wiring"]),
        ([replace(RELAY, circuits=(1,))], None),
    ],
)
def test_a_changed_site_says_what_differs(new, what):
    found = between([RELAY], new)
    assert [site.what for site in found.changed] == ([what] if what else [])
    assert (found.added, found.removed, found.unchanged) == ([], [], int(not what))


def test_order_does_not_matter_but_the_circuit_does():
    one = Pmu(bus=1, channels=(2, 3), circuits=(1, 2))
    assert not between([one], [Pmu(bus=1, channels=(3, 2), circuits=(2, 1))]).changed
    assert between([one], [replace(one, circuits=(1, 1))]).changed
    assert between([Pmu(line=(1, 2), circuit=1)], [Pmu(line=(2, 1), circuit=1)]).unchanged == 1


def test_what_has_been_installed_since_is_built_and_not_changed():
    standing = replace(RELAY, installed=True, stage=None)
    found = between([RELAY], [standing])
    assert ([site.substation for site in found.built], found.changed) == (["A"], [])
    assert between([standing], [RELAY]).changed[0].what == ["installed"]


def test_cost_coverage_and_settings():
    keys = {"grid": PATH, "zero_injection": "none", "problem": "max-observe", "costs": 0.1}
    old = solve(Scenario(**keys, budget=0.1, forbidden=[3, 4, 5]))
    found = diff(old, solve(Scenario(**keys, budget=0.3, forbidden=[1, 3, 4], solver={"seed": 1})))
    assert [site.bus for site in found.added] == [5]
    assert found.cost == {"old": 0.1, "new": 0.2, "change": 0.1}
    assert (found.observed["change"], found.newly_observed, found.newly_dark) == (3, [4, 5, 6], [])
    assert found.settings.keys() == {"budget", "forbidden", "solver.seed"}
    assert (found.settings["forbidden"]["added"], found.settings["forbidden"]["removed"]) == (
        [1],
        [5],
    )


@pytest.fixture
def plans(tmp_path, pmucp):
    job = ROOT / "scenarios" / "valley.yaml"
    old, new = tmp_path / "old.json", tmp_path / "new.zip"
    pmucp("solve", job, "-o", old, "-o", tmp_path / "old.zip")
    site = next(pmu.substation for pmu in load_result(old).pmus if not pmu.installed)
    keys = (f"forbidden={site}", f"start_from={old}", "title=<b>$x$")
    assert pmucp("solve", old, *(x for key in keys for x in ("--set", key)), "-o", new)[0] == 0
    return old, new, site


def test_the_command_lists_and_draws_the_changes(plans, pmucp, tmp_path):
    old, new, site = plans
    assert diff(old, old.with_suffix(".zip")).settings == {}
    files = [tmp_path / f"changes.{kind}" for kind in ("html", "geojson", "csv", "json", "svg")]
    status, output, _ = pmucp("diff", old, new, *(x for file in files for x in ("-o", file)))
    page, points, table, document, figure = (file.read_text(encoding="utf-8") for file in files)
    assert status == 0
    assert f"forbidden: adds {site}" in output
    assert json.loads(document) == json.loads(pmucp("diff", old, new, "--json")[1])
    assert site in [each["substation"] for each in json.loads(document)["removed"]]
    assert ["removed", site] in [row[:2] for row in csv.reader(table.splitlines())]
    assert all(feature["geometry"] for feature in json.loads(points)["features"])
    assert f"<td>{site}</td>" in page
    assert "<b>" not in page
    assert f">{site}<" in figure
    assert "Removed (" in figure


def test_plans_of_other_grids_and_placements_are_compared_with_a_warning(pmucp, tmp_path):
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    pmucp("solve", "ieee30", "-o", old)
    pmucp("solve", "ieee14", "--set", "placement=line", "-o", new)
    status, _, errors = pmucp("diff", old, new, "-o", tmp_path / "map.svg")
    assert (status, errors.count("Warning")) == (0, 2)
    assert "Not on this map: 7 removed sites" in (tmp_path / "map.svg").read_text()
    assert "one of the input files" in pmucp("diff", old, new, "-o", old)[2]
    assert "geographic coordinates" in pmucp("diff", old, new, "-o", tmp_path / "a.geojson")[2]
