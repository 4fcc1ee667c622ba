"""Selections: buses or lines given by id, by name, by table or by condition."""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from numbers import Number
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    SerializerFunctionWrapHandler,
    Tag,
    model_serializer,
    model_validator,
)

from pmu_cp.scenario.fields import ANY_CASE, Amount, Name, SiteName, Spec, lowered
from pmu_cp.scenario.pmu import Pmu

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


def is_table(value: object) -> bool:
    return isinstance(value, str) and value.lower().removesuffix(".gz").endswith(_TABLE_SUFFIXES)


def is_result(value: object) -> bool:
    """Whether a value has the name of a result file."""
    name = str(value).lower().removesuffix(".gz") if isinstance(value, str | Path) else ""
    return name.endswith((".json", ".zip"))


def _listed(value: object) -> object:
    """One name stands for a list of one, and '12,49' for two. A bare number could be a count."""
    if isinstance(value, Number):
        return value
    if isinstance(value, str) and not (is_table(value) or is_result(value)):
        return [part.strip() for part in value.split(",")]
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping | Spec):
        return [str(item) if isinstance(item, Path) else item for item in value]
    return [str(value) if isinstance(value, Path) else value]


def _one_or_more(value: object) -> object:
    return list(value) if isinstance(value, list | tuple | set | range) else [value]


def _form(value: object) -> str:
    return "<mapping>" if isinstance(value, Mapping | Spec) else "<other>"


class Range(Spec):
    """Both ends are inclusive."""

    min: Amount | None = None
    max: Amount | None = None


_Values = Annotated[list[Name], Field(min_length=1), BeforeValidator(_one_or_more)]
_Voltages = Annotated[
    Annotated[Range, Tag("<mapping>")]
    | Annotated[list[Amount], Field(min_length=1), BeforeValidator(_one_or_more), Tag("<other>")],
    Discriminator(_form),
]


class Condition(Spec):
    """The buses that meet all of these."""

    model_config = ConfigDict(populate_by_name=True)

    kv: _Voltages | None = None
    area: _Values | None = None
    zone: _Values | None = None
    owner: _Values | None = None
    substation: _Values | None = None
    name: _Values | None = Field(default=None, description="* stands for any text.")
    has: Annotated[Literal["generator", "load"], ANY_CASE] | None = None
    but: "Buses | None" = Field(default=None, alias="except")

    @model_validator(mode="after")
    def _asks_something(self) -> "Condition":
        if self.kv == Range() or all(value is None for _, value in self):
            raise ValueError("this condition is empty. Write one such as {kv: {min: 230}}, or all")
        return self

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {"except" if k == "but" else k: v for k, v in dump(self).items() if v is not None}


class PmuSpec(Spec):
    """A PMU written out as in a result."""

    bus: Name | None = None
    line: tuple[Name, Name] | None = None
    circuit: Name | None = None
    channels: tuple[Name, ...] | None = None
    circuits: tuple[Name, ...] | None = None
    installed: bool = False
    substation: Name | None = None
    buses: tuple[Name, ...] | None = None
    device: Name | None = None
    stage: Name | None = None
    rewired: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_result(cls, data: object) -> object:
        return data.to_dict() if isinstance(data, Pmu) else data

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        later = ("substation", "buses", "device", "stage", "rewired")
        unused = {key for key in later if getattr(self, key) is None or getattr(self, key) is False}
        return {key: value for key, value in dump(self).items() if key not in unused}


def _pmu_form(value: object) -> str:
    if isinstance(value, Mapping):
        is_one = value.keys() == {"substation"} and not isinstance(value["substation"], list)
        is_condition = value.keys() & {*Condition.model_fields, "except"} and not is_one
        written_out = value.keys() & PmuSpec.model_fields.keys() - {"substation"}
        return "<mapping>" if is_condition and not written_out else "<pmu>"
    return "<pmu>" if isinstance(value, Pmu | PmuSpec) else _form(value)


def word_or_list(*words: str) -> Callable[[object], str]:
    """A text that is close to one of the words is taken for a slip in it, not for a bus."""

    def form(value: object) -> str:
        is_near = isinstance(value, str) and get_close_matches(value.lower(), words, cutoff=0.74)
        return "<word>" if is_near else "<other>"

    return form


def _all_or_list(value: object) -> str:
    return "<word>" if isinstance(value, str) and lowered(value) == "all" else "<other>"


_Condition = Annotated[Condition, Tag("<mapping>")]
_All = Annotated[Literal["all"], ANY_CASE, Tag("<word>")]
_Site = Annotated[SiteName, Tag("<other>")]
_LIST = BeforeValidator(_listed)

PmuName = Annotated[_Site | _Condition | Annotated[PmuSpec, Tag("<pmu>")], Discriminator(_pmu_form)]
BusList = Annotated[
    list[Annotated[Annotated[Name, Tag("<other>")] | _Condition, Discriminator(_form)]],
    _LIST,
    Tag("<other>"),
]
SiteList = Annotated[
    list[Annotated[_Site | _Condition, Discriminator(_form)]], _LIST, Tag("<other>")
]
Buses = Annotated[_All | BusList, Discriminator(_all_or_list)]
BusesOrLines = Annotated[_All | SiteList, Discriminator(_all_or_list)]
