"""PMUs as users write them, to and from the problem's units."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from pmu_cp.errors import listing
from pmu_cp.grid import BusId
from pmu_cp.problem.model import NO_LINE, Problem, Unit
from pmu_cp.problem.names import Names, Selection
from pmu_cp.problem.regrouping import regrouped
from pmu_cp.scenario.pmu import Pmu
from pmu_cp.scenario.selections import Condition, PmuSpec


def units_of(problem: Problem, names: Names, key: str, pmus: Selection) -> list[Unit]:
    """PMUs written out, named by their place, or selected. A line with no circuit means its first.

    A name that is repeated stands for several PMUs; two buses of one substation stand for one.
    """
    entries = [] if isinstance(pmus, str) else regrouped(problem, pmus)
    specs = [entry for entry in entries if not isinstance(entry, Condition)]
    specs = [
        spec
        for spec in specs
        if not (spec == "all" and problem.grid.find(spec) is None)
        and not (problem.on_lines and isinstance(spec, int))
    ]
    rest = pmus if isinstance(pmus, str) else _without(entries, specs)
    units: list[Unit] = []
    taken: Counter[int] = Counter()
    named: Counter[tuple[int, object]] = Counter()
    for spec, places in zip(specs, _places(problem, names, key, specs)):
        for place in places:
            named[place, spec] += 1
            if isinstance(spec, PmuSpec):
                units.append(_written_out(problem, names, key, place, spec))
            elif not problem.in_substations or named[place, spec] > taken[place]:
                units.append(Unit(place))
                taken[place] += 1
    occupied = {unit.place for unit in units}
    units += [Unit(place) for place in names.place_set(key, rest) if place not in occupied]
    names.note(key, len(units), "PMU", (problem.place_label(unit.place) for unit in units))
    return units


def _without(entries: Sequence[object], specs: Sequence[object]) -> list[object]:
    used = set(map(id, specs))
    return [entry for entry in entries if id(entry) not in used]


def _places(problem: Problem, names: Names, key: str, specs: Sequence[object]) -> list[list[int]]:
    by_substation = {
        i: spec.substation
        for i, spec in enumerate(specs)
        if isinstance(spec, PmuSpec) and spec.bus is None and spec.substation is not None
        if not problem.on_lines
    }
    others = [_place_name(spec) for i, spec in enumerate(specs) if i not in by_substation]
    found = iter(names.each(key, others, problem.on_lines))
    substations = iter(names.substations(key, by_substation.values()) if by_substation else ())
    places = []
    for i in range(len(specs)):
        if i in by_substation:
            buses = problem.atlas.substations.buses
            places.append(names.places_of(bus for s in next(substations) for bus in buses[s]))
        else:
            places.append(next(found)[:1] if problem.on_lines else names.places_of(next(found)))
    return places


def _place_name(pmu: object) -> object:
    if not isinstance(pmu, PmuSpec):
        return pmu
    if pmu.line is None:
        return pmu.bus
    return pmu.line if pmu.circuit is None else (*pmu.line, pmu.circuit)


def _written_out(problem: Problem, names: Names, key: str, place: int, pmu: PmuSpec) -> Unit:
    def position(name: BusId | None, choices: Sequence[BusId | None], noun: str) -> int | None:
        if name is not None and name not in choices:
            fix = f"Choose from: {listing(choices)}." if choices else "Remove it."
            names.faults.add(key, f"the scenario has no {noun} '{name}'. {fix}")
        return choices.index(name) if name is not None and name in choices else None

    device = position(pmu.device, [device.name for device in problem.devices], "device")
    # A schedule can be judged as one plan, and its PMUs can be given as installed.
    stages = [stage.name for stage in problem.stages]
    stage = position(pmu.stage, stages, "stage") if stages and key != "installed" else None
    unit = Unit(place, None, pmu.installed, device, stage)
    if pmu.channels is None:
        return unit
    counts = {len(given) for given in (pmu.channels, pmu.circuits, pmu.buses) if given}
    if problem.on_lines or len(counts) > 1:
        names.faults.add(key, "channels belong to a bus PMU, with one circuit for each or none.")
        return unit
    wiring: list[tuple[int, int]] = []
    for i, far in enumerate(pmu.channels):
        near = pmu.buses[i] if pmu.buses else pmu.bus
        options = _terminals(
            problem, names, key, place, near, far, pmu.circuits and pmu.circuits[i]
        )
        wiring += [terminal for terminal in options if terminal not in wiring][:1]
    return problem.wired(unit, wiring)


def _terminals(
    problem: Problem,
    names: Names,
    key: str,
    place: int,
    near: BusId | None,
    far: BusId,
    circuit: object,
) -> list[tuple[int, int]]:
    """The (bus, line) pairs that a channel's description can mean."""
    grid, homes = problem.grid, problem.buses_at(place)
    if problem.in_substations:
        beyond = grid.find(far)
        fitting = [
            bus
            for bus in homes
            if near is None or bus == grid.find(near)
            if (bus, beyond) in problem.circuits or (bus == beyond and not problem.incident[bus])
        ]
        if len(fitting) != 1:
            names.faults.add(
                key,
                f"{'several buses' if fitting else 'no bus'} of {problem.place_label(place)} could "
                f"have the channel to {far}. List the bus of each channel under 'buses'.",
            )
            return []
        homes = fitting
        if homes[0] == beyond:
            return [(homes[0], NO_LINE)]
    name = (grid.buses[homes[0]].id, far, *([] if circuit in (None, ()) else [circuit]))
    return [(homes[0], line) for line in names.each(key, [name], lines=True)[0]]


def named(problem: Problem, unit: Unit) -> Pmu:
    """A unit under the user's ids."""
    grid = problem.grid
    stage = None if unit.stage is None else problem.stages[unit.stage].name
    if problem.on_lines:
        a, b, circuit, _ = grid.lines[unit.place]
        return Pmu(line=(a, b), circuit=circuit, installed=unit.installed, stage=stage)
    substation = None
    if problem.in_substations or problem.site_costs or problem.devices:
        substation = problem.atlas.substations.names[problem.substation_of(unit.place)]
    pmu = Pmu(
        bus=None if problem.in_substations else grid.buses[unit.place].id,
        installed=unit.installed,
        substation=substation,
        buses=tuple(grid.ids(problem.homes(unit))) if problem.in_substations else None,
        device=None if unit.device is None else problem.devices[unit.device].name,
        stage=stage,
    )
    if unit.wired is None:
        return pmu
    wiring = problem.terminals(unit)
    pairs = [(bus, problem.far_end(bus, line)) for bus, line in wiring]
    has_choice = any(len(problem.circuits.get(pair, ())) > 1 for pair in pairs)
    circuits = tuple(1 if line == NO_LINE else grid.lines[line].circuit for _, line in wiring)
    was_open = unit.installed and unit._replace(wired=None, buses=()) in problem.installed
    return replace(
        pmu,
        channels=tuple(grid.ids(far for _, far in pairs)),
        circuits=circuits if has_choice else None,
        rewired=was_open and 0 < len(wiring) < len(problem.terminals(Unit(unit.place))),
    )
