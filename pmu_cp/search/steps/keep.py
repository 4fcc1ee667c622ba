"""Stay close to an earlier plan: solve windows around all that differs from it.

A window has a lexicographic objective: the problem's own, then the fewest sites removed, then the
fewest added or equipped otherwise, then under a budget the least money. The same solve therefore
repairs a plan that is no longer valid, and pulls an equally good one back towards it.
"""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.sites import Sites
from pmu_cp.search.encodings.model import Model, Values
from pmu_cp.search.masters.master import Master
from pmu_cp.search.solvers.parts import PartSolver

_LONGEST_LINK = 40
"""A longer row says nothing of what is near."""
_EXACT_IN_A_DOUBLE = 2**53
_SECONDS_A_VARIABLE = 10e-6


class Candidate(NamedTuple):
    """A valid placement, with what `Run.offer` takes."""

    units: Sequence[Unit]
    value: float
    tie_break: int


class Ranking:
    """Placements by their objective, and then by their distance from `start`."""

    def __init__(self, problem: Problem, start: Sequence[Unit]) -> None:
        self._problem, self.start = problem, start
        self.found: list[Candidate] = []
        """Each ranks above the one before."""
        self.is_proven = False
        """That no placement as good as the last is closer."""

    def consider(self, candidate: Candidate) -> None:
        if not self.found or self._rank(candidate) < self._rank(self.found[-1]):
            self.found.append(candidate)
            self.is_proven = self.distance(candidate.units) == (0, 0)

    def distance(self, units: Iterable[Unit]) -> tuple[int, int]:
        """How many sites are removed, and how many differ in any way."""
        old, new = Counter(self.start), Counter(units)
        was, now = ({unit.place for unit in plan if not unit.installed} for plan in (old, new))
        return len(was - now), len({unit.place for unit in (old - new) + (new - old)})

    def _rank(self, candidate: Candidate) -> tuple[object, ...]:
        value = -candidate.value if self._problem.maximises else candidate.value
        redundancy = candidate.tie_break if self._problem.prefer_redundancy else 0
        return value, -redundancy, self.distance(candidate.units), -candidate.tie_break


