"""The words that head a picture."""

from pmu_cp.api.result import Result
from pmu_cp.problem.model import Problem
from pmu_cp.reports.terminal.console import plain
from pmu_cp.reports.wording import assurance
from pmu_cp.reports.wording.assumptions import assumptions, goal
from pmu_cp.reports.wording.outcome import coverage, headline, proof_status


def printable(text: object) -> str:
    """One line, with the characters that XML or UTF-8 cannot hold spelled out."""
    if (line := str(text)).isprintable():
        return line
    line = plain(line).plain.replace("\n", "\\n").encode(errors="backslashreplace").decode()
    return line.replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")


def title(problem: Problem, result: Result) -> str:
    """'ieee118: 29 PMUs'."""
    return printable(f"{problem.scenario.title or problem.grid.name}: {outcome(problem, result)}")


def outcome(problem: Problem, result: Result) -> str:
    nothing = {"infeasible": "no placement is possible", "unknown": "no placement was found"}
    return nothing.get(result.status) or headline(problem, result)


def verdict(problem: Problem, result: Result) -> str:
    """'Observes 272 of 272 required buses, in all 469 events'; empty where that is not asked."""
    if result.status not in ("optimal", "feasible") or problem.goal == "max-information":
        return ""
    return printable(f"Observes {coverage(problem, result.unobserved)}")


def status(result: Result) -> str:
    text = proof_status(result)
    return printable(text[0].upper() + text[1:])


def standing(problem: Problem, result: Result) -> tuple[str, str]:
    """What is certain, in a few words; and a sentence on how much better a plan could be."""
    if result.status != "feasible":
        return status(result), ""
    certain = "Within the budget" if problem.maximises else "Meets every requirement"
    if problem.maximises and problem.required:
        certain = "Meets every requirement, within the budget"
    return certain, printable(assurance.margin(problem, result))


def subtitle(problem: Problem, result: Result) -> str:
    """The proof status, and what a reader needs in order to compare the figure with another."""
    facts = dict(assumptions(problem))
    certain, margin = standing(problem, result)
    least = assurance.least_cost(problem, result)
    sentences = [
        *filter(None, [verdict(problem, result), certain, margin[:-1], least[:-1]]),
        f"Goal: {goal(problem)}",
    ]
    if "Rule" in facts:
        everywhere = len(problem.zero_injection) == problem.bus_count
        zero = "all buses" if everywhere else "no bus" if not problem.zero_injection else None
        sentences.append(f"Rule: {problem.rule}" + f", zero injection at {zero}" * bool(zero))
    if "Given" in facts:
        sentences.append(f"Given: {facts['Given']}")
    if result.date:
        sentences.append(f"Solved on {assurance.solved_on(result)}")
    return printable(f"{'. '.join(sentences)}. {result.reason or ''}".strip())
