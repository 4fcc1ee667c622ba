"""What each stage buys, with what that costs, observes and breaks. A single budget is one stage.

A *purchase* is a PMU site in one stage, with the channels that are wired then. Its number is
`site * stages + stage`, and other arrays are indexed by stage in the same way.
"""

from collections.abc import Iterable, Mapping, Sequence

from pmu_cp.search.kernel.buffers import Incidence, Marks, Stack, ints, longs
from pmu_cp.search.kernel.observation.coverage import Coverage
from pmu_cp.search.kernel.observation.network import Network

StagedRow = tuple[Sequence[int], int, int, Sequence[int], bool]
"""(literals, need, the stage from which it must hold, the buses that count only while it holds,
whether it counts PMUs rather than sites). Site s is the literal s + 1.
"""


class Schedule:
    """After `show`, read `value`, the weight observed over all stages, and `breaches`, by how much
    rows and buses fall short where they are due. Each change is kept in a journal, for `undo`.
    """

    def __init__(
        self,
        net: Network,
        channels: Sequence[Sequence[int]],
        prices: Sequence[Sequence[int]],
        visits: Sequence[int],
        visit_costs: Mapping[int, int],
        due: Sequence[int],
        stages: int,
    ) -> None:
        """By site: its `channels`, its `prices` with none of them wired, one, and so on, and the
        site of its visit or -1. By bus: the stage from which it is `due` to be observed.
        """
        self.net = net
        self.stages = stages
        self.coverages = [Coverage(net) for _ in range(stages)]
        self.channels = Incidence(channels)
        self.visit = ints(net.site_count)
        self.visit_cost = longs(net.site_count)
        # A site's prices are `price[first_price[site]:first_price[site + 1]]`.
        self.first_price = ints(net.site_count)
        self.price = longs(sum(map(len, prices)))
        position = 0
        for site in range(self.net.site_count):
            self.visit[site] = visits[site]
            self.visit_cost[site] = visit_costs.get(site, 0)
            for amount in prices[site]:
                self.price[position] = amount
                position += 1
            self.first_price[site + 1] = position
        self.due = ints(net.bus_count)
        # By bus and stage: its broken rows, plus one if it is dark in the intact grid.
        self.faults = ints(net.bus_count * stages)
        self.value = 0
        self.breaches = 0
        for stage in range(self.stages):
            coverage = self.coverages[stage]
            for bus in range(self.net.bus_count):
                self.due[bus] = due[bus]
                self.faults[bus * self.stages + stage] = coverage.unobserved[bus]
                if not coverage.unobserved[bus]:
                    self.value += self.net.weight[bus]
                elif self.due[bus] <= stage:
                    self.breaches += 1
        self.spent = longs(stages)
        self.taken = Stack()
        # By purchase, its position in `taken` or -1; for a visit, how many purchases share it.
        self.position = ints(net.site_count * stages, -1)
        self.visitors = ints(net.site_count * stages)
        # By channel, the stage that wires it or -1.
        self.since = ints(net.site_count, -1)
        # By site and stage, how many purchases so far hold it.
        self.held = ints(net.site_count * stages)
        self.stale = Stack()
        self.is_changed = ints(stages)
        self.wiring = Stack()
        self.journal = Stack()
        # What has broken lately: a row and stage, or -1 less a bus and stage.
        self.troubles = Stack()
        self.work = 0
        self.literal = Stack()
        self.first_literal = Stack()
        self.first_literal.push(0)
        self.staked = Stack()
        self.first_staked = Stack()
        self.first_staked.push(0)
        self.row_due = Stack()
        self.slack = Stack()
        # The rows of a site are `entry[first_entry[site]:first_entry[site + 1]]`, each as 4 times
        # its number, plus 2 if it counts PMUs, plus 1 if the site is negated there.
        self.counts_pmus = Stack()
        self.entry = ints(0)
        self.first_entry = ints(net.site_count)
        self.counted = Marks(0)

    def load(self, purchases: Sequence[Iterable[int]]) -> None:
        """Buy just these sites in each stage. Visits and upgrades follow from the others."""
        self._cancel_all()
        for stage in range(self.stages):
            bought = set(purchases[stage])
            for site in sorted(bought):
                if self.most_wired(site) >= 0:
                    self.wiring.size = 0
                    for k in range(self.channels.start[site], self.channels.end[site]):
                        channel = self.channels.item[k]
                        if self.since[channel] < 0 and channel in bought:
                            self.wiring.push(channel)
                    self.buy(site * self.stages + stage)
        self.show()
        self.journal.size = 0

    def purchases(self) -> list[dict[int, list[int]]]:
        """For each stage, its PMUs with their channels."""
        found: list[dict[int, list[int]]] = [{} for _ in range(self.stages)]
        for i in range(self.taken.size):
            purchase = self.taken.item[i]
            self.recall(purchase)
            found[purchase % self.stages][purchase // self.stages] = self.wiring.to_list()
        return found

    def claimed(self, stage: int) -> list[int]:
        """The buses that count or are due after a stage, and that no known row takes away."""
        buses = []
        for bus in range(self.net.bus_count):
            matters = self.net.weight[bus] > 0 or self.due[bus] <= stage
            if matters and not self.faults[bus * self.stages + stage]:
                buses.append(bus)
        return buses

    def add_rows(self, rows: Iterable[StagedRow]) -> None:
        mark = self.journal.size
        self._cancel_all()
        for literals, need, due, buses, counts_pmus in rows:
            row = self.row_due.size
            slack = -need
            for literal in literals:
                self.literal.push(literal)
                slack += literal < 0
            self.first_literal.push(self.literal.size)
            for bus in buses:
                self.staked.push(bus)
            self.first_staked.push(self.staked.size)
            self.row_due.push(due)
            self.counts_pmus.push(counts_pmus)
            for stage in range(self.stages):
                self.slack.push(max(slack, 0))
                for _ in range(-slack):
                    self._shift(row, stage, -1)
        self._index_rows()
        self.undo(mark)
        self.show()

    def most_wired(self, pmu: int) -> int:
        """How many channels one purchase can have; -1 for a site that is not on sale."""
        return self.first_price[pmu + 1] - self.first_price[pmu] - 1

    def recall(self, purchase: int) -> None:
        """Put its channels into `wiring`."""
        pmu, stage = purchase // self.stages, purchase % self.stages
        self.wiring.size = 0
        for k in range(self.channels.start[pmu], self.channels.end[pmu]):
            if self.since[self.channels.item[k]] == stage:
                self.wiring.push(self.channels.item[k])

    def buy(self, purchase: int) -> None:
        """With the channels in `wiring`."""
        self._buy(purchase)
        self.journal.push(purchase)

    def cancel(self, purchase: int) -> None:
        """Its channels are left in `wiring`."""
        self._cancel(purchase)
        for i in range(self.wiring.size):
            self.journal.push(self.wiring.item[i])
        self.journal.push(self.wiring.size)
        self.journal.push(-1 - purchase)

    def undo(self, mark: int) -> None:
        """Go back to when the journal had this size. The coverage catches up at the next `show`."""
        while self.journal.size > mark:
            purchase = self.journal.pop()
            if purchase >= 0:
                self._cancel(purchase)
            else:
                self.wiring.size = 0
                for _ in range(self.journal.pop()):
                    self.wiring.push(self.journal.pop())
                self._buy(-1 - purchase)

    def show(self) -> None:
        # Additions come first, so that less inference is taken back.
        for state in range(2):
            for i in range(self.stale.size):
                site, stage = self.stale.item[i] // self.stages, self.stale.item[i] % self.stages
                coverage = self.coverages[stage]
                if coverage.chosen[site] == state and (self.held[self.stale.item[i]] > 0) != state:
                    coverage.put(site, 1 - state)
                    self.is_changed[stage] = 1
        self.work += 12 * self.stale.size
        self.stale.size = 0
        for stage in range(self.stages):
            if self.is_changed[stage]:
                self.is_changed[stage] = 0
                coverage = self.coverages[stage]
                coverage.update()
                self.work += 10 + 10 * coverage.shaken.size
                for i in range(coverage.flipped.size):
                    bus = coverage.flipped.item[i]
                    change = 2 * coverage.unobserved[bus] - 1
                    self._fault(bus, stage, change)
                    if self.due[bus] <= stage:
                        self.breaches += change
                        if change > 0:
                            self.troubles.push(-1 - bus * self.stages - stage)

    def is_trouble(self, trouble: int) -> bool:
        if trouble >= 0:
            return self.slack.item[trouble] < 0
        coverage = self.coverages[(-1 - trouble) % self.stages]
        return coverage.unobserved[(-1 - trouble) // self.stages] > 0

    def list_troubles(self, found: Stack) -> None:
        """All that is due and falls short, each in the first stage where it does."""
        found.size = 0
        for row in range(self.row_due.size):
            for stage in range(self.row_due.item[row], self.stages):
                if self.slack.item[row * self.stages + stage] < 0:
                    found.push(row * self.stages + stage)
                    break
        for bus in range(self.net.bus_count):
            for stage in range(self.due[bus], self.stages):
                if self.is_trouble(-1 - bus * self.stages - stage):
                    found.push(-1 - bus * self.stages - stage)
                    break
        self.work += self.row_due.size + self.net.bus_count

    def _cancel_all(self) -> None:
        while self.taken.size:
            self.cancel(self.taken.item[self.taken.size - 1])

    def _buy(self, purchase: int) -> None:
        for i in range(self.wiring.size):
            self.since[self.wiring.item[i]] = purchase % self.stages
        self.position[purchase] = self.taken.size
        self.taken.push(purchase)
        self._count(purchase, 1)

    def _cancel(self, purchase: int) -> None:
        self.recall(purchase)
        for i in range(self.wiring.size):
            self.since[self.wiring.item[i]] = -1
        moved = self.taken.pop()
        self.taken.item[self.position[purchase]] = moved
        self.position[moved] = self.position[purchase]
        self.position[purchase] = -1
        self._count(purchase, -1)

    def _count(self, purchase: int, change: int) -> None:
        pmu, stage = purchase // self.stages, purchase % self.stages
        self.spent[stage] += change * self.price[self.first_price[pmu] + self.wiring.size]
        self.counted.clear()
        self._hold(pmu, stage, change)
        for i in range(self.wiring.size):
            self._hold(self.wiring.item[i], stage, change)
        visit = self.visit[pmu]
        if visit >= 0:
            self._hold(visit, stage, change)
            self.visitors[visit * self.stages + stage] += change
            if self.visitors[visit * self.stages + stage] == (1 if change > 0 else 0):
                self.spent[stage] += change * self.visit_cost[visit]

    def _hold(self, site: int, first: int, change: int) -> None:
        # The site itself comes or goes in the stages up to the next purchase that holds it.
        end = first
        for stage in range(first, self.stages):
            self.held[site * self.stages + stage] += change
            if self.held[site * self.stages + stage] == (1 if change > 0 else 0):
                self.stale.push(site * self.stages + stage)
                end = stage + 1
        rows = self.first_entry[site + 1] - self.first_entry[site]
        self.work += (4 + 3 * rows) * (self.stages - first)
        for k in range(self.first_entry[site], self.first_entry[site + 1]):
            code = self.entry[k]
            if not code & 2:
                for stage in range(first, end):
                    self._shift(code >> 2, stage, -change if code & 1 else change)
            elif not self.wiring.size or self.counted.add(code >> 2):
                for stage in range(first, self.stages):
                    self._shift(code >> 2, stage, change)

    def _shift(self, row: int, stage: int, change: int) -> None:
        index = row * self.stages + stage
        lower = self.slack.item[index] + min(change, 0)
        self.slack.item[index] += change
        if lower < 0:
            if self.row_due.item[row] <= stage:
                self.breaches -= change
                if change < 0:
                    self.troubles.push(index)
            if lower == -1:
                self.work += self.first_staked.item[row + 1] - self.first_staked.item[row]
                for k in range(self.first_staked.item[row], self.first_staked.item[row + 1]):
                    self._fault(self.staked.item[k], stage, -change)

    def _fault(self, bus: int, stage: int, change: int) -> None:
        self.faults[bus * self.stages + stage] += change
        if self.faults[bus * self.stages + stage] == (1 if change > 0 else 0):
            self.value -= change * self.net.weight[bus]

    def _index_rows(self) -> None:
        count = self.net.site_count
        self.first_entry = ints(count + 1)
        self.entry = ints(self.literal.size)
        self.counted = Marks(self.row_due.size)
        for k in range(self.literal.size):
            self.first_entry[abs(self.literal.item[k]) + 1] += 1
        for site in range(count):
            self.first_entry[site + 2] += self.first_entry[site + 1]
        for row in range(self.row_due.size):
            for k in range(self.first_literal.item[row], self.first_literal.item[row + 1]):
                literal = self.literal.item[k]
                code = 4 * row + 2 * self.counts_pmus.item[row] + (1 if literal < 0 else 0)
                self.entry[self.first_entry[abs(literal)]] = code
                self.first_entry[abs(literal)] += 1
        self.work += 2 * self.literal.size
