"""The numbers behind the pictures of a max-information result."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pydantic import TypeAdapter

from pmu_cp.api.result import Result
from pmu_cp.errors import InputError
from pmu_cp.grid import Grid
from pmu_cp.reports.drawing.layout.graph import Floats
from pmu_cp.reports.drawing.shading import Shading
from pmu_cp.scenario.pmu import Pmu

_PMU = TypeAdapter(Pmu)
_DAMAGED = "The result's information is damaged. Solve again to get a whole result."


class Step(NamedTuple):
    pmu: Pmu
    gain: float
    total: float


@dataclass(frozen=True, kw_only=True)
class Uncertainty(Shading):
    """Standard deviations of the bus angles in degrees: `values` with the plan, and `before` it."""

    before: Floats


def steps(result: Result) -> list[Step]:
    try:
        return [
            Step(_PMU.validate_python(step["pmu"]), float(step["gain"]), float(step["total"]))
            for step in (result.information or {})["steps"]
        ]
    except (KeyError, TypeError, ValueError):
        raise InputError(_DAMAGED) from None


def uncertainty(result: Result, grid: Grid) -> Uncertainty:
    values = np.full((2, len(grid.buses)), np.nan)
    try:
        for row in (result.information or {})["buses"]:
            if (bus := grid.find(row["bus"])) is None:
                raise InputError(_DAMAGED)
            values[:, bus] = row["sd_before_deg"], row["sd_after_deg"]
    except (KeyError, TypeError, ValueError):
        raise InputError(_DAMAGED) from None
    return Uncertainty("Standard deviation of the bus angle", "°", values[1], before=values[0])
