"""Simulated annealing over the order in which equations solve buses.

Each solved bus has an equation and a time, later than that equation's other buses. The rest are
sources, which sites must see. A move solves a source and makes sources of the few buses that are
then out of order, so it is local however far a missing site would leave the grid dark. Galinier,
Lemamou and Bouzidi (2013) anneal feedback vertex sets in this way.
"""

from collections.abc import Callable, Iterable

from pmu_cp.search.kernel.buffers import Stack, exponentials, ints, longs
from pmu_cp.search.kernel.local_search.sources import Sources

_END_OF_TIME = 2**60
_MOST_POSTPONED = 10


class Ordering:
    def __init__(self, sources: Sources, poll: Callable[[], None]) -> None:
        self.sources = sources
        self.net = self.sources.net
        self.rng = self.sources.rng
        self.members = self.net.members
        self.equations = self.net.equations
        self.poll = poll
        self.luck = exponentials()
        self.end = _END_OF_TIME
        self.time = longs(self.net.bus_count)
        self.solved_by = ints(self.net.bus_count, -1)
        self.solves = ints(self.members.count, -1)
        # After `load`, equations with a bus left in this count are of no use.
        self.dark = ints(self.members.count)
        self.is_observed = ints(self.net.bus_count)
        self.queue = Stack()
        self.step = 0
        # The buses that the move at hand makes sources, and the equations that they had.
        self.ousted = Stack()
        self.reasons = Stack()
        self.postponed = Stack()
        self.former = longs(_MOST_POSTPONED)
        self.most_postponed = _MOST_POSTPONED
        self.kept = ints(self.net.site_count)
        self.best = -1
        self.work = 0

    def load(self, chosen: Iterable[int]) -> bool:
        """Start from these sites, and more where required buses stay dark. False if no site can
        repair that. Other buses that are dark now stay so.
        """
        net, sources = self.net, self.sources
        for equation in range(self.members.count):
            self.dark[equation] = self.members.end[equation] - self.members.start[equation]
        for site in chosen:
            sources.flip(site)
        for bus in range(net.bus_count):
            if sources.is_given[bus] or sources.seen[bus]:
                self._observe(bus, -1)
        self._propagate()
        for bus in range(net.bus_count):
            is_missed = net.required[bus] and not self.is_observed[bus]
            if is_missed and sources.seers.start[bus] < sources.seers.end[bus]:
                self._observe(bus, -1)
                sources.cover(bus)
                self._propagate()
        for bus in range(net.bus_count):
            if net.required[bus] and not self.is_observed[bus]:
                return False
            sources.shed(bus)
        self._keep()
        return True

    def kept_sites(self) -> list[int]:
        """The cheapest so far, without the fixed ones."""
        return [site for site in range(self.net.site_count) if self.kept[site]]

    def anneal(self, work: int, hot: float, cold: float, toll: float) -> None:
        """Temperatures are in units of cost, and so is the `toll` that each source adds to it."""
        sources = self.sources
        started = polled = self.work
        while self.work - started < work:
            heat = hot + (cold - hot) * (self.work - started) / work
            for bus in range(self.net.bus_count):
                if self.work - polled > 500_000:
                    polled = self.work
                    self.poll()
                    if polled - started >= work:
                        break
                for _ in range(3):
                    if sources.is_source[bus]:
                        self._try(bus, heat, toll)
                if self.solved_by[bus] >= 0:
                    self._drift(bus)
                self.work += 8
            if sources.spent < self.best:
                self._keep()

    def _keep(self) -> None:
        self.best = self.sources.spent
        for site in range(self.net.site_count):
            self.kept[site] = self.sources.chosen[site]

    def _observe(self, bus: int, equation: int) -> None:
        self.is_observed[bus] = 1
        if equation >= 0:
            self.step += 1
            self.time[bus] = self.end // (self.net.bus_count + 1) * self.step
            self.solved_by[bus], self.solves[equation] = equation, bus
        elif not self.sources.is_given[bus]:
            self.sources.mark(bus, 1)
        for k in range(self.equations.start[bus], self.equations.end[bus]):
            self.dark[self.equations.item[k]] -= 1
            self.queue.push(self.equations.item[k])

    def _propagate(self) -> None:
        head = 0
        while head < self.queue.size:
            equation = self.queue.item[head]
            head += 1
            if self.dark[equation] == 1:
                for k in range(self.members.start[equation], self.members.end[equation]):
                    bus = self.members.item[k]
                    if not self.is_observed[bus] and bus != self.net.guard[equation]:
                        self._observe(bus, equation)
        self.queue.size = 0

    def _drift(self, bus: int) -> None:
        """Draw a solved bus's time again, between what it follows and what follows it."""
        equation = self.solved_by[bus]
        self._set_time(bus, self._after(equation, self.end), self._before(bus, equation, -1))

    def _set_time(self, bus: int, low: int, high: int) -> None:
        if high - low >= 1024:
            self.time[bus] = low + (high - low) // 1024 * (1 + self.rng.below(1023))

    def _try(self, bus: int, heat: float, toll: float) -> None:
        """Have one of its equations solve a source, after all the others or before all that lean
        on it.
        """
        sources = self.sources
        first = self.equations.start[bus]
        if first == self.equations.end[bus]:
            return
        equation = self.equations.item[first + self.rng.below(self.equations.end[bus] - first)]
        if self.net.guard[equation] == bus or self.dark[equation]:
            return
        self.work += 30
        self.ousted.size = 0
        if self.solves[equation] >= 0:
            self.ousted.push(self.solves[equation])
        if self.rng.below(2):
            low = self._after(equation, self.end)
            high = self._before(bus, equation, low)
        else:
            high = self._before(bus, equation, -1)
            low = self._after(equation, high)
        if self.ousted.size > 2 or high - low < 1024:
            return
        spent = sources.spent
        slack = toll * (1 - self.ousted.size) + heat * self.luck[self.rng.below(4096)] / 1000
        if self._exchange(bus, equation) and sources.spent - spent <= slack:
            self._set_time(bus, low, high)
            return
        self._give(bus, -1)
        for i in range(self.ousted.size):
            self._give(self.ousted.item[i], self.reasons.item[i])
        sources.undo()

    def _exchange(self, bus: int, equation: int) -> bool:
        sources = self.sources
        sources.begin()
        self.reasons.size = 0
        for i in range(self.ousted.size):
            self.reasons.push(self.solved_by[self.ousted.item[i]])
            self._give(self.ousted.item[i], -1)
        self._give(bus, equation)
        sources.shed(bus)
        for i in range(self.ousted.size):
            if not sources.cover(self.ousted.item[i]):
                return False
        sources.move_on(bus)
        return True

    def _give(self, bus: int, equation: int) -> None:
        """An equation to a source, or with -1 none to a solved bus."""
        if equation < 0:
            self.solves[self.solved_by[bus]] = -1
        else:
            self.solves[equation] = bus
        self.solved_by[bus] = equation
        self.sources.mark(bus, equation < 0)

    def _after(self, equation: int, limit: int) -> int:
        """When the last of the buses that it needs is solved. Those from `limit` on are ousted."""
        latest = 0
        self.work += self.members.end[equation] - self.members.start[equation]
        for k in range(self.members.start[equation], self.members.end[equation]):
            bus = self.members.item[k]
            if self.solved_by[bus] >= 0 and self.solved_by[bus] != equation:
                if self.time[bus] >= limit:
                    self.ousted.push(bus)
                else:
                    latest = max(latest, self.time[bus])
        return latest

    def _before(self, bus: int, equation: int, limit: int) -> int:
        """When the first of the buses that lean on this one is solved, but for that of `equation`.
        Those up to `limit` are postponed, or else ousted.
        """
        earliest = self.end
        self.work += self.equations.end[bus] - self.equations.start[bus]
        for k in range(self.equations.start[bus], self.equations.end[bus]):
            later = self.solves[self.equations.item[k]]
            if later < 0 or self.equations.item[k] == equation:
                continue
            self.postponed.size = 0
            if self._postpone(later, limit, equation):
                earliest = min(earliest, self.time[later])
                continue
            self.ousted.push(later)
            while self.postponed.size:
                other = self.postponed.pop()
                self.time[other] = self.former[self.postponed.size]
        return earliest

    def _postpone(self, bus: int, limit: int, equation: int) -> bool:
        """Move a bus, and what leans on it, past `limit`. None of them may be in `equation`."""
        if self.time[bus] > limit:
            return True
        time = limit + self.end // 4096
        if self.postponed.size == self.most_postponed or time >= self.end:
            return False
        self.work += 5
        self.former[self.postponed.size] = self.time[bus]
        self.postponed.push(bus)
        self.time[bus] = time
        for k in range(self.equations.start[bus], self.equations.end[bus]):
            later = self.solves[self.equations.item[k]]
            if self.equations.item[k] == equation:
                return False
            if later >= 0 and later != bus and not self._postpone(later, time, equation):
                return False
        return True
