"""The labelled sentences of a report: its premises and its proof."""

from collections.abc import Iterator

from pmu_cp.errors import counted
from pmu_cp.reports.plan.model import Plan
from pmu_cp.reports.wording import assurance, captions
from pmu_cp.reports.wording.assumptions import assumptions, fully_credited
from pmu_cp.reports.wording.outcome import coverage, money, number, pmu_list, stage_sum


def premises(plan: Plan) -> Iterator[tuple[str, str]]:
    problem = plan.problem
    yield from assumptions(problem)
    if credited := fully_credited(problem):
        place = "substation" if problem.in_substations else "bus"
        yield (
            "Installed",
            f"No wiring is given for {counted(credited, 'installed PMU')}. Such a PMU is credited "
            f"with all the circuits of its {place}; if it measures fewer, the plan may fall short.",
        )
    yield from (("Read", note) for note in plan.grid.notes)


def before(plan: Plan) -> str:
    """'97 of 272 required buses, in all 469 events', with only what is there already."""
    return coverage(plan.problem, plan.grid.ids(plan.unobserved_before), passed=False)


def proof(plan: Plan) -> Iterator[tuple[str, str]]:
    problem, result = plan.problem, plan.result

    def amount(value: float | None) -> str:
        return money(problem, value) if problem.priced and not problem.maximises else number(value)

    yield "Optimality", captions.status(result)
    if plan.placed:
        value = result.objective
        yield "Objective", stage_sum(problem, value) if problem.stages else amount(value)
    if result.bound is not None:
        limit = "placement exceeds" if problem.maximises else "placement goes below"
        limit = "schedule scores more than" if problem.stages else limit
        yield "Bound", f"No {limit} {amount(result.bound)}"
    if plan.placed:
        yield "Check", "The placement was judged by a checker that shares no code with the search"
    if result.date:
        yield "Solved on", assurance.solved_on(result)
    yield "Search", f"{result.seconds:,.3f} s, engine {result.engine}"
    for position, other in enumerate(result.alternatives, 2):
        yield f"Option {position}", pmu_list([pmu for pmu in other if not pmu.installed])
    yield from (("Note", note) for note in result.notes if note not in plan.grid.notes)
    yield "Grid SHA-256", result.grid.sha256
