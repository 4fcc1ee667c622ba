"""DIMACS files for SAT and MaxSAT solvers, and the answers that they give."""

import re
from collections.abc import Sequence
from pathlib import Path

from pmu_cp.errors import InputError
from pmu_cp.readers.text.decoding import read_text
from pmu_cp.search.encodings.clauses import ClauseWriter
from pmu_cp.search.encodings.model import Model

_NO_MODEL = re.compile(r"(s\s+)?(UNSAT(ISFIABLE)?|UNKNOWN|INDET(ERMINATE)?)")
_LITERAL = re.compile(r"-?[0-9]{1,18}")


def cnf(model: Model, comments: Sequence[str]) -> str:
    top, clauses = _clauses(model)
    return _text(comments, f"p cnf {top} {len(clauses)}", clauses)


def wcnf(model: Model, comments: Sequence[str], factor: int) -> str:
    """Each cost times `factor` is a soft clause; a negative cost is paid when it is missed."""
    top, clauses = _clauses(model)
    soft = {-v if cost > 0 else v: abs(cost) * factor for v, cost in enumerate(model.costs) if cost}
    hard = sum(soft.values()) + 1
    lines = [f"{hard} {clause}" for clause in clauses]
    lines += [f"{weight} {literal} 0" for literal, weight in soft.items()]
    return _text(comments, f"p wcnf {top} {len(lines)} {hard}", lines)


def _text(comments: Sequence[str], header: str, lines: Sequence[str]) -> str:
    return "\n".join([*(f"c {comment}" for comment in comments), header, *lines, ""])


def _clauses(model: Model) -> tuple[int, list[str]]:
    """The highest variable is always true. It fills empty clauses, which some solvers misread,
    and makes every solver give a value for every site.
    """
    clauses: list[str] = []

    def emit(clause: Sequence[int]) -> None:
        clauses.append(" ".join(map(str, clause)))

    writer = ClauseWriter(model.variable_count, emit)
    for variable, (low, high) in model.ranges.items():
        writer.integer(variable, low, high)
    for row in model.rows:
        writer.row(row)
    for linear in model.linears:
        writer.linear(linear)
    true = writer.fresh()
    return true, [f"{clause or -true} 0" for clause in clauses] + [f"{true} 0"]


def read_answer(path: Path, count: int) -> list[int]:
    """The true variables among the first `count`, in the last model that a solver printed.

    It reads the competitions' `v` lines, of literals or of one digit a variable, and MiniSat's
    result file.
    """
    models: list[list[str]] = []
    lines = [line.strip() for line in read_text(path).split("\n")]
    prefixed = any(line.split()[:1] == ["v"] for line in lines)
    is_open = False
    for number, line in enumerate(lines, 1):
        words = line.split()
        if words[:1] == ["p"]:
            raise InputError(f"{path}: this is a model. Give a solver's answer to it.")
        if _NO_MODEL.fullmatch(line):
            raise InputError(
                f"{path}, line {number}: the solver answered {words[-1]}, so there is no placement "
                "to check. Export with a looser limit, or give the solver more time."
            )
        if words[:1] in (["o"], ["s"]):
            is_open = False
        if not words or not (words[0] == "v" if prefixed else _LITERAL.fullmatch(words[0])):
            continue
        words = words[prefixed:]
        if prefixed and len(words) == 1 and re.fullmatch("[01]{2,}", words[0]):
            if not is_open and len(words[0]) > count:
                words = [f"{'-' * (d == '0')}{v}" for v, d in enumerate(words[0], 1)] + ["0"]
            elif len(words[0]) > 9 or words[0][0] == "0":
                raise _too_short(path, len(words[0]), count)
        if bad := [word for word in words if not _LITERAL.fullmatch(word)]:
            raise InputError(
                f"{path}, line {number}: '{bad[0][:40]}' is not a literal. "
                "Give the solver's output as it was printed."
            )
        if not is_open:
            models.append([])
        models[-1] += words
        is_open = words[-1:] != ["0"]
    if not models:
        raise InputError(
            f"{path}: no model was found. Give a SAT or MaxSAT solver's output with its 'v' "
            "lines; some solvers print them only when asked."
        )
    return _true_variables(path, {int(word) for word in models[-1]} - {0}, count)


def _true_variables(path: Path, literals: set[int], count: int) -> list[int]:
    if both := sorted(literal for literal in literals if literal > 0 and -literal in literals):
        raise InputError(f"{path}: variable {both[0]} is both true and false. Give one model.")
    highest = max(map(abs, literals), default=0)
    if highest < count and min(literals, default=0) < 0:
        raise _too_short(path, highest, count)
    return sorted(literal for literal in literals if 0 < literal <= count)


def _too_short(path: Path, variables: int, count: int) -> InputError:
    return InputError(
        f"{path}: the model stops at variable {variables:,}, but the scenario has {count:,} sites. "
        "Give the whole answer, and the INPUT and --set that were exported."
    )
