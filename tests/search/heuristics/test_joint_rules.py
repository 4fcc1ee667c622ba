"""Where every bus has zero injection, each step under `cut` or `rank` costs the whole grid."""

from itertools import pairwise

from pmu_cp import Scenario, check
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.heuristics.first import first_placement
from pmu_cp.search.heuristics.most_weight import MostWeightSearch
from pmu_cp.search.run import Run
from pmu_cp.search.space.space import Space
from pmu_cp.search.space.stages import Stages
from tests.support.search import tuned

ONE_AREA = {"grid": "ieee300", "zero_injection": "all", "rule": "cut"}


def test_the_annealing_can_be_stopped_after_little_work(monkeypatch):
    run = Run(resolve(Scenario(**ONE_AREA, problem="roll-out", stages=[2] * 5)))
    searches, polled = [], []
    monkeypatch.setattr(Run, "poll", lambda _: polled.extend(s._work for s in searches))
    searches.append(MostWeightSearch(Stages(run)))
    searches[0].search(5_000_000)
    assert polled[-1] > 2_000_000
    assert max(later - earlier for earlier, later in pairwise(polled)) < 200_000


def test_a_budget_spent_by_single_equations_is_valued_by_the_joint_rule():
    scenario = Scenario(**ONE_AREA, problem="max-observe", budget=10)
    run = Run(resolve(scenario), params=tuned(construct={"joint_buses": 0}))
    first_placement(Space(run))
    buses = [run.problem.grid.buses[unit.place].id for unit in run.best]
    assert len(buses) == 10
    assert run.value == check(scenario, buses).objective
