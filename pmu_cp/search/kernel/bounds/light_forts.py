"""Find forts of a joint rule that fractional values of the sites hardly see into."""

from array import array
from collections.abc import Callable

from pmu_cp.search.kernel.buffers import Marks, Rng, Stack, ints
from pmu_cp.search.kernel.observation.darkset import DarkSet
from pmu_cp.search.kernel.observation.network import Network


class LightForts:
    """It knows the intact grid only."""

    def __init__(self, net: Network, seed: int, poll: Callable[[], None]) -> None:
        self.net = net
        self.rng = Rng(seed)
        self.poll = poll
        self.work = 0
        self.room = DarkSet(net)
        self.fort = DarkSet(net)
        self.value = ints(0)
        self.open = Stack()
        self.sites = Stack()
        self.listed = Marks(net.site_count)
        self.explained = Marks(net.bus_count)
        self.load = 0

    def missed(
        self, values: "array[int]", threshold: int, claims: "array[int]", work: int
    ) -> list[tuple[int, tuple[int, ...], tuple[int, ...]]]:
        """Forts that no site of `threshold` or more sees into, and whose sites add up to less than
        a bus's claim. It gives up after about `work`.
        """
        self.value = values
        self._darken(threshold)
        seeds = Stack()
        for bus in range(self.net.bus_count):
            if self.room.dark[bus] and claims[bus] > 0:
                seeds.push(bus)
        self.rng.shuffle(seeds)
        self.explained.clear()
        found = []
        until = self.work + work
        for i in range(seeds.size):
            bus = seeds.item[i]
            if self.work < until and self.explained.add(bus):
                self.poll()
                if self._grow(bus, 2 * claims[bus]):
                    self._shrink(bus)
                    self._list_seers()
                    if self.load < claims[bus]:
                        found.append(self._record())
        return found

    def _darken(self, threshold: int) -> None:
        net, room = self.net, self.room
        room.clear()
        for bus in range(net.bus_count):
            is_seen = net.metered[bus]
            for k in range(net.seers.start[bus], net.seers.end[bus]):
                is_seen |= self.value[net.seers.item[k]] >= threshold
            if not is_seen:
                room.add(bus)
        room.close()
        room.commit()

    def _grow(self, first: int, heaviest: int) -> bool:
        """Add buses of the room until the rule finds none of them."""
        fort = self.fort
        fort.clear()
        self.listed.clear()
        self.open.size = self.sites.size = self.load = 0
        self._take(first)
        head = 0
        while self.load < heaviest and fort.size < 400:
            if head < self.open.size:
                head += 1
                if fort.last_dark(self.open.item[head - 1]) >= 0:
                    self._take(self._lightest(self.open.item[head - 1], -1))
                continue
            if fort.joint is None:
                return True
            self.work += fort.size
            fort.joint.apply()
            if not fort.joint.found.size:
                return True
            self._shield(fort.joint.found.item[self.rng.below(fort.joint.found.size)])
        return False

    def _shield(self, bus: int) -> None:
        """Take a bus beside this one, or failing that beside any."""
        net = self.net
        best = -1
        if net.own[bus] >= 0:
            best = self._lightest(net.own[bus], -1)
        for k in range(net.equations.start[bus], net.equations.end[bus] if best < 0 else 0):
            best = self._lightest(net.equations.item[k], best)
        for i in range(self.open.size if best < 0 else 0):
            best = self._lightest(self.open.item[i], best)
        self._take(best)

    def _lightest(self, equation: int, best: int) -> int:
        net = self.net
        least = self._weight(best) if best >= 0 else 0
        for k in range(net.members.start[equation], net.members.end[equation]):
            bus = net.members.item[k]
            if self.room.dark[bus] and not self.fort.dark[bus]:
                weight = self._weight(bus)
                if best < 0 or weight < least:
                    best, least = bus, weight
        return best

    def _weight(self, bus: int) -> int:
        """The values of its new seers, and a little for each equation that it opens."""
        net = self.net
        weight = self.rng.below(400)
        self.work += 1
        for k in range(net.seers.start[bus], net.seers.end[bus]):
            if not self.listed.has(net.seers.item[k]):
                weight += self.value[net.seers.item[k]] + 100
        for k in range(net.equations.start[bus], net.equations.end[bus]):
            count = self.fort.count[net.equations.item[k]]
            weight += 400 * ((count == 0) - (count == 1))
        return weight

    def _take(self, bus: int) -> None:
        self.fort.add(bus)
        self._list(bus)
        for k in range(self.net.equations.start[bus], self.net.equations.end[bus]):
            self.open.push(self.net.equations.item[k])

    def _list(self, bus: int) -> None:
        for k in range(self.net.seers.start[bus], self.net.seers.end[bus]):
            if self.listed.add(self.net.seers.item[k]):
                self.sites.push(self.net.seers.item[k])
                self.load += self.value[self.net.seers.item[k]]

    def _list_seers(self) -> None:
        self.listed.clear()
        self.sites.size = self.load = 0
        for i in range(self.fort.buses.size):
            self._list(self.fort.buses.item[i])

    def _shrink(self, first: int) -> None:
        """Try each seer, the heaviest first: keep what it observes if the rest is still of use."""
        net, fort, sites = self.net, self.fort, self.sites
        if not net.required[first]:
            fort.fatal.add(first)
        self.rng.shuffle(sites)
        while sites.size:
            top = 0
            for i in range(sites.size):
                if self.value[sites.item[i]] > self.value[sites.item[top]]:
                    top = i
            site = sites.item[top]
            sites.item[top] = sites.item[sites.size - 1]
            sites.size -= 1
            for k in range(net.sees.start[site], net.sees.end[site]):
                fort.observe(net.sees.item[k])
            direct = fort.trail.size
            if not direct:
                continue
            self.work += fort.size
            fort.settle()
            if not fort.failed and (fort.dark[first] or self._holds_required(fort)):
                fort.commit()
                continue
            if direct == 1:
                fort.fatal.add(fort.trail.item[0])
            fort.undo()

    def _holds_required(self, buses: DarkSet) -> bool:
        for i in range(buses.buses.size if buses.size else 0):
            bus = buses.buses.item[i]
            if buses.dark[bus] and self.net.required[bus]:
                return True
        return False

    def _record(self) -> tuple[int, tuple[int, ...], tuple[int, ...]]:
        for i in range(self.fort.buses.size):
            self.explained.add(self.fort.buses.item[i])
        return 0, tuple(self.fort.buses.to_list()), tuple(sorted(self.sites.to_list()))
