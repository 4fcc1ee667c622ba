"""Saula's distance levels, and the four selectors that cover one level at a time."""

import heapq
from collections.abc import Sequence

from pmu_cp.search.kernel.buffers import Incidence, Marks, Rng, Stack, ints
from pmu_cp.search.kernel.observation.coverage import Coverage


class Levels:
    """A bus's level is its distance from the first bus of its island."""

    def __init__(
        self,
        coverage: Coverage,
        neighbours: Sequence[Sequence[int]],
        sites: Sequence[int],
        selector: str,
        seed: int,
    ) -> None:
        """`sites` gives each bus's site, or -1."""
        self.coverage = coverage
        self.net = coverage.net
        self.neighbours = Incidence(neighbours)
        self.selector = ("max-c", "maxseq-cpr", "max-r1l", "max-r2l").index(selector)
        self.rng = Rng(seed)
        self.site = ints(self.net.bus_count)
        self.depth = ints(self.net.bus_count, -1)
        self.listed = Marks(self.net.bus_count)
        self.near = Stack()
        for bus in range(self.net.bus_count):
            self.site[bus] = sites[bus]
            if self.depth[bus] < 0:
                self._measure_from(bus)
        # The required buses of each level.
        self.buses: list[list[int]] = [[]]
        for bus in range(self.net.bus_count):
            while len(self.buses) <= self.depth[bus]:
                self.buses.append([])
            if self.net.required[bus]:
                self.buses[self.depth[bus]].append(bus)

    def cover(self, level: int, step: int) -> list[int]:
        """Place PMUs until no site sees a dark bus of the level, and return their buses. `step`
        leads to the level that will be covered next.
        """
        self.near.size = 0
        self.listed.clear()
        for bus in self.buses[level]:
            if self.coverage.unobserved[bus]:
                self._list(bus)
                for k in range(self.neighbours.start[bus], self.neighbours.end[bus]):
                    self._list(self.neighbours.item[k])
        self.rng.shuffle(self.near)
        queue = [(-self._merit(self.near.item[i], level, step), i) for i in range(self.near.size)]
        heapq.heapify(queue)
        placed = []
        # Merits only fall, so the first candidate whose merit still holds is the best.
        while queue:
            promised, turn = heapq.heappop(queue)
            bus = self.near.item[turn]
            merit = self._merit(bus, level, step)
            if merit == -promised:
                self.coverage.add(self.site[bus])
                placed.append(bus)
            elif merit:
                heapq.heappush(queue, (-merit, turn))
        return placed

    def _list(self, bus: int) -> None:
        if self.site[bus] >= 0 and self.listed.add(bus):
            self.near.push(bus)

    def _merit(self, bus: int, level: int, step: int) -> int:
        """The selector's counts of dark buses in sight, packed in order of importance; 0 if none
        is on this level.
        """
        neighbours = self.neighbours
        seen = here = ahead = children = peers = leaf = 0
        for k in range(neighbours.start[bus], neighbours.end[bus] + 1):
            other = neighbours.item[k] if k < neighbours.end[bus] else bus
            if self.coverage.unobserved[other] and self.net.required[other]:
                seen += 1
                here += self.depth[other] == level
                ahead += self.depth[other] == level + step
                children += self.depth[other] == self.depth[bus] - step
                peers += self.depth[other] == self.depth[bus]
                if other != bus and neighbours.end[other] - neighbours.start[other] == 1:
                    leaf |= self.depth[other] == level
        if not here:
            return 0
        if self.selector == 0:
            return seen
        if self.selector == 1:
            return (children << 40) + (peers << 20) + seen
        if self.selector == 2:
            return here
        return (leaf << 40) + (here << 20) + ahead

    def _measure_from(self, root: int) -> None:
        queue = self.near
        queue.size = 0
        queue.push(root)
        self.depth[root] = 0
        head = 0
        while head < queue.size:
            bus = queue.item[head]
            head += 1
            for k in range(self.neighbours.start[bus], self.neighbours.end[bus]):
                if self.depth[self.neighbours.item[k]] < 0:
                    self.depth[self.neighbours.item[k]] = self.depth[bus] + 1
                    queue.push(self.neighbours.item[k])
