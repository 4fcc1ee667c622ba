"""What heuristics refuse, and warm starts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmu_cp import InputError, Scenario, solve
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.baselines import HEURISTICS
from tests.support.oracle import Oracle
from tests.support.strategies import scenarios


@pytest.mark.parametrize(
    ("settings", "solver", "message"),
    [
        ({"pmu_loss": 1}, {"engine": "greedy"}, "pmu_loss: greedy does not plan for the loss"),
        ({"line_outage": "all"}, {"engine": "seqla"}, "line_outage: seqla does not plan"),
        ({"channels": 2}, {"engine": "astar"}, "channels: astar knows no channel limits"),
        ({"cross_validation": True}, {"engine": "greedy"}, "greedy does not cross-validate"),
        ({}, {"engine": "xvgreedy"}, "cross_validation: xvgreedy is for cross-validated"),
        ({"costs": {1: 2}}, {"engine": "parla"}, "costs: parla counts PMUs"),
        ({"problem": "pes"}, {"engine": "degree-greedy"}, "placement: degree-greedy puts PMUs"),
        ({"problem": "max-observe", "budget": 2}, {"engine": "seqla"}, "takes no budget"),
        ({}, {"engine": "third"}, "zero_injection: third is for 'problem: pds'"),
        ({"problem": "pds", "forbidden": [1]}, {"engine": "third"}, "forbidden: third needs"),
        ({}, {"warm_start": "gredy"}, "solver.warm_start: .* Did you mean 'greedy'"),
        ({"pmu_loss": 1}, {"warm_start": "greedy"}, "pmu_loss: greedy does not plan"),
        ({}, {"engine": "greedy", "trials": 3}, "solver.trials: this is for single-vertex and"),
        ({}, {"selector": "max-c"}, "solver.selector: this is for seqla and parla only"),
        ({}, {"engine": "greedy", "warm_start": "seqla"}, "only the exact"),
    ],
)
def test_what_would_be_ignored_is_refused(settings, solver, message):
    with pytest.raises(InputError, match=message):
        solve(Scenario(grid="ieee14", **settings, solver=solver))


@given(scenarios(placements=200), st.data())
def test_a_warm_start_leaves_the_optimum_as_it_is(case, data):
    problem = resolve(Scenario(**case))
    usable = [name for name, h in HEURISTICS.items() if not h.refusals(problem)]
    name = data.draw(st.sampled_from([name for name in usable if not name.startswith("par")]))
    expected = Oracle(case).optima()
    result = solve(Scenario(**case, solver={"warm_start": name}))
    assert result.objective == (expected and expected[0])
    assert result.status == ("optimal" if expected else "infeasible")
    assert expected is None or "prefer" not in case or result.redundancy == expected[1]


def test_a_warm_start_reads_its_own_settings_and_reports_its_value():
    tuning = {"selector": "max-r1l", "seed": 4}
    alone = solve(Scenario(grid="ieee57", solver={"engine": "seqla", **tuning}))
    result = solve(Scenario(grid="ieee57", solver={"warm_start": "seqla", **tuning}))
    assert result.notes == [f"The warm start, seqla, found {alone.objective}."]


def test_local_search_leaves_the_time_limit_to_the_exact_search():
    solver = {"warm_start": "local-search", "time_limit": 600}
    assert solve(Scenario(grid="ieee14", solver=solver)).stopped_by == "proof"


def test_finding_nothing_is_not_called_infeasible():
    case = {"problem": "max-observe", "budget": 1, "must_observe": [1, 14]}
    result = solve(Scenario(grid="ieee14", **case, solver={"engine": "greedy"}))
    assert result.status == "unknown"
    assert "does not prove" in result.notes[0]
