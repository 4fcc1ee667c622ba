"""Carry a proven bound from a result to a scenario that only asks more.

A result's `seal` is a hash of its bound, its settings, all data of its grids, and the release that
proved it. The bound is used again only if that hash comes out the same, so neither an edited file
nor a changed grid can pass on a bound that does not hold.
"""

import json
from collections.abc import Mapping
from typing import Any

from pmu_cp.problem.amounts import exact
from pmu_cp.problem.fingerprint import digest
from pmu_cp.problem.model import Problem
from pmu_cp.problem.resolve import stored_scenario
from pmu_cp.scenario.earlier import Proof
from pmu_cp.scenario.grid_spec import inline_grid, load_grid
from pmu_cp.search.run import Run
from pmu_cp.version import __version__

_NO_BEARING = ("title", "currency", "solver", "start_from", "prefer", "grid", "cases")
"""On the optimum; the last two are hashed by their content."""
_EACH_ENTRY_ASKS_MORE = ("forbidden", "must_place", "must_measure", "contingencies", "critical")


def inherit(run: Run) -> None:
    """Before the search. A certificate needs a proof of its own."""
    if not run.knowledge.forts_only:
        run.knowledge.bound = inherited_bound(run.problem, run.problem.earlier_proof)


def seal(run: Run, stored: Mapping[str, Any]) -> None:
    """After the search, whose scenario is `stored`."""
    if run.best is None or not run.bound or run.problem.goal == "max-information":
        return
    if is_inherited := run.bound == run.knowledge.bound:
        run.notes.append(
            "The bound is that of the earlier result. It holds here too, since this scenario asks "
            "no less of the same grid."
        )
    if is_inherited or run.effort >= run.params.keep.effort_to_seal:
        run.details["seal"] = seal_of(run.problem, stored, run.problem.shown(run.bound))


def seal_of(problem: Problem, stored: Mapping[str, Any], bound: float | None) -> str:
    """For the problem's grids, under the `stored` settings."""
    grids = [problem.source, *map(load_grid, problem.scenario.cases)]
    contents = [inline_grid(grid) | {"name": None} for grid in grids]
    return digest([__version__, contents, _bearing(stored), bound])


def inherited_bound(problem: Problem, proof: Proof | None) -> int | None:
    """In whole units; None unless it is sure to hold for the problem's scenario."""
    if proof is None or problem.goal == "max-information":
        return None
    old, new = _bearing(proof.scenario), _bearing(stored_scenario(problem))
    if not all(_asks_no_less(key, old.get(key), new.get(key)) for key in {*old, *new}):
        return None
    if proof.seal != seal_of(problem, proof.scenario, proof.bound):
        return None
    steps = exact(proof.bound) / (problem.weights if problem.maximises else problem.costs).step
    return int(steps) if steps.denominator == 1 else None


def _bearing(stored: Mapping[str, Any]) -> dict[str, Any]:
    """As they come back from a file."""
    settings = {key: value for key, value in stored.items() if key not in _NO_BEARING}
    return dict(json.loads(json.dumps(settings)))


def _asks_no_less(key: str, old: object, new: object) -> bool:
    if key in _EACH_ENTRY_ASKS_MORE and isinstance(old, list) and isinstance(new, list):
        return set(map(json.dumps, old)) <= set(map(json.dumps, new))
    return old == new
