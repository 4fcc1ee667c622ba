"""What a local search chooses from: options, the rows known so far, and the best options found.

An option is one PMU with its wiring: a few sites that are taken or left together.
"""

from collections.abc import Iterable, Sequence

from pmu_cp.search.kernel.buffers import Incidence, Marks, Stack, ints, longs
from pmu_cp.search.kernel.local_search.row_scores import RowScores
from pmu_cp.search.kernel.observation.audit import Found
from pmu_cp.search.kernel.observation.coverage import Coverage
from pmu_cp.search.kernel.observation.forts import FortFinder
from pmu_cp.search.kernel.observation.rounds import LateFinder


class Choices:
    """The coverage must be left alone between `load` and the end of a search."""

    def __init__(
        self,
        coverage: Coverage,
        options: Sequence[Sequence[int]],
        costs: Sequence[int],
        fixed: Iterable[int],
        seed: int,
    ) -> None:
        """`fixed` options are always taken."""
        self.coverage = coverage
        self.net = coverage.net
        self.finder = FortFinder(coverage, seed)
        self.late = LateFinder(self.coverage.rounds, seed, self.finder.buses, self.finder.sites)
        self.size = len(options)
        self.sites = Incidence(options)
        self.holders = self.sites.transposed(self.net.site_count)
        self.scores = RowScores(self.size)
        self.cost = longs(self.size)
        for position in range(self.size):
            self.cost[position] = costs[position]
        self.spent = 0
        self.fixed = ints(self.size)
        self.kept = ints(self.size)
        # The options as the coverage has them, and those flipped since.
        self.shown = ints(self.size)
        self.stale = Stack()
        self.is_stale = Marks(self.size)
        # Holds every required bus that the coverage leaves dark.
        self.dark = Stack()
        self.explained = Marks(self.net.bus_count)
        self.row = Stack()
        self.listed = Marks(self.size)
        self.found: list[Found] = []
        self.is_hopeless = False
        for option in fixed:
            self.fixed[option] = 1

    def load(self, options: Iterable[int]) -> None:
        """Take exactly these options and the fixed ones, and keep them."""
        for option in range(self.size):
            self.kept[option] = self.fixed[option]
        for given in options:
            self.kept[given] = 1
        for option in range(self.size):
            if self.scores.value[option] != self.kept[option]:
                self.flip(option)
            self.shown[option] = self.kept[option]
        self.stale.size = self.dark.size = 0
        self.is_stale.clear()
        self.coverage.assign(self.kept_sites())
        for bus in range(self.net.bus_count):
            if self.net.required[bus] and self.coverage.unobserved[bus]:
                self.dark.push(bus)

    def kept_options(self) -> list[int]:
        return [option for option in range(self.size) if self.kept[option]]

    def kept_sites(self) -> list[int]:
        sites = []
        for option in range(self.size):
            if self.kept[option]:
                for k in range(self.sites.start[option], self.sites.end[option]):
                    sites.append(self.sites.item[k])
        return sites

    def flip(self, option: int) -> None:
        self.scores.flip(option)
        self.spent += (2 * self.scores.value[option] - 1) * self.cost[option]
        if self.is_stale.add(option):
            self.stale.push(option)

    def add_rule(self, literals: Iterable[int], need: int) -> int:
        """A row over the scores' literals. Returns its number, or -1 if it always holds."""
        self.row.size = 0
        for code in literals:
            self.row.push(code)
        return self._add_row(need)

    def add_fort(self, sites: Iterable[int], need: int) -> int:
        """A row that asks for `need` options with one of these sites. Returns as `add_rule`."""
        self.row.size = 0
        self.listed.clear()
        for site in sites:
            for k in range(self.holders.start[site], self.holders.end[site]):
                if self.listed.add(self.holders.item[k]):
                    self.row.push(2 * self.holders.item[k])
        return self._add_row(need)

    def _add_row(self, need: int) -> int:
        free = 0
        for i in range(self.row.size):
            code = self.row.item[i]
            if self.fixed[code >> 1]:
                need -= 1 - (code & 1)
            else:
                self.row.item[free] = code
                free += 1
        self.row.size = free
        if need <= 0:
            return -1
        if need > free:
            self.is_hopeless = True
        return self.scores.add_row(self.row, need)

    def show(self) -> None:
        """Bring the coverage up to date. No PMU may have two of its options taken."""
        for state in range(2):
            for i in range(self.stale.size):
                option = self.stale.item[i]
                if self.scores.value[option] == state and self.shown[option] != state:
                    self.shown[option] = state
                    for k in range(self.sites.start[option], self.sites.end[option]):
                        self.coverage.put(self.sites.item[k], state)
        self.stale.size = 0
        self.is_stale.clear()
        self.coverage.update()
        self.scores.work += 4 * self.coverage.shaken.size

    def verify(self, most: int, need: int) -> bool:
        """Whether the intact grid's required buses are observed. If not, up to `most` missed
        forts become rows with this `need`, and go into `found`.
        """
        coverage = self.coverage
        self.show()
        for i in range(coverage.flipped.size):
            self.dark.push(coverage.flipped.item[i])
        self.explained.clear()
        count = 0
        for i in range(self.dark.size):
            bus = self.dark.item[i]
            if self.net.required[bus] and coverage.unobserved[bus] and self.explained.add(bus):
                self.dark.item[count] = bus
                count += 1
        self.dark.size = count
        if count:
            self._learn(most, need)
        return count == 0

    def _learn(self, most: int, need: int) -> None:
        finder = self.finder
        self.explained.clear()
        distinct = set()
        offset = finder.rng.below(self.dark.size)
        for i in range(self.dark.size):
            bus = self.dark.item[(offset + i) % self.dark.size]
            if most and self.explained.add(bus):
                most -= 1
                if self.net.depth >= 0:
                    self.late.find(bus, True)
                    self.scores.work += 20 * finder.sites.size
                else:
                    finder.find(bus)
                self.scores.work += 200 + 20 * finder.open.size
                for k in range(finder.buses.size):
                    self.explained.add(finder.buses.item[k])
                sites = tuple(sorted(finder.sites.to_list()))
                if sites not in distinct:
                    distinct.add(sites)
                    self.found.append((0, tuple(finder.buses.to_list()), sites))
                    self.add_fort(sites, need)
