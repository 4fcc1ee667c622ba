"""The solver-neutral model that encodings write and that engines and exporters read."""

from array import array
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from pmu_cp.problem.rows import Row

# A value for each variable, indexed from 1. Python 3.11 cannot subscript `array`.
if TYPE_CHECKING:
    Values = array[int]
else:
    Values = array


class Linear(NamedTuple):
    """sum(coefficient * variable) >= least, over 0/1 and integer variables, if all `when` hold."""

    terms: Mapping[int, int]
    least: int
    when: tuple[int, ...] = ()


class Model:
    """Minimise `offset + sum(costs[v] * v)`, subject to `rows` and `linears`. It only grows.

    A literal is a 0/1 variable v or its negation -v.
    """

    def __init__(self) -> None:
        self.costs = [0]
        self.offset = 0
        self.rows: list[Row] = []
        self.ranges: dict[int, tuple[int, int]] = {}
        """The integer variables. They have no cost and appear in `linears` only."""
        self.linears: list[Linear] = []
        self.cuts: set[int] = set()
        """The rows that separation would find again if they were dropped."""
        self.retired: list[int] = []
        """Rows that solvers leave out. They are still valid, and keep their numbers."""

    @property
    def variable_count(self) -> int:
        return len(self.costs) - 1

    def variable(self, cost: int = 0) -> int:
        self.costs.append(cost)
        return self.variable_count

    def integer(self, low: int, high: int) -> int:
        variable = self.variable()
        self.ranges[variable] = (low, high)
        return variable

    def any_of(self, literals: Iterable[int]) -> None:
        self.rows.append((tuple(literals), 1, None))

    def at_least(self, need: int, literals: Iterable[int], unless: int | None = None) -> None:
        literals = tuple(literals)
        if unless is None:
            self.rows.append((literals, need, None))
        else:
            weights = (*(1,) * len(literals), need) if need > 1 else None
            self.rows.append(((*literals, unless), need, weights))

    def at_most(self, limit: int, weights: Mapping[int, int]) -> None:
        """The weights of the true literals, the mapping's keys, add up to at most `limit`."""
        counted = {-literal: weight for literal, weight in weights.items() if weight}
        if (excess := sum(counted.values()) - limit) > 0:
            self.rows.append((tuple(counted), excess, tuple(counted.values())))

    def mark_cut(self) -> None:
        """The latest row is one of the `cuts`."""
        self.cuts.add(len(self.rows) - 1)

    def objective(self, values: Values) -> int:
        return self.offset + sum(map(int.__mul__, self.costs, values))
