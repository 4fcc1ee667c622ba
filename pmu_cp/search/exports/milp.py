"""LP and MPS files for mixed-integer solvers. Variable v is named xv."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import MAX_PREC, ROUND_DOWN, Context, Decimal
from fractions import Fraction

from pmu_cp.search.encodings.model import Model

_TERMS_A_LINE = 6
_FIELD_WIDTH = 12
_ONE = 0
"""x0 is fixed at 1. It carries the objective's constant, on whose sign MPS readers disagree."""


def inequalities(model: Model) -> Iterator[tuple[dict[int, int], int]]:
    """Every constraint as (terms, least): sum(coefficient * variable) >= least."""
    for literals, need, weights in model.rows:
        yield _with_literals({}, need, zip(literals, weights or [1] * len(literals)))
    for terms, least, when in model.linears:
        lowest = sum(min(c * x for x in model.ranges.get(v, (0, 1))) for v, c in terms.items())
        yield _with_literals(dict(terms), least, ((-x, max(least - lowest, 0)) for x in when))


def _with_literals(
    terms: dict[int, int], least: int, weighted: Iterable[tuple[int, int]]
) -> tuple[dict[int, int], int]:
    for literal, weight in weighted:
        terms[abs(literal)] = terms.get(abs(literal), 0) + (weight if literal > 0 else -weight)
        least -= weight if literal < 0 else 0
    return terms, least


def lp(model: Model, comments: Sequence[str], unit: Fraction) -> str:
    """The objective is the model's times `unit`; a negative unit makes it a maximum."""
    variables = range(model.variable_count + 1)
    lines = [f"\\ {comment}" for comment in comments]
    lines += ["Maximize" if unit < 0 else "Minimize", f" obj: {_sum(_objective(model, unit))}"]
    lines += ["Subject To", f" r0: x{_ONE} >= 1"]
    for row, (terms, least) in enumerate(inequalities(model), 1):
        lines.append(f" r{row}: {_sum(terms or {_ONE: 0})} >= {least}")
    lines += ["Bounds", *(f" {lo} <= x{v} <= {hi}" for v, (lo, hi) in model.ranges.items())]
    lines += ["Binaries", *(f" x{v}" for v in variables if v not in model.ranges)]
    if model.ranges:
        lines += ["Generals", *(f" x{v}" for v in model.ranges)]
    return "\n".join([*lines, "End", ""])


def mps(model: Model, comments: Sequence[str], unit: Fraction) -> str:
    """The fields stand in their fixed columns, so that readers of either MPS dialect take it.

    Not every reader knows OBJSENSE, so a maximum is written as the minimum of its negative.
    """
    rows = [({_ONE: 1}, 1), *inequalities(model)]
    objective = _objective(model, abs(unit))
    columns = [[("obj", objective.get(v, 0))] for v in range(model.variable_count + 1)]
    sides = []
    for row, (terms, least) in enumerate(rows):
        for variable, coefficient in terms.items():
            columns[variable].append((f"r{row}", coefficient))
        if len(parts := _parts(least)) > 1:
            columns[_ONE].append((f"r{row}", -least))
        elif least:
            sides.append(_record("", "rhs", f"r{row}", parts[0]))
    entries, originals = _entries(columns)
    lines = [f"* {comment}" for comment in comments]
    if unit < 0:
        lines.append("* MPS minimises, so the objective here is negated.")
    lines += ["NAME          pmucp", "ROWS", " N  obj"]
    lines += [f" G  r{row}" for row in range(len(rows))]
    lines += [f" E  e{copy}" for copy in range(len(originals))]
    lines += ["COLUMNS", "    MARKER    'MARKER'                 'INTORG'", *entries]
    lines += ["    MARKER    'MARKER'                 'INTEND'", "RHS", *sides, "BOUNDS"]
    for letter, variables in (("x", range(len(columns))), ("y", originals)):
        for number, variable in enumerate(variables):
            low, high = model.ranges.get(variable, (0, 1))
            lines += [_record("LO", "bound", f"{letter}{number}", str(low))] if low else []
            lines.append(_record("UP", "bound", f"{letter}{number}", str(high)))
    return "\n".join([*lines, "ENDATA", ""])


def _entries(columns: list[list[tuple[str, float]]]) -> tuple[list[str], list[int]]:
    """The records of the columns, and for each copy y0, y1, ... the variable that it equals.

    A coefficient that is too long for its field is not rounded: copies carry its further digits.
    """
    records: list[str] = []
    of_copies: list[str] = []
    originals: list[int] = []
    for variable, column in enumerate(columns):
        split = [(row, _parts(value)) for row, value in column]
        records += [_record("", f"x{variable}", row, parts[0]) for row, parts in split]
        for depth in range(1, max(len(parts) for _, parts in split)):
            copy = len(originals)
            originals.append(variable)
            records.append(_record("", f"x{variable}", f"e{copy}", "1"))
            further = [(row, parts[depth]) for row, parts in split if len(parts) > depth]
            of_copies += [_record("", f"y{copy}", *pair) for pair in (*further, (f"e{copy}", "-1"))]
    return records + of_copies, originals


def _parts(value: float) -> list[str]:
    """Numbers that each fit a field, and that add up to the value exactly."""
    if len(text := str(value)) <= _FIELD_WIDTH:
        return [text]
    rest, parts = Decimal(text), []
    while rest:
        for digits in range(_FIELD_WIDTH, 0, -1):
            head = Context(digits, ROUND_DOWN).normalize(rest)
            if len(text := min(f"{head:f}", f"{head:e}", key=len)) <= _FIELD_WIDTH:
                break
        parts.append(text)
        rest = Context(MAX_PREC).subtract(rest, head)
    return parts


def _objective(model: Model, unit: Fraction) -> dict[int, float]:
    """Every variable is named, so that readers number the columns as the model does."""
    amounts = {cost: cost * unit for cost in {model.offset, *model.costs}}
    shown = {cost: int(x) if x.denominator == 1 else float(x) for cost, x in amounts.items()}
    return {v: shown[cost] for v, cost in enumerate([model.offset, *model.costs[1:]])}


def _sum(terms: Mapping[int, float]) -> str:
    words = [
        f"{'-' if c < 0 else '+'} {'' if abs(c) == 1 else f'{abs(c)} '}x{v}"
        for v, c in terms.items()
    ]
    lines = (" ".join(words[i : i + _TERMS_A_LINE]) for i in range(0, len(words), _TERMS_A_LINE))
    return "\n  ".join(lines).removeprefix("+ ")


def _record(kind: str, first: str, second: str, value: str) -> str:
    return f" {kind:<2} {first:<8}  {second:<8}  {value:>{_FIELD_WIDTH}}"
