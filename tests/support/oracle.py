"""Brute force, straight from the definitions, with no pmucp code.

It works on a scenario's raw settings, whose inline grids have buses 0..n-1 and lines
(from, to, circuit). A line is known by its position in `Oracle.names`, and a case by its position
in `Oracle.grids`, where 0 is the base case. `out` is a set of lines that are out of service.
"""

from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations, combinations_with_replacement, pairwise, product
from math import inf, prod
from typing import NamedTuple

from tests.support.rules import closure, reach, subsets

__all__ = ["Oracle", "Pmu", "reach", "subsets"]


class Pmu(NamedTuple):
    """It has the fields of pmucp's `Unit`, so that either can stand for the other."""

    place: int | str
    wired: tuple | None = None
    """The lines that it measures, or None for all. At a bus with no line, the line is None."""
    installed: bool = False
    device: int | None = None
    stage: int | None = None
    buses: tuple = ()
    """In a substation, the bus at which each of `wired` is measured."""


def exact(amount):
    return amount if isinstance(amount, int) else Fraction(str(amount))


def priced(table, key, default):
    """A setting that is one amount for all, or a table with an optional `default`."""
    if isinstance(table, dict):
        return exact(table.get(key, table.get("default", default)))
    return exact(table)


class Oracle:
    def __init__(self, settings):
        self.get = get = settings.get
        self.grids = [settings["grid"], *get("cases", [])]
        self.data, *_ = listed = [
            {b["id"]: b for b in (b if isinstance(b, dict) else {"id": b} for b in grid["buses"])}
            for grid in self.grids
        ]
        self.buses, self.present = list(self.data), [set(buses) for buses in listed]
        self.hidden = {bus for bus in self.buses if self.data[bus].get("hidden")}
        circuits = [list(map(tuple, grid["lines"])) for grid in self.grids]
        self.names = list(dict.fromkeys(name for names in circuits for name in names))
        if get("parallel_lines") == "merge":
            self.names = [name for name in self.names if name[2] == 1]
        self.lines = [name[:2] for name in self.names]
        self.absent = [
            frozenset(i for i, name in enumerate(self.names) if name not in names)
            for names in circuits
        ]
        meters = get("measurements", {})
        self.zero, *self.zero_in_cases = map(self._zero_injection, self.grids)
        self.voltages = set(meters.get("voltages", []))
        self.flows = set(map(self.line, meters.get("flows", [])))
        self.on_lines = get("placement") == "line"
        self.in_substations = get("placement") == "substation"
        self.goal = get("problem", "full-observe")
        self.maximises = self.goal != "full-observe"
        stages = get("stages", [get("budget")] if self.maximises else [])
        self.stages = [stage if isinstance(stage, dict) else {"budget": stage} for stage in stages]
        self.budgets = [exact(stage["budget"]) for stage in self.stages]
        self.required = set(get("must_observe", [] if self.maximises else self.buses)) - self.hidden
        self.outages = self._outages(0)
        self.line_events = [self._line_events(case) for case in range(len(self.grids))]
        self.terminals, self._closure = cache(self.terminals), cache(self._closure)

    # The grid

    def _zero_injection(self, grid):
        zero = self.get("zero_injection", grid.get("zero_injection", []))
        metered = self.get("measurements", {}).get("injections", [])
        return {*(self.buses if zero == "all" else zero), *self.hidden, *metered}

    def line(self, name):
        return self.names.index(tuple(name))

    def place(self, name):
        """The place that a bus's or a line's name stands for."""
        if self.on_lines:
            return self.line(name)
        return self.data[name]["substation"] if self.in_substations else name

    def places(self):
        if self.on_lines:
            return range(len(self.lines))
        return list(dict.fromkeys(self.place(b) for b in self.buses if b not in self.hidden))

    def in_service(self, out):
        return [ends for i, ends in enumerate(self.lines) if i not in out]

    def at(self, bus, out=()):
        return [i for i, ends in enumerate(self.lines) if bus in ends and i not in out]

    def around(self, bus, out=()):
        return {end for i in self.at(bus, out) for end in self.lines[i]} - {bus}

    def terminals(self, place):
        """The (bus, line) pairs that a PMU at a bus or in a substation can be wired to."""
        if not self.in_substations:
            return [(place, line) for line in self.at(place)]
        buses = [bus for bus in self.buses if self.place(bus) == place]
        return [(bus, line) for bus in buses for line in self.at(bus) or [None]]

    # Events

    def _outages(self, case):
        setting, absent = self.get("line_outage", "none"), self.absent[case]
        if isinstance(setting, list):
            return [line for line in map(self.line, setting) if line not in absent]
        return [
            i
            for i, (a, b) in enumerate(self.lines)
            if i not in absent
            and (
                setting == "all"
                or (setting == "non-islanding" and b in reach(a, self.in_service({i, *absent})))
            )
        ]

    def _line_events(self, case):
        """(lines out, buses lost) for the intact case, each outage and each contingency."""
        events = [(set(), set()), *(({line}, set()) for line in self._outages(case))]
        for event in self.get("contingencies", []):
            lost, named = set(event["buses"]), set(map(tuple, event["lines"]))
            hit = {i for i, c in enumerate(self.names) if {c, c[:2]} & named or lost & {*c[:2]}}
            events.append((hit, lost))
        return [(self.absent[case].union(out), lost) for out, lost in events]

    # What a placement observes

    def wiring(self, pmu):
        if pmu.wired is None:
            return self.terminals(pmu.place)
        return list(zip(pmu.buses or [pmu.place] * len(pmu.wired), pmu.wired))

    def sees(self, pmu, out):
        if self.on_lines:
            ends = self.lines[pmu.place]
            return {end for end in ends if pmu.place not in out or not self.at(end, out)}
        seen = set() if self.in_substations else {pmu.place}
        for bus, line in self.wiring(pmu):
            seen.update([bus] if line is None or line in out else self.lines[line])
        return seen

    def _closure(self, seen, out, case):
        return closure(
            self.get("rule", "propagation"),
            set(seen) | self.voltages,
            self.buses,
            self.in_service(out),
            [self.zero, *self.zero_in_cases][case],
            [self.lines[i] for i in self.flows - out],
            self.get("inference_depth"),
        )

    def closure(self, seen, lost=None):
        """What follows from `seen` in the base case, with at most one line lost."""
        return self._closure(frozenset(seen), self.absent[0] | {lost} - {None}, 0)

    def dark(self, pmus, out, case):
        seen = frozenset().union(*(self.sees(pmu, out) for pmu in pmus))
        return self.present[case] - self._closure(seen, out, case)

    def dark_after_losses(self, pmus, count, case):
        for left in combinations(pmus, max(len(pmus) - count, 0)):
            yield self.dark(left, self.absent[case], case)

    def states(self, pmus):
        """(dark buses, lines out) in each case and event."""
        for case, events in enumerate(self.line_events):
            for out, lost in events:
                yield self.dark(pmus, out, case) - lost, out
            if count := self.get("pmu_loss"):
                for dark in self.dark_after_losses(pmus, count, case):
                    yield dark, self.absent[case]

    def observed(self, pmus):
        """In every case and event."""
        return set(self.buses).difference(self.hidden, *(dark for dark, _ in self.states(pmus)))

    def redundancy(self, pmus):
        return sum(len(self.sees(pmu, self.absent[0]) - self.hidden) for pmu in pmus)

    # Requirements

    def observes_enough(self, pmus):
        if not (largest := self.get("dark_group")):
            return self.required <= self.observed(pmus)
        for dark, out in self.states(pmus):
            dark &= self.required
            pairs = [ends for ends in self.in_service(out) if dark.issuperset(ends)]
            if any(len(reach(bus, pairs)) > largest for bus in dark):
                return False
        return True

    def keeps_to_limits(self, pmus, is_last_stage):
        places = {pmu.place for pmu in pmus}
        for limit in self.get("limits", []):
            groups = {}
            for bus in limit["buses"]:
                area = self.data[bus][limit["each"]] if "each" in limit else None
                groups.setdefault(area, set()).add(self.place(bus))
            least = limit.get("at_least", 0) if is_last_stage else 0
            if not all(
                least <= len(places & g) <= limit.get("at_most", inf) for g in groups.values()
            ):
                return False
        return True

    def cross_validates(self, pmus):
        places = {pmu.place for pmu in pmus}
        for place in places if self.get("cross_validation") else ():
            near = {bus for bus in self.buses if self.place(bus) == place}
            for _ in range(2):
                near = near.union(*(self.around(bus, self.absent[0]) for bus in near))
            if not places & set(map(self.place, near)) - {place}:
                return False
        return True

    def meets_mandates(self, pmus, get):
        """`get` reads the scenario's keys, or those of a stage."""
        if not {pmu.place for pmu in pmus}.issuperset(map(self.place, get("must_place", []))):
            return False
        return all(
            any(line == self.line(name) for pmu in pmus for _, line in self.wiring(pmu))
            for name in get("must_measure", [])
        )

    def meets_deadlines(self, stages):
        """`stages` has the PMUs that are there after each."""
        return all(
            self.meets_mandates(some, stage.get)
            and ("must_observe" not in stage or self.observed(some) >= set(stage["must_observe"]))
            for number, stage in enumerate(self.stages)
            for some in stages[number:]
        )

    def keeps_to_budgets(self, stages):
        costs = [0, *map(self.cost, stages)]
        if self.get("carry_over", True):
            return all(cost <= money for cost, money in zip(costs[1:], accumulate(self.budgets)))
        return all(b - a <= money for (a, b), money in zip(pairwise(costs), self.budgets))

    def protects_critical_buses(self, pmus):
        for entry in self.get("critical", []):
            for bus in entry["buses"] if "seen_by" in entry else ():
                if sum(bus in self.sees(pmu, self.absent[0]) for pmu in pmus) < entry["seen_by"]:
                    return False
            for case in range(len(self.grids)) if "pmu_loss" in entry else ():
                losses = self.dark_after_losses(pmus, entry["pmu_loss"], case)
                if any(dark.intersection(entry["buses"]) for dark in losses):
                    return False
        return True

    # The objective

    def price(self, pmu):
        if pmu.device is not None:
            return exact(self.get("devices")[pmu.device]["cost"])
        key = self.names[pmu.place] if self.on_lines else pmu.place
        return priced(self.get("costs", 1), key, 1)

    def cost(self, pmus):
        new = [pmu for pmu in pmus if not pmu.installed]
        total = sum(map(self.price, new))
        if (table := self.get("site_cost")) is None:
            return total
        visits = {
            (pmu.place if self.in_substations else self.data[pmu.place]["substation"], pmu.stage)
            for pmu in new
        }
        return total + sum(priced(table, substation, 0) for substation, _ in visits)

    def objective(self, pmus):
        """None if the placement breaks a requirement."""
        stages = [[p for p in pmus if (p.stage or 0) <= t] for t in range(len(self.budgets))]
        if not (
            self.keeps_to_budgets(stages)
            and all(self.keeps_to_limits(some, False) for some in stages[:-1])
            and self.keeps_to_limits(pmus, True)
            and all(map(self.cross_validates, stages or [pmus]))
            and self.meets_mandates(pmus, self.get)
            and self.meets_deadlines(stages)
            and self.protects_critical_buses(pmus)
            and self.observes_enough(pmus)
        ):
            return None
        if not self.maximises:
            return self.cost(pmus)
        weights = self.get("weights", {})
        only_required = self.goal == "roll-out" and self.required and not weights
        counted = self.required if only_required else set(self.buses)
        return sum(priced(weights, b, 1) for some in stages for b in self.observed(some) & counted)

    # Enumeration

    def _wired(self, pmu, channels):
        """The PMU under each wiring that uses all its channels. Wiring more never hurts."""
        if channels is None:
            return [pmu]
        terminals = self.terminals(pmu.place)
        return [
            pmu._replace(
                wired=tuple(line for _, line in some),
                buses=tuple(bus for bus, _ in some) if self.in_substations else (),
            )
            for some in combinations(terminals, min(channels, len(terminals)))
        ]

    def _for_sale(self, place):
        """(every single PMU that can be bought for a place, the most that are worth buying)"""
        devices = [(i, device["channels"]) for i, device in enumerate(self.get("devices", []))]
        singles = [
            pmu
            for device, channels in devices or [(None, self.get("channels"))]
            for stage in (range(len(self.budgets)) if self.goal == "roll-out" else [None])
            for pmu in self._wired(Pmu(place, device=device, stage=stage), channels)
        ]
        if place in map(self.place, self.get("forbidden", [])):
            return singles, 0
        if not self.in_substations:
            return singles, self.get("pmus_per_bus", 1) - self._installed(place)
        is_limited = devices or self.get("channels")
        return singles, self._copies() * (len(self.terminals(place)) if is_limited else 1)

    def _installed(self, place):
        count = list(map(self.place, self.get("installed", []))).count(place)
        return min(count, 1) if self.in_substations else count

    def _copies(self):
        """The most PMUs that a requirement can want on one terminal."""
        entries = [{"pmu_loss": self.get("pmu_loss", 0)}, *self.get("critical", [])]
        return max(max(e.get("pmu_loss", 0) + 1, e.get("seen_by", 1)) for e in entries)

    def choices(self):
        """For each place, every set of PMUs that it can hold, the smallest first."""
        for place in self.places():
            channels = None if self.in_substations else self.get("channels")
            standing = self._wired(Pmu(place, installed=True), channels)
            old = combinations_with_replacement(standing, self._installed(place))
            singles, most = self._for_sale(place)
            repeats = not self.in_substations or self._copies() > 1
            pick = combinations_with_replacement if repeats else combinations
            new = [some for count in range(most + 1) for some in pick(singles, count)]
            yield [[*a, *b] for a, b in product(old, new)]

    def size(self):
        """How many placements there are to try; infinite if one place has too many to list."""
        if any(len(singles) * most > 60 for singles, most in map(self._for_sale, self.places())):
            return inf
        return prod(map(len, self.choices()))

    def _valid_placements(self):
        """(objective, placement), the cheapest first. At least cost, only the optimal ones."""
        plans = ([pmu for part in parts for pmu in part] for parts in product(*self.choices()))
        most = sum(self.budgets) if self.maximises else inf
        for cost, pmus in sorted(((self.cost(p), p) for p in plans), key=lambda pair: pair[0]):
            if cost > most:
                return
            if (value := self.objective(pmus)) is not None:
                most = most if self.maximises else cost
                yield value, pmus

    def optimum(self):
        """The best objective, or None if infeasible."""
        values = (value for value, _ in self._valid_placements())
        return max(values, default=None) if self.maximises else next(values, None)

    def optima(self):
        """(objective, redundancy, the distinct sets of places), or None if infeasible."""
        ranked = {}
        for value, pmus in self._valid_placements():
            rank = value, self.redundancy(pmus) if self.get("prefer") else 0
            ranked.setdefault(rank, set()).add(tuple(sorted(pmu.place for pmu in pmus)))
        best = max(ranked, default=None)
        return best and (float(best[0]), best[1], ranked[best])

    def _circuit(self, a, b, number):
        """A result gives no number for a circuit that has no parallel one."""
        ends = min(a, b), max(a, b)
        return self.line((*ends, number)) if number else self.lines.index(ends)

    def from_result(self, pmus):
        """The `Pmu`s of pmucp's result in this module's form."""
        devices = {device["name"]: i for i, device in enumerate(self.get("devices", []))}
        converted = []
        for pmu in pmus:
            place = pmu.substation if self.in_substations else pmu.bus
            wired, near = None, ()
            if pmu.line:
                place = self.line((*pmu.line, pmu.circuit))
            elif pmu.channels is not None:
                near = tuple(pmu.buses or [pmu.bus] * len(pmu.channels))
                named = zip(near, pmu.channels, pmu.circuits or [None] * len(near))
                wired = tuple(None if a == b else self._circuit(a, b, c) for a, b, c in named)
            stage = pmu.stage and pmu.stage - 1
            converted.append(Pmu(place, wired, pmu.installed, devices.get(pmu.device), stage, near))
        return converted
