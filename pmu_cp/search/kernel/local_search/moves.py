"""Random changes to a schedule: add, remove, swap, rewire or reschedule a PMU, or mend a breach.

A PMU is wired as it is placed, to what is dark around it, so no wirings are listed beforehand.
"""

from collections.abc import Sequence

from pmu_cp.search.kernel.buffers import Incidence, Marks, Rng, Stack, ints
from pmu_cp.search.kernel.local_search.schedule import Schedule


class Moves:
    """Each changes the schedule in place. It may break rows, but never a PMU's channel limit."""

    def __init__(
        self,
        schedule: Schedule,
        neighbours: Sequence[Sequence[int]],
        before: Sequence[int],
        installed: Sequence[int],
        pooled: bool,
        pairs: bool,
        seed: int,
    ) -> None:
        """`before` has for each site the PMU that it must follow at its place, or -1. A `pooled`
        PMU can be given further channels in a later stage. `pairs` adds moves of two PMUs, for
        settings under which one alone is of no use.
        """
        self.schedule = schedule
        self.net = self.schedule.net
        self.stages = self.schedule.stages
        self.neighbours = Incidence(neighbours)
        self.before = ints(self.net.site_count)
        self.after = ints(self.net.site_count, -1)
        for site in range(self.net.site_count):
            self.before[site] = before[site]
            if self.before[site] >= 0:
                self.after[self.before[site]] = site
        self.installed = ints(self.net.site_count)
        for site in installed:
            self.installed[site] = 1
        self.pooled = pooled
        self.pairs = pairs
        self.rng = Rng(seed)
        self.seen = Marks(self.net.bus_count)
        self.spare = Stack()

    def propose(self) -> None:
        schedule, rng = self.schedule, self.rng
        twice = self.pairs and rng.below(3) == 0
        kind = rng.below(10)
        if kind < 2 or not schedule.taken.size:
            self._add(self._anywhere(), rng.below(self.stages), twice)
            return
        old = schedule.taken.item[rng.below(schedule.taken.size)]
        pmu, stage = old // self.stages, old % self.stages
        if schedule.most_wired(pmu) and (self.installed[pmu] or rng.below(4) == 0):
            if rng.below(2):
                self._change_channel(old)
            else:
                schedule.cancel(old)
                self._wire(old, -1)
        elif self.installed[pmu]:
            self._add(self._near(pmu), rng.below(self.stages), twice)
        elif self.stages > 1 and rng.below(4) == 0:
            self._reschedule(old, twice)
        else:
            schedule.cancel(old)
            other = self._purchase_near(pmu) if twice else -1
            if other >= 0:
                schedule.cancel(other)
            if kind > 2:
                stage = stage if self.stages == 1 or rng.below(8) else self._next_to(stage)
                self._add(self._near(pmu) if kind > 3 else self._anywhere(), stage, twice)

    def mend(self, trouble: int) -> None:
        """One step towards a row or a bus that falls short in a stage."""
        schedule = self.schedule
        if trouble < 0:
            bus = (-1 - trouble) // self.stages
            bus = bus if self.rng.below(4) else self._any(self.neighbours, bus, bus)
            self._provide(self._any(self.net.seers, bus, -1), (-1 - trouble) % self.stages)
            return
        row, stage = trouble // self.stages, trouble % self.stages
        first = schedule.first_literal.item[row]
        count = schedule.first_literal.item[row + 1] - first
        offset = self.rng.below(count + 1)
        for i in range(count):
            literal = schedule.literal.item[first + (offset + i) % count]
            site = abs(literal) - 1
            if schedule.held[site * self.stages + stage] == 0:
                if literal > 0:
                    self._provide(site, stage)
                    return
            elif literal < 0 and not self.installed[site] and self._first_purchase(site) >= 0:
                schedule.cancel(self._first_purchase(site))
                return

    def unwire(self, purchase: int, channel: int) -> None:
        schedule = self.schedule
        schedule.cancel(purchase)
        for i in range(schedule.wiring.size):
            if schedule.wiring.item[i] == channel:
                schedule.wiring.item[i] = schedule.wiring.item[schedule.wiring.size - 1]
        schedule.wiring.size -= 1
        schedule.buy(purchase)

    def _add(self, site: int, stage: int, twice: bool) -> None:
        if site >= 0:
            self._place(self.net.owner[site], stage, -1)
            other = self._near(self.net.owner[site]) if twice else -1
            if other >= 0:
                self._place(self.net.owner[other], stage, -1)

    def _provide(self, site: int, stage: int) -> None:
        """Have this PMU or channel by a stage."""
        if site < 0:
            return
        schedule, pmu = self.schedule, self.net.owner[site]
        purchase = self._first_purchase(pmu)
        if pmu == site:
            self._place(pmu, stage, -1)
        elif schedule.since[site] > stage:
            self._move(pmu * self.stages + schedule.since[site], stage)
        elif schedule.since[site] < 0:
            if purchase < 0:
                self._place(pmu, stage, site)
                return
            schedule.cancel(purchase)
            count = schedule.wiring.size
            if count == schedule.most_wired(pmu) or (count and self.rng.below(3) == 0):
                schedule.wiring.item[self.rng.below(count)] = site
            else:
                schedule.wiring.push(site)
            schedule.buy(min(purchase, pmu * self.stages + stage))

    def _place(self, pmu: int, stage: int, channel: int) -> None:
        """One more PMU at this one's place by a stage. `channel` is one to wire, or -1."""
        schedule, wanted = self.schedule, pmu
        while self.before[pmu] >= 0 and not schedule.held[self.before[pmu] * self.stages + stage]:
            pmu = self.before[pmu]
        while self.after[pmu] >= 0 and schedule.held[pmu * self.stages + stage]:
            pmu = self.after[pmu]
        if schedule.most_wired(pmu) < 0 or self.installed[pmu]:
            return
        if channel >= 0 and pmu != wanted:
            # The new PMUs of a place have the same channels, in the same order.
            is_alike = not self.installed[wanted]
            channel = channel - wanted + pmu if is_alike else -1
        purchase, earliest = pmu * self.stages + stage, self._first_purchase(pmu)
        is_repeatable = self.pooled and schedule.most_wired(pmu) > 0
        if earliest > purchase and not (is_repeatable and self.rng.below(8) == 0):
            self._move(earliest, stage)
        elif earliest < 0 or (is_repeatable and schedule.position[purchase] < 0):
            self._wire(purchase, channel)

    def _reschedule(self, purchase: int, twice: bool) -> None:
        """To another stage: alone, with a neighbour, or in exchange for one of that stage."""
        schedule, stage = self.schedule, purchase % self.stages
        other = -1
        if twice or self.rng.below(3) == 0:
            other = self._purchase_near(purchase // self.stages)
        elif self.rng.below(3) == 0:
            other = schedule.taken.item[self.rng.below(schedule.taken.size)]
        if other < 0 or self.installed[other // self.stages]:
            self._move(purchase, self._next_to(stage))
        elif other // self.stages != purchase // self.stages:
            is_together = other % self.stages == stage
            target = self._next_to(stage) if is_together else other % self.stages
            self._move(purchase, target)
            self._move(other, target if is_together else stage)

    def _move(self, purchase: int, stage: int) -> None:
        """It joins the same PMU's purchase in that stage, if there is one."""
        schedule = self.schedule
        target = purchase - purchase % self.stages + stage
        if target == purchase:
            return
        self.spare.size = 0
        if schedule.position[target] >= 0:
            schedule.cancel(target)
            for i in range(schedule.wiring.size):
                self.spare.push(schedule.wiring.item[i])
        schedule.cancel(purchase)
        while self.spare.size and schedule.wiring.size < schedule.most_wired(target // self.stages):
            schedule.wiring.push(self.spare.pop())
        schedule.buy(target)

    def _change_channel(self, purchase: int) -> None:
        """Wire one more, one fewer, or one in place of another."""
        schedule, pmu = self.schedule, purchase // self.stages
        channel = self._any(schedule.channels, pmu, -1)
        if schedule.since[channel] < 0:
            self._provide(channel, purchase % self.stages)
        elif schedule.since[channel] == purchase % self.stages:
            self.unwire(purchase, channel)

    def _wire(self, purchase: int, channel: int) -> None:
        """Buy it with the channels that see most of what is dark, up to a random number, and then
        with as many as cost nothing more.
        """
        schedule, pmu = self.schedule, purchase // self.stages
        most, prices = schedule.most_wired(pmu), schedule.first_price[pmu]
        schedule.wiring.size = self.spare.size = 0
        if most:
            schedule.show()
            self.seen.clear()
            self._see(pmu)
            for k in range(schedule.channels.start[pmu], schedule.channels.end[pmu]):
                other = schedule.channels.item[k]
                if other == channel:
                    schedule.wiring.push(channel)
                    self._see(channel)
                elif schedule.since[other] < 0:
                    self.spare.push(other)
        wanted = most if self.rng.below(2) else 1 + self.rng.below(most + 1)
        while self.spare.size and schedule.wiring.size < most:
            count = schedule.wiring.size
            is_free = schedule.price[prices + count + 1] == schedule.price[prices + count]
            if count >= wanted and not is_free:
                break
            best, best_score = 0, -1
            for i in range(self.spare.size):
                score = 16 * self._worth(self.spare.item[i], purchase % self.stages)
                score += self.rng.below(24) if score else self.rng.below(16)
                if score > best_score:
                    best, best_score = i, score
            schedule.work += 8 * self.spare.size
            if best_score < 16 and not is_free:
                break
            schedule.wiring.push(self.spare.item[best])
            self._see(self.spare.item[best])
            self.spare.item[best] = self.spare.item[self.spare.size - 1]
            self.spare.size -= 1
        schedule.buy(purchase)

    def _worth(self, channel: int, stage: int) -> int:
        """The buses that it would add, those that count twice, in its own and the last stage."""
        schedule, net, worth = self.schedule, self.net, 0
        for k in range(net.sees.start[channel], net.sees.end[channel]):
            bus = net.sees.item[k]
            if not self.seen.has(bus) and schedule.faults[bus * self.stages + stage]:
                times = 2 if net.weight[bus] or schedule.due[bus] < self.stages else 1
                stays_dark = schedule.faults[(bus + 1) * self.stages - 1] > 0
                worth += times * (2 if stays_dark else 1)
        return worth

    def _see(self, site: int) -> None:
        for k in range(self.net.sees.start[site], self.net.sees.end[site]):
            self.seen.add(self.net.sees.item[k])

    def _first_purchase(self, pmu: int) -> int:
        for purchase in range(pmu * self.stages, (pmu + 1) * self.stages):
            if self.schedule.position[purchase] >= 0:
                return purchase
        return -1

    def _purchase_near(self, pmu: int) -> int:
        """That of another new PMU, or -1."""
        for _ in range(12):
            site = self._near(pmu)
            if site >= 0 and self.net.owner[site] != pmu:
                purchase = self._first_purchase(self.net.owner[site])
                if purchase >= 0 and not self.installed[self.net.owner[site]]:
                    return purchase
        return -1

    def _next_to(self, stage: int) -> int:
        if self.rng.below(4) == 0:
            return (stage + 1 + self.rng.below(self.stages - 1)) % self.stages
        is_later = stage == 0 or (stage < self.stages - 1 and self.rng.below(2) == 0)
        return stage + 1 if is_later else stage - 1

    def _anywhere(self) -> int:
        return self._any(self.net.seers, self.rng.below(self.net.bus_count), -1)

    def _near(self, pmu: int) -> int:
        """A site that sees a bus within a line or two of this PMU, or -1."""
        bus = self._any(self.net.sees, self._any(self.schedule.channels, pmu, pmu), 0)
        if self.rng.below(2):
            bus = self._any(self.neighbours, bus, bus)
        return self._any(self.net.seers, bus, -1)

    def _any(self, lists: Incidence, i: int, otherwise: int) -> int:
        if lists.start[i] == lists.end[i]:
            return otherwise
        return lists.item[lists.start[i] + self.rng.below(lists.end[i] - lists.start[i])]
