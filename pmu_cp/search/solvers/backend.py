"""Give a part to the back end that is faster on it."""

import math
from contextlib import suppress
from typing import NamedTuple

from pmu_cp.search.params import CONFLICTS_A_SECOND
from pmu_cp.search.run import Run
from pmu_cp.search.solvers.maxsat.search import MaxSat, TooHard
from pmu_cp.search.solvers.part import Outcome, Part


class Backend(NamedTuple):
    """MaxSAT first, within these limits, and then CP-SAT."""

    conflicts: int | None = None
    """None leaves each part of at most `rows` rows to MaxSAT alone."""
    conflicts_a_row: int = 0
    rows: float = math.inf
    takes_integers: bool = False

    @property
    def is_maxsat(self) -> bool:
        return self.conflicts is None and self.rows == math.inf

    def solve(self, part: Part, run: Run, effort: float | None = None) -> Outcome:
        """To proven optimality, or until `effort` deterministic seconds are spent."""
        if len(part.rows) <= self.rows and (self.takes_integers or not part.linears):
            search = MaxSat(part, run)
            if self.conflicts is not None:
                search.conflict_limit = self.conflicts + self.conflicts_a_row * len(part.rows)
            elif effort is not None:
                search.conflict_limit = int(effort * CONFLICTS_A_SECOND)
            with suppress(TooHard):
                optimum = search.solve()
                return Outcome(optimum and optimum.cost, optimum)
            if self.conflicts is None:
                return Outcome(search.bound, None)
        from pmu_cp.search.solvers import cpsat  # Importing it takes longer than most solves.

        return cpsat.minimise(part, run, effort, hinted=effort is not None)


MAXSAT = Backend(takes_integers=True)
CP_SAT = Backend(rows=-1)
