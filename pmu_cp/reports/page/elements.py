"""The buses, lines and PMUs as the page's scripts read them: by position, in columns."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from pmu_cp.checker.verdict import Loss, Verdict
from pmu_cp.errors import counted, listing
from pmu_cp.problem.pmus import named
from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.plan.model import main_bus
from pmu_cp.reports.wording.accuracy import percent
from pmu_cp.reports.wording.captions import printable

# Long chains of inference would otherwise make the page grow with the square of the grid.
_MOST_DARKENED_LISTED = 300
_MOST_THREATS_LISTED = 12


def elements(scene: Scene) -> dict[str, Any]:
    grid, seen, verdict = scene.grid, scene.observation, scene.verdict
    problem = scene.problem
    states = {mark: n for n, mark in enumerate(dict.fromkeys(scene.states))}
    shifts = scene.segments[:, 0] - scene.points[scene.ends[:, 0]]
    shifted = np.flatnonzero(shifts.any(axis=1))
    data: dict[str, Any] = {
        "bounds": np.concatenate(scene.bounds).tolist(),
        "diameter": scene.diameter,
        "geographic": grid.geographic,
        "kilometres": scene.kilometres,
        "inScope": len(grid.buses) - len(scene.outside),
        "siteNames": list(scene.named_sites.items()),
        "states": [mark._asdict() for mark in states],
        "buses": {
            "id": [printable(bus.id) for bus in grid.buses],
            "label": scene.labels,
            "name": [printable(bus.name) if bus.name else "" for bus in grid.buses],
            "substation": {
                b: printable(name)
                for b in (problem.atlas.visible if scene.by_substation else ())
                if (name := scene.substation(b)) != grid.buses[b].id
            },
            "aliases": {
                b: [printable(alias) for alias in bus.aliases]
                for b, bus in enumerate(grid.buses)
                if bus.aliases
            },
            "hidden": [int(bus.hidden) for bus in grid.buses],
            "x": scene.points[:, 0].round(3).tolist(),
            "y": scene.points[:, 1].round(3).tolist(),
            "state": [states[mark] for mark in scene.states],
            "facts": [", ".join(_facts(scene, bus)) for bus in range(len(grid.buses))],
            "why": _why(scene, verdict),
            "seers": seen.seers,
            "needs": [_needs(scene, bus) if verdict else [] for bus in range(len(grid.buses))],
        },
        "lines": {
            "from": scene.ends[:, 0].tolist(),
            "to": scene.ends[:, 1].tolist(),
            "circuit": ["" if c == 1 else f"#{printable(c)}" for _, _, c, _ in grid.lines],
            "shift": dict(zip(shifted.tolist(), shifts[shifted].round(3).tolist())),
        },
        "inferences": scene.inferences[:, 1:].tolist(),
        "onLines": scene.problem.on_lines,
        "pmus": [_pmu(scene, pmu) for pmu in range(len(scene.units))],
        "harmless": _harmless(scene),
        "highlights": {"support": symbols.SUPPORT.fill, "darkened": symbols.DARKENED.fill},
        "poor": scene.poor,
        "judged": verdict is not None,
        **_losses(scene, verdict),
    }
    if shading := scene.uncertainty or scene.errors:
        own = [mark.ink for mark in scene.states]
        inks = np.where(np.isfinite(shading.values), shading.inks(), own)
        data["buses"]["isInkWhite"] = (inks == symbols.WHITE).astype(int).tolist()
    data["isShaded"] = scene.uncertainty is not None
    return data


def _pmu(scene: Scene, pmu: int) -> dict[str, Any]:
    """`place` is its line, or the bus that stands for it."""
    problem, unit = scene.problem, scene.units[pmu]
    title = f"{scene.status(pmu).title()} PMU"
    for text, name in ((": ", scene.device(unit)), (", stage ", scene.stage(unit.stage))):
        title += "" if name is None else printable(f"{text}{name}")
    data = {"place": unit.place, "title": title, "lines": scene.measured(unit)}
    data["neededFor"] = (reason := scene.needed_for[pmu]) and printable(reason)
    data["credited"] = unit.installed and unit.wired is None and not problem.on_lines
    if problem.in_substations:
        data |= {"place": main_bus(problem, unit), "homes": scene.homes(unit)}
        data["name"] = printable(problem.place_label(unit.place))
    return data


def _harmless(scene: Scene) -> str:
    """What to say of a line that is not critical."""
    text = "no bus in scope goes dark." if scene.is_selective else "no bus goes dark."
    if scene.problem.dark_group:
        text = "no dark group grows too large."
    return f"With all else in service, {text}" if scene.problem.has_events else text.capitalize()


def _facts(scene: Scene, bus: int) -> Iterator[str]:
    problem, data = scene.problem, scene.grid.buses[bus]
    if data.kv:
        yield f"{data.kv:g} kV"
    if data.aliases:
        yield printable(f"joined by closed switches to {listing(data.aliases)}")
    if bus in problem.zero_injection:
        yield "zero injection"
    elif bus in problem.balanced:
        yield "injection meter"
    if problem.scenario._uses("must_observe") and bus in problem.required:
        yield "must be observed"
    if not problem.on_lines and not data.hidden and problem.place_of(bus) in problem.forbidden:
        yield "forbidden site"
    if scene.errors and math.isfinite(error := scene.errors.values[bus]):
        yield f"voltage error {percent(error / 100)}"


def _why(scene: Scene, verdict: Verdict | None) -> list[str]:
    """For each bus, the end of a sentence that starts with its id."""
    why = ["is a transformer's star point" * bus.hidden for bus in scene.grid.buses]
    for bus in scene.out_of_reach:
        why[bus] = "is not observed as required even with a PMU on every allowed site"
    if angles := scene.uncertainty:
        for bus, (before, after) in enumerate(zip(angles.before, angles.values)):
            if np.isfinite(after):
                why[bus] = (
                    f"has an angle with a standard deviation of {after:.3g}°, "
                    f"against {before:.3g}° before"
                )
    if verdict is None:
        return why
    for reason in verdict.reasons:
        (bus,) = scene.positions([reason.bus])
        why[bus] = printable(f"{'is ' * (reason.how == 'pmu')}{reason}")
        if reason.round and scene.problem.depth is not None:
            why[bus] += f", in round {reason.round}"
        if bus in scene.unobserved:
            why[bus] += ", but is dark in some event"
    for bus in scene.observation.case.buses:
        why[bus] = "is only in other cases"
    depth = scene.problem.depth
    within = "" if depth is None else f" within {counted(depth, 'round')}"
    for area in verdict.dark_areas:
        company = f", in a dark area of {counted(len(area), 'bus')}" * (len(area) > 1)
        for bus in scene.positions(area):
            why[bus] = f"is dark: no PMU sees it and no equation solves it{within}{company}"
            if bus in scene.outside:
                why[bus] = "is out of scope, and not observed"
    return why


def _needs(scene: Scene, bus: int) -> list[int]:
    """The other buses of the equations that solve this one."""
    seen, problem = scene.observation, scene.problem
    if bus in seen.reasons:
        keys = [seen.reasons[bus]]
    elif bus in seen.joint:
        meters = [problem.bus_count + line for line, _ in problem.incident[bus]]
        keys = [key for key in (bus, *problem.neighbours[bus], *meters) if key in seen.equations]
    else:
        return []
    members = dict.fromkeys(member for key in keys for member in seen.equations[key])
    return [member for member in members if member != bus and member not in seen.dark]


def _losses(scene: Scene, verdict: Verdict | None) -> dict[str, Any]:
    """What each critical PMU or line darkens, and for each bus what would darken it."""
    lines = {line[:3]: position for position, line in enumerate(scene.grid.lines)}
    # PMUs with the same name are alike, and so are never critical: each covers for the other.
    pmus = {named(scene.problem, unit): position for position, unit in enumerate(scene.units)}
    found: list[Loss] = [*verdict.critical_pmus, *verdict.critical_lines] if verdict else []
    losses = []
    threats: list[list[int]] = [[0] for _ in scene.grid.buses]
    for index, loss in enumerate(found):
        buses = scene.positions(loss.buses)
        kind, position = ("line", lines[loss.line]) if loss.line else ("pmu", pmus[loss.pmus[0]])
        losses.append([kind, position, len(buses), buses[:_MOST_DARKENED_LISTED]])
        for bus in buses:
            threats[bus][0] += 1
            if threats[bus][0] <= _MOST_THREATS_LISTED:
                threats[bus].append(index)
    return {"losses": losses, "threats": threats}
