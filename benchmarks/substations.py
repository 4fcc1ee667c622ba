"""Inferred substations, held against files that name theirs, and scanned for implausible ones."""

from dataclasses import replace

from benchmarks.harness import is_wanted, pglib_cases, table
from pmu_cp import read_grid
from pmu_cp.grid.substations import implausible, substations_of
from tests.support.data import SHARED, matpower_case

NAMED = (
    "planning/case_ACTIVSg2000.m",
    "grids/ACTIVSg200.aux",
    "grids/IEEE_14_bus_nodeBreaker_rev35.raw",
    "grids/CGMES_Full.zip",
    "grids/MicroGrid_T2_Assembled.zip",
    "grids/MiniGrid_T1_NB.zip",
    "grids/four_substations_nb.xiidm",
    "grids/node-breaker.xiidm",
    "grids/entsoegridkit",
)
IN_PANDAPOWER = ("case89pegase", "case300", "case1354pegase", "case1888rte", "case6470rte")


def groups(grid):
    return {frozenset(buses) for buses in substations_of(grid).buses}


def without_names(grid):
    return replace(grid, buses=[bus._replace(substation=None) for bus in grid.buses])


def agreement(own, inferred):
    """How many of each there are, how many are alike, and how many inferred ones join several."""
    home = {bus: group for group in own for bus in group}
    joining = sum(len({home[bus] for bus in group}) > 1 for group in inferred)
    return len(own), len(inferred), len(own & inferred), joining


def against_named():
    import pandapower.networks

    row = table(
        "Inferred substations against a file's own",
        *("Grid", "Its own", "Inferred", "Alike", "Inferred that join several"),
    )
    for path in (SHARED / name for name in NAMED):
        if path.exists():
            buses = path.with_name("texas-buses.csv") if path.suffix == ".m" else None
            grid = read_grid(path, buses=buses)
            row(path.name, *agreement(groups(grid), groups(without_names(grid))))
    for name in IN_PANDAPOWER:  # It lists transformers apart from lines.
        own = read_grid(getattr(pandapower.networks, name)())
        inferred = read_grid(matpower_case(name))
        row(f"{name} in pandapower", *agreement(groups(own), groups(inferred)))


def scan():
    row = table(
        "MATPOWER and PGLib-OPF: the cases with an implausibly large substation",
        *("Case", "Buses", "Substations", "Buses in the largest"),
    )
    paths = [*sorted(matpower_case("case9").parent.glob("case*.m")), *pglib_cases().values()]
    paths = [path for path in paths if is_wanted(path.stem)]
    for path in paths:
        grid = read_grid(path)
        found = substations_of(grid)
        if implausible(grid, found):
            row(path.stem, grid.bus_count, len(found.names), max(map(len, found.buses)))
    print(f"\n{len(paths)} cases were read.")


def main():
    against_named()
    scan()
