"""Nested regions of a set of rows, each cut from the rest by few of them.

Multilevel coarsening as in hypergraph partitioners: each cluster joins the neighbour that it
shares most short rows with, for its size, under a size limit that rises step by step.
"""

from collections.abc import Sequence

from pmu_cp.search.kernel.buffers import Incidence, Marks, Rng, Stack, ints, longs

_LONGEST_ROW_THAT_ATTRACTS = 24


class Regions:
    """Variables are numbered 1 to `count`; rows hold literals."""

    def __init__(self, count: int, rows: Sequence[Sequence[int]], seed: int = 0) -> None:
        """Another `seed` gives other regions."""
        self.count = count
        self.parent = ints(count)
        self.size = ints(count, 1)
        # Each region is a chain that starts at its own variable.
        self.following = ints(count)
        self.last = ints(count)
        self.joined_at = ints(count)
        self.steps = 0
        self.turns = Stack()
        for variable in range(1, self.count + 1):
            self.parent[variable] = self.last[variable] = variable
            self.turns.push(variable)
        if seed:
            Rng(seed).shuffle(self.turns)
        self.pins = Incidence(rows)
        for k in range(len(self.pins.item)):
            self.pins.item[k] = abs(self.pins.item[k])
        self.score = longs(count)
        self.met = Marks(count)
        self.merged = Marks(count)
        self.near = Stack()
        self.limit = 1
        self.longest = _LONGEST_ROW_THAT_ATTRACTS
        self._contract()

    def grow(self, limit: int) -> None:
        """Merge regions, up to `limit` variables each."""
        while self.limit < limit:
            self.limit = min(limit, self.limit + 1 + self.limit // 2)
            self.steps += 1
            for i in range(self.count):
                variable = self.turns.item[i]
                if self.parent[variable] == variable and not self.merged.has(variable):
                    self._join_best(variable)
            self.merged.clear()
            self._contract()

    def of(self, variable: int) -> int:
        """The variable that stands for this one's region."""
        while self.parent[variable] != variable:
            self.parent[variable] = self.parent[self.parent[variable]]
            variable = self.parent[variable]
        return variable

    def of_row(self, row: int) -> int:
        """The region that holds the whole row, or 0."""
        if self.pins.end[row] - self.pins.start[row] == 1:
            return self.pins.item[self.pins.start[row]]
        return 0

    def in_order(self) -> tuple[list[int], list[int]]:
        """The variables, so that each region so far is one stretch of them; and for each, the
        value of `steps` from which it shared a region with the one before it.
        """
        order = []
        gaps = []
        for first in range(1, self.count + 1):
            variable = first if self.parent[first] == first else 0
            while variable:
                order.append(variable)
                gaps.append(self.joined_at[variable] or self.steps + 1)
                variable = self.following[variable]
        return order, gaps

    def _contract(self) -> None:
        """Let each row list regions instead of variables, and each region its rows."""
        pins = self.pins
        for row in range(pins.count):
            self.met.clear()
            kept = pins.start[row]
            for k in range(pins.start[row], pins.end[row]):
                region = self.of(pins.item[k])
                if self.met.add(region):
                    pins.item[kept] = region
                    kept += 1
            pins.end[row] = kept
        self.cut = pins.transposed(self.count + 1)

    def _join_best(self, region: int) -> None:
        pins = self.pins
        self.met.clear()
        self.near.size = 0
        for i in range(self.cut.start[region], self.cut.end[region]):
            row = self.cut.item[i]
            others = pins.end[row] - pins.start[row] - 1
            if 0 < others < self.longest:
                for k in range(pins.start[row], pins.end[row]):
                    other = self.of(pins.item[k])
                    if self.met.add(other):
                        self.near.push(other)
                        self.score[other] = 0
                    self.score[other] += 1000000 // (others * others)
        best = 0
        for i in range(self.near.size):
            other = self.near.item[i]
            if other != region and (
                not best
                or self.score[other] * self.size[best] > self.score[best] * self.size[other]
            ):
                best = other
        # A region whose best neighbour is too large for now waits for it.
        if best and self.size[best] + self.size[region] <= self.limit:
            self.parent[region] = best
            self.size[best] += self.size[region]
            self.merged.add(best)
            self.following[self.last[best]] = region
            self.last[best] = self.last[region]
            self.joined_at[region] = self.steps
