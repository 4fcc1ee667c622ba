"""BilevelSolve of Poirion et al., section 2.5: one cut a round for each failing event."""

import random
from collections.abc import Collection

from pmu_cp.problem.model import Problem
from pmu_cp.search.encodings.base import Encoding, refusal_of_cuts
from pmu_cp.search.encodings.model import Values
from pmu_cp.search.encodings.published import fewest_pmus, least_cost, out_of_scope
from pmu_cp.search.space.space import Space


class BilevelEncoding(Encoding):
    is_complete = False
    is_baseline = True

    def __init__(self, space: Space) -> None:
        super().__init__(space)
        self._rng = random.Random(space.run.seed)
        fewest = fewest_pmus(space)
        self.first_bound = least_cost(space, fewest)
        if fewest:
            self.model.at_least(fewest, [pmu + 1 for here in self.sites.at for pmu in here])

    @classmethod
    def refusal(cls, problem: Problem) -> str | None:
        (first, *others), *further_cases = problem.events.values()
        if first.pmus > 1 or further_cases or any(e.buses or e.pmus for e in others):
            return "bilevel covers the loss of one PMU, or of lines. Use the forts encoding."
        if problem.depth is not None or problem.dark_group:
            return "bilevel knows neither inference_depth nor dark_group. Use the forts encoding."
        rules = ("propagation", "kirchhoff", "rank", "cut")
        return refusal_of_cuts(problem) or out_of_scope("bilevel", problem, rules)

    def refine(self, values: Values) -> bool:
        chosen, coverage = self.chosen(values), self.space.coverage
        cuts = [self._cut(chosen)]
        for event in range(1, len(self.space.events)):
            coverage.set_event(event, True)
            cuts.append(self._cut(chosen))
            coverage.set_event(event, False)
        if self.space.events[0].pmus:
            cuts += [self._cut(chosen, lost=pmu) for pmu in chosen if self.sites.owner[pmu] == pmu]
        for cut in dict.fromkeys(cuts):
            if cut is not None:
                self.model.any_of(site + 1 for site in cut)
        return any(cut is not None for cut in cuts)

    def _cut(self, chosen: Collection[int], lost: int | None = None) -> tuple[int, ...] | None:
        """Algorithm 2: add PMUs at dark buses, and cut on what the last of them observes."""
        sites, coverage = self.sites, self.space.coverage
        self.space.run.poll()
        coverage.assign(site for site in chosen if sites.owner[site] != lost)
        dark = list(range(self.problem.bus_count))
        seers = None
        while coverage.missing:
            self.space.run.poll()
            dark = [bus for bus in dark if coverage.unobserved[bus]]
            seers = [
                site
                for bus in dark
                for site in sorted(self.space.net.seers.to_list(bus))
                if sites.owner[site] != lost
            ]
            if not seers:
                break
            coverage.add(self._rng.choice(seers))
        return None if seers is None else tuple(sorted(set(seers)))
