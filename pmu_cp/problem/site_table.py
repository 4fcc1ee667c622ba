"""Lay out the yes-or-no choices of a problem, each of which has a cost and sees some buses."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from pmu_cp.problem.model import Device, Problem, Unit
from pmu_cp.problem.tiers import Tier, most_devices, tiers

Terminal = tuple[int, int]


def lists_devices(problem: Problem) -> bool:
    """Whether an exact model needs a site for each device that a substation could have."""
    return problem.in_substations and problem.has_channels and problem.most_lost > 0


def listed_site_count(problem: Problem) -> int:
    """About how many sites that takes."""
    sizes = (len(problem.terminals(Unit(place))) for place in range(problem.place_count))
    return sum((size + 2) * _listed(problem, place, size) for place, size in enumerate(sizes))


def on_sale(problem: Problem, place: int) -> tuple[Device, ...]:
    plain = Device(None, problem.channels or 0, problem.costs.whole[place])
    return tuple(problem.devices) or (plain,)


def _loss_takes_weight(problem: Problem) -> bool:
    weighed = (events for case, events in problem.events.items() if case.required is None)
    return problem.maximises and any(event.pmus for events in weighed for event in events)


def _listed(problem: Problem, place: int, terminals: int) -> int:
    count = most_devices(on_sale(problem, place), terminals, problem.most_lost + 1)
    return count * max(len(problem.stages), 1)


class SiteTable:
    """A site is a PMU, one of its channels, an upgrade that gives it more channels, or a visit to a
    substation. Where no PMU can be lost, all new devices of a substation are one pooled PMU.

    Where k can be lost, every device that a substation could need is listed. That takes very many
    sites, so they can be `layered` instead: in k + 1 pools, each of which is lost as a whole. What
    is valid then is valid, but the optimum may be missed. Losing a pool would understate what a
    budget observes, so there each layer is a single device.
    """

    def __init__(self, problem: Problem, layered: bool = False) -> None:
        self.problem = problem
        self.is_layered = layered and lists_devices(problem)
        self.unit: list[Unit] = []
        """For a PMU, itself; for a channel, its PMU with that one line wired."""
        self.sees: list[Sequence[int]] = []
        self.cost: list[int] = []
        self.owner: list[int] = []
        """The PMU's site: for a PMU or a visit, the site itself."""
        self.needs: list[int] = []
        """The site without which this one cannot be chosen, or -1. A channel needs its PMU; a PMU
        the one before it at its place, or the visit.
        """
        self.channels: dict[int, list[int]] = {}
        """The channel sites of each PMU whose wiring is still to be chosen."""
        self.upgrades: dict[int, list[int]] = {}
        """For each of those, the sites that take it to its second tier, its third, and so on."""
        self.tiers: dict[int, Sequence[Tier]] = {}
        """For each PMU with a channel limit."""
        self.visits: dict[int, int] = {}
        """The site of each substation whose visit is not in the cost of its first new PMU."""
        self.at: list[list[int]] = [[] for _ in range(problem.place_count)]
        """The PMU sites of each place, installed ones first."""
        self.is_pooled = problem.in_substations and problem.has_channels
        self.is_pooled &= (
            not _loss_takes_weight(problem) if self.is_layered else not problem.most_lost
        )
        is_in_pools = self.is_layered and self.is_pooled
        self._channels_on: dict[int, list[int]] = {}
        self._only_closure_matters = problem.depth is None and not (
            problem.has_events
            or problem.singled_out
            or problem.prefer_redundancy
            or problem.goal == "max-information"
        )
        self.installed = [self._add_pmu(unit, 0, -1) for unit in problem.installed]
        room = list(map(self._room, range(problem.place_count)))
        self._add_visits(room)
        for place, count in enumerate(room):
            visit, price = -1, 0
            if count and problem.site_costs:
                visit = self.visits.get(problem.substation_of(place), -1)
                price = problem.site_costs[problem.substation_of(place)] if visit < 0 else 0
            for layer in range(count):
                self._add_pmu(Unit(place, layer=layer if is_in_pools else None), price, visit)
                visit, price = -1, 0

    def __len__(self) -> int:
        return len(self.unit)

    def _room(self, place: int) -> int:
        """How many new PMU sites a place gets."""
        problem = self.problem
        if place in problem.forbidden:
            return 0
        if not problem.in_substations:
            return problem.pmus_per_bus - len(self.at[place])
        if self.is_pooled or self.is_layered or not problem.has_channels:
            return problem.most_lost + 1
        return _listed(problem, place, len(self._worth_wiring(place)))

    def _add_visits(self, room: Sequence[int]) -> None:
        problem = self.problem
        ways_in: Counter[int] = Counter()
        for place, count in enumerate(room if problem.site_costs else ()):
            if count:
                # In a roll-out, each further PMU can be a further visit.
                ways_in[problem.substation_of(place)] += count if problem.stages else 1
        for substation, count in ways_in.items():
            if count > 1 and problem.site_costs[substation]:
                site = self.visits[substation] = len(self)
                self._add(Unit(substation), (), problem.site_costs[substation], site, -1)

    def _add_pmu(self, unit: Unit, surcharge: int, visit: int) -> int:
        problem, pmu, place = self.problem, len(self.unit), unit.place
        needs = self.at[place][-1] if self.at[place] and visit < 0 else visit
        self.at[place].append(pmu)
        limit = problem.capacity(unit)
        if unit.wired is not None or (limit is None and (unit.installed or not problem.devices)):
            cost = 0 if unit.installed else surcharge + problem.costs.whole[place]
            self._add(unit, self._sights(unit), cost, pmu, needs)
            return pmu
        choices = self._worth_wiring(place) if limit != 0 else []
        # At a bus with an equation of its own, the last neighbour follows whichever it is.
        follows = self._only_closure_matters and not problem.in_substations
        wanted = len(choices) - (follows and place in problem.balanced)
        offers = (Device(None, limit or 0, 0),) if unit.installed else on_sale(problem, place)
        first, *more = self.tiers[pmu] = tiers(
            offers, wanted, self.is_pooled and not unit.installed
        )
        is_open = first.capacity < wanted and bool(more or first.capacity)
        unit = problem.wired(unit, [] if is_open else choices[: first.capacity])
        self._add(unit, self._sights(unit), surcharge + first.cost, pmu, needs)
        if is_open:
            self.channels[pmu] = list(range(pmu + 1, pmu + 1 + len(choices)))
            for channel, (bus, line) in enumerate(choices, pmu + 1):
                self._channels_on.setdefault(line, []).append(channel)
                far = problem.far_end(bus, line)
                sees = [bus, far] if problem.in_substations and far != bus else [far]
                self._add(problem.wired(unit, [(bus, line)]), sees, 0, pmu, pmu)
            self.upgrades[pmu] = list(range(len(self), len(self) + len(more)))
            for lower, (tier, higher) in zip([pmu, *self.upgrades[pmu]], pairwise([first, *more])):
                self._add(unit, (), higher.cost - tier.cost, pmu, lower)
        return pmu

    def _sights(self, unit: Unit) -> Sequence[int]:
        problem = self.problem
        if problem.on_lines:
            return problem.grid.ends[unit.place]
        if unit.wired is None and not problem.in_substations and not problem.cases[0].lines:
            return [unit.place, *problem.neighbours[unit.place]]
        beyond = [problem.far_end(bus, line) for bus, line in problem.terminals(unit)]
        return list(dict.fromkeys([*problem.homes(unit), *beyond]))

    def _worth_wiring(self, place: int) -> list[Terminal]:
        """A second circuit between two buses helps only where the first is singled out."""
        problem = self.problem
        terminals = problem.terminals(Unit(place))
        if not problem.in_substations and (
            problem.singled_out or len(terminals) == len(problem.neighbours[place])
        ):
            return terminals
        distinct: dict[object, Terminal] = {}
        for bus, line in terminals:
            ends = frozenset((bus, problem.far_end(bus, line)))
            distinct.setdefault((bus, line) if line in problem.singled_out else ends, (bus, line))
        return list(distinct.values())

    def _add(self, unit: Unit, sees: Sequence[int], cost: int, owner: int, needs: int) -> None:
        self.unit.append(unit)
        self.sees.append(sees)
        self.cost.append(cost)
        self.owner.append(owner)
        self.needs.append(needs)
