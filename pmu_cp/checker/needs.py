"""What each site of a placement is needed for: all that fails without it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pmu_cp.checker.discounts import newly_discounted
from pmu_cp.checker.judgement import judge
from pmu_cp.checker.omission import Darkening, Omissions
from pmu_cp.checker.requirements import definitions, faults_without
from pmu_cp.checker.rounds import observe
from pmu_cp.errors import counted, listing
from pmu_cp.grid import BusId
from pmu_cp.problem.model import Problem, Unit

Groups = Sequence[frozenset[int]]
"""For each site, the positions of its PMUs in the placement."""

_BUSES_NAMED = 8


@dataclass(frozen=True, kw_only=True)
class Need:
    """One thing that fails, or is lost, without a site."""

    key: str
    """The scenario key that asks for it, such as must_place or contingencies. It is must_observe
    for the intact grid, and weights or information for what a budget buys.
    """
    text: str
    """The same in words, to follow 'Without it, '."""
    event: str | None = None
    """The outage, contingency, case or loss of other PMUs in which it fails."""
    buses: tuple[BusId, ...] = ()
    """The buses that go dark, or over their limit of error."""
    lost: float | None = None
    """Under a budget: by how much the objective falls."""

    def __str__(self) -> str:
        return self.text

    def to_dict(self) -> dict[str, Any]:
        """As JSON data, without the keys that do not apply."""
        given = {key: value for key, value in vars(self).items() if value not in (None, ())}
        return given | ({"buses": list(self.buses)} if self.buses else {})


def needs(problem: Problem, units: Sequence[Unit], groups: Groups) -> list[list[Need]]:
    """For each group, what the rest of the placement fails to do, and the whole of it does."""
    asked = definitions(problem)
    found: list[list[Need]] = [[] for _ in groups]
    for each in asked:
        for own, texts in zip(found, each.faults_without(units, groups)):
            own += [Need(key=each.key, text=text) for text in texts]
    if problem.goal == "max-information":
        return [own + lost for own, lost in zip(found, _information_lost(problem, units, groups))]
    darkenings = _darkenings(problem, units, groups)
    for own, each_site in zip(found, darkenings):
        own += _dark_buses(problem, each_site)
    if problem.maximises:
        for own, more in zip(found, _under_a_budget(problem, units, groups, darkenings)):
            own += more
    # A site without which the intact grid is not observed needs no such further reason.
    others = [
        frozenset() if any(n.key == "must_observe" and not n.event for n in own) else group
        for own, group in zip(found, groups)
    ]
    for each in asked if problem.required else ():
        for own, group, buses in zip(
            found, groups, newly_discounted(each, units, others, _dark(darkenings))
        ):
            if buses := buses & problem.required:
                rest = [unit for pmu, unit in enumerate(units) if pmu not in group]
                text = each.why_discounted(rest, buses)
                own.append(Need(key=each.key, text=text, buses=_visible(problem, set(buses))))
    return found


def _dark(darkenings: Sequence[Sequence[Darkening]]) -> list[set[int]]:
    return [{bus for each in each_site for bus in each.dark} for each_site in darkenings]


def _darkenings(problem: Problem, units: Sequence[Unit], groups: Groups) -> list[list[Darkening]]:
    asked = definitions(problem)
    cases = [Omissions(observe(problem, units, case), asked) for case in problem.cases]
    return [[each for case in cases for each in case.without(group)] for group in groups]


def _dark_buses(problem: Problem, darkenings: Sequence[Darkening]) -> Iterator[Need]:
    said: dict[str | None, set[int]] = {}
    for key, event, _, missed in darkenings:
        if buses := _visible(problem, set(missed) - said.setdefault(event, set())):
            said[event].update(missed)
            after = f" after {event}" if event else ""
            text = f"{_named(buses)} {'goes' if len(buses) == 1 else 'go'} dark{after}"
            yield Need(key=key or "must_observe", text=text, event=event, buses=buses)


def _under_a_budget(
    problem: Problem, units: Sequence[Unit], groups: Groups, last: list[list[Darkening]]
) -> list[list[Need]]:
    """The weight that is lost; in a roll-out over all stages, with what fails in the early ones."""
    weights = problem.weights.whole
    asked = definitions(problem)
    judgement = judge(problem, units, asked)
    found: list[list[Need]] = [[] for _ in groups]
    lost: list[list[int]] = [[] for _ in groups]
    unobserved = [stage.unobserved for stage in judgement.stages] or [judgement.unobserved]
    for number, dark_anyway in enumerate(unobserved):
        built = [p for p, unit in enumerate(units) if unit.installed or (unit.stage or 0) <= number]
        darkenings, so_far, early = last, units, groups
        if len(built) < len(units):
            position = {pmu: n for n, pmu in enumerate(built)}
            early = [frozenset(position[pmu] for pmu in g if pmu in position) for g in groups]
            so_far, name = [units[pmu] for pmu in built], problem.stages[number].name
            darkenings = _darkenings(problem, so_far, early)
            for each in asked:
                for own, texts in zip(found, faults_without(each.interim_faults, so_far, early)):
                    own += [Need(key=each.key, text=f"in stage {name}, {text}") for text in texts]
            for own, missed in zip(found, _deadlines(problem, number, so_far, early, darkenings)):
                own += missed
        dark = _dark(darkenings)
        for each in asked:
            for gone, more in zip(dark, newly_discounted(each, so_far, early, dark)):
                gone |= more
        for buses, gone in zip(lost, dark):
            buses += [bus for bus in gone - dark_anyway if weights[bus]]
    for own, buses in zip(found, lost):
        if buses:
            weight = problem.weights.shown(sum(weights[bus] for bus in buses))
            ids = _visible(problem, set(buses))
            stages = " over the stages" if problem.stages else ""
            text = f"a weight of {weight:,} is lost{stages}, at {_named(ids)}"
            own.append(Need(key="weights", text=text, buses=ids, lost=weight))
    return found


def _deadlines(
    problem: Problem,
    number: int,
    units: Sequence[Unit],
    groups: Groups,
    darkenings: list[list[Darkening]],
) -> list[list[Need]]:
    """Those that an early stage misses, if it has any of its own. `units` are there by then."""
    stage, scenario = problem.stages[number], problem.scenario
    found: list[list[Need]] = [[] for _ in groups]
    by = f"by stage {stage.name}"
    for each in definitions(problem):
        if number in scenario._deadlines(each.key) and (due := each.due_by(number)):
            for own, texts in zip(found, due.faults_without(units, groups)):
                own += [Need(key=each.key, text=f"{text} {by}") for text in texts]
    for own, each_site in zip(found, darkenings):
        dark = {bus for each in each_site for bus in each.dark} & stage.required
        if number in scenario._deadlines("must_observe") and (buses := _visible(problem, dark)):
            text = f"{_named(buses)} {'is' if len(buses) == 1 else 'are'} not observed {by}"
            own.append(Need(key="must_observe", text=text, buses=buses))
    return found


def _information_lost(
    problem: Problem, units: Sequence[Unit], groups: Groups
) -> Iterator[list[Need]]:
    """Installed PMUs are part of what was known before, and the objective does not count them."""
    from pmu_cp.checker.information import information

    whole = information(problem, units).nats
    for group in groups:
        rest = [unit for pmu, unit in enumerate(units) if unit.installed or pmu not in group]
        lost = whole - information(problem, rest).nats if len(rest) < len(units) else 0
        text = f"{lost:,.4g} nats of information are lost"
        yield [Need(key="information", text=text, lost=lost)] if lost > 0 else []


def _visible(problem: Problem, buses: set[int]) -> tuple[BusId, ...]:
    grid = problem.grid
    return tuple(grid.ids(bus for bus in sorted(buses) if not grid.buses[bus].hidden))


def _named(buses: Sequence[BusId]) -> str:
    if len(buses) > _BUSES_NAMED:
        return f"{counted(len(buses), 'bus')} ({listing(buses[:_BUSES_NAMED])}, ...)"
    return f"{'bus' if len(buses) == 1 else 'buses'} {listing(buses)}"
