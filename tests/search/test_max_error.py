"""`max_error` against brute force beside the other keys, and against known optima."""

import json
import math
from unittest.mock import patch

import pytest
from hypothesis import given, settings

from pmu_cp import InputError, Scenario, certify, check, check_certificate, compare, export, solve
from pmu_cp.grid import BUNDLED
from pmu_cp.problem.accuracy.separation import ErrorSeparator
from pmu_cp.studies import sweep
from tests.checker.test_accuracy import inline
from tests.support.accurate import with_max_error
from tests.support.data import matpower_case, references
from tests.support.jobs import EQUIPMENT, EVENTS, jobs
from tests.support.search import solve_with, tuned
from tests.support.strategies import EVERYTHING, scenarios

GOALS = ("full-observe", "full-observe", "max-observe", "roll-out")
ANY = with_max_error(scenarios(buses=7, placements=200) | jobs(EQUIPMENT | EVENTS, GOALS, 200))
LEAST_COST = with_max_error(
    scenarios(EVERYTHING - {"max-observe"}, 10, 10**9) | jobs(EQUIPMENT | EVENTS, ["full-observe"])
)
FEW = settings(max_examples=settings.default.max_examples // 3)
LARGE = ("case2383wp", "case2869pegase")
CHAIN = inline([(1, 2, 0.1), (2, 3, 0.1), (3, 4, 9)], [2, 3])
"""A PMU at bus 1 observes it, and bus 4 to 3%."""


def assert_is_optimal(oracle, result, optimum):
    if optimum is None:
        assert (result.status, bool(result.reason)) == ("infeasible", True)
        return
    assert result.status == "optimal"
    assert result.objective == result.bound == pytest.approx(float(optimum))
    assert oracle.objective(oracle.from_result(result.pmus)) == optimum


@given(ANY)
def test_the_search_agrees_with_brute_force(drawn):
    case, oracle = drawn
    optimum = oracle.optimum()
    assert_is_optimal(oracle, result := solve_with(tuned(), case), optimum)
    if optimum is not None:
        assert check(Scenario(**result.scenario), result.pmus).passed


@FEW
@given(ANY)
def test_so_do_the_steps_for_large_grids_and_the_heuristics(drawn):
    case, oracle = drawn
    result = solve_with(tuned(always_lp=True, head_start=0), case)
    assert_is_optimal(oracle, result, oracle.optimum())
    quick = {"engine": "local-search", "effort": 0.05}
    solver = {"engine": "year-by-year"} if "stages" in case else quick
    guess = solve(Scenario(**case | {"prefer": "none"}, solver=solver))
    if guess.objective is not None:
        value = oracle.objective(oracle.from_result(guess.pmus))
        assert float(value) == pytest.approx(guess.objective)


@FEW
@given(LEAST_COST)
def test_every_least_cost_is_certified(tmp_path_factory, drawn):
    path, scenario = tmp_path_factory.getbasetemp() / "errors.json", Scenario(**drawn[0])
    result = certify(scenario, path)
    audit = check_certificate(scenario, path)
    assert (audit.faults, audit.status, audit.proven_bound) == ([], result.status, result.bound)


@FEW
@given(ANY)
def test_weighted_rows_cut_off_no_optimum(drawn):
    case, oracle = drawn
    with patch.multiple(ErrorSeparator, long_row=0, patience=0):
        assert_is_optimal(oracle, solve_with(tuned(without={"remedies"}), case), oracle.optimum())


@pytest.mark.parametrize("row", [r for r in references("accuracy") if r.grid not in LARGE], ids=str)
def test_known_optima(row):
    grid = row.grid if row.grid in BUNDLED else matpower_case(row.grid)
    result = solve(Scenario(grid=grid, **row.settings))
    assert (result.status, result.objective) == ("optimal", row.optimum)
    assert 100 * result.accuracy["worst"] <= float(row.settings["max_error"].rstrip("%"))


def test_a_sweep_shows_what_accuracy_costs():
    rows = sweep(Scenario(grid="ieee57"), {"max_error": ["1%", "0.5%"]}, processes=1).rows
    assert [row["objective"] for row in rows] == [12, 13]
    assert rows[1]["worst_error"] <= 0.005


def test_a_limit_may_be_the_error_itself_and_no_less():
    only_one = {"grid": CHAIN, "forbidden": [2, 3, 4]}
    worst = solve(Scenario(**only_one)).accuracy["worst"]
    assert solve(Scenario(**only_one, max_error=worst)).status == "optimal"
    assert solve(Scenario(**only_one, max_error=worst * (1 - 3e-6))).status == "infeasible"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"forbidden": [2, 3, 4]}, "every allowed site, bus 4 has an error of 3.0"),
        ({"problem": "max-observe", "budget": 0, "must_observe": [4]}, "keep to max_error"),
        ({"limits": [{"buses": [2, 3, 4], "at_most": 0}]}, "max_error"),
        ({"channels": 1, "forbidden": [1, 2, 4], "zero_injection": []}, "1 channel|allowed site"),
    ],
)
def test_an_infeasible_limit_is_explained(keys, words):
    result = solve(Scenario(grid=CHAIN, max_error="1%", **keys))
    assert result.status == "infeasible"
    assert any(each in result.reason for each in words.split("|"))


