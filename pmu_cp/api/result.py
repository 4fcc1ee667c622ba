"""The answer to a scenario, and its file format."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from pmu_cp.errors import InputError
from pmu_cp.grid import BusId
from pmu_cp.problem.amounts import exact
from pmu_cp.readers.results import FIX, FORMAT, read_result
from pmu_cp.scenario.pmu import Pmu

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True)
class GridSummary:
    name: str = "grid"
    buses: int
    lines: int
    zero_injection: int = 0
    """How many buses counted as zero-injection."""
    sha256: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The keys of a result file, described in docs/results.md."""

    status: Status
    objective: int | float | None
    bound: int | float | None
    pmus: list[Pmu]
    observed: int
    unobserved: list[BusId]
    stopped_by: str
    seconds: float
    engine: str
    rule: str = "propagation"
    cost: int | float | None = None
    redundancy: int | None = None
    reason: str | None = None
    alternatives: list[list[Pmu]] = field(default_factory=list)
    information: Mapping[str, Any] | None = None
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    required: int | None = None
    required_observed: int | None = None
    events: int | None = None
    stages: list[dict[str, Any]] = field(default_factory=list)
    steps: list[dict[str, Any]] = field(default_factory=list)
    accuracy: Mapping[str, Any] | None = None
    least_cost: Mapping[str, int | float] | None = None
    """For a roll-out, its requirements in a single purchase: the least `cost` that was found, and
    the `bound` below which none goes."""
    date: str | None = None
    """The day of the solve, as in 2027-03-31."""
    seal: str | None = None
    """After a long search: a hash by which `start_from` can tell that `bound` still holds."""
    grid: GridSummary
    scenario: Mapping[str, Any]

    @property
    def gap(self) -> float | None:
        """How far the objective may be from the optimum, as a share of the larger of the two."""
        return gap(self.objective, self.bound)

    def __repr__(self) -> str:
        return (
            f"<Result {self.status}: objective {self.objective}, bound {self.bound}, "
            f"{len(self.pmus)} PMUs on {self.grid.name}>"
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as the JSON data of its file."""
        return {
            "format": FORMAT,
            **{entry.name: getattr(self, entry.name) for entry in fields(self)},
            "pmus": [pmu.to_dict() for pmu in self.pmus],
            "alternatives": [[pmu.to_dict() for pmu in pmus] for pmus in self.alternatives],
            "grid": dict(vars(self.grid)),
        }


def gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / (max(abs(objective), abs(bound)) or 1)


def difference(one: float, other: float) -> float:
    """`one - other`, as the decimals that they stand for."""
    amount = exact(one) - exact(other)
    return float(amount) if amount % 1 else int(amount)


def require_placement(result: Result, name: object) -> Result:
    if result.status not in ("optimal", "feasible"):
        raise InputError(
            f"{name}: this result holds no placement ({result.status}). Give one that does."
        )
    return result


def load_result(path: str | Path) -> Result:
    """Read a result file, .json or .zip, that `pmucp solve -o` wrote."""
    from pydantic import TypeAdapter, ValidationError

    data = read_result(Path(path))
    try:
        return TypeAdapter(Result).validate_python(data)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path}: {place}: {fault['msg'].lower()}. {FIX}") from None
