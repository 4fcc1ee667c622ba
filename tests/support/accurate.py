"""Brute force under `max_error`, and a way to add that key to any drawn scenario."""

import random
from functools import cache

import numpy as np
from hypothesis import strategies as st

from tests.support.errors import NOISE, equations
from tests.support.oracle import Oracle

REACTANCES = [0.004, 0.02, 0.07, 0.11, 0.3, 0.9, 2.3, -0.05]
LIMITS = [0.0017, 0.002, 0.0025, 0.003, 0.00335, 0.0036, 0.005, 0.01, 0.03]


def with_max_error(scenarios):
    """Draws (the settings, their oracle)."""
    return st.builds(limited, scenarios, st.integers(0, 2**32))


def limited(settings, seed):
    dice = random.Random(seed)
    settings = {key: value for key, value in settings.items() if key != "dark_group"}
    plain = Oracle(settings)
    visible = [bus for bus in plain.buses if bus not in plain.hidden]
    if settings.get("zero_injection") == "all":
        settings["zero_injection"] = visible
    settings["noise"] = {
        "current": dice.choice([0.0033, 0.02]),
        "meter": dice.choice([0.01, 0.003]),
    }
    asked = visible if plain.maximises else sorted(plain.required)
    groups = [
        {"buses": dice.sample(asked, dice.randint(1, len(asked))), "error": dice.choice(LIMITS)}
        for _ in range(dice.choice([0, 0, 1, 2]) if asked else 0)
    ]
    others = [] if groups and dice.random() < 0.5 else [{"error": dice.choice(LIMITS)}]
    settings["max_error"] = groups + others
    reactances = [{tuple(c): dice.choice(REACTANCES) for c in g["lines"]} for g in plain.grids]
    own, *cases = (
        grid
        | {"lines": [{"line": c[:2], "circuit": c[2], "reactance": x} for c, x in given.items()]}
        for grid, given in zip(plain.grids, reactances)
    )
    grids = {"grid": own, **({"cases": cases} if cases else {})}
    return settings | grids, AccurateOracle(settings, reactances)


class AccurateOracle(Oracle):
    def __init__(self, settings, reactances):
        """`reactances` has a table by line for each case."""
        super().__init__(settings)
        self.noise = NOISE | settings["noise"]
        self.reactances = reactances
        if self.get("parallel_lines") == "merge":
            self.reactances = [
                {
                    c: 1 / (sum(1 / x for k, x in own.items() if k[:2] == c[:2]) or 1e-30)
                    for c in own
                }
                for own in reactances
            ]
        entries = settings["max_error"]
        default = [entry["error"] for entry in entries if "buses" not in entry] or [np.inf]
        self.limits = {
            bus: min([e["error"] for e in entries if bus in e.get("buses", ())] or default)
            for bus in self.buses
        }
        self._errors, self._basis = cache(self._errors), cache(self._basis)

    def observed(self, pmus):
        buses = super().observed(pmus)
        if not (self.maximises or self.required <= buses):
            return buses
        for case, present in enumerate(self.present):
            errors = self._errors(*self._measured(pmus, self.absent[case]), case)
            buses -= {bus for bus in present if errors[bus] > self.limits[bus] * (1 + 1e-6)}
        return buses

    def _measured(self, pmus, absent):
        if self.on_lines:
            ends = {(self.lines[p.place][0], p.place) for p in pmus if p.place not in absent}
        else:
            ends = {end for pmu in pmus for end in self.wiring(pmu)}
        buses = {bus for bus, _ in ends}
        if not (self.on_lines or self.in_substations):
            buses = {pmu.place for pmu in pmus}
        currents = sorted(line for _, line in ends if line is not None and line not in absent)
        return frozenset(buses), tuple(currents)

    def _lines(self, case):
        names = ((i, name) for i, name in enumerate(self.names) if i not in self.absent[case])
        return {i: (*name[:2], self.reactances[case][name]) for i, name in names}

    def _basis(self, case):
        """Of the voltages that keep to zero injection."""
        count = len(self.buses)
        zero = {
            *self.get("zero_injection", self.grids[case].get("zero_injection", ())),
            *self.hidden,
        }
        rows = equations(count, self._lines(case).values(), zero, (), ())[1]
        _, values, directions = np.linalg.svd(np.array([*rows, [0] * count], float))
        return directions[np.count_nonzero(values > 1e-11) :].T

    def _errors(self, voltages, currents, case):
        lines, noise, basis = self._lines(case), self.noise, self._basis(case)
        measured, _ = equations(
            len(self.buses),
            lines.values(),
            (),
            [(b, noise["voltage"]) for b in voltages]
            + [(b, noise["meter"]) for b in self.voltages],
            [(lines[i], noise["current"]) for i in currents]
            + [(lines[i], noise["meter"]) for i in self.flows if i in lines],
            [(b, noise["meter"]) for b in self.get("measurements", {}).get("injections", ())],
        )
        rows = np.vstack([np.eye(len(self.buses)), *(np.array(h) / e for h, e in measured)])
        return np.linalg.norm(basis @ np.linalg.inv(np.linalg.qr(rows @ basis, mode="r")), axis=1)
