import pytest

from pmu_cp import check, solve
from pmu_cp.search.information import engines
from pmu_cp.search.run import Run
from tests.search.information.paper import case

OPTIMUM_OF_TEN = 53.4535


@pytest.mark.parametrize("failures", [0, 0.03])
@pytest.mark.parametrize("polls", [1, 12, 150, 1500])
def test_a_stop_at_any_point_leaves_the_details_of_the_best_placement(polls, failures, monkeypatch):
    poll, left = Run.poll, iter(range(polls, -1, -1))

    def stop_later(run):
        if not next(left, 0):
            run.stop("interrupt")
        poll(run)

    monkeypatch.setattr(Run, "poll", stop_later)
    scenario = case("case57", 10, failures=failures)
    result = solve(scenario)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert result.bound > OPTIMUM_OF_TEN
    checked = check(scenario, result.pmus).information
    for key in ("steps", "buses"):
        for ours, theirs in zip(result.information[key], checked[key], strict=True):
            assert ours.pop("pmu", None) == theirs.pop("pmu", None)
            assert ours == pytest.approx(theirs, abs=1e-7)


def test_without_a_time_limit_the_search_ends_and_says_how_to_go_on(monkeypatch):
    monkeypatch.setattr(engines, "_LONG_EFFORT", 4000)
    greedy, result = solve(case("case57", 10, engine="greedy")), solve(case("case57", 10))
    assert result.status == "feasible"
    assert "time_limit" in result.notes[0]
    assert (
        greedy.objective <= result.objective <= OPTIMUM_OF_TEN + 1e-4 < result.bound < greedy.bound
    )


def test_a_time_limit_lifts_the_limit_on_work(monkeypatch):
    monkeypatch.setattr(engines, "_LONG_EFFORT", 0)
    assert solve(case("case57", 6, solver={"time_limit": 600})).status == "optimal"
