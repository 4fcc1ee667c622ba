"""Reductions from 3-SAT to PMU placement.

The four of Gyllstrom, Rosensweig and Kurose (sections 3.2 to 3.6), and that of Brueni and Heath
(theorem 9). The two for cross-validation differ from the published ones, which accept some
unsatisfiable formulas; docs/generators.md has the counter-example.
"""

import math
import statistics
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from pmu_cp.api.checking import placement
from pmu_cp.checker.judgement import judge
from pmu_cp.errors import InputError, InternalError, listing, suggestion
from pmu_cp.generators.formula import Formula
from pmu_cp.generators.limits import require_count, require_room
from pmu_cp.generators.planarity import is_planar
from pmu_cp.grid import Bus, Grid, Line
from pmu_cp.problem.resolve import resolve
from pmu_cp.scenario.spec import Scenario

_LARGEST_DRAWN = 120
_MOST_STRETCH = 12


class _Design(NamedTuple):
    squares: tuple[str, ...]
    """The marks of a variable's squares. Clauses join the first."""
    budgeted: bool = False
    all_zero_injection: bool = False

    @property
    def has_tails(self) -> bool:
        return self.budgeted or self.all_zero_injection


DESIGNS = {
    "full-observe": _Design(("",)),
    "max-observe": _Design(("",), budgeted=True),
    "full-observe-xv": _Design(("t", "b")),
    "max-observe-xv": _Design(("t", "b"), budgeted=True),
    "pds": _Design(("",), all_zero_injection=True),
}


class Threshold(NamedTuple):
    """The formula is satisfiable exactly when this many PMUs can observe this many buses."""

    pmus: int
    observed: int


