"""One solve, packed so that any process on any machine can do it."""

import hashlib
import json
from dataclasses import dataclass, field, replace
from typing import Any

from pmu_cp.api.result import Result
from pmu_cp.api.solving import solve_problem
from pmu_cp.errors import InputError
from pmu_cp.grid import Grid
from pmu_cp.problem.model import Problem
from pmu_cp.problem.resolve import resolve
from pmu_cp.scenario.selections import Condition
from pmu_cp.scenario.spec import Scenario
from pmu_cp.search.engines import BACKENDS, choose_engine
from pmu_cp.search.run import CurveKnowledge, Knowledge
from pmu_cp.version import __version__

_CHAIN_LENGTH = 10
"""Fixed, not fitted to the workers, so that placements are the same wherever a sweep runs."""
_FIRST_KEYS = {
    *("version", "problem", "placement", "channels", "pmus_per_bus", "rule", "zero_injection"),
    *("parallel_lines", "cross_validation", "pmu_loss", "line_outage", "installed", "forbidden"),
    *("must_observe", "costs", "weights", "measurements", "prefer", "information", "solver"),
}
_FIRST_BUS_FIELDS = 9
"""What the digests in every runs file cover."""
_LATER_BUS_FIELDS = 16
"""What they cover where a scenario reads bus data."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a table keeps of a result. `status` may also be refused, failed or not-run."""

    status: str
    objective: int | float | None = None
    bound: int | float | None = None
    pmus: list[dict[str, Any]] = field(default_factory=list)
    cost: int | float | None = None
    observed: int | None = None
    inferred: int | None = None
    """The observed buses that no PMU sees directly; counted for bus PMUs with every channel."""
    stopped_by: str | None = None
    seconds: float | None = None
    reason: str | None = None
    worst_error: float | None = None
    median_error: float | None = None

    @property
    def is_answer(self) -> bool:
        return self.stopped_by not in (None, "interrupt", "memory")


@dataclass(frozen=True, kw_only=True)
class Job:
    scenario: Scenario
    """It holds the `Grid` and the tables themselves, and names no file."""
    family: str
    """A digest of all that decides the answer, but for the budget and the time limit."""
    version: str = __version__

    @property
    def grid(self) -> Grid:
        assert isinstance(self.scenario.grid, Grid)
        return self.scenario.grid

    @property
    def assesses(self) -> bool:
        """Whether the errors are asked for."""
        return bool(self.scenario.accuracy or self.scenario.max_error)

    @property
    def key(self) -> str:
        return _digest([self.family, self.scenario.budget])


def make_job(scenario: Scenario, fingerprint: str) -> Job:
    """`fingerprint` is that of the scenario's grid, and of whatever else sets this job apart."""
    solver = scenario.solver
    # The runs are what goes in parallel, and one thread gives the same placement every time.
    scenario = scenario.replace(solver=solver.model_copy(update={"workers": solver.workers or 1}))
    unsaid = {"time_limit"} if solver.gap else {"time_limit", "gap"}
    settings = scenario.model_dump(
        mode="json", exclude={"grid": True, "budget": True, "solver": unsaid}
    )
    # Later keys count only where they are used, so that older runs files resume.
    settings = {k: v for k, v in settings.items() if k in _FIRST_KEYS or scenario._uses(k)}
    if scenario._reads_bus_data():
        grid = scenario.grid
        assert isinstance(grid, Grid)
        buses = [bus[:_LATER_BUS_FIELDS] for bus in grid.buses]
        settings["grid"] = _digest([buses, [line.transformer for line in grid.lines]])
    if latest := _latest_data(scenario):
        settings["latest"] = _digest(latest)
    return Job(scenario=scenario, family=_digest([__version__, fingerprint, settings]))


