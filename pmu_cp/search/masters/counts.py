"""A relaxation for devices that can be lost, which counts them instead of listing them.

A substation has one purchase of devices, and each of its circuits is wired so many times. It sees
into a fort as often as it has both devices and wirings for. Which device takes which circuit is
left open, so a solution may not be a placement.

The variables are those of layered sites, read otherwise. The PMU of layer j says that there are j
devices or more, and its channel that the circuit is wired j times or more.
"""

from collections.abc import Sequence

from pmu_cp.problem.device_counts import purchases
from pmu_cp.problem.site_table import on_sale
from pmu_cp.search.encodings.forts import FortEncoding
from pmu_cp.search.encodings.model import Values
from pmu_cp.search.heuristics.rewiring import rewire, wired_in_full
from pmu_cp.search.masters.forts import FortMaster
from pmu_cp.search.solvers.backend import Backend
from pmu_cp.search.space.space import Space


class _Counts(FortEncoding):
    def __init__(self, space: Space) -> None:
        sites = space.sites
        layers = ([p for p in pmus if not sites.unit[p].installed] for pmus in sites.at)
        self.layers = {pmus[0]: pmus for pmus in layers if pmus and pmus[0] in sites.channels}
        """The PMU sites of each substation whose wiring is open, by the first of them."""
        self._first = {pmu: first for first, pmus in self.layers.items() for pmu in pmus}
        self._sights: dict[tuple[int, ...], list[int]] = {}
        self.homes: dict[int, int] = {}
        """For each of its own variables, the first PMU site of its substation."""
        super().__init__(space, wiring=False)

    def _price(self) -> dict[int, int]:
        sites, model, prices = self.sites, self.model, super()._price()
        model.rows += sites.wiring_rows(sites.channels.keys() - self._first.keys())
        for first, pmus in self.space.run.polling(self.layers.items()):
            wirings = [[channel + 1 for channel in sites.channels[pmu]] for pmu in pmus]
            devices = on_sale(self.problem, sites.unit[first].place)
            worth_buying = purchases(devices, len(wirings[0]), len(pmus))
            options = {self._variable(first): each for each in worth_buying}
            prices |= {variable: each.cost for variable, each in options.items()}
            model.at_least(len(options), [*(-variable for variable in options), first + 1])
            for layer, pmu in enumerate(pmus):
                prices[pmu + 1] -= sites.tiers[pmu][0].cost
                prices |= dict.fromkeys((upgrade + 1 for upgrade in sites.upgrades[pmu]), 0)
                room = {v: each.room[layer] for v, each in options.items() if each.room[layer]}
                model.any_of([-pmu - 1, *room])
                wired = dict.fromkeys((x for wiring in wirings[layer:] for x in wiring), 1)
                model.at_most(sum(room.values()), wired | {-v: size for v, size in room.items()})
                for position, channel in enumerate(wirings[layer]):
                    model.any_of([-channel, pmu + 1])
                    if layer:
                        model.any_of([-channel, wirings[layer - 1][position]])
        return prices

    def seeing(self, sites: Sequence[int], need: int) -> list[int]:
        owner, others = self.sites.owner, []
        groups: dict[int, list[int]] = {}
        for site in sites:
            if owner[site] not in self._first:
                others.append(site)
            elif owner[site] in self.layers:
                groups.setdefault(owner[site], []).append(site)
        counted = (x for first, group in groups.items() for x in self._times(first, group, need))
        return [*super().seeing(others, need), *counted]

    def _times(self, first: int, group: list[int], need: int) -> list[int]:
        """Literals for: one device sees through this group of channels, two do, and so on."""
        pmus = self.layers[first][:need]
        if first in group or len(group) == len(self.sites.channels[first]):
            return [pmu + 1 for pmu in pmus]
        wirings = [[channel + 1 + pmu - first for channel in group] for pmu in pmus]
        if len(group) == 1:
            return [wiring[0] for wiring in wirings]
        times = self._sights.setdefault(tuple(group), [])
        for pmu in pmus[len(times) :]:
            times.append(self._variable(first))
            self.model.any_of([-times[-1], pmu + 1])
            wired = [x for wiring in wirings[: len(times)] for x in wiring]
            self.model.at_least(len(times), [*(-x for x in times), *wired])
        return times[:need]

    def _variable(self, first: int) -> int:
        self.homes[variable := self.model.variable()] = first
        return variable


class CountMaster(FortMaster):
    name = "device counts"
    offers_optima = False

    def __init__(self, space: Space, backend: Backend) -> None:
        super().__init__(encoding := _Counts(space), backend)
        self.is_exact, self.shape, self._homes = True, None, encoding.homes
        self._house()

    def refine(self, values: Values) -> bool:
        """Read as layers, the values may miss a fort whose row they meet."""
        known = len(self.model.rows)
        super().refine(values)
        self._house()
        return len(self.model.rows) > known

    def offer(self, values: Values) -> None:
        self.offer_completed(values)

    def offer_completed(self, values: Values) -> None:
        sites = self.space.sites
        if self.run.problem.maximises:
            return
        pmus = (site for site in self.encoding.chosen(values) if sites.owner[site] == site)
        rewire(wired_in_full(self.space, pmus))

    def _house(self) -> None:
        while self._homes:
            variable, first = self._homes.popitem()
            self.add_at_home(variable, self.home[first + 1])
