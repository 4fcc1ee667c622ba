"""Local search for max-observe and roll-outs: rounds of annealing.

The annealing knows the events by their forts. Those that it misses are added as it cools.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from pmu_cp.problem.sites import Sites
from pmu_cp.search.kernel.local_search.annealing import Annealing
from pmu_cp.search.kernel.local_search.moves import Moves
from pmu_cp.search.kernel.local_search.schedule import Schedule, StagedRow
from pmu_cp.search.run import Fort
from pmu_cp.search.space.space import Space
from pmu_cp.search.space.stages import Purchases, Stages, accumulated

_HOT, _WARM, _COLD = 0.6, 0.22, 0.08
"""Temperatures, as shares of a typical bus's weight."""
_BUSES_A_PMU = 6
"""Where a PMU observes more buses than this, its moves are coarser and the heat rises with it."""
_PACE = 30
"""In one round, a penalty can change by e to this power."""
_CORRECTIONS = 20
"""The most cold rounds that follow a hot one, to make up for what the events took away."""
_AUDIT_WORK_A_BUS = 500
_MOST_AUDITS = 30
"""While one round cools."""


class MostWeightSearch:
    """Offers each better placement to the run, and leaves the forts that it finds in the spaces."""

    def __init__(self, stages: Stages) -> None:
        run, sites, problem = stages.run, stages.sites, stages.run.problem
        self.stages = stages
        self.best: list[set[int]] | None = None
        self.value = -1
        self._start: Purchases = [sites.installed, *[()] * (stages.count - 1)]
        self._known: set[Fort] = set()
        self._audit_work = self._rounds = 0
        pmus = [site for here in sites.at for site in here if site not in stages.last.dropped]
        prices: list[list[int]] = [[]] * len(sites)
        visits, before = [-1] * len(sites), [-1] * len(sites)
        for pmu in run.polling(pmus):
            prices[pmu], (visits[pmu],) = _prices(sites, pmu), stages.visit(pmu) or [-1]
            before[pmu] = -1 if sites.needs[pmu] == visits[pmu] else sites.needs[pmu]
        channels = [sites.channels.get(site, ()) for site in range(len(sites))]
        visit_costs = {visit: sites.cost[visit] for visit in sites.visits.values()}
        self._schedule = Schedule(
            stages.early.net, channels, prices, visits, visit_costs, stages.bus_due, stages.count
        )
        rows = zip(stages.last.rows, stages.row_due)
        self._schedule.add_rows((row[0], row[1], due, (), False) for row, due in rows)
        for space in {stages.early: None, stages.last: None} if problem.has_events else ():
            self._add(space, space.forts)
        pairs = problem.has_events or any(
            min(row[0]) < 0 < max(row[0]) for row in stages.last.rows if row[0]
        )
        moves = Moves(
            self._schedule,
            problem.neighbours,
            before,
            sites.installed,
            sites.is_pooled,
            pairs,
            run.seed,
        )
        weights = [weight for weight in problem.weights.whole if weight] or [1]
        self._typical = sum(weights) / len(weights)
        cost = sum(prices[pmu][-1] + visit_costs.get(visits[pmu], 0) for pmu in pmus)
        self._annealing = Annealing(
            moves,
            [stage.allowance for stage in stages.periods],
            problem.scenario.carry_over,
            3 * self._typical * (len(pmus) or 1) / (cost or 1),
            run.poll,
        )
        self._size = len(pmus)
        self.start_from(self._start)

    def start_from(self, purchases: Purchases) -> None:
        """They need not be valid, and take the place of the best so far."""
        self._start, self.best, self.value = purchases, None, -1
        self._schedule.load(purchases)
        self._keep()

    def search(self, work: int, gently: bool = False) -> None:
        """`gently` keeps to the outline of a start that is good already."""
        stages, until = self.stages, self._work + work
        everything = sum(stages.run.problem.weights.whole) * stages.count
        # On a small grid, several rounds find more than one long one.
        a_pmu = min(400_000, 5000 + 10 * self._size**2)
        shortest, longest = 3000 + 300 * self._size, a_pmu * self._size * stages.count
        # A short round gives a placement at once, and tells the penalties and the heat.
        length = shortest if self._rounds == 0 and work > 10 * shortest else longest
        while self.value < everything and self._size and not stages.run.closed:
            if (left := until - self._work) < min(shortest, work // 2 + 1):
                return
            self._round(min(length, left), _WARM if gently else _HOT)
            length, self._rounds = longest, self._rounds + 1

    def shed(self) -> None:
        """Take the PMUs that add nothing out of the best placement."""
        while self.best is not None:
            self._schedule.load(self.best)
            while self._learn_from_events():
                pass
            self._annealing.shed()
            if not self._learn_from_events():
                if self.stages.is_valid(purchases := self._purchases()):
                    self.stages.offer(purchases)
                return

    @property
    def _work(self) -> int:
        return self._schedule.work + self._audit_work

    def _round(self, work: int, heat: float) -> None:
        schedule, count, problem = self._schedule, self.stages.count, self.stages.run.problem
        schedule.load(self.best or self._start)
        pmus = sum(len(bought) * (count - n) for n, bought in enumerate(schedule.purchases()))
        scale = max(self._typical, schedule.value / pmus / _BUSES_A_PMU if pmus else 0)
        hot, cold = heat * scale, _COLD * scale
        audits = work // (4 * _AUDIT_WORK_A_BUS * problem.bus_count * count)
        spans = min(max(audits, 1), _MOST_AUDITS) if problem.has_events else 1
        heats = [hot + (cold - hot) * span / spans for span in range(spans + 1)]
        for higher, lower in pairwise(heats):
            self._annealing.anneal(work * 9 // 10 // spans, higher, lower, _PACE / work)
            self._learn_from_events()
        self._settle(work, cold / 2)

    def _settle(self, work: int, heat: float) -> None:
        """End a round of this `work` within the budgets, with no claim that an event refutes."""
        schedule, brief = self._schedule, 1000 + work // 50
        for _ in range(_CORRECTIONS):
            is_valid = self._annealing.settle(brief, 10_000 + work // 5, heat)
            if not is_valid or schedule.value <= self.value:
                return
            self._annealing.shed()
            is_sure = not self._learn_from_events()
            self._keep()
            if is_sure or schedule.value <= self.value:
                return
            brief //= 2

    def _learn_from_events(self) -> bool:
        """Whether the events take away buses that the annealing counted on."""
        stages, problem = self.stages, self.stages.run.problem
        if not problem.has_events:
            return False
        known = len(self._known)
        found: dict[Space, list[Fort]] = {}
        for number, chosen in enumerate(accumulated(self._purchases())):
            space, claimed = stages.judging(number), self._schedule.claimed(number)
            found.setdefault(space, []).extend(space.missed(chosen, claimed, 2, roughly=True))
            self._audit_work += _AUDIT_WORK_A_BUS * problem.bus_count
        for space, forts in found.items():
            self._add(space, forts)
        return len(self._known) > known

    def _add(self, space: Space, forts: Iterable[Fort]) -> None:
        if fresh := [fort for fort in dict.fromkeys(forts) if fort not in self._known]:
            self._known.update(fresh)
            self._schedule.add_rows(self._rows(space, fresh))

    def _rows(self, space: Space, forts: list[Fort]) -> Iterator[StagedRow]:
        stages = self.stages
        for fort in stages.run.polling(forts):
            buses = fort.buses if fort.event.case.required is None else ()
            due = min(map(stages.bus_due.__getitem__, buses), default=stages.count)
            due = min(due, stages.count - space.is_compulsory(fort))
            yield [site + 1 for site in fort.sites], fort.need, due, buses if due else (), True

    def _purchases(self) -> list[set[int]]:
        sites, purchases = self.stages.sites, []
        for bought in self._schedule.purchases():
            purchases.append(chosen := set(bought))
            for pmu, wired in bought.items():
                chosen.update(wired, self.stages.visit(pmu))
                if wired:
                    too_small = sum(tier.capacity < len(wired) for tier in sites.tiers[pmu])
                    chosen.update(sites.upgrades[pmu][:too_small])
        return purchases

    def _keep(self) -> None:
        stages, schedule = self.stages, self._schedule
        if schedule.breaches or schedule.value <= self.value:
            return
        purchases = self._purchases()
        if stages.is_valid(purchases) and (value := sum(stages.values(purchases))) > self.value:
            self.best, self.value = purchases, value
            stages.offer(purchases)


def _prices(sites: Sites, pmu: int) -> list[int]:
    """With no channel wired, with one, and so on."""
    prices, price = [sites.cost[pmu]], sites.cost[pmu]
    if channels := sites.channels.get(pmu):
        for tier, upgrade in zip(sites.tiers[pmu], [None, *sites.upgrades[pmu]]):
            price += 0 if upgrade is None else sites.cost[upgrade]
            prices += [price] * (min(tier.capacity, len(channels)) + 1 - len(prices))
    return prices
