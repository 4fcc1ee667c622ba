"""Certificates: true ones pass, and no false claim does."""

import json
import random
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmu_cp import Scenario
from pmu_cp.api.certifying import certify, check_certificate
from pmu_cp.checker.certificates.covering import Cover, Program, Reduction
from pmu_cp.checker.certificates.forts import FortJudge
from pmu_cp.checker.certificates.highs import prove
from pmu_cp.checker.certificates.program import requirements
from pmu_cp.checker.requirements import Fort
from pmu_cp.problem.resolve import resolve
from tests.support.data import matpower_case
from tests.support.oracle import Oracle, subsets
from tests.support.strategies import EVERYTHING, PLAIN, scenarios

FULL_OBSERVE = EVERYTHING - {"max-observe"}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("certificates") / "proof.json"


@given(scenarios(FULL_OBSERVE, 12, 10**9) | scenarios(PLAIN | {"kirchhoff", "rank"}, 40, 10**15))
def test_every_full_observe_variant_is_certified(path, case):
    scenario = Scenario(**case)
    result = certify(scenario, path)
    audit = check_certificate(scenario, path)
    assert (audit.faults, audit.status, audit.proven_bound) == ([], result.status, result.bound)


@given(scenarios(FULL_OBSERVE, buses=6, placements=300))
def test_all_true_forts_and_no_others_are_confirmed_and_give_the_optimum(case):
    oracle, problem = Oracle(case), resolve(Scenario(**case))
    judge, forts = FortJudge(problem), []
    for buses, lost in product(subsets(oracle.buses), [None, *oracle.outages]):
        rest = frozenset(oracle.buses) - buses
        is_fort = bool(buses & oracle.required) and oracle.closure(rest, lost) == rest
        line = (
            None if lost is None else [x[:3] for x in problem.grid.lines].index(oracle.names[lost])
        )
        fort = Fort(frozenset(map(problem.grid.find, buses)), frozenset({line} - {None}))
        assert (judge.flaw(fort) is None) == is_fort
        forts += [fort] * is_fort
    expected, bound = oracle.optima(), prove(requirements(problem, forts)).bound
    assert (problem.shown(bound) == expected[0]) if expected else (bound == float("inf"))


@given(st.integers(0, 2**32))
def test_reductions_keep_the_optimum_even_without_the_covers_that_they_drop(seed):
    dice = random.Random(seed)
    costs = [dice.choice([0, 1, 1, 1, 2, 3]) for _ in range(8)]
    covers = [
        Cover(frozenset(dice.sample(range(8), dice.randint(1, 4))), dice.choice([1] * 6 + [2]))
        for _ in range(dice.randint(1, 9))
    ]
    sides = [(dict(zip(dice.sample(range(8), 2), (1, -1))), 0) for _ in range(dice.randint(0, 2))]
    expected = min(
        (
            sum(costs[v] for v in ones)
            for ones in subsets(range(8))
            if all(len(ones & cover.variables) >= cover.need for cover in covers)
            and all(sum(terms.get(v, 0) for v in ones) >= least for terms, least in sides)
        ),
        default=float("inf"),
    )
    program = Program(costs, covers, sides)
    essential = [covers[index] for index in Reduction(program).essential]
    assert prove(program).bound == prove(Program(costs, essential, sides)).bound == expected


def test_a_difference_far_below_the_default_gap_of_highs_is_found():
    ring = [Cover(frozenset({v, (v + 1) % 41}), 1) for v in range(41)]
    costs = [10**7 + v % 3 for v in range(41)]
    every_other = (sum(costs[(start + 2 * i) % 41] for i in range(21)) for start in range(41))
    assert prove(Program(costs, ring)).bound == min(every_other)


def test_a_large_grid_is_certified(path):
    scenario = Scenario(grid=matpower_case("case2383wp"))
    certify(scenario, path)
    audit = check_certificate(scenario, path)
    assert (audit.passed, audit.proven_bound) == (True, 594)


@pytest.mark.parametrize(("setting", "optimum"), [("placement=line", 57), ("channels=1", 57)])
def test_a_bound_that_counting_would_prove_is_proven_by_forts(pmucp, path, setting, optimum):
    arguments = ["ieee118", "--set", setting, "--certificate", path]
    assert pmucp("solve", *arguments)[0] == 0
    status, out, _ = pmucp("check", *arguments, "--json")
    assert (status, json.loads(out)["proven_bound"]) == (0, optimum)


@pytest.fixture
def proof(pmucp, tmp_path):
    path = tmp_path / "proof.json"
    assert pmucp("solve", "ieee14", "--certificate", path)[0] == 0
    return path


