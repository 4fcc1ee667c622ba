"""The page's tables. Each row starts with the element that it selects on the map."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np

from pmu_cp.errors import listing
from pmu_cp.problem.pmus import named
from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.drawing.uncertainty import Uncertainty, steps
from pmu_cp.reports.plan import accuracy, evidence, purchases
from pmu_cp.reports.plan.model import main_bus
from pmu_cp.reports.plan.table import (
    NAMING,
    NEEDED_FOR,
    Cell,
    Columns,
    Table,
    bus_columns,
    filled,
    priced,
)
from pmu_cp.reports.wording.captions import printable

Losses = dict[int, tuple[int, list[int]]]
"""By PMU or line: how many buses its loss darkens, and the first of them."""

_MOST_NAMED = 4
_PRINTED_FIRST, _PRINTED_FURTHER = 3000, 10
"""The rows that go on paper: the list of sites up to some forty pages, and a taste of the rest."""


def tables(scene: Scene, elements: dict[str, Any]) -> list[dict[str, Any]]:
    """Those that have rows."""
    return [_data(table, printed) for table, printed in _tables(scene, elements) if len(table)]


def _tables(scene: Scene, elements: dict[str, Any]) -> Iterator[tuple[Table, int]]:
    losses: dict[str, Losses] = {"pmu": {}, "line": {}}
    for kind, position, count, buses in sorted(elements["losses"], key=lambda loss: -loss[2]):
        losses[kind][position] = count, buses
    if by_substation := scene.by_substation and scene.result.information is None:
        sites = purchases.substations(scene)
        parts = ("Device cost", "Site cost")
        columns = {k: cells for k, cells in sites.columns.items() if not k.startswith(parts)}
        yield replace(sites, columns=columns), _PRINTED_FIRST
    yield _placement(scene, losses["pmu"]), 0 if by_substation else _PRINTED_FIRST
    if scene.is_selective:
        yield evidence.required_buses(scene), 0
    elif scene.errors:
        yield _errors(scene), 0
    if scene.problem.scenario.contingencies:
        yield evidence.contingencies(scene), 0
    harm = "buses in scope" if scene.is_selective else "buses"
    for kind, title, noun in (("pmu", "Critical PMUs", "PMU"), ("line", "Critical lines", "line")):
        found = losses[kind]
        name = scene.pmu_name if kind == "pmu" else scene.line_name
        columns = {
            "PMU" if kind == "pmu" else "Line": list(map(name, found)),
            "Buses darkened": [count for count, _ in found.values()],
            "Which": [_some(scene, buses, count) for count, buses in found.values()],
        }
        note = f"Losing any one such {noun}, and nothing else, leaves {harm} dark."
        yield Table(title, note, columns, kind, list(found)), _PRINTED_FURTHER
    yield _unobserved(scene), _PRINTED_FURTHER
    if scene.uncertainty:
        yield _uncertainty(scene, scene.uncertainty), _PRINTED_FURTHER


def _data(table: Table, printed: int) -> dict[str, Any]:
    table = replace(table, columns=filled(table.columns))

    def shown(heading: str, cell: Cell) -> Cell:
        if cell is None:
            return ""
        return printable(cell) if isinstance(cell, str) or heading in NAMING else cell

    columns = [[shown(heading, c) for c in cells] for heading, cells in table.columns.items()]
    return {
        "title": table.title,
        "note": table.note,
        "kind": table.kind,
        "columns": list(map(printable, table.columns)),
        "rows": list(zip(table.targets or repeat(None), *columns)),
        "printed": printed,
        "sentences": [n for n, heading in enumerate(table.columns) if heading == NEEDED_FOR],
    }


def _some(scene: Scene, buses: list[int], count: int) -> str:
    more = f" and {count - _MOST_NAMED:,} more" * (count > _MOST_NAMED)
    return scene.bus_names(buses[:_MOST_NAMED]) + more


def _placement(scene: Scene, losses: Losses) -> Table:
    problem, units = scene.problem, scene.units
    table: Columns = {}
    if problem.on_lines:
        table["Line"] = [scene.line_name(unit.place) for unit in units]
    else:
        table = bus_columns(scene, [main_bus(problem, unit) for unit in units])
    if problem.in_substations:
        homes = [scene.bus_names(scene.homes(unit)) for unit in units]
        table = {"Substation": table["Substation"], "At buses": homes}
    if problem.installed:
        table["Status"] = list(map(scene.status, range(len(units))))
    table["Stage"] = [scene.stage(unit.stage) for unit in units]
    table["Device"] = list(map(scene.device, units))
    if problem.priced:
        heading = priced(scene, "Device cost" if problem.site_costs else "Cost")
        table[heading] = [problem.costs.shown(problem.unit_cost(unit)) for unit in units]
    if problem.has_channels:
        table["Channels"] = [listing(map(scene.line_name, scene.measured(u))) for u in units]
    sights = [0] * len(units)
    for bus, seers in zip(scene.grid.buses, scene.observation.seers):
        for pmu in () if bus.hidden else seers:
            sights[pmu] += 1
    table["Buses seen directly"] = sights
    if scene.verdict is not None:
        heading = "Buses darkened if lost" + (" in the intact grid" if problem.has_events else "")
        table[heading] = [losses.get(p, (0,))[0] for p in range(len(units))]
    if scene.result.information is not None:
        turns = defaultdict(list)
        for turn, step in enumerate(steps(scene.result), 1):
            turns[step.pmu].append((turn, round(step.gain, 4), round(step.total, 4)))
        waiting = [turns[named(problem, unit)] for unit in units]
        rows = [queue.pop(0) if queue else (None, None, None) for queue in waiting]
        table.update(zip(("Order", "Gain (nats)", "Total (nats)"), zip(*rows)))
    if not scene.by_substation:
        table[NEEDED_FOR] = scene.needed_for
    title = "Placement" if scene.placed else "Installed PMUs"
    return Table(title, "One row for each PMU.", table, "pmu", range(len(units)))


def _unobserved(scene: Scene) -> Table:
    if scene.verdict is None:
        buses = sorted(scene.out_of_reach)
        note = "A PMU on every allowed site would not observe these as required."
        return Table("Cannot be observed", note, bus_columns(scene, buses), "bus", buses)
    groups = map(scene.positions, scene.verdict.dark_areas)
    areas = {bus: len(area) for area in groups for bus in area if bus not in scene.outside}
    buses = [*areas, *sorted(scene.fragile)]
    columns = bus_columns(scene, buses)
    if scene.fragile:
        columns["Dark"] = ["always" if bus in areas else "in some event" for bus in buses]
    if not scene.is_selective:
        columns["Buses in its dark area"] = [areas.get(bus) for bus in buses]
    if scene.problem.scenario.weights:
        weights = scene.problem.weights
        columns["Weight"] = [weights.shown(weights.whole[bus]) for bus in buses]
    return Table("Dark buses", "These do not count as observed.", columns, "bus", buses)


def _errors(scene: Scene) -> Table:
    observed = sorted(scene.scope - scene.observation.dark)
    errors = dict(zip(observed, accuracy.errors(scene, observed, 100)))
    buses = sorted(observed, key=lambda bus: -float(errors[bus] or 0))
    columns = bus_columns(scene, buses) | {"Voltage error (%)": [errors[bus] for bus in buses]}
    return Table("Errors", "The observed buses, the least accurate first.", columns, "bus", buses)


def _uncertainty(scene: Scene, angles: Uncertainty) -> Table:
    before, after = angles.before, angles.values
    buses = [bus for bus in np.argsort(-after, kind="stable").tolist() if np.isfinite(after[bus])]
    columns = bus_columns(scene, buses)
    for name, values in (("Before (°)", before), ("After (°)", after)):
        columns[name] = [
            float(f"{values[b]:.3g}") if np.isfinite(values[b]) else None for b in buses
        ]
    note = "The standard deviation of each bus angle, before and after the placement."
    return Table("Uncertainty", note, columns, "bus", buses)
