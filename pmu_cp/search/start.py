"""`start_from`: repair the earlier plan before the search, and return towards it afterwards.

The search between the two is the usual one, so an earlier plan never touches a bound.
"""

import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.sites import Sites
from pmu_cp.search.run import Run, Stopped
from pmu_cp.search.space.stages import Stages
from pmu_cp.search.steps.keep import Candidate, Keeper, Ranking
from pmu_cp.search.strategy import Search
from pmu_cp.search.supervisor import supervise

_STEP = "start_from"
_SHARE_TO_REPAIR, _SHARE_TO_RETURN = 0.6, 0.15
"""Of a time limit."""
_MOST_SECONDS_TO_RETURN = 20.0
_SECONDS_AFTER_CTRL_C = 0.5


class Start:
    def __init__(self, run: Run, plan: Sequence[Unit]) -> None:
        problem, scenario = run.problem, run.problem.scenario
        solver = scenario.solver.model_copy(update={"encoding": "forts"})
        own = replace(problem, scenario=scenario.model_copy(update={"solver": solver}), start=None)
        self._run, self._own, self.plan = run, run.child(own), plan
        self._limit = solver.time_limit or math.inf
        self._ranking = Ranking(problem, plan)
        self._keeper: Keeper | None = None

    @property
    def is_closest(self) -> bool:
        """Whether it is proven that no plan as good as the run's keeps more."""
        return self._ranking.is_proven and self._is_own(self._run.best)

    def before(self, engine: Callable[[Run], None]) -> Callable[[Run], None]:
        def repair_and_solve(run: Run) -> None:
            with run.log.turn(_STEP, "repair the earlier plan"):
                self._repair()
                if (bound := run.knowledge.bound) is not None and not self._beats(bound):
                    run.prove(bound)
            if run.wanted > 1 or not run.is_solved:
                engine(run)

        return repair_and_solve

    def seconds_held_back(self) -> float:
        """The end of a time limit, which `finish` needs if the search has a plan of its own."""
        if self._run.best is None or self._is_own(self._run.best):
            return 0
        return min(_SHARE_TO_RETURN * self._limit, _MOST_SECONDS_TO_RETURN)

    def finish(self, seconds: float, watch: Callable[[], None]) -> None:
        """Once the search has ended or been stopped: take the closest plan that is as good."""
        run, own, ranking = self._run, self._own, self._ranking
        if run.best is None or run.value is None:
            return
        if near := self._repaired_within_gap():
            self._take(near)
            return
        ranking.consider(Candidate(run.best, run.value, run.tie_break))
        seconds = min(seconds, _SECONDS_AFTER_CTRL_C if run.stopped_by == "interrupt" else seconds)
        if seconds > 0 and not ranking.is_proven:
            own.parent, own.stopped_by = None, None
            own.deadline = time.perf_counter() + seconds if seconds < math.inf else None
            effort = max(run.params.keep.least_effort, run.effort)
            with run.log.turn(_STEP, "keep as much of the earlier plan as possible"):
                supervise(lambda _: self._built().approach(effort), own, watch)
            run.stopped_by = "interrupt" if own.stopped_by == "interrupt" else run.stopped_by
        self._take(ranking.found[-1])

    def _repair(self) -> None:
        run, params = self._run, self._run.params.keep
        if self._limit < math.inf:
            self._own.deadline = run.started + _SHARE_TO_REPAIR * self._limit
        try:
            if self._built().complete():
                self._offer()
                self._built().approach(params.repair_effort, params.repair_window)
        except Stopped:
            self._keeper = None  # Its model may be half written.
        self._offer()
        run.poll()

    def _built(self) -> Keeper:
        if self._keeper is None:
            search = Search(self._own)
            space, master = search.space, search.build()
            plan = _fitting(space.sites, self.plan)
            if isinstance(space, Stages) and all(unit.stage is None for unit in plan):
                plan = _in_stages(self._own.problem, plan)
            self._ranking.start = master.decode(master.encode(plan))
            self._keeper = Keeper(master, space.sites, self._ranking)
        return self._keeper

    def _offer(self) -> None:
        if (found := self._ranking.found) and not self._run.offer(*found[-1]):
            self._take(found[-1])

    def _is_own(self, units: Sequence[Unit] | None) -> bool:
        return any(units is each.units for each in self._ranking.found[-1:])

    def _beats(self, bound: float) -> bool:
        value = self._run.value
        return value is not None and (
            value > bound if self._run.problem.maximises else value < bound
        )

    def _repaired_within_gap(self) -> Candidate | None:
        """A user who asks for a gap counts all plans within it as good enough."""
        run, ranking = self._run, self._ranking
        if run.stopped_by != "gap" or run.closed or (bound := run.bound) is None:
            return None
        gap = run.problem.scenario.solver.gap or 0
        good = [c for c in ranking.found if abs(c.value - bound) <= gap * max(c.value, bound)]
        return min(good[::-1], key=lambda each: ranking.distance(each.units), default=None)

    def _take(self, candidate: Candidate) -> None:
        """If it is one of the alternatives, the two change places."""
        run, places = self._run, Counter(unit.place for unit in candidate.units)
        for number, other in enumerate(run.alternatives):
            if run.best is not None and Counter(unit.place for unit in other) == places:
                run.alternatives[number] = run.best
        run.best, run.value, run.tie_break = candidate


def _fitting(sites: Sites, plan: Sequence[Unit]) -> list[Unit]:
    """What the sites can express of a plan: no PMU where there is no room for it, and no more
    channels than there can be.
    """
    problem, taken, units = sites.problem, Counter[int](), []
    for unit in sorted(plan, key=lambda unit: (not unit.installed, unit.stage or 0)):
        if taken[unit.place] >= len(sites.at[unit.place]):
            continue
        pmu = sites.at[unit.place][taken[unit.place]]
        taken[unit.place] += unit.installed or not sites.is_pooled
        if pmu in sites.channels:
            choices = [problem.terminals(sites.unit[site])[0] for site in sites.channels[pmu]]
            # Of parallel circuits that can stand in for each other, only one is a choice.
            alike = {frozenset((b, problem.far_end(b, line))): (b, line) for b, line in choices}
            wiring = dict.fromkeys(
                (b, line)
                if (b, line) in choices
                else alike[frozenset((b, problem.far_end(b, line)))]
                for b, line in problem.terminals(unit)
            )
            unit = problem.wired(unit, list(wiring)[: sites.tiers[pmu][-1].capacity])
        units.append(unit)
    return units


def _in_stages(problem: Problem, plan: Sequence[Unit]) -> list[Unit]:
    """Each visit in the first stage that can pay for it, or else in the last."""
    staged, visits = [unit for unit in plan if unit.installed], dict[int, list[Unit]]()
    for unit in plan:
        if not unit.installed:
            where = problem.substation_of(unit.place) if problem.site_costs else unit.place
            visits.setdefault(where, []).append(unit)
    number = spent = in_stage = 0
    for units in visits.values():
        spent, in_stage = spent + (price := problem.cost(units)), in_stage + price
        while number < len(problem.stages) - 1 and (
            spent > problem.stages[number].budget or in_stage > problem.stages[number].allowance
        ):
            number, in_stage = number + 1, price
        staged += [unit._replace(stage=number) for unit in units]
    return staged