def test_the_commands_write_and_confirm_a_certificate(pmucp, proof):
    status, out, _ = pmucp("check", "ieee14", "--certificate", proof)
    assert (status, "passed: optimal" in out, "costs under 3" in out) == (0, True, True)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda c: c["forts"][0].update(buses=[8]), "the propagation rule observes bus 8"),
        (lambda c: c["forts"][0].update(buses=[99]), "the grid has no bus 99"),
        (lambda c: c["forts"][0].update(buses=[]), "no bus that has to be observed"),
        (lambda c: c["forts"][0].update(outage=[1, 2, 1]), "not in line_outage"),
        (lambda c: c["forts"][0].update(outage=[1, 9, 1]), "no line 1-9#1"),
        (lambda c: c.update(forts=c["forts"][:2]), "prove a bound of only"),
        (lambda c: c["forts"].append({"buses": [1, 2]}), "changed after it was written"),
        (lambda c: c.update(bound=4), "cannot hold"),
        (lambda c: c.update(bound=2), "below the cost"),
        (lambda c: c.update(bound=2, objective=2), "costs 3"),
        (lambda c: c.update(bound=2, objective=2, pmus=c["pmus"][:2]), "Not observed"),
        (lambda c: c.update(bound=4, objective=4, pmus=[*c["pmus"], {"bus": 8}]), "only 3, not 4"),
        (lambda c: c["pmus"].append({"bus": 8, "installed": True}), "installed PMUs differ"),
        (lambda c: c["pmus"].append({"bus": 99}), "no bus 99"),
        (lambda c: c.update(status="infeasible", bound=None, objective=None, pmus=[]), "only 3"),
        (lambda c: c["grid"].update(sha256="0" * 64), "another grid"),
    ],
)
def test_a_changed_certificate_fails_with_the_reason(pmucp, proof, change, reason):
    change(data := json.loads(proof.read_text()))
    proof.write_text(json.dumps(data))
    status, out, _ = pmucp("check", "ieee14", "--certificate", proof, "--json")
    assert (status, reason in " ".join(json.loads(out)["faults"])) == (1, True), out


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["ieee30"], "another grid"),
        (["ieee14", "--set", "pmu_loss=1"], "its pmu_loss is 0, not 1"),
        (["ieee14", "--set", "costs.14=0.5"], "its costs is 'none'"),
        (["ieee14", "--set", "zero_injection=all"], "its zero_injection"),
    ],
)
def test_a_certificate_fails_for_another_grid_or_scenario(pmucp, proof, arguments, reason):
    status, out, _ = pmucp("check", *arguments, "--certificate", proof)
    assert (status, reason in out) == (1, True), out


def test_the_order_of_a_grid_s_file_does_not_matter(path):
    lines = [["a", "b"], ["b", "c"], ["c", "d"], ["d", "a"], ["d", "e"]]
    shared = {"zero_injection": ["b"], "line_outage": "all", "costs": {"d": 1.5}}
    certify(Scenario(grid={"lines": lines}, **shared), path)
    turned = Scenario(grid={"lines": [line[::-1] for line in lines[::-1]]}, **shared)
    assert check_certificate(turned, path).faults == []


def test_a_certificate_survives_being_rewritten_by_a_json_tool(pmucp, proof):
    data = json.loads(proof.read_text(), parse_int=float)
    proof.write_text(json.dumps(data, indent=4, sort_keys=True), encoding="utf-16")
    assert pmucp("check", "ieee14", "--certificate", proof)[0] == 0


def test_an_unproven_placement_passes_as_feasible_with_its_bound(pmucp, proof):
    data = json.loads(proof.read_text())
    data |= {"status": "feasible", "bound": 1, "forts": data["forts"][:1], "checksum": None}
    proof.write_text(json.dumps(data))
    status, out, _ = pmucp("check", "ieee14", "--certificate", proof)
    assert (status, "passed: feasible" in out, "costs under 1" in out) == (0, True, True)


def test_a_check_that_runs_out_of_time_does_not_pass(path):
    scenario = Scenario(grid="ieee57", problem="pes")
    certify(scenario, path)
    audit = check_certificate(scenario, path, time_limit=1e-9)
    assert (audit.passed, "HiGHS stopped" in audit.faults[0]) == (False, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--set problem=max-observe --set budget=2", "serve full-observe"),
        ("--engine greedy", "needs an exact engine"),
        ("--set solver.encoding=ordering", "made of forts"),
        ("--set costs.1=0.00000000001", "too many digits"),
        ("-o proof.json", "its own name"),
    ],
)
def test_what_has_no_certificate_is_refused_before_solving(
    pmucp, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    status, out, err = pmucp("solve", "ieee14", "--certificate", "proof.json", *arguments.split())
    assert (status, out, message in err, list(tmp_path.iterdir())) == (2, "", True, []), err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not JSON"),
        ('{"format": 1, "status": "optimal"}', "not a pmucp certificate"),
        ('{"format": 2, "forts": []}', "format 2 is not known"),
        ('{"format": 1, "forts": []}', "grid: Field required"),
    ],
)
def test_a_file_that_is_no_certificate_is_bad_input(pmucp, path, text, message):
    path.write_text(text)
    status, _, err = pmucp("check", "ieee14", "--certificate", path)
    assert (status, message in err) == (2, True), err
