"""The cheapest sites that see a changing set of buses, kept by greedy local steps."""

from collections.abc import Iterable, Sequence

from pmu_cp.search.kernel.buffers import Rng, Stack, ints, longs
from pmu_cp.search.kernel.observation.network import Network


class Sources:
    """A source is a bus that no equation solves. `undo` takes back the sites since `begin`."""

    def __init__(self, net: Network, costs: Sequence[int], fixed: Iterable[int], seed: int) -> None:
        self.net = net
        self.rng = Rng(seed)
        # Dropped sites too: the way to a good placement leads through them.
        self.seers = net.sees.transposed(net.bus_count)
        self.cost = longs(net.site_count)
        for position in range(self.net.site_count):
            self.cost[position] = costs[position]
        self.spent = 0
        self.chosen = ints(net.site_count)
        self.is_source = ints(net.bus_count)
        # For each bus, how many chosen sites see it, and the XOR of their numbers.
        self.seen = ints(net.bus_count)
        self.witness = ints(net.bus_count)
        # For each site, how many sources no other sees.
        self.needed = ints(net.site_count)
        self.flips = Stack()
        # What a meter or a fixed site sees needs nothing more.
        self.is_given = ints(net.bus_count)
        for bus in range(self.net.bus_count):
            self.is_given[bus] = self.net.metered[bus]
        for site in fixed:
            self._give(site)

    def _give(self, site: int) -> None:
        for k in range(self.net.sees.start[site], self.net.sees.end[site]):
            self.is_given[self.net.sees.item[k]] = 1

    def mark(self, bus: int, state: int) -> None:
        self.is_source[bus] = state
        if self.seen[bus] == 1:
            self.needed[self.witness[bus]] += 2 * state - 1

    def cover(self, bus: int) -> bool:
        """Have a site see this source, best one that frees others. False if none can."""
        net = self.net
        if self.seen[bus]:
            return True
        best = -1
        best_merit = 0.0
        for k in range(self.seers.start[bus], self.seers.end[bus]):
            merit = self._merit(self.seers.item[k])
            if best < 0 or merit > best_merit:
                best, best_merit = self.seers.item[k], merit
        if best < 0:
            return False
        self.flip(best)
        for k in range(net.sees.start[best], net.sees.end[best]):
            if net.sees.item[k] != bus:
                self.shed(net.sees.item[k])
        return True

    def shed(self, bus: int) -> None:
        """Give up those of this bus's seers that no source needs."""
        for k in range(self.seers.start[bus], self.seers.end[bus] if self.seen[bus] else 0):
            if self.chosen[self.seers.item[k]] and not self.needed[self.seers.item[k]]:
                self.flip(self.seers.item[k])

    def move_on(self, bus: int) -> None:
        """This bus is a source no more. If its site is left with one, choose again for that."""
        net = self.net
        site = self.witness[bus]
        if self.seen[bus] == 1 and self.needed[site] == 1:
            self.flip(site)
            for k in range(net.sees.start[site], net.sees.end[site]):
                if self.is_source[net.sees.item[k]]:
                    self.cover(net.sees.item[k])

    def flip(self, site: int) -> None:
        self.flips.push(site)
        self._toggle(site)

    def begin(self) -> None:
        self.flips.size = 0

    def undo(self) -> None:
        while self.flips.size:
            self._toggle(self.flips.pop())

    def _merit(self, site: int) -> float:
        net = self.net
        price = 1.0 * self.cost[site]
        merit = price * (self.rng.below(80) / 1000 - 1)
        for k in range(net.sees.start[site], net.sees.end[site]):
            bus = net.sees.item[k]
            if not self.is_source[bus]:
                continue
            if not self.seen[bus]:
                merit += price
            elif self.seen[bus] == 1 and self.needed[self.witness[bus]] == 1:
                merit += self.cost[self.witness[bus]]
            else:
                merit += price / 10
        return merit

    def _toggle(self, site: int) -> None:
        net = self.net
        change = 1 - 2 * self.chosen[site]
        self.chosen[site] += change
        self.spent += change * self.cost[site]
        for k in range(net.sees.start[site], net.sees.end[site]):
            bus = net.sees.item[k]
            if self.is_source[bus] and self.seen[bus] == 1:
                self.needed[self.witness[bus]] -= 1
            self.seen[bus] += change
            self.witness[bus] ^= site
            if self.is_source[bus] and self.seen[bus] == 1:
                self.needed[self.witness[bus]] += 1