class Keeper:
    """It needs a master and a run of its own, in which no site is ruled out as dominated."""

    def __init__(self, master: Master, sites: Sites, ranking: Ranking) -> None:
        self._master, self._run, self._ranking = master, master.run, ranking
        self._params = master.run.params.keep
        if not master.home:
            for site, cost in enumerate(sites.cost):
                master.add_site(sites, site, site + 1, cost)
        new = ([pmu for pmu in pmus if not sites.unit[pmu].installed] for pmus in sites.at)
        self._bought = {master.variable_of(pmus[0]) for pmus in new if pmus}
        """For each place, the variable that says that it gets a new PMU."""
        self._encoded: dict[bool, tuple[Sequence[Unit], Values]] = {}
        self._until = 0.0

    def complete(self) -> bool:
        """Take the plan as it is, if it is valid; else with sites added greedily, if that works.

        False if a row has no site to meet it, so that no window can help.
        """
        master, start = self._master, self._ranking.start
        is_cut_off = master.refine(self._values(start))
        broken = master.solver.violated(values := self._values(start))
        self._offer(values, is_valid=not (is_cut_off or broken))
        return all(master.model.rows[row][0] for row in broken)

    def approach(self, effort: float, widest: int | None = None) -> None:
        """Solve ever larger windows: of up to `widest` variables around each difference, or by
        default at last the whole model.
        """
        params, ranking, size = self._params, self._ranking, 0
        self._until = self._run.effort + effort
        while not ranking.is_proven and self._has_effort():
            if widest and size > widest and ranking.found:
                return
            variables = self._window(self._differences(), size)
            is_whole = 2 * len(variables) > len(self._master.model.costs) or size > params.widest
            if self._solve(None if is_whole else variables, params.window_effort):
                ranking.is_proven |= is_whole
            else:
                self._one_by_one(min(max(size, params.first_window), params.widest))
            if is_whole:
                if not (ranking.is_proven or widest):
                    ranking.is_proven = self._solve(None, self._until - self._run.effort)
                return
            size = size * params.growth or params.first_window

    def _has_effort(self) -> bool:
        return self._run.effort < self._until

    def _one_by_one(self, size: int) -> None:
        """For differences that are too many for one solve, as where a budget links them all."""
        home, ranking = self._master.home, self._ranking
        left = self._differences() if ranking.found and not ranking.is_proven else []
        while left and self._has_effort():
            near = self._window(left[:1], size)
            self._solve(near, self._params.window_effort)
            done = {home.get(variable) for variable in near}
            left = [variable for variable in left[1:] if home.get(variable) not in done]

    def _offer(self, values: Values, is_valid: bool = True) -> None:
        """The run is only the way from values to a candidate, so it keeps no best of its own."""
        run, master = self._run, self._master
        run.best = run.value = None
        master.offer(values) if is_valid else master.offer_completed(values)
        units, value, tie_break = run.incumbent()
        if units is not None and value is not None:
            self._ranking.consider(Candidate(units, value, tie_break))

    def _current(self) -> Values:
        ranking = self._ranking
        return self._values(ranking.found[-1].units if ranking.found else ranking.start)

    def _values(self, units: Sequence[Unit]) -> Values:
        """A copy. When the model gains variables, placements are encoded again."""
        is_start = units is self._ranking.start
        known, values = self._encoded.get(is_start, (None, array("i")))
        if known is not units or len(values) != len(self._master.model.costs):
            self._encoded[is_start] = _, values = units, self._master.encode(units)
        return array("i", values)

    def _differences(self) -> list[int]:
        """The variables that have left the start's values, or that could mend a row for it."""
        master = self._master
        old, now = self._values(self._ranking.start), self._current()
        differing = {variable for variable in master.home if old[variable] != now[variable]}
        for row in master.solver.violated(old):
            false = [abs(x) for x in master.model.rows[row][0] if old[abs(x)] != (x > 0)]
            if not self._ranking.found or len(false) <= _LONGEST_LINK:
                differing.update(false)
        return sorted(differing)

    def _window(self, seeds: list[int], size: int) -> list[int]:
        master = self._master
        variables = master.completed(seeds)
        if size:
            rows = {row for variable in seeds for row in master.solver.rows_with(variable)}
            short = sorted(row for row in rows if len(master.model.rows[row][0]) <= _LONGEST_LINK)
            flags = master.solver.window(short, size, _LONGEST_LINK)
            variables = master.completed([*variables, *compress(range(len(flags)), flags)])
        return variables

    def _solve(self, window: list[int] | None, effort: float) -> bool:
        """True if the window, or with None the whole model, was solved to optimality."""
        master, solver, is_valid = self._master, self._master.solver, bool(self._ranking.found)
        while self._has_effort():
            values = self._current()
            # A valid placement can break rows whose auxiliary variables `encode` cannot set.
            unmet = set(solver.violated(values)) if is_valid else set()
            variables = [*range(1, len(values))] if window is None else master.completed(window)
            model, hint, is_exact = self._model(values, variables)
            is_exact &= master.is_exact
            best, is_proven = PartSolver(model, master.backend, self._run).solve(
                hint, effort=effort
            )
            if best is None or (is_valid and model.objective(best) >= model.objective(hint)):
                return is_proven and is_exact
            for variable, value in zip(variables, best[1:]):
                values[variable] = value
            if not unmet.issuperset(solver.violated(values)):
                break
            if not master.refine(values):
                self._offer(values)
                return is_proven and is_exact
        return False

    def _model(self, values: Values, variables: list[int]) -> tuple[Model, Values, bool]:
        """The window, whose variable i + 1 is `variables[i]`; its hint; and whether its objective
        had room for the distance.
        """
        master, old, model = self._master, self._values(self._ranking.start), Model()
        number = {variable: model.variable() for variable in variables}
        number |= {-variable: -own for variable, own in number.items()}
        model.rows += [
            (tuple(map(number.__getitem__, literals)), need, weights)
            for literals, need, weights in master.solver.rows_within(values, variables)
        ]
        hint = array("i", [0, *map(values.__getitem__, variables)])
        differing = dict[int, int]()
        for own in self._by_home(variables):
            if not any(old[v] for v in own):
                differing |= {number[v]: 1 for v in own if v in self._bought}
            elif len(own) == 1:
                differing[number[own[0]]] = -1
            else:
                differing[same := model.variable()] = -1
                hint.append(all(values[v] == old[v] for v in own))
                for v in own:
                    model.any_of([-same, number[v if old[v] else -v]])
        levels = [
            {number[v]: master.model.costs[v] for v in variables},
            {number[v]: -1 for v in variables if v in self._bought and old[v]},
            differing,
            {number[v]: master.spending[v] for v in variables if v in master.spending},
        ]
        self._run.spend(_SECONDS_A_VARIABLE * len(variables))
        return model, hint, _weigh(model, levels) >= len(levels) - 1

    def _by_home(self, variables: Iterable[int]) -> Iterator[list[int]]:
        home = self._master.home
        homes = dict.fromkeys(home[variable] for variable in variables if variable in home)
        return (self._master.at_home[each] for each in homes)


def _weigh(model: Model, levels: Sequence[dict[int, int]]) -> int:
    """Set the costs so that each level outweighs all later ones. Returns how many have room."""
    span, costs = 0, model.costs
    for number, level in enumerate(levels):
        most = sum(map(abs, level.values()))
        span = span * (most + 1) + most
        if number and span >= _EXACT_IN_A_DOUBLE:
            return number
        costs[:] = [cost * (most + 1) + level.get(v, 0) for v, cost in enumerate(costs)]
    return len(levels)
