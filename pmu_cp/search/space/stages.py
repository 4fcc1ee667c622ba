"""A roll-out on the kernel: judge the sites that each stage buys."""

from array import array
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.rows import holds_throughout
from pmu_cp.search.run import Run
from pmu_cp.search.space.space import Space

Purchases = Sequence[Collection[int]]
"""The sites that each stage buys. The first has the installed ones too."""


class Stages:
    def __init__(self, run: Run) -> None:
        problem = run.problem
        self.run, self.count = run, len(problem.stages)
        early = last = Space(run.child(one_stage(problem, self.count - 1)))
        self.sites = last.sites
        self.has_duties = bool(
            problem.required
            or not all(map(holds_throughout, last.rows))
            or any(case.required is not None for case in problem.events)
        )
        """Whether anything is compulsory by the last stage."""
        if self.has_duties and self.count > 1:
            early = Space(run.child(one_stage(problem, 0)))
        self.spaces = [*[early] * (self.count - 1), last]
        """What is asked after each stage, money apart."""

    def purchases(self, plan: Sequence[Unit]) -> list[set[int]]:
        sites, bought = self.sites, [set[int]() for _ in self.spaces]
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

    def is_valid(self, purchases: Purchases) -> bool:
        spent = 0
        for stage, space, sites, chosen in zip(
            self.run.problem.stages, self.spaces, purchases, accumulated(purchases)
        ):
            spent += space.cost(sites)
            flags = array("i", [0, *map(chosen.__contains__, range(len(self.sites)))])
            if spent > stage.budget or space.row_store.violated(flags):
                return False
        return not self.spaces[-1].missed(chosen)

    def offer(self, purchases: Purchases) -> None:
        """Hand the run valid purchases."""
        filled = [self.sites.filled(sites) for sites in purchases]
        value = sum(space.value(there) for space, there in zip(self.spaces, accumulated(filled)))
        plan = self.plan(filled)
        self.run.offer(plan, value, thrift(self.run.problem, plan))


def accumulated(purchases: Purchases) -> Iterator[set[int]]:
    """The sites that are there after each stage."""
    chosen: set[int] = set()
    for sites in purchases:
        yield (chosen := chosen.union(sites))


def in_order(plan: Sequence[Unit]) -> list[Unit]:
    return sorted(plan, key=lambda unit: (unit.stage or 0, unit.place))


def thrift(problem: Problem, plan: Sequence[Unit]) -> int:
    """Breaks ties between plans: the one that spends less, or later, scores higher."""
    stages = range(len(problem.stages))
    return -sum(problem.cost([u for u in plan if (u.stage or 0) <= stage]) for stage in stages)


def one_stage(problem: Problem, number: int) -> Problem:
    """What a roll-out asks of the PMUs that are there after a stage, money apart."""
    stage = replace(problem, goal="max-observe", budget=None)
    if number == len(problem.stages) - 1:
        return stage
    return replace(stage, required=frozenset(), is_interim=True)
