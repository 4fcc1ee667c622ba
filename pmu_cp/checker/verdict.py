"""A judgement in the user's terms, with the explanations behind it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from pmu_cp.checker.accuracy.records import BusError, Record, verdict_keys
from pmu_cp.checker.judgement import Judgement, judge, missed_in
from pmu_cp.checker.observation import Event, Observation
from pmu_cp.checker.requirements import definitions
from pmu_cp.checker.requirements.cross_validation import CrossValidation
from pmu_cp.checker.rounds import in_rounds
from pmu_cp.errors import listing
from pmu_cp.grid import BusId
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.pmus import named
from pmu_cp.scenario.pmu import Pmu


@dataclass(frozen=True, kw_only=True, slots=True)
class Reason:
    """How a bus is observed in the intact grid."""

    bus: BusId
    how: Literal["pmu", "voltage", "flow", "zero-injection", "injection", "joint"]
    through: tuple[BusId, ...]
    """The sites of the PMUs that see it, the metered line, or the buses whose equations do."""
    round: int | None = None
    """Of inference: 0 for a bus that is measured, and None where equations are solved jointly."""

    def __str__(self) -> str:
        counts = Counter(self.through).items()
        names = listing(f"{name} ({count} PMUs)" if count > 1 else name for name, count in counts)
        return {
            "pmu": f"seen by the PMU{'s' * (len(self.through) > 1)} at {names}",
            "voltage": "has a voltage meter",
            "flow": f"follows from the flow meter on line {names}",
            "zero-injection": f"follows from zero injection at bus {names}",
            "injection": f"follows from the injection meter at bus {names}",
            "joint": f"follows from several equations together, among them those at {names}",
        }[self.how]


@dataclass(frozen=True, kw_only=True)
class Loss:
    """An event and the buses that it darkens."""

    event: str
    pmus: tuple[Pmu, ...]
    line: tuple[BusId, BusId, BusId] | None
    """(from, to, circuit)."""
    buses: tuple[BusId, ...]
    name: str | None = None
    """Of a contingency."""
    case: str | None = None
    """The grid of `cases` in which it happens."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Verdict:
    """What the checker finds; the keys are described in docs/results.md."""

    passed: bool
    faults: list[str]
    objective: float
    cost: float
    redundancy: int
    rule: str
    pmus: list[Pmu]
    observed: int
    unobserved: list[BusId]
    dark_areas: list[list[BusId]]
    failures: list[Loss]
    unpartnered: list[Pmu]
    critical_pmus: list[Loss]
    critical_lines: list[Loss]
    reasons: list[Reason]
    information: Mapping[str, Any] | None = None
    stages: list[dict[str, Any]] = field(default_factory=list)
    accuracy: Mapping[str, Any] | None = None
    errors: list[BusError] = field(default_factory=list)
    critical_measurements: list[Record] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Verdict {'passed' if self.passed else 'failed: ' + ' '.join(self.faults)}>"

    def to_dict(self) -> dict[str, Any]:
        return dict(_plain(self))


