"""A utility's job in the summary, the files and the pictures."""

import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from pmu_cp import FullObserve, InputError, MaxObserve, Scenario, load_scenario, solve
from pmu_cp.plots import save_report
from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.stored import stored_plan
from tests.reports.conftest import AWKWARD, VALLEY


def sheets(result, tmp_path):
    openpyxl = pytest.importorskip("openpyxl", reason="needs the excel extra")
    save_report(result, tmp_path / "plan.xlsx")
    return openpyxl.load_workbook(tmp_path / "plan.xlsx")


def records(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row)) for row in rows if any(cell is not None for cell in row)]


def features(result, tmp_path, kind):
    save_report(result, tmp_path / "plan.geojson")
    found = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    return {f["properties"]["name"]: f for f in found if f["properties"]["kind"] == kind}


def on_the_globe(buses, lines):
    return {"buses": buses, "lines": lines, "geographic": True, "zero_injection": []}


def test_the_summary_leads_with_the_verdict_and_names_no_bus_out_of_scope(pmucp):
    status, out, _ = pmucp("solve", VALLEY)
    title, verdict, outcome, *rest = out.splitlines()
    assert (status, title.endswith("Valley, 230 kV")) == (0, True)
    assert verdict.endswith("14 of 14 required buses, in all 4 events")
    assert outcome.endswith("187,000 USD: proven optimal")
    assert not any(line.startswith("Dark") for line in rest)


def test_a_long_list_is_cut_and_a_default_cost_is_counted(pmucp):
    grid = f"grid={{buses: {list(range(500))}, lines: [], zero_injection: []}}"
    _, out, _ = pmucp("solve", "ieee14", "--set", grid, "--set", "costs={3: 2}")
    assert "more (-o FILE.csv lists them all)" in out
    assert "499 buses at the default cost of 1" in out
    assert len(out) < 800


def test_check_names_every_event_that_fails(pmucp):
    events = [{"name": f"storm {bus}", "lines": [[0, bus]]} for bus in range(1, 9)]
    grid = {"lines": [event["lines"][0] for event in events]}
    settings = ["--set", f"grid={json.dumps(grid)}", "--set", f"contingencies={json.dumps(events)}"]
    status, out, _ = pmucp("check", "ieee14", *settings, "--pmus", "0")
    assert (status, out.split()[:2]) == (1, ["Verdict", "failed:"])
    assert all(f"'{event['name']}'" in out for event in events)


def test_csv_costs_add_up_after_the_old_columns(valley, tmp_path):
    save_report(valley, tmp_path / "plan.csv")
    text = (tmp_path / "plan.csv").read_text()
    assert text.startswith("bus,channels,circuits,installed,status,rule,name,kv,substation,device,")
    rows = list(csv.DictReader(text.splitlines()))
    assert sum(int(row["cost"]) for row in rows) == valley.cost
    assert [row["substation"] for row in rows] == [pmu.substation for pmu in valley.pmus]


def test_the_workbook_agrees_with_the_result(valley, tmp_path):
    book = sheets(valley, tmp_path)
    summary = dict(book["Summary"].values)
    assert "14 of 14 required buses" in summary["Verdict"]
    *items, total = records(book["Bill of devices"])
    assert summary["Cost (USD)"] == total["Cost (USD)"] == valley.cost
    assert sum(row["Quantity"] * row["Unit cost (USD)"] for row in items) == valley.cost
    assert sum(row["Cost (USD)"] or 0 for row in records(book["Substations"])) == valley.cost
    wired = {(r["Bus"], r["To bus"]) for r in records(book["Wiring"]) if r["Status"] == "new"}
    assert wired == {pair for p in valley.pmus if p.channels for pair in zip(p.buses, p.channels)}
    buses = records(book["Required buses"])
    assert [row["Bus"] for row in buses] == list(range(11, 25))
    assert all((row["Round"] == 0) == (row["How"] == "seen directly") for row in buses)
    events = {row["Event"]: row["Goal holds"] for row in records(book["Contingencies"])}
    assert (len(events), events["Oak busbar"]) == (4, "yes")
    assert book["Wiring"].freeze_panes == "A2"


def test_a_bill_has_one_row_for_an_item_at_many_prices(tmp_path):
    grid = {"buses": list(range(1, 8)), "lines": []}
    result = solve(FullObserve(grid=grid, costs=100, site_cost={bus: bus for bus in range(1, 8)}))
    rows = [tuple(row.values()) for row in records(sheets(result, tmp_path)["Bill of devices"])]
    assert rows[:2] == [("PMU", 7, 100, 700), ("Substation visit", 7, None, 28)]


