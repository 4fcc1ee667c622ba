"""Selections, cost tables and files, as a user writes them."""

import json
import re

import pytest

from pmu_cp import InputError, Scenario, check, load_scenario, solve
from pmu_cp.problem.resolve import resolve
from pmu_cp.studies import sweep
from tests.support.data import matpower_case

BUSES = [
    (1, "North 345", 345, 1, "NORTH", True),
    (2, "North 138", 138, 1, "NORTH", False),
    (3, "Mill", 138, 2, "MILL", False),
    (4, "Tap", 13.8, 2, "EAST", True),
    (5, "Tap", 345, 3, "EAST", False),
]
GRID = {
    "buses": [
        dict(zip(("id", "name", "kv", "area", "substation", "has_generator"), b)) for b in BUSES
    ],
    "lines": [[1, 2], [2, 3], [2, 3], [3, 4], [4, 5], [1, 5]],
    "zero_injection": [],
}


def selected(selection):
    problem = resolve(Scenario(grid=GRID, must_observe=selection))
    return problem.grid.ids(sorted(problem.required))


@pytest.mark.parametrize(
    ("selection", "buses"),
    [
        ("all", [1, 2, 3, 4, 5]),
        ("1,3", [1, 3]),
        (["Mill", "EAST"], [3, 4, 5]),
        ({"kv": 13.8}, [4]),
        ({"kv": [13.8, 345]}, [1, 4, 5]),
        ({"kv": {"min": 138, "max": 138}}, [2, 3]),
        ({"kv": {"min": 138}, "area": [2, 3]}, [3, 5]),
        ({"name": "north*"}, [1, 2]),
        ({"has": "Generator"}, [1, 4]),
        ({"except": [{"substation": "NORTH"}, 3]}, [4, 5]),
        ([{"area": 3}, 1], [1, 5]),
    ],
    ids=str,
)
def test_a_selection_comes_to_its_buses(selection, buses):
    assert selected(selection) == buses


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        (
            {"kv": {"min": 500}},
            "no bus of inline grid meets this condition. Its kv is 13.8, 138, 345",
        ),
        ({"area": 7}, "no bus has the area 7. Choose from: 1, 2, 3"),
        ({"substation": "NORHT"}, "Did you mean 'NORTH'"),
        ({"zone": 1}, r"has no zone data. It has kv \(13.8, 138, 345\), area \(1, 2, 3\)"),
        ({"has": "load"}, "has no load data"),
        (["Tap"], "'Tap' is the name of several buses: 4, 5"),
        ({"area": 1, "except": [1, 2]}, "takes every bus out"),
        ({}, "this condition is empty"),
        ({"kV": 138}, "Did you mean 'kv'"),
        ("nowhere.csv", "nowhere.csv: there is no such file"),
    ],
    ids=str,
)
def test_a_bad_selection_lists_what_there_is(selection, message):
    with pytest.raises(InputError, match=f"must_observe.*{message}"):
        selected(selection)


def test_a_selection_of_lines_has_both_ends_in_it():
    problem = resolve(Scenario(grid=GRID, must_measure=[{"kv": 138}, [4, 5]]))
    assert problem.selections["must_measure"] == "3 lines: 4-5, 2-3, 2-3#2"


def test_tables_are_found_beside_the_scenario_and_stored_in_the_result(tmp_path):
    (tmp_path / "have.csv").write_text("Substation;Year\nMILL;2019\n")
    (tmp_path / "scope.csv").write_text("bus\n1\n4\n")
    (tmp_path / "visits.csv").write_text("Bus,Cost\n2,70\n5,30\n3,10\n")
    keys = {"installed": "have.csv", "must_observe": ["scope.csv", 5], "site_cost": "visits.csv"}
    (tmp_path / "job.json").write_text(
        json.dumps({"grid": GRID, "placement": "substation", **keys})
    )
    result = solve(load_scenario(tmp_path / "job.json"))
    assert (result.objective, [str(pmu) for pmu in result.pmus]) == (31, ["MILL", "EAST"])
    assert result.scenario["site_cost"] == {"NORTH": 70, "EAST": 30, "MILL": 10}
    assert check(Scenario(**result.scenario), result.pmus).passed


