"""The cases of Li et al. (2013), on MATPOWER's files. The tests and the benchmarks share them."""

from functools import cache

from pmu_cp import MaxInformation, read_grid
from tests.support.data import matpower_case

FIVE_BUSES = {
    "buses": [{"id": 0, "slack": True}, *({"id": bus, "injection": 1} for bus in range(1, 5))],
    "lines": [{"line": [bus, bus + 1], "reactance": 1} for bus in range(4)],
}

_FLOWS_14 = "1-2 4-2 5-2 2-3 5-4 5-6 11-6 4-7 4-9 7-9 9-10 6-13 12-13 9-4"
_FLOWS_57 = """
    1-2 3-4 5-4 6-4 5-6 8-6 8-9 12-9 9-10 51-10 9-11 13-11 43-11 10-12 13-12 17-12 13-14 1-15 14-15
    1-16 1-17 4-18 18-19 19-20 20-21 22-23 24-25 27-28 7-29 52-29 30-31 32-31 33-32 35-34 35-36
    36-37 39-37 22-38 37-38 41-42 56-42 41-43 38-44 14-46 38-48 47-48 49-50 51-50 52-53 53-54 54-55
    40-56 57-56 39-57
"""
METERS = {  # Table III.
    "case14": {"injections": [1, 2, 3, 6, 8], "flows": _FLOWS_14.split()},
    "case57": {"injections": [1, 2, 3, 6, 8, 9, 12], "flows": _FLOWS_57.split()},
}


@cache
def _grid(name):
    return read_grid(matpower_case(name))


def case(name, budget, *, meters=False, failures=0, engine="auto", **settings):
    return MaxInformation(
        **{
            "grid": _grid(name),
            "budget": budget,
            "measurements": METERS[name] if meters else {},
            "information": {"failure_probability": failures},
            "solver": {"engine": engine},
            **settings,
        }
    )
