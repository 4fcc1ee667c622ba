"""What a director reads: what is certain, what it costs, and why each site is there."""

import json
from dataclasses import replace
from itertools import combinations

import pytest

from pmu_cp import FullObserve, MaxObserve, Scenario, check, load_scenario, solve
from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.plan.areas import areas
from pmu_cp.reports.stored import stored_plan
from pmu_cp.reports.terminal.result import show_result
from pmu_cp.reports.wording import assurance, captions
from tests.reports.conftest import VALLEY
from tests.reports.test_planning import features, on_the_globe, records, sheets


def unproven(result, bound):
    return replace(result, status="feasible", stopped_by="time_limit", bound=bound)


def standing(result):
    return captions.standing(stored_plan(result).problem, result)


@pytest.fixture(scope="module")
def roll_out():
    """The hub 0 observes most at once. The mandated 1, 2 and 3 would do without it."""
    lines = [[0, bus] for bus in range(1, 7)] + [[1, 4], [2, 5], [3, 6]]
    return solve(
        Scenario(
            grid={"lines": lines, "zero_injection": []},
            problem="roll-out",
            stages=[{"name": 2027, "budget": 10}, {"name": 2028, "budget": 30}],
            costs=10,
            currency="EUR",
            must_observe=list(range(7)),
            must_place=[1, 2, 3],
            critical=[{"buses": [0], "pmu_loss": 1}],
        )
    )


def test_what_is_certain_comes_before_the_gap_in_money(valley, tmp_path, capsys):
    result = unproven(valley, 184_000)
    margin = "No plan is more than 3,000 USD (1.60%) cheaper."
    assert standing(result) == ("Meets every requirement", margin)
    assert dict(sheets(result, tmp_path)["Summary"].values)["Optimality"].endswith(margin)
    show_result(stored_plan(result).problem, result)
    out = " ".join(capsys.readouterr().out.split())
    order = [out.index(words) for words in ("14 of 14", "meets every", margin, "not proven")]
    assert order == sorted(order)


def test_a_gap_is_in_the_units_of_the_goal(ieee14, partial):
    assert standing(unproven(ieee14, 2))[1] == "No plan saves more than 1 PMU (33.33%)."
    assert standing(unproven(ieee14, None))[1] == "Whether a cheaper plan exists is not known."
    assert standing(unproven(partial, 5)) == (
        "Within the budget",
        "No plan within the budget gains more than 1 observed bus (a gap of 20.00%).",
    )
    assert standing(ieee14) == ("Proven optimal", "")


def test_the_summary_has_the_date_and_the_coverage_before(valley, tmp_path):
    book = sheets(replace(valley, date="2027-03-09"), tmp_path)
    summary = dict(book["Summary"].values)
    dark = set(check(load_scenario(VALLEY), []).unobserved)
    before = len(set(range(11, 25)) - dark)
    assert summary["Solved on"] == "9 March 2027"
    assert summary["Before the plan"] == f"{before} of 14 required buses, in all 4 events"
    assumptions = dict(book["Assumptions"].values)
    assert "credited with all the circuits of its substation" in assumptions["Installed"]
    assert assumptions["must_observe"] == "kv min 230"
    assert not any(mark in str(text) for text in assumptions.values() for mark in '{["')


def test_totals_by_area_add_up():
    buses = [{"id": bus, "area": 1 if bus < 4 else 2} for bus in range(1, 10)]
    grid = {"buses": buses, "lines": [[bus, bus + 1] for bus in range(1, 9)], "zero_injection": []}
    table = areas(stored_plan(solve(FullObserve(grid=grid, costs=7, installed=[2]))))
    assert list(table.columns)[1:4] == ["New PMUs", "Cost", "Required buses"]
    assert table.rows == [(1, 0, 0, 3, 3, 3), (2, 2, 14, 6, 0, 6)]
    assert table.total_row == ["Total", 2, 14, 9, 3, 9]


def test_a_site_that_only_a_contingency_needs_says_so(tmp_path):
    buses = [{"id": 1, "name": "Hub"}, {"id": 2, "name": "Mill"}, {"id": 3, "name": "Farm"}]
    grid = {"buses": buses, "lines": [[1, 2], [1, 3]], "zero_injection": []}
    storm = [{"name": "storm", "lines": [[1, 2]]}]
    book = sheets(solve(FullObserve(grid=grid, contingencies=storm, forbidden=[3])), tmp_path)
    reasons = {row["Name"]: row["Needed for"] for row in records(book["Sites"])}
    assert reasons["Mill"].endswith("goes dark after contingency 'storm'.")
    assert reasons["Hub"].startswith("Without it, bus 3")
    (event,) = records(book["Contingencies"])
    assert event["Lines lost"] == "1-2 (Hub to Mill)"


def test_every_new_substation_of_an_optimal_plan_has_a_reason(valley, tmp_path):
    rows = records(sheets(valley, tmp_path)["Substations"])
    assert all(row["Needed for"].startswith("Without it") for row in rows if row["Status"] == "new")


