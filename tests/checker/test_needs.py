"""What a site is needed for, against judging the rest of the placement anew."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import Scenario, solve
from pmu_cp.api.checking import placement
from pmu_cp.api.reasons import reasons, site_groups
from pmu_cp.checker.judgement import judge
from pmu_cp.checker.needs import needs
from pmu_cp.checker.requirements import definitions
from pmu_cp.problem.model import Unit
from pmu_cp.problem.resolve import resolve
from tests.support.jobs import EQUIPMENT, EVENTS, random_job

PATH = {"lines": [[1, 2], [2, 3], [3, 4], [4, 5]]}


def failing_buses(judgement):
    return judgement.missed.union(*(failure.buses for failure in judgement.failures))


def random_plan(rng, problem):
    """A PMU nearly everywhere, thinned out for as long as that breaks nothing more."""
    units = list(problem.installed)
    for place in range(problem.place_count):
        unit = Unit(place, stage=rng.randrange(len(problem.stages)) if problem.stages else None)
        there = problem.terminals(unit)
        units += [problem.wired(unit, rng.sample(there, len(there) // 2))] * problem.has_channels
        units.append(unit)
    failing = failing_buses(judge(problem, units))
    for unit in rng.sample(units, len(units)):
        rest = [other for other in units if other is not unit]
        if rng.random() < 0.8 and failing_buses(judge(problem, rest)) == failing:
            units = rest
    return units


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 2**32))
def test_needs_are_what_the_rest_of_the_plan_fails_to_do(seed):
    rng = random.Random(seed)
    used = {key for key in sorted(EQUIPMENT | EVENTS) if rng.random() < 0.35}
    goal = rng.choice(["full-observe", "full-observe", "max-observe", "roll-out"])
    job = random_job(rng, used, goal, 14) | rng.choice([{}, {"pmu_loss": rng.randint(1, 2)}])
    problem = resolve(Scenario(**job))
    units = random_plan(rng, problem)
    whole, groups = judge(problem, units), list(site_groups(units).values())
    for group, found in zip(groups, needs(problem, units, groups)):
        rest = [unit for pmu, unit in enumerate(units) if pmu not in group]
        judgement = judge(problem, rest)
        named = {problem.grid.find(b) for need in found if need.lost is None for b in need.buses}
        if not failing_buses(whole):
            assert named <= failing_buses(judgement) or problem.dark_group
            assert named >= failing_buses(judgement) or (named and problem.dark_group)
            assert bool(named) == bool(failing_buses(judgement))
        if problem.maximises:
            lost = problem.shown(whole.objective - judgement.objective)
            assert sum(need.lost or 0 for need in found) == lost
        for each in definitions(problem):
            if not list(each.faults(units)):
                said = [n for n in found if n.key == each.key and not n.buses]
                said = [need for need in said if not need.text.startswith("in stage")]
                assert bool(said) == bool(list(each.faults(rest)))


def test_a_site_that_only_a_contingency_needs_says_so():
    events = [{"name": "storm", "lines": [[1, 2]]}]
    problem = resolve(Scenario(grid=PATH, contingencies=events, must_place=[4]))
    units = placement(problem, [1, 2, 4, 5])
    assert reasons(problem, units, [[0], [2], [3]]) == [
        "Without it, bus 1 goes dark after contingency 'storm'.",
        "Without it, the mandate for a PMU here (must_place) is not met.",
        "Nothing that the scenario asks for fails without it.",
    ]


def test_under_max_information_a_site_is_needed_for_what_it_adds():
    scenario = Scenario(grid="ieee14", problem="max-information", budget=1)
    problem, result = resolve(scenario), solve(scenario)
    ((need,),) = needs(problem, placement(problem, result.pmus), [frozenset([0])])
    assert abs(need.lost - result.objective) < 1e-6


@pytest.mark.parametrize("keys", [{}, {"problem": "max-observe", "budget": 99}], ids=str)
def test_a_site_that_only_max_error_needs_names_the_buses(keys):
    problem = resolve(Scenario(grid="ieee57", max_error="0.2%", **keys))
    units = [Unit(bus) for bus in range(57) if bus % 7 in (0, 2, 3)]
    whole, groups = judge(problem, units), list(site_groups(units).values())
    found = needs(problem, units, groups)
    for group, own in zip(groups, found):
        rest = judge(problem, [unit for pmu, unit in enumerate(units) if pmu not in group])
        if keys or rest.missed == whole.missed:
            named = {problem.grid.find(bus) for need in own for bus in need.buses}
            assert named == rest.unobserved - whole.unobserved
    assert keys or any("over max_error at bus" in need.text for own in found for need in own)