def test_names_stay_text_in_a_workbook(tmp_path):
    names = ["=1+1", "007", 10**17 + 1, *AWKWARD[:4], "a\x00b"]
    result = solve(FullObserve(grid={"lines": [[names[0], n] for n in names[1:]]}, title="=2+2"))
    book = sheets(result, tmp_path)
    assert book["Summary"]["A1"].value == "=2+2"
    written = [row["Bus"] for row in records(book["Required buses"])]
    assert written == [*map(str, names[:-1]), r"a\x00b"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


@pytest.mark.parametrize(
    "settings",
    [
        {"forbidden": [1, 2, 5]},
        {"placement": "line", "line_outage": [[1, 2]], "costs": 2.5},
        {"problem": "max-information", "budget": 2},
        {"problem": "max-observe", "budget": 0, "weights": 0},
        {"placement": "substation", "dark_group": 1, "forbidden": [4]},
        {"channels": 2, "installed": [4], "critical": [{"buses": [8], "seen_by": 2}]},
        {"cases": [{"lines": [[1, 2], [2, 15]], "zero_injection": []}], "pmu_loss": 1},
    ],
    ids=str,
)
def test_every_kind_of_result_has_its_files(settings, tmp_path):
    pytest.importorskip("bokeh", reason="needs the plots extra")
    grid = {"path": "ieee14", "buses": tmp_path / "buses.csv"}
    places = "".join(f"{bus},{bus % 4},{50 + bus // 4}\n" for bus in range(1, 15))
    grid["buses"].write_text(f"bus,longitude,latitude\n{places}")
    result = solve(Scenario(grid=grid, **settings))
    assert len(features(result, tmp_path, "pmu")) == len(result.pmus)
    assert sheets(result, tmp_path).sheetnames[-1] == "Assumptions"
    for kind in ("kml", "html", "csv"):
        save_report(result, tmp_path / f"plan.{kind}")
    assert len(ElementTree.parse(tmp_path / "plan.kml").findall(".//{*}LineString")) >= 20


def test_gis_files_put_each_substation_at_its_longitude_and_latitude(valley, tmp_path):
    sites = features(valley, tmp_path, "pmu")
    assert sites["Cedar"]["geometry"] == {"type": "Point", "coordinates": [-117.02, 43.52]}
    assert sum(site["properties"].get("cost", 0) for site in sites.values()) == valley.cost
    save_report(valley, tmp_path / "plan.kml")
    marks = ElementTree.parse(tmp_path / "plan.kml").iterfind(".//{*}Placemark")
    places = {mark.findtext("{*}name"): mark.findtext(".//{*}coordinates") for mark in marks}
    assert list(map(float, places["Cedar"].split(","))) == [-117.02, 43.52]
    assert sites.keys() <= places.keys()


def test_a_missing_position_is_no_geometry_and_names_stay_text(tmp_path):
    buses = [{"id": AWKWARD[0]}, {"id": AWKWARD[3], "position": [10, 50]}]
    grid = on_the_globe(buses, [[AWKWARD[0], AWKWARD[3]]])
    result = solve(FullObserve(grid=grid, forbidden=[AWKWARD[3]]))
    assert features(result, tmp_path, "pmu")[AWKWARD[0]]["geometry"] is None
    save_report(result, tmp_path / "plan.kml")
    kml = ElementTree.parse(tmp_path / "plan.kml")
    assert {AWKWARD[0], AWKWARD[3]} <= {name.text for name in kml.iterfind(".//{*}name")}
    assert len(kml.findall(".//{*}coordinates")) == 1


@pytest.mark.parametrize("grid", ["ieee14", "{buses: [{id: 1, position: [3, 4]}], lines: []}"])
def test_gis_files_are_refused_before_solving_without_geography(pmucp, tmp_path, grid):
    outputs = ["-o", tmp_path / "plan.csv", "-o", tmp_path / "plan.kml"]
    status, out, err = pmucp("solve", "ieee14", "--set", f"grid={grid}", *outputs)
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert "needs geographic coordinates" in err


def test_the_map_lets_the_rest_recede_and_names_the_substations(valley):
    scene = Scene.of(stored_plan(valley))
    outside = {bus.id for bus, s in zip(scene.grid.buses, scene.states) if s is symbols.OUTSIDE}
    assert {1, 2, 4, 5} <= outside <= set(range(1, 11))
    assert symbols.DARK not in scene.states
    assert set(scene.named_sites.values()) == {pmu.substation for pmu in valley.pmus}
    strokes = {layer.stroke.label: layer.stroke for layer in scene.strokes()}
    assert strokes["230 kV"].width > strokes["138 kV, out of scope"].width


def test_a_crowded_city_is_not_pushed_apart():
    city = [{"id": n, "position": [20 + n % 6 / 1000, 60 + n // 6 / 1000]} for n in range(36)]
    country = [{"id": 100 + n, "position": [20 + n / 10, 60.1]} for n in range(41)]
    result = solve(FullObserve(grid=on_the_globe(city + country, [])))
    points = Scene.of(stored_plan(result)).points
    assert np.ptp(points[:36, 0]) / np.ptp(points[:, 0]) == pytest.approx(0.005 / 4, rel=0.1)


def test_a_bus_beyond_the_inference_depth_is_drawn_dark():
    grid = {"lines": [[1, 2], [2, 3], [3, 4]], "zero_injection": [2, 3]}
    result = solve(MaxObserve(grid=grid, budget=1, forbidden=[2, 3, 4], inference_depth=1))
    assert Scene.of(stored_plan(result)).states[2:] == [symbols.INFERRED, symbols.DARK]


def test_a_roll_out_shows_stage_by_stage(tmp_path):
    stages = [{"name": name, "budget": 70000} for name in ("$x^$", 2028, 2029)]
    result = solve(
        load_scenario(
            VALLEY, {"problem": "roll-out", "stages": stages, "solver.engine": "year-by-year"}
        )
    )
    rows = records(sheets(result, tmp_path)["Stages"])
    assert [row["Spent (USD)"] for row in rows] == [stage["spent"] for stage in result.stages]
    assert rows[-1]["Left (USD)"] == 210000 - result.cost
    pytest.importorskip("matplotlib", reason="needs the plots extra")
    save_report(result, tmp_path / "plan.svg")
    texts = {node.text for node in ElementTree.parse(tmp_path / "plan.svg").iterfind(".//{*}text")}
    shares = {f"{stage['required_observed']} of 14 required buses" for stage in result.stages}
    assert {"Stage $x^$", "Stage 2029", "Cedar", *shares} <= texts
    edited = replace(result, stages=[{**stage, "spent": 1} for stage in result.stages])
    with pytest.raises(InputError, match="stages"):
        save_report(edited, tmp_path / "plan.xlsx")
