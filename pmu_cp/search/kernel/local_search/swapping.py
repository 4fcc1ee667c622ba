"""Local search by whole closures: swap one site at a time, to leave fewer buses dark.

It holds one site fewer than the best placement, and always sees into the small forts that it
knows. So what is dark is a large area, whose size says how near the rule is to running through it.
"""

from collections.abc import Callable, Iterable

from pmu_cp.search.kernel.buffers import Marks, Rng, Stack, exponentials, ints
from pmu_cp.search.kernel.local_search.row_scores import RowScores
from pmu_cp.search.kernel.observation.darkset import DarkSet
from pmu_cp.search.kernel.observation.network import Network

_HEAT = 3
"""In dark buses."""
_MOST_SEERS = 60
_TRIES, _TRIES_IN_A_FORT = 30, 3


class Swapping:
    """For sites of one cost, where every bus is required."""

    def __init__(
        self, net: Network, fixed: Iterable[int], seed: int, poll: Callable[[], None]
    ) -> None:
        self.net = net
        self.rng = Rng(seed)
        self.luck = exponentials()
        self.poll = poll
        self.seers = net.sees.transposed(net.bus_count)
        self.dark = DarkSet(net)
        self.scores = RowScores(net.site_count)
        self.chosen = Stack()
        self.candidates = Stack()
        self.listed = Marks(net.site_count)
        self.row = Stack()
        self.seen = ints(net.bus_count)
        for bus in range(self.net.bus_count):
            self.seen[bus] = self.net.metered[bus]
        for site in fixed:
            self._count(site, 1)
        self.left = 0
        self.best: list[int] = []

    def load(self, chosen: list[int]) -> None:
        """Start from a valid placement, without the fixed sites."""
        for site in chosen:
            self._flip(site)
        self.best = chosen

    def search(self, until: int) -> bool:
        """True as soon as `best` has changed; False once the work done in all reaches `until`."""
        while self.best and self.dark.work < until:
            self.poll()
            self.dark.work += 100
            goal = len(self.best)
            if not self.left and self.chosen.size < goal:
                self.best = self.chosen.to_list()
                return True
            if self.left and self.chosen.size + 1 < goal:
                self._close()
                self._list_seers()
                if not self._add_best(_TRIES):
                    return False
            elif 0 < self.left < _MOST_SEERS and self._learn():
                self._add_best(_TRIES)
            elif self.chosen.size:
                self._swap(self.chosen.item[self.rng.below(self.chosen.size)], goal)
            else:
                return False
        return False

    def _swap(self, old: int, goal: int) -> None:
        """With too many sites, one goes that no known fort needs, or any moves to free one."""
        scores, candidates = self.scores, self.candidates
        left, is_full = self.left, self.chosen.size >= goal
        self._flip(old)
        is_needed = scores.broken.size > 0
        if is_needed:
            self._list_menders(old)
            if not candidates.size:
                self._flip(old)
                return
            if is_full:
                self._flip(candidates.item[0])
        self._close()
        if is_full or not self.left:
            return
        if not is_needed:
            self._list_seers()
        new = self._best(_TRIES_IN_A_FORT if is_needed else _TRIES, old)
        if new < 0 or self.left - left > _HEAT * self.luck[self.rng.below(4096)] // 1000:
            new, self.left = old, left
        self._flip(new)

    def _add_best(self, tries: int) -> bool:
        site = self._best(tries, -1)
        if site >= 0:
            self._flip(site)
        return site >= 0

    def _best(self, tries: int, barred: int) -> int:
        """Of the first few candidates, the one that leaves least dark. That goes into `left`."""
        dark = self.dark
        best = -1
        for i in range(min(tries, self.candidates.size)):
            if self.candidates.item[i] != barred:
                self._show(self.candidates.item[i])
                if best < 0 or dark.size < self.left:
                    best, self.left = self.candidates.item[i], dark.size
                dark.undo()
        return best

    def _learn(self) -> bool:
        """Cut a fort from what is dark. If it is small, its seers are the candidates."""
        dark, candidates = self.dark, self.candidates
        self._close()
        self._list_seers()
        for i in range(candidates.size):
            self._show(candidates.item[i])
            if dark.size:
                dark.commit()
            else:
                dark.undo()
        self._list_seers()
        if not 0 < candidates.size <= _MOST_SEERS:
            return False
        self.row.size = 0
        for i in range(candidates.size):
            self.row.push(2 * candidates.item[i])
        self.scores.add_row(self.row, 1)
        self._close()
        return True

    def _show(self, site: int) -> None:
        for k in range(self.net.sees.start[site], self.net.sees.end[site]):
            self.dark.observe(self.net.sees.item[k])
        if self.dark.trail.size:
            self.dark.settle()

    def _close(self) -> None:
        dark = self.dark
        dark.clear()
        for bus in range(self.net.bus_count):
            if not self.seen[bus]:
                dark.add(bus)
        dark.work += 10 * dark.size
        dark.close()
        dark.commit()
        self.left = dark.size

    def _list_seers(self) -> None:
        self.listed.clear()
        self.candidates.size = 0
        for i in range(self.dark.buses.size):
            bus = self.dark.buses.item[i]
            for k in range(self.seers.start[bus], self.seers.end[bus]):
                if self.listed.add(self.seers.item[k]):
                    self.candidates.push(self.seers.item[k])
        self.rng.shuffle(self.candidates)

    def _list_menders(self, old: int) -> None:
        """The other sites that see into every known fort that is missed."""
        scores = self.scores
        row = scores.broken.item[0]
        self.candidates.size = 0
        for k in range(scores.start.item[row], scores.start.item[row + 1]):
            site = scores.literal.item[k] >> 1
            if site != old and scores.score[site] == scores.broken.size:
                self.candidates.push(site)
        self.rng.shuffle(self.candidates)

    def _flip(self, site: int) -> None:
        chosen = self.chosen
        self.scores.flip(site)
        self._count(site, 2 * self.scores.value[site] - 1)
        if self.scores.value[site]:
            chosen.push(site)
            return
        i = 0
        while chosen.item[i] != site:
            i += 1
        chosen.size -= 1
        chosen.item[i] = chosen.item[chosen.size]

    def _count(self, site: int, change: int) -> None:
        for k in range(self.net.sees.start[site], self.net.sees.end[site]):
            self.seen[self.net.sees.item[k]] += change