def _plain(value: Any) -> Any:
    if isinstance(value, Pmu):
        return value.to_dict()
    if isinstance(value, BusError | Record):
        return value._asdict()
    if isinstance(value, Verdict | Loss | Reason):
        return {entry.name: _plain(getattr(value, entry.name)) for entry in fields(value)}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def explain(problem: Problem, units: Sequence[Unit], *, assessing: bool = True) -> Verdict:
    """Without `assessing`, the verdict has no errors and no critical measurements."""
    judgement = judge(problem, units)
    observation, grid = judgement.observation, problem.grid
    pmus = [named(problem, unit) for unit in units]

    asked = definitions(problem)
    unseen = (bus for bus, seers in enumerate(observation.seers) if not seers)
    inferred = in_rounds(problem, set(unseen) - observation.metered, observation.equations)

    def loss(event: Event, buses: Iterable[int], description: str, case: int = 0) -> Loss:
        is_one_line = len(event.lines) == 1 and not event.buses
        return Loss(
            event=description,
            pmus=tuple(pmus[pmu] for pmu in sorted(event.pmus)),
            line=grid.lines[min(event.lines)][:3] if is_one_line else None,
            buses=tuple(_visible(problem, buses)),
            name=event.name,
            case=problem.cases[case].name or None,
        )

    def critical(events: Iterable[Event]) -> list[Loss]:
        """Those that darken a bus which is required, or which counts."""
        losses = []
        for event in events:
            aftermath = observation.after(event)
            dark = aftermath.darkened
            if dark and problem.goal == "full-observe":
                dark = missed_in(observation, asked, event, aftermath)
            elif problem.maximises:
                dark = {b for b in dark if problem.weights.whole[b] or b in problem.required}
            if _visible(problem, dark):
                losses.append(loss(event, dark, observation.describe(event)))
        return losses

    alone = CrossValidation(problem).unpartnered(units) if problem.scenario.cross_validation else []
    objective, details = problem.shown(judgement.objective), None
    if problem.goal == "max-information":
        from pmu_cp.checker.information import information

        score = information(problem, units)
        objective, details = score.nats, score.details()
    return Verdict(
        passed=not judgement.faults,
        faults=judgement.faults,
        objective=objective,
        cost=problem.costs.shown(problem.cost(units)),
        redundancy=judgement.redundancy,
        rule=problem.rule,
        pmus=pmus,
        observed=grid.bus_count - len(judgement.unobserved),
        unobserved=_visible(problem, judgement.unobserved),
        dark_areas=_dark_areas(observation),
        failures=[loss(f.event, f.buses, f.description, f.case) for f in judgement.failures],
        unpartnered=[pmus[pmu] for pmu in alone],
        critical_pmus=critical(Event(pmus=frozenset([pmu])) for pmu in range(len(units))),
        critical_lines=critical(Event(lines=frozenset([line])) for line in range(len(grid.lines))),
        reasons=[
            _reason(observation, bus, inferred.get(bus))
            for bus, data in enumerate(grid.buses)
            if bus not in observation.dark and bus not in observation.case.buses and not data.hidden
        ],
        information=details,
        stages=stage_summaries(problem, units, judgement),
        **(verdict_keys(problem, units, judgement.unobserved) if assessing else {}),
    )


def stage_summaries(
    problem: Problem, units: Sequence[Unit], judgement: Judgement
) -> list[dict[str, Any]]:
    """What each stage of a roll-out buys, spends and observes."""
    return [
        {
            "name": stage.name,
            "budget": given.budget if given.budget % 1 else int(given.budget),
            "spent": problem.costs.shown(outcome.spent),
            "pmus": sum(unit.stage == number and not unit.installed for unit in units),
            "observed": problem.grid.bus_count - len(outcome.unobserved),
            "required_observed": len(problem.required - outcome.unobserved),
            "weight": problem.weights.shown(outcome.weight),
        }
        for number, (stage, given, outcome) in enumerate(
            zip(problem.stages, problem.scenario.stages, judgement.stages)
        )
    ]


def _visible(problem: Problem, buses: Iterable[int]) -> list[BusId]:
    return problem.grid.ids(bus for bus in sorted(buses) if not problem.grid.buses[bus].hidden)


def _dark_areas(observation: Observation) -> list[list[BusId]]:
    """The connected groups of buses that are dark in the intact grid, largest first."""
    left = set(observation.dark)
    areas = []
    for first in sorted(left):
        if first in left:
            left.remove(first)
            area = [first]
            for bus in area:
                joined = left.intersection(observation.problem.neighbours[bus])
                left -= joined
                area += joined
            areas.append(_visible(observation.problem, area))
    return sorted(filter(None, areas), key=len, reverse=True)


def _reason(observation: Observation, bus: int, inferred: tuple[int, int] | None) -> Reason:
    """`inferred` is the round and the equation, where single equations solve the bus."""
    problem = observation.problem
    grid, name = problem.grid, problem.grid.buses[bus].id
    if seers := observation.seers[bus]:
        places = [observation.units[pmu].place for pmu in seers]
        is_bus = problem.scenario.placement == "bus"
        sites = grid.ids(places) if is_bus else map(problem.place_label, places)
        return Reason(bus=name, how="pmu", through=tuple(sites), round=0)
    if bus in observation.metered:
        return Reason(bus=name, how="voltage", through=(), round=0)
    if inferred is None:
        around = [z for z in (bus, *problem.neighbours[bus]) if z in observation.equations]
        if around:
            return Reason(bus=name, how="joint", through=tuple(grid.ids(around)))
        flows = (problem.bus_count + line for line, _ in problem.incident[bus])
        number, key = None, next(flow for flow in flows if flow in observation.equations)
    else:
        number, key = inferred
    if key >= problem.bus_count:
        line = grid.line_label(key - problem.bus_count)
        return Reason(bus=name, how="flow", through=(line,), round=number)
    how: Any = "zero-injection" if key in problem.zero_injection else "injection"
    return Reason(bus=name, how=how, through=(grid.buses[key].id,), round=number)
