"""Scenario files, their messages, and infeasibility in the user's terms."""

import json

import pytest

from pmu_cp import FullObserve, InputError, MaxObserve, Scenario, load_scenario, solve


def failure(tmp_path, text):
    path = tmp_path / "plan.yaml"
    path.write_text(text)
    with pytest.raises(InputError) as error:
        solve(load_scenario(path))
    return str(error.value).replace(str(path), "plan.yaml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pmu_los: 1", "plan.yaml, line 2: pmu_los: unknown key. Did you mean 'pmu_loss'?"),
        ("solver:\n  sead: 1", "line 3: solver.sead: unknown key. Did you mean 'seed'?"),
        ("time_limit: 5", "Did you mean 'solver.time_limit'?"),
        ("rule: kirchoff", "line 2: rule: 'kirchoff' is not allowed. Did you mean 'kirchhoff'?"),
        ("pmu_loss: -1", "pmu_loss: expected greater than or equal to 0"),
        ("pmu_loss: true", "pmu_loss: expected a number, not true"),
        ("installed: 5", "installed: expected a list such as [1, 2], not 5"),
        ("costs: {2: -1}", "line 2: costs[2]"),
        ("costs: {2: .nan}", "line 2: costs[2]"),
        ("costs: {2: 1e-12, 3: 1e12}", "too many digits"),
        ("version: 2", "Write 1, or upgrade pmucp"),
        ("solver: {engine: cpsat}", "Did you mean 'cp-sat'?"),
        ("installed: [2]\nforbidden: [2]", "line 2: installed: 2 is also forbidden"),
        ("installed: [2, 2]", "raise pmus_per_bus"),
        ("line_outage: [[1, 14]]", "line_outage: ieee14 has no line 1-14"),
        ("forbidden: [[1, 2]]", "only with 'placement: line'"),
        ("budget: 3", "line 2: budget: full-observe finds the least cost and takes no budget"),
        ("problem: max-observe", "needs a budget"),
        ("weights: {1: 2}", "only max-observe weighs buses"),
        ("information: {}", "only max-information uses this"),
        ("problem: pes\ncross_validation: true", "line 3: cross_validation"),
        ("placement: line\nchannels: 2", "line 3: channels"),
        ("placement: line\npmus_per_bus: 2", "line 3: pmus_per_bus"),
        ("problem: max-information\nbudget: 2\npmu_loss: 1", "line 4: pmu_loss"),
    ],
)
def test_a_fault_is_named_with_its_place_and_fix(tmp_path, text, message):
    assert message in failure(tmp_path, f"grid: ieee14\n{text}\n")


def test_all_unknown_buses_are_listed_at_once(tmp_path):
    message = failure(tmp_path, "grid: ieee14\ninstalled: [2, 98, 99]\nmust_observe: [North]\n")
    assert "line 2: installed: ieee14 has no bus 98, 99." in message
    assert "line 3: must_observe: ieee14 has no bus North." in message


def test_python_callers_get_the_same_error():
    with pytest.raises(InputError, match="Did you mean 'pmu_loss'"):
        FullObserve(grid="ieee14", pmu_los=1)


def test_a_named_variant_only_sets_defaults():
    assert (Scenario(grid="ieee14", problem="gpes").rule, MaxObserve(grid="x").problem) == (
        "cut",
        "max-observe",
    )
    assert Scenario(grid="ieee14", problem="gpes", rule="rank").rule == "rank"


def test_paths_are_relative_to_the_scenario_file(tmp_path):
    (tmp_path / "costs.csv").write_text("bus,cost\n1,0.25\n")
    scenario = {"grid": {"lines": [[1, 2]]}, "costs": "costs.csv"}
    (tmp_path / "plan.json").write_text(json.dumps(scenario))
    assert solve(load_scenario(tmp_path / "plan.json")).objective == 0.25


def test_decimal_costs_add_up_exactly():
    lines = [[1, 2], [3, 4]]
    costs = {1: 0.1, 2: 5, 3: 0.2, 4: 5}
    assert solve(MaxObserve(grid={"lines": lines}, costs=costs, budget=0.3)).objective == 4


def test_the_stored_scenario_solves_to_the_same_answer():
    first = solve(Scenario(grid="ieee14", problem="pes", installed=[(1, 2)], costs={(6, 12): 0.5}))
    again = solve(Scenario(**json.loads(json.dumps(first.scenario))))
    assert (again.objective, again.scenario) == (first.objective, first.scenario)


def test_a_bare_graph_says_that_it_has_no_zero_injection():
    (warning,) = solve(Scenario(grid={"lines": [[1, 2]]})).warnings
    assert "Set zero_injection" in warning


def test_a_spare_budget_buys_no_idle_pmu():
    assert len(solve(MaxObserve(grid={"lines": [[1, 2], [1, 3], [2, 3]]}, budget=3)).pmus) == 1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"forbidden": [1, 2, 5]}, ["bus 1 cannot be observed", "forbidden"]),
        ({"forbidden": [8], "line_outage": "all"}, ["bus 8", "outage of line 7-8", "line_outage"]),
        ({"pmu_loss": 2, "zero_injection": "none"}, ["bus 8", "PMUs at bus 7, 8", "pmu_loss"]),
        (
            {"installed": [8], "forbidden": [4, 7, 9], "cross_validation": True},
            ["installed PMU at bus 8", "cross_validation"],
        ),
        (
            {"problem": "max-observe", "budget": 1, "must_observe": [1, 14]},
            ["buses 1, 14", "Raise budget to 2"],
        ),
        (
            {"channels": 1, "forbidden": [1, 3, 4, 5], "must_observe": [1, 3]},
            ["1 channel", "dark", "Raise channels"],
        ),
    ],
)
def test_an_infeasible_scenario_names_the_buses_the_event_and_the_setting(settings, words):
    result = solve(Scenario(grid="ieee14", **settings))
    assert (result.status, result.objective, result.pmus) == ("infeasible", None, [])
    assert all(word in result.reason for word in words), result.reason
