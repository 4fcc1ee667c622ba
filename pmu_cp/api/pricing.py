"""The best plan without a site of a given plan, or with a site that it lacks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pmu_cp.api.inheriting import inherited_bound
from pmu_cp.api.result import Result
from pmu_cp.api.solving import Observer, solve_problem
from pmu_cp.errors import InputError
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.resolve import resolve
from pmu_cp.scenario.earlier import Proof
from pmu_cp.scenario.spec import Solver
from pmu_cp.search.run import Knowledge

SECONDS_A_SITE = 3.0


class Pricing:
    def __init__(
        self, problem: Problem, result: Result, units: Sequence[Unit], time_limit: float | None
    ) -> None:
        """`units` are the PMUs of `result`. A `time_limit` of infinity waits for each proof."""
        if time_limit is not None and not time_limit > 0:
            raise InputError(f"time limit: {time_limit:g} leaves no time. Give some seconds.")
        seconds = None if time_limit == math.inf else time_limit or SECONDS_A_SITE
        given = problem.scenario.solver
        solver = Solver(time_limit=seconds, workers=given.workers, seed=given.seed)
        scenario = problem.scenario.replace(solver=solver, prefer="none", start_from=None)
        self._problem = replace(problem, scenario=scenario, prefer_redundancy=False, start=None)
        self._units = units
        self._bound = inherited_bound(problem, Proof.of(vars(result)))
        """It holds for any problem that only asks more."""
        self._occupied = {unit.place for unit in units}
        self.is_interrupted = False

    def require_priceable(self, places: Iterable[int]) -> None:
        problem = self._problem
        if problem.goal == "max-information" and (others := set(places) - self._occupied):
            raise InputError(
                f"The plan has no PMU at {problem.name_places(others)}, and max-information cannot "
                "be made to include a site. Price the plan's own sites, or solve again with this "
                "one installed."
            )

    def other_plan(self, place: int, progress: Observer | None) -> Result | str:
        """The result of that solve; or, where none is needed, why there is no such plan."""
        problem, name = self._problem, self._problem.name_places([place])
        bound = self._bound
        if place not in self._occupied:
            if place in problem.forbidden:
                return f"The scenario allows no PMU at {name}."
            other = self._with(place)
        elif any(unit.place == place and not unit.installed for unit in self._units):
            other = replace(problem, forbidden=problem.forbidden | {place})
        elif problem.goal == "max-information":
            return "Installed PMUs are what max-information takes as known, and have no price."
        else:
            rest = [unit for unit in problem.installed if unit.place != place]
            other = replace(problem, installed=rest, forbidden=problem.forbidden | {place})
            bound = None  # Under a limit on PMUs, one less can make room for a better one.
        if problem.goal != "max-information":
            start = [unit for unit in self._units if unit.place != place]
            other = replace(other, start=start)
        knowledge = Knowledge(bound=bound)
        result = solve_problem(other, progress=progress, knowledge=knowledge, assessing=False)
        self.is_interrupted = result.stopped_by == "interrupt"
        return result

    def _with(self, place: int) -> Problem:
        problem, scenario = self._problem, self._problem.scenario
        if problem.on_lines:
            name: object = problem.grid.lines[place][:3]
        else:
            name = problem.grid.buses[problem.buses_at(place)[0]].id
        return resolve(
            scenario.replace(grid=problem.source, must_place=[*scenario.must_place, name])
        )
