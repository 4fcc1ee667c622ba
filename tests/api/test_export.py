"""Exported models, solved by other solvers, and their answers read back."""

import json
from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF
from pysat.solvers import Glucose4

from pmu_cp import InputError, Scenario, check
from pmu_cp.api.exporting import export
from tests.api.solvers import SOLVERS, glpk, optimum, rc2, satisfy
from tests.support.oracle import Oracle
from tests.support.strategies import EVERYTHING, scenarios

SOME = settings(max_examples=settings.default.max_examples // 4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("models")


@SOME
@given(
    scenarios(EVERYTHING - {"prefer"}, buses=7, placements=300),
    st.sampled_from(["forts", "ordering"]),
)
def test_every_format_has_the_brute_force_optimum(folder, case, encoding):
    expected = Oracle(case).optima()
    scenario = Scenario(**case, solver={"encoding": encoding})
    for suffix in SOLVERS:
        export(scenario, path := folder / f"model{suffix}")
        assert optimum(path) == (expected and expected[0]), suffix
    if expected:
        flag, step = ("at_least", 0.01) if "budget" in case else ("at_most", -0.01)
        export(scenario, path := folder / "model.cnf", **{flag: expected[0]})
        assert satisfy(path)
        if expected[0] + step >= 0:
            export(scenario, path, **{flag: expected[0] + step})
            assert satisfy(path) is None


@given(scenarios(EVERYTHING - {"prefer", "channels", "pmus_per_bus"}, buses=7, placements=150))
def test_the_solutions_of_ordering_are_exactly_the_valid_placements(folder, case):
    oracle, path = Oracle(case), folder / "model.cnf"
    limit = {"at_least": 0} if oracle.maximises else {"at_most": 1000}
    sites = export(Scenario(**case, solver={"encoding": "ordering"}), path, **limit).sites
    places = [oracle.place(s["bus"] if "bus" in s else (*s["line"], s["circuit"])) for s in sites]
    with Glucose4(bootstrap_with=CNF(from_file=str(path)).clauses) as solver:
        for parts in product(*oracle.choices()):
            pmus = [pmu for part in parts for pmu in part]
            taken = {pmu.place for pmu in pmus}
            fixed = [v if place in taken else -v for v, place in enumerate(places, 1)]
            assert solver.solve(assumptions=fixed) == (oracle.objective(pmus) is not None)


@pytest.mark.parametrize("suffix", [".wcnf", ".lp", ".mps"])
@pytest.mark.parametrize(
    ("grid", "changes", "expected"),
    [
        ("ieee118", {}, 29),
        ("ieee300", {"rule": "kirchhoff"}, 68),
        ("ieee118", {"rule": "rank"}, 28),
        ("ieee39", {"rule": "cut"}, 9),
        ("ieee57", {"cross_validation": True}, 15),
        ("ieee14", {"problem": "pes"}, 2),
        ("ieee14", {"pmu_loss": 1, "line_outage": "all", "cross_validation": True}, 8),
        ("ieee14", {"problem": "max-observe", "budget": 2}, 11),
        ("ieee39", {"channels": 2}, 10),
        ("ieee14", {"solver": {"encoding": "iteration-indexed"}}, 3),
    ],
    ids=str,
)
def test_other_solvers_reach_the_reference_optima(folder, grid, changes, expected, suffix):
    export(Scenario(grid=grid, **changes), path := folder / f"model{suffix}")
    assert optimum(path) == expected


PAIRS = {"lines": [[1, 2], [3, 4]], "zero_injection": []}


@pytest.mark.parametrize("dialect", ["lp", "mps", "freemps"])
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"grid": "ieee14"}, 3),
        ({"grid": "ieee14", "problem": "max-observe", "budget": 2}, 11),
        ({"grid": "ieee14", "solver": {"encoding": "kkt"}}, 3),
        ({"grid": PAIRS, "costs": {1: 3e12, 2: 4e12, 3: 5e12, 4: 1e12}}, 4e12),
        ({"grid": PAIRS, "costs": {1: 1234567.89012, 2: 2e6, 3: 1, 4: 2}}, 1234568.89012),
        (
            {"grid": PAIRS, "problem": "max-observe", "budget": 1, "weights": {1: 1234567.89012}},
            1234568.89012,
        ),
    ],
    ids=str,
)
def test_glpk_and_highs_read_each_dialect_without_losing_a_digit(folder, keys, expected, dialect):
    export(Scenario(**keys), path := folder / ("model.lp" if dialect == "lp" else "model.mps"))
    assert SOLVERS[path.suffix](path) == pytest.approx(expected, rel=1e-13)
    assert glpk(path, dialect) == pytest.approx(expected, rel=1e-13)


def test_a_long_limit_stays_within_the_fixed_fields_of_mps(folder):
    costs = {1: 999999999998, 2: 999999999999, 3: 1, 4: 2}
    export(Scenario(grid=PAIRS, costs=costs), path := folder / "model.mps", at_most=999999999999)
    assert (
        max(
            len(line)
            for line in path.read_text().splitlines()
            if "*" not in line and "MARKER" not in line
        )
        == 36
    )
    assert glpk(path, "mps") == pytest.approx(999999999999, abs=1)


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".pb"])
def test_kkt_is_exported_where_its_constant_suffices(folder, suffix):
    export(Scenario(grid="ieee14", solver={"encoding": "kkt"}), path := folder / f"model{suffix}")
    assert optimum(path) == 3


