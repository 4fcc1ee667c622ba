"""Schedules for a roll-out, by annealing. Where money is short, from the cheapest plan."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from pmu_cp.problem.model import Unit
from pmu_cp.problem.stages import has_deadline, has_duties, least_purchase
from pmu_cp.search.heuristics.most_weight import MostWeightSearch
from pmu_cp.search.kernel import WHY_INTERPRETED
from pmu_cp.search.params import WORK_A_SECOND
from pmu_cp.search.run import Run
from pmu_cp.search.space.stages import Stages

_SLOWDOWN = 50 if WHY_INTERPRETED else 1


class Scheduler:
    def __init__(self, stages: Stages, solve: Callable[[Run], object]) -> None:
        """`solve` optimises a side problem."""
        self._stages, self._run, self._solve = stages, stages.run, solve
        self._params, self._effort = stages.run.params.roll_out, stages.run.params.simpler_effort
        self._size = len(set(stages.sites.owner)) * stages.count
        self._turns = 0
        self._own: Sequence[Unit] | None = None
        """The run's best schedule when the annealing last had it."""

    @cached_property
    def _search(self) -> MostWeightSearch:
        return MostWeightSearch(self._stages)

    def construct(self) -> None:
        self._anneal(min(self._params.first_work * self._size, self._params.most_first_work))

    def lacks_a_plan(self) -> bool:
        return self._run.best is None and has_duties(self._run.problem)

    def from_the_cheapest(self) -> None:
        """Meet each deadline in turn at the least cost, and then all that is due in the end. Each
        call takes longer over it than the last.
        """
        problem, last = self._run.problem, self._stages.count - 1
        plan: list[Unit] | None = []
        for number in range(last + 1):
            if plan is not None and (number == last or has_deadline(problem, number)):
                plan = self._cheapest(number, plan)
        if plan is not None and self._run.best is None:
            self._cut(plan)
        self._effort *= 3

    def turn(self) -> None:
        """Annealing gains from a long, slow cooling, so its turns grow."""
        self._turns += 1
        most = self._params.most_work * self._size
        self._anneal(min(self._params.turn_work * 2 ** min(self._turns, 20) // 2, most))

    def shed_idle_pmus(self) -> None:
        if self._run.best is not None:
            self._search.start_from(self._stages.purchases(self._run.best))
            self._search.shed()

    def _anneal(self, work: int) -> None:
        run, search = self._run, self._search
        if run.best is not None and run.best is not self._own:
            search.start_from(self._stages.purchases(run.best))
        search.search(work // _SLOWDOWN, gently=self._turns > 1 and self._turns % 3 != 1)
        self._own = run.best if run.value == search.value else None
        run.spend(work / WORK_A_SECOND)

    def _cheapest(self, number: int, earlier: list[Unit]) -> list[Unit] | None:
        """What is bought `earlier`, and what is due after this stage too."""
        run, problem = self._run, self._run.problem
        standing = [unit._replace(installed=True) for unit in earlier] or problem.installed
        due = replace(least_purchase(problem, number), installed=standing)
        own, is_last = run.child(due, self._effort), number == self._stages.count - 1
        money = problem.stages[number].budget - problem.cost(earlier)

        def plan() -> list[Unit]:
            kept = earlier or [unit for unit in own.best or () if unit.installed]
            return kept + [u._replace(stage=number) for u in own.best or () if not u.installed]

        def cut_if_it_fits() -> None:
            if is_last and run.best is None and own.value is not None and own.value <= money:
                self._cut(plan())

        own.on_offer = cut_if_it_fits
        self._solve(own)
        if not earlier:
            run.infeasible |= own.infeasible or (own.bound or 0) > money
            if is_last and own.value is not None:
                run.least_cost = own.value, own.bound or 0
        run.end_if_solved()
        return None if own.best is None else plan()

    def _cut(self, plan: Sequence[Unit]) -> None:
        """Bought as late as may be, it is valid if it fits. The annealing brings forward what
        observes most, and what a budget that lapses has to pay for.
        """
        sites, taken = self._stages.sites, Counter[int]()

        def has_room(unit: Unit) -> bool:
            taken[unit.place] += 1
            return sites.is_pooled or taken[unit.place] <= len(sites.at[unit.place])

        self._search.start_from(self._stages.purchases(list(filter(has_room, plan))))
        self._own = self._run.best
        self.construct()
