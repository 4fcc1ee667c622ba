"""The plan as a workbook: a summary, a sheet for each table, and the assumptions."""

from collections.abc import Iterator, Sequence

from pmu_cp.reports.files.spreadsheet import MOST_ROWS, Fact, Spreadsheet
from pmu_cp.reports.plan import accuracy, evidence, facts, purchases
from pmu_cp.reports.plan.areas import areas
from pmu_cp.reports.plan.model import Plan
from pmu_cp.reports.plan.settings import settings
from pmu_cp.reports.plan.table import Table, priced
from pmu_cp.reports.wording import assurance, captions
from pmu_cp.reports.wording.assumptions import goal
from pmu_cp.reports.wording.information import information_facts
from pmu_cp.reports.wording.outcome import device_counts
from pmu_cp.version import __version__


def workbook_bytes(plan: Plan, most_rows: int = MOST_ROWS) -> bytes:
    makers = [purchases.substations, evidence.sites, areas, purchases.bill, purchases.wiring]
    makers += [purchases.stages, evidence.required_buses, evidence.contingencies]
    makers += [accuracy.measurements]
    tables = [table for make in makers if len(table := make(plan))]
    book = Spreadsheet(most_rows)
    book.add_facts(
        "Summary",
        plan.problem.scenario.title or plan.grid.name,
        {"": _summary(plan), "Sheets": _contents(book, tables)},
    )
    for table in tables:
        book.add_table(table)
    sections = {
        "": facts.premises(plan),
        "Selections": plan.problem.selections.items(),
        "Proof": [*facts.proof(plan), ("Made by", f"pmucp {__version__}")],
        "Settings": settings(plan),
    }
    book.add_facts("Assumptions", "Assumptions", sections)
    return book.finish()


def _contents(book: Spreadsheet, tables: Sequence[Table]) -> Iterator[Fact]:
    for table in tables:
        first, *further = book.sheet_names(table)
        yield first, table.note
        for name in further:
            yield name, f"Continues {first}, whose {len(table):,} rows are more than a sheet holds."
    yield "Assumptions", "What was asked, what is proven, and every setting."


def _summary(plan: Plan) -> Iterator[Fact]:
    problem, result = plan.problem, plan.result
    yield "Verdict", captions.verdict(problem, result) or captions.outcome(problem, result)
    if plan.shows_observation:
        yield "Before the plan", facts.before(plan)
    yield "Optimality", ". ".join(filter(None, captions.standing(problem, result)))
    yield "Least cost", assurance.least_cost(problem, result) or None
    yield "Solved on", assurance.solved_on(result) or None
    yield "Reason", result.reason
    yield "Goal", f"To {goal(problem)}"
    if plan.placed:
        new = [unit for unit in plan.units if not unit.installed]
        yield priced(plan, "Cost"), result.cost if problem.priced else None
        visited = {visit.substation for visit in plan.visits if not visit.installed}
        yield "Substations to equip", len(visited) if plan.by_substation else None
        yield "New PMUs", len(new)
        yield "Devices", device_counts(map(plan.device, new)) or None
    yield "Installed PMUs", len(problem.installed) or None
    yield "Of these, rewired", sum(pmu.rewired for pmu in result.pmus) or None
    yield "Stages", len(problem.stages) or None
    if plan.shows_observation and problem.required:
        yield "Required buses", len(problem.required)
        yield "Of these, observed", len(problem.required - plan.unobserved)
    yield "Events", problem.event_count or None
    yield from accuracy.accuracy_facts(plan)
    if result.information is not None:
        yield from information_facts({**result.information, "steps": []})
    yield from (("Assumed", remark) for remark in problem.remarks)
    yield from (("Note", note) for note in result.notes)
    yield from (("Warning", warning) for warning in result.warnings)
