"""What all heuristics share: lazy loading, refusals, and the little that they can prove."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from importlib import import_module

from pmu_cp.problem.model import Problem
from pmu_cp.problem.requirements import Idea
from pmu_cp.scenario.origin import Faults
from pmu_cp.search.baselines.support import Feature
from pmu_cp.search.run import Run


@dataclass(frozen=True)
class Heuristic:
    name: str
    function: str
    """'package.module.function' within `search`. It takes the run."""
    ideas: Collection[Idea]
    """The kinds of requirement that it handles."""
    unsupported: Sequence[Feature]
    tuning: Sequence[str] = ()
    """The keys of `solver` that it reads, besides those that every engine does."""
    is_random: bool = False
    """Whether the seed matters."""

    def refusals(self, problem: Problem) -> list[Feature]:
        beyond = [each for each in problem.requirements if each.idea not in self.ideas]
        return [
            *(Feature(each.key, bool, each.unhandled) for each in beyond),
            *(feature for feature in self.unsupported if feature.is_used(problem)),
        ]

    def refuse_unsupported(self, problem: Problem, faults: Faults) -> None:
        for feature in self.refusals(problem):
            faults.add(
                feature.key,
                f"{self.name} {feature.refusal}. Change this, or use local-search, "
                "which supports every setting.",
            )

    def __call__(self, run: Run) -> None:
        module, function = self.function.rsplit(".", 1)
        getattr(import_module(f"pmu_cp.search.{module}"), function)(run)
        perfect = sum(run.problem.weights.whole) if run.problem.maximises else 0
        perfect *= len(run.problem.stages) or 1
        if run.value == perfect:
            run.prove(perfect)
