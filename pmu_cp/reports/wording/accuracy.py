"""How accurate a plan is, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from pmu_cp.checker.accuracy.assessment import POOR
from pmu_cp.errors import listing
from pmu_cp.problem.model import Problem

_MOST_NAMED = 8
_UNDETERMINED = 0.995


def percent(error: float) -> str:
    """Two digits: '0.23%', '7.0%', '73%'."""
    return "100%" if error >= _UNDETERMINED else f"{f'{100 * error:#.2g}'.rstrip('.')}%"


def accuracy_facts(
    problem: Problem, accuracy: Mapping[str, Any] | None, *, advising: bool = True
) -> Iterator[tuple[str, str]]:
    """Without `advising`, poor buses are not named, as where a plan leaves some dark."""
    if accuracy is None:
        return
    worst, median = percent(accuracy["worst"]), percent(accuracy["median"])
    text = f"voltage error at most {worst} (bus {accuracy['worst_bus']}), median {median}"
    if (poor := accuracy["poor_buses"]) and advising:
        text += f"; over {POOR:.0%} at bus{'es' if len(poor) > 1 else ''} "
        text += listing(poor, _MOST_NAMED)
        if not problem.scenario.max_error and problem.goal != "max-information":
            text += f". 'max_error: {POOR:.0%}' plans against that"
    yield "Accuracy", text
