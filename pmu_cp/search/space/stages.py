"""A roll-out on the kernel: judge the sites that each stage buys."""

from array import array
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from pmu_cp.problem.model import Problem, Stage, Unit
from pmu_cp.problem.rows import Row, holds_throughout
from pmu_cp.problem.stages import has_deadline, has_duties, one_stage
from pmu_cp.search.run import Run
from pmu_cp.search.space.space import Space

Purchases = Sequence[Collection[int]]
"""The sites that each stage buys. The first has the installed ones too."""


class Stages:
    def __init__(self, run: Run, space: Space | None = None) -> None:
        """Given the `space` of a single budget, that is the only stage."""
        problem = run.problem
        budget = problem.budget or 0
        self.run, self.periods = run, problem.stages or [Stage(1, budget, budget)]
        self.count = len(self.periods)
        self.last = space or Space(run.child(one_stage(problem, self.count - 1)))
        self.sites = self.last.sites
        self.early = self.last
        """Where nothing is due yet."""
        if self.count > 1 and has_duties(problem):
            undue = replace(self.last.problem, required=frozenset(), interim=-1)
            self.early = Space(run.child(undue), self.sites)
        self.bus_due = [self.count] * problem.bus_count
        """The stage from which each bus must be observed; `count` if it need not be."""
        required = [*(stage.required for stage in self.periods[:-1]), problem.required]
        for number in reversed(range(self.count)):
            for bus in required[number]:
                self.bus_due[bus] = number
        due = self._deadlines()
        self.row_due = [
            0 if holds_throughout(row) else due.get(row, self.count - 1) for row in self.last.rows
        ]
        """The same for the rows of `last`."""

    @cached_property
    def spaces(self) -> list[Space]:
        """What is asked after each stage, money apart."""
        spaces, problem = [self.early], self.run.problem
        for number in range(self.count - 1):
            if has_deadline(problem, number):
                spaces.append(Space(self.run.child(one_stage(problem, number)), self.sites))
            else:
                spaces.append(spaces[-1])
        return [*spaces[1:], self.last]

    def purchases(self, plan: Sequence[Unit]) -> list[set[int]]:
        sites, bought = self.sites, [set[int]() for _ in self.periods]
        for pmu, units in sites.grouped(plan).items():
            for stage in {unit.stage or 0 for unit in units}:
                then = [unit for unit in units if (unit.stage or 0) == stage]
                parts = sites.parts(pmu, then) if pmu in sites.channels else []
                bought[stage].update((pmu, *parts, *self.visit(pmu)))
        return bought

    def plan(self, purchases: Purchases) -> list[Unit]:
        return in_order(
            [
                unit if unit.installed else unit._replace(stage=stage)
                for stage, sites in enumerate(purchases)
                for unit in self.sites.units(self.sites.filled(sites))
            ]
        )

    def visit(self, pmu: int) -> list[int]:
        """The site of the visit that a PMU needs in the stage that buys it, if any."""
        sites, unit = self.sites, self.sites.unit[pmu]
        if unit.installed or not sites.visits:
            return []
        visit = sites.visits.get(sites.problem.substation_of(unit.place))
        return [] if visit is None else [visit]

    def judging(self, stage: int) -> Space:
        """A space that tells what counts after a stage."""
        return self.last if stage == self.count - 1 else self.early

    def is_valid(self, purchases: Purchases) -> bool:
        spent, flags = 0, array("i", [0]) * (len(self.sites) + 1)
        for number, (stage, chosen) in enumerate(zip(self.periods, accumulated(purchases))):
            cost = self.last.cost(purchases[number])
            spent += cost
            for site in purchases[number]:
                flags[site + 1] = 1
            broken = self.last.row_store.violated(flags)
            if cost > stage.allowance or spent > stage.budget:
                return False
            if any(self.row_due[row] <= number for row in broken):
                return False
            is_due = stage.required and number < self.count - 1
            if is_due and not stage.required.isdisjoint(self.early.exposed(chosen)):
                return False
        return not self.last.missed(chosen, roughly=True)

    def values(self, purchases: Purchases) -> list[int]:
        """The weight observed after each stage."""
        stages = enumerate(accumulated(purchases))
        return [self.judging(number).value(chosen) for number, chosen in stages]

    def offer(self, purchases: Purchases) -> None:
        """Hand the run valid purchases."""
        if not self.run.problem.stages:
            self.last.offer(purchases[0])
            return
        filled = [self.sites.filled(sites) for sites in purchases]
        plan = self.plan(filled)
        self.run.offer(plan, sum(self.values(filled)), thrift(self.run.problem, plan))

    def _deadlines(self) -> dict[Row, int]:
        due: dict[Row, int] = {}
        problem = self.run.problem
        for number in reversed(range(self.count - 1)):
            for each in problem.requirements if has_deadline(problem, number) else ():
                part = each.due_by(number)
                due.update(dict.fromkeys(part.rows(self.sites) if part else (), number))
        return due


def accumulated(purchases: Purchases) -> Iterator[set[int]]:
    """The sites that are there after each stage."""
    chosen: set[int] = set()
    for sites in purchases:
        yield (chosen := chosen.union(sites))


def in_order(plan: Sequence[Unit]) -> list[Unit]:
    return sorted(plan, key=lambda unit: (unit.stage or 0, unit.place))


def thrift(problem: Problem, plan: Sequence[Unit]) -> int:
    """Breaks ties between plans: the one that spends less, or later, scores higher."""
    count, bought = len(problem.stages), dict[int, list[Unit]]()
    for unit in plan:
        bought.setdefault(unit.stage or 0, []).append(unit)
    return -sum((count - stage) * problem.cost(units) for stage, units in bought.items())
