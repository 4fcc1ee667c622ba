"""The scenario: every key that a user can set."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    PlainSerializer,
    PrivateAttr,
    Tag,
    ValidationError,
    model_validator,
)

from pmu_cp.grid import Grid
from pmu_cp.scenario.accuracy import ErrorLimits, Noise
from pmu_cp.scenario.earlier import Installed, StartFrom
from pmu_cp.scenario.fields import (
    ANY_CASE,
    Amount,
    Amounts,
    Count,
    Positive,
    PositiveAmount,
    Spec,
    is_amount,
    lowered,
    seconds,
    share,
)
from pmu_cp.scenario.grid_spec import GridFile, GridSource, InlineGrid, load_grid, stored_grid
from pmu_cp.scenario.messages import explain
from pmu_cp.scenario.origin import Origin
from pmu_cp.scenario.planning import Contingencies, Critical, Device, Limit, Stages, as_list
from pmu_cp.scenario.selections import (
    Buses,
    BusesOrLines,
    BusList,
    Condition,
    SiteList,
    word_or_list,
)

Placement = Literal["bus", "line", "substation"]
Rule = Literal["propagation", "kirchhoff", "rank", "cut"]
Goal = Literal["full-observe", "max-observe", "max-information", "roll-out"]
ProblemName = Literal[
    Goal, "full-observe-xv", "max-observe-xv", "pds", "pes", "gpes", "zero-forcing"
]

VARIANTS: dict[str, tuple[Goal, dict[str, object]]] = {
    "full-observe": ("full-observe", {}),
    "max-observe": ("max-observe", {}),
    "max-information": ("max-information", {}),
    "roll-out": ("roll-out", {}),
    "full-observe-xv": ("full-observe", {"cross_validation": True}),
    "max-observe-xv": ("max-observe", {"cross_validation": True}),
    "pds": ("full-observe", {"zero_injection": "all"}),
    "pes": ("full-observe", {"zero_injection": "all", "placement": "line"}),
    "gpes": ("full-observe", {"zero_injection": "all", "placement": "line", "rule": "cut"}),
    "zero-forcing": ("full-observe", {"zero_injection": "all", "channels": 0}),
}
"""Each problem name's goal, and the defaults that it sets."""


def _table_form(value: object) -> str | None:
    if is_amount(value) or (isinstance(value, str) and re.fullmatch(r"[-+$]?[0-9.,]+", value)):
        return "<number>"
    if isinstance(value, str | Path):
        return "<word>"
    return (
        "<mapping>"
        if isinstance(value, Mapping)
        else "<number>"
        if isinstance(value, Real)
        else None
    )


Table = Annotated[
    Annotated[Path, Tag("<word>")]
    | Annotated[Amounts, Tag("<mapping>")]
    | Annotated[Amount, Tag("<number>")],
    Discriminator(
        _table_form,
        custom_error_type="table",
        custom_error_message="expected a number, a file name, or a mapping such as {12: 1.5}",
    ),
]
Word = Annotated[str, ANY_CASE]
Text = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]


def stored_case(source: Any, *, known: dict[Any, Any] | None = None) -> Any:
    is_named = isinstance(source, str | Path | GridFile)
    return stored_grid(source, Grid((), ()) if is_named else load_grid(source), known)


class Measurements(Spec):
    """Meters that exist already."""

    voltages: Buses = Field(default=[], description="Buses whose voltage phasor is measured.")
    flows: BusesOrLines = Field(default=[], description="Lines with a flow meter.")
    injections: Buses = Field(default=[], description="Buses whose injection is measured.")


class Information(Spec):
    """The statistical model behind max-information."""

    injection_sd: PositiveAmount = Field(
        default=0.1,
        description="The standard deviation of each net injection, as a share of its size.",
    )
    pmu_sd_deg: PositiveAmount = Field(
        default=0.02,
        description="The standard deviation of each PMU measurement's noise, in degrees.",
    )
    meter_sd_deg: PositiveAmount = Field(
        default=0.57,
        description="The same for conventional meters. For a power meter the value in radians is "
        "read as per unit, so the default is about 0.01.",
    )
    failure_probability: Amount = Field(
        default=0,
        lt=1,
        description="The chance that each PMU measurement fails, independently of the others. "
        "Meters do not fail.",
    )
    load_levels: list[PositiveAmount] = Field(
        default=[1.0],
        min_length=1,
        description="Factors on all injections. The information is averaged over them.",
    )