@pytest.mark.parametrize("x", [0, -0.1, -1e-9, 1e-12, 1e-300, 1e4])
@pytest.mark.parametrize("limit", ["5%", "0.3%"])
def test_odd_reactances_give_a_right_number(x, limit):
    lines = [(1, 2, 0.1), (2, 3, x), (3, 4, 0.1), (4, 5, x), (5, 1, 0.3), (3, 6, 2)]
    result = solve(Scenario(grid=inline(lines, [2, 3, 4]), max_error=limit))
    assert result.status == "optimal" or "has an error of 0.33" in result.reason
    assert result.accuracy is None or math.isfinite(result.accuracy["worst"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"grid": {"lines": [[1, 2], [2, 3]]}}, "gives none for 2 lines: 1-2, 2-3"),
        ({"problem": "pds"}, "assumed to have zero injection"),
        ({"dark_group": 1}, "a dark bus has no estimate"),
        ({"problem": "max-information", "budget": 2}, "a model of its own"),
        ({"solver": {"engine": "greedy"}}, "greedy does not limit errors"),
        ({"solver": {"warm_start": "greedy"}}, "greedy does not limit errors"),
        ({"solver": {"encoding": "ordering"}}, "forts encoding"),
        ({"solver": {"encoding": "bilevel"}}, "forts encoding"),
        ({"max_error": 1}, "max_error: expected a share"),
        ({"max_error": [{"buses": [99], "error": "1%"}]}, "99"),
        ({"max_error": [{"buses": [1], "error": "1%"}], "must_observe": [2]}, "none of these"),
    ],
)
def test_what_cannot_be_done_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        solve(Scenario(**{"grid": "ieee14", "max_error": "1%", **keys}))


def test_export_refuses_it_and_compare_leaves_out_what_ignores_it(tmp_path):
    scenario = Scenario(grid="ieee14", max_error="0.2%")
    with pytest.raises(InputError, match="max_error"):
        export(scenario, tmp_path / "model.wcnf")
    assert "greedy" in compare(scenario).skipped


def test_a_percentage_without_its_sign_is_noticed():
    assert "If you mean 0.5%" in solve(Scenario(grid="ieee14", max_error=0.5)).warnings[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda v: v.update(voltages=[], currents=[]), "does not show an error"),
        (lambda v: v.update(values=[[v["bus"], 1]] * 2), "does not show an error"),
        (lambda v: v.update(values=[[bus, 0] for bus, _ in v["values"]]), "does not show"),
        (lambda v: v.update(values=[[b, x * 1e200] for b, x in v["values"]]), "does not show"),
        (lambda v: v.update(bus=999), "no bus 999"),
        (lambda v: v.update(currents=[[1, 50, 1]]), "no line 1-50"),
        (lambda v: v.update(case=1), "no case 1"),
        (lambda v: v.update(voltages=list(range(1, 58))), "bound of only 12"),
    ],
)
def test_a_false_vector_fails_its_certificate(tmp_path, proof, change, words):
    scenario, text = proof
    data = json.loads(text)
    del data["checksum"]
    for vector in data["vectors"]:
        change(vector)
    (tmp_path / "false.json").write_text(json.dumps(data))
    assert words in check_certificate(scenario, tmp_path / "false.json").faults[0]


@pytest.fixture(scope="module")
def proof(tmp_path_factory):
    path = tmp_path_factory.mktemp("vectors") / "proof.json"
    scenario = Scenario(grid="ieee57", max_error="0.5%")
    certify(scenario, path)
    audit = check_certificate(scenario, path)
    assert (audit.passed, audit.proven_bound, audit.vectors > 0) == (True, 13, True)
    assert not check_certificate(scenario.replace(max_error="0.6%"), path).passed
    return scenario, path.read_text()
