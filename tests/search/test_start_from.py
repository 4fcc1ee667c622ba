"""`start_from`: the optimum stays, and of the optimal plans the closest is taken."""

import json
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import InputError, Scenario, compare, diff, load_scenario, read_grid, solve
from pmu_cp.api.inheriting import inherited_bound
from pmu_cp.api.solving import solve_problem
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.params import Keep, Params
from tests.support.jobs import EQUIPMENT, EVENTS, jobs
from tests.support.oracle import Oracle

GOALS = ["full-observe", "full-observe", "max-observe", "roll-out"]
PATH = {"lines": [[bus, bus + 1] for bus in range(1, 7)]}


def place_of(oracle, pmu):
    return pmu.substation if oracle.in_substations else pmu.bus


def earlier_job(job, rng):
    """The same grid under other settings, so that its plan may break any rule of today's."""
    keep = ("grid", "cases", "placement", "stages", "budget", "problem")
    earlier = {key: value for key, value in job.items() if key in keep or rng.random() < 0.6}
    buses = [bus["id"] for bus in job["grid"]["buses"]]
    if rng.random() < 0.5 and "installed" not in earlier:
        earlier["forbidden"] = rng.sample(buses, 1)
    if rng.random() < 0.3:
        for key in ("stages", "budget", "problem", "weights"):
            earlier.pop(key, None)
    return earlier | {"solver": {"seed": rng.randrange(9)}}


@settings(max_examples=settings().max_examples // 2)
@given(jobs(EQUIPMENT | EVENTS, GOALS, plans=400), st.integers(0, 2**32))
def test_no_optimal_plan_keeps_more_sites(job, seed):
    earlier = earlier_job(job, random.Random(seed))
    if not (old := solve(Scenario(**earlier))).pmus:
        return
    oracle = Oracle(job)
    result = solve(Scenario(**job, start_from=old))
    assert result.objective == result.bound == oracle.optimum()
    if result.objective is None:
        return
    wanted = {place_of(oracle, pmu) for pmu in old.pmus}
    kept = wanted.intersection(place_of(oracle, pmu) for pmu in result.pmus)
    assert len(kept) == max(len(wanted.intersection(places)) for places in oracle.optima()[2])


@settings(max_examples=settings().max_examples // 4)
@given(jobs(EQUIPMENT | EVENTS, GOALS, plans=400))
def test_an_optimal_plan_comes_back_with_its_devices_wiring_and_stages(job):
    old = solve(Scenario(**job, solver={"engine": "sat", "seed": 3}))
    if old.objective is not None:
        found = diff(old, solve(Scenario(**job, start_from=old)))
        assert (found.added, found.removed, found.changed) == ([], [], [])


@pytest.mark.parametrize("keys", [{}, {"placement": "line"}, {"prefer": "redundancy"}])
def test_forbidding_one_site_moves_no_more_than_any_optimum_must(keys):
    scenario = Scenario(grid="ieee30", **keys)
    old = solve(scenario)
    first = old.pmus[0]
    changed = scenario.replace(forbidden=[first.line or first.bus])
    every = solve(changed, alternatives=5 if keys else 500)
    most = max(len(set(old.pmus) & set(pmus)) for pmus in (every.pmus, *every.alternatives))
    result = solve(changed.replace(start_from=old))
    assert (result.objective, result.redundancy if "prefer" in keys else 0) == (
        every.objective,
        every.redundancy if "prefer" in keys else 0,
    )
    assert len(set(old.pmus) & set(result.pmus)) >= most
    assert "no plan as good keeps more" in result.notes[0]


def test_alternatives_stay_distinct():
    scenario = Scenario(grid=PATH, zero_injection="none")
    every = solve(scenario, alternatives=99)
    old = replace(every, pmus=every.alternatives[-1])
    result = solve(scenario.replace(start_from=old), alternatives=99)
    assert result.pmus == old.pmus
    plans = [{tuple(pmus) for pmus in (r.pmus, *r.alternatives)} for r in (every, result)]
    assert plans[0] == plans[1]


def test_a_plan_for_another_grid_names_its_misfits_once_and_the_rest_is_used():
    result = solve(Scenario(grid="ieee14", start_from=solve(Scenario(grid="ieee118"))))
    assert (result.status, result.objective) == ("optimal", 3)
    [warning] = result.warnings
    assert "does not fit ieee14" in warning
    assert len(warning) < 250


def test_each_file_of_a_plan_serves_and_the_new_result_stands_alone(tmp_path, pmucp):
    kinds = [tmp_path / f"old.{kind}" for kind in ("json", "zip", "csv", "xlsx")]
    pmucp("solve", "ieee57", "--set", "solver.seed=5", *(x for k in kinds for x in ("-o", k)))
    old = json.loads(kinds[0].read_text())["pmus"]
    for path in kinds:
        (tmp_path / "job.yaml").write_text(f"grid: ieee57\nstart_from: {path.name}\n")
        assert pmucp("solve", tmp_path / "job.yaml", "-o", tmp_path / "new.json")[0] == 0
        path.unlink()
        assert json.loads(pmucp("solve", tmp_path / "new.json", "--json")[1])["pmus"] == old


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"solver": {"engine": "greedy"}}, "only the exact"),
        ({"problem": "max-information", "budget": 2}, "max-information has no ties"),
        ({"placement": "line"}, "has bus PMUs"),
        ({"start_from": "nowhere.json"}, "nowhere.json"),
        ({"start_from": [2, 6]}, "expected the name of a result"),
    ],
)
def test_what_cannot_use_a_start_says_so(keys, message):
    old = solve(Scenario(grid="ieee14"))
    with pytest.raises(InputError, match=f"start_from: .*{message}"):
        solve(Scenario(**{"grid": "ieee14", "start_from": old, **keys}))


