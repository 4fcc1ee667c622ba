"""Connected groups of dark buses that are larger than a goal tolerates."""

from collections.abc import Sequence

from pmu_cp.search.kernel.buffers import Incidence, Marks, Rng, Stack, ints
from pmu_cp.search.kernel.observation.coverage import Coverage


class Groups:
    def __init__(
        self,
        coverage: Coverage,
        largest: int,
        links: Sequence[Sequence[int]],
        lost_links: Sequence[Sequence[int]],
        seed: int,
    ) -> None:
        """`links` gives each bus that counts the neighbours that count, and for each event
        `lost_links` lists the flat (bus, neighbour) pairs that it parts.
        """
        self.coverage = coverage
        self.largest = largest
        self.links = Incidence(links)
        self.lost_links = Incidence(lost_links)
        self.rng = Rng(seed)
        self.buses = Stack()
        self.border = Stack()
        self.reached = Marks(len(links))
        self.steps = ints(len(links))

    def set_event(self, event: int, is_on: bool) -> None:
        k = self.lost_links.start[event]
        while k < self.lost_links.end[event]:
            if is_on:
                self.links.hide(self.lost_links.item[k], self.lost_links.item[k + 1])
            else:
                self.links.reveal(self.lost_links.item[k])
            k += 2

    def gather(self, first: int) -> bool:
        """Whether a dark bus is in too large a group. If so, `buses` is one bus too many of it."""
        self.reached.clear()
        self.reached.add(first)
        self.buses.size = self.border.size = 0
        self.border.push(first)
        while self.border.size and self.buses.size <= self.largest:
            i = self.rng.below(self.border.size)
            bus = self.border.item[i]
            self.border.item[i] = self.border.item[self.border.size - 1]
            self.border.size -= 1
            self.buses.push(bus)
            for k in range(self.links.start[bus], self.links.end[bus]):
                other = self.links.item[k]
                if self.coverage.unobserved[other] and self.reached.add(other):
                    self.border.push(other)
        return self.buses.size > self.largest

    def surround(self, given: Stack) -> None:
        """Leave in `buses` all that could be in one too large a group with any of these."""
        self.reached.clear()
        self.buses.size = 0
        for i in range(given.size):
            if self.reached.add(given.item[i]):
                self.buses.push(given.item[i])
                self.steps[given.item[i]] = 0
        head = 0
        while head < self.buses.size and self.steps[self.buses.item[head]] < self.largest:
            bus = self.buses.item[head]
            head += 1
            for k in range(self.links.start[bus], self.links.end[bus]):
                if self.reached.add(self.links.item[k]):
                    self.buses.push(self.links.item[k])
                    self.steps[self.links.item[k]] = self.steps[bus] + 1
