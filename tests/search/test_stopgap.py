"""A placement without the search's model, wherever adding PMUs cannot hurt."""

from hypothesis import assume, given

from pmu_cp import Scenario
from pmu_cp.checker.feasibility import obstacle
from pmu_cp.checker.judgement import judge
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.stopgap import stopgaps
from tests.support.jobs import EQUIPMENT, EVENTS, jobs


def first_valid(problem):
    return next((units for units in stopgaps(problem) if not judge(problem, units).faults), None)


@given(jobs((EQUIPMENT | EVENTS) - {"limits"}, goals=("full-observe",)))
def test_a_stopgap_is_valid_wherever_any_placement_is(settings):
    problem = resolve(Scenario(**settings))
    # On a bus that takes only so many PMUs, a channel that is used for one thing is lost to others.
    assume(problem.in_substations or not problem.has_channels)
    assert (first_valid(problem) is None) == (obstacle(problem) is not None)


def test_a_stopgap_keeps_to_a_budget_and_a_limit():
    limits = [{"buses": list(range(1, 60)), "at_most": 3}]
    settings = {"problem": "max-observe", "budget": 12, "must_observe": [5, 49], "limits": limits}
    assert len(first_valid(resolve(Scenario(grid="ieee118", **settings)))) == 12


def test_a_stopgap_buys_several_devices_for_one_substation():
    devices = [
        {"name": "small", "channels": 2, "cost": 3},
        {"name": "big", "channels": 5, "cost": 5},
    ]
    grid = {
        "buses": [{"id": bus, "substation": "A"} for bus in range(40)],
        "lines": [[bus, bus + 1] for bus in range(39)],
    }
    problem = resolve(Scenario(grid=grid, placement="substation", devices=devices, pmu_loss=2))
    assert 12 <= len(first_valid(problem)) <= 24
