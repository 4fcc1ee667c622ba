"""What each stage of a roll-out delivers beside observed buses: mandates and redundancy."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pmu_cp.checker.judgement import judge
from pmu_cp.checker.requirements.critical import Critical
from pmu_cp.checker.rounds import observe
from pmu_cp.checker.sights import sights
from pmu_cp.problem.deadlines import deadlines
from pmu_cp.problem.model import Problem, Unit


class Progress(NamedTuple):
    noun: str
    """What is counted, as in 'mandated sites'."""
    verb: str
    """What is done to them, as in 'equipped'."""
    done: int
    asked: int


class Delivery(NamedTuple):
    progress: list[Progress]
    complies: bool | None
    """Whether all that is due by the last stage holds already; None where nothing is due."""


def deliveries(problem: Problem, units: Sequence[Unit]) -> list[Delivery]:
    """After each stage, with all that the earlier ones bought."""
    is_due = bool(problem.required) or any(
        problem.scenario._uses(key) for key in ("must_place", "must_measure", "critical", "limits")
    )
    unstaged = replace(problem, stages=(), budget=None)
    found = []
    for number in range(len(problem.stages)):
        so_far = [unit._replace(stage=None) for unit in units if (unit.stage or 0) <= number]
        progress = [each for each in _progress(problem, so_far) if each.asked]
        complies = all(each.done == each.asked for each in progress)
        complies = is_due and complies and not judge(unstaged, so_far).faults
        found.append(Delivery(progress, complies if is_due else None))
    return found


def _progress(problem: Problem, units: Sequence[Unit]) -> Iterator[Progress]:
    scenario, names = problem.scenario, problem.names()
    places = set(deadlines(scenario, "must_place", names.place_set))
    equipped = places.intersection(unit.place for unit in units)
    yield Progress("mandated sites", "equipped", len(equipped), len(places))
    lines = set(deadlines(scenario, "must_measure", names.line_set))
    measured = lines.intersection(line for unit in units for _, line in sights(problem, unit))
    yield Progress("mandated circuits", "measured", len(measured), len(lines))
    if scenario.critical:
        critical = Critical(problem)
        observations = [observe(problem, units, case) for case in problem.cases]
        short = {
            bus for each in observations for _, dark in critical.failures(each) for bus in dark
        }
        seers, absent = observations[0].seers, problem.cases[0].buses
        short |= {bus for bus, count in critical.seers.items() if len(seers[bus]) < count} - absent
        asked = {*critical.losses, *critical.seers}
        yield Progress("critical buses", "secured", len(asked - short), len(asked))