class Solver(Spec):
    """How to search. No setting here changes what the optimum is."""

    engine: Word = Field(
        default="auto",
        description="sat, cp-sat, or auto for the faster of the two on each part of the problem. "
        "These three prove their answers. Or a heuristic's name.",
    )
    encoding: Word = Field(default="forts", description="The formulation that exact engines solve.")
    warm_start: Word = Field(
        default="auto", description="The heuristic that exact engines start from."
    )
    time_limit: Annotated[PositiveAmount, BeforeValidator(seconds)] | None = Field(
        default=None,
        description="Stop with the best placement and its bound after so many seconds, or a time "
        "such as 5m or 2h. Reading the files counts, but leaves the search a second.",
    )
    workers: Positive | None = Field(
        default=None,
        description="The most cores that a solve uses. By default all, up to 8, and fewer where "
        "their processes would take over 2 GB together.",
    )
    seed: Count = Field(
        default=0,
        lt=2**31,
        description="Seeds every random choice. With workers: 1, the same seed gives the same "
        "placement wherever the search ends by proof.",
    )
    effort: PositiveAmount | None = Field(
        default=None, description="For local-search: a fixed amount of work; 1 is the usual."
    )
    trials: Positive | None = Field(
        default=None,
        description="For single-vertex and double-vertex: keep the best of this many trials; by "
        "default 30.",
    )
    depth: Positive | None = Field(
        default=None,
        description="For astar and parallel-astar: commit to the best path after this many PMUs; "
        "by default 3.",
    )
    open_list: Positive | None = Field(
        default=None,
        description="For astar and parallel-astar: the most open nodes kept; by default 10.",
    )
    selector: Annotated[Literal["max-c", "maxseq-cpr", "max-r1l", "max-r2l"], ANY_CASE] | None = (
        Field(
            default=None,
            description="For seqla and parla: how the next PMU is chosen; by default max-r2l.",
        )
    )
    gap: Annotated[float, BeforeValidator(share)] | None = Field(
        default=None,
        description="For exact engines: stop as soon as the placement is proven this close to the "
        "optimum, as in 1% or 0.01.",
    )


