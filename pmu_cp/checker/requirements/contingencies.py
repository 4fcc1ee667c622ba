"""The goal holds after each of some events, which takes all its lines and buses at once."""

from collections.abc import Iterator, Set
from functools import cache, cached_property

from pmu_cp.checker.observation import Aftermath, Event, Observation
from pmu_cp.checker.requirements import Definition, Fort
from pmu_cp.scenario.planning import Contingency


class Contingencies(Definition):
    remedy = "take that event out of contingencies"

    @cached_property
    def _events(self) -> list[Event]:
        events, key = [], ("contingencies",)
        for number, given in enumerate(self.problem.scenario.contingencies, 1):
            assert isinstance(given, Contingency)
            buses = frozenset(self.names.buses(key, given.buses) if given.buses else ())
            taken = [line for bus in buses for line, _ in self.problem.incident[bus]]
            lines = frozenset([*self.names.line_set(key, given.lines), *taken])
            name = f"number {number}" if given.name is None else str(given.name)
            events.append(Event(lines=lines, buses=buses, name=name))
        return events

    @cached_property
    def _losses(self) -> set[tuple[frozenset[int], frozenset[int]]]:
        return {(event.lines, event.buses) for event in self._events}

    def events(self, observation: Observation) -> Iterator[tuple[Event, Aftermath]]:
        return ((event, observation.after(event)) for event in self._events)

    def threats(self, observation: Observation) -> Iterator[tuple[Event, Aftermath]]:
        """In a list of double outages each line comes many times, mostly far from the other."""
        reach, relied_on = cache(observation.reach), observation.relied_on
        for event in self._events:
            if not relied_on.isdisjoint(event.lines) and (
                len(event.lines) != 2 or not _are_apart(*map(reach, event.lines))
            ):
                yield event, observation.after(event)

    def seers_needed(self, fort: Fort, dark: Set[int], breaks_goal: bool) -> int:
        return breaks_goal and (fort.lines, fort.lost) in self._losses


def _are_apart(one: Set[int] | None, other: Set[int] | None) -> bool:
    return one is not None and other is not None and one.isdisjoint(other)
