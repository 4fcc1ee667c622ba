"""Refuse the solver settings that the chosen heuristic or warm start would have to ignore."""

from pmu_cp.errors import suggestion
from pmu_cp.problem.model import Problem
from pmu_cp.scenario.origin import Faults
from pmu_cp.search.baselines import HEURISTICS

TUNING = ("effort", "trials", "depth", "open_list", "selector")
"""The keys of `solver` that only some heuristics read."""


def refuse_unusable(problem: Problem, faults: Faults) -> None:
    solver = problem.scenario.solver
    heuristic = None
    if problem.goal != "max-information":
        heuristic = HEURISTICS.get(solver.engine)
        if heuristic is None and solver.warm_start != "auto":
            heuristic = HEURISTICS.get(solver.warm_start)
            if heuristic is None:
                hint = suggestion(solver.warm_start, ["auto", *HEURISTICS])
                faults.add(
                    "solver.warm_start", f"no heuristic is named '{solver.warm_start}'. {hint}"
                )
    if heuristic is not None:
        heuristic.refuse_unsupported(problem, faults)
    for key in TUNING:
        if getattr(solver, key) is not None and not (heuristic and key in heuristic.tuning):
            users = " and ".join(name for name, h in HEURISTICS.items() if key in h.tuning)
            faults.add(
                f"solver.{key}", f"this is for {users} only. Remove it, or change the engine."
            )
