"""An earlier plan as `installed`."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import InputError, Scenario, check, load_scenario, solve
from pmu_cp.api.solving import summarise
from pmu_cp.problem.model import Unit
from pmu_cp.problem.pmus import named
from pmu_cp.problem.resolve import resolve, stored_scenario
from pmu_cp.reports.files.outputs import write_output
from pmu_cp.reports.plan.model import Plan

AWKWARD = [1, 2, 0, -3, "010", "a; b", 'the "mill"', "=1+1", "'=x", "all", "None", "Süd, 2", "4-5"]
PATH = {"lines": [[1, 2], [2, 3], [3, 4], [4, 5]]}
RELAYS = {"grid": PATH, "devices": [{"name": "relay", "channels": 1, "cost": 1}]}


def random_plan(rng):
    """Any devices, wiring and stages, whatever they observe."""
    ids = rng.sample(AWKWARD, rng.randint(2, 6))
    pairs = [tuple(rng.sample(ids, 2)) for _ in range(rng.randint(1, 8))]
    keys = [frozenset(pair) for pair in pairs]
    lines = [(*pair, ["A", *range(1, 9)][keys[:i].count(keys[i])]) for i, pair in enumerate(pairs)]
    buses = [{"id": bus, "substation": rng.choice(["N; 1", "-S", 7])} for bus in ids]
    job = {"grid": {"buses": buses, "lines": lines}, "zero_injection": "none"}
    job["placement"] = rng.choice(["bus", "bus", "substation", "substation", "line"])
    if job["placement"] != "line":
        types = [{"name": n, "channels": c, "cost": c} for n, c in (("@relay", 1), (8, 3))]
        job |= rng.choice([{}, {"channels": 2}, {"devices": types}, {"devices": types}])
        job |= {"pmus_per_bus": 4} if job["placement"] == "bus" else {}
    stages = [{"name": name, "budget": 99} for name in rng.choice([[], ["pilot", 2031, 2027]])]
    problem = resolve(
        Scenario(**job, **({"problem": "roll-out", "stages": stages} if stages else {}))
    )
    units = []
    for place in rng.sample(range(problem.place_count), rng.randint(1, problem.place_count)):
        for _ in range(1 if problem.on_lines else rng.randint(1, 2)):
            unit = Unit(place, installed=rng.random() < 0.3)
            if problem.devices and not (unit.installed and rng.random() < 0.5):
                unit = unit._replace(device=rng.randrange(2))
            if stages and not unit.installed:
                unit = unit._replace(stage=rng.randrange(3))
            limit = problem.capacity(unit)
            if limit or (unit.installed and problem.in_substations and rng.random() < 0.5):
                there = problem.terminals(unit)
                count = rng.randint(0, min(limit or 9, len(there)))
                unit = problem.wired(unit, rng.sample(there, count))
            units.append(unit)
    problem = replace(problem, installed=[unit for unit in units if unit.installed])
    summaries = [
        {"name": s["name"], "budget": 99, "spent": 0, "pmus": 0, "observed": 0} for s in stages
    ]
    result = replace(
        solve(Scenario(grid=PATH)),
        pmus=[named(problem, unit) for unit in units],
        stages=[each | {"required_observed": 0, "weight": 0} for each in summaries],
        grid=summarise(problem),
        scenario=stored_scenario(problem),
    )
    plan = Plan(problem, result)
    plan.units = units
    return job, plan


@settings(max_examples=settings().max_examples // 3)
@given(st.integers(0, 2**32))
def test_a_plan_read_from_any_of_its_files_is_the_same_plan(tmp_path_factory, seed):
    rng, folder = random.Random(seed), tmp_path_factory.mktemp("plan")
    job, plan = random_plan(rng)
    last = rng.randrange(3) if plan.problem.stages else None
    built = [u for u in plan.units if u.installed or last is None or u.stage <= last]
    expected = Counter(unit._replace(installed=True, stage=None) for unit in built)
    for name in ("plan.json", "plan.csv", "plan.xlsx"):
        write_output(path := folder / name, plan)
        entry = path if last is None else {"plan": path, "through": plan.problem.stages[last].name}
        problem = resolve(Scenario(**job, installed=entry))
        assert Counter(problem.installed) == expected, name
    assert Counter(resolve(Scenario(**stored_scenario(problem))).installed) == expected


def test_a_relay_is_not_credited_with_the_other_circuits(tmp_path):
    (tmp_path / "built.csv").write_text("bus,device,channels\n2,relay,1\n")
    (tmp_path / "next.yaml").write_text(
        "grid: {lines: [[1, 2], [2, 3], [3, 4], [4, 5]]}\n"
        "devices: {name: relay, channels: 1, cost: 1}\ninstalled: [built.csv, 5]"
    )
    assert check(load_scenario(tmp_path / "next.yaml"), []).unobserved == [3]


def test_a_result_in_memory_is_a_plan_too():
    first = solve(Scenario(**RELAYS, must_observe=[1, 2]))
    second = solve(Scenario(**RELAYS, installed=first))
    assert (first.cost, second.cost) == (1, 2)


def test_pmus_that_a_plan_inherited_count_once():
    job = {**RELAYS, "placement": "substation"}
    first = solve(Scenario(**job, installed=[5], must_observe=[1, 2]))
    second = solve(Scenario(**job, installed=first))
    assert len(resolve(Scenario(**job, installed=[5, first, second])).installed) == 3


def test_a_device_that_is_no_longer_sold_keeps_its_wiring():
    first = solve(Scenario(**RELAYS, must_observe=[1, 2], forbidden=[1]))
    larger = Scenario(grid=PATH, devices={"name": "big", "channels": 9, "cost": 1}, installed=first)
    assert check(larger, []).unobserved == [3, 4, 5]
    assert any("no device relay" in warning for warning in resolve(larger).warnings)


def test_a_bus_pmu_is_not_credited_with_its_whole_substation():
    grid = {**PATH, "buses": [{"id": bus, "substation": "S"} for bus in (1, 4)]}
    first = solve(Scenario(grid=grid, must_observe=[1], must_place=[1]))
    assert check(Scenario(grid=grid, placement="substation", installed=first), []).observed == 2


def test_a_plan_for_another_grid_names_its_misfits_once_and_briefly():
    with pytest.raises(InputError, match=r"does not fit ieee14 at 2\d sites") as refusal:
        solve(Scenario(grid="ieee14", installed=solve(Scenario(grid="ieee118"))))
    assert len(str(refusal.value)) < 300


@pytest.mark.parametrize(
    ("through", "job", "message"),
    [
        (3, {"problem": "roll-out", "stages": [1, 1]}, "no stage '3'. Choose from: 1, 2"),
        (1, {}, "has no stages. Remove 'through'"),
        (None, {"placement": "line"}, "has line PMUs, and this scenario bus PMUs"),
        (None, {"forbidden": "all"}, "holds no placement"),
    ],
)
def test_a_plan_that_cannot_be_meant_is_refused(through, job, message):
    earlier = solve(Scenario(grid=PATH, **job))
    with pytest.raises(InputError, match=message):
        resolve(Scenario(grid=PATH, installed={"plan": earlier, "through": through}))
