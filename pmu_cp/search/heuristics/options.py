"""A space as the local search's choices: each PMU with each wiring is one option."""

import math
import random
from collections.abc import Collection, Iterable
from itertools import chain, combinations, groupby

from pmu_cp.problem.patterns import patterns
from pmu_cp.search.kernel.local_search.choices import Choices
from pmu_cp.search.space.space import Space

_MOST_WIRINGS = 120


class Options:
    def __init__(self, space: Space, start: Collection[int]) -> None:
        """`choices` starts with the sites of `start`, and with no fort."""
        self.space = space
        sites = space.sites
        self.sites: list[tuple[int, ...]] = []
        """Of each option: its PMU, then its upgrades and channels."""
        self.of: dict[int, range] = {}
        """The options of each usable PMU."""
        self._rng = random.Random(space.run.seed)
        self._groups = _channel_groups(space) if sites.is_pooled else {}
        for pmu, owner in space.run.polling(enumerate(sites.owner)):
            if owner == pmu and pmu not in space.dropped:
                first = len(self.sites)
                self.sites += self._wirings(pmu, start) if pmu in sites.channels else [(pmu,)]
                self.of[pmu] = range(first, len(self.sites))
        space.run.poll()
        self.choices = Choices(
            space.coverage,
            self.sites,
            [space.cost(option) for option in self.sites],
            [self.of[pmu][0] for pmu in space.certain if len(self.of.get(pmu, ())) == 1],
            space.run.seed,
        )
        self.choices.load(self.of[pmu][0] for pmu in space.certain.union(start) if pmu in self.of)
        self._allow_one_wiring()
        for literals, need, _ in space.run.polling(space.rows):
            self._add_row(literals, need)

    def _wirings(self, pmu: int, start: Collection[int]) -> list[tuple[int, ...]]:
        """For each tier all of them, or a sample if there are too many. The first holds `start`."""
        sites = self.space.sites
        channels, upgrades = sites.channels[pmu], sites.upgrades[pmu]
        preferred = sorted(channels, key=lambda c: c not in start and c not in self.space.certain)
        own = sum(site in start for site in upgrades)
        options = []
        if pmu in self._groups:
            capacities = tuple(tier.capacity for tier in sites.tiers[pmu])
            found = patterns(
                frozenset(self._groups[pmu]), capacities, self.space.run.params.patterns
            )
            if found is not None:
                # The last is for the forts that are not known yet.
                wired = (own, preferred[: capacities[own]]), *found, (len(upgrades), channels)
                return list(dict.fromkeys((pmu, *upgrades[:n], *sorted(c)) for n, c in wired))
        for level in sorted(range(len(upgrades) + 1), key=lambda level: level != own):
            limit = min(sites.tiers[pmu][level].capacity, len(channels))
            most = max(_MOST_WIRINGS // (len(upgrades) + 1), 8)
            wirings: list[Iterable[int]] = [preferred[:limit]]
            if math.comb(len(channels), limit) <= most:
                wirings += combinations(channels, limit)
            else:
                wirings += [channels[i : i + limit] for i in range(len(channels) - limit + 1)][
                    :most
                ]
                wirings += [self._rng.sample(channels, limit) for _ in range(most)]
            options += [(pmu, *upgrades[:level], *sorted(wiring)) for wiring in wirings]
        return list(dict.fromkeys(options))

    def _allow_one_wiring(self) -> None:
        for pmu in self.space.sites.channels:
            options = self.of.get(pmu, ())
            self.choices.add_rule([2 * option + 1 for option in options], len(options) - 1)
            if pmu in self.space.certain:
                self.choices.add_rule([2 * option for option in options], 1)

    def _add_row(self, literals: Iterable[int], need: int) -> None:
        """A site is chosen if one of its options is taken, and no two of them ever are."""
        codes: dict[int, None] = {}
        owner = self.space.sites.owner
        for literal in literals:
            site = abs(literal) - 1
            options: Collection[int] = self.of.get(owner[site], ())
            if owner[site] != site:
                options = [option for option in options if site in self.sites[option]]
            codes.update(dict.fromkeys(2 * option + (literal < 0) for option in options))
            need += len(options) - 1 if literal < 0 else 0
        self.choices.add_rule(codes, need)


def _channel_groups(space: Space) -> dict[int, set[tuple[int, ...]]]:
    """For each PMU, the sets of its channels that see into some fort, or meet some row."""
    problem, sites = space.problem, space.sites
    worth = [
        bus for bus, weight in enumerate(problem.weights.whole) if weight and problem.maximises
    ]
    space.missed(space.certain, worth, effort=4)
    groups: dict[int, set[tuple[int, ...]]] = {pmu: set() for pmu in sites.channels}
    rows = ([abs(literal) - 1 for literal in row[0]] for row in space.rows)
    for members in space.run.polling(chain((fort.sites for fort in space.forts), rows)):
        channels = sorted(site for site in members if sites.owner[site] != site)
        for pmu, group in groupby(channels, sites.owner.__getitem__):
            groups[pmu].add(tuple(group))
    return groups
