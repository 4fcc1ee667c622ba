"""Brute force for the keys of a utility's job, from their definitions, with no pmucp code.

Buses are 0..n-1 and a line is (from, to, circuit). A PMU is (place, terminals or None, cost,
stage); an installed one has the cost None. A terminal is (bus, line), or (bus, None) at a bus with
no line.
"""

from functools import cache
from itertools import accumulate, combinations, combinations_with_replacement, product
from math import prod

from tests.support.oracle import Oracle, reach, subsets


class Planner:
    def __init__(self, settings):
        self.settings, self.get = settings, settings.get
        self.grids = [settings["grid"], *self.get("cases", [])]
        self.buses = [bus["id"] for bus in settings["grid"]["buses"]]
        self.data = settings["grid"]["buses"]
        self.lines = list(dict.fromkeys(line for grid in self.grids for line in grid["lines"]))
        self.in_substations = self.get("placement") == "substation"
        self.goal = self.get("problem", "full-observe")
        self.required = set(self.get("must_observe", self.buses * (self.goal == "full-observe")))
        self.closure = cache(self._closure)
        losses = [entry.get("pmu_loss", 0) for entry in self.get("critical", [])]
        losses += [entry.get("seen_by", 1) - 1 for entry in self.get("critical", [])]
        self.most_lost = max([self.get("pmu_loss", 0), *losses])

    def place(self, bus):
        return self.substation(bus) if self.in_substations else bus

    def substation(self, bus):
        return self.data[bus]["substation"]

    def terminals(self, place):
        return [
            (bus, line)
            for bus in self.buses
            if self.place(bus) == place
            for line in [c for c in self.lines if bus in c[:2]] or [None] * self.in_substations
        ]

    def wiring(self, pmu):
        return self.terminals(pmu[0]) if pmu[1] is None else pmu[1]

    def sees(self, pmu, lines):
        seen = set() if self.in_substations else {pmu[0]}
        for bus, line in self.wiring(pmu):
            seen |= {bus, *(line[:2] if line in lines else ())}
        return seen

    def _closure(self, seen, lines, number):
        meters = self.get("measurements", {})
        flows = [line for line in meters.get("flows", []) if line in lines]
        zero = self.grids[number]["zero_injection"]
        grid = {"buses": self.buses, "lines": list(lines)}
        rule = self.get("rule", "propagation")
        settings = {"grid": grid, "rule": rule, "measurements": {**meters, "flows": flows}}
        oracle = Oracle({**settings, "zero_injection": zero})
        if self.get("inference_depth") is None:
            return oracle.closure(seen, None)
        steps = [(None, set(line[:2])) for line in flows]
        steps += [(z, {z} | oracle.around(z)) for z in oracle.zero if oracle.around(z)]
        seen = set(seen) | oracle.voltages
        for _ in range(self.get("inference_depth")):
            ready = [(z, buses - seen) for z, buses in steps if len(buses - seen) == 1]
            seen = seen.union(*(new for z, new in ready if rule == "kirchhoff" or z not in new))
        return seen

    def dark(self, pmus, lines, number):
        seen = frozenset().union(*(self.sees(pmu, lines) for pmu in pmus))
        there = {bus["id"] for bus in self.grids[number]["buses"]}
        return there - self.closure(seen, frozenset(lines), number)

    def after_losses(self, pmus, count, number):
        for left in combinations(pmus, max(len(pmus) - count, 0)):
            yield self.dark(left, self.grids[number]["lines"], number)

    def states(self, pmus):
        """(dark buses, lines in service) in each case and event."""
        for number, grid in enumerate(self.grids):
            lines, outage = set(grid["lines"]), self.get("line_outage", [])
            for count in {0, self.get("pmu_loss", 0)}:
                yield from ((dark, lines) for dark in self.after_losses(pmus, count, number))
            for line in lines:
                left = lines - {line}
                is_ring = line[1] in reach(line[0], [other[:2] for other in left])
                if is_ring if outage == "non-islanding" else outage == "all" or line in outage:
                    yield self.dark(pmus, left, number), left
            for event in self.get("contingencies", []):
                lost, named = set(event["buses"]), event["lines"]
                left = {c for c in lines if not (c in named or c[:2] in named or lost & {*c[:2]})}
                yield self.dark(pmus, left, number) - lost, left

    def cost(self, pmus):
        new = [pmu for pmu in pmus if pmu[2] is not None]
        visits = {(p if self.in_substations else self.substation(p), t) for p, _, _, t in new}
        prices = self.get("site_cost", 0)
        if not isinstance(prices, dict):
            prices = {"default": prices}
        return sum(pmu[2] for pmu in new) + sum(prices.get(s, prices["default"]) for s, _ in visits)

    def keeps_to_limits(self, pmus, is_last):
        places = {pmu[0] for pmu in pmus}
        for limit in self.get("limits", []):
            for area in {bus["area"] for bus in self.data} if "each" in limit else [None]:
                buses = [b for b in limit["buses"] if area in (None, self.data[b]["area"])]
                count = len(places & set(map(self.place, buses)))
                least = limit.get("at_least", 0) * is_last
                if buses and not least <= count <= limit.get("at_most", count):
                    return False
        for place in places if self.get("cross_validation") else ():
            near = {bus for bus in self.buses if self.place(bus) == place}
            for _ in range(2):
                near = near.union(*(c[:2] for c in self.grids[0]["lines"] if near & {*c[:2]}))
            if not places & set(map(self.place, near)) - {place}:
                return False
        return True

    def meets_mandates(self, pmus):
        measured = {line for pmu in pmus for _, line in self.wiring(pmu)}
        if not measured.issuperset(self.get("must_measure", [])):
            return False
        if not {pmu[0] for pmu in pmus}.issuperset(map(self.place, self.get("must_place", []))):
            return False
        for entry in self.get("critical", []):
            for bus in entry["buses"] if "seen_by" in entry else ():
                if (
                    sum(bus in self.sees(p, self.grids[0]["lines"]) for p in pmus)
                    < entry["seen_by"]
                ):
                    return False
            for number in range(len(self.grids) if "pmu_loss" in entry else 0):
                losses = self.after_losses(pmus, entry["pmu_loss"], number)
                if any(dark.intersection(entry["buses"]) for dark in losses):
                    return False
        return True

    def objective(self, pmus):
        """None if the placement breaks a requirement."""
        if not self.keeps_to_limits(pmus, True) or not self.meets_mandates(pmus):
            return None
        for dark, lines in self.states(pmus):
            dark &= self.required
            pairs = [line[:2] for line in lines if dark.issuperset(line[:2])]
            if any(len(reach(bus, pairs)) > self.get("dark_group", 0) for bus in dark):
                return None
        if self.goal == "full-observe":
            return self.cost(pmus)
        only_required = self.goal == "roll-out" and self.required and not self.get("weights")
        total = 0
        for stage, budget in enumerate(accumulate(self.get("stages", [self.get("budget")]))):
            bought = [pmu for pmu in pmus if pmu[3] <= stage]
            if self.cost(bought) > budget or not self.keeps_to_limits(bought, False):
                return None
            seen = set(self.buses).difference(*(dark for dark, _ in self.states(bought)))
            seen = seen & self.required if only_required else seen
            total += sum(self.get("weights", {}).get(bus, 1) for bus in seen)
        return total

    def price(self, place):
        costs = self.get("costs", 1)
        return costs.get(place, costs["default"]) if isinstance(costs, dict) else costs

    def choices(self, place):
        """Every set of PMUs that a place can hold. Wiring more never hurts."""
        terminals = self.terminals(place)

        def wirings(limit):
            return (
                [None]
                if limit is None
                else list(combinations(terminals, min(limit, len(terminals))))
            )

        is_installed = place in map(self.place, self.get("installed", []))
        open_wiring = None if self.in_substations else self.get("channels")
        standing = [[(place, w, None, 0)] for w in wirings(open_wiring)] if is_installed else [[]]
        types = [(device["channels"], device["cost"]) for device in self.get("devices", [])]
        single = [
            (place, wiring, cost, stage)
            for limit, cost in types or [(self.get("channels"), self.price(place))]
            for wiring in wirings(limit)
            for stage in range(len(self.get("stages", [0])))
        ]
        most = self.get("pmus_per_bus", 1) - is_installed
        if self.in_substations:
            is_limited = types or self.get("channels")
            most = (self.most_lost + 1) * (len(terminals) if is_limited else 1)
        if place in map(self.place, self.get("forbidden", [])):
            most = 0
        if len(single) * most > 60:
            raise OverflowError
        counts = range(most + 1)
        if most > 1 and not self.most_lost and self.in_substations:
            new = subsets(single, counts)
        else:
            new = [some for n in counts for some in combinations_with_replacement(single, n)]
        return [[*old, *some] for old in standing for some in new]

    def all_choices(self):
        return [self.choices(place) for place in dict.fromkeys(map(self.place, self.buses))]

    def size(self):
        try:
            return prod(map(len, self.all_choices()))
        except OverflowError:
            return float("inf")

    def optimum(self):
        plans = ([pmu for part in parts for pmu in part] for parts in product(*self.all_choices()))
        plans = sorted(plans, key=self.cost)
        if self.goal == "full-observe":
            return next((v for v in map(self.objective, plans) if v is not None), None)
        money = sum(self.get("stages", [self.get("budget")]))
        values = (self.objective(plan) for plan in plans if self.cost(plan) <= money)
        return max((value for value in values if value is not None), default=None)

    def from_result(self, pmus):
        costs = {device["name"]: device["cost"] for device in self.get("devices", [])}
        converted = []
        for pmu in pmus:
            place, wiring = pmu.substation if self.in_substations else pmu.bus, None
            if pmu.channels is not None:
                near = pmu.buses or [pmu.bus] * len(pmu.channels)
                named = zip(near, pmu.channels, pmu.circuits or [1] * len(near))
                wiring = tuple((a, None if a == b else (*sorted((a, b)), c)) for a, b, c in named)
            cost = None if pmu.installed else costs[pmu.device] if costs else self.price(place)
            converted.append((place, wiring, cost, (pmu.stage or 1) - 1))
        return converted
