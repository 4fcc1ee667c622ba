"""`explain`: the reasons for a site, and its price."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import InputError, Scenario, explain, solve
from tests.support.jobs import EQUIPMENT, EVENTS, jobs
from tests.support.oracle import Oracle

STAR = {"lines": [[1, 2], [1, 3], [1, 4], [4, 5], [5, 6]], "buses": [1, 2, 3, 4, 5, 6, 7]}
VALLEY = {
    "buses": [{"id": n, "substation": name} for n, name in enumerate(["Ash 1", "Ash 2", "Elm"], 1)],
    "lines": [[1, 2], [2, 3]],
}


@settings(max_examples=settings().max_examples // 4)
@given(jobs(EQUIPMENT | EVENTS, ["full-observe", "max-observe", "roll-out"], 300), st.data())
def test_a_price_is_the_difference_between_two_optima(job, data):
    result, oracle = solve(Scenario(**job)), Oracle(job)
    bus = data.draw(st.sampled_from(oracle.buses))
    standing = {oracle.place(each) for each in job.get("installed", [])}
    if result.objective is None or oracle.place(bus) in standing:
        return
    [site] = explain(result, bus, price=True, time_limit=600).sites
    key = "forbidden" if site.in_plan else "must_place"
    same = [other for other in oracle.buses if oracle.place(other) == oracle.place(bus)]
    other = Oracle({**job, key: [*job.get(key, []), *same]}).optimum()
    extra = None if other is None else abs(other - result.objective)
    assert (site.extra_cost, site.bound, site.proven) == (extra, extra, True)
    assert (site.instead is None) == (site.reason is not None) == (other is None)
    if site.instead:
        assert str(site) in map(str, site.instead.removed if site.in_plan else site.instead.added)


@pytest.fixture
def star(tmp_path):
    result = solve(
        Scenario(grid=STAR, zero_injection="none", forbidden=[6], currency="USD", costs=5)
    )
    (path := tmp_path / "star.json").write_text(json.dumps(result.to_dict()))
    return path


def test_the_document_has_each_site_with_its_needs_and_its_price(star, pmucp):
    status, output, _ = pmucp("explain", star, "--price", "--json")
    hub, arm, island = json.loads(output)["sites"]
    assert (status, hub["bus"], arm["bus"], island["bus"]) == (0, 1, 5, 7)
    assert hub["needed_for"][0]["buses"] == [1, 2, 3]
    assert (hub["extra_cost"], hub["proven"]) == (5, True)
    assert [site["bus"] for site in hub["instead"]["added"]] == [2, 3]
    assert (island["extra_cost"], island["proven"], island["instead"]) == (None, True, None)
    assert "extra_cost" not in json.loads(pmucp("explain", star, "--json")[1])["sites"][0]


def test_the_words_say_what_is_proven(star, pmucp):
    output = pmucp("explain", star, "1,2", "6", "7", "--price")[1]
    assert "without it costs 5 USD more: proven. Every optimal plan has it." in output
    assert "with it costs 5 USD more: proven. No optimal plan has it." in output
    assert "No plan exists with it. The scenario allows no PMU at bus 6." in output
    assert "No plan exists without it." in output


def test_an_installed_site_is_explained_when_it_is_named():
    result = solve(Scenario(grid=STAR, zero_injection="none", installed=[1]))
    assert len(explain(result).sites) == 2
    [site] = explain(result, 1, price=True).sites
    assert (site.needed_for[0].buses[:3], site.extra_cost) == ((1, 2, 3), 2)


def test_only_the_new_pmus_of_a_site_with_an_installed_one_are_priced():
    keys = {"zero_injection": "none", "pmus_per_bus": 2, "pmu_loss": 1, "installed": [2]}
    result = solve(Scenario(grid={"lines": [[1, 2], [2, 3]]}, **keys))
    [site] = explain(result, price=True).sites
    assert (site.bus, site.extra_cost, site.proven) == (2, 1, True)


def test_lines_and_information_are_priced_too():
    result = solve(Scenario(grid="ieee14", placement="line"))
    sites = explain(result, [result.pmus[0], "1-2", (12, 13)], price=True).sites
    assert all(site.line and site.proven for site in sites)
    result = solve(Scenario(grid="ieee14", problem="max-information", budget=1))
    [site] = explain(result, price=True).sites
    assert 0 < site.extra_cost < site.needed_for[0].lost


def test_an_unknown_site_gets_the_nearest_names():
    result = solve(Scenario(grid=VALLEY, placement="substation"))
    assert explain(result, "ash 2").sites[0].substation == "Ash 2"
    with pytest.raises(InputError, match=r"no substation 'Asch'. The nearest are 'Ash .', 'Ash .'"):
        explain(result, ["Asch"])
    with pytest.raises(InputError, match=r"no bus '16'. The nearest are 14, 13, 12"):
        explain(solve(Scenario(grid="ieee14")), 16)


def test_bad_requests_are_refused(star, pmucp):
    assert "only --price" in pmucp("explain", star, "--time-limit", "5")[2]
    assert "leaves no time" in pmucp("explain", star, "--price", "--time-limit", "0")[2]
    data = json.loads(star.read_text())
    star.write_text(json.dumps({**data, "pmus": data["pmus"][1:]}))
    assert "does not match its scenario" in pmucp("explain", star)[2]
    star.write_text(json.dumps({**data, "status": "infeasible"}))
    assert "holds no placement" in pmucp("explain", star)[2]
