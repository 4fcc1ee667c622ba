"""Selections: buses or lines given by id, by name, by table or by condition."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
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

from pmu_cp.readers.tables.numbers import (
    KILOVOLTS,
    MEGAWATTS,
    BadNumber,
    Units,
    is_number,
    read_numbers,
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

    min: Amount | None = Field(default=None, description="The least value.")
    max: Amount | None = Field(default=None, description="The greatest value.")


def _in_units(units: Units) -> BeforeValidator:
    """Values such as '230 kV', alone, in a list or as the ends of a range."""

    def plain(value: object) -> object:
        if isinstance(value, Mapping):
            return {key: plain(end) for key, end in value.items()}
        if isinstance(value, list):
            return list(map(plain, value))
        if isinstance(value, str) and is_number(value, units) and not is_number(value):
            with suppress(BadNumber):
                return read_numbers([value], units)[0]
        return value

    return BeforeValidator(plain)


_Values = Annotated[list[Name], Field(min_length=1), BeforeValidator(_one_or_more)]
_Voltages = Annotated[
    Annotated[Range, Tag("<mapping>")]
    | Annotated[list[Amount], Field(min_length=1), BeforeValidator(_one_or_more), Tag("<other>")],
    Discriminator(_form),
    _in_units(KILOVOLTS),
]


def _as_range(value: object) -> object:
    if isinstance(value, int | float):
        size = f"{value:.15g}"
        raise ValueError(f"a size is a range. For {size} or more, write {{min: {size}}}")
    return value


def _as_selection(value: object) -> object:
    return [value] if isinstance(value, Number) else value


_Size = Annotated[Range, BeforeValidator(_as_range), _in_units(MEGAWATTS)]
SIZES = ("unit_mva", "plant_mva", "load_mw")
LINE_KEYS = ("between", "touching", "transformer")


class Condition(Spec):
    """The buses that meet all of these; or, with between, touching or transformer, the lines."""

    model_config = ConfigDict(populate_by_name=True)

    kv: _Voltages | None = Field(default=None, description="A value, a list, or min and max.")
    area: _Values | None = Field(default=None, description="An area, or a list of them.")
    zone: _Values | None = Field(default=None, description="A zone, or a list of them.")
    owner: _Values | None = Field(default=None, description="An owner, or a list of them.")
    substation: _Values | None = Field(default=None, description="A substation, or a list of them.")
    name: _Values | None = Field(default=None, description="A bus's name. * stands for any text.")
    has: Annotated[Literal["generator", "load", "hvdc"], ANY_CASE] | None = Field(
        default=None, description="A generator, a load or an HVDC terminal, in service or not."
    )
    unit_mva: _Size | None = Field(
        default=None,
        description="The size of the bus's largest generating unit, in service or not: its rating "
        "in MVA, or else its most MW.",
    )
    plant_mva: _Size | None = Field(
        default=None, description="The sum of those sizes over all units in the bus's substation."
    )
    load_mw: _Size | None = Field(default=None, description="What the bus's loads in service draw.")
    ends_of: "BusesOrLines | None" = Field(
        default=None, description="The buses at the ends of these lines."
    )
    between: Annotated[Literal["area", "zone", "owner", "substation"], ANY_CASE] | None = Field(
        default=None, description="The lines whose ends differ in this: the ties."
    )
    touching: "Annotated[Buses, BeforeValidator(_as_selection)] | None" = Field(
        default=None, description="The lines with at least one end at these buses."
    )
    transformer: bool | None = Field(
        default=None, description="The transformers and their windings; if false, the other lines."
    )
    but: "BusesOrLines | None" = Field(
        default=None, alias="except", description="Buses or lines that are left out."
    )

    @model_validator(mode="after")
    def _asks_something(self) -> "Condition":
        values = [value for _, value in self if value is not None]
        if not values or Range() in values or [] in (self.touching, self.ends_of):
            raise ValueError("this condition is empty. Write one such as {kv: {min: 230}}, or all")
        return self

    def _reads_equipment(self) -> bool:
        return self.has == "hvdc" or any(getattr(self, size) is not None for size in SIZES)

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {"except" if k == "but" else k: v for k, v in dump(self).items() if v is not None}


class PmuSpec(Spec):
    """A PMU written out as in a result."""

    bus: Name | None = Field(default=None, description="The bus of a bus PMU.")
    line: tuple[Name, Name] | None = Field(
        default=None, description="The two ends of a line PMU's line."
    )
    circuit: Name | None = Field(
        default=None, description="Which of the parallel circuits that is."
    )
    channels: tuple[Name, ...] | None = Field(
        default=None, description="The far end of each circuit that it measures."
    )
    circuits: tuple[Name, ...] | None = Field(
        default=None, description="The circuit of each channel, where there is a choice."
    )
    installed: bool = Field(default=False, description="Whether it was there already.")
    substation: Name | None = Field(default=None, description="The substation that it stands in.")
    buses: tuple[Name, ...] | None = Field(
        default=None, description="In a substation, the near end of each channel."
    )
    device: Name | None = Field(default=None, description="Its type, one of `devices`.")
    stage: Name | None = Field(default=None, description="The stage of a roll-out that buys it.")
    rewired: bool = Field(
        default=False, description="Installed, with channels that the search chose."
    )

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
