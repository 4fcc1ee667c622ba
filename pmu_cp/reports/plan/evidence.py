"""Why the plan holds: how each required bus is observed, and what each event does."""

from collections.abc import Iterator

from pmu_cp.checker.judgement import missed_in
from pmu_cp.checker.requirements import definitions
from pmu_cp.checker.rounds import observe
from pmu_cp.checker.verdict import Reason
from pmu_cp.errors import listing
from pmu_cp.reports.plan import accuracy
from pmu_cp.reports.plan.model import Plan
from pmu_cp.reports.plan.table import NEEDED_FOR, Cell, Columns, Table, bus_columns, filled

_HOW = {
    "pmu": "seen directly",
    "voltage": "voltage meter",
    "flow": "flow meter",
    "zero-injection": "zero injection",
    "injection": "injection meter",
    "joint": "several equations",
}


def sites(plan: Plan) -> Table:
    """Empty where the table of substations has the reasons."""
    groups = plan.sites if plan.placed and not plan.by_substation else []
    units = [plan.units[group[0]] for group in groups]
    columns: Columns = {
        **(
            {"Line": [plan.line_name(unit.place) for unit in units]}
            if plan.problem.on_lines
            else bus_columns(plan, [unit.place for unit in units])
        ),
        "Status": [max(map(plan.status, group)) for group in groups],
        "Stage": [plan.stage(unit.stage) for unit in units],
        "PMUs": list(map(len, groups)),
        NEEDED_FOR: [plan.needed_for[group[0]] for group in groups],
    }
    return Table("Sites", "Each site, and what fails without it.", filled(columns))


def required_buses(plan: Plan) -> Table:
    """Those in scope, which under a budget are all that count."""
    problem, verdict = plan.problem, plan.verdict
    buses = sorted(plan.scope) if verdict else []
    by_id = {reason.bus: reason for reason in verdict.reasons} if verdict else {}
    reasons = [by_id.get(bus) for bus in plan.grid.ids(buses)]
    absent = problem.cases[0].buses
    columns = bus_columns(plan, buses)
    if plan.scope != problem.required and problem.required:
        columns["Required"] = [_yes(bus in problem.required) for bus in buses]
    heading = "Observed in every event" if problem.event_count or problem.most_lost else "Observed"
    columns[heading] = [_yes(bus not in plan.unobserved) for bus in buses]
    columns["How"] = [
        _HOW[reason.how] if reason else "only in other cases" if bus in absent else "dark"
        for bus, reason in zip(buses, reasons)
    ]
    columns["Through"] = [_through(plan, reason) if reason else None for reason in reasons]
    columns["Round"] = [reason.round if reason else None for reason in reasons]
    columns["Voltage error (%)"] = accuracy.errors(plan, buses, 100)
    critical = accuracy.critical_measurements(plan, "bus")
    columns["Critical measurements"] = [listing(critical.get(b, ()), None) or None for b in buses]
    if problem.stages and verdict:
        outcomes = list(zip(problem.stages, plan.stage_outcomes))
        columns["From stage"] = [
            next((stage.name for stage, outcome in outcomes if bus not in outcome.unobserved), None)
            for bus in buses
        ]
    title = "Required buses" if plan.scope == problem.required else "Buses"
    note = (
        "How each is observed in the intact grid: through which PMUs or through the equation of "
        "which bus, and in which round of inference. Round 0 is direct measurement."
    )
    if plan.assessment:
        note += " A critical measurement is listed at the bus where it is taken."
    if 100 in columns["Voltage error (%)"]:
        note += " An error of 100% means that nothing is known of the voltage."
    return Table(title, note, filled(columns), "bus", buses)


def _through(plan: Plan, reason: Reason) -> str | None:
    through = list(dict.fromkeys(reason.through))
    if reason.how == "flow" or (reason.how == "pmu" and plan.problem.scenario.placement != "bus"):
        return listing(through) or None
    return plan.bus_names(plan.positions(through)) or None


def contingencies(plan: Plan) -> Table:
    headings = ["Event", "Case", "Lines lost", "Buses lost", "Goal holds"]
    headings += ["Buses in scope darkened", "Which", "Other buses darkened"]
    rows = list(_events(plan)) if plan.shows_observation and plan.problem.event_count else []
    note = "What each outage or contingency darkens that the intact grid has observed."
    return Table("Contingencies", note, filled(dict(zip(headings, zip(*rows)))))


def _events(plan: Plan) -> Iterator[tuple[Cell, ...]]:
    problem, grid = plan.problem, plan.grid
    asked = definitions(problem)
    for case in problem.cases:
        observation = observe(problem, plan.units, case) if case.number else plan.observation
        for each in (each for each in asked if not each.most_lost):
            for event, aftermath in each.events(observation):
                lines = listing(map(grid.line_label, sorted(event.lines)), 100)
                dark = sorted(aftermath.darkened & plan.scope)
                others = sum(not grid.buses[bus].hidden for bus in aftermath.darkened) - len(dark)
                yield (
                    f"Outage of {lines}" if event.name is None else event.name,
                    (case.name or grid.name) if len(problem.cases) > 1 else None,
                    listing(map(plan.line_name, sorted(event.lines)), 100) or None,
                    plan.bus_names(sorted(event.buses), 100) or None,
                    _yes(not missed_in(observation, asked, event, aftermath))
                    if problem.required
                    else None,
                    len(dark),
                    plan.bus_names(dark) or None,
                    others if plan.is_selective else None,
                )


def _yes(holds: bool) -> str:
    return "yes" if holds else "no"