@dataclass(frozen=True)
class Gadget:
    """A placement problem that meets its `threshold` exactly when `formula` is satisfiable."""

    formula: Formula
    problem: str = "full-observe"
    _: KW_ONLY
    extra_injection: int = 0
    """More injection buses between T and F, in each square."""
    extra_zero_injection: int = 0
    """More buses on the zero-injection path from T to F, in each square."""
    extra_tail: int = 0
    """More buses on each clause's tail."""

    def __post_init__(self) -> None:
        if self.problem not in DESIGNS:
            hint = suggestion(self.problem, DESIGNS)
            raise InputError(f"problem: there is no gadget for '{self.problem}'. {hint}")
        for name, value in self.extensions.items():
            require_count(name, value, 0)
        if self.extra_injection and self._design.all_zero_injection:
            raise InputError("extra_injection: pds has no injection buses. Leave it out.")
        if self.extra_tail and not self._design.has_tails:
            raise InputError(
                f"extra_tail: {self.problem} would have to observe the tails. Leave it out, "
                "or choose max-observe, max-observe-xv or pds."
            )
        require_room(self._bus_count)

    @property
    def _design(self) -> _Design:
        return DESIGNS[self.problem]

    @property
    def _tail(self) -> int:
        return 1 + self.extra_tail if self._design.has_tails else 0

    @property
    def _square_count(self) -> int:
        return len(self._design.squares) * len(self.formula.variables)

    @property
    def _bus_count(self) -> int:
        leaves = 2 if self._design.all_zero_injection else 0
        square = 4 + leaves + self.extra_injection + self.extra_zero_injection
        return self._square_count * square + len(self.formula.clauses) * (1 + self._tail)

    @property
    def extensions(self) -> dict[str, int]:
        names = ("extra_injection", "extra_zero_injection", "extra_tail")
        return {name: getattr(self, name) for name in names}

    @property
    def threshold(self) -> Threshold:
        """The formula is satisfiable exactly when its `pmus` PMUs can observe `observed` buses."""
        dark = len(self.formula.clauses) * self._tail if self._design.budgeted else 0
        return Threshold(self._square_count, self._bus_count - dark)

    @cached_property
    def planar(self) -> bool:
        """Whether the graph can be drawn with no lines crossing."""
        return is_planar(self.formula)

    @property
    def bipartite(self) -> bool:
        """True if `extra_zero_injection` is even: only a square's cycle can be odd."""
        return self.extra_zero_injection % 2 == 0

    @cached_property
    def grid(self) -> Grid:
        """The graph, without coordinates."""
        paths = list(self._paths())
        everywhere = self._design.all_zero_injection
        names = dict.fromkeys(name for path in paths for name in path)
        return Grid(
            [Bus(name, everywhere or name[0] == "Z") for name in names],
            [Line(a, b) for path in paths for a, b in pairwise(path)],
            f"{self.problem}-gadget",
        )

    @cached_property
    def drawn_grid(self) -> Grid:
        """`grid`, with positions at which no lines cross if it is planar and draws well."""
        grid = self.grid
        if self._bus_count > _LARGEST_DRAWN or not self.planar:
            return grid
        from pmu_cp.generators.layout import planar_positions

        points = planar_positions(len(grid.buses), grid.ends)
        lengths = [math.dist(points[a], points[b]) for a, b in grid.ends]
        if lengths and max(lengths) > _MOST_STRETCH * statistics.median(lengths):
            return grid  # An automatic layout reads better, crossings and all.
        placed = zip(grid.buses, points)
        return replace(grid, buses=[bus._replace(position=position) for bus, position in placed])

    def _paths(self) -> Iterator[list[str]]:
        """Every line of the graph, as paths of bus names."""
        design = self._design
        bridge = "Y" if design.all_zero_injection else "I"
        for variable in self.formula.variables:
            for mark in design.squares:
                square = f"{mark}{variable}"
                true, false = f"T{square}", f"F{square}"
                for name in _series(f"{bridge}{square}", 1 + self.extra_injection):
                    yield [true, name, false]
                yield [true, *_series(f"Z{square}", 1 + self.extra_zero_injection), false]
                if design.all_zero_injection:
                    yield from ([true, f"L{true}"], [false, f"L{false}"])
            yield from (self._sites(variable), self._sites(-variable))
        for number, clause in enumerate(self.formula.clauses, 1):
            yield [f"a{number}", *_series(f"b{number}", self._tail)]
            for literal in clause:
                yield [_site(literal, design.squares[0]), f"a{number}"]

    def _sites(self, literal: int) -> list[str]:
        return [_site(literal, mark) for mark in self._design.squares]

    @property
    def settings(self) -> dict[str, Any]:
        """The scenario's keys, without the grid."""
        budget = {"budget": self.threshold.pmus} if self._design.budgeted else {}
        return {"problem": self.problem, **budget, "rule": "propagation"}

    @property
    def scenario(self) -> Scenario:
        """The placement problem, ready for `solve`."""
        return Scenario(grid=self.grid, **self.settings)

    def placement(self, assignment: Mapping[int, bool]) -> list[str]:
        """The buses that take a PMU. They meet the threshold if the assignment is a solution."""
        variables = self.formula.variables
        if missing := [variable for variable in variables if variable not in assignment]:
            raise InputError(f"assignment: give a value to these variables: {listing(missing)}.")
        return [site for v in variables for site in self._sites(v if assignment[v] else -v)]

    def assignment(self, pmus: Iterable[Any]) -> dict[int, bool] | None:
        """The solution that a placement stands for; None if it misses the threshold.

        `pmus` are bus ids, or the `pmus` of a result.
        """
        problem = resolve(self.scenario)
        units = placement(problem, pmus)
        judgement, threshold = judge(problem, units), self.threshold
        observed = self._bus_count - len(judgement.unobserved)
        if judgement.faults or len(units) > threshold.pmus or observed < threshold.observed:
            return None
        taken = set(problem.grid.ids(unit.place for unit in units))
        assignment = {v: self._sites(v)[0] in taken for v in self.formula.variables}
        if falsified := self.formula.falsified(assignment):
            raise InternalError(
                f"A placement meets the threshold but falsifies clause {falsified[0]}. "
                "This is a bug in pmucp; please report it with the formula."
            )
        return assignment


def _site(literal: int, mark: str) -> str:
    return f"{'T' if literal > 0 else 'F'}{mark}{abs(literal)}"


def _series(name: str, length: int) -> list[str]:
    """'Z4', 'Z4_2', 'Z4_3'."""
    return [f"{name}_{number}" if number > 1 else name for number in range(1, length + 1)]
