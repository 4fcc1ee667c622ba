"""Forts and vectors under the user's ids, and back. They may hold star points."""

from typing import Any

from pmu_cp.checker.certificates.file import NamedFort, NamedVector
from pmu_cp.checker.certificates.vectors import Vector
from pmu_cp.checker.requirements import Fort
from pmu_cp.errors import listing
from pmu_cp.problem.model import Problem
from pmu_cp.problem.names import Names


def named_fort(problem: Problem, fort: Fort) -> dict[str, Any]:
    grid = problem.grid
    lines = [grid.lines[line][:3] for line in sorted(fort.lines)]
    return {
        "buses": grid.ids(sorted(fort.buses)),
        **({"outage": lines[0]} if len(lines) == 1 else {"outages": lines}),
        "lost_buses": grid.ids(sorted(fort.lost)),
        "case": fort.case,
    }


def looked_up_fort(named: NamedFort, names: Names) -> Fort | str:
    """Or what the grid lacks."""
    buses = {name: names.grid.find(name) for name in (*named.buses, *named.lost_buses)}
    if unknown := [name for name, bus in buses.items() if bus is None]:
        return f"the grid has no bus {listing(unknown)}"
    outages = [named.outage, *named.outages] if named.outage else named.outages
    lines = names.each("outage", outages, lines=True)
    if lacking := [name for name, found in zip(outages, lines) if not found]:
        return "the grid has no line {}-{}#{}".format(*lacking[0])
    inside, lost = (frozenset(buses[n] or 0 for n in g) for g in (named.buses, named.lost_buses))
    return Fort(inside, frozenset(found[0] for found in lines), lost, named.case)


def named_vector(problem: Problem, vector: Vector) -> dict[str, Any]:
    grid = problem.grid
    return {
        "bus": grid.buses[vector.bus].id,
        "values": [(grid.buses[bus].id, value) for bus, value in sorted(vector.values.items())],
        "voltages": grid.ids(sorted(vector.voltages)),
        "currents": [
            (*grid.ids([bus, problem.far_end(bus, line)]), grid.lines[line].circuit)
            for bus, line in sorted(vector.currents)
        ],
        "case": vector.case,
    }


def looked_up_vector(named: NamedVector, names: Names) -> Vector | str:
    """Or what the grid lacks."""
    used = (named.bus, *named.voltages, *(each[0] for each in (*named.values, *named.currents)))
    buses = {name: bus for name in used if (bus := names.grid.find(name)) is not None}
    if unknown := [name for name in dict.fromkeys(used) if name not in buses]:
        return f"the grid has no bus {listing(unknown)}"
    lines = names.each("currents", named.currents, lines=True)
    if lacking := [name for name, found in zip(named.currents, lines) if not found]:
        return "the grid has no line {}-{}#{}".format(*lacking[0])
    return Vector(
        buses[named.bus],
        {buses[name]: value for name, value in named.values},
        frozenset(buses[name] for name in named.voltages),
        frozenset((buses[name[0]], found[0]) for name, found in zip(named.currents, lines)),
        named.case,
    )
