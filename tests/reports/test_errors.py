"""Each bus's error and the critical measurements, in the files and the pictures."""

import csv
from xml.etree import ElementTree

import pytest

from pmu_cp import FullObserve, InputError, solve
from pmu_cp.plots import plot_error, save_report
from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.stored import stored_plan
from tests.reports.test_planning import features, on_the_globe, records, sheets


@pytest.fixture(scope="module")
def chain():
    """The PMU at 1 sees 2. Bus 3 follows through a line far longer than the first, and so badly."""
    buses = [{"id": bus, "position": [bus, 50]} for bus in (1, 2, 3)]
    lines = [{"line": [1, 2], "reactance": 0.001}, {"line": [2, 3], "reactance": 10}]
    grid = {**on_the_globe(buses, lines), "zero_injection": [2]}
    return solve(FullObserve(grid=grid, forbidden=[2, 3]))


def test_the_workbook_has_each_error_and_the_critical_measurements(chain, tmp_path):
    book = sheets(chain, tmp_path)
    summary, buses = dict(book["Summary"].values), records(book["Required buses"])
    errors = [row["Voltage error (%)"] for row in buses]
    assert errors[0] == pytest.approx(0.33, rel=0.01)
    assert errors[2] == pytest.approx(100 * chain.accuracy["worst"], rel=1e-3)
    assert summary["Buses over 1%"] == "3"
    assert summary["Critical measurements"].startswith("2 of 2.")
    assert buses[0]["Critical measurements"] == "voltage at 1, current 1-2 at 1"


def test_the_sheet_of_measurements_is_the_estimators_list(pmucp, tmp_path):
    outputs = ["-o", tmp_path / "plan.xlsx", "--measurements", tmp_path / "list.csv"]
    assert pmucp("solve", "ieee14", *outputs)[0] == 0
    openpyxl = pytest.importorskip("openpyxl", reason="needs the excel extra")
    rows = records(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Measurements"])
    listed = list(csv.DictReader((tmp_path / "list.csv").read_text().splitlines()))
    assert len(listed) == 3 + 12 + 1
    assert [(row["Quantity"], str(row["Bus"]), row["Standard error (pu)"]) for row in rows] == [
        (each["quantity"], each["bus"], float(each["standard_error"])) for each in listed
    ]


def test_gis_files_have_each_error_and_the_critical_measurements(chain, tmp_path):
    def properties(kind, name):
        return features(chain, tmp_path, kind)[name]["properties"]

    assert properties("bus", "3")["error"] == pytest.approx(chain.accuracy["worst"], rel=1e-3)
    assert properties("pmu", "1")["critical_measurements"] == "voltage at 1, current 1-2 at 1"
    assert properties("line", "1-2")["critical_measurements"] == "current 1-2 at 1"
    assert "critical_measurements" not in properties("line", "2-3")
    save_report(chain, tmp_path / "plan.kml")
    data = ElementTree.parse(tmp_path / "plan.kml").findall(".//{*}SimpleData[@name='error']")
    assert float(data[-1].text) == properties("bus", "3")["error"]


def test_a_figure_colours_by_error_and_rings_the_poor_buses(chain, tmp_path):
    pytest.importorskip("matplotlib", reason="needs the plots extra")
    from matplotlib.figure import Figure

    scene = Scene.of(stored_plan(chain))
    lightness = [sum(bytes.fromhex(fill[1:])) for fill in scene.errors.fills()]
    assert lightness[0] >= lightness[1] > lightness[2]
    ax = plot_error(chain, Figure().add_subplot())
    (rings,) = (layer for layer in ax.collections if layer.get_label() == "_Error over 1%")
    assert rings.get_offsets().tolist() == [scene.points[2].tolist()]
    save_report(chain, tmp_path / "plan.svg", by_error=True)
    assert "Voltage error" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


def test_colouring_is_refused_where_there_is_nothing_to_colour(chain, partial, tmp_path):
    pytest.importorskip("matplotlib", reason="needs the plots extra")
    switched_off = solve(FullObserve(grid="ieee14", accuracy=False))
    for result, name, words in (
        (partial, "plan.svg", "reactance"),
        (switched_off, "plan.svg", "accuracy: false"),
        (chain, "plan.csv", "colours a picture"),
    ):
        with pytest.raises(InputError, match=words):
            save_report(result, tmp_path / name, by_error=True)
    assert "Measurements" not in sheets(switched_off, tmp_path).sheetnames
