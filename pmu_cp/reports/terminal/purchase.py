"""The lines on what a placement buys, which a result and a verdict share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

from pmu_cp.api.checking import placement
from pmu_cp.errors import counted, listing
from pmu_cp.problem.model import Problem
from pmu_cp.reports.plan.delivery import deliveries
from pmu_cp.reports.terminal.console import aligned
from pmu_cp.reports.wording.outcome import (
    device_counts,
    number,
    pmu_label,
    stage_sum,
    weighs_required,
)
from pmu_cp.scenario.pmu import Pmu

_WHOLE = 400
"""The most characters in a list that is shown whole. Of a longer one, a sixth as many are."""
_MOST_STAGES = 10


def brief(items: Iterable[object], hint: str = "", whole: int | None = _WHOLE) -> str:
    """A short list whole; of a long one the start, and the `hint` of where the rest is."""
    labels = [str(item) for item in items]
    ends = list(accumulate(len(label) + 2 for label in labels))
    if whole is None or len(labels) < 2 or ends[-1] <= whole:
        return listing(labels, None) or "none"
    start = listing(labels, max(1, sum(end <= whole // 6 for end in ends)))
    return f"{start} ({hint})" if hint else start


def purchase_facts(
    problem: Problem, pmus: Sequence[Pmu], hint: str, *, full: bool = False
) -> Iterator[tuple[str, str]]:
    whole = None if full else _WHOLE // (3 if problem.stages or problem.devices else 1)
    new = [pmu for pmu in pmus if not pmu.installed]
    visited = list(dict.fromkeys(pmu.substation for pmu in new))
    if problem.in_substations:
        yield "Substations", f"{len(visited):,} to equip: {brief(visited, hint, whole)}"
    else:
        label = "On lines" if problem.on_lines else "At buses"
        yield label, brief(map(pmu_label, new), hint, whole)
        if problem.site_costs:
            yield "Substations", f"{len(visited):,} to equip"
    if problem.devices and new:
        yield "Devices", device_counts(pmu.device for pmu in new)
    if full and problem.in_substations and problem.has_channels and new:
        yield "Wiring", "\n".join(map(pmu_label, new))
    if installed := [pmu for pmu in pmus if pmu.installed]:
        yield "Installed", brief(map(pmu_label, installed), "", whole)
    if rewired := [pmu for pmu in installed if pmu.rewired]:
        yield "Rewired", f"{counted(len(rewired), 'installed PMU')}: {brief(rewired, '', whole)}"


def stage_facts(
    problem: Problem,
    stages: Sequence[Mapping[str, Any]],
    objective: float | None,
    pmus: Sequence[Pmu],
) -> Iterator[tuple[str, str]]:
    if not stages:
        return
    columns = {"name": "Stage", "budget": "Budget", "spent": "Spent", "pmus": "PMUs"}
    columns |= {"required_observed": "Required buses"} if problem.required else {}
    columns |= {} if weighs_required(problem) else {"observed": "Buses observed"}
    columns |= {"weight": "Weight"} if problem.scenario.weights else {}
    rows = [
        [str(stage[key]) if key == "name" else number(stage[key]) for key in columns]
        for stage in stages
    ]
    yield "Schedule", _by_stage(list(columns.values()), rows)
    delivered = deliveries(problem, placement(problem, pmus))
    if nouns := [each.noun.capitalize() for each in delivered[0].progress]:
        rows = [
            [str(stage["name"]), *(f"{each.done:,} of {each.asked:,}" for each in after.progress)]
            for stage, after in zip(stages, delivered)
        ]
        yield "Delivers", _by_stage(["Stage", *nouns], rows)
    if names := [stage["name"] for stage, after in zip(stages, delivered) if after.complies]:
        yield "Complies", f"every requirement is met from stage {names[0]}"
    yield "Objective", stage_sum(problem, objective)


def _by_stage(headings: list[str], rows: list[list[str]]) -> str:
    lines = aligned([headings, *rows], [True] + [False] * (len(headings) - 1))
    if (left_out := len(rows) - _MOST_STAGES) > 1:
        lines[_MOST_STAGES:-1] = [f"({left_out:,} more; --json lists them all)"]
    return "\n".join(lines)
