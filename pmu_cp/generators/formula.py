"""3-CNF formulas, and what a SAT solver says of them."""

import math
import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import index
from typing import Literal

from pmu_cp.errors import InputError, InternalError, counted

Clause = tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Answer:
    """Whether a formula is satisfiable; None where that is not known."""

    satisfiable: bool | None = None
    assignment: Mapping[int, bool] | None = field(default=None, repr=False)
    decided_by: Literal["sat-solver", "construction"] | None = None


@dataclass(frozen=True, repr=False)
class Formula:
    """Clauses of one to three literals, numbered as in DIMACS: -3 is "not variable 3"."""

    clauses: Sequence[Sequence[int]]
    known: Answer = field(default=Answer(), kw_only=True, compare=False)
    """The answer that the formula was built to have."""
    warnings: Sequence[str] = field(default=(), kw_only=True, compare=False)
    """What looked wrong in the file that it was read from."""
    _built_planar: bool = field(default=False, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        clauses = tuple(_clause(c, number) for number, c in enumerate(self.clauses, 1))
        if not clauses:
            raise InputError("The formula has no clause. Give at least one.")
        object.__setattr__(self, "clauses", clauses)

    def __repr__(self) -> str:
        return f"<Formula: {self.size}>"

    @property
    def size(self) -> str:
        return f"{counted(len(self.variables), 'variable')}, {counted(len(self.clauses), 'clause')}"

    @cached_property
    def variables(self) -> tuple[int, ...]:
        """The variables that occur, in rising order."""
        return tuple(sorted({abs(literal) for clause in self.clauses for literal in clause}))

    def falsified(self, assignment: Mapping[int, bool]) -> list[int]:
        """The clauses, counted from 1, in which the assignment makes no literal true."""
        true = {variable if value else -variable for variable, value in assignment.items()}
        return [number for number, c in enumerate(self.clauses, 1) if true.isdisjoint(c)]

    def decide(self, *, time_limit: float | None = None) -> Answer:
        """Ask a SAT solver. Once the seconds are up, the answer is what was `known` before.

        An `Answer` has `satisfiable`, `assignment` and `decided_by`.
        """
        if time_limit is not None and not 0 <= time_limit < math.inf:
            raise InputError(f"time limit: {time_limit} is no number of seconds. Give 0 or more.")
        answer = None if time_limit == 0 else _ask_solver(self, time_limit)
        if answer is None:
            return self.known
        if self.known.satisfiable not in (None, answer.satisfiable) or (
            answer.assignment and self.falsified(answer.assignment)
        ):
            raise InternalError(
                "The SAT solver's answer does not fit the formula. This is a bug in pmucp; "
                "please report it with the command."
            )
        return answer


def _clause(literals: Iterable[int], number: int) -> Clause:
    try:
        clause = tuple(dict.fromkeys(map(index, literals)))
    except TypeError:
        clause = ()
    if not 1 <= len(clause) <= 3 or 0 in clause:
        raise InputError(
            f"clause {number}: {literals!r} is no clause of a 3-CNF. "
            "Give one to three whole numbers other than 0."
        )
    return clause


def _ask_solver(formula: Formula, time_limit: float | None) -> Answer | None:
    """Glucose, because it can be interrupted; in a thread, so that Ctrl-C is heard."""
    from pysat.solvers import Glucose4

    # The solver's memory grows with the largest number, so gaps are closed.
    dense = {variable: number for number, variable in enumerate(formula.variables, 1)}
    outcome: list[bool | None] = []
    done = threading.Event()
    with Glucose4() as solver:
        for clause in formula.clauses:
            solver.add_clause([dense[x] if x > 0 else -dense[-x] for x in clause])

        def work() -> None:
            try:
                outcome.append(solver.solve_limited(expect_interrupt=True))
            finally:
                done.set()

        threading.Thread(target=work, name="pmucp-decide", daemon=True).start()
        try:
            done.wait(time_limit and min(time_limit, threading.TIMEOUT_MAX))
        finally:
            while not done.is_set():
                solver.interrupt()
                done.wait(0.02)
        if outcome == [False]:
            return Answer(satisfiable=False, decided_by="sat-solver")
        if outcome != [True]:
            return None
        true = set(solver.get_model())
    assignment = {variable: number in true for variable, number in dense.items()}
    return Answer(satisfiable=True, assignment=assignment, decided_by="sat-solver")
