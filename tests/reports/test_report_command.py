import json
import sys

import networkx
import pytest

pytest.importorskip("matplotlib", reason="needs the plots extra")
pytest.importorskip("bokeh", reason="needs the plots extra")


@pytest.fixture
def folder(pmucp, tmp_path):
    """A grid file, and its result in plan.json."""
    folder = tmp_path / "work"
    folder.mkdir()
    networkx.write_graphml(networkx.star_graph(3), folder / "star.graphml")
    assert pmucp("solve", folder / "star.graphml", "-o", folder / "plan.json")[0] == 0
    return folder


def test_solve_writes_pictures_and_keeps_json_output_clean(pmucp, tmp_path):
    page, figure = tmp_path / "plan.html", tmp_path / "plan.svg"
    status, out, _ = pmucp("solve", "ieee14", "--json", "-o", page, "-o", figure)
    assert (status, json.loads(out)["objective"]) == (0, 3)
    assert "<title>ieee14: 3 PMUs</title>" in page.read_text(encoding="utf-8")
    assert "ieee14: 3 PMUs" in figure.read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "library"), [("a.html", "bokeh"), ("a.png", "matplotlib")])
def test_a_missing_extra_is_refused_before_solving(pmucp, tmp_path, monkeypatch, name, library):
    monkeypatch.setitem(sys.modules, library, None)
    status, out, err = pmucp("solve", "ieee14", "-o", tmp_path / name)
    assert (status, out) == (2, "")
    assert 'pip install ".[plots]"' in err


def test_the_default_page_has_no_local_path_and_replaces_nothing(pmucp, folder):
    assert pmucp("report", folder / "plan.json")[0] == 0
    assert str(folder) not in (folder / "plan.html").read_text(encoding="utf-8")
    status, _, err = pmucp("report", folder / "plan.json")
    assert status == 2
    assert "exists already" in err


def test_a_grid_that_moved_with_its_result_is_found(pmucp, folder):
    moved = folder.rename(folder.with_name("archive"))
    assert pmucp("report", moved / "plan.json", "-o", moved / "plan.csv")[0] == 0


def test_a_grid_that_moved_elsewhere_is_asked_for(pmucp, folder):
    grid = (folder / "star.graphml").rename(folder / "renamed.graphml")
    command = ("report", folder / "plan.json", "-o", folder / "plan.csv")
    status, _, err = pmucp(*command)
    assert status == 2
    assert "star.graphml is not there" in err
    assert "--grid" in err
    assert pmucp(*command, "--grid", grid)[0] == 0


def test_a_changed_grid_is_refused(pmucp, folder):
    networkx.write_graphml(networkx.star_graph(4), folder / "star.graphml")
    status, _, err = pmucp("report", folder / "plan.json")
    assert status == 2
    assert "is not the grid that was solved" in err
    assert not (folder / "plan.html").exists()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"pmus": [{"bus": 1}]}, "Not observed"),
        ({"pmus": [{"bus": 0}, {"bus": 1}]}, "The objective is 2, not 1"),
        ({"pmus": [{"bus": 9}]}, "has no bus 9"),
        ({"bound": 0}, "bound is not met"),
        ({"observed": 3}, "Other buses"),
        ({"scenario": {}}, "scenario is missing"),
        ({"information": {"steps": 1}}, "information"),
    ],
)
def test_an_edited_result_is_not_drawn(pmucp, folder, edit, message):
    path = folder / "plan.json"
    path.write_text(json.dumps({**json.loads(path.read_text()), **edit}))
    status, _, err = pmucp("report", path)
    assert status == 2
    assert message in err


@pytest.mark.parametrize(
    ("name", "message"),
    [("plan.json", "input files"), ("plan.bmp", "unknown kind"), ("no/plan.png", "does not exist")],
)
def test_a_bad_output_is_refused_before_anything_is_written(pmucp, folder, name, message):
    status, _, err = pmucp(
        "report", folder / "plan.json", "-o", folder / "a.csv", "-o", folder / name
    )
    assert status == 2
    assert message in err
    assert not (folder / "a.csv").exists()


def test_a_line_list_is_found_with_its_bus_table_in_a_moved_subfolder(pmucp, folder):
    (folder / "data").mkdir()
    (folder / "data" / "lines.csv").write_text("from,to\n1,2\n2,3\n")
    (folder / "data" / "buses.csv").write_text("bus,zero_injection\n1,0\n2,1\n3,0\n")
    (folder / "plan.yaml").write_text("grid: {path: data/lines.csv, buses: data/buses.csv}")
    assert pmucp("solve", folder / "plan.yaml", "-o", folder / "plan.json")[0] == 0
    moved = folder.rename(folder.with_name("archive"))
    assert pmucp("report", moved / "plan.json", "-o", moved / "plan.csv")[0] == 0