class Scenario(Spec):
    """A PMU placement problem. Only `grid` is required."""

    version: Literal[1] = Field(default=1, description="The version of the scenario format.")
    title: Text | None = Field(default=None, description="Heads summaries and reports.")
    currency: Text | None = Field(default=None, description="Stands beside costs, as in USD.")
    grid: GridSource = Field(
        description="A bundled name, the path of a grid file, or a grid written in the scenario."
    )
    problem: ProblemName = Field(
        default="full-observe",
        description="The goal. A named variant, such as `pds`, also sets defaults for other keys.",
    )
    budget: Amount | None = Field(
        default=None,
        description="The most that new PMUs may cost together. The `max-` problems require it.",
    )
    stages: Stages = Field(default=[], description="For roll-out: each period, or just its budget.")
    carry_over: bool = Field(
        default=True,
        description="For roll-out: whether money that a stage leaves can be spent in later ones.",
    )
    placement: Annotated[Placement, ANY_CASE] = Field(
        default="bus", description="Where a PMU goes."
    )
    channels: Count | None = Field(
        default=None, description="The most circuits that one PMU measures; by default no limit."
    )
    pmus_per_bus: Positive = Field(
        default=1, le=64, description="The most PMUs on one bus, installed ones included."
    )
    rule: Annotated[Rule, ANY_CASE] = Field(
        default="propagation",
        description="How further buses follow from the equations at zero-injection buses.",
    )
    zero_injection: Annotated[
        Annotated[Literal["auto", "permanent", "all", "none"], ANY_CASE, Tag("<word>")] | BusList,
        Discriminator(word_or_list("auto", "permanent", "all", "none")),
    ] = Field(
        default="auto",
        description="The buses with no load or source. `auto` takes them from the grid; "
        "`permanent` also leaves out those whose load or source is out of service or of zero "
        "size.",
    )
    parallel_lines: Annotated[Literal["keep", "merge"], ANY_CASE] = Field(
        default="keep", description="`merge` makes parallel circuits one line, as most papers do."
    )
    cross_validation: bool = Field(
        default=False,
        description="Every PMU has another within two lines, on another bus or in another "
        "substation.",
    )
    pmu_loss: Count = Field(
        default=0, description="The goal holds after losing any this many PMUs."
    )
    line_outage: Annotated[
        Annotated[Literal["none", "all", "non-islanding"], ANY_CASE, Tag("<word>")] | SiteList,
        Discriminator(word_or_list("none", "all", "non-islanding")),
    ] = Field(
        default="none",
        description="The goal holds after losing any one of these circuits. `non-islanding` means "
        "all those whose loss splits no island.",
    )
    contingencies: Contingencies = Field(
        default=[], description="The goal holds after each of these events, or those in a file."
    )
    cases: Annotated[
        list[Annotated[GridSource, PlainSerializer(stored_case, when_used="json")]],
        BeforeValidator(as_list),
    ] = Field(
        default=[],
        description="Further grids, such as other seasons. The goal holds in each of them too, "
        "and after each event in it.",
    )
    critical: Annotated[list[Critical], BeforeValidator(as_list)] = Field(
        default=[], description="Buses that survive the loss of PMUs, or are seen by several."
    )
    inference_depth: Count | None = Field(
        default=None,
        description="A bus counts only if it is observed within this many rounds of inference.",
    )
    dark_group: Count = Field(
        default=0, description="Required buses may stay dark in connected groups of this many."
    )
    max_error: ErrorLimits = Field(
        default=[],
        description="A bus counts only if the standard deviation of its estimated voltage is at "
        "most this, as in 1%. A list of {buses, error} gives groups their own limits.",
    )
    noise: Noise = Field(default=Noise(), description="The standard errors of the measurements.")
    accuracy: bool | None = Field(
        default=None,
        description="Whether to compute each bus's error. By default a solve and a check do, and "
        "sweeps and studies do not.",
    )
    installed: Installed = Field(
        default=[],
        description="PMUs that are there already, and free: sites, PMUs written out, or an earlier "
        "plan with its devices and wiring, as a result, its CSV or its workbook.",
    )
    forbidden: BusesOrLines = Field(default=[], description="Sites that take no PMU.")
    must_place: BusesOrLines = Field(
        default=[], description="Sites that must get a PMU. Unlike installed ones, it is paid for."
    )
    must_measure: BusesOrLines = Field(
        default=[], description="Circuits that a PMU measures, at one end at least."
    )
    limits: Annotated[list[Limit], BeforeValidator(as_list)] = Field(
        default=[], description="How many of some buses have a PMU."
    )
    must_observe: Buses | None = Field(
        default=None,
        description="Under full-observe, the only buses that matter; by default all. Under a "
        "budget, the buses that are compulsory.",
    )
    devices: Annotated[list[Device], BeforeValidator(as_list)] = Field(
        default=[], description="The types of PMU on sale, in place of channels and costs."
    )
    site_cost: Table = Field(
        default={},
        description="Paid once for each substation that gets a new PMU. It is written like costs, "
        "and is 0 by default.",
    )
    costs: Table = Field(
        default={},
        description="The cost of a PMU at each site: one number, a mapping such as {12: 1.5, "
        "default: 2}, or a table file. By default 1.",
    )
    weights: Table = Field(
        default={},
        description="What each bus is worth under max-observe and roll-out. It is written like "
        "costs, and is 1 by default.",
    )
    measurements: Measurements = Field(
        default_factory=Measurements, description="Conventional meters that exist already."
    )
    prefer: Annotated[Literal["none", "redundancy"], ANY_CASE] = Field(
        default="none",
        description="How to choose among optimal placements. `redundancy` takes one with the most "
        "direct sightings of buses by PMUs (the index SORI).",
    )
    start_from: StartFrom | None = Field(
        default=None,
        description="An earlier plan, as a result, its CSV or its workbook. The search starts from "
        "it, repaired where the scenario has changed, and of equally good plans takes the one that "
        "keeps most of it. The optimum stays the same.",
    )
    information: Information | None = Field(
        default=None, description="The statistical model behind max-information."
    )
    solver: Solver = Field(default_factory=Solver, description="How to search.")

    _origin: Origin = PrivateAttr(default_factory=Origin)

    def __init__(self, /, **settings: Any) -> None:
        origin = settings.pop("_origin", None) or Origin()
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise explain(error, type(self), origin) from None
        self._origin = origin

    @model_validator(mode="before")
    @classmethod
    def _with_variant_defaults(cls, data: Any) -> Any:
        name = lowered(data.get("problem", cls.model_fields["problem"].default))
        data = {**data, "problem": name} if "problem" in data else data
        return {**VARIANTS[name][1], **data} if isinstance(name, str) and name in VARIANTS else data

    @property
    def goal(self) -> Goal:
        """The goal of its `problem`, such as full-observe for pds."""
        return VARIANTS[self.problem][0]

    @property
    def _is_priced(self) -> bool:
        """Whether the objective is money rather than a count of PMUs."""
        return any(map(self._uses, ("costs", "devices", "site_cost")))

    def _uses(self, key: str) -> bool:
        """Whether a key is set to anything but its default or an empty list, here or in a stage."""
        is_set = getattr(self, key) not in ([], type(self).model_fields[key].default)
        return is_set or bool(self._deadlines(key))

    def _deadlines(self, key: str) -> dict[int, Any]:
        """What the stages select under a key such as must_place, by their positions."""
        stages = enumerate(self.stages if key.startswith("must_") else ())
        return {n: selection for n, stage in stages if (selection := getattr(stage, key, None))}

    def _reads_bus_data(self) -> bool:
        """Whether the answer can depend on a bus's area, substation and the like."""
        by_word = self.placement == "substation" or self.zero_injection == "permanent"
        return (
            by_word
            or self._uses("site_cost")
            or self._uses("limits")
            or any(isinstance(part, Condition) for part in self._parts())
        )

    def _parts(self) -> Iterator[object]:
        """Every value in the scenario, however deep, but for those in a grid or a plain part."""
        parts: list[object] = [self]
        for part in parts:
            yield part
            if isinstance(part, Spec) and not (part._is_plain() or isinstance(part, InlineGrid)):
                parts += vars(part).values()
            elif isinstance(part, list):
                parts += part

    def replace(self, **settings: Any) -> "Scenario":
        """A validated copy with some top-level keys changed."""
        return Scenario(**{**dict(self), **settings, "_origin": self._origin})


