"""What the complete encodings share: one copy of the rule for each area and event."""

from collections.abc import Collection

from pmu_cp.problem.model import Problem
from pmu_cp.problem.sites import Sites
from pmu_cp.search.encodings.areas import Area, areas
from pmu_cp.search.encodings.base import Encoding, refusal_of_cuts
from pmu_cp.search.space.space import Space

MOST_ROWS = 2_000_000
"""About half a gigabyte as a model, and several once a solver has it."""


class OneShotEncoding(Encoding):
    """A subclass says how the buses of one area come to be observed, and in how many rows."""

    counts_rounds = False

    def __init__(self, space: Space, wiring: bool = True) -> None:
        super().__init__(space, wiring)
        for site in sorted(space.dropped):
            self.model.any_of([-site - 1])
        self.areas = _all_areas(self.sites, space.dropped)
        for state, losses in (pair for area in self.areas for pair in area.after_events()):
            space.run.poll()
            if not state.equations:
                self._see_directly(state, losses + 1)
                continue
            for weakened in state.after_losses(losses):
                space.run.poll()
                self.observe(weakened)

    @classmethod
    def refusal(cls, problem: Problem) -> str | None:
        if reason := refusal_of_cuts(problem):
            return reason
        if problem.dark_group:
            return (
                "only the forts encoding, which no file can hold, lets groups of buses stay dark."
            )
        if problem.depth is not None and not cls.counts_rounds:
            return "this model has no rounds. For inference_depth, use forts or iteration-indexed."
        rows = 0
        for area in _all_areas(Sites(problem), ()):
            if area.equations:
                rows += area.state_count() * cls.row_count(area)
            if rows > MOST_ROWS:
                events = ", since it copies the rule for each event" * problem.has_events
                return (
                    f"this model would have more than {MOST_ROWS:,} rows{events}. "
                    "Solve with the forts encoding, which writes only the rows that it needs."
                )
        return None

    @classmethod
    def row_count(cls, area: Area) -> int:
        """About how many rows `observe` writes. It may stop counting beyond MOST_ROWS."""
        raise NotImplementedError

    def observe(self, area: Area) -> None:
        """Write rows that can be met exactly when the required and claimed buses are observed."""
        raise NotImplementedError

    def claim(self, area: Area, bus: int) -> int | None:
        """The variable that counts an optional bus, if it matters in the area's case."""
        return self.counts.get(bus) if area.events[0].case.required is None else None

    def _see_directly(self, area: Area, need: int) -> None:
        for bus, sites in area.seers.items():
            claim = self.claim(area, bus)
            if bus not in area.metered and (claim or bus in area.required):
                seers = [site + 1 for site in sites] if need == 1 else self.seeing_pmus(sites)
                self.model.at_least(need, seers, unless=claim and -claim)


def _all_areas(sites: Sites, dropped: Collection[int]) -> list[Area]:
    return [a for events in sites.problem.events.values() for a in areas(sites, events, dropped)]
