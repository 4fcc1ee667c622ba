"""The SAT back end: core-guided MaxSAT on python-sat, from small regions up to the whole part."""

from collections.abc import Callable, Sequence

from pmu_cp.errors import InternalError
from pmu_cp.problem.rows import Row
from pmu_cp.search.encodings.clauses import AnyRow, ClauseWriter
from pmu_cp.search.encodings.model import Linear
from pmu_cp.search.kernel.rows.numbering import Numbering
from pmu_cp.search.params import CONFLICTS_A_SECOND
from pmu_cp.search.run import Run
from pmu_cp.search.solvers.maxsat.cores import CoreSearch, Region
from pmu_cp.search.solvers.maxsat.layout import WHOLE, Layout
from pmu_cp.search.solvers.part import Optimum, Part


class TooHard(Exception):
    """The search has used up its conflicts."""


class MaxSat:
    """One part, which can take more rows after it is solved."""

    def __init__(self, part: Part, run: Run) -> None:
        self.part = part
        self.run = run
        self.params = params = run.params.maxsat
        self.conflicts = 0
        self.conflict_limit: int | None = None
        self._numbers = Numbering()
        self._numbers.inward(part.variables)
        self._own = dict(enumerate(part.variables, 1))
        """The part's variable behind each of the solver's that has one."""
        self._truth = bytearray([0, *map(self._start, part.variables)])
        self._writer = ClauseWriter(len(part.variables), lambda clause: None)
        # The stable mode is faster on covers and on hard sets of clauses, and slower elsewhere.
        is_hard = run.conflicts > params.hard_conflicts
        stable = not part.linears and all(
            need <= 1 and (is_hard or min(literals, default=1) > 0)
            for literals, need, _ in part.rows
        )
        self._layout = Layout(len(part.variables))
        self._search = CoreSearch(
            self._writer, self._truth, self._layout, self._spend, stable, params.poll_conflicts
        )
        self._floor = part.floor
        self._regions = {i: Region(soft=self._soft(i)) for i in self._own}

    @property
    def bound(self) -> int:
        return self._floor + self._search.bound

    def solve(self) -> Optimum | None:
        inward = self._numbers.inward
        rows = [
            (inward(literals), need, weights)
            for literals, need, weights in self.run.polling(self.part.rows)
        ]
        sizes = []
        size = self.params.first_region
        while 2 * size < len(self._own) and not self.part.linears:
            sizes.append(size)
            size *= self.params.region_growth
        levels = self._layout.levels(rows, sizes, self.run)
        for depth, (region_of, arrivals) in enumerate(levels):
            patience = self.params.region_conflicts if depth < len(sizes) else None
            self.run.poll()
            self._join(region_of)
            for name, new_rows in arrivals.items():
                region = self._regions.setdefault(name, Region())
                self._writer.emit = region.fresh.append
                for row in self.run.polling(new_rows):
                    self._writer.row(row)
                self._write_integers()
                # Where the values meet the rows, values for the rows' own variables exist too.
                settled = not self.part.linears and all(map(self._holds, new_rows))
                if not ((settled and region.is_solved) or self._search.satisfy(region, patience)):
                    return None
        return self._optimum()

    def solve_with(self, rows: Sequence[Row]) -> Optimum | None:
        """After `solve`: add rows, keeping all cores and lemmas."""
        whole = self._regions[WHOLE]
        index = {variable: i for i, variable in self._own.items()}
        for variable in sorted({abs(x) for row in rows for x in row[0]} - index.keys()):
            i = index[variable] = self._writer.fresh()
            self._own[i] = variable
            self._floor += min(self.part.costs[variable], 0)
            whole.soft |= self._soft(i)
        for literals, need, weights in rows:
            own = [index[x] if x > 0 else -index[-x] for x in literals]
            self._layout.put_together(own)
            self._writer.row((own, need, weights))
        return self._optimum() if self._search.satisfy(whole) else None

    def _start(self, variable: int) -> bool:
        cost = self.part.costs[variable]
        return cost < 0 if cost else self.part.hint[variable] > 0

    def _soft(self, i: int) -> dict[int, int]:
        cost = self.part.costs[self._own[i]]
        return {-i if cost > 0 else i: abs(cost)} if cost else {}

    def _join(self, region_of: Callable[[int], int]) -> None:
        joined: dict[int, Region] = {}
        for name, region in self._regions.items():
            if (host := joined.setdefault(region_of(name), region)) is not region:
                host.absorb(region)
        self._regions = joined

    def _spend(self, conflicts: int) -> None:
        self.run.poll()
        self.part.on_bound(self.bound)
        self.conflicts += conflicts
        self.run.conflicts += conflicts
        self.run.spend(conflicts / CONFLICTS_A_SECOND)
        if self.conflict_limit is not None and self.conflicts > self.conflict_limit:
            raise TooHard

    def _holds(self, row: AnyRow) -> bool:
        literals, need, weights = row
        truth = self._truth
        met = (truth[x] if x > 0 else 1 - truth[-x] for x in literals)
        if need == 1:
            return any(met)
        return (sum(met) if weights is None else sum(map(int.__mul__, weights, met))) >= need

    def _write_integers(self) -> None:
        inward = self._numbers.inward
        present = set(self.part.variables if self.part.ranges else ())
        for variable, (low, high) in self.part.ranges.items():
            if variable in present:
                self._writer.integer(inward([variable])[0], low, high)
        for terms, least, when in self.part.linears:
            local = dict(zip(inward(terms), terms.values()))
            self._writer.linear(Linear(local, least, tuple(inward(when))))

    def _optimum(self) -> Optimum:
        self.run.engines.add("sat")
        truth, bits = self._truth, self._writer.bits
        values = {variable: 1 for i, variable in self._own.items() if i not in bits and truth[i]}
        if bits:
            flags = list(map(bool, truth))
            values |= {self._own[i]: x for i in bits if (x := self._writer.value(i, flags))}
        cost = sum([self.part.costs[variable] * x for variable, x in values.items()])
        if cost != self.bound:
            raise InternalError("The MaxSAT solution does not meet its bound. Please report it.")
        return Optimum(cost, values)
