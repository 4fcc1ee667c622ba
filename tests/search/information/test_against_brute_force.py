import math

import pytest
from hypothesis import given

from pmu_cp import Scenario, check, solve
from tests.search.information.dense import Dense, scenarios


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-6)


def assert_details_match(dense, pmus, details):
    placement = [dense.named(pmu) for pmu in pmus]
    assert [bus["sd_before_deg"] for bus in details["buses"]] == close(dense.sd_deg(dense.given))
    assert [bus["sd_after_deg"] for bus in details["buses"]] == close(dense.sd_deg(placement))
    held, total = list(dense.given), 0
    for step in details["steps"]:
        pmu = next(pmu for pmu in pmus if pmu.to_dict() == step["pmu"])
        if pmu.installed:
            held.remove((pmu.bus, ()))
        held.append(dense.named(pmu))
        total += step["gain"]
        assert step["total"] == close(total) == dense.nats(held)
    assert total == close(dense.nats(placement))


@given(scenarios())
def test_auto_proves_the_optimum_of_enumeration(settings):
    dense, result = Dense(settings), solve(Scenario(**settings))
    assert result.status == "optimal"
    assert result.objective == close(dense.optimum())
    assert_details_match(dense, result.pmus, result.information)


@given(scenarios(work=250))
def test_greedy_brackets_the_optimum_and_the_checker_agrees(settings):
    scenario = Scenario(**settings, solver={"engine": "greedy"})
    dense, result = Dense(settings), solve(scenario)
    assert result.objective - 1e-6 <= dense.optimum() <= result.bound + 1e-6
    assert_details_match(dense, result.pmus, result.information)
    verdict = check(scenario, result.pmus)
    assert verdict.passed
    assert verdict.objective == close(result.objective)
    assert_details_match(dense, verdict.pmus, verdict.information)


@given(scenarios(work=100))
def test_at_equal_costs_greedy_takes_the_largest_gain_and_keeps_its_guarantee(settings):
    for key in ("costs", "channels", "pmus_per_bus"):
        settings.pop(key, None)
    settings["information"]["failure_probability"] = 0
    dense, result = Dense(settings), solve(Scenario(**settings, solver={"engine": "greedy"}))
    assert result.objective >= (1 - 1 / math.e) * result.bound - 1e-6
    sites = dense.lines if "placement" in settings else dense.graph
    options = [dense.pmus_at(s)[0] for s in sites if s not in settings.get("forbidden", [])]
    held = list(dense.given)
    for pmu, step in zip(result.pmus[len(held) :], result.information["steps"], strict=True):
        taken = {site for site, _ in held}
        best = max(dense.nats([*held, option]) for option in options if option[0] not in taken)
        assert step["total"] == close(best)
        held.append(dense.named(pmu))
