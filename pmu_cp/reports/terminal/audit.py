"""The check of a certificate on the terminal."""

from collections.abc import Iterator

from rich.text import Text

from pmu_cp.api.certifying import Audit
from pmu_cp.errors import counted
from pmu_cp.problem.model import Problem
from pmu_cp.reports.terminal.console import plain, show_facts
from pmu_cp.reports.wording.assumptions import assumptions, heading
from pmu_cp.reports.wording.outcome import money, number


def show_audit(problem: Problem, audit: Audit) -> None:
    show_facts([*heading(problem), *_facts(problem, audit), ("", ""), *assumptions(problem)])


def _facts(problem: Problem, audit: Audit) -> Iterator[tuple[str, str | Text]]:
    if not audit.passed:
        yield "Certificate", plain("failed", "bold red")
        yield from (("Fault", fault) for fault in audit.faults)
        return
    yield "Certificate", plain(f"passed: {audit.status}", "bold green")
    if audit.objective is not None:
        yield "Placement", f"valid, at a cost of {money(problem, audit.objective)}"
    yield "Forts", f"{counted(audit.forts, 'fort')}, each confirmed from the definitions"
    if audit.vectors:
        yield "Vectors", f"{audit.vectors:,}, each confirmed to show an error over max_error"
    if audit.proven_bound is None:
        duty = "meets them all" if audit.vectors else "sees into them all"
        yield "Bound", f"HiGHS proves that no allowed placement {duty}"
    else:
        yield "Bound", f"HiGHS proves that no placement costs under {number(audit.proven_bound)}"
    if problem.prefer_redundancy:
        yield "Note", "The certificate covers the cost, not the preference for redundancy."
