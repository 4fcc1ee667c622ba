"""Reading planners' tables, beside reading the line list of the grid that they are for."""

import tempfile
import time
from pathlib import Path

from benchmarks.harness import table
from benchmarks.reading import ladder, line_list
from pmu_cp import Scenario, read_grid
from pmu_cp.problem.resolve import resolve

BUSES = 20_000


def tables(buses):
    every, stations, lines = range(1, buses), range(buses // 3), ladder(buses)
    return {
        "buses": ["Bus,Substation,kV,Lon,Lat", *(f"{n},S {n // 3},110,{n / 1e3},5" for n in every)],
        "installed": ["Bus,Substation,Commissioned", *(f"{n},S {n // 3},2019" for n in every)],
        "forbidden": ["Substation", *(f"S {n}" for n in stations)],
        "costs": ["Bus,Cost", *(f"{n},{n}.5" for n in every)],
        "site_cost": ["Substation,Cost", *(f'S {n},"${n + 1000:,}.00"' for n in stations)],
        "must_measure": ["From,To,Ckt", *(f"{a},{b},1" for a, b in lines)],
        "contingencies": ["Name,From,To,Ckt", *(f"L {a} {b},{a},{b},1" for a, b in lines)],
    }


def best_of_three(work):
    times = []
    for _ in range(3):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def main():
    row = table(
        f"Reading a table and resolving its names, {BUSES:,} buses (CPU seconds, best of three)",
        *("Table", "Rows", "Seconds", "Times the line list"),
    )
    with tempfile.TemporaryDirectory() as folder:
        lines, buses = Path(folder) / "branches.csv", Path(folder) / "buses.csv"
        lines.write_text(line_list(BUSES))
        unit = best_of_three(lambda: read_grid(lines))
        row("line list", len(ladder(BUSES)), unit, 1.0)
        for key, rows in tables(BUSES).items():
            path = Path(folder) / f"{key}.csv"
            path.write_text("\n".join(rows))
            if key == "buses":
                seconds = best_of_three(lambda: read_grid(lines, buses=buses)) - unit
                grid = read_grid(lines, buses=buses)
            else:
                scenario = Scenario(grid=grid, **{key: str(path)})
                seconds = best_of_three(lambda scenario=scenario: resolve(scenario))
            row(key, len(rows) - 1, seconds, seconds / unit)
