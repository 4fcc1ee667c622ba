"""Which steps each kind of scenario gets, and what the log and a result say of them."""

import json
import logging
from dataclasses import replace

import pytest

from pmu_cp import Scenario, load_result, solve
from pmu_cp.api.solving import Progress
from pmu_cp.problem.events import Event
from pmu_cp.problem.model import Demand
from pmu_cp.problem.resolve import resolve
from pmu_cp.reports.terminal.progress import live_progress
from pmu_cp.search.portfolio import Portfolio, Step
from pmu_cp.search.run import Run
from pmu_cp.search.space.space import Space
from pmu_cp.search.steps.prove import CutLoop
from pmu_cp.search.strategy import Search, solve_exactly
from tests.support.search import solve_with, step_names, tuned

DEVICES = [{"name": "relay", "channels": 1, "cost": 2}, {"name": "pmu", "channels": 4, "cost": 5}]
FIRST = ["reduce", "construct"]
RELAX = ["root_lp", "local_search", "dive"]
LIFT = ["simpler_scenario", "root_lp", "dive"]
TURNS = ["prove", "lns", "local_search"]


@pytest.mark.parametrize(
    ("settings", "before", "in_turn"),
    [
        ({}, FIRST, TURNS),
        ({"pmu_loss": 1}, FIRST, TURNS),
        ({"prefer": "redundancy"}, FIRST, TURNS),
        ({"problem": "max-observe", "budget": 20}, FIRST + RELAX, TURNS),
        ({"placement": "line"}, FIRST + RELAX, TURNS),
        ({"devices": DEVICES}, [*FIRST, *LIFT, "lns", "local_search"], TURNS),
        (
            {"devices": DEVICES, "placement": "substation", "pmu_loss": 1},
            [*FIRST, *LIFT, "local_search"],
            TURNS,
        ),
        (
            {"problem": "roll-out", "stages": [9, 9]},
            [*FIRST, "root_lp", "lns"],
            ["stage_bounds", "construct", "local_search", *TURNS],
        ),
        ({"max_error": "1%"}, [*FIRST, "remedies"], TURNS),
        ({"solver": {"encoding": "ordering"}}, FIRST, ["prove"]),
    ],
    ids=str,
)
def test_each_kind_of_scenario_gets_its_steps(settings, before, in_turn, monkeypatch):
    taken, rotation = [], []
    monkeypatch.setattr(Portfolio, "take", lambda _, name, *rest: taken.append(name))
    monkeypatch.setattr(Portfolio, "rotate", lambda _, steps, *until: rotation.extend(steps))
    run = Run(resolve(Scenario(grid="ieee300", **settings)))
    run.workers = 1
    Search(run).optimise()
    assert (list(dict.fromkeys(taken)), [step.name for step in rotation]) == (before, in_turn)


def test_a_step_that_gains_nothing_gets_ever_fewer_turns():
    run, turns = Run(resolve(Scenario(grid="ieee14"))), []

    def step(name, **options):
        return Step(name, lambda: turns.append(name) or run.spend(1), **options)

    steps = [step("prove", is_heuristic=False), step("lns")]
    Portfolio(run).rotate(steps, until=lambda: len(turns) == 100)
    assert turns[:50].count("lns") > 2 * turns[50:].count("lns") > 0


def test_a_step_can_be_left_out():
    result = solve_with(tuned(without={"reduce"}), {"grid": "ieee57"})
    assert (result.status, result.objective) == ("optimal", 12)
    assert "reduce" not in step_names(result)


def test_a_result_says_what_each_step_gained_and_keeps_that_in_its_file(tmp_path):
    result = solve(Scenario(grid="ieee118", pmu_loss=1))
    assert {"construct", "prove", "check"} <= set(step_names(result))
    assert sum(step["bound_gain"] for step in result.steps) == result.bound
    assert sum(step["seconds"] for step in result.steps) <= result.seconds + 0.01
    (tmp_path / "plan.json").write_text(json.dumps(result.to_dict()))
    assert load_result(tmp_path / "plan.json").steps == result.steps


def test_the_library_logs_only_when_asked(caplog, capsys):
    solve(Scenario(grid="ieee57"))
    assert (caplog.text, *capsys.readouterr()) == ("", "", "")
    with caplog.at_level(logging.INFO, "pmu_cp"):
        solve(Scenario(grid="ieee57"))
    assert "dominated" in caplog.text


def test_verbose_tells_on_standard_error_who_found_what(pmucp):
    status, out, err = pmucp("solve", "ieee118", "-v", "--json")
    assert (status, json.loads(out)["objective"]) == (0, 29)
    assert any("construct" in line and "new placement" in line for line in err.splitlines())
    assert "gap 0.00%" in err


def test_the_gap_flag_sets_the_key(pmucp):
    _, out, _ = pmucp("solve", "ieee14", "--gap", "5%", "--json")
    assert Scenario(**json.loads(out)["scenario"]).solver.gap == 0.05


@pytest.mark.parametrize("is_limited", [False, True])
def test_a_stalled_solve_without_a_limit_is_told_once_how_to_end(is_limited, capsys):
    now = Progress(seconds=40, objective=100, bound=98, step="lns", seconds_since_gain=30)
    with live_progress(is_limited=is_limited) as show:
        show(now)
        show(replace(now, seconds=50))
    err = capsys.readouterr().err
    assert "lns, last gain 30 s ago" in err
    assert err.count("--time-limit") == err.count("--gap 2%") == (0 if is_limited else 1)


def test_a_visit_without_a_pmu_costs_nothing():
    space = Space(Run(resolve(Scenario(grid="ieee14", site_cost=5))))
    space.offer(
        set(space.sites.visits.values()) | space.sites.chosen(()) | _sites_at(space, 2, 6, 9)
    )
    assert space.run.value == space.problem.cost(space.run.best)
    assert len(space.run.best) == 3


def _sites_at(space, *buses):
    places = {bus - 1 for bus in buses}
    return {site for site, unit in enumerate(space.sites.unit) if unit.place in places}


def test_an_unexpected_failure_exits_4_and_keeps_the_checked_placement(
    pmucp, tmp_path, monkeypatch
):
    monkeypatch.setattr(CutLoop, "turn", lambda _: 1 / 0)
    status, _, err = pmucp("solve", "ieee118", "--set", "pmu_loss=1", "-o", tmp_path / "plan.json")
    kept = load_result(tmp_path / "plan.json")
    assert (status, "ZeroDivisionError" in err, "Traceback" in err) == (4, True, False)
    assert (kept.status, kept.stopped_by, kept.bound) == ("feasible", "error", None)


def test_a_failure_outside_the_search_exits_4_too(pmucp, monkeypatch):
    monkeypatch.setattr(Run, "__init__", lambda *_: 1 / 0)
    assert pmucp("solve", "ieee14")[0] == 4


class Guarded(Demand):
    """A requirement that the search has never heard of: bus 8 must be observed."""

    key = "guarded"

    def events(self, case):
        yield Event(case=case._replace(required=frozenset({7})))


def test_any_requirement_with_required_buses_waits_for_the_last_stage():
    problem = resolve(Scenario(grid="ieee14", problem="roll-out", stages=[0, 1]))
    solve_exactly(run := Run(replace(problem, requirements=(Guarded(),))))
    assert run.closed
    assert [unit.stage for unit in run.best] == [1]
