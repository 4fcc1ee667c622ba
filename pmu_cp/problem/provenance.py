"""What a plan rests on that the grid's source does not state: substations, and sizes in MW."""

from collections.abc import Iterator

from pmu_cp.errors import counted
from pmu_cp.grid.substations import implausible
from pmu_cp.problem.atlas import Atlas
from pmu_cp.scenario.selections import Condition
from pmu_cp.scenario.spec import Scenario


def remarks(scenario: Scenario, atlas: Atlas) -> Iterator[str]:
    """For the summary."""
    if uses_substations(scenario) and (inferred := substations_inferred(atlas)):
        yield inferred
    if scenario.placement == "substation" and atlas.junctions:
        yield f"no PMU at {counted(len(atlas.junctions), 'line junction')}"
    if any(each.unit_mva or each.plant_mva for each in _conditions(scenario)):
        yield f"units sized {size_basis(atlas)}"


def doubts(scenario: Scenario, atlas: Atlas) -> list[str]:
    doubt = uses_substations(scenario) and implausible(atlas.grid, atlas.substations)
    return [doubt] if doubt else []


def substations_inferred(atlas: Atlas) -> str | None:
    if not (atlas.knows_substations and atlas.inferred):
        return None
    count = len(atlas.substations.names) - len(atlas.junctions)
    share = "" if len(atlas.inferred) == count else f"{len(atlas.inferred):,} of "
    return f"{share}{counted(count, 'substation')} inferred from transformers and switches"


def size_basis(atlas: Atlas) -> str:
    sized = [bus for bus in atlas.grid.buses if bus.unit_mva or bus.generation_mva]
    in_mw = sum(bus.sized_in_mw for bus in sized)
    if not in_mw:
        return "by their MVA ratings"
    if in_mw == len(sized):
        return "by their most MW, where the grid gives no MVA rating"
    return f"by their MVA ratings, or at {counted(in_mw, 'bus')} by their most MW"


def uses_substations(scenario: Scenario) -> bool:
    return (
        scenario.placement == "substation"
        or scenario._uses("site_cost")
        or any(
            each.plant_mva or each.substation or each.between == "substation"
            for each in _conditions(scenario)
        )
    )


def _conditions(scenario: Scenario) -> Iterator[Condition]:
    return (part for part in scenario._parts() if isinstance(part, Condition))
