"""What a back end is given, and what it answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from pmu_cp.problem.rows import Row
from pmu_cp.search.encodings.model import Linear, Values


@dataclass(frozen=True)
class Part:
    """An independent piece of a model, under the model's own variable numbers."""

    rows: Sequence[Row]
    costs: Sequence[int] | Mapping[int, int]
    hint: Values
    """Values to stay close to. They need not meet the rows."""
    ranges: Mapping[int, tuple[int, int]] = field(default_factory=dict)
    linears: Sequence[Linear] = ()
    on_bound: Callable[[int], None] = lambda bound: None
    """Told each proven lower bound on the part's cost."""

    @cached_property
    def variables(self) -> list[int]:
        literals = {literal for row in self.rows for literal in row[0]}
        literals.update(v for linear in self.linears for v in (*linear.terms, *linear.when))
        return sorted({abs(literal) for literal in literals})

    @cached_property
    def floor(self) -> int:
        """The cost that no values can go below."""
        return sum(min(self.costs[variable], 0) for variable in self.variables)


class Optimum(NamedTuple):
    cost: int
    values: Mapping[int, int]
    """Of the variables that are not 0."""


class Outcome(NamedTuple):
    bound: int | None
    """None if the part has no solution."""
    best: Optimum | None

    @property
    def is_proven(self) -> bool:
        return self.bound == (self.best and self.best.cost)


def shifted(on_bound: Callable[[int], None], rest: int) -> Callable[[int], None]:
    """Tells a part's bounds as bounds on the whole, of which the `rest` is known."""
    return lambda bound: on_bound(rest + bound)