def _latest_data(scenario: Scenario) -> list[object]:
    """What the digests of older runs files do not cover, where the answer can depend on it."""
    grid = scenario.grid
    if not isinstance(grid, Grid):
        return []
    data: list[object] = []
    if any(isinstance(part, Condition) and part._reads_equipment() for part in scenario._parts()):
        data += [bus[_LATER_BUS_FIELDS:] for bus in grid.buses]
    if scenario._reads_bus_data():
        data += [*grid.same_place, *(bus.id for bus in grid.buses if bus.junction)]
    if scenario.measurements.injections:
        data += [(bus.id, bus.passive_parts) for bus in grid.buses if bus.aliases]
    return data


def require_engine(problem: Problem) -> None:
    """Refuse now what the engine would refuse on a worker."""
    choose_engine(problem, 1)


def grid_fingerprint(grid: Grid) -> str:
    """Unlike `Grid.sha256` this covers reactances, injections and the order that breaks ties."""
    return _digest([[bus[:_FIRST_BUS_FIELDS] for bus in grid.buses], grid.lines])


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, default=repr).encode()).hexdigest()[:32]


def chains(jobs: list[Job]) -> list[list[int]]:
    """Positions of jobs to do in turn, each starting from what the one before it learned."""
    families: dict[object, list[int]] = {}
    for position, job in enumerate(jobs):
        families.setdefault(job.family if _learns(job) else position, []).append(position)
    found = []
    for family in families.values():
        family.sort(key=lambda position: jobs[position].scenario.budget or 0)
        found += [family[i : i + _CHAIN_LENGTH] for i in range(0, len(family), _CHAIN_LENGTH)]
    return found


def _learns(job: Job) -> bool:
    """A heuristic must answer as it would alone."""
    return job.scenario.goal == "max-observe" and job.scenario.solver.engine in BACKENDS


ERROR_COLUMNS = ("worst_error", "median_error")


def without_unasked_errors(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A table has the columns of errors only if some run computed them."""
    if any(row["worst_error"] is not None for row in rows):
        return rows
    return [{key: row[key] for key in row if key not in ERROR_COLUMNS} for row in rows]


Done = tuple[Outcome, Knowledge | None]


def perform(job: Job, knowledge: Knowledge | None) -> Done:
    """Solve, on a worker. A failure is an outcome like any other."""
    if job.version != __version__:
        return failure(f"A worker has pmucp {__version__}. Install {job.version} there."), None
    # A copy, since a worker that is a thread shares its arguments with later attempts.
    learned: Knowledge = CurveKnowledge() if _learns(job) else Knowledge()
    if knowledge:
        learned = replace(knowledge, forts=list(knowledge.forts))
    try:
        problem = resolve(job.scenario)
        result = solve_problem(problem, knowledge=learned, assessing=job.assesses)
        outcome = _outcome(problem, result)
    except InputError as error:
        return Outcome(status="refused", reason=str(error)), None
    except Exception as error:
        return failure(f"{type(error).__name__}: {error}"), None
    return outcome, learned if _learns(job) else None


def failure(reason: str) -> Outcome:
    return Outcome(status="failed", reason=reason)


def _outcome(problem: Problem, result: Result) -> Outcome:
    placed = result.objective is not None
    return Outcome(
        status=result.status,
        objective=result.objective,
        bound=result.bound,
        pmus=[pmu.to_dict() for pmu in result.pmus],
        cost=result.cost,
        observed=result.observed if placed else None,
        inferred=_inferred(problem, result) if placed else None,
        stopped_by=result.stopped_by,
        seconds=result.seconds,
        reason=result.reason,
        worst_error=result.accuracy["worst"] if result.accuracy else None,
        median_error=result.accuracy["median"] if result.accuracy else None,
    )


def _inferred(problem: Problem, result: Result) -> int | None:
    if problem.on_lines or problem.channels is not None:
        return None
    grid = problem.grid
    homes = [home for pmu in result.pmus if (home := grid.find(pmu.bus)) is not None]
    seen = {bus for home in homes for bus in (home, *problem.neighbours[home])}
    dark = set(result.unobserved)
    return sum(
        not (bus.hidden or position in seen or bus.id in dark)
        for position, bus in enumerate(grid.buses)
    )
