"""What is particular to each formulation: its traps, its bound and its size."""

import pytest

from pmu_cp import InputError, Scenario, solve
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.encodings import ENCODINGS, kkt, oneshot
from pmu_cp.search.run import Run
from pmu_cp.search.space.space import Space


def encode(name, **settings):
    return ENCODINGS[name](Space(Run(resolve(Scenario(**settings)))))


def path(buses):
    """Only a PMU on the first line is cheap, and it observes the rest one bus a round."""
    lines = [(bus, bus + 1) for bus in range(buses - 1)]
    costs = dict.fromkeys(lines, 5) | {lines[0]: 2}
    return {"grid": {"lines": lines}, "problem": "pes", "costs": costs}


@pytest.mark.parametrize(
    ("encoding", "grid", "changes", "expected"),
    [
        ("ordering", "ieee300", {}, 72),
        (
            "ordering",
            "ieee118",
            {"pmu_loss": 1, "line_outage": "all", "cross_validation": True},
            62,
        ),
        ("ordering", "ieee57", {"problem": "max-observe", "budget": 2}, 15),
        ("ordering", "ieee14", {"problem": "gpes"}, 2),
        ("iteration-indexed", "ieee14", {"problem": "pes"}, 2),
        ("kkt", "ieee118", {}, 29),
        ("bilevel", "ieee30", {"problem": "pes"}, 5),
        ("bilevel", "ieee30", {"problem": "gpes"}, 3),
        ("bilevel", "ieee14", {"problem": "pes", "pmu_loss": 1}, 4),
        ("bilevel", "ieee14", {"problem": "pes", "line_outage": "all"}, 4),
    ],
    ids=str,
)
def test_reference_optima(encoding, grid, changes, expected):
    result = solve(Scenario(grid=grid, **changes, solver={"encoding": encoding}))
    assert (result.status, result.objective) == ("optimal", expected)


@pytest.mark.parametrize("encoding", ["iteration-indexed", "kkt"])
def test_a_chain_longer_than_an_edge_cover_is_followed_to_its_end(encoding):
    # A second island keeps the rank bound short of the optimum, so the model has to prove it.
    settings = path(10)
    settings["grid"]["lines"] += [(20, 21), (20, 22), (21, 22)]
    settings["costs"] |= {(20, 21): 7, (20, 22): 7, (21, 22): 7}
    result = solve(Scenario(**settings, solver={"encoding": encoding}))
    assert (result.status, result.objective) == ("optimal", 9)


@pytest.mark.parametrize("power", [0, 2])
def test_kkt_claims_nothing_from_a_constant_that_may_be_too_small(monkeypatch, power):
    monkeypatch.setattr(kkt, "LARGEST_POWER", power)
    result = solve(Scenario(grid="ieee14", problem="pes", solver={"encoding": "kkt"}))
    assert (result.status, result.bound) == ("feasible", 1)
    assert "constant of kkt" in result.notes[0]


def test_kkt_with_a_small_constant_is_optimal_where_it_meets_the_rank_bound(monkeypatch):
    monkeypatch.setattr(kkt, "LARGEST_POWER", 3)
    result = solve(Scenario(**path(11), solver={"encoding": "kkt"}))
    assert (result.status, result.objective) == ("optimal", 2)


def test_the_rank_bound_of_a_star_is_half_its_nullity():
    star = {"lines": [(0, leaf) for leaf in range(1, 10)]}
    assert encode("bilevel", grid=star, problem="pes").first_bound == 4


def test_bilevel_adds_one_cut_a_round():
    encoding = encode("bilevel", grid="ieee57", problem="pes")
    rows = len(encoding.model.rows)
    assert encoding.refine(encoding.values([0]))
    assert len(encoding.model.rows) == rows + 1


@pytest.mark.parametrize("name", ["ordering", "iteration-indexed", "kkt"])
@pytest.mark.parametrize("changes", [{}, {"problem": "pes"}, {"pmu_loss": 1}], ids=str)
def test_the_size_is_foreseen_within_a_factor_of_two(name, changes):
    encoding = encode(name, grid="ieee30", **changes)
    foreseen = sum(a.state_count() * encoding.row_count(a) for a in encoding.areas)
    assert 0.5 < foreseen / (len(encoding.model.rows) + len(encoding.model.linears)) < 2


@pytest.mark.parametrize("name", ["ordering", "iteration-indexed", "kkt"])
def test_a_model_too_large_is_refused_before_it_is_built(monkeypatch, name):
    monkeypatch.setattr(oneshot.OneShotEncoding, "__init__", lambda *_: pytest.fail("it was built"))
    with pytest.raises(InputError, match="more than 2,000,000 rows"):
        solve(Scenario(grid="ieee300", problem="pes", pmu_loss=2, solver={"encoding": name}))
