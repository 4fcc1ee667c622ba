"""The instances of the simulations of Gyllstrom, Rosensweig and Kurose, section 5."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from random import Random

from pmu_cp.errors import InputError, listing
from pmu_cp.generators import synthetic_grid
from pmu_cp.grid import Grid
from pmu_cp.problem.resolve import resolve
from pmu_cp.scenario.origin import Faults
from pmu_cp.scenario.spec import Scenario, Solver
from pmu_cp.search.baselines import HEURISTICS
from pmu_cp.search.engines import BACKENDS
from pmu_cp.studies.running.jobs import Job, Outcome, grid_fingerprint, make_job, require_engine

PMU_COUNT = "pmu-count"
ZERO_INJECTION = "zero-injection"
SYNTHETIC_VS_REAL = "synthetic-vs-real"
METHODS = ("greedy", "xvgreedy", "optimal", "xvoptimal")

_BUDGETS_BY_DEFAULT = 10
_OPEN_TO_USERS = (
    "rule",
    "zero_injection",
    "parallel_lines",
    "pmu_loss",
    "line_outage",
    "channels",
    "pmus_per_bus",
    "solver",
)


def is_exact(method: str) -> bool:
    return method.endswith("optimal")


class Subject:
    """A real grid with the user's settings, and the samples drawn from it."""

    def __init__(self, scenario: Scenario, simulations: Iterable[str], seed: int) -> None:
        _refuse_what_a_study_sets(scenario, ZERO_INJECTION in simulations)
        problem = resolve(scenario)
        self.name = problem.source.name
        self.warnings = list(problem.warnings if PMU_COUNT in simulations else ())
        self.grid = _with_zero_injection(problem.source, problem.zero_injection)
        self._scenario = scenario.replace(grid=self.grid, zero_injection="auto")
        self._seed = seed
        self._grids: dict[tuple[str, int, float | None], tuple[Grid, str]] = {}

    def require_support(self, method: str) -> None:
        problem = resolve(self.job(method, "real", 0).scenario)
        heuristic = HEURISTICS.get(method)
        for feature in heuristic.refusals(problem) if heuristic else ():
            raise InputError(
                f"{self._scenario._origin.place(feature.key)}: {method} {feature.refusal}. "
                "Remove this, or keep to the methods optimal and xvoptimal."
            )
        require_engine(problem)

    def job(
        self,
        method: str,
        topology: str,
        sample: int,
        *,
        budget: float | None = None,
        share: float | None = None,
    ) -> Job:
        """With a `budget` observe the most, else all. A `share` redraws the zero injections."""
        grid, fingerprint = self._sample(topology, sample, share)
        solver = self._scenario.solver
        if not is_exact(method):
            solver = Solver(engine=method, seed=solver.seed, time_limit=solver.time_limit)
        scenario = self._scenario.replace(
            grid=grid,
            problem="full-observe" if budget is None else "max-observe",
            budget=budget,
            cross_validation=method.startswith("xv"),
            solver=solver,
        )
        return make_job(scenario, fingerprint)

    def _sample(self, topology: str, sample: int, share: float | None) -> tuple[Grid, str]:
        """All methods, budgets and shares meet the same grids, so their differences are paired."""
        key = topology, sample, share
        if key not in self._grids:
            if share is not None:
                grid = self._sample(topology, sample, None)[0]
                buses = [position for position, bus in enumerate(grid.buses) if not bus.hidden]
                Random(f"zero injection {self._seed + sample}").shuffle(buses)
                grid = _with_zero_injection(grid, buses[: round(share * len(buses))])
            elif topology == "synthetic":
                grid = synthetic_grid(self.grid, seed=self._seed + sample)
            else:
                grid = self.grid
            self._grids[key] = grid, grid_fingerprint(grid)
        return self._grids[key]


@dataclass
class Case:
    """One data point: a budget or a zero-injection share, on one kind of grid."""

    subject: Subject
    simulation: str
    topology: str
    x: float
    samples: list[dict[str, Outcome]] = field(default_factory=list)
    """For each sample, the outcome of each method."""

    @property
    def is_random(self) -> bool:
        return self.topology == "synthetic" or (
            self.simulation == ZERO_INJECTION and 0 < self.x < 1
        )

    def job(self, method: str, sample: int) -> Job:
        if self.simulation == PMU_COUNT:
            return self.subject.job(method, self.topology, sample, budget=self.x)
        return self.subject.job(method, self.topology, sample, share=self.x)

    def values(self, method: str) -> list[float]:
        found = (sample[method].objective for sample in self.samples)
        return [value for value in found if value is not None]


def default_budgets(enough: int) -> list[int]:
    """Evenly from two PMUs, the fewest that cross-validate, to `enough` for the whole grid."""
    steps = _BUDGETS_BY_DEFAULT - 1
    return sorted({2 + round(max(enough - 2, 0) * step / steps) for step in range(steps + 1)})


def _with_zero_injection(grid: Grid, buses: Iterable[int]) -> Grid:
    chosen = set(buses)
    marked = [
        bus._replace(zero_injection=bus.hidden or position in chosen)
        for position, bus in enumerate(grid.buses)
    ]
    return replace(grid, buses=marked, knows_injections=True)


def _refuse_what_a_study_sets(scenario: Scenario, draws_zero_injection: bool) -> None:
    faults = Faults(scenario._origin)
    plain = Scenario(grid="ieee14")
    kept: Sequence[str] = ("grid", *_OPEN_TO_USERS)
    for key, value in scenario:
        if key not in kept and value != getattr(plain, key):
            faults.add(
                key,
                "a study sets up its own problems, on grids of its own. Remove this, or use a "
                f"sweep. A study takes {listing(_OPEN_TO_USERS)}.",
            )
    if isinstance(scenario.line_outage, list):
        faults.add("line_outage", "synthetic grids have other lines. Use all or non-islanding.")
    if draws_zero_injection and scenario.zero_injection != "auto":
        faults.add("zero_injection", "this study draws these buses at random. Remove it.")
    if scenario.solver.engine not in BACKENDS:
        faults.add("solver.engine", f"this finds the optima. Choose from: {listing(BACKENDS)}.")
    faults.raise_any()
