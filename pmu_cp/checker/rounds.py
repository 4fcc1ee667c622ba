"""Inference in rounds. Each applies all equations at once to what the last one left."""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence

from pmu_cp.checker.observation import Aftermath, Equations, Event, Observation
from pmu_cp.checker.sights import Sights
from pmu_cp.problem.events import Case
from pmu_cp.problem.model import Problem, Unit

Solved = dict[int, tuple[int, int]]
"""For each bus that is inferred, its round and its equation."""


def observe(
    problem: Problem, units: Sequence[Unit], case: Case | None = None, seen: Sights | None = None
) -> Observation:
    kind = Observation if problem.depth is None else LimitedObservation
    return kind(problem, units, case, seen)


def in_rounds(
    problem: Problem,
    unknown: Iterable[int],
    equations: Equations,
    known_from: Callable[[int], float] = lambda bus: 0,
) -> Solved:
    """`known_from` gives the round of each other bus of the equations."""
    dark, solved = set(unknown), Solved()
    waiting: dict[int, list[int]] = {}
    due: dict[float, list[int]] = {}
    for key, members in equations.items():
        for bus in dark.intersection(members):
            waiting.setdefault(bus, []).append(key)
        start = max((known_from(bus) for bus in members if bus not in dark), default=0)
        due.setdefault(start + 1, []).append(key)
    opened: set[int] = set()
    last = problem.bus_count if problem.depth is None else problem.depth
    while due and (now := min(due)) <= last:
        keys = due.pop(now)
        opened.update(keys)
        found = {}
        for key in keys:
            left = dark.intersection(equations[key])
            if len(left) == 1 and (problem.rule in ("kirchhoff", "rank") or key not in left):
                found[left.pop()] = (int(now), key)
        solved |= found
        dark.difference_update(found)
        if again := [key for bus in found for key in waiting[bus] if key in opened]:
            due.setdefault(now + 1, []).extend(again)
    return solved


class LimitedObservation(Observation):
    """Under `inference_depth`."""

    def _infer(self) -> None:
        solved = in_rounds(self.problem, self._unsolved, self.equations)
        self.reasons = {bus: key for bus, (_, key) in solved.items()}
        self._solves = {key: bus for bus, key in self.reasons.items()}
        self.joint = set()
        self.dark = self._unsolved - solved.keys() - self.case.buses
        self._rounds = [0.0] * self.problem.bus_count
        for bus in self._unsolved:
            self._rounds[bus] = solved[bus][0] if bus in solved else math.inf

    def _after(self, event: Event) -> Aftermath:
        """The shaken buses lose their rounds. The others keep their reasons, so they can only come
        sooner. Then each equation brings its latest bus forward, while any can.
        """
        changed = self._equations_without(event.lines)
        shaken = self._shaken(event, changed)
        rounds = dict.fromkeys(shaken, math.inf)
        solves_itself, depth = self.problem.rule == "kirchhoff", self.problem.depth or 0
        reasons: dict[int, int] = {}
        touched = {*changed, *(key for bus in shaken for key in self._equations_at[bus])}
        queue = [(0.0, key) for key in sorted(touched)] if shaken else []
        while queue:
            key = heapq.heappop(queue)[1]
            members = changed.get(key, self.equations[key])
            if not members:
                continue
            *_, (ready, _), (latest, bus) = sorted(
                [(rounds.get(bus, self._rounds[bus]), bus) for bus in members]
            )
            if ready + 1 < latest and ready < depth and (solves_itself or bus != key):
                rounds[bus], reasons[bus] = ready + 1, key
                for other in self._equations_at[bus]:
                    heapq.heappush(queue, (ready + 1, other))
        darkened = shaken - reasons.keys() - event.buses - self.case.buses
        return Aftermath(darkened, shaken, reasons, self.dark.intersection(reasons))