def test_a_default_cost_far_below_the_listed_ones_is_warned_of():
    listed = {2: 40000, 6: 40000, 9: 40000}
    (warning,) = solve(Scenario(grid="ieee14", costs=listed)).warnings
    assert "the cost of the 11 buses not listed is 1, far below" in warning
    result = solve(Scenario(grid="ieee14", costs={**listed, "default": 50000}))
    assert (result.objective, result.warnings) == (120000, [])
    assert solve(Scenario(grid="ieee14", costs=40000)).objective == 120000


def test_amounts_of_thirteen_digits_are_exact():
    keys = {
        "grid": {"lines": [[1, 2], [3, 4]]},
        "problem": "max-observe",
        "costs": 5_000_000_000_001,
    }
    assert solve(Scenario(**keys, budget=10_000_000_000_002)).objective == 4
    assert solve(Scenario(**keys, budget=10_000_000_000_001)).objective == 2
    with pytest.raises(InputError, match="more than 15 digits"):
        Scenario(**keys, budget=10**17 + 1)


def test_words_are_taken_in_any_letter_case():
    keys = {"rule": "KIRCHHOFF", "line_outage": "Non-Islanding", "zero_injection": "ALL"}
    scenario = Scenario(
        grid="ieee14", problem="PDS", **keys, solver={"engine": "SAT", "time_limit": "5m"}
    )
    assert (scenario.rule, scenario.problem, scenario.solver.time_limit) == (
        "kirchhoff",
        "pds",
        300,
    )
    assert solve(scenario).status == "optimal"


def test_a_result_names_the_installed_pmus_that_it_rewires():
    installed = [4, {"bus": 6, "channels": [5, 11]}]
    result = solve(Scenario(grid="ieee14", channels=2, installed=installed))
    assert {pmu.bus: pmu.rewired for pmu in result.pmus if pmu.installed} == {4: True, 6: False}


def test_a_plan_that_rests_on_idle_generators_is_warned_of():
    case = matpower_case("case_ACTIVSg2000")
    result = solve(Scenario(grid=case))
    assert (result.objective, "92 of them" in result.warnings[0]) == (407, True)
    safe = solve(Scenario(grid=case, zero_injection="permanent"))
    assert (safe.objective, safe.warnings) == (408, [])


def test_check_and_an_infeasible_result_name_the_event(tmp_path):
    (tmp_path / "list.con").write_text(
        "CONTINGENCY 'Corridor'\n OPEN LINE FROM BUS 2 TO BUS 3 CKT 1\n"
        " OPEN LINE FROM BUS 2 TO BUS 3 CKT 2\nEND\nEND\n"
    )
    scenario = Scenario(grid=GRID, contingencies=tmp_path / "list.con")
    (failure,) = check(scenario, [2, 5]).failures
    assert (failure.name, failure.buses) == ("Corridor", (3,))
    result = solve(scenario.replace(forbidden=[3, 4]))
    assert "bus 3 cannot be observed after contingency 'Corridor'" in result.reason


def test_check_gives_each_inferred_bus_its_round():
    path = {"lines": [[1, 2], [2, 3], [3, 4], [4, 5]], "zero_injection": [2, 3, 4]}
    assert [reason.round for reason in check(Scenario(grid=path), [1]).reasons] == [0, 0, 1, 2, 3]
    assert check(Scenario(grid=path, inference_depth=2), [1]).unobserved == [5]


def test_a_sweep_takes_the_new_keys_and_tells_cases_apart():
    winter = {**GRID, "lines": GRID["lines"][:-2]}
    scenario = Scenario(grid=GRID, placement="substation", must_observe={"kv": {"min": 138}})
    table = sweep(scenario, {"site_cost": [0, 5], "cases": [[], [winter]]}, processes=1)
    assert [row["objective"] for row in table.rows] == [1, 2, 6, 12]


def test_an_event_takes_a_circuit_that_only_a_case_has_in_service(tmp_path):
    whole = matpower_case("case118")
    summer = re.sub(r"(\t49\t54\t.*\t)1(\t-360)", r"\g<1>0\2", whole.read_text(), count=1)
    (tmp_path / "summer.m").write_text(summer)
    (tmp_path / "list.csv").write_text("name,from,to,circuit\nboth,49,54,1\nboth,49,54,2\n")
    keys = {"cases": [whole], "contingencies": tmp_path / "list.csv"}
    problem = resolve(Scenario(grid=tmp_path / "summer.m", **keys))
    assert len(problem.cases[0].lines) == 1
    assert problem.scenario.contingencies[0].lines == [(49, 54, 1), (49, 54, 2)]
