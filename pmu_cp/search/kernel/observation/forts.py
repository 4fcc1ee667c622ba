"""Find small forts: sets of buses that stay dark when all other buses are observed."""

from collections.abc import Callable, Iterable

from pmu_cp.search.kernel.buffers import Marks, Rng, Stack
from pmu_cp.search.kernel.observation.coverage import Coverage
from pmu_cp.search.kernel.observation.darkset import DarkSet


class FortFinder:
    """Works inside the unobserved buses of a coverage. All its work is local to the fort."""

    def __init__(self, coverage: Coverage, seed: int, poll: Callable[[], None] | None = None):
        """`poll` is called now and then, and may raise."""
        self.coverage = coverage
        self.poll = poll
        self.net = coverage.net
        self.rng = Rng(seed)
        self.fort = DarkSet(coverage.net)
        self.compact = False
        self.work = 0
        # How many equations the latest `behind` went through.
        self.spent = 0
        self.explained = Marks(coverage.net.bus_count)
        self.open = Stack()
        self.buses = Stack()
        self.sites = Stack()
        self.listed = Marks(coverage.net.site_count)

    def find(self, bus: int) -> None:
        """Leave in `buses` a fort near the unobserved `bus`, and in `sites` its seers.

        The fort holds `bus`, or, where that is a required bus, at least some required bus. No
        smaller fort inside it does so with fewer seers. It is cut from a set that is grown bus by
        bus, or, if `compact`, from the smallest ball that holds a fort. The first way is quicker,
        the second finds smaller forts in meshed areas.
        """
        self.open.size = 0
        self.listed.clear()
        self._take(bus)
        if not self.compact:
            self._grow()
        try:
            if self.compact or self.net.is_joint:
                self._widen(bus)
            self._shrink(bus)
            self._list_seers()
            self.buses.size = 0
            for i in range(self.fort.buses.size):
                self.buses.push(self.fort.buses.item[i])
        finally:
            # Its counts would go stale as soon as a line went out.
            self.fort.clear()

    def behind(
        self, sites: Iterable[int], most: int
    ) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
        """The buses and the seers of up to `most` forts next to these sites, just given up.

        Every fort that is newly missed lies next to one of them, however far the darkness spreads.
        """
        net = self.net
        self.explained.clear()
        found: dict[tuple[int, ...], tuple[int, ...]] = {}
        self.compact = True
        self.spent = 0
        for site in sites:
            for k in range(net.sees.start[site], net.sees.end[site]):
                bus = net.sees.item[k]
                is_missed = self.coverage.unobserved[bus] and net.required[bus]
                if is_missed and len(found) < most and self.explained.add(bus):
                    self.find(bus)
                    self.spent += self.open.size
                    for i in range(self.buses.size):
                        self.explained.add(self.buses.item[i])
                    found[tuple(sorted(self.sites.to_list()))] = tuple(self.buses.to_list())
        self.explained.clear()
        return [(found[seers], seers) for seers in sorted(found, key=len)]

    def _grow(self) -> None:
        """While an equation could solve a member, add another dark bus of that equation."""
        net = self.net
        head = 0
        while head < self.open.size:
            equation = self.open.item[head]
            head += 1
            if self.fort.last_dark(equation) < 0:
                continue
            best = -1
            best_score = 0
            for k in range(net.members.start[equation], net.members.end[equation]):
                bus = net.members.item[k]
                if self.coverage.unobserved[bus] and not self.fort.dark[bus]:
                    score = 8 * (self._openings(bus) + self._new_seers(bus)) + self.rng.below(6)
                    if best < 0 or score < best_score:
                        best, best_score = bus, score
            if best < 0:
                raise ValueError("A dark bus lies in no fort.")
            self._take(best)

    def _openings(self, bus: int) -> int:
        """How many more equations could solve a member if this bus joined."""
        net = self.net
        change = 0
        for k in range(net.equations.start[bus], net.equations.end[bus]):
            equation = net.equations.item[k]
            if self.fort.count[equation] == 0:
                change += bus != net.guard[equation]
            elif self.fort.count[equation] == 1:
                change -= net.guard[equation] < 0 or not self.fort.dark[net.guard[equation]]
        return change

    def _new_seers(self, bus: int) -> int:
        count = 0
        for k in range(self.net.seers.start[bus], self.net.seers.end[bus]):
            if not self.listed.has(self.net.seers.item[k]):
                count += 1
        return count

    def _take(self, bus: int) -> None:
        for k in range(self.net.seers.start[bus], self.net.seers.end[bus]):
            self.listed.add(self.net.seers.item[k])
        self.fort.add(bus)
        for k in range(self.net.equations.start[bus], self.net.equations.end[bus]):
            self.open.push(self.net.equations.item[k])

    def _widen(self, first: int) -> None:
        """Add layers of dark buses until the rule cannot reach the first one."""
        head = 0
        self.fort.close()
        while not self.fort.dark[first]:
            self.fort.undo()
            self._tick()
            head = self._add_layer(head)
            self.fort.close()
        self.fort.commit()

    def _add_layer(self, head: int) -> int:
        """Take the dark buses of the open equations from `head` on; returns the next head."""
        net = self.net
        end = self.open.size
        for i in range(head, end):
            equation = self.open.item[i]
            for k in range(net.members.start[equation], net.members.end[equation]):
                bus = net.members.item[k]
                if self.coverage.unobserved[bus] and not self.fort.dark[bus]:
                    self._take(bus)
        return end

    def _shrink(self, first: int) -> None:
        """Try each seer: keep what it observes if the rest is still of use, else undo."""
        net = self.net
        fort = self.fort
        if not net.required[first]:
            fort.fatal.add(first)
        self._list_seers()
        # Within `behind` the farthest seers go first: what is left then lies close together.
        if not self.explained.has(first):
            self.rng.shuffle(self.sites)
        left = self.sites.size if fort.size > 1 else 0
        batch = 1
        while left:
            self._tick()
            batch = min(batch, left)
            for i in range(left - batch, left):
                site = self.sites.item[i]
                for k in range(net.sees.start[site], net.sees.end[site]):
                    fort.observe(net.sees.item[k])
            direct = fort.trail.size
            if direct:
                fort.settle()
            if not direct or (not fort.failed and (fort.dark[first] or self._holds_required())):
                fort.commit()
                left -= batch
                # Each try of a joint rule goes over the whole set, so many seers go at once.
                batch = min(2 * batch, 1 + fort.size // 32) if net.is_joint else 1
                continue
            if direct == 1:
                fort.fatal.add(fort.trail.item[0])
            fort.undo()
            left -= batch == 1
            batch = 1 + batch // 4

    def _tick(self) -> None:
        # A joint rule goes over the whole set, more than once, for every step.
        self.work += self.fort.size * (100 if self.net.is_joint else 1)
        if self.work > 100_000 and self.poll is not None:
            self.work = 0
            self.poll()

    def _holds_required(self) -> bool:
        if self.fort.size:
            for i in range(self.fort.buses.size):
                bus = self.fort.buses.item[i]
                if self.fort.dark[bus] and self.net.required[bus]:
                    return True
        return False

    def _list_seers(self) -> None:
        self.sites.size = 0
        self.listed.clear()
        for i in range(self.fort.buses.size):
            bus = self.fort.buses.item[i]
            for k in range(self.net.seers.start[bus], self.net.seers.end[bus]):
                if self.listed.add(self.net.seers.item[k]):
                    self.sites.push(self.net.seers.item[k])
