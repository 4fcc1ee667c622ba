"""The model of docs/information.md on dense matrices, from raw settings with an inline grid.

It shares no code with pmucp. A PMU is (site, far ends), with no far ends for a line.
"""

import math
import random
from collections import Counter
from itertools import combinations, combinations_with_replacement, product

import networkx as nx
import numpy as np
from hypothesis import strategies as st


class Dense:
    def __init__(self, settings):
        self.settings = settings
        self.model = settings["information"]
        buses = settings["grid"]["buses"]
        self.angle = np.eye(len(buses))
        self.lines = [(*line["line"], line["circuit"]) for line in settings["grid"]["lines"]]
        self.graph = nx.Graph([line[:2] for line in self.lines])
        self.graph.add_nodes_from(range(len(buses)))
        self.flow = {
            name: self.across(*line["line"]) / line["reactance"]
            for name, line in zip(self.lines, settings["grid"]["lines"])
        }
        b = sum(np.outer(self.across(*name[:2]), row) for name, row in self.flow.items())
        references = [
            max(island, key=lambda bus: (buses[bus]["slack"], buses[bus]["injection"], -bus))
            for island in nx.connected_components(self.graph)
        ]
        free = [bus for bus in range(len(buses)) if bus not in references]
        self.response = np.zeros((len(buses), len(free)))
        self.response[free] = np.linalg.inv(b[np.ix_(free, free)])
        self.response *= [self.model["injection_sd"] * abs(buses[bus]["injection"]) for bus in free]
        meters = settings.get("measurements", {})
        rows = [self.angle[bus] for bus in meters.get("voltages", [])]
        rows += [b[bus] for bus in meters.get("injections", [])]
        rows += [
            sum(row for line, row in self.flow.items() if line[: len(name)] == name)
            for name in meters.get("flows", [])
        ]
        self.meters = [row / math.radians(self.model["meter_sd_deg"]) for row in rows]
        self.given = []
        for site in settings.get("installed", []):
            options = self.pmus_at(site)
            self.given.append(options[0] if len(options) == 1 else (site, ()))

    def across(self, a, b):
        return self.angle[a] - self.angle[b]

    def pmus_at(self, site):
        if isinstance(site, tuple):
            return [(site, ())]
        near = sorted(self.graph[site])
        channels = min(self.settings.get("channels", len(near)), len(near))
        return [(site, far) for far in combinations(near, channels)]

    def named(self, pmu):
        """A pmucp `Pmu` in this module's form."""
        if pmu.line:
            return (*pmu.line, pmu.circuit), ()
        return pmu.bus, tuple(self.graph[pmu.bus] if pmu.channels is None else pmu.channels)

    def rows(self, pmus):
        rows = []
        for site, far_ends in pmus:
            own = site[:2] if isinstance(site, tuple) else [site]
            rows += [self.angle[bus] for bus in own] + [self.across(site, far) for far in far_ends]
        return [row / math.radians(self.model["pmu_sd_deg"]) for row in rows]

    def nats(self, pmus):
        """Of a whole placement, beyond the meters and the installed PMUs."""
        return self._expected(self.rows(pmus)) - self._expected(self.rows(self.given))

    def sd_deg(self, pmus):
        variances = []
        for level in self.model["load_levels"]:
            response = level * self.response
            seen = np.reshape(self.meters + self.rows(pmus), (-1, len(self.angle))) @ response
            left = np.linalg.inv(np.eye(response.shape[1]) + seen.T @ seen)
            variances.append(np.diag(response @ left @ response.T))
        return np.degrees(np.sqrt(np.mean(variances, axis=0)))

    def _expected(self, rows):
        chance = self.model["failure_probability"]
        works = np.array(list(product([1, 0] if chance else [1], repeat=len(rows))))
        weights = np.where(works, 1 - chance, chance).prod(axis=1)
        works = np.hstack([np.ones((len(works), len(self.meters))), works])
        total = 0
        for level in self.model["load_levels"]:
            seen = level * np.reshape(self.meters + rows, (-1, len(self.angle))) @ self.response
            precisions = np.eye(seen.shape[1]) + (seen.T * works[:, None]) @ seen
            total += weights @ np.linalg.slogdet(precisions)[1] / 2
        return total / len(self.model["load_levels"])

    def site_choices(self):
        """Every affordable multiset of sites, the installed ones included."""
        s = self.settings
        installed = s.get("installed", [])
        sites = self.lines if s.get("placement") == "line" else range(len(self.angle))
        choices = [((), 0)]
        for site in (site for site in sites if site not in s.get("forbidden", [])):
            cost = s.get("costs", {}).get(site, 1)
            choices = [
                (chosen + (site,) * count, spent + cost * count)
                for chosen, spent in choices
                for count in range(s.get("pmus_per_bus", 1) - installed.count(site) + 1)
                if spent + cost * count <= s["budget"]
            ]
        return [Counter([*installed, *chosen]) for chosen, _ in choices]

    def placements(self):
        for sites in self.site_choices():
            options = (combinations_with_replacement(self.pmus_at(s), n) for s, n in sites.items())
            for groups in product(*options):
                yield [pmu for group in groups for pmu in group]

    def optimum(self):
        return max(map(self.nats, self.placements()))


