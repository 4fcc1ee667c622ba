"""From a stored result back to the plan that reports describe."""

from pathlib import Path
from typing import Any

from pmu_cp.api.result import Result
from pmu_cp.api.stored import as_it_stands, stored_problem
from pmu_cp.reports.plan.model import Plan
from pmu_cp.system.memory import fewer_collections


@fewer_collections()
def stored_plan(
    result: Result, grid: Any = None, file: Path | None = None, *, schematic: bool = False
) -> Plan:
    """`result` with the problem that it answers, once the checker has confirmed that it does.

    The other arguments are those of `stored_problem`.
    """
    plan = Plan(stored_problem(result, grid, file, schematic=schematic), result)
    if plan.placed:
        result, units, judgement = as_it_stands(plan.problem, result, file or "result")
        plan = Plan(plan.problem, result)
        plan.units, plan.judgement = units, judgement
    return plan
