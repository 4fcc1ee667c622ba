"""Each requirement a second time, from its definition. A module is named for its scenario key."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence, Set
from typing import NamedTuple

from pmu_cp.checker.certificates.candidates import Candidates
from pmu_cp.checker.observation import Aftermath, Event, Observation
from pmu_cp.problem.events import Case
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.scenario.spec import classes_by_key


class Fort(NamedTuple):
    """Unless one of its buses is seen, some stay dark in a case, without `lines` and `lost`."""

    buses: frozenset[int]
    lines: frozenset[int] = frozenset()
    lost: frozenset[int] = frozenset()
    case: int = 0


class Definition:
    key: str
    remedy = ""
    """What to change if it cannot be met."""
    most_lost = 0
    """The most PMUs that it asks a placement to do without."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.names = problem.names()

    def faults(self, units: Sequence[Unit]) -> Iterable[str]:
        """How a placement breaks it, events apart."""
        return ()

    def interim_faults(self, units: Sequence[Unit]) -> Iterable[str]:
        """The same for a stage of a roll-out that is not the last."""
        return ()

    def due_by(self, stage: int) -> "Definition | None":
        """The part of it that has a deadline in this stage of a roll-out, or an earlier one."""
        return None

    def faults_without(
        self, units: Sequence[Unit], groups: Sequence[Set[int]]
    ) -> Iterable[Sequence[str]]:
        """For each group of PMUs, the `faults` that only the rest of a placement has, worded to
        follow 'Without it, '. Override it where trying each group is slow.
        """
        return faults_without(self.faults, units, groups)

    def discounted(self, units: Sequence[Unit]) -> Set[int]:
        """The buses that do not count, even if they are observed."""
        return frozenset()

    def why_discounted(self, units: Sequence[Unit], buses: Set[int]) -> str:
        """Of some that are, worded to follow 'Without it, '."""
        raise NotImplementedError

    def events(self, observation: Observation) -> Iterable[tuple[Event, Aftermath]]:
        """Enough of the events in which the goal must hold to show each way in which it fails."""
        return ()

    def threats(self, observation: Observation) -> Iterable[tuple[Event, Aftermath]]:
        """`events`, but it may pass over those that darken nothing."""
        return self.events(observation)

    def failures(self, observation: Observation) -> Iterable[tuple[Event, set[int]]]:
        """The events that darken buses which it protects by itself, with those buses."""
        return ()

    def unexcused(
        self, buses: set[int], is_dark: Callable[[int], bool], is_out: Callable[[int], bool]
    ) -> set[int]:
        """Given required buses that are dark, the ones that break the goal."""
        return buses

    def ruled_out(self, units: Sequence[Unit]) -> Iterable[int]:
        """Given every possible PMU, the positions of those that no valid placement can add."""
        return ()

    def obstacle(self, units: Sequence[Unit]) -> str | None:
        """Why no choice among these PMUs, the installed ones always included, meets it."""
        return None

    def seers_needed(self, fort: Fort, dark: Set[int], breaks_goal: bool) -> int:
        """How many PMUs it asks to see into a fort, of which the `dark` buses stay so."""
        return 0

    def state(self, pmus: Candidates) -> None:
        """Add its rows to a certificate's program."""


def faults_without(
    faults: Callable[[Sequence[Unit]], Iterable[str]],
    units: Sequence[Unit],
    groups: Sequence[Set[int]],
) -> list[list[str]]:
    """Try each group in turn. `faults` is a method of a definition."""
    if getattr(faults, "__func__", None) in (Definition.faults, Definition.interim_faults):
        return [[] for _ in groups]
    known = set(faults(units))
    rests = ([unit for pmu, unit in enumerate(units) if pmu not in group] for group in groups)
    return [
        [text[0].lower() + text[1:].rstrip(".") for text in faults(rest) if text not in known]
        for rest in rests
    ]


def sole_providers(provided: Sequence[Set[int]], groups: Sequence[Set[int]]) -> list[list[int]]:
    """Given what each PMU provides, for each group the things that no PMU outside it does."""
    counts = Counter(thing for things in provided for thing in things)
    inside = (Counter(thing for pmu in group for thing in provided[pmu]) for group in groups)
    return [sorted(thing for thing in own if own[thing] == counts[thing]) for own in inside]


def definitions(problem: Problem) -> list[Definition]:
    return [kind(problem) for kind in classes_by_key(__name__, problem.scenario).values()]


def missed(
    problem: Problem,
    asked: Iterable[Definition],
    case: Case,
    event: Event,
    fresh: Set[int],
    is_dark: Callable[[int], bool],
) -> set[int]:
    """The dark buses that break the goal, starting from the `fresh` ones."""

    def counts(bus: int) -> bool:
        is_there = bus not in event.buses and bus not in case.buses
        return is_there and bus in problem.required and is_dark(bus)

    buses = set(filter(counts, fresh))
    for each in asked if buses else ():
        buses = each.unexcused(buses, counts, lambda c: c in event.lines or c in case.lines)
    return buses