def test_a_comparison_gives_the_start_to_the_exact_engines_alone():
    scenario = Scenario(grid="ieee14", start_from=solve(Scenario(grid="ieee14")))
    assert compare(scenario, engines=["greedy"]).to_dict()


def test_a_search_that_is_stopped_still_keeps_the_plan():
    scenario = Scenario(grid="ieee300")
    old = solve(scenario.replace(solver={"seed": 4}))
    result = solve(scenario.replace(start_from=old, solver={"gap": "20%"}))
    assert result.pmus == old.pmus


class TestInheritedBound:
    @pytest.fixture
    def old(self):
        problem = resolve(Scenario(grid="ieee57", forbidden=[2]))
        return solve_problem(problem, with_seal=True, params=Params(keep=Keep(effort_to_seal=0)))

    def is_inherited(self, old, **keys):
        problem = resolve(Scenario(**{"grid": "ieee57", "forbidden": [2], **keys}, start_from=old))
        return inherited_bound(problem, problem.earlier_proof) == old.bound

    def test_it_holds_where_more_is_asked(self, old, tmp_path):
        (path := tmp_path / "old.json").write_text(json.dumps(old.to_dict()))
        assert self.is_inherited(old, forbidden=[2, 9], must_place=[4], solver={"seed": 1})
        result = solve(load_scenario(path, {"start_from": str(path), "forbidden": [2, 3]}))
        assert result.objective == solve(Scenario(grid="ieee57", forbidden=[2, 3])).objective
        assert "The bound is that of the earlier result" in result.notes[-1]

    @pytest.mark.parametrize(
        "keys",
        [{"forbidden": [3]}, {"installed": [9]}, {"rule": "rank"}, {"must_observe": [1]}],
    )
    def test_it_lapses_where_less_may_be_asked(self, old, keys):
        assert not self.is_inherited(old, **keys)

    def test_it_lapses_with_an_edited_result_or_other_bus_data(self, old):
        assert not self.is_inherited(replace(old, bound=old.bound + 1))
        assert not self.is_inherited(replace(old, scenario={**old.scenario, "forbidden": []}))
        grid = read_grid("ieee57")
        other = replace(grid, buses=[grid.buses[0]._replace(area=99), *grid.buses[1:]])
        assert self.is_inherited(old, grid=grid)
        assert not self.is_inherited(old, grid=other)
