"""The checker against the definitions, and on grids small enough to check by eye."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import InputError, Pmu, Scenario, check
from pmu_cp.checker.judgement import judge
from pmu_cp.problem.model import Unit
from pmu_cp.problem.resolve import resolve
from tests.support.oracle import Oracle
from tests.support.strategies import scenarios


def verdict(lines, pmus, **settings):
    return check(Scenario(grid={"lines": lines}, **{"zero_injection": [], **settings}), pmus)


def random_placement(oracle, seed):
    dice = random.Random(seed)
    share = dice.choice([0.15, 0.3, 0.6])
    parts = [dice.choice(sets) if dice.random() < share else sets[0] for sets in oracle.choices()]
    return [pmu for part in parts for pmu in part]


@settings(max_examples=8 * settings.default.max_examples)
@given(scenarios(buses=9, placements=10**12), st.integers(0, 99))
def test_any_placement_is_judged_as_the_definitions_say(case, seed):
    """The oracle enumerates subsets for `cut`, and eliminates modulo a prime for `rank`."""
    oracle = Oracle(case)
    pmus = random_placement(oracle, seed)
    problem = resolve(Scenario(**case))
    judgement = judge(problem, [Unit(*pmu) for pmu in pmus])
    assert judgement.unobserved == set(oracle.buses) - oracle.hidden - oracle.observed(pmus)
    assert judgement.redundancy == oracle.redundancy(pmus)
    objective = oracle.objective(pmus)
    assert bool(judgement.faults) == (objective is None)
    assert objective is None or problem.shown(judgement.objective) == float(objective)


def test_propagation_needs_the_zero_injection_bus_itself_observed():
    path = [[1, 2], [2, 3], [3, 4], [4, 5]]
    assert verdict(path, [1, 5], zero_injection=[3]).unobserved == [3]
    assert verdict(path, [1, 5], zero_injection=[3], rule="kirchhoff").passed


def test_rank_solves_two_equations_in_two_unknowns():
    path = [[1, 2], [2, 3], [3, 4], [4, 5], [5, 6]]
    assert verdict(path, [1, 6], zero_injection=[3, 4], rule="kirchhoff").unobserved == [3, 4]
    assert verdict(path, [1, 6], zero_injection=[3, 4], rule="rank").passed


def test_an_island_with_no_measurement_stays_dark_under_rank():
    dark = verdict([[1, 2], [3, 4]], [1], zero_injection="all", rule="rank").dark_areas
    assert dark == [[3, 4]]


def test_flow_meters_around_a_loop_are_dependent():
    loop = [[3, 4], [4, 5], [3, 5]]
    found = verdict([[1, 2], [2, 3], *loop], [1], rule="rank", measurements={"flows": loop})
    assert found.unobserved == [3, 4, 5]


def test_the_cut_rule_sees_past_a_dark_zero_injection_area():
    lines = [[1, 2], [1, 3], [2, 4], [3, 5], [4, 5], [2, 6], [3, 6]]
    settings = {"zero_injection": [2, 3, 4, 5], "must_observe": [6]}
    assert not verdict(lines, [1], **settings).passed
    assert verdict(lines, [1], **settings, rule="cut").passed


def test_losing_one_parallel_circuit_keeps_buses_adjacent():
    assert verdict([[1, 2], [1, 2]], [1], line_outage="all").passed
    assert not verdict([[1, 2], [1, 2]], [1], line_outage="all", parallel_lines="merge").passed


def test_a_channel_is_lost_with_its_own_circuit():
    lines, settings = [[1, 2], [1, 2]], {"channels": 1, "line_outage": [[1, 2, 2]]}
    assert verdict(lines, [Pmu(bus=1, channels=(2,), circuits=(1,))], **settings).passed
    assert not verdict(lines, [Pmu(bus=1, channels=(2,), circuits=(2,))], **settings).passed


def test_a_line_pmu_on_the_lost_circuit_observes_only_an_end_left_with_no_line():
    found = verdict([[1, 2], [2, 3]], [(1, 2)], placement="line", line_outage=[[1, 2]])
    assert found.unobserved == [2, 3]


def test_the_verdict_explains_each_bus_and_names_what_is_critical():
    found = check(Scenario(grid="ieee14"), [2, 6, 9])
    reasons = {reason.bus: (reason.how, reason.through) for reason in found.reasons}
    assert reasons[4] == ("pmu", (2, 9))
    assert reasons[8] == ("zero-injection", (7,))
    assert {loss.pmus[0].bus: loss.buses for loss in found.critical_pmus}[2] == (1, 2, 3)
    assert {loss.line: loss.buses for loss in found.critical_lines}[7, 9, 1] == (7, 8)


def test_the_verdict_names_the_event_that_breaks_a_plan():
    found = check(Scenario(grid="ieee14", line_outage=[[9, 14], [4, 5]]), [2, 6, 9])
    assert found.faults == ["Dark after the outage of line 9-14: bus 14."]
    assert [(loss.line, loss.buses) for loss in found.failures] == [((9, 14, 1), (14,))]


def test_the_verdict_names_pmus_with_no_partner():
    path = [[bus, bus + 1] for bus in range(1, 8)]
    assert verdict(path, [2, 4, 7], cross_validation=True).unpartnered == [Pmu(bus=7)]


@pytest.mark.parametrize("listed", [[6, 9], [2, 6, 9]])
def test_installed_pmus_count_once_and_cost_nothing_whether_listed_or_not(listed):
    found = check(Scenario(grid="ieee14", installed=[2]), listed)
    assert (found.passed, found.objective, len(found.pmus)) == (True, 2, 3)


@pytest.mark.parametrize(
    ("settings", "pmus", "fault"),
    [
        ({"forbidden": [2]}, [2, 6, 9], "forbidden sites: 2"),
        ({}, [2, 2, 6, 9], "More than 1 PMU on one site: 2"),
        ({"problem": "max-observe", "budget": 2}, [2, 6, 9], "over the budget of 2"),
        ({"channels": 1, "must_observe": []}, [Pmu(bus=2, channels=(1, 3))], "1 channel at: 2"),
    ],
)
def test_a_broken_limit_fails(settings, pmus, fault):
    (found,) = check(Scenario(grid="ieee14", **settings), pmus).faults
    assert fault in found


def test_a_limited_pmu_must_say_how_it_is_wired():
    with pytest.raises(InputError, match="Say which lines are wired"):
        check(Scenario(grid="ieee14", channels=2), [4])
