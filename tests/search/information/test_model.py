"""What the model makes of awkward grids, and what it refuses."""

import math

import pytest

from pmu_cp import InputError, MaxInformation, check, solve
from pmu_cp.search.information import prior
from tests.search.information.paper import case


def grid(lines, injections, slacks=(0,)):
    return {
        "buses": [
            {"id": b, "injection": p, "slack": b in slacks} for b, p in enumerate(injections)
        ],
        "lines": [{"line": [a, b], "reactance": x} for a, b, x in lines],
    }


def nats(network, pmus, **settings):
    return check(MaxInformation(grid=network, budget=9, **settings), pmus).objective


PAIR = grid([(0, 1, 0.5)], [-1, 1])
PAIR_RATIO = (0.1 * 0.5 / math.radians(0.02)) ** 2
PARALLEL = grid([(0, 1, 0.2), (1, 0, 0.3), (1, 2, 0.1)], [0, 1, -2])


def test_a_pmu_reads_its_angle_and_one_difference_for_each_neighbour():
    assert nats(PAIR, [1]) == pytest.approx(math.log(1 + 2 * PAIR_RATIO) / 2)
    assert nats(PAIR, [0]) == pytest.approx(math.log(1 + PAIR_RATIO) / 2)


def test_load_levels_average_the_information():
    each = [math.log(1 + level**2 * PAIR_RATIO) / 2 for level in (0.5, 2)]
    assert nats(PAIR, [0], information={"load_levels": [0.5, 2]}) == pytest.approx(sum(each) / 2)


def test_installed_pmus_are_not_counted():
    verdict = check(MaxInformation(grid=PAIR, budget=1, installed=[0]), [1])
    assert verdict.information["installed_nats"] == pytest.approx(nats(PAIR, [0]))
    assert verdict.objective == pytest.approx(nats(PAIR, [0, 1]) - nats(PAIR, [0]))


def test_a_meter_listed_twice_has_half_the_noise_variance():
    twice = nats(PAIR, [1], measurements={"flows": [[0, 1], [1, 0]]})
    finer = {"meter_sd_deg": 0.57 / math.sqrt(2)}
    assert twice == pytest.approx(
        nats(PAIR, [1], measurements={"flows": [[0, 1]]}, information=finer)
    )


def test_a_flow_meter_reads_all_parallel_circuits_unless_it_names_one():
    both = {"measurements": {"flows": [[0, 1]]}}
    merged = solve(MaxInformation(grid=PARALLEL, budget=1, parallel_lines="merge", **both))
    assert solve(MaxInformation(grid=PARALLEL, budget=1, **both)).objective == pytest.approx(
        merged.objective
    )
    assert nats(PARALLEL, merged.pmus, measurements={"flows": [[0, 1, 1]]}) > merged.objective + 0.1


def test_each_island_has_its_own_reference():
    islands = grid([(0, 1, 0.5), (2, 3, 0.5)], [-1, 1, -1, 1, 7])
    result = solve(MaxInformation(grid=islands, budget=2))
    assert result.objective == pytest.approx(2 * nats(PAIR, [1]))
    assert result.information["references"] == [0, 3, 4]
    assert result.information["notes"][0].endswith("reference: 3.")


def test_a_pmu_that_adds_nothing_is_not_bought():
    result = solve(MaxInformation(grid=grid([(0, 1, 0.5)], [-1, 1, 0]), budget=3))
    assert (result.status, result.cost) == ("optimal", 2)


def test_star_points_take_no_pmu_and_are_not_listed():
    network = grid([(0, 3, 0.1), (1, 3, 0.1), (2, 3, -0.01)], [0, 1, 2, None])
    network["buses"][3]["hidden"] = True
    result = solve(MaxInformation(grid=network, budget=4))
    assert sorted(pmu.bus for pmu in result.pmus) == [0, 1, 2]
    assert [bus["bus"] for bus in result.information["buses"]] == [0, 1, 2]


def test_zero_and_negative_reactances_are_used_and_named():
    network = grid([(0, 1, 0.75), (1, 2, -0.25), (2, 3, 0)], [-1, 0, 0, 1])
    details = solve(MaxInformation(grid=network, budget=1)).information
    before = [bus["sd_before_deg"] for bus in details["buses"]]
    assert before == pytest.approx([math.degrees(0.1 * x) for x in (0, 0.75, 0.5, 0.5)], rel=1e-5)
    zero, negative = details["notes"]
    assert "Zero reactance" in zero
    assert "(2-3)" in zero
    assert "(1-2)" in negative


@pytest.mark.parametrize("settings", [{}, {"meters": True}])
def test_sparse_solves_give_what_the_small_grids_table_gives(settings, monkeypatch):
    scenario = case("case57", 5, information={"load_levels": [0.6, 1]}, **settings)
    expected = solve(scenario)
    monkeypatch.setattr(prior, "_SMALL_GRID", 0)
    result = solve(scenario)
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected.objective))


def test_the_checker_confirms_every_angle_of_a_large_grid():
    scenario = case("case1354pegase", 30, engine="greedy")
    result = solve(scenario)
    checked = check(scenario, result.pmus).information
    for ours, theirs in zip(result.information["buses"], checked["buses"], strict=True):
        assert ours == pytest.approx(theirs, abs=1e-7)


def test_a_bus_with_too_many_wirings_to_list_is_still_wired_best():
    leaves = range(1, 13)
    star = grid([(0, leaf, 0.1) for leaf in leaves], range(13))
    for engine in ("greedy", "auto"):
        result = solve(MaxInformation(grid=star, budget=1, channels=5, solver={"engine": engine}))
        assert result.pmus[0].channels == (8, 9, 10, 11, 12)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"grid": {"lines": [[1, 2]]}}, "needs each line's reactance.*\n.*each bus's injection"),
        ({"grid": grid([(0, 1, 1), (1, 2, None)], [0, 1, 1])}, r"none for 1 line \(1-2\)"),
        ({"grid": grid([(0, 1, 1), (1, 2, 1)], [0, 1, None])}, "injection.*none for 2"),
        ({"grid": grid([(0, 1, 1)], [5, 0])}, "no angle is uncertain"),
        ({"grid": grid([(0, 1, 1), (0, 1, -1)], [0, 1])}, "negative reactances of 0-1#2 cancel"),
        ({"information": {"pmu_sd_deg": 1e-9}}, "pmu_sd_deg: 1e-09 is too small.*Raise it"),
        ({"information": {"load_levels": [1e300]}}, "load_levels: use values from"),
        ({"information": {"meter_sd_deg": 1e-9}}, "meter_sd_deg: use values from"),
        ({"pmu_loss": 1}, "pmu_loss: this concerns observability"),
        ({"line_outage": "all"}, "line_outage: this concerns observability"),
        ({"weights": {1: 2}}, "only max-observe weighs"),
    ],
)
def test_what_the_model_cannot_use_is_refused_with_the_reason(settings, message):
    settings = {"grid": PAIR, "budget": 1, **settings}
    with pytest.raises(InputError, match=message):
        solve(MaxInformation(**settings))
    with pytest.raises(InputError, match=message):
        check(MaxInformation(**settings), [1])
