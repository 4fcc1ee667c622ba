"""The plan as layers of geographic features, whichever file holds them."""

from collections.abc import Sequence
from typing import NamedTuple

from pmu_cp.errors import listing
from pmu_cp.reports.plan import accuracy, evidence
from pmu_cp.reports.plan.model import Plan, wrapped
from pmu_cp.reports.plan.table import Cell
from pmu_cp.reports.wording.outcome import device_counts

Position = tuple[float, float]


class Feature(NamedTuple):
    name: str
    points: Sequence[Position]
    """One for a point, two for a line, and none where a position is not known."""
    properties: dict[str, Cell]


def site_features(plan: Plan) -> list[Feature]:
    """One for each site and stage: a substation where the plan has them, else a bus or line."""
    problem, grid = plan.problem, plan.grid
    groups = [(visit.pmus, plan.site_cost(visit)) for visit in plan.visits if plan.by_substation]
    critical = accuracy.critical_measurements(plan, "pmu")
    features = []
    for pmus, site_cost in groups or [([pmu], 0) for pmu in range(len(plan.units))]:
        units = [plan.units[pmu] for pmu in pmus]
        first = units[0]
        bus = plan.bus_of(pmus)
        points = _points(plan, grid.ends[first.place] if problem.on_lines else [bus])
        if len(points) == 2:
            (x, y), (far_x, far_y) = points
            # Halfway by the shorter way round the globe.
            points = [(wrapped(x + wrapped(far_x - x) / 2), (y + far_y) / 2)]
        cost = problem.costs.shown(sum(map(problem.unit_cost, units)) + site_cost)
        lines = dict.fromkeys(line for unit in units for line in plan.measured(unit))
        own = [text for pmu in pmus for text in critical.get(pmu, ())]
        name = plan.substation(bus) if plan.by_substation else problem.place_label(first.place)
        properties: dict[str, Cell] = {
            **_bus_properties(plan, bus),
            "status": max(map(plan.status, pmus)),
            "stage": plan.stage(first.stage),
            "pmus": len(units),
            "devices": device_counts(map(plan.device, units)) or None,
            "measures": listing(map(grid.line_label, lines), None) or None,
            "cost": cost if problem.priced and not first.installed else None,
            "critical_measurements": listing(own, None) or None,
        }
        features.append(Feature(str(name), points, properties))
    return features


def bus_features(plan: Plan) -> list[Feature]:
    """The buses in scope."""
    table = evidence.required_buses(plan)
    nothing = [None] * len(table)
    how, rounds, stages = (
        table.columns.get(key, nothing) for key in ("How", "Round", "From stage")
    )
    errors = accuracy.errors(plan, table.targets)
    critical = table.columns.get("Critical measurements", nothing)
    return [
        Feature(
            str(plan.grid.buses[bus].name or plan.grid.buses[bus].id),
            _points(plan, [bus]),
            {
                **_bus_properties(plan, bus),
                "status": "dark" if bus in plan.unobserved else "observed",
                "stage": stages[row],
                "how": how[row],
                "round": rounds[row],
                "error": errors[row],
                "critical_measurements": critical[row],
            },
        )
        for row, bus in enumerate(table.targets)
    ]


def line_features(plan: Plan) -> list[Feature]:
    grid, scope = plan.grid, plan.scope
    measured = plan.measured_lines
    critical = accuracy.critical_measurements(plan, "line")
    features = []
    for line, ends in enumerate(grid.ends):
        is_asked = not plan.is_selective or all(b in scope or grid.buses[b].hidden for b in ends)
        status = "measured" if line in measured else "unmeasured" if is_asked else "out of scope"
        a, b, circuit, _ = grid.lines[line]
        properties: dict[str, Cell] = {"kv": plan.line_kv(line), "status": status}
        properties |= {"from_bus": a, "to_bus": b, "circuit": circuit}
        properties["critical_measurements"] = listing(critical.get(line, ())) or None
        points = _points(plan, ends)
        # A transformer inside a substation has no length to draw.
        if not points or points[0] != points[1]:
            features.append(Feature(grid.line_label(line), points, properties))
    return features


def _bus_properties(plan: Plan, bus: int) -> dict[str, Cell]:
    data = plan.grid.buses[bus]
    return {"bus": data.id, "substation": plan.substation(bus), "kv": data.kv or None}


def _points(plan: Plan, buses: Sequence[int]) -> list[Position]:
    known = [position for bus in buses if (position := plan.location(bus)) is not None]
    return known if len(known) == len(buses) else []
