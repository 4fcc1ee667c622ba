"""Put PMUs on buses one at a time, for the methods that reason about the graph alone."""

from pmu_cp.search.heuristics.partial import PartialPlacement
from pmu_cp.search.run import Run
from pmu_cp.search.space.space import Space


class Placer:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.space = Space(run)
        self.coverage = self.space.coverage
        self.unobserved = self.coverage.unobserved
        self.required = run.problem.required
        self._chosen = self.coverage.chosen
        self._at = self.space.sites.at
        self.restart()

    def restart(self) -> None:
        self.coverage.assign(self.space.certain)

    def is_dark(self, bus: int) -> bool:
        """Whether the bus has to be observed, and is not."""
        return bool(self.unobserved[bus]) and bus in self.required

    def is_free(self, bus: int) -> bool:
        """Whether the bus may take a PMU, and has none."""
        here = self._at[bus]
        return bool(here) and not self._chosen[here[0]]

    def place(self, bus: int) -> None:
        self.run.poll()
        self.coverage.add(self._at[bus][0])

    def finish(self) -> bool:
        """Cover what the method could not reach, as around forbidden sites, and offer it all."""
        partial = PartialPlacement(self.space, self.coverage.sites())
        if not (partial.complete() if self.coverage.missing else partial.meet_rows()):
            return False
        value = self.run.value
        if value is None or partial.spent < value:
            self.space.offer(partial.chosen)
        return True
