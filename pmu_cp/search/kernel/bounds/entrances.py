"""Find sets of buses that fractional values observe without a way in.

Of any set of buses, the first to be observed is seen by a site, or solved by an equation that
holds no other bus of the set. A fort is a set that no equation can enter.
"""

from array import array
from collections.abc import Callable, Sequence

from pmu_cp.search.kernel.buffers import Incidence, Marks, Rng, Stack, ints

ONE = 10_000
"""Values are whole multiples of 1 / ONE."""

Entrance = tuple[int, list[int], list[int]]
"""A bus, the variables of the ways into a set that holds it, and those of the pairs among them."""


class Entrances:
    """All numbers in the lists are variables of one model, but for buses and equations."""

    def __init__(
        self,
        seers: Sequence[Sequence[int]],
        ways: Sequence[Sequence[int]],
        members: Sequence[Sequence[int]],
        roots: Sequence[int],
        pairs: Sequence[Sequence[int]],
        seed: int,
        poll: Callable[[], None],
    ) -> None:
        """By bus: its `seers`, and flat (equation, variable or 0) pairs for its `ways`. By
        equation: its `members`. By site: the one at the end of its chain of needs, and flat
        (site, variable) pairs that each say that both sites are chosen.
        """
        self.seers = Incidence(seers)
        self.ways = Incidence(ways)
        self.members = Incidence(members)
        self.pairs = Incidence(pairs)
        self.root = array("i", roots)
        self.rng = Rng(seed)
        self.poll = poll
        self.work = 0
        self.value = ints(0)
        self.claim = ints(0)
        self.buses = Stack()
        self.inside = Marks(len(seers))
        self.done = Marks(len(seers))
        self.sites = Stack()
        self.listed = Marks(len(roots))
        self.emitted = Marks(len(roots))
        # For each root, the values of the listed sites that need it.
        self.below = ints(len(roots))
        # For each equation, how many buses of the set it holds, and the way in if that is one.
        self.count = ints(len(members))
        self.way = ints(len(members))
        self.open = Stack()
        self.seen = 0
        self.solved = 0

    def violated(
        self, values: "array[int]", claims: "array[int]", margin: int, largest: int
    ) -> list[Entrance]:
        """Sets of up to `largest` buses whose ways in fall `margin` short of a bus's claim.
        A bus with a negative claim is in no set.
        """
        self.value = values
        self.claim = claims
        self.done.clear()
        order = Stack()
        for bus in range(self.seers.count):
            if claims[bus] > margin:
                order.push(bus)
        self.rng.shuffle(order)
        found = []
        for i in range(order.size):
            if i & 255 == 0 or self.work > 1_000_000:
                self.work = 0
                self.poll()
            if not self.done.has(order.item[i]):
                size = self._grow(order.item[i], claims[order.item[i]] - margin, largest)
                if size:
                    found.append(self._entrance(size, claims))
        return found

    def _grow(self, first: int, limit: int, largest: int) -> int:
        """Add the bus that lets least in, again and again. Returns the best size, or 0."""
        self._clear()
        self.buses.size = 0
        self.buses.push(first)
        self._add(first)
        best = 0
        caution = 3 + self.rng.below(6)
        while self.seen < limit:
            if self.seen + self.solved < limit:
                # A larger set must be worth its longer row.
                best, limit = self.buses.size, (self.seen + self.solved) * 9 // 10 - 100
            bus = self._next(limit, caution) if self.buses.size < largest else -1
            if bus < 0:
                break
            self.buses.push(bus)
            self._add(bus)
        return best

    def _next(self, limit: int, caution: int) -> int:
        """A further bus of an equation that enters the set. Sites weigh more than equations,
        since no further bus takes them back.
        """
        best = -1
        best_score = 0
        kept = 0
        for i in range(self.open.size):
            equation = self.open.item[i]
            if self.count[equation] == 1:
                self.open.item[kept] = equation
                kept += 1
        self.open.size = kept
        for i in range(max(kept - 8, 0), kept):
            equation = self.open.item[i]
            for k in range(self.members.start[equation], self.members.end[equation]):
                bus = self.members.item[k]
                if self.claim[bus] >= 0 and not self.inside.has(bus):
                    seen = self._more_seen(bus)
                    if self.seen + seen < limit:
                        score = 8 * seen + caution * self._more_solved(bus) + self.rng.below(400)
                        if best < 0 or score < best_score:
                            best, best_score = bus, score
        return best

    def _more_seen(self, bus: int) -> int:
        more = 0
        self.work += 2 + self.seers.end[bus] - self.seers.start[bus]
        for k in range(self.seers.start[bus], self.seers.end[bus]):
            site = self.seers.item[k]
            if self.value[site] and not self.listed.has(site):
                more += self._rise(site)
        return more

    def _rise(self, site: int) -> int:
        """Sites that need one root count for no more than it does, and a chosen pair for one."""
        root = self.root[site]
        rise = min(self.value[site], max(self.value[root] - self.below[root], 0))
        for k in range(self.pairs.start[site], self.pairs.end[site], 2):
            if self.listed.has(self.pairs.item[k]):
                rise -= self.value[self.pairs.item[k + 1]]
        return rise

    def _more_solved(self, bus: int) -> int:
        more = 0
        self.work += self.ways.end[bus] - self.ways.start[bus]
        for k in range(self.ways.start[bus], self.ways.end[bus], 2):
            equation = self.ways.item[k]
            if self.count[equation] == 0:
                more += self.value[self.ways.item[k + 1]]
            elif self.count[equation] == 1:
                more -= self.value[self.way[equation]]
        return more

    def _add(self, bus: int) -> None:
        self.inside.add(bus)
        self.solved += self._more_solved(bus)
        for k in range(self.seers.start[bus], self.seers.end[bus]):
            site = self.seers.item[k]
            if self.listed.add(site):
                self.seen += self._rise(site)
                self.below[self.root[site]] += self.value[site]
                self.sites.push(site)
        for k in range(self.ways.start[bus], self.ways.end[bus], 2):
            equation = self.ways.item[k]
            self.count[equation] += 1
            if self.count[equation] == 1:
                self.way[equation] = self.ways.item[k + 1]
                if self.value[self.way[equation]] > 20:
                    self.open.push(equation)

    def _clear(self) -> None:
        for i in range(self.buses.size):
            bus = self.buses.item[i]
            for k in range(self.ways.start[bus], self.ways.end[bus], 2):
                self.count[self.ways.item[k]] = 0
        for i in range(self.sites.size):
            self.below[self.root[self.sites.item[i]]] = 0
        self.inside.clear()
        self.listed.clear()
        self.sites.size = self.open.size = self.seen = self.solved = 0

    def _entrance(self, size: int, claims: "array[int]") -> Entrance:
        self._clear()
        self.buses.size = size
        claimed = self.buses.item[0]
        for i in range(size):
            self._add(self.buses.item[i])
            if claims[self.buses.item[i]] > claims[claimed]:
                claimed = self.buses.item[i]
        ways, pairs = [], []
        self.emitted.clear()
        for i in range(self.sites.size):
            site = self.sites.item[i]
            root = self.root[site]
            if self.listed.has(root) or self.below[root] > self.value[root]:
                site = root
            if self.emitted.add(site):
                ways.append(site)
                for k in range(self.pairs.start[site], self.pairs.end[site], 2):
                    if self.emitted.has(self.pairs.item[k]):
                        pairs.append(self.pairs.item[k + 1])
        for i in range(size):
            bus = self.buses.item[i]
            if claims[bus] > self.seen + self.solved:
                self.done.add(bus)
            for k in range(self.ways.start[bus], self.ways.end[bus], 2):
                if self.count[self.ways.item[k]] == 1 and self.ways.item[k + 1]:
                    ways.append(self.ways.item[k + 1])
        return claimed, ways, pairs
