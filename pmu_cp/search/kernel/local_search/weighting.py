"""Row-weighting local search for the cheapest options that meet every row.

The steps are those of the RWLS family for set cover: stay just below the best cost, repair a
broken row, give up what is missed least, and make the rows that stay broken weigh more. On a
large grid all rows are seldom met at once, so it works in one window of options at a time.
"""

from collections.abc import Callable

from pmu_cp.search.kernel.buffers import Marks, Rng, Stack, ints, longs
from pmu_cp.search.kernel.local_search.choices import Choices


class Weighting:
    """The choices' kept options only ever change to ones that observe the intact grid."""

    def __init__(self, choices: Choices, seed: int, poll: Callable[[], None]) -> None:
        self.choices = choices
        self.scores = choices.scores
        self.rng = Rng(seed)
        self.poll = poll
        self.choices.finder.poll = poll
        self.polled = 0
        self.step = 10
        self.flipped_at = longs(choices.size)
        self.window = Stack()
        self.inside = Marks(choices.size)
        # The window's taken options that cost something, and where each is in that list.
        self.taken = Stack()
        self.position = ints(choices.size, -1)
        # The options that this sweep has yet to search around, and those that it has.
        self.seeds = Stack()
        self.visited = Marks(choices.size)
        self.heavy = Stack()

    def repair(self, need: int, patience: int) -> bool:
        """Meet every row at any cost, and keep that. Forts found on the way ask for `need` PMUs.
        Fails after `patience` fruitless steps.
        """
        choices, scores = self.choices, self.scores
        self.inside.clear()
        for option in range(choices.size):
            self.inside.add(option)
        while scores.broken.size or not choices.verify(2000, need):
            fewest, waited = scores.broken.size, 0
            while scores.broken.size:
                if choices.is_hopeless or waited > patience:
                    return False
                self._tick()
                row = scores.broken.item[self.rng.below(scores.broken.size)]
                # Channel limits can trap the best flips in a cycle: now and then take any.
                is_stuck = waited > 20 and self.rng.below(10) == 0
                choices.flip(self._any_repair(row) if is_stuck else self._best_repair(row))
                self._weigh(row)
                waited += 1
                if scores.broken.size < fewest:
                    fewest, waited = scores.broken.size, 0
        self._forget_weights()
        self.seeds.size = 0
        self.visited.clear()
        for option in range(choices.size):
            if choices.kept[option] != scores.value[option]:
                choices.kept[option] = scores.value[option]
                self.seeds.push(option)
        return True

    def start_sweep(self) -> None:
        """Plan windows around every option. After `repair` they are around its changes."""
        self.seeds.size = 0
        self.visited.clear()
        for option in range(self.choices.size):
            if not self.choices.fixed[option]:
                self.seeds.push(option)
        self.rng.shuffle(self.seeds)

    def sweep(self, size: int, effort: float, drift: bool, until: int) -> bool:
        """Search windows of `size` options for `effort` steps an option. With `drift`, placements
        of equal cost are kept too. Returns False if the scores' work reached `until` first.
        """
        while self.seeds.size:
            if self.scores.work >= until:
                return False
            seed = self.seeds.pop()
            if not self.visited.has(seed):
                self._open_window(seed, size)
                count = self.window.size
                self._search(int(effort * count * min(count, 16)) // 16 + 2, drift)
        return True

    def _open_window(self, seed: int, size: int) -> None:
        scores, window = self.scores, self.window
        self.inside.clear()
        self.inside.add(seed)
        window.size = self.taken.size = 0
        window.push(seed)
        head = 0
        while head < window.size and window.size < size:
            for code in range(2 * window.item[head], 2 * window.item[head] + 2):
                for k in range(scores.first[code], scores.last[code]):
                    row = scores.arena.item[k]
                    # A long row says little of what is near.
                    if head and scores.start.item[row + 1] - scores.start.item[row] > size // 4:
                        continue
                    for j in range(scores.start.item[row], scores.start.item[row + 1]):
                        if self.inside.add(scores.literal.item[j] >> 1):
                            window.push(scores.literal.item[j] >> 1)
            head += 1
        for i in range(window.size):
            option = window.item[i]
            if 2 * i < size or window.size < size:
                self.visited.add(option)
            if scores.value[option]:
                self._list(option)
        scores.work += 10 * window.size

    def _search(self, steps: int, drift: bool) -> None:
        choices, scores = self.choices, self.scores
        best = choices.spent
        verified_at = self.step
        for _ in range(steps):
            self._tick()
            if scores.broken.size:
                self._flip(
                    self._best_repair(scores.broken.item[self.rng.below(scores.broken.size)])
                )
            is_due = drift and choices.spent == best and self.step - verified_at > 30
            if not scores.broken.size and (choices.spent < best or is_due):
                verified_at = self.step
                # The kept options meet a row that asks for one PMU, so the window can repair it.
                if self._verify():
                    best = choices.spent
                    for i in range(self.window.size):
                        choices.kept[self.window.item[i]] = scores.value[self.window.item[i]]
            while choices.spent >= best and self.taken.size:
                self._flip(self._least_missed())
            if choices.spent >= best:
                break
            for i in range(scores.broken.size):
                self._weigh(scores.broken.item[i])
        for i in range(self.window.size):
            if scores.value[self.window.item[i]] != choices.kept[self.window.item[i]]:
                choices.flip(self.window.item[i])
        self._forget_weights()

    def _verify(self) -> bool:
        """Whether the options observe the intact grid. If not, short forts become rows."""
        choices = self.choices
        if choices.verify(0, 1):
            return True
        given_up = []
        for i in range(self.window.size):
            option = self.window.item[i]
            if choices.kept[option] and not self.scores.value[option]:
                given_up += choices.sites.to_list(option)
        # Under a limit on rounds, a dark bus need not lie in any fort.
        forts = choices.finder.behind(given_up if choices.net.depth < 0 else (), 4)
        self.scores.work += 200 + 20 * choices.finder.spent
        for buses, sites in forts:
            if len(sites) <= max(2 * len(forts[0][1]), 16):
                choices.found.append((0, buses, sites))
                choices.add_fort(sites, 1)
        if not forts:
            choices.verify(3, 1)
        return False

    def _best_repair(self, row: int) -> int:
        """The window's best flip for a broken row; not one just made, if there is another."""
        scores = self.scores
        best = -1
        best_merit = 0.0
        for k in range(scores.start.item[row], scores.start.item[row + 1]):
            code = scores.literal.item[k]
            option = code >> 1
            if self.inside.has(option) and not scores.is_true(code):
                merit = 1.0 * scores.score[option]
                if merit > 0:
                    merit /= self.choices.cost[option] + 1e-3
                if self.step - self.flipped_at[option] <= 1:
                    merit = -1e30
                if (
                    best < 0
                    or merit > best_merit
                    or self._wins_tie(option, best, merit, best_merit)
                ):
                    best, best_merit = option, merit
        self.flipped_at[best] = self.step
        return best

    def _any_repair(self, row: int) -> int:
        scores = self.scores
        first = scores.start.item[row]
        while True:
            code = scores.literal.item[first + self.rng.below(scores.start.item[row + 1] - first)]
            if not scores.is_true(code):
                return code >> 1

    def _least_missed(self) -> int:
        best = -1
        best_merit = 0.0
        count = min(self.taken.size, 64)
        position = self.rng.below(self.taken.size)
        self.scores.work += count
        for _ in range(count):
            position = position - 1 if position else self.taken.size - 1
            option = self.taken.item[position]
            merit = self.scores.score[option] / (self.choices.cost[option] + 1e-3)
            if self.step - self.flipped_at[option] <= 1:
                merit = -1e30
            if best < 0 or merit > best_merit or self._wins_tie(option, best, merit, best_merit):
                best, best_merit = option, merit
        self.flipped_at[best] = self.step
        return best

    def _wins_tie(self, option: int, rival: int, merit: float, rival_merit: float) -> bool:
        return merit == rival_merit and self.flipped_at[option] < self.flipped_at[rival]

    def _flip(self, option: int) -> None:
        self.choices.flip(option)
        if self.scores.value[option]:
            self._list(option)
        elif self.choices.cost[option]:
            moved = self.taken.pop()
            self.taken.item[self.position[option]] = moved
            self.position[moved] = self.position[option]

    def _list(self, option: int) -> None:
        if self.choices.cost[option]:
            self.position[option] = self.taken.size
            self.taken.push(option)

    def _weigh(self, row: int) -> None:
        if self.scores.weight.item[row] == 1:
            self.heavy.push(row)
        self.scores.reweigh(row, 1)

    def _forget_weights(self) -> None:
        while self.heavy.size:
            row = self.heavy.pop()
            self.scores.reweigh(row, 1 - self.scores.weight.item[row])

    def _tick(self) -> None:
        self.step += 1
        self.scores.work += 10
        if self.scores.work - self.polled > 200_000:
            self.polled = self.scores.work
            self.poll()
