"""A problem's sites: their rows, what events take from them, and the placements that they make."""

from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from itertools import pairwise

from pmu_cp.problem.events import Case
from pmu_cp.problem.model import NO_LINE, Unit
from pmu_cp.problem.rows import Row, implies
from pmu_cp.problem.site_table import SiteTable


class Sites(SiteTable):
    def occupied(self, places: Iterable[int]) -> list[int]:
        """For each of these places that can have a PMU, the site that says whether it has."""
        return [self.at[place][0] for place in places if self.at[place]]

    def measuring(self, line: int) -> list[int]:
        """The sites that measure a circuit, at either end."""
        problem = self.problem
        if problem.on_lines:
            return self.at[line]
        places = dict.fromkeys(map(problem.place_of, problem.grid.ends[line]))
        pmus = [pmu for place in places if place >= 0 for pmu in self.at[place]]
        wired = [pmu for pmu in pmus if (lines := self.unit[pmu].wired) is None or line in lines]
        return wired + self._channels_on.get(line, [])

    def with_needs(self, site: int) -> list[int]:
        """A site, then the one that it needs, and so on."""
        chain = [site]
        while (site := self.needs[site]) >= 0:
            chain.append(site)
        return chain

    def capacity(self, pmu: int, chosen: Container[int]) -> int:
        return self.tiers[pmu][sum(site in chosen for site in self.upgrades[pmu])].capacity

    def need_rows(self) -> Iterator[Row]:
        """A PMU comes only with the site that it needs. For its parts, see `wiring_rows`."""
        for site, needed in enumerate(self.needs):
            if needed >= 0 and self.owner[site] == site:
                yield implies(site, [needed])

    def wiring_rows(self, pmus: Iterable[int] | None = None) -> Iterator[Row]:
        """sum(channels) <= capacity, with the PMU and its upgrades as weights: that is tight."""
        for pmu in self.channels if pmus is None else pmus:
            channels = self.channels[pmu]
            yield from (implies(site, [self.needs[site]]) for site in channels + self.upgrades[pmu])
            sizes = [0, *(min(tier.capacity, len(channels)) for tier in self.tiers[pmu])]
            steps = {s + 1: b - a for s, (a, b) in zip([pmu, *self.upgrades[pmu]], pairwise(sizes))}
            weights = dict.fromkeys((-channel - 1 for channel in channels), 1)
            weights |= {literal: step for literal, step in steps.items() if step}
            yield tuple(weights), len(channels), tuple(weights.values())

    def sees_in(self, case: Case) -> list[Sequence[int]]:
        """What each site sees in a case. A PMU on a line that the case lacks sees nothing."""
        sees = list(self.sees)
        for site, bus in self.lost_sights(case.lines, case.lines):
            sees[site] = [other for other in sees[site] if other != bus]
        for line in case.lines if self.problem.on_lines else ():
            for pmu in self.at[line]:
                sees[pmu] = []
        return sees

    def lost_sights(self, lines: Iterable[int], out: Container[int]) -> Iterator[tuple[int, int]]:
        """The (site, bus) sights that go with these lines, while all of `out` are missing."""
        problem = self.problem
        for line in lines:
            a, b = problem.grid.ends[line]
            is_parted = all(map(out.__contains__, problem.circuits[a, b]))
            for site in self.measuring(line):
                unit = self.unit[site]
                if unit.wired is None and not (problem.on_lines or problem.in_substations):
                    if is_parted:
                        yield site, a + b - unit.place
                    continue
                for bus in (a, b):
                    if problem.on_lines:
                        is_lost = any(other not in out for other, _ in problem.incident[bus])
                    else:
                        is_lost = bus not in problem.homes(unit) and all(
                            circuit in out for circuit in self._ways(unit, bus)
                        )
                    if is_lost:
                        yield site, bus

    def units(self, chosen: Iterable[int]) -> list[Unit]:
        """Chosen sites as a placement."""
        chosen, visits = set(chosen), set(self.visits.values())
        if not self.tiers and not visits:
            return sorted(map(self.unit.__getitem__, sorted(chosen)), key=lambda unit: unit.place)
        units: list[Unit] = []
        for pmu in sorted(site for site in chosen - visits if self.owner[site] == site):
            units += self._devices(pmu, chosen) if pmu in self.tiers else [self.unit[pmu]]
        return sorted(units, key=lambda unit: unit.place)

    def chosen(self, units: Iterable[Unit]) -> set[int]:
        """A valid placement as sites."""
        groups = self.grouped(units)
        chosen = {site for pmu in groups for site in self.with_needs(pmu)}
        for pmu in groups.keys() & self.channels.keys():
            chosen.update(self.parts(pmu, groups[pmu]))
        return chosen

    def grouped(self, units: Iterable[Unit]) -> dict[int, list[Unit]]:
        """By PMU site. Several PMUs at one place take its sites in order."""
        groups: dict[int, list[Unit]] = {}
        taken: Counter[int] = Counter()
        for unit in sorted(units, key=lambda unit: (not unit.installed, unit.stage or 0)):
            pmus = self.at[unit.place][taken[unit.place] :]
            if self.is_layered and self.is_pooled and not unit.installed:
                # Devices from elsewhere are dealt out in turn.
                pmus = pmus[unit.layer :][:1] if unit.layer is not None else pmus
                pmus = sorted(pmus, key=lambda pmu: len(groups.get(pmu, ())))
            groups.setdefault(pmus[0], []).append(unit)
            taken[unit.place] += unit.installed or not self.is_pooled
        return groups

    def parts(self, pmu: int, units: Collection[Unit]) -> list[int]:
        """The channels and upgrades that make a PMU site these units."""
        problem = self.problem
        wired = {terminal for unit in units for terminal in problem.terminals(unit)}
        channels = [c for c in self.channels[pmu] if problem.terminals(self.unit[c])[0] in wired]
        price = sum(map(problem.unit_cost, units))
        fitting = [i for i, tier in enumerate(self.tiers[pmu]) if tier.capacity >= len(channels)]
        paid = [i for i in fitting if self.tiers[pmu][i].cost == price]
        return channels + self.upgrades[pmu][: (paid or fitting)[0]]

    def filled(self, chosen: Collection[int]) -> set[int]:
        """With the spare channels of devices wired too, first those that see something new."""
        full = set(chosen)
        for pmu in full.intersection(self.channels):
            spare = [site for site in self.channels[pmu] if site not in full]
            seen = {bus for s in self.channels[pmu] if s in full for bus in self.sees[s]}
            spare.sort(key=lambda site: seen.issuperset(self.sees[site]))
            full.update(spare[: self.capacity(pmu, full) - len(self.channels[pmu]) + len(spare)])
        return full

    def _devices(self, pmu: int, chosen: set[int]) -> Iterator[Unit]:
        problem, unit = self.problem, self.unit[pmu]
        wiring = problem.terminals(unit)
        for channel in filter(chosen.__contains__, self.channels.get(pmu, ())):
            wiring += problem.terminals(self.unit[channel])
        mix = self.tiers[pmu][len(chosen.intersection(self.upgrades.get(pmu, ())))].mix
        for number, device in enumerate(mix, 1):
            if problem.devices and not unit.installed:
                unit = unit._replace(device=device)
            count = problem.capacity(unit) if number < len(mix) else None
            yield problem.wired(unit, wiring[:count])
            del wiring[:count]

    def _ways(self, unit: Unit, bus: int) -> Iterable[int]:
        """The circuits through which a wired unit, or one in a substation, sees a bus."""
        problem = self.problem
        if unit.wired is not None:
            return (
                line for line in unit.wired if line != NO_LINE and bus in problem.grid.ends[line]
            )
        return (line for line, far in problem.incident[bus] if problem.place_of(far) == unit.place)
