"""What a placement observes, kept up to date as sites and lines come and go.

Each inferred bus remembers the equation that solved it, so a removal takes back only what
depended on it.
"""

from collections.abc import Iterable

from pmu_cp.search.kernel.buffers import Marks, Stack, ints
from pmu_cp.search.kernel.observation.darkset import DarkSet
from pmu_cp.search.kernel.observation.network import Network
from pmu_cp.search.kernel.observation.rounds import Rounds


class Coverage:
    """Read `chosen[site]`, `unobserved[bus]`, `weight` (observed), `missing` (required buses that
    are not), `solved_by[bus]` (a single equation, or -1), and after each change `flipped` (the
    buses whose state it changed).
    """

    def __init__(self, net: Network, jointly: bool = True) -> None:
        """Without `jointly`, `rank` and `cut` use single equations only, and so observe less."""
        self.net = net
        self.is_joint = jointly and self.net.is_joint
        self.chosen = ints(net.site_count)
        seen = ints(net.bus_count)
        self.seen = seen
        # Under a limit on rounds these take the place of `unsolved`, which stays empty.
        self.is_limited = self.net.depth >= 0
        self.rounds = Rounds(net, seen)
        # `unsolved` follows single equations; `unobserved` also a joint rule.
        self.unsolved = ints(net.bus_count)
        self.unobserved = ints(net.bus_count)
        self.count = ints(net.equation_count)
        self.solves = ints(net.equation_count, -1)
        self.solved_by = ints(net.bus_count, -1)
        # While `keeps_trail`, each change of `solved_by` leaves (bus, old equation) for `rewind`.
        self.keeps_trail = False
        self.trail = Stack()
        self.queue = Stack()
        self.touched = Stack()
        self.flipped = Stack()
        # The buses whose reason the last change took away or gave.
        self.shaken = Stack()
        self.visited = Marks(net.bus_count)
        self.crossed = Marks(net.equation_count)
        self.region = DarkSet(net)
        self.weight = 0
        self.missing = 0
        for bus in range(self.net.bus_count):
            self.weight += self.net.weight[bus]
            self.seen[bus] = self.net.metered[bus]
            if not self.seen[bus]:
                self._sight(bus, 0)
        self.update()

    def add(self, site: int) -> None:
        self.put(site, 1)
        self.update()

    def remove(self, site: int) -> None:
        self.put(site, 0)
        self.update()

    def assign(self, sites: Iterable[int]) -> None:
        """Make these the chosen sites, at the cost of the difference."""
        wanted = ints(self.net.site_count)
        for site in sites:
            wanted[site] = 1
        for state in range(2):
            for other in range(self.net.site_count):
                if wanted[other] != state:
                    self.put(other, 1 - state)
        self.update()

    def sites(self) -> list[int]:
        return [site for site in range(self.net.site_count) if self.chosen[site]]

    def put(self, site: int, state: int) -> None:
        """Choose a site or give it up. Nothing may be read until `update` is called."""
        if self.chosen[site] != state:
            self.chosen[site] = state
            for k in range(self.net.sees.start[site], self.net.sees.end[site]):
                self._sight(self.net.sees.item[k], 2 * state - 1)

    def set_event(self, event: int, is_out: bool) -> None:
        """Start an event, or end the one that is on. This changes the shared network."""
        net = self.net
        k = net.lost_sights.start[event]
        while k < net.lost_sights.end[event]:
            site, bus = net.lost_sights.item[k], net.lost_sights.item[k + 1]
            k += 2
            if is_out:
                net.sees.hide(site, bus)
                net.seers.hide(bus, site)
            else:
                net.sees.reveal(site)
                net.seers.reveal(bus)
            if self.chosen[site]:
                self._sight(bus, -1 if is_out else 1)
        k = net.lost_terms.start[event]
        while k < net.lost_terms.end[event]:
            if self.solves[net.lost_terms.item[k]] >= 0:
                self._retract(self.solves[net.lost_terms.item[k]])
            k += 2
        k = net.lost_terms.start[event]
        while k < net.lost_terms.end[event]:
            equation, bus = net.lost_terms.item[k], net.lost_terms.item[k + 1]
            k += 2
            if is_out:
                net.members.hide(equation, bus)
                net.equations.hide(bus, equation)
            else:
                net.members.reveal(equation)
                net.equations.reveal(bus)
            self._recount(equation)
            if self.is_limited:
                self.touched.push(bus)
                for j in range(net.members.start[equation], net.members.end[equation]):
                    self.touched.push(net.members.item[j])
            elif self.is_joint:
                self.touched.push(bus)
                self.touched.push(net.centre[equation] if net.centre[equation] >= 0 else bus)
        self.update()

    def update(self) -> None:
        net = self.net
        while self.queue.size:
            equation = self.queue.pop()
            if self.count[equation] == 1:
                k = net.members.start[equation]
                while not self.unsolved[net.members.item[k]]:
                    k += 1
                bus = net.members.item[k]
                if bus != net.guard[equation]:
                    self._change_reason(bus, equation)
                    self._solve(bus)
        self.shaken, self.touched = self.touched, self.shaken
        self.touched.size = self.flipped.size = 0
        if self.is_joint:
            self._solve_jointly()
        elif self.is_limited:
            self.rounds.update(self.shaken)
        for i in range(self.shaken.size):
            bus = self.shaken.item[i]
            state = self.region.dark[bus] if self.is_joint else self.unsolved[bus]
            if self.is_limited:
                state = self.rounds.level[bus] > net.depth
            if state != self.unobserved[bus]:
                self.unobserved[bus] = state
                self.weight += (1 - 2 * state) * net.weight[bus]
                self.missing += (2 * state - 1) * net.required[bus]
                self.flipped.push(bus)
        self.region.clear()

    def rewind(self, size: int) -> None:
        """With the sites back as they were when the trail had this size, restore the reasons."""
        while self.trail.size > size:
            equation = self.trail.pop()
            self._set_reason(self.trail.pop(), equation)

    def _recount(self, equation: int) -> None:
        self.count[equation] = 0
        for k in range(self.net.members.start[equation], self.net.members.end[equation]):
            self.count[equation] += self.unsolved[self.net.members.item[k]]
        self.queue.push(equation)

    def _sight(self, bus: int, change: int) -> None:
        self.seen[bus] += change
        if self.is_limited:
            if self.seen[bus] <= 1:
                self.touched.push(bus)
        elif not self.seen[bus]:
            self._retract(bus)
        elif self.unsolved[bus]:
            self._solve(bus)
        else:
            self._forget_reason(bus)

    def _forget_reason(self, bus: int) -> None:
        if self.solved_by[bus] >= 0:
            self._change_reason(bus, -1)

    def _change_reason(self, bus: int, equation: int) -> None:
        if self.keeps_trail:
            self.trail.push(bus)
            self.trail.push(self.solved_by[bus])
        self._set_reason(bus, equation)

    def _set_reason(self, bus: int, equation: int) -> None:
        if self.solved_by[bus] >= 0:
            self.solves[self.solved_by[bus]] = -1
        self.solved_by[bus] = equation
        if equation >= 0:
            self.solves[equation] = bus

    def _solve(self, bus: int) -> None:
        self.unsolved[bus] = 0
        self.touched.push(bus)
        for k in range(self.net.equations.start[bus], self.net.equations.end[bus]):
            equation = self.net.equations.item[k]
            self.count[equation] -= 1
            if self.count[equation] == 1:
                self.queue.push(equation)

    def _retract(self, first: int) -> None:
        head = self.touched.size
        self._forget_reason(first)
        self.touched.push(first)
        while head < self.touched.size:
            bus = self.touched.item[head]
            head += 1
            self.unsolved[bus] = 1
            for k in range(self.net.equations.start[bus], self.net.equations.end[bus]):
                equation = self.net.equations.item[k]
                self.count[equation] += 1
                if self.count[equation] == 1:
                    self.queue.push(equation)
                dependant = self.solves[equation]
                if dependant >= 0:
                    self._forget_reason(dependant)
                    self.touched.push(dependant)

    def _solve_jointly(self) -> None:
        """Apply the joint rule to the unsolved buses that equations link to the shaken ones."""
        net = self.net
        self.visited.clear()
        self.crossed.clear()
        kept = 0
        for i in range(self.shaken.size):
            if self.visited.add(self.shaken.item[i]):
                self.shaken.item[kept] = self.shaken.item[i]
                kept += 1
        self.shaken.size = kept
        head = 0
        while head < self.shaken.size:
            bus = self.shaken.item[head]
            head += 1
            if self.unsolved[bus]:
                self.region.add(bus)
            for k in range(net.equations.start[bus], net.equations.end[bus]):
                equation = net.equations.item[k]
                if not self.crossed.add(equation):
                    continue
                for j in range(net.members.start[equation], net.members.end[equation]):
                    other = net.members.item[j]
                    if self.unsolved[other] and self.visited.add(other):
                        self.shaken.push(other)
        self.region.close()