def scenarios(work=600):
    """Settings for which brute force takes at most about `work` small determinants' time."""

    def from_seed(seed):
        dice = random.Random(seed)
        while True:
            settings = _random_settings(dice)
            dense, spent = Dense(settings), 0
            fails = settings["information"]["failure_probability"]
            for pmus in dense.placements():
                spent += 1 + (2 ** len(dense.rows(pmus)) / 40 if fails else 0)
                if spent > work:
                    break
            else:
                if dense.response.any():
                    return settings

    return st.integers(0, 2**32).map(from_seed)


def _random_settings(dice):
    def some(items, share):
        return [item for item in items if dice.random() < share]

    buses = range(dice.randint(3, 10))
    pairs = [(0, 1), *some([(dice.randrange(bus), bus) for bus in buses[2:]], 0.9)]
    pairs += [tuple(sorted(dice.sample(buses, 2))) for _ in range(dice.randrange(len(buses)))]
    lines = [(*pair, pairs[: i + 1].count(pair)) for i, pair in enumerate(pairs)]
    settings = {
        "problem": "max-information",
        "budget": dice.choice([0, 1, 2, 2, 2.5, 3, 3, 3, 4, 4, 5]),
        "grid": {
            "buses": [
                {
                    "id": bus,
                    "injection": dice.uniform(-1, 1) * (dice.random() < 0.8),
                    "slack": dice.random() < 0.15,
                }
                for bus in buses
            ],
            "lines": [
                {
                    "line": [a, b],
                    "circuit": circuit,
                    "reactance": dice.uniform(0.02, 0.4) * dice.choice([1] * 20 + [-1]),
                }
                for a, b, circuit in lines
            ],
        },
        "information": {
            "injection_sd": dice.choice([0.1, 0.3]),
            "pmu_sd_deg": dice.choice([0.02, 0.02, 1]),
            "meter_sd_deg": dice.choice([0.57, 2]),
            "failure_probability": dice.choice([0, 0, 0, 0.03, 0.4]),
            "load_levels": dice.choice([[1], [1], [0.3, 1.2]]),
        },
    }
    sites = buses
    if dice.random() < 0.2:
        settings["placement"], sites = "line", lines
    else:
        if dice.random() < 0.4:
            settings["channels"] = dice.choice([0, 1, 1, 2, 2])
        if dice.random() < 0.25:
            settings["pmus_per_bus"] = 2
    if dice.random() < 0.4:
        settings["costs"] = {site: dice.choice([0, 0.5, 1.5, 2, 3]) for site in some(sites, 0.6)}
    if dice.random() < 0.4:
        settings["installed"] = some(sites, 0.2)
    if dice.random() < 0.3:
        settings["forbidden"] = [
            site for site in some(sites, 0.3) if site not in settings.get("installed", [])
        ]
    if dice.random() < 0.4:
        settings["measurements"] = {
            "voltages": some(buses, 0.1),
            "flows": some([*lines, *pairs], 0.2),
            "injections": some([*buses, *buses], 0.1),
        }
    return settings
