"""The parts of a scenario that concern how accurate the estimated voltages are."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator, Field, model_validator

from pmu_cp.scenario.fields import Spec, lowered, share
from pmu_cp.scenario.planning import as_list
from pmu_cp.scenario.selections import Buses

_LEAST_SHARE = 1e-5


def _error(value: object) -> object:
    amount = share(value)
    if isinstance(amount, float) and amount < _LEAST_SHARE * (1 - 1e-9):
        raise ValueError(f"{value} is finer than any instrument. Give at least 0.001%")
    return amount


Error = Annotated[float, BeforeValidator(_error, json_schema_input_type=float | str)]


class Noise(Spec):
    """The standard errors of the measurements, as in 0.5% or 0.005 per unit."""

    voltage: Error = Field(default=0.0033, description="Of a voltage phasor that a PMU measures.")
    current: Error = Field(default=0.0033, description="Of a current phasor that a PMU measures.")
    meter: Error = Field(default=0.01, description="Of each meter in `measurements`.")


class ErrorLimit(Spec):
    """The most error that some of the buses may have."""

    buses: Buses | None = Field(
        default=None, description="By default, all buses that no other entry selects."
    )
    error: Error = Field(description="The standard deviation of a bus's estimate, as in 1%.")

    @model_validator(mode="after")
    def _selects_something(self) -> "ErrorLimit":
        if self.buses == []:
            raise ValueError("buses is empty. Select some")
        return self


def _as_limit(value: object) -> object:
    return value if isinstance(value, Mapping | ErrorLimit) else {"error": _error(value)}


def _as_limits(value: object) -> object:
    if value is None or lowered(value) == "none":
        return []
    return [_as_limit(value)] if isinstance(value, str | int | float) else as_list(value)


ErrorLimits = Annotated[
    list[Annotated[ErrorLimit, BeforeValidator(_as_limit)]],
    BeforeValidator(
        _as_limits, json_schema_input_type=float | str | ErrorLimit | list[ErrorLimit] | None
    ),
]