def test_a_preference_for_redundancy_survives_export(folder):
    scenario = Scenario(grid="ieee14", zero_injection="none", prefer="redundancy")
    sites = export(scenario, path := folder / "model.wcnf").sites
    model = rc2(path)[1]
    verdict = check(scenario, [site["bus"] for site in sites if site["variable"] in model])
    assert (verdict.passed, verdict.cost, verdict.redundancy) == (True, 4, 19)


@pytest.mark.parametrize("suffix", [".wcnf", ".lp", ".mps", ".pb", ".pbtxt"])
def test_odd_bus_names_stay_in_the_comments(folder, suffix):
    names = ["Süd\nEnd", "p cnf 1 1", 'a"\\b', "x1"]
    scenario = Scenario(grid={"lines": list(pairwise(names))}, zero_injection="none")
    sites = export(scenario, path := folder / f"model{suffix}").sites
    assert [site["bus"] for site in sites] == names
    assert optimum(path) == 2


def test_the_file_maps_variables_to_sites(pmucp, tmp_path):
    path = tmp_path / "model.wcnf"
    status, out, _ = pmucp("export", "ieee14", "--set", "forbidden=[1]", "-o", path, "--json")
    assert (status, json.loads(out)["sites"][0]) == (0, {"variable": 1, "bus": 2})
    assert 'c site 1 {"bus": 2}\n' in path.read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ieee14 -o m.txt", "unknown kind of output"),
        ("ieee14 -o m.cnf", "--at-most K"),
        ("ieee14 -o m.cnf --at-least 3", "Use --at-most"),
        ("ieee14 -o m.cnf --at-most nan", "not an amount"),
        ("ieee14 -o m.cnf --at-most 3 --set prefer=redundancy", "no objective"),
        ("ieee14 -o none/m.lp", "does not exist"),
        ("ieee14 -o m.lp --set problem=max-information --set budget=2", "determinant"),
        ("ieee14 -o m.lp --set solver.encoding=bilevel", "adds rows while it solves"),
        ("ieee14 -o m.lp --set solver.encoding=orderng", "Did you mean 'ordering'"),
        ("ieee14 -o m.wcnf --set solver.encoding=kkt", "as clauses"),
        ("ieee30 -o m.lp --set solver.encoding=kkt --set problem=pes", "tolerances"),
        ("ieee57 -o m.pb --set solver.encoding=kkt --set problem=pes", "might miss the optimum"),
        ("ieee300 -o m.lp --set pmu_loss=3", "more than 2,000,000 rows"),
    ],
)
def test_what_cannot_be_complete_is_refused(pmucp, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    status, _, err = pmucp("export", *arguments.split())
    assert (status, message in err, list(tmp_path.iterdir())) == (2, True, []), err


def test_costs_beyond_64_bits_are_refused(folder):
    scenario = Scenario(grid={"lines": [(1, 2)]}, costs={1: 1e20, 2: 2e20})
    with pytest.raises(InputError, match="costs: these add up"):
        export(scenario, folder / "model.wcnf")


def _literals(model):
    return " ".join(map(str, model))


@pytest.mark.parametrize(
    "printed",
    [
        lambda m: f"c a comment\ns SATISFIABLE\nv {_literals(m[:5])}\nv {_literals(m[5:])}\nv 0\n",
        lambda m: f"SAT\r\n{_literals(m)} 0\r\n",
        lambda m: f"o 14\nv {_literals(map(abs, m))}\no 3\ns OPTIMUM FOUND\nv {_literals(m)}\n",
        lambda m: f"o 3\ns OPTIMUM FOUND\nv {''.join(str(int(x > 0)) for x in m)}\n",
        lambda m: f"v {_literals(x for x in m if x > 0)} 0",
    ],
    ids=["competition", "minisat", "improving", "digits", "only-true"],
)
@pytest.mark.parametrize("setting", ["installed=[9]", "channels=2", "placement=line"])
def test_a_solver_s_answer_is_read_back(pmucp, tmp_path, printed, setting):
    model, answer = tmp_path / "model.wcnf", tmp_path / "answer.txt"
    assert pmucp("export", "ieee14", "--set", setting, "-o", model)[0] == 0
    cost, values = rc2(model)
    answer.write_bytes(printed(values).encode())
    status, out, _ = pmucp("check", "ieee14", "--set", setting, "--solution", answer, "--json")
    assert (status, json.loads(out)["cost"]) == (0, cost)


def test_a_wrong_answer_fails_the_check(pmucp, tmp_path):
    (answer := tmp_path / "answer").write_text("s SATISFIABLE\nv 2 6 0\n")
    status, out, _ = pmucp("check", "ieee14", "--solution", answer)
    assert (status, "Not observed" in out) == (1, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("s UNSATISFIABLE\n", "answered UNSATISFIABLE"),
        ("s SATISFIABLE\n", "no model was found"),
        ("p cnf 2 1\n1 2 0\n", "this is a model"),
        ("v -1 2 -3 0\n", "stops at variable 3"),
        ("v 0101\n", "stops at variable 4"),
        ("v 2 -2 0\n", "both true and false"),
        ("v 2 six 0\n", "line 1: 'six' is not a literal"),
    ],
)
def test_an_answer_without_a_placement_is_refused(pmucp, tmp_path, text, message):
    (answer := tmp_path / "answer").write_text(text)
    status, _, err = pmucp("check", "ieee14", "--solution", answer)
    assert (status, message in err) == (2, True), err


def test_a_failed_export_leaves_the_old_file(tmp_path):
    (path := tmp_path / "model.cnf").write_text("old")
    with pytest.raises(InputError):
        export(Scenario(grid="ieee14"), path)
    assert path.read_text() == "old"
