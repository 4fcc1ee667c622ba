"""What to buy, where and when, and how to wire it. Amounts are in the user's units."""

from collections import Counter
from itertools import accumulate
from typing import NamedTuple

from pmu_cp.problem.amounts import exact
from pmu_cp.problem.model import NO_LINE
from pmu_cp.readers.plans import MEASURES
from pmu_cp.reports.plan.model import Plan, Visit
from pmu_cp.reports.plan.table import NEEDED_FOR, Cell, Columns, Table, filled, priced
from pmu_cp.reports.wording.assumptions import deadline
from pmu_cp.reports.wording.outcome import device_counts

_MOST_PRICES = 5
"""An item with more takes one row of the bill, with no unit cost."""


def substations(plan: Plan) -> Table:
    problem, units, shown = plan.problem, plan.units, plan.problem.costs.shown
    names = problem.atlas.substations.names

    def order(visit: Visit) -> tuple[object, ...]:
        name = names[visit.substation]
        return visit.installed, visit.stage or 0, isinstance(name, str), name

    visits = sorted(plan.visits, key=order)
    groups = [[units[pmu] for pmu in visit.pmus] for visit in visits]
    buses = [plan.bus_of(visit.pmus) for visit in visits]
    columns: Columns = {
        "Substation": [names[visit.substation] for visit in visits],
        "Area": [plan.grid.buses[bus].area for bus in buses],
        "kV": [plan.grid.buses[bus].kv or None for bus in buses],
        "Status": [max(map(plan.status, visit.pmus)) for visit in visits],
        "Stage": [plan.stage(visit.stage) for visit in visits],
        "PMUs": [len(group) for group in groups],
        "Devices": [device_counts(map(plan.device, group)) or None for group in groups],
        "Channels": [sum(len(plan.terminals(unit)) for unit in group) for group in groups],
    }
    if problem.priced:
        devices = [sum(map(problem.unit_cost, group)) for group in groups]
        sites = list(map(plan.site_cost, visits))
        parts = {"Device cost": devices, "Site cost": sites} if problem.site_costs else {}
        for heading, amounts in (parts | {"Cost": list(map(sum, zip(devices, sites)))}).items():
            columns[priced(plan, heading)] = [
                None if visit.installed else shown(amount) for visit, amount in zip(visits, amounts)
            ]
    if plan.by_substation:
        columns[NEEDED_FOR] = [plan.needed_for[visit.pmus[0]] for visit in visits]
    note = f"One row for each substation{' and stage' * bool(problem.stages)}."
    return Table("Substations", note, filled(columns), "bus", buses)


class _Item(NamedTuple):
    name: Cell
    channels: int | None
    price: int | None
    """None for like items at many prices."""


def bill(plan: Plan, *, by_stage: bool = True) -> Table:
    problem, shown = plan.problem, plan.problem.costs.shown
    new = sorted((unit for unit in plan.units if not unit.installed), key=problem.unit_cost)
    paid = [visit for visit in plan.visits if problem.site_costs and not visit.installed]
    bought = [
        (
            plan.device(u) if problem.devices else "PMU",
            problem.capacity(u),
            problem.unit_cost(u),
            u.stage,
        )
        for u in new
    ]
    bought += [
        ("Substation visit", None, plan.site_cost(visit), visit.stage)
        for visit in sorted(paid, key=plan.site_cost)
    ]
    prices = Counter(name for name, _ in {(name, price) for name, _, price, _ in bought})
    rows: dict[_Item, list[tuple[int, int | None]]] = {}
    for name, channels, price, stage in bought:
        item = _Item(name, channels, price if prices[name] <= _MOST_PRICES else None)
        rows.setdefault(item, []).append((price, stage))
    columns: Columns = {
        "Item": [item.name for item in rows],
        "Channels": [item.channels for item in rows],
        **{
            f"Stage {stage.name}": [sum(s == number for _, s in row) for row in rows.values()]
            for number, stage in enumerate(problem.stages if by_stage else ())
        },
        "Quantity": [len(row) for row in rows.values()],
    }
    total: dict[str, Cell] | None = None
    if problem.priced:
        cost = priced(plan, "Cost")
        columns[priced(plan, "Unit cost")] = [
            None if item.price is None else shown(item.price) for item in rows
        ]
        columns[cost] = [shown(sum(price for price, _ in row)) for row in rows.values()]
        total = {"Item": "Total", cost: shown(problem.cost(plan.units))}
    return Table("Bill of devices", "What has to be bought.", filled(columns), total=total)


