"""A problem on the kernel: judge placements of sites, and collect the forts that they miss."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain

from pmu_cp.problem.events import Case, Event
from pmu_cp.problem.model import Demand, Unit
from pmu_cp.problem.rows import Row, holds_throughout
from pmu_cp.problem.sites import Sites
from pmu_cp.search.kernel.observation.audit import Audit, Found
from pmu_cp.search.kernel.observation.coverage import Coverage
from pmu_cp.search.kernel.observation.network import Network
from pmu_cp.search.kernel.rows.store import RowStore
from pmu_cp.search.run import Fort, Run
from pmu_cp.search.sizes import require_room_for_sites
from pmu_cp.search.space.cuts import Cuts
from pmu_cp.search.space.losses import Losses
from pmu_cp.search.space.network import build_audit


class Space:
    def __init__(self, run: Run, sites: Sites | None = None) -> None:
        """`sites` are those of another stage of the same roll-out."""
        self.run = run
        self.problem = run.problem
        require_room_for_sites(run.problem)
        run.poll()
        self.sites = Sites(run.problem, run.layers_devices) if sites is None else sites
        run.poll()
        losses = Losses(self.sites, run)
        self._audits = [
            (events, build_audit(losses, events, run))
            for case, events in self.problem.events.items()
            if case.required is None or self.problem.interim is None
        ]
        self.events, audit = self._audits[0]
        """Those of the grid as it is. The first takes only PMUs, perhaps none."""
        self.coverage = audit.coverage
        self.net = audit.coverage.net
        self._cuts = Cuts(self.sites, run)
        rows = chain(self.sites.need_rows(), *map(self._rows_due, self.problem.requirements))
        self.rows = [row for row in run.polling(rows) if row[1] > 0]
        """All conditions on the sites but the budget and the wiring of each PMU."""
        self.certain = set(self.sites.installed)
        """Sites that every placement worth a look has."""
        for literals, _, _ in self.rows:
            if len(literals) == 1 and literals[0] > 0:
                self.certain.update(self.sites.with_needs(literals[0] - 1))
        self.dropped: set[int] = set()
        """Sites that some optimum does without. Forts no longer list them."""
        self.forts = [] if self.sites.is_layered else run.knowledge.forts
        """Every distinct fort met so far."""
        self._known = {self._identity(fort) for fort in self.forts}

    def narrow_to(self, net: Network) -> None:
        """Take a simpler network, which the same placements observe. It has no events."""
        self.net, self.coverage = net, Coverage(net)
        self._audits = [(self.events, Audit(self.coverage, None, self.run.seed, self.run.poll))]

    @property
    def has_light_forts(self) -> bool:
        """Whether the kernel can search an LP solution for the forts of least weight."""
        return bool(self.net.is_joint) and not self.problem.has_events

    @cached_property
    def row_store(self) -> RowStore:
        """`rows` on the kernel."""
        store = RowStore()
        for cost in self.sites.cost:
            store.add_variable(cost)
        for row in self.run.polling(self.rows):
            store.add_row(*row)
        return store

    def missed(
        self,
        chosen: Collection[int],
        claimed: Collection[int] = (),
        effort: int = 1,
        roughly: bool = False,
    ) -> list[Fort]:
        """Forts that show why a required or `claimed` bus can fail to count; none if none can.

        `roughly` is for a heuristic: it gets remedies in place of cuts, and they are not kept.
        """
        forts = []
        for events, audit in self._audits:
            audit.coverage.assign(chosen)
            wanted = _that_matter(events[0].case, claimed)
            forts += self.remember(audit.missed_forts(wanted, effort), events)
        # A cut costs far more than a fort, and would be found for each dark bus too.
        if forts or not self.problem.has_cuts:
            return forts
        is_heuristic = self.run.params.remedies.always
        forts = list(self._cuts.missed(chosen, claimed, roughly or is_heuristic))
        return forts if roughly and not is_heuristic else self.keep(forts)

    def remember(self, found: Iterable[Found], events: Sequence[Event] = ()) -> list[Fort]:
        """As `keep`, for forts as the kernel gives them."""
        events = events or self.events
        return self.keep(Fort(events[i], buses, sites) for i, buses, sites in found)

    def keep(self, forts: Iterable[Fort]) -> list[Fort]:
        """The distinct forts among these, added to `forts`."""
        distinct = {self._identity(fort): fort for fort in forts}
        self.forts += [fort for identity, fort in distinct.items() if identity not in self._known]
        self._known.update(distinct)
        return list(distinct.values())

    def adopt(self, forts: Iterable[Fort]) -> None:
        """Take those that were found for other sites on this grid, in events that it has too.

        Under a depth and a budget, a row's buses do not tell its sites.
        """
        by_event: dict[tuple[object, ...], list[tuple[int, ...]]] = {}
        for event, buses, *_ in (
            forts if self.problem.depth is None or not self.problem.maximises else ()
        ):
            by_event.setdefault((event.case, event.lines, event.buses), []).append(buses)
        for events, audit in self._audits if by_event else ():
            net, found = audit.coverage.net, []
            seers = [net.seers.to_list(bus) for bus in range(net.bus_count)]
            for number, event in self.run.polling(enumerate(events)):
                if members := by_event.get((event.case, event.lines, event.buses)):
                    pairs = net.lost_sights.to_list(number)
                    lost = set(zip(pairs[::2], pairs[1::2]))
                    for buses in members:
                        sites = {s for bus in buses for s in seers[bus] if (s, bus) not in lost}
                        found.append((number, buses, tuple(sorted(sites))))
            self.remember(found, events)

    def is_compulsory(self, fort: Fort) -> bool:
        required = fort.event.case.required
        return not (self.problem.required if required is None else required).isdisjoint(fort.buses)

    def exposed(self, chosen: Collection[int]) -> list[int]:
        """The buses that do not count: dark where they matter, in any event, or failing a cut."""
        return sorted({bus for _, buses in self._failing(chosen) for bus in buses})

    def harm(self, chosen: Collection[int]) -> dict[Case, set[int]]:
        """For each case, the buses that do not count there and are required or worth something."""
        harm: dict[Case, set[int]] = {}
        for case, buses in self._harmed(chosen):
            harm.setdefault(case, set()).update(buses)
        return harm

    def harms_more(self, chosen: Collection[int], harm: Mapping[Case, set[int]]) -> bool:
        return any(not harm[case].issuperset(buses) for case, buses in self._harmed(chosen))

    def _harmed(self, chosen: Collection[int]) -> Iterator[tuple[Case, Collection[int]]]:
        problem = self.problem
        worth = problem.weights.whole if problem.maximises else bytes(problem.bus_count)
        for case, buses in self._failing(chosen):
            if case.required is None:
                buses = [bus for bus in buses if worth[bus] or bus in problem.required]
            yield case, buses

    def _failing(self, chosen: Collection[int]) -> Iterator[tuple[Case, Collection[int]]]:
        for events, audit in self._audits:
            audit.coverage.assign(chosen)
            yield events[0].case, _that_matter(events[0].case, audit.exposed_buses())
        yield from self._cuts.failing(chosen)

    def cost(self, chosen: Iterable[int]) -> int:
        return sum(map(self.sites.cost.__getitem__, chosen))

    def value(self, chosen: Collection[int]) -> int:
        """The objective: the weight observed under max-observe, else the cost."""
        if not self.problem.maximises:
            return self.cost(chosen)
        weights = self.problem.weights.whole
        return sum(weights) - sum(weights[bus] for bus in self.exposed(chosen))

    def redundancy(self, chosen: Iterable[int]) -> int:
        sites, buses = self.sites, self.problem.grid.buses
        sights = {(sites.owner[site], bus) for site in chosen for bus in sites.sees[site]}
        return sum(not buses[bus].hidden for _, bus in sights)

    def offer(self, chosen: Collection[int]) -> bool:
        """Hand a valid placement to the run."""
        chosen = self._filled(chosen)
        problem, units = self.problem, self.sites.units(chosen)
        # A visit with no PMU is among the sites, but not in the placement, and costs nothing.
        cost = problem.cost(units) if self.sites.visits else self.cost(chosen)
        tie_break = -cost if problem.maximises and problem.devices else 0
        if problem.prefer_redundancy:
            tie_break = self.redundancy(chosen)
        return self.run.offer(units, self.value(chosen) if problem.maximises else cost, tie_break)

    def units(self, chosen: Collection[int]) -> list[Unit]:
        return self.sites.units(self._filled(chosen))

    def _rows_due(self, demand: Demand) -> Iterable[Row]:
        rows, stage = demand.rows(self.sites), self.problem.interim
        if stage is None:
            return rows
        due = demand.due_by(stage)
        return chain(filter(holds_throughout, rows), due.rows(self.sites) if due else ())

    def _filled(self, chosen: Collection[int]) -> Collection[int]:
        """The spare channels of devices are wired too."""
        is_bought = self.problem.devices or self.problem.in_substations
        return self.sites.filled(chosen) if is_bought else chosen

    def _identity(self, fort: Fort) -> object:
        if self.is_compulsory(fort):
            return fort.sites, fort.need
        return fort.sites, fort.need, frozenset(fort.buses)


def _that_matter(case: Case, buses: Collection[int]) -> Collection[int]:
    if case.required is not None:
        buses = case.required.intersection(buses)
    return [bus for bus in buses if bus not in case.buses] if case.buses else buses
