"""A partial placement, which keeps to the rows and the budget."""

from collections import Counter
from collections.abc import Collection, Iterable

from pmu_cp.search.kernel.rows.slack import Slack
from pmu_cp.search.kernel.rows.store import RowStore
from pmu_cp.search.run import Fort
from pmu_cp.search.space.space import Space


class PartialPlacement:
    def __init__(self, space: Space, chosen: Iterable[int]) -> None:
        self.space = space
        self.sites = space.sites
        self.chosen = set(chosen)
        self.spent = space.cost(self.chosen)
        self._has_rows = bool(space.rows)
        self._slack = Slack(space.row_store if self._has_rows else RowStore())
        self._count(self.chosen, 1)

    def price(self, site: int) -> int | None:
        """What adding a site would cost, with those that it needs; None if it can't be added."""
        if site in self.chosen or site in self.space.dropped or not (new := self._lacking(site)):
            return None
        price, budget = self.space.cost(new), self.space.problem.budget
        if budget is not None and self.spent + price > budget:
            return None
        if not self._has_rows:
            return price
        self._count(new, 1)
        is_repairable = all(self._slack.repairs(row, 1) for row in self._broken_by(new))
        self._count(new, 0)
        return price if is_repairable else None

    def add(self, site: int) -> list[int]:
        """Returns the sites that are new."""
        new = self._lacking(site)
        self._take(new)
        return new

    def remove(self, sites: Collection[int]) -> None:
        self.chosen.difference_update(sites)
        self.spent -= self.space.cost(sites)
        self._count(sites, 0)

    def replace(self, old: Collection[int], new: Collection[int]) -> None:
        self.remove(old)
        self._take(new)

    def can_lose(self, sites: Collection[int]) -> bool:
        """Whether no row would be broken without these chosen sites."""
        self._count(sites, 0)
        is_needed = bool(self._broken_by(sites))
        self._count(sites, 1)
        return not is_needed

    def complete(self) -> bool:
        """Add sites until every requirement is met. False if the limits get in the way."""
        while forts := self.space.missed(self.chosen, roughly=True):
            if not self._cover(forts):
                return False
        return self.meet_rows()

    def meet_rows(self, after: Iterable[int] | None = None) -> bool:
        """Add sites until no row is broken, or none of those that the sites `after` broke."""
        slack = self._slack
        rows = slack.broken() if after is None else self._broken_by(after)
        helps = Counter(site for row in rows for site in self._repairs(row))
        for row in rows:
            while slack.of[row] < 0:
                self.space.run.poll()
                if (best := self._best(self._repairs(row), helps)) is None:
                    return False
                rows += self._broken_by(self.add(best))
        return True

    def _take(self, sites: Collection[int]) -> None:
        self.chosen.update(sites)
        self.spent += self.space.cost(sites)
        self._count(sites, 1)

    def _lacking(self, site: int) -> list[int]:
        """The site and all that must come with it; nothing for a channel that finds no room."""
        sites, chosen = self.sites, self.chosen
        if sites.needs[site] < 0:
            return [] if site in chosen else [site]
        new = [s for s in reversed(sites.with_needs(site)) if s not in chosen]
        pmu = sites.owner[site]
        if pmu == site or not new or not sites.sees[site]:
            return new
        if len(chosen.intersection(sites.channels[pmu])) < sites.capacity(pmu, chosen):
            return new
        upgrade = [s for s in sites.upgrades[pmu] if s not in chosen][:1]
        return upgrade and [*upgrade, *new]

    def _count(self, sites: Iterable[int], state: int) -> None:
        for site in sites if self._has_rows else ():
            self._slack.put(site + 1, state)

    def _broken_by(self, sites: Iterable[int]) -> list[int]:
        return [row for s in sites if self._has_rows for row in self._slack.broken_by(s + 1)]

    def _repairs(self, row: int) -> list[int]:
        return [variable - 1 for variable in self._slack.repairs(row, len(self.sites))]

    def _cover(self, forts: list[Fort]) -> bool:
        """Take the forts with the fewest seers first; give each the site that helps most others."""
        owner = self.sites.owner
        forts.sort(key=lambda fort: len(fort.sites))
        seen_by: dict[int, list[int]] = {}
        for index, fort in enumerate(forts):
            for site in fort.sites:
                seen_by.setdefault(site, []).append(index)
        helps = Counter({site: len(indexes) for site, indexes in seen_by.items()})
        pmus = [{owner[site] for site in self.chosen.intersection(fort.sites)} for fort in forts]
        needs = [fort.need for fort in forts]
        for index, fort in self.space.run.polling(enumerate(forts)):
            while len(pmus[index]) < needs[index]:
                self.space.run.poll()
                best = self._best([s for s in fort.sites if owner[s] not in pmus[index]], helps)
                if best is None:
                    return False
                for site in self.add(best):
                    for other in seen_by.get(site, ()):
                        if owner[site] not in pmus[other]:
                            pmus[other].add(owner[site])
                            if len(pmus[other]) == needs[other]:
                                helps.subtract(forts[other].sites)
        return True

    def _best(self, candidates: Iterable[int], helps: Counter[int]) -> int | None:
        best, best_merit = None, (-1.0, 0)
        for site in candidates:
            if (price := self.price(site)) is not None:
                pmu = self.sites.owner[site]
                gain = helps[site] + (helps[pmu] if pmu != site else 0)
                merit = (gain / (price or 1e-9), len(self.sites.sees[site]))
                if merit > best_merit:
                    best, best_merit = site, merit
        return best

    def prune(self, candidates: Iterable[int]) -> None:
        """Remove those of these PMUs that the goal does not need, dearest first. Where channels
        cost money, a PMU that stays gives up those that it can.
        """
        space, sites, coverage = self.space, self.sites, self.space.coverage
        harm = space.harm(self.chosen) if space.problem.has_events else None
        coverage.assign(self.chosen)
        weight = coverage.weight

        def can_go(parts: list[int]) -> bool:
            space.run.poll()
            self._put(parts, 0)
            if (
                coverage.missing
                or (space.problem.maximises and harm is None and coverage.weight < weight)
                or self._broken_by(parts)
                or (harm is not None and space.harms_more(self.chosen, harm))
            ):
                self._put(parts, 1)
                return False
            return True

        queue = sorted(candidates, key=lambda site: (-sites.cost[site], site))
        for pmu in queue:
            if sites.owner[pmu] != pmu or pmu not in self.chosen:
                continue
            channels = [site for site in sites.channels.get(pmu, ()) if site in self.chosen]
            upgrades = [site for site in sites.upgrades.get(pmu, ()) if site in self.chosen]
            if pmu not in space.certain and can_go([pmu, *channels, *upgrades]):
                queue += sites.with_needs(pmu)[1:2]
            elif upgrades:
                wired = sum(not can_go([channel]) for channel in channels)
                too_small = sum(tier.capacity < wired for tier in sites.tiers[pmu])
                self._put(upgrades[too_small:], 0)

    def _put(self, parts: list[int], state: int) -> None:
        for site in parts:
            self.space.coverage.put(site, state)
        self._take(parts) if state else self.remove(parts)
        self.space.coverage.update()
