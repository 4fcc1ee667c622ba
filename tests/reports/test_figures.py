from dataclasses import replace
from xml.etree import ElementTree

import pytest

from pmu_cp import FullObserve, InputError, solve
from pmu_cp.plots import plot_gain, plot_placement, plot_uncertainty, save_report
from tests.reports.conftest import AWKWARD

Figure = pytest.importorskip("matplotlib.figure", reason="needs the plots extra").Figure


def texts(result, path):
    save_report(result, path)
    return [node.text for node in ElementTree.parse(path).iterfind(".//{*}text")]


def test_an_svg_has_its_buses_legend_and_status_as_text(ieee14, tmp_path):
    found = texts(ieee14, tmp_path / "plan.svg")
    assert {str(bus) for bus in range(1, 15)} <= set(found)
    assert {"ieee14: 3 PMUs", "PMU (3)", "Seen directly (13)", "Inferred (1)"} <= set(found)
    assert "Proven optimal" in " ".join(found)


def test_an_unproven_result_says_so(ieee14, tmp_path):
    unproven = replace(ieee14, status="feasible", bound=2, stopped_by="time_limit")
    words = " ".join(texts(unproven, tmp_path / "plan.svg"))
    assert "Meets every requirement. No plan saves more than 1 PMU (33.33%)." in words


def test_a_search_that_found_nothing_draws_the_bare_grid(ieee14, tmp_path):
    nothing = replace(ieee14, status="unknown", objective=None, pmus=[], stopped_by="time_limit")
    assert {"ieee14: no placement was found", "Bus (14)"} <= set(texts(nothing, tmp_path / "a.svg"))


def test_names_stay_text_in_an_svg(awkward, tmp_path):
    found = texts(awkward, tmp_path / "plan.svg")
    assert {*AWKWARD[1:4], r"[b]x\x1b", "</title><i>$x^$</i>: 1 PMU"} <= set(found)


def test_a_single_bus_with_a_name_outside_the_font_can_be_drawn(tmp_path, recwarn):
    result = solve(FullObserve(grid={"buses": ["北京"], "lines": []}))
    assert "北京" in texts(result, tmp_path / "plan.svg")
    assert not recwarn


@pytest.mark.parametrize(
    ("kind", "start"), [("svg", b"<?xml"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_the_same_result_gives_the_same_file(partial, tmp_path, kind, start):
    paths = [tmp_path / f"{name}.{kind}" for name in "ab"]
    for path in paths:
        save_report(partial, path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_plots_draw_on_the_axes_that_they_are_given(ieee14, informative):
    figure = Figure(figsize=(12, 4))
    left, middle, right = figure.subplots(1, 3)
    assert plot_placement(ieee14, left, labels=False, title=False) is left
    assert (list(left.texts), left.get_title()) == ([], "")
    assert sum(len(c.get_offsets()) for c in left.collections if c.get_label() == "_PMU") == 3
    assert plot_uncertainty(informative, middle) is middle
    assert "deviation" in middle.child_axes[0].get_ylabel()
    assert plot_gain(informative, right) is right
    assert right.lines[0].get_ydata()[-1] == pytest.approx(informative.objective)
    assert sum(bar.get_height() for bar in right.patches) == pytest.approx(informative.objective)
    figure.draw_without_rendering()


def test_schematic_ignores_the_coordinates():
    buses = [{"id": bus, "position": [0, 10 * bus**2]} for bus in (1, 2, 3)]
    result = solve(FullObserve(grid={"buses": buses, "lines": [[1, 2], [2, 3]]}))
    for schematic in (False, True):
        ax = plot_placement(result, Figure().add_subplot(), schematic=schematic)
        assert (ax.viewLim.width > ax.viewLim.height) == schematic


def test_a_plot_makes_its_own_axes_with_room_for_title_and_legend(ieee14):
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    ax = plot_placement(ieee14)
    assert ax is pyplot.gca()
    assert all(ax.figure.bbox.contains(*corner) for corner in ax.get_tightbbox().corners())
    pyplot.close(ax.figure)


@pytest.mark.parametrize("plot", [plot_gain, plot_uncertainty])
def test_information_plots_refuse_other_results(ieee14, plot):
    with pytest.raises(InputError, match="max-information"):
        plot(ieee14)
