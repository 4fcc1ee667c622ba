"""See each bus that lacks a PMU from the place that serves the most others for its price."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pmu_cp.problem.model import NO_LINE, Unit
from pmu_cp.search.stopgap.needs import Needs
from pmu_cp.search.stopgap.purchase import Pmu, Purchase, Terminal

_OVERSPENDING = 1.3
"""Devices get cheaper once it is known how many channels they need."""


class _Option(NamedTuple):
    merit: tuple[bool, bool, float]
    """Whether it holds in every case, whether it uses up no limit, and its gain for its price."""
    terminal: Terminal
    pmu: Pmu | None
    """One with a spare channel, or None for a new one."""


class DirectCover:
    def __init__(self, needs: Needs) -> None:
        self.needs = needs
        self.problem = problem = needs.problem
        self._bought = Purchase(needs)
        self._wanted = [0] * problem.bus_count
        self._channels = max((each.channels for each in problem.devices), default=problem.channels)

    def placement(self, seers: Mapping[int, int], circuits: Iterable[int]) -> list[Unit] | None:
        """`seers` says how many PMUs are to see each bus. None if that is over the budget."""
        problem, bought = self.problem, self._bought
        for bus, count in seers.items():
            self._wanted[bus] = count
        for line in circuits:
            self._measure(line)
        for places, count in self.needs.at_least:
            self._occupy(places, count)

        def choice(bus: int) -> tuple[bool, int]:
            return problem.place_of(bus) not in problem.forbidden, len(problem.incident[bus])

        for bus in sorted(seers, key=choice):
            self._see(bus)
        due = len(bought.lots)
        if problem.maximises:
            self._spend_the_rest()
        units = bought.units(due)
        return units and sorted(units, key=lambda unit: (unit.stage or 0, unit.place))

    def _occupy(self, places: list[int], count: int) -> None:
        bought = self._bought
        lacking = count - sum(place in bought.at for place in places)
        for place in sorted(places, key=bought.price) if lacking > 0 else ():
            if lacking and place not in bought.at and bought.can_buy(place):
                bought.lots.append([])
                bought.buy(place)
                lacking -= 1

    def _measure(self, line: int) -> None:
        problem, bought = self.problem, self._bought
        terminals = [(bus, line) for bus in problem.grid.ends[line] if self._place(bus, line) >= 0]
        for terminal in terminals:
            for pmu in bought.at.get(self._place(*terminal), ()):
                lines = pmu.unit.wired if pmu.wiring is None else [c for _, c in pmu.wiring]
                if lines is None or line in lines:
                    return
                if pmu.spare:
                    bought.wire(pmu, terminal)
                    return
        for terminal in [each for each in terminals if bought.can_buy(self._place(*each))][:1]:
            bought.lots.append([])
            bought.wire(bought.buy(self._place(*terminal)), terminal)

    def _spend_the_rest(self) -> None:
        """On the buses that are worth most, those with many lines first."""
        problem, worth = self.problem, self.problem.weights.whole
        buses = [bus for bus, weight in enumerate(worth) if weight]
        for bus in buses:
            self._wanted[bus] = max(self._wanted[bus], self.needs.most_lost + 1)
        for bus in sorted(buses, key=lambda bus: (-worth[bus], -len(problem.incident[bus]))):
            if self._bought.spent < _OVERSPENDING * (problem.budget or 0):
                self._see(bus)

    def _lacks(self, bus: int) -> bool:
        ways = self._bought.ways[bus]
        return self._wanted[bus] > 0 and (
            len(self._bought.seers[bus]) < self._wanted[bus]
            or (NO_LINE not in ways and len(ways) <= self.needs.most_out[bus])
        )

    def _see(self, bus: int) -> None:
        """Add the best way to see a bus until it has enough, or there is no more."""
        if not self._lacks(bus):
            return
        bought, lines = self._bought, self.problem.incident[bus]
        bought.lots.append([])
        terminals = [(far, line) for line, far in lines]
        taken: dict[Terminal, int] = {}
        while self._lacks(bus):
            own = [] if self.problem.on_lines else [(bus, self._neediest_line(bus))]
            # A line that some case lacks never satisfies the bus, however often it is measured.
            left = [each for each in terminals + own if taken.get(each, 0) < self._wanted[bus]]
            if not (options := [option for each in left if (option := self._option(bus, each))]):
                return
            _, terminal, pmu = max(options, key=lambda option: option.merit)
            bought.wire(pmu or bought.buy(self._place(*terminal)), terminal)
            taken[terminal] = taken.get(terminal, 0) + 1

    def _neediest_line(self, bus: int) -> int:
        lines = self.problem.incident[bus]
        return next(
            (line for line, far in lines if self._lacks(far)), lines[0][0] if lines else NO_LINE
        )

    def _option(self, bus: int, terminal: Terminal) -> _Option | None:
        """None if the terminal is of no use."""
        bought, (home, line), place = self._bought, terminal, self._place(*terminal)
        way, seers, ways = bought.way(bus, home, line), bought.seers[bus], bought.ways[bus]
        is_new_way = way is not None and way not in ways and NO_LINE not in ways
        if place < 0 or not (is_new_way or len(seers) < self._wanted[bus]):
            return None
        # The earlier PMUs of a large substation are full.
        for pmu in bought.at.get(place, [])[: -self._wanted[bus] - 2 : -1]:
            is_of_use = is_new_way or pmu not in seers
            if pmu.spare and is_of_use and terminal not in (pmu.wiring or ()):
                return _Option((way is not None, True, math.inf), terminal, pmu)
        if not bought.can_buy(place) or (self._channels == 0 and home != bus):
            return None
        gain = 1 if self.problem.on_lines else sum(map(self._lacks, self.problem.neighbours[home]))
        gain = self._lacks(home) + (gain if self._channels is None else min(gain, self._channels))
        # A sight that no event takes is worth all those that would stand in for it.
        gain += 2 * self.needs.most_out[bus] if way == NO_LINE else 0
        merit = way is not None, not bought.is_capped(place), gain / (bought.price(place) or 1e-9)
        return _Option(merit, terminal, None)

    def _place(self, bus: int, line: int) -> int:
        return line if self.problem.on_lines else self.problem.place_of(bus)
