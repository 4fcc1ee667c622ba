"""What goes dark, in any event, once some PMUs are left out of a placement.

Judging the rest anew for every site would cost sites times events. But two losses that share no
equation darken together only what each darkens alone, so only the events near a site are tried.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import NamedTuple

from pmu_cp.checker.judgement import missed_in
from pmu_cp.checker.observation import Aftermath, Event, Observation
from pmu_cp.checker.requirements import Definition
from pmu_cp.checker.rounds import observe
from pmu_cp.checker.sights import sights

_LINE_LOSSES = ("line_outage", "contingencies")
"""Their events are the same for every placement."""
_PMU_LOSSES = ("pmu_loss", "critical")
"""They choose their events through `seers`, `after` and `support` alone."""


class Darkening(NamedTuple):
    key: str | None
    """Of the requirement whose event it is; None with no event."""
    event: str | None
    """In words; None for the scenario's own grid, intact."""
    dark: Set[int]
    """The buses that then cease to count as observed."""
    missed: Set[int]
    """The buses whose darkness then breaks the goal or the requirement."""


class Omissions:
    """Of one case. Nothing is reported that the whole placement suffers too."""

    def __init__(self, observation: Observation, asked: Sequence[Definition]) -> None:
        self.observation, self.asked = observation, asked
        self._missed = missed_in(observation, asked)
        self._keys_at: dict[int, list[int]] = {}
        for key, members in observation.equations.items():
            for bus in members:
                self._keys_at.setdefault(bus, []).append(key)
        self._events: list[tuple[Definition, Event, Aftermath]] = []
        self._failing: dict[tuple[str, str], set[int]] = {}
        for each in asked:
            seen = _Remainder(observation, frozenset(), observation.seers)
            source = seen if each.key in _PMU_LOSSES else observation
            for found in self._darkenings(each, source):
                self._failing.setdefault((each.key, found.event or ""), set()).update(found.missed)
            tried = each.events(observation) if each.key in _LINE_LOSSES else seen.tried
            self._events += [(each, event, aftermath) for event, aftermath in tried]
        self._near: dict[int, list[int]] = {}
        for number, (_, event, aftermath) in enumerate(self._events):
            for bus in self._touched(event, aftermath):
                self._near.setdefault(bus, []).append(number)

    def without(self, pmus: frozenset[int]) -> Iterator[Darkening]:
        """Buses that go dark in the intact grid are not named again for each event."""
        observation = self.observation
        rest = _Remainder(observation, pmus, [])
        missed = missed_in(observation, self.asked, Event(pmus=pmus), rest.aftermath) - self._missed
        if rest.aftermath.darkened:
            case = observation.describe(Event()) if observation.case.number else None
            yield Darkening(case and "cases", case, rest.aftermath.darkened, missed)
        for each in self.asked:
            for found in self._events_without(each, rest):
                known = self._failing.get((each.key, found.event or ""), ())
                anew = set(found.missed).difference(known, missed, self._missed)
                if found.dark or anew:
                    yield found._replace(missed=anew)

    def _events_without(self, each: Definition, rest: "_Remainder") -> Iterator[Darkening]:
        observation = self.observation
        if each.key in _LINE_LOSSES:
            near = self._events_near(each, self._touched(Event(pmus=rest.left_out), rest.aftermath))
            return self._of_events(each, rest, ((event, rest.after(event)) for event in near))
        if each.key in _PMU_LOSSES:
            rest.seers = self._first_losses(each, rest)
            return self._darkenings(each, rest)
        if type(each).events is Definition.events and type(each).failures is Definition.failures:
            return iter(())
        units = [unit for pmu, unit in enumerate(observation.units) if pmu not in rest.left_out]
        return self._darkenings(each, observe(observation.problem, units, observation.case))

    def _darkenings(self, each: Definition, observation: Observation) -> Iterator[Darkening]:
        yield from self._of_events(each, observation, each.events(observation))
        for event, buses in each.failures(observation):
            is_intact = event == Event() and not observation.case.number
            yield Darkening(
                each.key, None if is_intact else observation.describe(event), set(), buses
            )

    def _of_events(
        self, each: Definition, observation: Observation, events: Iterable[tuple[Event, Aftermath]]
    ) -> Iterator[Darkening]:
        for event, aftermath in events:
            if aftermath.darkened:
                missed = missed_in(observation, self.asked, event, aftermath)
                yield Darkening(each.key, observation.describe(event), aftermath.darkened, missed)

    def _first_losses(self, each: Definition, rest: "_Remainder") -> list[list[int]]:
        """Each loss of PMUs that matters more without the site grows from one of these."""
        observation, site = self.observation, Event(pmus=rest.left_out)
        touched = self._touched(site, rest.aftermath)
        groups = observation.support(site, rest.aftermath, self._around(touched) - rest.dark)
        groups = {group for group in groups if len(group) <= each.most_lost}
        shared = {frozenset(observation.seers[bus]) - site.pmus for bus in touched}
        for group in shared & groups:
            both = Event(pmus=group | site.pmus)
            touched |= self._touched(both, observation.after(both))
        groups.update(event.pmus - site.pmus for event in self._events_near(each, touched))
        return sorted(map(sorted, groups))

    def _events_near(self, each: Definition, touched: set[int]) -> list[Event]:
        numbers = {number for bus in self._around(touched) for number in self._near.get(bus, ())}
        return [self._events[n][1] for n in sorted(numbers) if self._events[n][0] is each]

    def _touched(self, event: Event, aftermath: Aftermath) -> set[int]:
        """The buses whose sights, equations or reasons a loss changes."""
        problem, units = self.observation.problem, self.observation.units
        buses = {bus for pmu in event.pmus for bus, _ in sights(problem, units[pmu])}
        buses.update(bus for line in event.lines for bus in problem.grid.ends[line])
        return buses.union(aftermath.shaken, aftermath.reasons, aftermath.darkened, event.buses)

    def _around(self, buses: set[int]) -> set[int]:
        """With those that share an equation with them, or could be in one dark group."""
        problem, equations = self.observation.problem, self.observation.equations
        keys = {key for bus in buses for key in self._keys_at.get(bus, ())}
        near = buses.union(*(equations[key] for key in keys))
        reached = set(buses)
        group = list(buses) if problem.dark_group else []
        for bus in group:
            fresh = {far for _, far in problem.incident[bus]} - reached
            reached |= fresh
            group += fresh & self.observation.dark & problem.required
        return near | reached


class _Remainder(Observation):
    """A placement less some PMUs, answered from the whole placement's observation.

    `seers` holds only the groups of PMUs from which losses are to be grown.
    """

    def __init__(
        self, whole: Observation, left_out: frozenset[int], seers: list[list[int]]
    ) -> None:
        self.problem, self.units, self.case = whole.problem, whole.units, whole.case
        self.whole, self.left_out, self.seers = whole, left_out, seers
        self.aftermath = whole.after(Event(pmus=left_out))
        self.dark = whole.dark | self.aftermath.darkened if self.aftermath.darkened else whole.dark
        self.tried: list[tuple[Event, Aftermath]] = []

    def after(self, event: Event) -> Aftermath:
        both = self.whole.after(event._replace(pmus=event.pmus | self.left_out))
        lost = self.aftermath.darkened
        revealed = (lost - both.darkened).union(both.revealed)
        self.tried.append((event, both._replace(darkened=both.darkened - lost, revealed=revealed)))
        return self.tried[-1][1]

    def support(self, event: Event, aftermath: Aftermath, buses: Set[int]) -> set[frozenset[int]]:
        return self.whole.support(event._replace(pmus=event.pmus | self.left_out), aftermath, buses)
