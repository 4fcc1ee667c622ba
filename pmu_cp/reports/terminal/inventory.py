"""What was read from a grid."""

from collections.abc import Iterator
from typing import Any

from pmu_cp.errors import counted, listing
from pmu_cp.grid.substations import implausible
from pmu_cp.grid.topology import islands
from pmu_cp.problem.conditions import attributes, span
from pmu_cp.problem.model import Problem
from pmu_cp.problem.provenance import size_basis, substations_inferred
from pmu_cp.reports.terminal.console import show_facts


def inventory(problem: Problem) -> dict[str, Any]:
    grid = problem.grid
    zero = (bus for bus in sorted(problem.zero_injection) if not grid.buses[bus].hidden)
    doubt = implausible(grid, problem.atlas.substations)
    return {
        "name": grid.name,
        "buses": grid.bus_count,
        "lines": grid.line_count,
        "three_winding_transformers": len(grid.buses) - grid.bus_count,
        "windings": len(grid.lines) - grid.line_count,
        "closed_switches": grid.closed_switches,
        "merged": [[bus.id, *bus.aliases] for bus in grid.buses if bus.aliases],
        "islands": len(islands(grid)),
        "zero_injection": grid.ids(zero),
        "sha256": problem.source.sha256,
        "notes": list(dict.fromkeys([*grid.notes, *problem.notes])),
        "warnings": list(dict.fromkeys([*problem.warnings, *([doubt] if doubt else [])])),
        "geographic": grid.geographic,
        "attributes": attributes(problem.atlas),
        "has": {kind: _having(problem, kind) for kind in ("generator", "load")},
        "hvdc_terminals": [bus.id for bus in grid.buses if bus.has_hvdc],
        "inferred_substations": len(problem.atlas.inferred) * problem.atlas.knows_substations,
        "selections": dict(problem.selections),
        "events": problem.event_count,
    }


def _having(problem: Problem, kind: str) -> int | None:
    """How many buses have a generator, or a load; None if the grid does not say."""
    answers = [getattr(problem.grid.buses[bus], f"has_{kind}") for bus in problem.atlas.visible]
    return None if set(answers) <= {None} else answers.count(True)


def show_inventory(problem: Problem) -> None:
    show_facts(_facts(problem))


def _facts(problem: Problem) -> Iterator[tuple[str, str]]:
    facts, grid = inventory(problem), problem.grid
    merged, zero = facts["merged"], facts["zero_injection"]
    before = facts["buses"] + sum(len(group) - 1 for group in merged)
    pairs = len({frozenset(ends) for ends in grid.ends}) - facts["windings"]
    yield "Grid", facts["name"]
    yield "Buses", f"{facts['buses']:,}" + f" ({before:,} before merging)" * bool(merged)
    parallel = f" on {counted(pairs, 'pair')} of buses" * (0 < pairs < facts["lines"])
    yield "Lines", f"{facts['lines']:,}{parallel}"
    if stars := facts["three_winding_transformers"]:
        windings = counted(facts["windings"], "winding")
        yield "Three-winding", f"{counted(stars, 'transformer')} with {windings} in service"
    yield "Islands", f"{facts['islands']:,}"
    yield (
        "Zero injection",
        f"{len(zero):,}: {listing(zero, 100 if len(zero) <= 100 else 20)}" if zero else "none",
    )
    if levels := sorted({bus.kv for bus in grid.buses if bus.kv}, reverse=True):
        yield "Voltages", listing((f"{kv:g}" for kv in levels), 30) + " kV"
    for name, values in facts["attributes"].items():
        if name != "kv":
            yield (
                f"{name.title()}s",
                f"{len(values):,}: {listing(values, 30 if name == 'area' else 12)}",
            )
    if inferred := substations_inferred(problem.atlas):
        yield "", inferred
    if junctions := len(problem.atlas.junctions):
        yield "Line junctions", f"{junctions:,}, which are no substations"
    if has := [(kind, count) for kind, count in facts["has"].items() if count is not None]:
        yield "Has", listing(f"a {kind} at {counted(count, 'bus')}" for kind, count in has)
    if terminals := facts["hvdc_terminals"]:
        yield "HVDC terminals", f"{len(terminals):,}: {listing(terminals, 12)}"
    if units := [bus.unit_mva for bus in grid.buses if bus.unit_mva]:
        yield "Unit sizes", f"{span(units)}, {size_basis(problem.atlas)}"
    if loads := [bus.load_mw for bus in grid.buses if bus.load_mw]:
        yield "Loads", f"{span(loads)} MW a bus"
    if placed := sum(bus.position is not None for bus in grid.buses):
        yield "Coordinates", f"for {counted(placed, 'bus')}" + ", geographic" * grid.geographic
    if merged:
        groups = listing(" + ".join(map(str, group)) for group in merged)
        by = f"by {counted(grid.closed_switches, 'closed switch')}: " * bool(grid.closed_switches)
        yield "Merged", by + groups
    yield from facts["selections"].items()
    if facts["events"]:
        yield "Events", f"{facts['events']:,}"
    for note in facts["notes"]:
        yield "Note", note
    for doubt in facts["warnings"][len(set(problem.warnings)) :]:
        yield "Warning", doubt
