"""The checker's verdict on the terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rich.text import Text

from pmu_cp.checker.verdict import Loss, Reason, Verdict
from pmu_cp.errors import counted, listing
from pmu_cp.grid.model import line_label
from pmu_cp.problem.model import Problem
from pmu_cp.reports.terminal.console import plain, show_facts
from pmu_cp.reports.terminal.purchase import brief, purchase_facts, stage_facts
from pmu_cp.reports.wording.accuracy import accuracy_facts, percent
from pmu_cp.reports.wording.assumptions import assumptions, heading
from pmu_cp.reports.wording.outcome import coverage, money, number, scope

_MOST = 30
"""Up to this many buses, each is explained."""
_SHORT = 64
_EVENTS_IN_FAULTS = 5
_MORE = "--full lists all"


def show_verdict(problem: Problem, verdict: Verdict, full: bool = False) -> None:
    facts = _facts(problem, verdict, full)
    notes = (("Note", note) for note in problem.notes)
    show_facts([*heading(problem), *facts, ("", ""), *assumptions(problem), *notes])


def _facts(problem: Problem, v: Verdict, full: bool) -> Iterator[tuple[str, str | Text]]:
    word, style = ("passed", "bold green") if v.passed else ("failed", "bold red")
    if v.information is None:
        word += f": {coverage(problem, v.unobserved, passed=v.passed)}"
    yield "Verdict", plain(word, style)
    for fault in v.faults:
        yield "Fault", fault
    if full and v.failures:
        yield "Fails after", "\n".join(f"{f.event}: {listing(f.buses, None)}" for f in v.failures)
    elif len(v.failures) > _EVENTS_IN_FAULTS:
        yield "Also fails", brief(map(_event, v.failures[_EVENTS_IN_FAULTS:]), _MORE, 1000)
    new = sum(not pmu.installed for pmu in v.pmus)
    count = f"{new:,} new" if problem.installed else f"{new:,}"
    cost = f", at a cost of {money(problem, v.cost)}" * problem.priced
    yield "PMUs", count + cost + f"; {v.redundancy:,} direct sightings (SORI)" * (not v.information)
    yield from purchase_facts(problem, v.pmus, _MORE, full=full)
    yield from stage_facts(problem, v.stages, v.objective, v.pmus)
    yield from _accuracy(problem, v, full)
    if v.information is not None:
        from pmu_cp.reports.wording.information import information_facts

        yield "Information", f"{v.objective:,.4f} nats"
        yield from information_facts(v.information)
        return
    if problem.scenario.weights and not v.stages:
        yield "Weight", f"{number(v.objective)} observed"
    yield from _explanations(problem, v, full)


def _accuracy(problem: Problem, v: Verdict, full: bool) -> Iterator[tuple[str, str]]:
    yield from accuracy_facts(problem, v.accuracy, advising=v.passed)
    if v.accuracy is None:
        return
    critical = v.critical_measurements
    total = counted(v.accuracy["measurements"], "measurement")
    text = f"{len(critical):,} of {total} {'is' if len(critical) == 1 else 'are'} critical"
    if not full:
        yield "Measurements", f"{text} ({_MORE})" if critical else text
        return
    yield "Measurements", "\n".join([text, *map(str, critical)])
    ranked = sorted(v.errors, key=lambda entry: -entry.error)
    yield "Errors", "\n".join(f"{bus}: {percent(error)}" for bus, error in ranked)


def _explanations(problem: Problem, v: Verdict, full: bool) -> Iterator[tuple[str, str]]:
    asked = set(problem.grid.ids(scope(problem)))
    areas = [kept for area in v.dark_areas if (kept := [bus for bus in area if bus in asked])]
    if areas:
        shown = [listing(area, None if full else 12) for area in areas[: None if full else 5]]
        more = [f"and {len(areas) - len(shown):,} more ({_MORE})"] * (len(areas) > len(shown))
        yield "Dark areas", "\n".join(shown + more)
    room = None if full else _SHORT if problem.grid.bus_count > _MOST else 6 * _SHORT
    yield "Critical PMUs", _critical(v.critical_pmus, room)
    yield "Critical lines", _critical(v.critical_lines, room)
    if full or problem.grid.bus_count <= _MOST:
        yield "How observed", "\n".join(_how(reason) for reason in v.reasons) or "none"
        return
    rounds = Counter(reason.round for reason in v.reasons if reason.bus in asked)
    inferred = rounds.total() - rounds[0]
    last = max(filter(None, rounds), default=0)
    within = f" by round {last:,}" * (last > 0 and None not in rounds)
    yield "How observed", f"{rounds[0]:,} directly, {inferred:,} inferred{within} ({_MORE})"


def _event(loss: Loss) -> str:
    if loss.name is None:
        return line_label(*loss.line) if loss.line and not loss.case else loss.event
    return f"'{loss.name}'" + f" in {loss.case}" * bool(loss.case)


def _how(reason: Reason) -> str:
    return f"{reason.bus}: {reason}" + f" (round {reason.round})" * bool(reason.round)


def _critical(losses: Sequence[Loss], room: int | None) -> str:
    """Each PMU or line whose loss alone darkens buses that matter, the most harmful first."""
    entries, full = [], room is None
    for loss in sorted(losses, key=lambda loss: -len(loss.buses)):
        harm = f"darkens {listing(loss.buses, None)}" if full else counted(len(loss.buses), "bus")
        entries.append(f"{line_label(*loss.line) if loss.line else loss.pmus[0]} ({harm})")
    return "\n".join(entries) or "none" if full else brief(entries, _MORE, room)
