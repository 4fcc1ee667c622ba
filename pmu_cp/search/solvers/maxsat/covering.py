"""Solve a covering model once, and keep its cores and lemmas as rows arrive.

The presolve drops a variable when another meets all its rows. A later row may tell the two apart,
and yet no core is lost: read the variable that stayed as "one of its class is chosen", where the
class is itself and all that it stands in for. Under that reading every solution meets the
presolved rows at no greater cost. When a row tells them apart, the class is opened: its members
get variables of their own, and each chosen member after the first is paid for anew.
"""

from array import array
from collections.abc import Callable, Iterable, Sequence

from pmu_cp.errors import InternalError
from pmu_cp.problem.rows import Row
from pmu_cp.search.encodings.model import Model, Values
from pmu_cp.search.solvers.maxsat.search import MaxSat
from pmu_cp.search.solvers.part import Optimum, Part
from pmu_cp.search.solvers.parts import PartSolver


def is_covering(model: Model, since: int = 0) -> bool:
    """Whether nothing is gained by a variable, and each row only asks for one of some."""
    rows = model.rows[since:]
    return (
        not model.linears
        and min(model.costs) >= 0
        and all(need == 1 and literals and min(literals) > 0 for literals, need, _ in rows)
    )


class Covering:
    def __init__(
        self,
        solver: PartSolver,
        hint: Values,
        on_bound: Callable[[int], None],
        held: set[int] | None = None,
    ) -> None:
        """The rows `held` wait until an optimum breaks them, and are then taken from that set."""
        self.held = set() if held is None else held
        self._solver = solver
        model = self._model = solver.model
        presolve = solver.presolved(hint, without=self.held)
        assert presolve is not None, "choosing everything meets a covering model"
        self._decided = presolve.decided()
        self._latest = self._decided
        self._costs = list(model.costs)
        """Of the model's variables, then of those that opened classes bring."""
        self._count = len(model.costs)
        self._known = len(model.rows)
        self._head = presolve.heads()
        """For each dropped variable, the one that stands in for it."""
        self._members: dict[int, list[int]] = {}
        """Of each class that is still closed, without its head."""
        for member, head in self._head.items():
            self._members.setdefault(head, []).append(member)
        self._own: dict[int, int] = {}
        """For each variable of an open class, the one that says whether it is chosen itself."""
        rows = [row for part in presolve.parts() for row in part]
        solver.rows_solved = len(rows)
        self._rest = solver.objective(self._decided)
        part = Part(rows, self._costs, hint, on_bound=lambda bound: on_bound(self._rest + bound))
        self.search = MaxSat(part, solver.run)

    @property
    def can_go_on(self) -> bool:
        """Whether the model is still a covering one, over the same variables."""
        return len(self._model.costs) == self._count and is_covering(self._model, self._known)

    def solve(self) -> Values:
        """An optimum of the rows that are not held."""
        self._latest = self._values(self.search.solve())
        return array("i", self._latest)

    def solve_again(self) -> Values:
        """An optimum of all the rows that have come by now."""
        rows, violated = self._model.rows, self._solver.violated
        due = {*range(self._known, len(rows))}.difference(self.held).union(violated(self._latest))
        self._known = len(rows)
        while due:
            self.held.difference_update(due)
            translated = self._translated([rows[row] for row in sorted(due)])
            self._latest = self._values(self.search.solve_with(translated))
            due = {row for row in violated(self._latest) if row < self._known}
        return array("i", self._latest)

    def _values(self, optimum: Optimum | None) -> Values:
        assert optimum is not None, "choosing everything meets a covering model"
        values = array("i", self._decided)
        for variable in optimum.values:
            if variable < self._count:
                values[variable] = 1
        for variable, own in self._own.items():
            values[variable] = own in optimum.values
        if self._solver.objective(values) > self._rest + optimum.cost:
            raise InternalError("A cover costs more than its bound. Please report it.")
        return values

    def _translated(self, due: Sequence[Row]) -> list[Row]:
        rows: list[Row] = []
        wanted = dict.fromkeys(row[0] for row in due)
        for literals in self._solver.run.polling(list(wanted)):
            for head in sorted({self._head.get(v, v) for v in literals}.difference(literals)):
                if head in self._members:
                    rows += self._open(head)
                    # The head alone no longer meets its rows just because its class does.
                    earlier = sorted(set(self._solver.rows_with(head)) - self.held)
                    wanted.update(dict.fromkeys(self._model.rows[row][0] for row in earlier))
        for literals in self._solver.run.polling(wanted):
            meant = dict.fromkeys(self._own.get(v) or self._head.get(v, v) for v in literals)
            if not any(v < self._count and self._decided[v] for v in meant):
                rows.append((tuple(meant), 1, None))
        return rows

    def _open(self, head: int) -> Iterable[Row]:
        """Rows that make `head` true exactly if one of its class is, and price the others."""
        price, members = self._costs[head], self._members.pop(head)
        so_far = self._own[head] = self._variable(0)
        clauses: list[tuple[int, ...]] = []
        if self._decided[head]:
            # It is already paid for.
            clauses = [(head := self._variable(0),)]
        for member in members:
            own = self._own[member] = self._variable(self._costs[member] - price)
            either = head if member == members[-1] else self._variable(0)
            further = self._variable(price)
            clauses += [(-either, so_far, own), (either, -so_far), (either, -own)]
            clauses.append((-so_far, -own, further))
            so_far = either
        return [(clause, 1, None) for clause in clauses]

    def _variable(self, cost: int) -> int:
        self._costs.append(cost)
        return len(self._costs) - 1
