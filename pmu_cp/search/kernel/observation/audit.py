"""Put a placement through every event, and find the forts that it misses."""

from collections.abc import Callable, Iterable

from pmu_cp.search.kernel.buffers import Marks, Stack, ints
from pmu_cp.search.kernel.observation.coverage import Coverage
from pmu_cp.search.kernel.observation.forts import FortFinder
from pmu_cp.search.kernel.observation.groups import Groups
from pmu_cp.search.kernel.observation.rounds import LateFinder

Found = tuple[int, tuple[int, ...], tuple[int, ...]]
"""A fort: the event under which it is one, its buses, and the sites that see into it."""


class Audit:
    """`poll` is called now and then, and may raise to end the work; `assign` the sites anew."""

    def __init__(
        self, coverage: Coverage, groups: Groups | None, seed: int, poll: Callable[[], None]
    ) -> None:
        """With `groups`, only too large a group of dark buses is exposed, or misses a fort."""
        self.groups = groups
        self.coverage = coverage
        self.net = coverage.net
        self.poll = poll
        self.work = 0
        self.finder = FortFinder(coverage, seed, poll)
        self.late = LateFinder(self.coverage.rounds, seed, self.finder.buses, self.finder.sites)
        self.wanted = ints(self.net.bus_count)
        self.exposed = Marks(self.net.bus_count)
        self.spared = Marks(self.net.bus_count)
        self.explained = Marks(self.net.bus_count)
        self.visited = Marks(self.net.bus_count)
        self.queue = Stack()
        self.found: list[Found] = []
        self.tried: set[frozenset[int]] = set()
        self.effort = 0

    def exposed_buses(self) -> list[int]:
        """The buses that are dark in the intact grid or in some event."""
        self.effort = 0
        self._scan()
        return [bus for bus in range(self.net.bus_count) if self.exposed.has(bus)]

    def missed_forts(self, claimed: Iterable[int], effort: int) -> list[Found]:
        """Forts that too few chosen sites see into, for the required and the `claimed` buses.

        The list is empty only if all those buses are observed in every event. Each dark area is
        searched `effort` times over.
        """
        for bus in range(self.net.bus_count):
            self.wanted[bus] = self.net.required[bus]
        for other in claimed:
            self.wanted[other] = 1
        self.effort = effort
        self._scan()
        return self.found

    def _scan(self) -> None:
        self.found = []
        self.exposed.clear()
        self.queue.size = 0
        for bus in range(self.net.bus_count):
            if self.coverage.unobserved[bus]:
                self.queue.push(bus)
        for event in range(self.net.lost_sights.count):
            self.spared.clear()
            for k in range(self.net.lost_buses.start[event], self.net.lost_buses.end[event]):
                self.spared.add(self.net.lost_buses.item[k])
            self._set_event(event, True)
            try:
                self._explain(self.coverage.flipped if event else self.queue, event)
                if self.net.lost_pmus[event]:
                    self.tried = set()
                    groups = [self._seeing_pmus(bus) for bus in range(self.net.bus_count)]
                    self.coverage.keeps_trail = self.net.lost_pmus[event] > 1
                    self._lose(frozenset(), groups, event)
            finally:
                self.coverage.keeps_trail = False
                self.coverage.trail.size = 0
                self._set_event(event, False)

    def _set_event(self, event: int, is_on: bool) -> None:
        self.coverage.set_event(event, is_on)
        if self.groups is not None:
            self.groups.set_event(event, is_on)

    def _explain(self, buses: Stack, event: int) -> None:
        # Under a joint rule one event can cost as much as the whole dark area.
        self._tick(1 + self.coverage.shaken.size)
        for i in range(buses.size):
            if self._fails(buses.item[i]):
                self.exposed.add(buses.item[i])
        for attempt in range(self.effort):
            self.finder.compact = attempt % 2 == 1
            self.explained.clear()
            for i in range(buses.size):
                bus = buses.item[i]
                if self.groups is not None:
                    if self._fails(bus):
                        self._record_group(self.groups.buses, event)
                elif self.wanted[bus] and self._fails(bus) and self.explained.add(bus):
                    self._find(bus)
                    self._record(event)

    def _fails(self, bus: int) -> bool:
        if not self.coverage.unobserved[bus] or self.spared.has(bus):
            return False
        return self.groups is None or self.groups.gather(bus)

    def _find(self, bus: int) -> None:
        if self.net.depth >= 0:
            self.late.find(bus, self.groups is not None or self.net.required[bus] > 0)
            self._tick(5 * self.finder.sites.size)
        else:
            self.finder.find(bus)
            self._tick(self.finder.open.size)

    def _record(self, event: int) -> None:
        members = self.finder.buses
        for i in range(members.size if self.net.depth < 0 else 0):
            self.explained.add(members.item[i])
        sites = self.finder.sites.to_list()
        sites.sort()
        self.found.append((event, tuple(members.to_list()), tuple(sites)))

    def _record_group(self, group: Stack, event: int) -> None:
        """Forts together are a fort."""
        members: set[int] = set()
        sites: set[int] = set()
        for i in range(group.size):
            if self.net.depth >= 0 or group.item[i] not in members:
                self._find(group.item[i])
                members.update(self.finder.buses.to_list())
                sites.update(self.finder.sites.to_list())
        self.found.append((event, tuple(sorted(members)), tuple(sorted(sites))))

    def _tick(self, work: int) -> None:
        self.work += work
        if self.work > 2000:
            self.work = 0
            self.poll()

    def _lose(self, lost: frozenset[int], groups: list[list[int]], event: int) -> None:
        """A bus goes dark only if some bus that it rests on loses all its PMUs: try those.

        Each loss must start from the same reasons. Else a bus that A or B can observe could rest
        on B while A is tried and on A while B is, and their joint loss would go untried.
        """
        coverage = self.coverage
        for group in groups:
            if not group or len(lost) + len(group) > self.net.lost_pmus[event]:
                continue
            wider = lost.union(group)
            if wider in self.tried:
                continue
            self.tried.add(wider)
            sites = [s for pmu in group for s in self.net.parts.to_list(pmu) if coverage.chosen[s]]
            mark = coverage.trail.size
            for site in sites:
                coverage.put(site, 0)
            coverage.update()
            self._explain(coverage.flipped, event)
            if len(wider) < self.net.lost_pmus[event]:
                self._lose(wider, self._support(), event)
            for site in sites:
                coverage.put(site, 1)
            coverage.update()
            coverage.rewind(mark)

    def _seeing_pmus(self, bus: int) -> list[int]:
        net = self.net
        pmus: list[int] = []
        if not net.metered[bus]:
            for k in range(net.seers.start[bus], net.seers.end[bus]):
                site = net.seers.item[k]
                if self.coverage.chosen[site] and net.owner[site] not in pmus:
                    pmus.append(net.owner[site])
        return pmus

    def _support(self) -> list[list[int]]:
        """The PMUs of each directly seen bus that the buses just shaken now rest on."""
        net = self.net
        coverage = self.coverage
        groups = []
        self.visited.clear()
        self.queue.size = 0
        shaken = coverage.shaken
        if self.groups is not None:
            self.groups.surround(shaken)
            shaken = self.groups.buses
        for i in range(shaken.size):
            self._visit(shaken.item[i])
        while self.queue.size:
            bus = self.queue.pop()
            if coverage.seen[bus]:
                groups.append(self._seeing_pmus(bus))
                continue
            for k in range(net.equations.start[bus], net.equations.end[bus]):
                equation = net.equations.item[k]
                is_used = coverage.unsolved[bus] > 0 if net.is_joint else False
                for j in range(net.members.start[equation], net.members.end[equation]):
                    other = net.members.item[j]
                    is_earlier = (
                        coverage.rounds.level[other] < coverage.rounds.level[bus] <= net.depth
                    )
                    if is_used or is_earlier or equation == coverage.solved_by[bus]:
                        self._visit(other)
        return groups

    def _visit(self, bus: int) -> None:
        if self.visited.add(bus):
            self.queue.push(bus)
