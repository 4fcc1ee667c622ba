"""The parts of a scenario that describe a utility's job: devices, mandates, events and stages."""

import re
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    SerializerFunctionWrapHandler,
    Tag,
    model_serializer,
    model_validator,
)

from pmu_cp.scenario.fields import ANY_CASE, Amount, Count, Name, Positive, Spec
from pmu_cp.scenario.selections import Buses, BusesOrLines


class Device(Spec):
    """A type of PMU that is on sale."""

    name: Name = Field(description="Names the type in results.")
    channels: Count = Field(lt=2**31, description="The most circuits that it measures.")
    cost: Amount = Field(description="The price of one.")


class Limit(Spec):
    """How many of some buses, or of their substations, have a PMU, installed ones included."""

    buses: Buses = Field(default="all", description="The buses whose PMUs are counted.")
    at_least: Count | None = Field(
        default=None, lt=2**31, description="The fewest of them with a PMU."
    )
    at_most: Count | None = Field(
        default=None, lt=2**31, description="The most of them with a PMU."
    )
    each: Annotated[Literal["area", "zone", "owner"], ANY_CASE] | None = Field(
        default=None, description="It holds in each of these."
    )

    @model_validator(mode="after")
    def _has_a_range(self) -> "Limit":
        if self.buses == []:
            raise ValueError("buses is empty. Select some")
        if self.at_least is None and self.at_most is None:
            raise ValueError("this limits nothing. Give at_least, at_most or both")
        if self.at_most is not None and (self.at_least or 0) > self.at_most:
            raise ValueError("at_least is above at_most. Change one of them")
        return self


class Critical(Spec):
    """Buses that need more than the others."""

    buses: Buses = Field(description="The buses that this holds for.")
    pmu_loss: Count | None = Field(
        default=None, lt=64, description="They are observed after losing any this many PMUs."
    )
    seen_by: Positive | None = Field(
        default=None, le=64, description="This many PMUs see each of them directly."
    )

    @model_validator(mode="after")
    def _asks_something(self) -> "Critical":
        if self.buses == []:
            raise ValueError("buses is empty. Select some")
        if self.pmu_loss is None and self.seen_by is None:
            raise ValueError("this asks nothing. Give pmu_loss, seen_by or both")
        return self


class Contingency(Spec):
    """Lines and buses that are lost at once."""

    name: Name | None = Field(default=None, description="Names the event in messages and reports.")
    lines: BusesOrLines = Field(default=[], description="[from, to] is all parallel circuits.")
    buses: Buses = Field(
        default=[],
        description="A lost bus takes its lines and PMUs with it, and need not be observed.",
    )

    @model_validator(mode="after")
    def _takes_something(self) -> "Contingency":
        if not self.model_fields_set & {"lines", "buses"}:
            raise ValueError("this event takes nothing. Give its lines, its buses or both")
        return self

    def _is_plain(self) -> bool:
        return {*map(type, self.lines), *map(type, self.buses)} <= {tuple, int}


class ContingencyFile(Spec):
    """A PSS/E .con file, a MATPOWER change table, or a table."""

    path: Path = Field(description="The file.")
    subsystems: Path | None = Field(default=None, description="The .sub file of a .con file.")
    skip_unknown: bool = Field(
        default=False, description="Warn of elements that the grid lacks, instead of stopping."
    )


class Stage(Spec):
    """One period of a roll-out."""

    name: Name | None = Field(default=None, description="Such as a year; by default its number.")
    budget: Amount = Field(description="What it adds to the money that may be spent.")
    must_observe: Buses = Field(
        default=[], description="Buses that are observed from this stage on."
    )
    must_place: BusesOrLines = Field(
        default=[], description="Sites that have a PMU from this stage on."
    )
    must_measure: BusesOrLines = Field(
        default=[], description="Circuits that a PMU measures from this stage on."
    )

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if value != []}


def _as_file(value: object) -> object:
    return {"path": value} if isinstance(value, str | Path) else value


def _file_or_event(value: object) -> str:
    is_file = isinstance(value, Mapping) and value.keys() & ContingencyFile.model_fields.keys()
    return "<file>" if is_file or isinstance(value, ContingencyFile) else "<event>"


def _as_stage(value: object) -> object:
    return value if isinstance(value, Mapping | Stage) else {"budget": value}


def as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _as_parts(value: object) -> object:
    """'10,20' is two budgets, and so is '$10,000, $20,000'."""
    if isinstance(value, str):
        is_priced = re.match(r" *[^-+\d., ]|.*\d,\d{3} ?[^\d,. ]", value)
        return re.split(r",(?!\d{3}(?!\d))" if is_priced else ",", value)
    parts = as_list(value)
    for first, rest in pairwise(parts if isinstance(parts, list) else ()):
        if re.fullmatch(r"[^\d\s.]+ ?\d{1,3}", str(first)) and re.fullmatch(r"\d{3}", str(rest)):
            raise ValueError(f"a comma splits {first},{rest}. Write it without separators")
    return parts


Contingencies = Annotated[
    list[
        Annotated[
            Annotated[ContingencyFile, Tag("<file>")] | Annotated[Contingency, Tag("<event>")],
            Discriminator(_file_or_event),
            BeforeValidator(_as_file),
        ]
    ],
    BeforeValidator(as_list),
]
Stages = Annotated[
    list[Annotated[Stage, BeforeValidator(_as_stage)]],
    Field(max_length=50),
    BeforeValidator(_as_parts),
]