def classes_by_key(package: str, scenario: Scenario | None = None) -> dict[str, Any]:
    """For each module that is named for a key, its class: `PmuLoss` in `pmu_loss.py`. Given a
    scenario, only those of the keys that it uses are loaded.
    """
    classes = {}
    for key in _keys_with_modules(package):
        if scenario is None or scenario._uses(key):
            classes[key] = getattr(import_module(f"{package}.{key}"), key.title().replace("_", ""))
            classes[key].key = key
    return classes


@cache
def _keys_with_modules(package: str) -> list[str]:
    folder = Path(import_module(package).__path__[0])
    return [key for key in Scenario.model_fields if (folder / f"{key}.py").exists()]


class FullObserve(Scenario):
    """Observe every bus, or every bus in `must_observe`, at the least cost."""

    problem: ProblemName = "full-observe"
    if TYPE_CHECKING:

        def __init__(self, /, **settings: Any) -> None: ...


class MaxObserve(Scenario):
    """Observe the most weight within `budget`."""

    problem: ProblemName = "max-observe"
    if TYPE_CHECKING:

        def __init__(self, /, **settings: Any) -> None: ...


class MaxInformation(Scenario):
    """Learn the most about the bus angles within `budget`."""

    problem: ProblemName = "max-information"
    if TYPE_CHECKING:

        def __init__(self, /, **settings: Any) -> None: ...