def wiring(plan: Plan) -> Table:
    problem, grid = plan.problem, plan.grid
    order = sorted(range(len(plan.units)), key=lambda pmu: plan.units[pmu].installed)
    rows = [
        row
        for pmu in order
        for row in [(pmu, n, *at) for n, at in enumerate(plan.terminals(plan.units[pmu]), 1)]
        or [(pmu, 0, plan.bus_of([pmu]), NO_LINE)]
    ]
    units = [plan.units[pmu] for pmu, *_ in rows]
    near = [bus for _, _, bus, _ in rows]
    far = [None if line == NO_LINE else problem.far_end(bus, line) for _, _, bus, line in rows]
    columns: Columns = {
        "PMU": [pmu + 1 for pmu, *_ in rows],
        "Substation": [plan.substation(bus) for bus in near],
        "Status": [plan.status(pmu) for pmu, *_ in rows],
        "Stage": [plan.stage(unit.stage) for unit in units],
        "Device": list(map(plan.device, units)),
        "Channel": [channel or None for _, channel, _, _ in rows],
        "Bus": grid.ids(near),
        "Name": [grid.buses[bus].name or None for bus in near],
        "kV": [grid.buses[bus].kv or None for bus in near],
        "To bus": [None if bus is None else grid.buses[bus].id for bus in far],
        "To name": [None if bus is None else grid.buses[bus].name or None for bus in far],
        "Circuit": [None if line == NO_LINE else grid.lines[line].circuit for *_, line in rows],
        "Measures": [MEASURES[problem.scenario.placement, u.wired is not None] for u in units],
    }
    note = "One row for each channel: a bus, and a circuit that is measured there."
    return Table("Wiring", note, filled(columns), "bus", near)


def stages(plan: Plan) -> Table:
    problem, given = plan.problem, plan.result.stages if plan.placed else []
    visits = Counter(visit.stage for visit in plan.visits if not visit.installed)
    numbers = range(len(given))
    carries = problem.scenario.carry_over
    unspent = [exact(stage["budget"]) - exact(stage["spent"]) for stage in given]
    left = [float(x) if x % 1 else int(x) for x in (accumulate(unspent) if carries else unspent)]
    columns: Columns = {
        "Stage": [stage["name"] for stage in given],
        priced(plan, "Budget"): [stage["budget"] for stage in given],
        priced(plan, "Spent"): [stage["spent"] for stage in given],
        priced(plan, "Left" if carries else "Lapses"): left,
        "Substations": [visits[number] if plan.by_substation else None for number in numbers],
        "New PMUs": [stage["pmus"] for stage in given],
    }
    if problem.required:
        heading = f"Required buses observed, of {len(problem.required):,}"
        columns[heading] = [stage["required_observed"] for stage in given]
    if not plan.is_selective or plan.scope != problem.required:
        heading = f"Buses observed, of {plan.grid.bus_count:,}"
        columns[heading] = [stage["observed"] for stage in given]
    if problem.scenario.weights:
        columns["Weight observed"] = [stage["weight"] for stage in given]
    for progress in zip(*(delivery.progress for delivery in plan.deliveries)):
        noun, verb, _, asked = progress[0]
        columns[f"{noun.capitalize()} {verb}, of {asked:,}"] = [each.done for each in progress]
    if any(due := [deadline(problem, number) for number in numbers]):
        columns["Deadline met for"] = [text or None for text in due]
    words = {True: "yes", False: "no", None: None}
    columns["All requirements met"] = [words[delivery.complies] for delivery in plan.deliveries]
    note = (
        f"What a stage buys stays, and money that is left {'carries on' if carries else 'lapses'}."
    )
    if problem.scenario.critical:
        note += " A critical bus is secured once it has the redundancy that is asked for."
    return Table("Stages", note, filled(columns))
