"""The requirements that find rows of their own as placements break them, as `max_error` does."""

from collections.abc import Collection, Iterator

from pmu_cp.problem.events import Case, Event
from pmu_cp.problem.sites import Sites
from pmu_cp.search.run import Fort, Run


class Cuts:
    """Each row has a fort's form: some buses do not count without one of some sites."""

    def __init__(self, sites: Sites, run: Run) -> None:
        problem = self._problem = run.problem
        self._keeps_witnesses = run.knowledge.forts_only
        self._separators = [
            (case, separator)
            for each in problem.requirements
            for case in problem.cases
            for separator in each.separators(sites, case, run)
        ]

    def failing(self, chosen: Collection[int]) -> Iterator[tuple[Case, Collection[int]]]:
        """The buses that do not count, observed or not."""
        return ((case, separator.failing(chosen)) for case, separator in self._separators)

    def missed(
        self, chosen: Collection[int], claimed: Collection[int], roughly: bool
    ) -> Iterator[Fort]:
        """Some rows, if a required or `claimed` bus fails."""
        for case, separator in self._separators:
            wanted = self._problem.required.union(claimed)
            if buses := [bus for bus in separator.failing(chosen) if bus in wanted]:
                for cut in (separator.remedies if roughly else separator.cuts)(chosen, buses):
                    witness = cut.witness if self._keeps_witnesses else None
                    weighted = None if self._keeps_witnesses else cut.weighted
                    yield Fort(Event(case=case), cut.buses, cut.sites, witness, weighted)
