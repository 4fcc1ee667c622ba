"""Resolve a scenario against its grid."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from pmu_cp.errors import InputError, listing
from pmu_cp.grid import Grid
from pmu_cp.grid.topology import merge_parallel_lines
from pmu_cp.problem.amounts import Amounts
from pmu_cp.problem.atlas import Atlas
from pmu_cp.problem.cases import cases_of, united
from pmu_cp.problem.events import Case
from pmu_cp.problem.files import with_files_read
from pmu_cp.problem.meters import metered_injections
from pmu_cp.problem.model import Problem
from pmu_cp.problem.names import Names
from pmu_cp.problem.plans import installed_with, parted_from_plans
from pmu_cp.problem.pmus import units_of
from pmu_cp.problem.provenance import doubts, remarks
from pmu_cp.problem.regrouping import with_installed_allowed, with_one_price_each
from pmu_cp.problem.requirements import kinds
from pmu_cp.problem.start import with_start
from pmu_cp.readers.tables.columns import Account
from pmu_cp.scenario.combinations import refuse_meaningless
from pmu_cp.scenario.grid_spec import load_grid, stored_grid
from pmu_cp.scenario.origin import Faults
from pmu_cp.scenario.spec import Scenario, stored_case
from pmu_cp.system.memory import fewer_collections

_ROOM_IN_A_LONG = 2**62


@fewer_collections()
def resolve(scenario: Scenario) -> Problem:
    """Read the grid and any tables, and look up every name. All faults are reported at once."""
    faults = Faults(scenario._origin)
    refuse_meaningless(scenario, faults)
    asked = kinds(scenario)
    for key, kind in asked.items():
        if refusal := kind.refusal(scenario):
            faults.add(key, refusal)
    faults.raise_any()
    source = _grid(scenario, scenario.grid, "grid")
    others = [_grid(scenario, case, "cases", i) for i, case in enumerate(scenario.cases)]
    merges = scenario.parallel_lines == "merge"
    grids = [merge_parallel_lines(grid) if merges else grid for grid in (source, *others)]
    names = Names(Atlas(_united(scenario, grids)), scenario.placement, faults)
    whole = _united(scenario, [source, *others]) if merges else names.grid
    scenario, plans = parted_from_plans(scenario)
    scenario = with_files_read(scenario, whole, len(whole.lines) == len(source.lines), names)
    scenario = with_one_price_each(scenario, names)
    problem = _without_requirements(scenario, source, grids, names)
    if plans:
        scenario = scenario.model_copy(update={"installed": installed_with(problem, names, plans)})
        problem = replace(problem, scenario=scenario)
    installed = units_of(problem, names, "installed", problem.scenario.installed)
    problem = replace(problem, installed=[unit._replace(installed=True) for unit in installed])
    problem = with_installed_allowed(problem, names)
    problem = with_start(problem, names)
    requirements = [kind(problem, names) for kind in asked.values()]
    _require_possible(problem, faults)
    _require_room_for_redundancy(problem, faults)
    faults.raise_any()
    return replace(
        problem,
        requirements=[each for each in requirements if each.description],
        warnings=[*_warnings(problem, grids), *names.warnings],
        selections=names.selections,
        notes=[*(note for note in source.notes if isinstance(note, Account)), *names.notes],
    )


def stored_scenario(problem: Problem) -> dict[str, Any]:
    """The scenario as JSON data that stands alone: defaults filled in, tables read."""
    scenario, known = problem.scenario, dict[Any, Any]()
    of_pmus, bare = {"installed", "start_from"}, scenario.model_copy(update={"cases": []})
    data = bare.model_dump(mode="json", exclude={"grid", *of_pmus}, exclude_none=False)
    data["cases"] = [stored_case(case, known=known) for case in scenario.cases]
    pmus = scenario.model_dump(mode="json", include=of_pmus, exclude_defaults=True)
    grid = stored_grid(scenario.grid, problem.source)
    return {"version": scenario.version, "grid": grid, **data, "installed": [], **pmus}


def _without_requirements(
    scenario: Scenario, source: Grid, grids: Sequence[Grid], names: Names
) -> Problem:
    grid, meters = names.grid, scenario.measurements
    stars = frozenset(bus for bus, data in enumerate(grid.buses) if data.hidden)
    forbidden = frozenset(names.place_set("forbidden", scenario.forbidden))
    forbidden |= stars if scenario.placement == "bus" else frozenset()
    required = frozenset(names.atlas.visible if scenario.goal == "full-observe" else ())
    if scenario.must_observe is not None:
        required = frozenset(names.buses("must_observe", scenario.must_observe))
    weighed, due = required, _due_buses(scenario, names)
    required = required.union(*due)
    injections, *metered = (metered_injections(names, meters.injections, each) for each in grids)
    zero = [stars.union(_zero_injection(scenario, each, names)) for each in grids]
    if scenario.placement == "substation" and names.atlas.junctions:
        forbidden |= names.atlas.junctions
        required -= _out_of_sight(required - zero[0], names)
    cases = cases_of(grid, grids) if scenario.cases else [Case()]
    cases[1:] = [c._replace(balanced=z.union(m)) for c, z, m in zip(cases[1:], zero[1:], metered)]
    amounts = Amounts(scenario, names, forbidden)
    return Problem(
        scenario=scenario,
        source=source,
        atlas=names.atlas,
        cases=cases,
        case_grids=grids[1:],
        case_zero_injection=zero[1:],
        goal=scenario.goal,
        rule=scenario.rule,
        depth=scenario.inference_depth,
        dark_group=min(scenario.dark_group, len(grid.buses)),
        on_lines=scenario.placement == "line",
        in_substations=scenario.placement == "substation",
        channels=scenario.channels,
        pmus_per_bus=scenario.pmus_per_bus,
        zero_injection=zero[0],
        voltage_meters=names.buses("measurements.voltages", meters.voltages),
        flow_meters=[found[0] for found in names.lines("measurements.flows", meters.flows)],
        injection_meters=injections,
        forbidden=forbidden,
        required=required,
        weights=amounts.weights(weighed & required),
        prefer_redundancy=scenario.prefer == "redundancy",
        **amounts.money([buses & required for buses in due]),
        remarks=[*remarks(scenario, names.atlas), *amounts.remarks],
    )


def _due_buses(scenario: Scenario, names: Names) -> list[frozenset[int]]:
    """For each stage, those that it or an earlier one must observe."""
    own = (
        frozenset(names.buses(("stages", number, "must_observe"), stage.must_observe))
        for number, stage in enumerate(scenario.stages)
    )
    return list(accumulate(own, lambda earlier, more: earlier | more))


def _out_of_sight(buses: frozenset[int], names: Names) -> set[int]:
    """The junctions that have a line to no substation, so that no PMU can see them."""
    atlas = names.atlas
    junctions = {atlas.substations.buses[each][0] for each in atlas.junctions}
    unseen = {b for b in buses & junctions if all(far in junctions for _, far in atlas.incident[b])}
    if unseen:
        names.warnings[
            f"{names.grid.name}: these line junctions have a line to no substation, and need not "
            f"be observed: {listing(names.grid.ids(sorted(unseen)), 10)}. To infer their voltages, "
            "list the junctions under zero_injection."
        ] = None
    return unseen


def _grid(scenario: Scenario, source: object, *key: str | int) -> Grid:
    try:
        grid = load_grid(source)
        _ = grid.ends  # Finds the faults of a Grid that no reader built.
    except InputError as error:
        if scenario._origin.file is None and key == ("grid",):
            raise
        raise InputError(f"{scenario._origin.place(*key)}: {error}") from None
    return grid


def _united(scenario: Scenario, grids: Sequence[Grid]) -> Grid:
    try:
        return united(grids[0], grids[1:])
    except InputError as error:
        raise InputError(f"{scenario._origin.place('cases')}: {error}") from None


def _zero_injection(scenario: Scenario, grid: Grid, names: Names) -> Sequence[int]:
    """Those of one case, as positions in the united grid."""
    setting = scenario.zero_injection
    if isinstance(setting, list):
        return names.buses("zero_injection", setting)
    if setting in ("all", "none"):
        return range(len(names.grid.buses) if setting == "all" else 0)
    zero = [bus for bus in grid.buses if bus.zero_injection and not bus.hidden]
    if setting == "permanent":
        if unknown := [bus.id for bus in zero if None in (bus.has_generator, bus.has_load)]:
            names.faults.add(
                "zero_injection",
                f"{grid.name} does not say whether idle sources or loads stand at "
                f"{listing(unknown)}. Use auto, or list the buses.",
            )
        zero = [bus for bus in zero if not (bus.has_generator or bus.has_load or bus.has_device)]
    return [names.grid.find(bus.id) or 0 for bus in zero]


def _require_room_for_redundancy(problem: Problem, faults: Faults) -> None:
    """The search ranks by one 64-bit sum, in which a step of the objective outweighs all sights."""
    if not problem.prefer_redundancy:
        return
    sights = problem.pmus_per_bus * (problem.bus_count + 2 * len(problem.grid.lines))
    key, total = "costs", problem.pmus_per_bus * sum(problem.costs.whole)
    if problem.maximises:
        key, total = "weights", sum(problem.weights.whole)
    if (total + 1) * (sights + 1) >= _ROOM_IN_A_LONG:
        faults.add(key, "these have too many digits for 'prefer: redundancy'. Round them.")


def _require_possible(problem: Problem, faults: Faults) -> None:
    places = Counter(unit.place for unit in problem.installed)
    limits = [
        (unit, problem.capacity(unit)) for unit in problem.installed if unit.wired is not None
    ]
    may_list = problem.in_substations or bool(problem.devices)
    for culprits, message in (
        (
            [place for place in places if place in problem.forbidden],
            "{} is also forbidden. Remove it from one of the two lists.",
        ),
        (
            [
                p
                for p, n in places.items()
                if n > problem.pmus_per_bus and not problem.in_substations
            ],
            "{} is listed more often than a site takes PMUs. List it once, or raise pmus_per_bus.",
        ),
        (
            [
                unit.place
                for unit, limit in limits
                if (not may_list if limit is None else len(unit.wired or ()) > limit)
            ],
            "the channels of {} need the 'channels' setting, or a device, at no less than their "
            "number.",
        ),
    ):
        if culprits:
            faults.add("installed", message.format(listing(map(problem.place_label, culprits))))


def _warnings(problem: Problem, grids: Sequence[Grid]) -> Iterator[str]:
    scenario = problem.scenario
    derived = (
        scenario.zero_injection in ("auto", "permanent") and scenario.goal != "max-information"
    )
    if scenario._origin.solved_grid and scenario._origin.solved_grid != problem.source.sha256:
        yield (
            f"{problem.source.name} is not the grid that the result was made for: its buses, "
            "lines or zero-injection buses differ."
        )
    for grid in grids:
        yield from grid.warnings
        if derived and not grid.knows_injections:
            yield (
                f"{grid.name} has no zero-injection data, so no bus counts as zero-injection. "
                "Set zero_injection to a list of buses, or to all."
            )
    yield from doubts(scenario, problem.atlas)
    if (problem.in_substations or problem.site_costs) and not problem.atlas.knows_substations:
        yield (
            f"{problem.grid.name} has neither substations nor transformers, so each bus is a "
            "substation of its own. Add a bus table: 'grid: {path: FILE, buses: extra.csv}'."
        )
