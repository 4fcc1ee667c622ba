"""An earlier plan as a part of a scenario: PMUs that are `installed`, or one to `start_from`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Discriminator, Field, PrivateAttr, Tag

from pmu_cp.scenario.fields import Name, Spec
from pmu_cp.scenario.selections import _LIST, PmuName, PmuSpec, _All, _all_or_list, is_result


class Proof(NamedTuple):
    """A result's bound, with what tells whether it holds for another scenario."""

    bound: float
    seal: str
    scenario: Mapping[str, Any]

    @classmethod
    def of(cls, result: Mapping[str, Any]) -> "Proof | None":
        bound, seal, scenario = map(result.get, cls._fields)
        if (
            isinstance(bound, int | float)
            and isinstance(seal, str)
            and isinstance(scenario, Mapping)
        ):
            return cls(bound, seal, scenario)
        return None


class PlanContent(Spec):
    """What is needed of a result."""

    pmus: list[PmuSpec]
    stages: list[Name] | None = Field(default=None, description="Their names, in order.")
    _proof: Proof | None = PrivateAttr(default=None)

    def _with_proof(self, result: Mapping[str, Any]) -> "PlanContent":
        self._proof = Proof.of(result)
        return self


def _is_result_object(value: object) -> bool:
    return all(hasattr(value, key) for key in ("status", "pmus", "stages"))


def _content(value: Any) -> object:
    if not _is_result_object(value):
        return value
    if value.status not in ("optimal", "feasible"):
        raise ValueError("this result holds no placement. Give one that does")
    stages = [stage["name"] for stage in value.stages]
    return PlanContent(pmus=value.pmus, stages=stages)._with_proof(vars(value))


def _file_or_content(value: object) -> str | None:
    if isinstance(value, str | Path):
        return "<file>"
    return "<content>" if isinstance(value, Mapping | PlanContent) else None


class EarlierPlan(Spec):
    """The PMUs of a plan, each with its device and wiring."""

    plan: Annotated[
        Annotated[Path, Tag("<file>")] | Annotated[PlanContent, Tag("<content>")],
        Discriminator(
            _file_or_content,
            custom_error_type="plan",
            custom_error_message="expected the name of a result, its CSV or its workbook",
        ),
        BeforeValidator(_content),
    ] = Field(description="A result (.json or .zip), its CSV or its workbook; in Python, a Result.")
    through: Name | None = Field(
        default=None, description="Of a roll-out: the last stage that counts. By default all do."
    )


def _as_plan(value: object) -> object:
    return {"plan": value} if is_result(value) or _is_result_object(value) else value


def _plan_or_pmu(value: object) -> str:
    is_plan = isinstance(value, Mapping) and not value.keys().isdisjoint(EarlierPlan.model_fields)
    is_plan = is_plan or isinstance(value, EarlierPlan) or is_result(value)
    return "<plan>" if is_plan or _is_result_object(value) else "<entry>"


def _as_start(value: object) -> object:
    if isinstance(value, Mapping | EarlierPlan):
        return value
    if isinstance(value, str | Path) or _is_result_object(value):
        return {"plan": value}
    raise ValueError("expected the name of a result, its CSV or its workbook")


StartFrom = Annotated[EarlierPlan, BeforeValidator(_as_start)]
_Plan = Annotated[EarlierPlan, BeforeValidator(_as_plan), Tag("<plan>")]
_Entry = Annotated[_Plan | Annotated[PmuName, Tag("<entry>")], Discriminator(_plan_or_pmu)]
Installed = Annotated[
    _All | Annotated[list[_Entry], _LIST, Tag("<other>")], Discriminator(_all_or_list)
]
