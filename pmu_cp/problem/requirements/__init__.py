"""What a placement must do beside its goal. Each module is named for its scenario key, and holds
the class of that name, which states the requirement as rows or events. See docs/extending.md.
"""

from typing import Any, ClassVar

from pmu_cp.problem.fingerprint import Fingerprint
from pmu_cp.problem.model import Demand, Problem
from pmu_cp.problem.model import Idea as Idea
from pmu_cp.problem.names import Names
from pmu_cp.scenario.combinations import OBSERVABILITY_ONLY
from pmu_cp.scenario.spec import Scenario, classes_by_key


class Requirement(Demand):
    """Overrides `rows` or `events`, and whatever else of `Demand` differs."""

    unset: ClassVar[object] = None
    """Its `setting` in a certificate where the key is not used; None to leave it out."""

    def __init__(self, problem: Problem, names: Names) -> None:
        """Look up what the key names. The problem has no requirements yet."""

    @classmethod
    def refusal(cls, scenario: Scenario) -> str | None:
        """Why it means nothing beside the scenario's other keys, with the fix."""
        return OBSERVABILITY_ONLY if scenario.goal == "max-information" else None

    def setting(self, named: Fingerprint) -> object:
        """JSON data that differs whenever the requirement does."""
        return getattr(named.problem.scenario, self.key)


def kinds(scenario: Scenario | None = None) -> dict[str, type[Requirement]]:
    return classes_by_key(__name__, scenario)


def settings_of(problem: Problem) -> dict[str, Any]:
    """What a certificate records of its scenario."""
    named = Fingerprint(problem)
    unset = {key: kind.unset for key, kind in kinds().items() if kind.unset is not None}
    asked = (each for each in problem.requirements if isinstance(each, Requirement))
    return named.settings() | unset | {each.key: each.setting(named) for each in asked}
