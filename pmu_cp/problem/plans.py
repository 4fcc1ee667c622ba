"""Fit the PMUs of an earlier plan to today's grid and devices."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from pmu_cp.errors import InputError, counted, listing
from pmu_cp.grid import BusId
from pmu_cp.grid.model import line_label
from pmu_cp.problem.model import Problem
from pmu_cp.problem.names import Names
from pmu_cp.problem.regrouping import regrouped, regrouping_notice
from pmu_cp.readers.results import FIX
from pmu_cp.scenario.earlier import EarlierPlan, PlanContent, Proof
from pmu_cp.scenario.grid_spec import is_missing
from pmu_cp.scenario.selections import PmuSpec, is_table
from pmu_cp.scenario.spec import Scenario

_SITES_NAMED = 10
_FIX_MISFITS = "Use the grid that it was made for, or correct those rows in its CSV."


class OpenedPlan(NamedTuple):
    name: str
    """Of its file, for messages."""
    pmus: list[PmuSpec]
    """Those that stand after the stage asked for."""
    proof: Proof | None = None


def parted_from_plans(scenario: Scenario) -> tuple[Scenario, list[OpenedPlan]]:
    """The scenario without the plans among its installed PMUs, and those plans."""
    if isinstance(scenario.installed, str):
        return scenario, []
    plans, others = [], []
    for entry in scenario.installed:
        if isinstance(entry, EarlierPlan):
            plans.append(opened(entry, scenario._origin.place("installed")))
        elif is_table(entry) and not is_missing(path := Path(str(entry))) and (plan := _read(path)):
            plans.append(OpenedPlan(str(path), plan.pmus))
        else:
            others.append(entry)
    return scenario.model_copy(update={"installed": others}) if plans else scenario, plans


def opened(entry: EarlierPlan, place: str) -> OpenedPlan:
    """`place` is where the scenario names it."""
    name = str(entry.plan) if isinstance(entry.plan, Path) else "the plan"
    try:
        content = _read(entry.plan) if isinstance(entry.plan, Path) else entry.plan
        if content is None:
            raise InputError(
                f"{name} is no plan of pmucp's. Give a result, its CSV or its workbook."
            )
        return OpenedPlan(name, _built(content, entry.through, name), content._proof)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _read(path: Path) -> PlanContent | None:
    from pmu_cp.readers.plans import read_plan

    if (plan := read_plan(path)) is None:
        return None
    try:
        return PlanContent.model_validate({"pmus": plan.pmus, "stages": plan.stages})._with_proof(
            plan.result
        )
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path}: {where}: {fault['msg'].lower()}. {FIX}") from None


def _built(content: PlanContent, through: BusId | None, name: str) -> list[PmuSpec]:
    if through is None:
        return content.pmus
    used = {pmu.stage for pmu in content.pmus if pmu.stage is not None}
    if not (order := content.stages or []) and not used:
        raise InputError(f"{name} has no stages. Remove 'through'.")
    if not order:
        if any(isinstance(stage, str) for stage in used):
            raise InputError(f"{name} does not give the order of its stages. Use the result file.")
        order = sorted(used)
    if unknown := [stage for stage in (through, *used) if stage not in order]:
        raise InputError(f"{name} has no stage '{unknown[0]}'. Choose from: {listing(order)}.")
    if any(pmu.stage is None and not pmu.installed for pmu in content.pmus):
        raise InputError(f"{name}: some new PMUs have no stage. Give each one.")
    done = order[: order.index(through) + 1]
    return [pmu for pmu in content.pmus if pmu.installed or pmu.stage in done]


def require_fit(problem: Problem, plan: OpenedPlan) -> None:
    """Refuse a plan whose sites or circuits the grid lacks."""
    pmus = [] if other_placement(problem, plan) else regrouped(problem, plan.pmus)
    if misfits := [pmu for pmu in pmus if not fitted(problem, pmu)[1]]:
        raise InputError(f"{plan.name} {no_longer_fit(problem, misfits)} {_FIX_MISFITS}")


def installed_with(problem: Problem, names: Names, plans: Sequence[OpenedPlan]) -> list[Any]:
    """The entries of `installed`, with the plans' PMUs written out.

    A plan repeats the PMUs that were installed before it. Where another plan or a site's name
    gives such a PMU too, it counts once.
    """
    parts = []
    for plan in plans:
        if notice := regrouping_notice(problem, plan.pmus):
            names.warnings[f"{names.faults.place('installed')}: {plan.name} {notice}"] = None
            plan = plan._replace(pmus=regrouped(problem, plan.pmus))
        pmus = _all_fitted(problem, names, plan)
        bought = [pmu for pmu, given in zip(pmus, plan.pmus) if not given.installed]
        parts.append((Counter(bought), Counter(pmus) - Counter(bought)))
    new = sum((own for own, _ in parts), Counter[PmuSpec]())
    inherited: Counter[PmuSpec] = Counter()
    for own, before in parts:
        inherited |= before - (new - own)
    older = list(inherited.elements())
    standing = Counter(place for pmu in older if (place := place_of(problem, pmu)) is not None)
    others = []
    for entry in problem.scenario.installed:
        place = _place_named(problem, entry)
        if place is not None and standing[place] > 0:
            standing[place] -= 1
        else:
            others.append(entry)
    return [*older, *new.elements(), *others]


def _all_fitted(problem: Problem, names: Names, plan: OpenedPlan) -> list[PmuSpec]:
    def refuse(message: str) -> list[PmuSpec]:
        names.faults.add("installed", f"{plan.name} {message}")
        return []

    if refusal := other_placement(problem, plan):
        return refuse(refusal)
    pmus = [fitted(problem, pmu) for pmu in plan.pmus]
    misfits = [given for given, (_, is_whole) in zip(plan.pmus, pmus) if not is_whole]
    if misfits:
        return refuse(f"{no_longer_fit(problem, misfits)} {_FIX_MISFITS}")
    devices = {device.name for device in problem.devices}
    if gone := [pmu.device for pmu in plan.pmus if pmu.device not in (None, *devices)]:
        warning = (
            f"{names.faults.place('installed')}: the scenario has no device "
            f"{listing(dict.fromkeys(gone))}. The wiring of {counted(len(gone), 'such PMU')} in "
            f"{plan.name} is kept, without the device's name."
        )
        names.warnings[warning] = None
    return [pmu for pmu, _ in pmus if pmu is not None]


def other_placement(problem: Problem, plan: OpenedPlan) -> str | None:
    """A PMU on a bus is one in its substation too, but no other kind stands for another."""
    kinds = {"line" if p.line else "substation" if p.bus is None else "bus" for p in plan.pmus}
    kinds -= {problem.scenario.placement, *["bus"] * problem.in_substations}
    if not kinds:
        return None
    return (
        f"has {min(kinds)} PMUs, and this scenario {problem.scenario.placement} PMUs. "
        f"Use 'placement: {min(kinds)}'."
    )


def no_longer_fit(problem: Problem, misfits: Sequence[PmuSpec]) -> str:
    """Follows the name of a plan."""
    sites = dict.fromkeys(
        line_label(*p.line, p.circuit) if p.line else p.substation if p.bus is None else p.bus
        for p in misfits
    )
    return (
        f"does not fit {problem.grid.name} at {counted(len(sites), 'site')}, where a bus, a "
        f"circuit or the substation is missing: {listing(sites, _SITES_NAMED)}."
    )


def fitted(problem: Problem, pmu: PmuSpec) -> tuple[PmuSpec | None, bool]:
    """What is left of a PMU in the problem's grid, and whether that is all of it.

    It is written in one way only, so that the same PMU from two files compares equal.
    """
    grid = problem.grid
    if (place := place_of(problem, pmu)) is None:
        return None, False
    if problem.on_lines:
        a, b, circuit, _ = grid.lines[place]
        return PmuSpec(line=(a, b), circuit=circuit), True
    site: dict[str, Any] = {"bus": pmu.bus}
    if problem.in_substations:
        site = {"substation": problem.atlas.substations.names[place]}
    if any(device.name == pmu.device for device in problem.devices):
        site["device"] = pmu.device
    if pmu.channels is None and (pmu.bus is None or not problem.in_substations):
        return PmuSpec(**site), True
    channels = _channels(problem, pmu, place)
    near, far, circuits = (tuple(each[i] for each in channels if each) for i in range(3))
    site |= {"buses": near} if problem.in_substations and near else {}
    return PmuSpec(**site, channels=far, circuits=circuits or None), None not in channels


def _channels(problem: Problem, pmu: PmuSpec, place: int) -> list[tuple[Any, ...] | None]:
    """The bus, far end and circuit of each; None for one that the grid lacks."""
    grid = problem.grid
    if pmu.channels is None:
        home = grid.find(pmu.bus) or 0
        own = [(grid.buses[far].id, grid.lines[c].circuit) for c, far in problem.incident[home]]
        return [(pmu.bus, *channel) for channel in own or [(grid.buses[home].id, 1)]]
    if any(given and len(given) != len(pmu.channels) for given in (pmu.buses, pmu.circuits)):
        return [None]
    channels: list[tuple[Any, ...] | None] = []
    for i, name in enumerate(pmu.channels):
        far, circuit = grid.find(name), pmu.circuits[i] if pmu.circuits else None
        given = pmu.buses[i] if pmu.buses else pmu.bus
        homes = [bus for bus in problem.buses_at(place) if given is None or bus == grid.find(given)]
        options = [
            (grid.buses[bus].id, name, grid.lines[line].circuit)
            for bus in homes
            for line, end in problem.incident[bus]
            if end == far and circuit in (None, grid.lines[line].circuit)
        ]
        if problem.in_substations and far in homes and not problem.incident[far]:
            options = [(name, name, 1)]
        is_clear = len({near for near, _, _ in options}) == 1
        channels.append(next((o for o in options if o not in channels), None) if is_clear else None)
    return channels


def place_of(problem: Problem, pmu: PmuSpec) -> int | None:
    """A substation that has been renamed is known by its buses."""
    grid = problem.grid
    if pmu.line:
        a, b = map(grid.find, pmu.line)
        lines = () if a is None or b is None else problem.circuits.get((a, b), ())
        return next((c for c in lines if pmu.circuit in (None, grid.lines[c].circuit)), None)
    ids = pmu.buses or () if pmu.bus is None else [pmu.bus]
    buses = [bus for bus in map(grid.find, ids) if bus is not None and not grid.buses[bus].hidden]
    if len(places := set(map(problem.place_of, buses))) == 1:
        return places.pop()
    if pmu.bus is None and pmu.substation is not None and (places or not ids):
        return problem.atlas.substation_named.get(pmu.substation)
    return None


def _place_named(problem: Problem, entry: object) -> int | None:
    if not isinstance(entry, int | str | tuple):
        return None
    found = problem.names().each("installed", [entry], problem.on_lines)[0]
    return None if not found else found[0] if problem.on_lines else problem.place_of(found[0])
