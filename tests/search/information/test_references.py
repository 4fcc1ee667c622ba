"""Values from an independent program, on MATPOWER's files with the conventions of the docs."""

import pytest

from pmu_cp import MaxInformation, check, solve
from tests.search.information.paper import FIVE_BUSES, case

METERED = {"meters": True}
FAILING = {"failures": 0.03}


def test_the_five_bus_example_is_half_the_papers_figure():
    verdict = check(MaxInformation(grid=FIVE_BUSES, budget=1), [4])
    assert verdict.objective == pytest.approx(12.6349, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "settings", "buses", "nats"),
    [
        ("case14", {}, [4], 9.7270),
        ("case14", {}, [4, 13], 15.0512),
        ("case14", {}, [4, 6, 13], 17.0947),
        ("case14", {}, [4, 6, 9], 17.2768),
        ("case14", {}, [2, 6, 9], 17.3453),
        ("case14", {}, [4, 6, 9, 13], 18.7934),
        ("case14", {}, [2, 6, 9, 13], 18.8824),
        ("case14", METERED, [9], 5.0382),
        ("case14", METERED, [14], 5.1049),
        ("case14", METERED, [4, 13], 8.6222),
        ("case14", METERED, [4, 6, 9, 13], 11.9355),
        ("case14", FAILING, [4], 9.5641),
        ("case14", FAILING, [4, 13], 14.7574),
        ("case30", {}, [27], 10.3456),
        ("case30", {}, [12, 27], 17.9545),
        ("case30", {}, [6, 12, 27], 22.4878),
        ("case30", {}, [6, 12, 24, 27], 26.0339),
        ("case57", {}, [9], 13.2373),
        ("case57", {}, [9, 56, 18, 31], 32.7861),
        ("case57", METERED, [56], 6.6710),
        ("case57", METERED, [56, 31, 19, 12], 20.1499),
    ],
)
def test_the_checker_meets_the_reference_value(name, settings, buses, nats):
    verdict = check(case(name, len(buses), **settings), buses)
    assert verdict.objective == pytest.approx(nats, abs=1e-4)
    assert verdict.information["standard_error"] is None


@pytest.mark.parametrize(
    ("name", "settings", "order"),
    [
        ("case14", {}, [4, 13, 6, 9]),
        ("case30", {}, [27, 12, 6, 24]),
        ("case57", {}, [9, 56, 18, 31, 12, 49, 29, 6]),
        ("case57", FAILING, [9, 56, 18, 31, 12, 49, 29, 6, 25, 54]),
        ("case57", METERED, [56, 31, 19, 12]),
    ],
)
def test_greedy_installs_in_the_published_order(name, settings, order):
    result = solve(case(name, len(order), engine="greedy", **settings))
    assert [pmu.bus for pmu in result.pmus] == order
    assert [step["pmu"]["bus"] for step in result.information["steps"]] == order
    assert (result.status, result.stopped_by) == ("feasible", "heuristic")


@pytest.mark.parametrize(
    ("name", "settings", "optima"),
    [
        ("case14", {}, [9.7270, 15.0512, 17.3453, 18.8824]),
        ("case14", METERED, [5.1049, 8.6222]),
        ("case14", FAILING, [9.5641, 14.7574]),
        ("case30", {}, [10.3456, 17.9545, 22.4878, 26.0339]),
    ],
)
def test_auto_proves_the_reference_optima(name, settings, optima):
    for budget, nats in enumerate(optima, 1):
        result = solve(case(name, budget, **settings))
        assert (result.status, result.stopped_by) == ("optimal", "proof")
        assert result.objective == result.bound == pytest.approx(nats, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "budget", "nats"), [("case57", 6, 43.3352), ("case118", 4, 70.0278)]
)
def test_auto_closes_beyond_the_papers_reach(name, budget, nats):
    result = solve(case(name, budget))
    assert (result.status, result.objective) == ("optimal", pytest.approx(nats, abs=1e-4))
    gains = [step["gain"] for step in result.information["steps"]]
    assert gains == sorted(gains, reverse=True)
