"""Simulated annealing for the most weight observed within a budget, or one for each stage.

A budget may be overspent against a penalty, which adapts so that this happens about half the time.
A PMU can then move across the grid in two cheap steps instead of one unlikely swap.
"""

from array import array
from collections.abc import Callable, Sequence

from pmu_cp.search.kernel.buffers import Stack, exponentials, longs
from pmu_cp.search.kernel.local_search.moves import Moves


class Annealing:
    """No move is taken that adds to the schedule's breaches, and any that lessens them is."""

    def __init__(
        self,
        moves: Moves,
        budgets: Sequence[int],
        carries_over: bool,
        penalty: float,
        poll: Callable[[], None],
    ) -> None:
        """Where money `carries_over`, each budget is for its stage and the earlier ones together.
        `penalty` is a guess at the weight that a unit of cost buys.
        """
        self.moves = moves
        self.schedule = self.moves.schedule
        self.rng = self.moves.rng
        self.stages = self.schedule.stages
        self.budget = array("q", budgets)
        self.carries_over = carries_over
        self.penalty = array("d", [penalty]) * self.stages
        self.lowest = penalty / 1000
        self.poll = poll
        self.polled = 0
        self.luck = exponentials()
        # By stage, what is overspent: as the last move left it, and as the last one taken did.
        self.excess = longs(self.stages)
        self.owed = longs(self.stages)
        self.value = 0
        self.breaches = 0
        self.standing = Stack()

    def anneal(self, work: int, hot: float, cold: float, pace: float) -> None:
        """Cool from `hot` to `cold`. The schedule may end over budget. A penalty changes by the
        share `pace` for each unit of work.
        """
        schedule = self.schedule
        started = last = schedule.work
        self._begin()
        while schedule.work - started < work:
            heat = hot + (cold - hot) * (schedule.work - started) / work
            for _ in range(16):
                for _ in range(32):
                    self._step(heat)
                self._adapt(pace * (schedule.work - last), pace * (schedule.work - last))
                last = schedule.work
            schedule.journal.size = 0

    def settle(self, work: int, patience: int, heat: float) -> bool:
        """Raise the penalties until all is within budget and nothing is breached, for at most
        `patience`, and go on for `work`. End at the best such schedule; False if there was none.
        """
        schedule = self.schedule
        before = array("d", self.penalty)
        until = schedule.work + patience
        last = schedule.work
        pace = 30.0 / patience
        best, best_spent, step = -1, 0, 0
        self._begin()
        try:
            while True:
                if self.value >= best and not self.breaches and not self._is_overspent():
                    spent = self._spent()
                    if self.value > best or spent < best_spent:
                        until = schedule.work + work if best < 0 else until
                        best, best_spent = self.value, spent
                        schedule.journal.size = 0
                if schedule.work >= until:
                    break
                step += 1
                if step & 31 == 0:
                    rise = pace * (schedule.work - last)
                    self._adapt(rise, rise / 4 if best >= 0 else 0)
                    last = schedule.work
                self._step(heat)
        finally:
            for stage in range(self.stages):
                self.penalty[stage] = before[stage]
            if best >= 0:
                schedule.undo(0)
            schedule.journal.size = 0
            schedule.show()
        return best >= 0

    def shed(self) -> None:
        """Cancel the PMUs that add nothing, and the channels too where that saves money."""
        schedule = self.schedule
        value, breaches = schedule.value, schedule.breaches
        for purchase in sorted(schedule.taken.to_list(), reverse=True):
            if self.moves.installed[purchase // self.stages]:
                continue
            self._poll()
            mark, spent = schedule.journal.size, self._spent()
            schedule.cancel(purchase)
            wired = schedule.wiring.to_list()
            if self._stands(value, breaches, mark):
                continue
            for channel in wired:
                inner = schedule.journal.size
                self.moves.unwire(purchase, channel)
                self._stands(value, breaches, inner)
            if self._spent() == spent:
                schedule.undo(mark)
        schedule.journal.size = 0
        schedule.show()

    def _stands(self, value: int, breaches: int, mark: int) -> bool:
        """Whether the changes since `mark` lose nothing. If they do, they are undone."""
        self.schedule.show()
        if self.schedule.value >= value and self.schedule.breaches <= breaches:
            return True
        self.schedule.undo(mark)
        return False

    def _begin(self) -> None:
        self.schedule.show()
        self.schedule.journal.size = self.standing.size = 0
        self._overspending()
        self._take()

    def _poll(self) -> None:
        """By work, not by moves: under a joint rule one move can cost as much as the whole grid."""
        if self.schedule.work - self.polled > 100_000:
            self.polled = self.schedule.work
            self.poll()

    def _step(self, heat: float) -> None:
        self._poll()
        schedule = self.schedule
        mark = schedule.journal.size
        schedule.work += 100
        schedule.troubles.size = 0
        if self.breaches and self.rng.below(2):
            self._mend_standing()
        else:
            self.moves.propose()
        if schedule.journal.size == mark:
            return
        schedule.show()
        for _ in range(3):
            if schedule.breaches <= self.breaches or not self._mend_latest():
                break
        if schedule.breaches <= self.breaches:
            gain = schedule.value - self.value - self._overspending()
            slack = heat * self.luck[self.rng.below(4096)] / 1000
            if schedule.breaches < self.breaches or gain + slack >= 0:
                self._take()
                return
        schedule.undo(mark)

    def _mend_standing(self) -> None:
        schedule, standing = self.schedule, self.standing
        schedule.show()
        if not standing.size:
            schedule.list_troubles(standing)
        while standing.size:
            i = self.rng.below(standing.size)
            if schedule.is_trouble(standing.item[i]):
                self.moves.mend(standing.item[i])
                return
            standing.item[i] = standing.item[standing.size - 1]
            standing.size -= 1

    def _mend_latest(self) -> bool:
        """Of what this move has broken, mend one thing in the first stage that it concerns."""
        schedule, found, stage = self.schedule, 0, self.stages
        for i in range(schedule.troubles.size):
            trouble = schedule.troubles.item[i]
            own = (trouble if trouble >= 0 else -1 - trouble) % self.stages
            if own < stage and schedule.is_trouble(trouble):
                found, stage = trouble, own
        if stage == self.stages:
            return False
        self.moves.mend(found)
        schedule.show()
        return True

    def _overspending(self) -> float:
        """By how much the penalties have risen since the last move that was taken."""
        spent, rise = 0, 0.0
        for stage in range(self.stages):
            spent = self.schedule.spent[stage] + (spent if self.carries_over else 0)
            self.excess[stage] = max(spent - self.budget[stage], 0)
            rise += self.penalty[stage] * (self.excess[stage] - self.owed[stage])
        return rise

    def _take(self) -> None:
        self.value, self.breaches = self.schedule.value, self.schedule.breaches
        for stage in range(self.stages):
            self.owed[stage] = self.excess[stage]

    def _is_overspent(self) -> bool:
        owed = 0
        for stage in range(self.stages):
            owed += self.owed[stage]
        return owed > 0

    def _spent(self) -> int:
        spent = 0
        for stage in range(self.stages):
            spent += self.schedule.spent[stage]
        return spent

    def _adapt(self, rise: float, fall: float) -> None:
        for stage in range(self.stages):
            if self.owed[stage]:
                higher = self.penalty[stage] * (1 + min(rise, 0.05))
                self.penalty[stage] = min(higher, 1e6 * self.lowest)
            else:
                self.penalty[stage] = max(self.penalty[stage] / (1 + min(fall, 0.05)), self.lowest)
