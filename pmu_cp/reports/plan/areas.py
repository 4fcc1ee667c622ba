"""The plan's totals, area by area."""

from collections import Counter
from collections.abc import Iterable

from pmu_cp.reports.plan.model import Plan, main_bus
from pmu_cp.reports.plan.table import Cell, Table, priced


def areas(plan: Plan) -> Table:
    """Empty unless the grid has several areas."""
    problem, grid = plan.problem, plan.grid
    known = {grid.buses[bus].area for bus in problem.atlas.visible}
    note = "Totals for each area. A site counts in the area of its bus of highest voltage."
    if len(known) < 2 or not plan.placed:
        return Table("Areas", note, {})

    def by_area(buses: Iterable[int]) -> Counter[object]:
        return Counter(grid.buses[bus].area for bus in buses)

    visits = [visit for visit in plan.visits if not visit.installed]
    homes = {visit.substation: plan.bus_of(visit.pmus) for visit in visits}
    pmus, costs = Counter[object](), Counter[object]()
    for visit in visits:
        for pmu in visit.pmus:
            unit = plan.units[pmu]
            home = homes[visit.substation] if plan.by_substation else main_bus(problem, unit)
            area = grid.buses[home].area
            pmus[area] += 1
            costs[area] += problem.unit_cost(unit)
        costs[area] += plan.site_cost(visit)
    counts = {"Substations to equip": by_area(homes.values())} if plan.by_substation else {}
    counts["New PMUs"] = pmus
    cost = priced(plan, "Cost")
    if problem.priced:
        counts[cost] = costs
    if plan.shows_observation:
        asked = problem.required or plan.scope
        counts["Required buses" if problem.required else "Buses in scope"] = by_area(asked)
        if plan.has_measurements_before:
            counts["Observed before"] = by_area(asked - plan.unobserved_before)
        counts["Observed with the plan"] = by_area(asked - plan.unobserved)

    def shown(heading: str, amount: int) -> Cell:
        return problem.costs.shown(amount) if heading == cost else amount

    order = sorted(known, key=lambda area: (area is None, isinstance(area, str), area or 0))
    columns = {name: [shown(name, count[area]) for area in order] for name, count in counts.items()}
    total = {name: shown(name, count.total()) for name, count in counts.items()}
    names: list[Cell] = ["none given" if area is None else area for area in order]
    return Table("Areas", note, {"Area": names, **columns}, total={"Area": "Total", **total})
