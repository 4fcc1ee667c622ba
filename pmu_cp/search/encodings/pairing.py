"""Rows that count equations: each inferred bus takes one of its own.

Of any set of buses, the first to be observed is then seen by a site, or takes an equation that
holds no other bus of the set. For a fort that is the fort's row, and for a ring it forbids
reasoning in a circle. Where an area needs many sightings, it takes a vast number of forts to add
that up, and these rows say it at once. They only relax the problem: forts decide what is valid.
"""

from array import array
from collections.abc import Iterable, Mapping
from functools import cached_property

from pmu_cp.problem.model import Problem
from pmu_cp.search.encodings.model import Model, Values
from pmu_cp.search.encodings.partners import Partners
from pmu_cp.search.kernel.bounds.entrances import ONE, Entrances
from pmu_cp.search.space.space import Space

_LARGEST_SET = 60
_MOST_MEMBERS_TO_PAIR = 12


def pairing_holds(problem: Problem) -> bool:
    """Whether each required or counted bus is seen, or solved by an equation of its own."""
    # Under `cut` an equation can be of use again, and while some of its buses stay dark.
    return problem.rule != "cut" and not problem.dark_group


def pairing_applies(space: Space) -> bool:
    """Whether it also helps a search for whole values."""
    problem = space.problem
    narrow = problem.on_lines or bool(space.sites.channels) or problem.channels == 0
    helps = (problem.maximises or narrow) and not problem.has_events
    return helps and pairing_holds(problem) and not space.run.knowledge.forts_only


class Pairing:
    def __init__(
        self, space: Space, model: Model, claims: Mapping[int, int], partners: Partners
    ) -> None:
        """`claims` holds the variable of each bus that is observed by choice, not by need."""
        self.space = space
        self.model = model
        self.partners = partners
        net, problem = space.net, space.problem
        self.is_ordered = not net.is_joint
        """A joint rule also needs an equation for each bus, but may use them all at once."""
        space.coverage.assign(space.certain)
        is_dark, buses = space.coverage.unobserved, range(problem.bus_count)
        self._dark = [bus for bus in buses if is_dark[bus]]
        self._observed = {
            bus: self._intact(claims.get(bus)) for bus in self._dark if bus not in problem.required
        }
        self._members = [
            [bus for bus in net.members.to_list(equation) if is_dark[bus]]
            for equation in range(net.equation_count)
        ]
        self._ways: list[list[int]] = [[] for _ in buses]
        """For each bus, flat pairs of an equation and the variable that says it solves the bus."""
        for equation in space.run.polling(range(net.equation_count)):
            self._use_once(equation)
        self._seers = [[site + 1 for site in net.seers.to_list(bus)] for bus in buses]
        for bus in space.run.polling(self._dark):
            ways = filter(None, self._ways[bus][1::2])
            partners.any_of([*self._seers[bus], *ways, *self._unless(bus)])

    def solve_each_bus_once(self) -> None:
        """This leaves a search for whole values fewer equal choices, and slows a relaxation."""
        for bus in self.space.run.polling(self._dark):
            ways = [*filter(None, self._ways[bus][1::2]), *self._unless(bus)]
            self.model.at_most(1, dict.fromkeys(ways, 1))

    def forbid_circles_of_two(self) -> None:
        """For a search with no relaxation before it, which would meet them one round at a time."""
        leaning: dict[tuple[int, int], list[int]] = {}
        for bus in self.space.run.polling(self._dark if self.is_ordered else ()):
            for equation, way in zip(self._ways[bus][::2], self._ways[bus][1::2]):
                members = self._members[equation]
                for other in members if way and len(members) <= _MOST_MEMBERS_TO_PAIR else ():
                    leaning.setdefault((bus, other), []).append(way)
        for (bus, other), ways in leaning.items():
            if bus < other and len({*self._ways[bus][::2]} & {*self._ways[other][::2]}) > 1:
                self.model.at_most(1, dict.fromkeys(ways + leaning.get((other, bus), []), 1))

    def fill(self, values: Values, chosen: Iterable[int]) -> None:
        """Set these rows' variables as single equations solve the grid from the chosen sites."""
        coverage = self.space.coverage
        coverage.assign(chosen)
        for bus in self._dark:
            if (equation := coverage.solved_by[bus]) >= 0:
                ways = self._ways[bus]
                values[ways[2 * ways[::2].index(equation) + 1]] = 1
        for bus, variable in self._observed.items():
            values[variable] = not coverage.unobserved[bus]

    def separate(self, shares: Values, margin: float) -> int:
        """Add rows that values, in units of 1 / ONE, break by `margin`. Returns how many."""
        return self._enter(shares, self._dark, int(margin * ONE), _LARGEST_SET)

    def break_circles(self, values: Values, chosen: Iterable[int]) -> None:
        """Separate cycle-elimination cuts from values that pair dark buses with equations."""
        coverage = self.space.coverage
        coverage.assign(chosen)
        dark = [bus for bus in self._dark if coverage.unobserved[bus]]
        self._enter(array("i", [ONE * value for value in values]), dark, ONE // 2, _LARGEST_SET)

    def _enter(self, shares: Values, buses: Iterable[int], margin: int, largest: int) -> int:
        if not self.is_ordered:
            return 0
        claims, observed = array("i", [-1]) * (len(self._ways) + 1), self._observed
        for bus in buses:
            claims[bus] = shares[observed[bus]] if bus in observed else ONE
        found = self._entrances.violated(shares, claims, margin, largest)
        for bus, ways, ties in found:
            self.space.run.poll()
            self.model.at_least(1 + len(ties), [*ways, *(-tie for tie in ties), *self._unless(bus)])
            self.model.mark_cut()
        return len(found)

    @cached_property
    def _entrances(self) -> Entrances:
        sites, run, ties = self.space.sites, self.space.run, self.partners.ties
        roots = [0, *(sites.with_needs(site)[-1] + 1 for site in range(len(sites)))]
        tied = [
            [number for tie in ties[site].items() for number in tie] if site in ties else ()
            for site in range(len(roots))
        ]
        return Entrances(self._seers, self._ways, self._members, roots, tied, run.seed, run.poll)

    def _intact(self, claim: int | None) -> int:
        """A bus of no weight, or one that an event takes away, may still help to observe others."""
        if claim and not self.space.problem.has_events:
            return claim
        observed = self.model.variable()
        if claim:
            self.model.any_of([-claim, observed])
        return observed

    def _use_once(self, equation: int) -> None:
        """An equation solves one bus at most, and then leaves all its buses observed."""
        members, guard = self._members[equation], self.space.net.guard[equation]
        unused = []
        for bus in members:
            way = self.model.variable() if bus != guard else 0
            self._ways[bus] += equation, way
            unused += [-way] if way else []
        claims = [[self._observed[bus]] for bus in members if bus in self._observed]
        for claim in (claims or [[]]) if unused else ():
            if need := len(unused) + len(claim) - 1:
                self.model.at_least(need, unused + claim)

    def _unless(self, bus: int) -> list[int]:
        return [-self._observed[bus]] if bus in self._observed else []
