"""Requirements are found by their keys; `must_place` and `limits` as a user meets them."""

import pytest

from pmu_cp import InputError, Scenario, certify, check, check_certificate, solve
from pmu_cp.problem.requirements import kinds
from pmu_cp.scenario.spec import classes_by_key

GENERATORS = [1, 2, 3, 6, 8]


def ieee14(**settings):
    return Scenario(grid="ieee14", **settings)


def test_the_checker_defines_every_requirement_that_the_search_knows():
    assert list(kinds()) == list(classes_by_key("pmu_cp.checker.requirements"))


@pytest.mark.parametrize("engine", ["sat", "cp-sat", "local-search"])
def test_a_mandated_pmu_is_paid_for_and_a_limit_raises_the_cost(engine):
    solver = {"engine": engine}
    assert solve(ieee14(must_place=GENERATORS, solver=solver)).objective == 6
    assert solve(ieee14(limits=[{"buses": GENERATORS, "at_most": 1}], solver=solver)).objective == 4


def test_check_names_the_mandate_and_the_limit_that_a_plan_breaks():
    scenario = ieee14(must_place=[1, 2], limits=[{"buses": [2, 6], "at_most": 1}])
    assert check(scenario, [2, 6, 9]).faults == [
        "must_place asks for a PMU at 1.",
        "limits[0] asks for PMUs at no more than 1 of its sites, and they stand at 2.",
    ]


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"must_place": [4], "forbidden": [4]}, "must_place asks for a PMU at 4, where none"),
        ({"limits": [{"buses": [1, 2], "at_least": 3}]}, "limits[0] asks for PMUs at 3 buses"),
        ({"limits": [{"buses": [1, 2], "at_most": 0}], "installed": [2]}, "installed at bus 2"),
        (
            {
                "limits": [
                    {"buses": [9], "at_least": 1},
                    {"buses": list(range(1, 15)), "at_most": 2},
                ]
            },
            "No placement meets limits[1] and observes the 14 required buses",
        ),
        (
            {"must_place": [1, 2], "limits": [{"buses": [1, 2], "at_most": 1}]},
            "No placement meets must_place, limits[0] together",
        ),
        (
            {"inference_depth": 0, "limits": [{"buses": list(range(1, 15)), "at_most": 3}]},
            "No placement meets inference_depth, limits[0] together",
        ),
        ({"problem": "max-observe", "budget": 1, "must_place": [1, 2]}, "too small to meet must_"),
    ],
)
def test_an_infeasible_scenario_names_what_is_at_fault(settings, reason):
    result = solve(ieee14(**settings))
    assert result.status == "infeasible"
    assert reason in result.reason


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"must_place": [99]}, "must_place: ieee14 has no bus 99"),
        ({"limits": [{"buses": [99], "at_most": 1}]}, r"limits\[0\].buses: ieee14 has no bus 99"),
        ({"limits": [{"buses": [1]}]}, "limits nothing"),
        ({"limits": [{"buses": [1], "at_least": 2, "at_most": 1}]}, "at_least is above at_most"),
        ({"problem": "pes", "limits": [{"buses": [1], "at_most": 1}]}, "limits count the buses"),
        ({"problem": "max-information", "budget": 1, "must_place": [1]}, "concerns observability"),
    ],
)
def test_what_cannot_be_meant_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        solve(ieee14(**settings))


def test_a_certificate_holds_only_for_its_own_mandates(tmp_path):
    path, mandated = tmp_path / "certificate.json", ieee14(must_place=GENERATORS)
    certify(mandated, path)
    assert check_certificate(mandated, path).proven_bound == 6
    assert "its must_place is" in check_certificate(ieee14(), path).faults[0]
