"""PMUs bought one by one, on places that the rows allow, and wired as they are needed."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from pmu_cp.problem.model import NO_LINE, Unit
from pmu_cp.search.stopgap.needs import Needs

Terminal = tuple[int, int]


@dataclass(eq=False, slots=True)
class Pmu:
    unit: Unit
    wiring: list[Terminal] | None
    """None if there is nothing to choose."""
    spare: int
    """Channels not yet wired."""


class Purchase:
    def __init__(self, needs: Needs) -> None:
        self.needs = needs
        self.problem = problem = needs.problem
        self.at: dict[int, list[Pmu]] = {}
        self.lots: list[list[Pmu]] = [[]]
        """The new PMUs, in groups that are of use only together."""
        self.spent = 0
        """As if each device were the largest."""
        self.seers: list[set[Pmu]] = [set() for _ in range(problem.bus_count)]
        self.ways: list[set[int]] = [set() for _ in range(problem.bus_count)]
        """The lines over which each bus is seen; NO_LINE for any that is never lost."""
        devices = problem.devices
        self._largest = max(range(len(devices)), key=lambda i: devices[i].channels, default=None)
        self._visited: set[int] = set()
        self._room = [most for _, most in needs.at_most]
        self._caps: dict[int, list[int]] = {}
        for cap, (places, _) in enumerate(needs.at_most):
            for place in places:
                self._caps.setdefault(place, []).append(cap)
        for unit in problem.installed:
            self._install(unit)
        for place in list(self.at):
            self._find_partners(place)

    def price(self, place: int) -> int:
        return self.problem.costs.whole[place] + self._visit(place, self._visited)

    def is_capped(self, place: int) -> bool:
        return place in self._caps and place not in self.at

    def can_buy(self, place: int, alone: bool = False) -> bool:
        problem = self.problem
        if place in self.at:
            return problem.in_substations or len(self.at[place]) < problem.pmus_per_bus
        if place in problem.forbidden:
            return False
        if self._caps and any(self._room[cap] <= 0 for cap in self._caps.get(place, ())):
            return False
        return (alone or place not in self.needs.partners) or all(
            any(other in self.at or self.can_buy(other, alone=True) for other in others)
            for others in self.needs.partners[place]
        )

    def buy(self, place: int) -> Pmu:
        unit, problem = Unit(place, device=self._largest), self.problem
        self.spent += problem.unit_cost(unit) + self._visit(place, self._visited)
        if problem.site_costs:
            self._visited.add(problem.substation_of(place))
        self.lots[-1].append(pmu := self._install(unit))
        self._find_partners(place)
        return pmu

    def wire(self, pmu: Pmu, terminal: Terminal) -> None:
        is_circuit = terminal[1] != NO_LINE or self.problem.in_substations
        if pmu.wiring is not None and pmu.spare and is_circuit:
            pmu.spare -= 1
            pmu.wiring.append(terminal)
            self._note(pmu, [terminal], ())

    def way(self, bus: int, home: int, line: int) -> int | None:
        """The line that a PMU at `home` needs to see a bus. None if some case lacks it."""
        if (bus == home and not self.problem.on_lines) or line not in self.needs.fragile:
            return NO_LINE
        return None if line in self.needs.absent else line

    def units(self, due: int) -> list[Unit] | None:
        """Each lot in the first stage that can pay for it. None if one of the first `due` lots is
        left over.
        """
        problem = self.problem
        budgets: list[int | None] = [stage.budget for stage in problem.stages]
        budgets = budgets or [problem.budget]
        units = [self._unit(pmu) for pmus in self.at.values() for pmu in pmus if pmu.unit.installed]
        stage, spent, in_stage, visited = 0, 0, 0, set[int]()
        for number, lot in enumerate(self.lots):
            new = list(map(self._unit, lot))
            while stage < len(budgets) and (budget := budgets[stage]) is not None:
                places = {self._substation(unit.place): unit.place for unit in new}
                price = sum(map(problem.unit_cost, new))
                price += sum(self._visit(place, visited) for place in places.values())
                allowance = problem.stages[stage].allowance if problem.stages else budget
                if spent + price <= budget and in_stage + price <= allowance:
                    spent, in_stage = spent + price, in_stage + price
                    visited.update(places)
                    break
                stage, in_stage, visited = stage + 1, 0, set()
            if stage == len(budgets):
                return None if number < due else units
            units += [unit._replace(stage=stage) for unit in new] if problem.stages else new
        return units

    def _substation(self, place: int) -> int:
        return self.problem.substation_of(place) if self.problem.site_costs else -1

    def _visit(self, place: int, visited: Collection[int]) -> int:
        substation = self._substation(place)
        return 0 if substation < 0 or substation in visited else self.problem.site_costs[substation]

    def _install(self, unit: Unit) -> Pmu:
        problem, place = self.problem, unit.place
        channels = None if unit.wired is not None else problem.capacity(unit)
        pmu = Pmu(unit, None if channels is None else [], channels or 0)
        for cap in self._caps.get(place, ()) if place not in self.at else ():
            self._room[cap] -= 1
        self.at.setdefault(place, []).append(pmu)
        if problem.on_lines:
            self._note(pmu, [(problem.grid.ends[place][0], place)], ())
        elif channels is None:
            self._note(pmu, problem.terminals(unit), problem.homes(unit))
        elif not problem.in_substations:
            self._note(pmu, (), [place])
        return pmu

    def _find_partners(self, place: int) -> None:
        for others in self.needs.partners.get(place, ()):
            if self.at.keys().isdisjoint(others):
                free = [other for other in others if self.can_buy(other, alone=True)]
                if free:
                    self.buy(min(free, key=self.price))

    def _note(self, pmu: Pmu, terminals: Iterable[Terminal], homes: Iterable[int]) -> None:
        sights = [(bus, NO_LINE) for bus in homes]
        for home, line in terminals:
            for bus in (home, self.problem.far_end(home, line)):
                if (way := self.way(bus, home, line)) is not None:
                    sights.append((bus, way))
        for bus, way in sights:
            self.seers[bus].add(pmu)
            self.ways[bus].add(way)

    def _unit(self, pmu: Pmu) -> Unit:
        """With the cheapest device that has enough channels."""
        problem, unit, devices = self.problem, pmu.unit, self.problem.devices
        if pmu.wiring is None:
            return unit
        if devices and not unit.installed:
            enough = [i for i, device in enumerate(devices) if device.channels >= len(pmu.wiring)]
            unit = Unit(unit.place, device=min(enough, key=lambda i: devices[i].cost))
        return problem.wired(unit, pmu.wiring)
