"""The kinds of value that scenario keys take."""

import numbers
import re
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
)

from pmu_cp.grid import BusId, bus_id
from pmu_cp.readers.tables.numbers import MULTIPLES, amount, is_number

_WHOLE = "Write it without separators, as in 40000"


class Spec(BaseModel):
    """A part of a scenario: unknown keys are refused, and values never change."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    def _is_plain(self) -> bool:
        """Whether it is sure to hold no condition and no file, so that a walk can pass it by."""
        return False


def _name(value: object) -> BusId:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise ValueError(f"expected a bus id, a number or a name, not {shown(value)}")
    if value == "":
        raise ValueError("a bus id cannot be empty")
    return bus_id(value)


def _no_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {shown(value)}")
    return value


def is_amount(value: object) -> bool:
    """Whether a text is a number, perhaps with a currency or a multiple, as '$1.5M' is."""
    return isinstance(value, str) and is_number(value, MULTIPLES)


def _held_exactly(value: object) -> object:
    if isinstance(value, str) and re.fullmatch(r"[0-9]{16,300}", value):
        value = int(value)
    elif isinstance(value, str) and re.fullmatch(r"0[0-9]{2}", value):
        raise ValueError(f"{value} looks like part of an amount that a comma has split. {_WHOLE}")
    elif is_amount(value):
        return amount(str(value))
    if isinstance(value, int) and 2**53 < value < 10**300 and Fraction(f"{value:.15g}") != value:
        raise ValueError(f"{shown(value)} has more than 15 digits. Round it")
    return _no_flag(value)


def lowered(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


def seconds(value: object) -> object:
    """'90', '90s', '5m' and '1.5h' as seconds."""
    if not isinstance(value, str):
        return value
    units = {"": 1, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600}
    found = re.fullmatch(r"([-+.0-9e]+) ?([a-z]*)", value.strip().lower())
    with suppress(ValueError):
        if found and found[2] in units:
            return float(found[1]) * units[found[2]]
    raise ValueError(f"expected a time such as 90, 90s, 5m or 2h, not {shown(value)}")


def share(value: object) -> object:
    """'1%' and 0.01 as 0.01."""
    with suppress(ValueError):
        if isinstance(value, str) and value.strip().endswith("%"):
            value = float(value.strip()[:-1]) / 100
        if isinstance(value, str | float) and 0 < float(value) < 1:
            return float(value)
    raise ValueError("expected a share above 0 and below 100%, written as 1% or as 0.01")


def _line(value: Any) -> tuple[BusId, ...] | str:
    if isinstance(value, str):
        return value
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise ValueError(f"expected [from, to] or [from, to, circuit], not {shown(value)}")
    return tuple(_name(part) for part in value)


def site_name(value: object) -> BusId | tuple[BusId, ...]:
    return _line(value) if isinstance(value, list | tuple) else _name(value)


def _keyed_by_name(value: object) -> object:
    """Let Python callers key lines by tuple; files key them by label, as in '4-5'."""
    if not isinstance(value, Mapping):
        return value
    keyed: dict[BusId, object] = {}
    for key, given in value.items():
        if given is None and re.fullmatch(r"[0-9]{3}(\.[0-9]+)?", str(key)):
            raise ValueError(f"{key} has no value. If it is part of an amount: {_WHOLE}")
        site = site_name(key)
        if isinstance(site, tuple):
            site = f"{site[0]}-{site[1]}" + "".join(f"#{circuit}" for circuit in site[2:])
        if site in keyed:
            raise ValueError(f"{site} is listed twice. Keep one value")
        keyed[site] = given
    return keyed


def shown(value: object) -> str:
    """A value as the user would have written it, cut short if it is long."""
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return "nothing" if value is None else text if len(text) <= 60 else f"{text[:57]}..."


_AS_IT_IS = PlainSerializer(lambda value: value)
_NAME_SCHEMA = {"type": ["integer", "string"]}
_ENDS_SCHEMA = {"type": "array", "items": _NAME_SCHEMA, "minItems": 2, "maxItems": 3}

Name = Annotated[BusId, PlainValidator(_name), _AS_IT_IS, WithJsonSchema(_NAME_SCHEMA)]
LineName = Annotated[
    tuple[BusId, ...] | str,
    PlainValidator(_line),
    _AS_IT_IS,
    WithJsonSchema({"anyOf": [_ENDS_SCHEMA, {"type": "string"}]}),
]
SiteName = Annotated[
    BusId | tuple[BusId, ...],
    PlainValidator(site_name),
    _AS_IT_IS,
    WithJsonSchema({"anyOf": [_NAME_SCHEMA, _ENDS_SCHEMA]}),
]
ANY_CASE = BeforeValidator(lowered)
Count = Annotated[int, Field(ge=0), BeforeValidator(_no_flag)]
Positive = Annotated[int, Field(ge=1), BeforeValidator(_no_flag)]
Amount = Annotated[float, Field(ge=0), BeforeValidator(_held_exactly)]
PositiveAmount = Annotated[float, Field(gt=0), BeforeValidator(_no_flag)]
Amounts = Annotated[dict[Name, Amount], BeforeValidator(_keyed_by_name)]
