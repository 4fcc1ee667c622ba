"""Judge a placement against every requirement of its problem."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

from pmu_cp.checker.equipment import broken_limits
from pmu_cp.checker.observation import Aftermath, Event, Observation
from pmu_cp.checker.requirements import Definition, definitions, missed
from pmu_cp.checker.rounds import observe
from pmu_cp.checker.sights import Sights
from pmu_cp.errors import counted
from pmu_cp.problem.model import Problem, Unit

_EVENTS_NAMED = 5


class Failure(NamedTuple):
    """An event, and the buses that it leaves dark though it must not."""

    event: Event
    description: str
    buses: set[int]
    remedy: str
    case: int


class StageOutcome(NamedTuple):
    spent: int
    """In this stage alone."""
    weight: int
    unobserved: set[int]


@dataclass(frozen=True)
class Judgement:
    observation: Observation
    """Of the scenario's own grid."""
    faults: list[str]
    """Empty for a valid placement."""
    unobserved: set[int]
    """Dark in the intact grid or in some event; no star points."""
    missed: set[int]
    """The buses whose darkness in the intact grid breaks the goal."""
    failures: list[Failure]
    objective: int
    """The cost, the weight observed, or its sum over the stages; in the problem's whole units."""
    redundancy: int
    """The sum over buses of the PMUs that see them directly (SORI)."""
    stages: Sequence[StageOutcome] = ()


def judge(
    problem: Problem, units: Sequence[Unit], asked: Sequence[Definition] | None = None
) -> Judgement:
    """`units` is the whole placement, installed PMUs included. `asked` is the problem's
    `definitions`, if they are at hand from another placement.
    """
    asked = definitions(problem) if asked is None else asked
    whole = _judge(problem, asked, units)
    stages: list[StageOutcome] = []
    for number, stage in enumerate(problem.stages):
        bought = [unit for unit in units if unit.installed or (unit.stage or 0) <= number]
        so_far = whole if len(bought) == len(units) else _judge(problem, asked, bought)
        cost = problem.cost(bought)
        spent = cost - sum(earlier.spent for earlier in stages)
        faults = []
        if len(bought) < len(units):
            faults = [fault for each in asked for fault in each.interim_faults(bought)]
            due = filter(None, (each.due_by(number) for each in asked))
            faults += [fault for each in due for fault in each.faults(bought)]
            if late := stage.required & so_far.unobserved:
                faults.append(f"Due by now, and not observed: {problem.name_buses(late)}.")
        faults += _overspending(problem, number, spent, cost)
        whole.faults.extend(f"Stage {stage.name}: {fault}" for fault in faults)
        stages.append(StageOutcome(spent, so_far.objective, so_far.unobserved))
    if not stages:
        return whole
    return replace(whole, objective=sum(stage.weight for stage in stages), stages=stages)


def _overspending(problem: Problem, number: int, spent: int, so_far: int) -> Iterator[str]:
    shown, stage = problem.costs.shown, problem.stages[number]
    if not problem.scenario.carry_over:
        if spent > stage.allowance:
            own = f"its budget, {problem.scenario.stages[number].budget:,.15g}"
            yield f"Its cost, {shown(spent):,}, is over {own}, and no money carries over."
    elif so_far > stage.budget:
        cost, budget = shown(so_far), shown(stage.budget)
        yield f"The cost so far, {cost:,}, is over the budgets so far, {budget:,}."


def failures(
    observation: Observation, asked: Sequence[Definition], unobserved: set[int]
) -> Iterator[Failure]:
    """Those in one case, itself included if it is a further one. Fills `unobserved` as it goes."""
    number = observation.case.number

    def failure(event: Event, buses: set[int], remedy: str) -> Failure:
        return Failure(event, observation.describe(event), buses, remedy, number)

    unobserved |= observation.dark
    if number and (dark := missed_in(observation, asked)):
        yield failure(Event(), dark, "take that grid out of cases")
    for each in asked:
        for event, aftermath in each.threats(observation):
            unobserved |= aftermath.darkened
            if aftermath.darkened and (dark := missed_in(observation, asked, event, aftermath)):
                yield failure(event, dark, each.remedy)
        yield from (failure(event, dark, each.remedy) for event, dark in each.failures(observation))


def missed_in(
    observation: Observation,
    asked: Sequence[Definition],
    event: Event = Event(),  # noqa: B008 - immutable
    aftermath: Aftermath | None = None,
) -> set[int]:
    """The buses that break the goal, and did not before the event, if one is given."""
    fresh = observation.dark if aftermath is None else aftermath.darkened
    revealed = () if aftermath is None else aftermath.revealed

    def is_dark(bus: int) -> bool:
        return bus in fresh or (bus in observation.dark and bus not in revealed)

    return missed(observation.problem, asked, observation.case, event, fresh, is_dark)


def _judge(problem: Problem, asked: Sequence[Definition], units: Sequence[Unit]) -> Judgement:
    hidden = {bus for bus, data in enumerate(problem.grid.buses) if data.hidden}
    seen = Sights(problem, units)
    own = observe(problem, units, problem.cases[0], seen)
    observations = chain([own], (observe(problem, units, c, seen) for c in problem.cases[1:]))
    unobserved: set[int] = set()
    failed = [failure for each in observations for failure in failures(each, asked, unobserved)]

    unobserved.update(*(each.discounted(units) for each in asked))

    faults = list(broken_limits(problem, units))
    if dark := missed_in(own, asked):
        group = f", in groups of more than {problem.dark_group:,}" * bool(problem.dark_group)
        faults.append(f"Not observed{group}: {problem.name_buses(dark)}.")
    for failure in failed[:_EVENTS_NAMED]:
        faults.append(f"Dark after {failure.description}: {problem.name_buses(failure.buses)}.")
    if len(failed) > _EVENTS_NAMED:
        faults.append(f"The plan fails in {counted(len(failed) - _EVENTS_NAMED, 'more event')}.")
    faults += [fault for each in asked for fault in each.faults(units)]

    # Redundancy also counts the circuits that only further cases have.
    seers = seen.seers_without(frozenset())
    weights = problem.weights.whole
    observed = sum(weights) - sum(weights[bus] for bus in unobserved)
    return Judgement(
        own,
        faults,
        unobserved - hidden,
        dark,
        failed,
        objective=observed if problem.goal in ("max-observe", "roll-out") else problem.cost(units),
        redundancy=sum(len(pmus) for bus, pmus in enumerate(seers) if bus not in hidden),
    )
