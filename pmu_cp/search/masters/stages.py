"""A roll-out as a master: a copy of the sites for each stage, and of the cuts after each."""

from array import array
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from pmu_cp.problem.model import Unit
from pmu_cp.problem.rows import Row
from pmu_cp.search.encodings.forts import FortEncoding
from pmu_cp.search.encodings.model import Model, Values
from pmu_cp.search.masters.forts import FortMaster
from pmu_cp.search.masters.master import Master
from pmu_cp.search.solvers.backend import Backend
from pmu_cp.search.space.stages import Stages, accumulated

if TYPE_CHECKING:
    from pmu_cp.search.solvers.matrix import Floats


class StageMaster(Master):
    name = "stages"

    def __init__(self, stages: Stages, counting: bool, backend: Backend) -> None:
        super().__init__(stages.run, Model(), backend)
        self.stages, self.sites = stages, stages.sites
        self.is_exact = not self.sites.is_layered
        self._distinct = {
            space: FortMaster(FortEncoding(space, counting, wiring=False), backend)
            for space in dict.fromkeys(stages.spaces)
        }
        self._after = [self._distinct[space] for space in stages.spaces]
        """The master that says what is observed after each stage."""
        self.bought: list[dict[int, int]] = [{} for _ in self._after]
        """For each stage and site, the variable that says that it is bought then."""
        self._present: list[dict[int, int]] = [{} for _ in self._after]
        """For each stage and each variable of its own master but the channels, this model's."""
        self._copied = [(0, len(self.sites) + 1)] * stages.count
        for site in self.run.polling(range(len(self.sites))):
            self._add_copies(site)
        for bought in self.bought:
            self.add_open_pmus(self.sites, bought)
        self._pay()
        self.model.offset = sum(master.model.offset for master in self._after)
        self._copy_rows()

    def refine(self, values: Values) -> bool:
        values.extend([0] * (len(self.model.costs) - len(values)))
        refined = []
        for master, present, chosen in zip(
            self._after, self._present, accumulated(self._purchases(values))
        ):
            own = array("i", [0]) * len(master.model.costs)
            for variable, copy in present.items():
                own[variable] = values[copy]
            for site in range(len(self.sites)):
                own[site + 1] = site in chosen
            refined.append(master.refine(own))
        self._copy_rows()
        return any(refined)

    def separate(self, values: "Floats", margin: float) -> None:
        import numpy as np

        values = np.pad(values, (0, len(self.model.costs) - len(values)))
        so_far = np.zeros(len(self.sites))
        for master, bought, present in zip(self._after, self.bought, self._present):
            so_far[list(bought)] += values[list(bought.values())]
            own = np.zeros(len(master.model.costs))
            own[1 : len(so_far) + 1] = so_far.clip(0, 1)
            own[list(present)] = values[list(present.values())]
            master.separate(own, margin)
        self._copy_rows()

    def forget_cuts(self) -> None:
        for master in self._distinct.values():
            master.forget_cuts()
        self._copy_rows()

    def encode(self, units: Sequence[Unit]) -> Values:
        values = array("i", [0]) * len(self.model.costs)
        purchases = self.stages.purchases(units)
        for stage, chosen in enumerate(accumulated(purchases)):
            for site in purchases[stage]:
                values[self.bought[stage][site]] = 1
            own = self._after[stage].encoding.solution(chosen)
            for variable, copy in self._present[stage].items():
                values[copy] = own[variable]
        return values

    def decode(self, values: Values) -> Sequence[Unit]:
        return self.stages.plan(self._purchases(values))

    def variable_of(self, pmu: int) -> int:
        return self._present[-1][pmu + 1]

    def offer(self, values: Values) -> None:
        self.stages.offer(self._purchases(values))

    def offer_completed(self, values: Values) -> None:
        """A plan that claims too much is valid all the same, if it does what it must."""
        if self.stages.is_valid(purchases := self._purchases(values)):
            self.stages.offer(purchases)

    def _purchases(self, values: Values) -> list[set[int]]:
        return [{site for site, v in bought.items() if values[v]} for bought in self.bought]

    def _variable(self, site: int, budgets: int = 0) -> int:
        variable = self.model.variable()
        self.add_site(self.sites, site, variable, budgets * self.sites.cost[site])
        return variable

    def _add_copies(self, site: int) -> None:
        sites, model = self.sites, self.model
        stages = range(1 if sites.unit[site].installed else self.stages.count)
        for stage in stages:
            self.bought[stage][site] = self._variable(site, len(stages) - stage)
        if sites.owner[site] != site:
            return
        there = [self.bought[0][site], *(self._variable(site) for _ in stages[1:])]
        for stage, present in enumerate(self._present):
            present[site + 1] = there[min(stage, stages[-1])]
        # A substation can be visited again, and be given further devices.
        is_repeatable = sites.is_pooled or sites.visits.get(sites.unit[site].place) == site
        for stage, (before, after) in enumerate(pairwise(there), 1):
            new = self.bought[stage][site]
            model.any_of([-after, before, new])
            if is_repeatable:
                model.any_of([-before, after])
                model.any_of([-new, after])
            else:
                model.at_least(2, [-before, -new, after])

    def _pay(self) -> None:
        spending: dict[int, int] = {}
        for stage, bought in zip(self.run.problem.stages, self.bought):
            own = {variable: self.sites.cost[site] for site, variable in bought.items()}
            spending = spending | own if self.run.problem.scenario.carry_over else own
            self.model.at_most(stage.allowance, spending)
            for pmu in (pmu for here in self.sites.at for pmu in here):
                for visit in self.stages.visit(pmu):
                    self.model.any_of([-bought[pmu], bought[visit]])

    def _copy_rows(self) -> None:
        for stage, master in enumerate(self._after):
            present, source, (rows, variables) = (
                self._present[stage],
                master.model,
                self._copied[stage],
            )
            for variable in range(variables, len(source.costs)):
                present[variable] = self.model.variable(source.costs[variable])
            for number in self.run.polling(range(rows, len(source.rows))):
                self.model.rows.append(self._at_stage(source.rows[number], stage))
                if number in source.cuts:
                    self.model.mark_cut()
            self._copied[stage] = len(source.rows), len(source.costs)

    def _at_stage(self, row: Row, stage: int) -> Row:
        """A channel is there if any stage so far has bought it."""
        literals, need, weights = row
        present, own = self._present[stage], {}
        for literal, weight in zip(literals, weights or (1,) * len(literals)):
            if abs(literal) in present:
                own[present[literal] if literal > 0 else -present[-literal]] = weight
                continue
            for bought in self.bought[: stage + 1]:
                if literal - 1 in bought:
                    own[bought[literal - 1]] = weight
        return tuple(own), need, weights and tuple(own.values())
