"""A master problem: a model that grows, its separation, and the way to and from placements."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

from pmu_cp.problem.model import Unit
from pmu_cp.problem.sites import Sites
from pmu_cp.search.encodings.model import Model, Values
from pmu_cp.search.run import Run
from pmu_cp.search.solvers.backend import Backend
from pmu_cp.search.solvers.parts import PartSolver

if TYPE_CHECKING:
    from pmu_cp.search.solvers.matrix import Floats

_VARIABLES_A_PLACE = 4
"""Window sizes are tuned for a model with about this many."""


class OpenPmu(NamedTuple):
    """The variables of a PMU whose wiring is still to be chosen."""

    pmu: int
    upgrades: tuple[int, ...]
    channels: tuple[int, ...]
    capacities: tuple[int, ...]


class Master:
    """Its model is a relaxation: every valid placement has a solution that is as good."""

    name: str
    is_exact = True
    """False if the model may cut off valid placements: its optimum then proves nothing."""
    has_patterns = False
    offers_optima = True
    """False if values that no cut rejects may still be no placement."""
    is_baseline = False
    """Run as published: no window is repaired."""
    scale = 1
    """One unit of the problem's objective, in the model's. The units between are redundancy."""
    shape: tuple[int, int] | None = None
    """Rows and variables before the first cut, if they are the same for every budget."""

    def __init__(self, run: Run, model: Model, backend: Backend) -> None:
        self.run = run
        self.model = model
        self.backend = backend
        self.open_pmus: list[OpenPmu] = []
        """Those whose channel limits the model leaves to `masters.devices`."""
        self.home: dict[int, int] = {}
        """For a variable, the place or substation with which a window frees it."""
        self.at_home: dict[int, list[int]] = {}
        self.prices: Mapping[int, int] = {}
        """What a variable costs in money, in a single purchase."""
        self.spending: dict[int, int] = {}
        """What a variable takes from the budget. Windows break ties by it."""

    @cached_property
    def solver(self) -> PartSolver:
        return PartSolver(self.model, self.backend, self.run)

    @property
    def row_count(self) -> int:
        """Those that say what is observed and paid."""
        return len(self.model.rows)

    def refine(self, values: Values) -> bool:
        """Add cuts that these values violate. False if there are none: the values are valid."""
        raise NotImplementedError

    def separate(self, values: "Floats", margin: float) -> None:
        """Add cuts that an LP solution violates by about `margin` or more."""
        raise NotImplementedError

    def catch_up(self) -> None:
        """Add the cuts for forts that other steps have found."""

    def forget_cuts(self) -> None:
        """Prepare for integer solves, after the LP has retired the cuts that it does not need."""

    def encode(self, units: Sequence[Unit]) -> Values:
        """A placement as values that claim all that it observes."""
        raise NotImplementedError

    def decode(self, values: Values) -> Sequence[Unit]:
        raise NotImplementedError

    def variable_of(self, pmu: int) -> int:
        """The one that says that a PMU's site is chosen; in a roll-out, by the last stage."""
        return pmu + 1

    def site_values(self, values: "Floats") -> "Floats":
        """An LP solution in which each channel's own variable says how far it is wired."""
        return values

    def offer(self, values: Values) -> None:
        """Hand the run values that meet the rows, and that `refine` has passed."""
        raise NotImplementedError

    def offer_completed(self, values: Values) -> None:
        """Hand the run a valid placement near values that `refine` has rejected, if one is."""
        raise NotImplementedError

    def exclude(self, units: Sequence[Unit]) -> None:
        """Ask for some PMU to stand elsewhere than in this placement."""
        raise NotImplementedError

    def hint(self) -> Values:
        return self.encode(self.run.best or ())

    def incumbent(self) -> Values | None:
        """None if there is no placement yet, or if the model cannot express it."""
        return None if self.run.best is None else self.hint()

    def target(self) -> int | None:
        """The model's objective at the best placement."""
        run = self.run
        _, value, tie_break = run.incumbent()
        if value is None:
            return None
        redundancy = tie_break if run.problem.prefer_redundancy else 0
        return int(-value if run.problem.maximises else value) * self.scale - redundancy

    def prove(self, bound: int) -> None:
        """Take a lower bound on the model's objective. Raises `Settled` if that solves the run."""
        run, whole = self.run, -(-bound // self.scale)
        if self.is_exact:
            run.prove(-whole if run.problem.maximises else max(whole, 0))
            run.is_tie_proven |= bound == self.target()
            run.end_if_solved()

    def window(self, rows: Iterable[int], size: int, longest: int) -> Values:
        """Flags for the variables around these rows, by way of rows of at most `longest`."""
        if not self.home:
            return self.solver.window(rows, size, longest)
        size = size * len(self.model.costs) // (_VARIABLES_A_PLACE * len(self.at_home))
        flags = self.solver.window(rows, size, longest)
        for variable in self.completed(compress(range(len(flags)), flags)):
            flags[variable] = 1
        return flags

    def completed(self, variables: Iterable[int]) -> list[int]:
        """With all else at their homes, and the claims that depend on those."""
        inside, home = set(variables), self.home
        fresh = {v for at in {home[v] for v in inside if v in home} for v in self.at_home[at]}
        rows = self.model.rows
        for _ in range(2):
            inside |= fresh
            crossed = {row for variable in fresh for row in self.solver.rows_with(variable)}
            fresh = {v for row in crossed for x in rows[row][0] if (v := abs(x)) not in home}
            fresh -= inside
        return sorted(inside | fresh)

    def add_site(self, sites: Sites, site: int, variable: int, price: int) -> None:
        problem, home = sites.problem, sites.unit[site].place
        if problem.site_costs and sites.visits.get(home) != site:
            home = problem.substation_of(home)
        self.add_at_home(variable, home)
        if price and problem.maximises:
            self.spending[variable] = price

    def add_at_home(self, variable: int, home: int) -> None:
        self.home[variable] = home
        self.at_home.setdefault(home, []).append(variable)

    def add_open_pmus(self, sites: Sites, variables: dict[int, int]) -> None:
        """`variables` are by site."""
        self.open_pmus += [
            OpenPmu(
                variables[pmu],
                tuple(variables[site] for site in sites.upgrades[pmu]),
                tuple(variables[site] for site in channels),
                tuple(tier.capacity for tier in sites.tiers[pmu]),
            )
            for pmu, channels in sites.channels.items()
            if pmu in variables
        ]
