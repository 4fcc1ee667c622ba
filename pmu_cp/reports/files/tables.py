"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from pmu_cp.api.checking import placement
from pmu_cp.readers.plans import ALL, NONE, joined
from pmu_cp.reports.plan.model import Plan, main_bus, visits
from pmu_cp.scenario.pmu import Pmu


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    out = io.StringIO()
    csv.writer(out).writerows([_inert(cell) for cell in row] for row in (header, *rows))
    text = out.getvalue()
    # Excel takes a file with no byte-order mark for a legacy code page.
    return text if text.isascii() else f"\ufeff{text}"


def _inert(cell: object) -> object:
    if isinstance(cell, str) and (re.match(r"'*\s*[-=+@]", cell) or cell[:1] in ("\t", "\r")):
        return f"'{cell}"
    return str(cell).lower() if isinstance(cell, bool) else cell


def placement_csv(plan: Plan) -> str:
    return csv_text(*placement_table(plan))


def placement_table(plan: Plan) -> tuple[list[str], list[list[object]]]:
    """The columns, and one row a PMU. `placement` numbers the alternatives, where there are any.

    The first PMU of a visit bears its site cost, so that the costs add up to the result's.
    """
    problem, result, shown = plan.problem, plan.result, plan.problem.costs.shown
    columns = ["from_bus", "to_bus", "circuit"] if problem.on_lines else ["bus"]
    is_wired = problem.has_channels or any(pmu.channels is not None for pmu in result.pmus)
    columns += ["channels", "circuits"] * is_wired
    columns += ["installed", *["placement"] * bool(result.alternatives), "status", "rule"]
    columns += ["name", "kv", "substation", "device", "cost", "stage"]
    columns += ["device_cost", "site_cost"] * bool(problem.site_costs)
    columns += ["buses"] * problem.in_substations
    columns += ["rewired"] * bool(problem.has_channels and problem.installed)
    columns += ["stages"] * bool(problem.stages)
    rows = []
    for position, pmus in enumerate([result.pmus, *result.alternatives] * plan.placed, 1):
        units = placement(problem, pmus) if position > 1 else plan.units
        paid = {v.pmus[0]: plan.site_cost(v) for v in visits(problem, units)}
        for number, (pmu, unit) in enumerate(zip(pmus, units)):
            bus = main_bus(problem, unit)
            data = plan.grid.buses[bus]
            kv = plan.line_kv(unit.place) if problem.on_lines else data.kv
            cells = {
                **vars(pmu),
                **dict(zip(("from_bus", "to_bus"), pmu.line or ())),
                **{key: joined(getattr(pmu, key) or ()) for key in ("circuits", "buses")},
                "channels": _channels(pmu),
                "stages": joined([stage.name for stage in problem.stages]),
                "bus": data.id,
                "placement": position,
                "status": result.status,
                "rule": result.rule,
                "name": data.name,
                "kv": (float(f"{kv:g}") if kv % 1 else int(kv)) if kv else None,
                "substation": plan.substation(bus),
                "cost": shown(problem.unit_cost(unit) + paid.get(number, 0)),
                "device_cost": shown(problem.unit_cost(unit)),
                "site_cost": shown(paid.get(number, 0)),
            }
            rows.append([cells[column] for column in columns])
    return columns, rows


def _channels(pmu: Pmu) -> str:
    """An empty cell means all circuits for an installed PMU of no known device, and else none."""
    empty_means_all = pmu.installed and pmu.device is None
    if pmu.channels is None:
        return "" if empty_means_all else ALL
    return joined(pmu.channels) or (NONE if empty_means_all else "")
