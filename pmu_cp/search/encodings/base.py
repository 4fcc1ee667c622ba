"""What every encoding shares: the choice of sites, its limits, and the objective."""

from array import array
from collections.abc import Collection, Iterable, Sequence
from itertools import compress

from pmu_cp.problem.model import Problem
from pmu_cp.problem.rows import Row
from pmu_cp.search.encodings.model import Model, Values
from pmu_cp.search.space.space import Space


def refusal_of_cuts(problem: Problem) -> str | None:
    """For an encoding that does not ask the space what a placement misses."""
    for each in problem.requirements:
        if each.idea == "cuts":
            return (
                f"the rows of {each.key} are found during the solve, so only the forts encoding, "
                f"which no file can hold, has them. Solve with it, or remove {each.key}."
            )
    return None


class Encoding:
    """Site s is variable s + 1. A subclass adds the rows that say when buses are observed."""

    is_complete = True
    """False if `refine` adds rows as solutions turn out to need them."""
    is_baseline = False
    """Run as published: no site is ruled out beforehand, and no window is repaired."""
    is_exact = True
    """False if the model may cut off valid placements: its optimum then proves nothing."""
    first_bound: int | None = None
    """A bound on the problem's objective that is known without solving the model."""

    @classmethod
    def refusal(cls, problem: Problem) -> str | None:
        """Why this encoding cannot take the problem, with the fix; None if it can."""
        return None

    def __init__(self, space: Space, wiring: bool = True) -> None:
        """Without `wiring`, the caller keeps each PMU to the channels that it has."""
        self.space = space
        self.has_wiring_rows = wiring
        self.problem = problem = space.problem
        self.sites = sites = space.sites
        self.model = model = Model()
        self._either: dict[tuple[int, ...], int] = {}
        self._has_chains = max(sites.needs, default=-1) >= 0
        # One unit of the objective outweighs any difference in redundancy.
        self.scale = sum(map(len, sites.sees)) + 1 if problem.prefer_redundancy else 1

        model.costs += [0] * len(sites)
        self.counts: dict[int, int] = {}
        """Under max-observe, for each optional bus of some weight, the variable that claims it."""
        for bus, weight in enumerate(problem.weights.whole if problem.maximises else ()):
            if bus in problem.required:
                model.offset -= weight * self.scale
            elif weight:
                self.counts[bus] = model.variable(-weight * self.scale)

        for site in sorted(space.certain):
            model.any_of([site + 1])
        self.prices = self._price()
        """What each variable costs in money."""
        self._pay(dict(self.prices))
        model.rows += space.run.polling(sites.wiring_rows() if wiring else ())
        model.rows += self.conditions()
        if problem.prefer_redundancy:
            self._reward_redundancy()

    def conditions(self) -> Iterable[Row]:
        """Only clauses name channels. Other rows are about places."""
        for row in self.space.rows:
            is_clause = self._has_chains and row[1] == 1 and min(row[0], default=0) > 0
            yield (tuple(self.seeing([x - 1 for x in row[0]], 1)), 1, None) if is_clause else row

    def refine(self, values: Values) -> bool:
        """Add rows that these values break, if they claim too much; False if they do not."""
        return False

    def catch_up(self) -> None:
        """Add the rows for forts that others have found."""

    def forget_cuts(self) -> None:
        """Let `refine` write any cut again, since its row may have been retired."""

    def chosen(self, values: Values) -> list[int]:
        return list(compress(range(len(self.sites)), values[1:]))

    def values(self, chosen: Collection[int]) -> Values:
        """A placement as values, claiming what it observes. A subclass's own variables are 0."""
        values = array("i", [0]) * (self.model.variable_count + 1)
        for site in chosen:
            values[site + 1] = 1
        for sites, variable in self._either.items():
            values[variable] = any(values[site + 1] for site in sites)
        if self.counts:
            exposed = set(self.space.exposed(chosen))
            for bus, variable in self.counts.items():
                values[variable] = bus not in exposed
        return values

    def solution(self, chosen: Collection[int]) -> Values:
        """As `values`, with a subclass's own variables set too, as far as it can."""
        return self.values(chosen)

    def exclude(self, chosen: Collection[int]) -> None:
        """Ask for some PMU to stand elsewhere than in this placement."""
        sites = self.sites
        pmus = [s for s in range(len(sites)) if sites.owner[s] == s and s not in self.space.certain]
        only_dearer = not self.problem.maximises and all(sites.cost[pmu] for pmu in pmus)
        self.model.any_of(
            [-pmu - 1 for pmu in pmus if pmu in chosen]
            + [pmu + 1 for pmu in pmus if pmu not in chosen and not only_dearer]
        )

    def seeing(self, sites: Sequence[int], need: int) -> list[int]:
        """Literals of which `need` are true if that many PMUs have one of these sites."""
        if self._has_chains:
            sites = self._foremost(sites, need)
        return [site + 1 for site in sites] if need == 1 else self.seeing_pmus(sites)

    def _foremost(self, sites: Sequence[int], need: int) -> Sequence[int]:
        """Less those that come only with `need` of the others. A relaxation would take a share of
        each, and pay that share of a visit for all of them.
        """
        members, needs = set(sites), self.sites.needs
        behind = [(site, needs[site]) for site in sites if needs[site] in members]
        for _ in range(need - 1):
            behind = [(site, needs[other]) for site, other in behind if needs[other] in members]
        idle = dict(behind)
        return [site for site in sites if site not in idle] if idle else sites

    def seeing_pmus(self, sites: Iterable[int]) -> list[int]:
        """One literal for each PMU among these sites, true only if one of its sites is chosen."""
        if not self.sites.channels:
            return [site + 1 for site in sites]
        parts: dict[int, list[int]] = {}
        for site in sites:
            parts.setdefault(self.sites.owner[site], []).append(site)
        return [pmu + 1 if pmu in part else self.either(part) for pmu, part in parts.items()]

    def either(self, sites: Iterable[int]) -> int:
        """A variable that is true only if one of these sites is chosen."""
        key = tuple(sites)
        return key[0] + 1 if len(key) == 1 else self._indicator(key)

    def _indicator(self, sites: tuple[int, ...]) -> int:
        if sites not in self._either:
            self._either[sites] = self.model.variable()
            self.model.any_of([-self._either[sites], *(site + 1 for site in sites)])
        return self._either[sites]

    def _price(self) -> dict[int, int]:
        return dict(enumerate(self.sites.cost, 1))

    def _pay(self, prices: dict[int, int]) -> None:
        model = self.model
        if not self.problem.maximises:
            for variable, price in prices.items():
                model.costs[variable] = price * self.scale
        elif self.problem.budget is not None:
            # The row leaves dropped sites out, so a hint that holds one would get it for nothing.
            for site in sorted(self.space.dropped):
                model.any_of([-site - 1])
                del prices[site + 1]
            model.at_most(self.problem.budget, prices)

    def _reward_redundancy(self) -> None:
        sites, buses = self.sites, self.problem.grid.buses
        sights: dict[tuple[int, int], list[int]] = {}
        for site, seen in enumerate(sites.sees):
            for bus in seen:
                if not buses[bus].hidden:
                    sights.setdefault((sites.owner[site], bus), []).append(site)
        for (pmu, _), group in sights.items():
            # A channel's own variable stays free of cost, since wiring patterns may replace it.
            reward = pmu + 1 if group == [pmu] else self._indicator(tuple(group))
            self.model.costs[reward] -= 1