def test_a_roll_out_says_what_its_requirements_cost_and_when_they_are_met(roll_out, tmp_path):
    assert (roll_out.cost, roll_out.least_cost) == (40, {"cost": 30, "bound": 30})
    book = sheets(roll_out, tmp_path)
    least = dict(book["Summary"].values)["Least cost"]
    assert "for 30 EUR, and for no less. This roll-out spends 10 EUR (33.3%) more" in least
    first, last = records(book["Stages"])
    for heading, expected in {
        "Required buses observed, of 7": (7, 7),
        "Mandated sites equipped, of 3": (0, 3),
        "Critical buses secured, of 1": (0, 1),
        "All requirements met": ("no", "yes"),
    }.items():
        assert (first[heading], last[heading]) == expected
    unsure = replace(roll_out, least_cost={"cost": 30, "bound": 20})
    assert "no less than 20 EUR" in assurance.least_cost(stored_plan(unsure).problem, unsure)


def test_each_stage_map_shows_what_its_stage_changes():
    pytest.importorskip("matplotlib", reason="needs the plots extra")
    from matplotlib.figure import Figure

    from pmu_cp.reports.figures.stages import draw_stages

    grid = {"lines": [[1, 2], [1, 3], [4, 5]], "zero_injection": []}
    result = solve(Scenario(grid=grid, problem="roll-out", stages=[{"budget": 1}] * 2))
    draw_stages(Scene.of(stored_plan(result)), figure := Figure(), 1)
    first, second = (
        {layer.get_label()[1:]: len(layer.get_offsets()) for layer in ax.collections[1:]}
        for ax in figure.axes
    )
    assert first == {"PMU of this stage": 1, "Newly observed": 3, "Still dark": 2}
    assert second == {
        "PMU of this stage": 1,
        "Newly observed": 2,
        "PMU from before": 1,
        "Observed before": 3,
    }
    assert len({(mark.shape, mark.fill) for mark in symbols.OF_A_STAGE}) == len(symbols.OF_A_STAGE)


def test_the_legend_counts_as_check_does(partial):
    verdict = check(MaxObserve(**partial.scenario), partial.pmus)
    direct = sum(reason.how == "pmu" for reason in verdict.reasons)
    legend = {layer.caption for layer in Scene.of(stored_plan(partial)).marks()}
    assert legend == {f"Seen directly ({direct})", "Inferred (1)", "Dark (2)", "PMU (1)"}


def test_a_map_has_a_true_scale_and_its_names_stand_clear():
    pytest.importorskip("matplotlib", reason="needs the plots extra")
    from matplotlib.figure import Figure

    from pmu_cp.plots import plot_placement

    town = [(10 + n % 4 / 50, 50 + n // 4 / 50) for n in range(12)]
    buses = [
        {"id": n, "substation": f"Substation {n}", "position": position}
        for n, position in enumerate([(10, 49.5), (10, 50.5), (9.5, 50), (10.5, 50), *town])
    ]
    result = solve(FullObserve(grid=on_the_globe(buses, []), placement="substation"))
    scene = Scene.of(stored_plan(result))
    a_degree = (scene.points[1, 1] - scene.points[0, 1]) * scene.kilometres
    assert a_degree == pytest.approx(111.2, rel=0.01)
    ax = plot_placement(result, Figure(figsize=(7, 7)).add_subplot(), title=False)
    ax.figure.draw_without_rendering()
    names = {text.get_text(): text for text in ax.texts if text.get_text().startswith("Sub")}
    assert len(names) >= 10
    boxes = [text.get_window_extent().padded(-1) for text in names.values()]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert ax.artists[0].txt_label.get_text().endswith(" km")


def test_two_pmus_in_a_substation_are_named_once():
    buses = [{"id": 1, "substation": "Oak"}, {"id": 2}, {"id": 3}]
    scenario = FullObserve(
        grid={"buses": buses, "lines": [[1, 2], [1, 3]], "zero_injection": []},
        placement="substation",
        channels=1,
        forbidden=[2, 3],
    )
    reason = check(scenario, solve(scenario).pmus).reasons[0]
    assert str(reason).endswith("Oak (2 PMUs)")


def test_info_counts_mandated_substations_as_substations(pmucp):
    _, out, _ = pmucp("info", VALLEY, "--set", "must_place=[Cedar, Maple]", "--json")
    assert json.loads(out)["selections"]["must_place"].startswith("2 substations")


def test_a_line_across_the_antimeridian_takes_the_short_way(tmp_path):
    buses = [{"id": 1, "position": [179, 10]}, {"id": 2, "position": [181, 12]}]
    result = solve(FullObserve(grid=on_the_globe(buses, [[1, 2]])))
    parts = features(result, tmp_path, "line")["1-2"]["geometry"]["coordinates"]
    assert parts == [[[179, 10], [180, 11]], [[-180, 11], [-179, 12]]]
