"""Simulated annealing for the most weight observed within a budget.

The budget may be overspent at a price, which adapts so that this happens about half the time.
A PMU can then move across the grid in two cheap steps instead of one unlikely swap.
"""

from collections.abc import Callable, Iterable, Sequence

from pmu_cp.search.kernel.buffers import Incidence, Marks, Rng, Stack, exponentials, ints
from pmu_cp.search.kernel.local_search.choices import Choices


class Annealing:
    """The choices' rows must hold, but for those given to `stake`, which only lose buses."""

    def __init__(
        self,
        choices: Choices,
        neighbours: Sequence[Sequence[int]],
        budget: int,
        pairs: bool,
        seed: int,
        poll: Callable[[], None],
    ) -> None:
        """`pairs` adds moves of two PMUs, for settings under which one alone is of no use."""
        self.choices = choices
        self.scores = choices.scores
        self.net = choices.net
        self.neighbours = Incidence(neighbours)
        self.budget = budget
        self.pairs = pairs
        self.rng = Rng(seed)
        self.poll = poll
        self.luck = exponentials()
        # The buses of row r are `staked[first[r]:last[r]]`; none for a row that must hold.
        self.staked = Stack()
        self.first = Stack()
        self.last = Stack()
        # For each bus, its broken rows, plus one if it is dark in the intact grid.
        self.faults = ints(self.net.bus_count)
        self.value = 0
        self.soft_broken = 0
        self.taken = Stack()
        self.position = ints(choices.size)
        self.move = Stack()
        self.unkept = Stack()
        self.is_unkept = Marks(choices.size)

    def stake(self, row: int, buses: Iterable[int]) -> None:
        """These buses count only while the row holds. Stake rows in the order of their numbers."""
        self._pad(row)
        self.first.push(self.staked.size)
        for bus in buses:
            self.staked.push(bus)
        self.last.push(self.staked.size)

    def claimed(self) -> list[int]:
        """The buses that count, as far as the rows tell."""
        return [b for b in range(self.net.bus_count) if self.net.weight[b] and not self.faults[b]]

    def anneal(self, work: int, hot: float, cold: float, price: float) -> bool:
        """Start from the loaded choices, and keep the best that meets the rows and the budget.
        `price` is a guess at the weight that a unit of cost buys. False if nothing was kept.
        """
        choices, scores = self.choices, self.scores
        self._recount()
        started = scores.work
        best, best_spent = -1, 0
        value, spent, breaches = self.value, choices.spent, self._breaches()
        lowest_price = price / 1000
        heat = hot
        step = 0
        while True:
            is_better = value > best or (value == best and spent < best_spent)
            if is_better and not breaches and spent <= self.budget:
                best, best_spent = value, spent
                self._keep()
            if step & 63 == 0:
                if scores.work - started >= work or not choices.size:
                    break
                heat = hot + (cold - hot) * (scores.work - started) / work
                price = price * 1.02 if spent > self.budget else max(price / 1.02, lowest_price)
                price = min(price, 1e9 * lowest_price)
                if step & 1023 == 0:
                    self.poll()
            step += 1
            self._propose()
            if self._breaches_rows() > breaches:
                self._undo()
                continue
            self._show()
            excess = max(choices.spent - self.budget, 0) - max(spent - self.budget, 0)
            slack = heat * self.luck[self.rng.below(4096)] / 1000
            now = self._breaches()
            if now < breaches or (now == breaches and self.value - value + slack >= price * excess):
                value, spent, breaches = self.value, choices.spent, now
            else:
                self._undo()
        if best >= 0:
            self._return_to_kept()
        return best >= 0

    def _propose(self) -> None:
        """Add, remove, swap or shift one PMU, or two that are near each other."""
        kind = self.rng.below(10)
        twice = self.pairs and self.rng.below(3) == 0
        self.move.size = 0
        self.scores.work += 40
        old = -1
        if kind >= 2 and self.taken.size:
            old = self.taken.item[self.rng.below(self.taken.size)]
            self._change(old)
            for _ in range(12 if twice else 0):
                other = self._near(old)
                if self.scores.value[other] and not self.choices.fixed[other]:
                    self._change(other)
                    break
        if kind != 2:
            new = self._near(old) if kind >= 4 and old >= 0 else self.rng.below(self.choices.size)
            self._take(new)
            if twice:
                self._take(self._near(new))

    def _near(self, option: int) -> int:
        """An option that sees a bus within a line or two of this one's PMU."""
        choices, net = self.choices, self.net
        bus = self._any(net.sees, choices.sites.item[choices.sites.start[option]], 0)
        if self.rng.below(2):
            bus = self._any(self.neighbours, bus, bus)
        site = self._any(net.seers, bus, -1)
        return option if site < 0 else self._any(choices.holders, site, option)

    def _any(self, lists: Incidence, i: int, otherwise: int) -> int:
        if lists.start[i] == lists.end[i]:
            return otherwise
        return lists.item[lists.start[i] + self.rng.below(lists.end[i] - lists.start[i])]

    def _take(self, option: int) -> None:
        """Take an option in place of any other wiring of its PMU."""
        choices = self.choices
        if not self.scores.value[option]:
            pmu = choices.sites.item[choices.sites.start[option]]
            for k in range(choices.holders.start[pmu], choices.holders.end[pmu]):
                if self.scores.value[choices.holders.item[k]]:
                    self._change(choices.holders.item[k])
            self._change(option)

    def _change(self, option: int) -> None:
        self.move.push(option)
        self._flip(option)

    def _undo(self) -> None:
        """The coverage catches up with the next move."""
        while self.move.size:
            self._flip(self.move.pop())

    def _flip(self, option: int) -> None:
        scores = self.scores
        self.choices.flip(option)
        if self.is_unkept.add(option):
            self.unkept.push(option)
        state = scores.value[option]
        if state:
            self.position[option] = self.taken.size
            self.taken.push(option)
        else:
            moved = self.taken.pop()
            self.taken.item[self.position[option]] = moved
            self.position[moved] = self.position[option]
        for k in range(scores.first[2 * option], scores.last[2 * option]):
            if scores.slack.item[scores.arena.item[k]] == state - 1:
                self._count_row(scores.arena.item[k], 1 - 2 * state)

    def _count_row(self, row: int, change: int) -> None:
        if self.first.item[row] < self.last.item[row]:
            self.soft_broken += change
            self.scores.work += self.last.item[row] - self.first.item[row]
            for k in range(self.first.item[row], self.last.item[row]):
                self._count_bus(self.staked.item[k], change)

    def _count_bus(self, bus: int, change: int) -> None:
        self.faults[bus] += change
        if self.faults[bus] == (1 if change > 0 else 0):
            self.value -= change * self.net.weight[bus]

    def _show(self) -> None:
        coverage = self.choices.coverage
        self.choices.show()
        for i in range(coverage.flipped.size):
            bus = coverage.flipped.item[i]
            self._count_bus(bus, 2 * coverage.unobserved[bus] - 1)

    def _breaches_rows(self) -> int:
        return self.scores.broken.size - self.soft_broken

    def _breaches(self) -> int:
        return self._breaches_rows() + self.choices.coverage.missing

    def _recount(self) -> None:
        choices, scores = self.choices, self.scores
        self._pad(scores.need.size)
        self.value = self.soft_broken = self.taken.size = 0
        for bus in range(self.net.bus_count):
            self.faults[bus] = choices.coverage.unobserved[bus]
            if not self.faults[bus]:
                self.value += self.net.weight[bus]
        for i in range(scores.broken.size):
            self._count_row(scores.broken.item[i], 1)
        for option in range(choices.size):
            if scores.value[option] and not choices.fixed[option]:
                self.position[option] = self.taken.size
                self.taken.push(option)

    def _pad(self, rows: int) -> None:
        while self.first.size < rows:
            self.first.push(0)
            self.last.push(0)

    def _keep(self) -> None:
        while self.unkept.size:
            option = self.unkept.pop()
            self.choices.kept[option] = self.scores.value[option]
        self.is_unkept.clear()

    def _return_to_kept(self) -> None:
        """Go back to the best, and shed the PMUs that do nothing there."""
        choices, scores = self.choices, self.scores
        for option in range(choices.size):
            if scores.value[option] != choices.kept[option]:
                self._flip(option)
        self._show()
        value = self.value
        for option in range(choices.size):
            if scores.value[option] and not choices.fixed[option]:
                self._flip(option)
                self._show()
                if self._breaches() or self.value < value:
                    self._flip(option)
        self._show()
        self._keep()
