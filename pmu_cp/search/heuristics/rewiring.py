"""Make a valid placement cheaper, PMU by PMU, by the forts that are known.

Each PMU gets the cheapest wiring that sees into the forts which depend on it, or goes if none do.
Asking every event about every channel would take far longer. What the known forts fail to protect
is then mended, and becomes known.
"""

import random
from collections.abc import Collection, Iterable

from pmu_cp.search.heuristics.partial import PartialPlacement
from pmu_cp.search.space.space import Space

_SECONDS_AN_ENTRY = 1e-6


def wired_in_full(space: Space, pmus: Iterable[int]) -> PartialPlacement:
    """These PMUs at their highest tiers, with as many channels as those have."""
    sites, chosen = space.sites, set(space.certain)
    for pmu in pmus:
        chosen.update(sites.with_needs(pmu), sites.upgrades.get(pmu, ()))
    return PartialPlacement(space, sites.filled(chosen))


def rewire(partial: PartialPlacement) -> None:
    """Complete a placement for the least cost, and offer it as long as rewiring gains."""
    space, run = partial.space, partial.space.run
    forts, least, failures = _Forts(space), None, 0
    rng = random.Random(run.seed)
    for _ in range(run.params.simpler.rewirings):
        if not partial.complete():
            return
        if least is None or partial.spent < least * (1 - run.params.simpler.gain):
            failures = 0
        elif (failures := failures + 1) == 2:
            break
        if least is None or partial.spent < least:
            least = partial.spent
            space.offer(partial.chosen)
        forts.count(partial.chosen)
        pmus = [site for site in partial.chosen if space.sites.owner[site] == site]
        rng.shuffle(pmus)
        # A place's later PMUs come first, since they need the earlier ones.
        for pmu in run.polling(sorted(pmus, key=lambda pmu: -len(space.sites.with_needs(pmu)))):
            _rewire(pmu, partial, forts)
    if partial.complete():
        space.offer(partial.chosen)


class _Forts:
    """The compulsory forts, and the clauses that ask for one of some sites."""

    def __init__(self, space: Space) -> None:
        self._space, self._known = space, 0
        self._needs: list[int] = []
        self._of: list[list[int]] = [[] for _ in range(len(space.sites))]
        self.spare: list[int] = []
        """For each, how many more PMUs see into it than it needs."""
        for literals, need, _ in space.rows:
            if need == 1 and min(literals, default=0) > 0:
                self._add([literal - 1 for literal in literals], 1)

    def count(self, chosen: Collection[int]) -> None:
        space, owner = self._space, self._space.sites.owner
        for fort in space.run.polling(space.forts[self._known :]):
            if space.is_compulsory(fort):
                self._add(fort.sites, fort.need)
        self._known, self.spare = len(space.forts), [-need for need in self._needs]
        sights = {(owner[site], fort) for site in chosen for fort in self._of[site]}
        for _, number in sights:
            self.spare[number] += 1
        space.run.spend(_SECONDS_AN_ENTRY * (len(sights) + 10 * len(chosen)))

    def seen_by(self, sites: Iterable[int]) -> set[int]:
        return {fort for site in sites for fort in self._of[site]}

    def _add(self, sites: Iterable[int], need: int) -> None:
        for site in sites:
            self._of[site].append(len(self._needs))
        self._needs.append(need)


def _rewire(pmu: int, partial: PartialPlacement, forts: _Forts) -> None:
    space, sites = partial.space, partial.sites
    channels, upgrades = sites.channels.get(pmu, []), sites.upgrades.get(pmu, [])
    old = [site for site in (pmu, *channels, *upgrades) if site in partial.chosen]
    before = forts.seen_by(old)
    dependants = {fort for fort in before if forts.spare[fort] <= 0}
    new = old
    if not dependants and space.certain.isdisjoint(old) and partial.can_lose(old):
        new = []
    elif channels:
        sights = {c: forts.seen_by([c]) for c in channels if c not in space.dropped}
        needed = _cover(dependants - forts.seen_by([pmu]), sights)
        needed += space.certain.intersection(channels).difference(needed)
        level = sum(tier.capacity < len(needed) for tier in sites.tiers[pmu])
        if level <= len(partial.chosen.intersection(upgrades)):
            # Spare channels go where they let another PMU give up one of its own.
            seen = forts.seen_by([pmu, *needed])
            tight = {f for f in forts.seen_by(channels) - seen if forts.spare[f] <= (f in before)}
            spare = _cover(tight, sights)[: sites.tiers[pmu][level].capacity - len(needed)]
            new = [pmu, *needed, *spare, *upgrades[:level]]
    partial.replace(old, new)
    after = forts.seen_by(new)
    for fort in before ^ after:
        forts.spare[fort] += 1 if fort in after else -1


def _cover(forts: set[int], sights: dict[int, set[int]]) -> list[int]:
    """Channels that see into all these forts, chosen greedily, less those that turn out idle."""
    left, taken = set(forts), []
    while left:
        taken.append(max(sights, key=lambda channel: len(sights[channel] & left)))
        left -= sights[taken[-1]]
    for channel in taken[:-1]:
        if forts <= set().union(*(sights[other] for other in taken if other != channel)):
            taken.remove(channel)
    return taken
