"""Inference in a limited number of rounds: each bus's round, and why a bus has none."""

from array import array

from pmu_cp.search.kernel.buffers import Marks, Rng, Stack, ints
from pmu_cp.search.kernel.observation.network import Network


class Rounds:
    """`level[bus]` is the round that observes it, or `net.depth + 1` if none does."""

    def __init__(self, net: Network, seen: "array[int]") -> None:
        self.net = net
        self.seen = seen
        self.dark = self.net.depth + 1
        self.level = ints(self.net.bus_count)
        self.before = ints(self.net.bus_count)
        self.inside = Marks(self.net.bus_count)
        self.spread = Marks(self.net.bus_count)
        self.deepest = 0

    def update(self, region: Stack) -> None:
        """Given the buses whose sights or equations changed; adds all that had to be looked at."""
        self.inside.clear()
        self.spread.clear()
        given = region.size
        region.size = 0
        for i in range(given):
            bus = region.item[i]
            if self.inside.add(bus):
                region.push(bus)
                self.before[bus] = self.level[bus]
                self.level[bus] = 0 if self.seen[bus] else self.dark
        for done in range(self.net.depth):
            for i in range(region.size):
                bus = region.item[i]
                differs = (self.before[bus] <= done) != (self.level[bus] <= done)
                if differs and self.spread.add(bus):
                    self._reopen_around(bus, done, region)
            for i in range(region.size):
                bus = region.item[i]
                if self.level[bus] == self.dark and follows(self.net, self.level, bus, done):
                    self.level[bus] = done + 1
                    self.deepest = max(self.deepest, done + 1)
            if done >= self.deepest:
                return

    def _reopen_around(self, bus: int, done: int, region: Stack) -> None:
        net = self.net
        for k in range(net.equations.start[bus], net.equations.end[bus]):
            equation = net.equations.item[k]
            for j in range(net.members.start[equation], net.members.end[equation]):
                other = net.members.item[j]
                if self.inside.add(other):
                    region.push(other)
                    self.before[other] = self.level[other]
                    if self.level[other] > done:
                        self.level[other] = self.dark


class LateFinder:
    """The counterpart of a fort: buses of which one must be seen, or a bus is observed too late."""

    def __init__(self, rounds: Rounds, seed: int, buses: Stack, sites: Stack) -> None:
        """Each `find` leaves its answer in `buses` and `sites`."""
        self.rounds = rounds
        self.net = self.rounds.net
        self.rng = Rng(seed)
        self.buses = buses
        self.sites = sites
        self.listed = Marks(self.net.site_count)
        # A bus of the set must stay dark for `late - 1` rounds; 0 for all other buses.
        self.late = ints(self.net.bus_count)
        self.level = ints(self.net.bus_count)
        self.given_up = Stack()

    def find(self, first: int, whole: bool) -> None:
        """Unless `whole`, `buses` holds only those of the set that are sure to stay dark."""
        self.buses.size = 0
        self.listed.clear()
        self._take(first, self.net.depth + 1)
        head = 0
        while head < self.buses.size:
            self._block_equations(self.buses.item[head])
            head += 1
        self._list_seers()
        self.rng.shuffle(self.sites)
        for i in range(self.sites.size if self.buses.size > 1 else 0):
            self._try_to_spare(self.sites.item[i], first)
        self._list_seers()
        self._stays_dark(first)
        count = self.buses.size
        self.buses.size = 0
        for i in range(count):
            bus = self.buses.item[i]
            if self.late[bus] and (whole or self.level[bus] > self.net.depth):
                self.buses.push(bus)
            self.late[bus] = self.level[bus] = 0

    def _take(self, bus: int, late: int) -> None:
        self.late[bus] = late
        self.buses.push(bus)
        for k in range(self.net.seers.start[bus], self.net.seers.end[bus]):
            self.listed.add(self.net.seers.item[k])

    def _block_equations(self, bus: int) -> None:
        """Each equation that could solve the bus needs another that is dark a round earlier. Buses
        are taken in falling order of lateness, so any that is in the set is late enough.
        """
        net = self.net
        late = self.late[bus] - 1
        for k in range(net.equations.start[bus], net.equations.end[bus] if late else 0):
            equation = net.equations.item[k]
            best = -1
            best_score = 0
            is_blocked = bus == net.guard[equation]
            for j in range(net.members.start[equation], net.members.end[equation]):
                other = net.members.item[j]
                if self.late[other]:
                    is_blocked = is_blocked or other != bus
                elif self.rounds.level[other] >= late:
                    score = 8 * self._burden(other, late) + self.rng.below(12)
                    if best < 0 or score < best_score:
                        best, best_score = other, score
            if not is_blocked:
                self._take(best, late)

    def _burden(self, bus: int, late: int) -> int:
        count = self.net.equations.end[bus] - self.net.equations.start[bus] if late > 1 else 0
        for k in range(self.net.seers.start[bus], self.net.seers.end[bus]):
            if not self.listed.has(self.net.seers.item[k]):
                count += 1
        return count

    def _try_to_spare(self, site: int, first: int) -> None:
        self.given_up.size = 0
        for k in range(self.net.sees.start[site], self.net.sees.end[site]):
            bus = self.net.sees.item[k]
            if self.late[bus]:
                self.late[bus] = 0
                self.given_up.push(bus)
        if self.given_up.size and not (self.late[first] and self._stays_dark(first)):
            for i in range(self.given_up.size):
                self.late[self.given_up.item[i]] = 1

    def _stays_dark(self, first: int) -> bool:
        """With every bus outside the set seen directly."""
        dark = self.net.depth + 1
        for i in range(self.buses.size):
            self.level[self.buses.item[i]] = dark if self.late[self.buses.item[i]] else 0
        for done in range(self.net.depth):
            has_changed = False
            for i in range(self.buses.size):
                bus = self.buses.item[i]
                if self.level[bus] == dark and follows(self.net, self.level, bus, done):
                    self.level[bus] = done + 1
                    has_changed = True
            if not has_changed or self.level[first] != dark:
                break
        return self.level[first] == dark

    def _list_seers(self) -> None:
        self.sites.size = 0
        self.listed.clear()
        for i in range(self.buses.size):
            bus = self.buses.item[i]
            for k in range(self.net.seers.start[bus], self.net.seers.end[bus]):
                if self.late[bus] and self.listed.add(self.net.seers.item[k]):
                    self.sites.push(self.net.seers.item[k])


def follows(net: Network, level: "array[int]", bus: int, done: int) -> bool:
    """Whether an equation solves the bus from those that `done` rounds have observed."""
    for k in range(net.equations.start[bus], net.equations.end[bus]):
        equation = net.equations.item[k]
        j = net.members.start[equation]
        end = net.members.end[equation]
        while j < end and (net.members.item[j] == bus or level[net.members.item[j]] <= done):
            j += 1
        if j == end and bus != net.guard[equation]:
            return True
    return False
