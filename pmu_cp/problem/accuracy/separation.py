"""Find the buses whose error is over their limit, and a short row for each."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property

import numpy as np

from pmu_cp.problem.accuracy.covariance import Covariance, factored
from pmu_cp.problem.accuracy.equations import Equations, Floats, Indices, Mask
from pmu_cp.problem.accuracy.growth import Growth, Readings
from pmu_cp.problem.accuracy.region import Region
from pmu_cp.problem.events import Case
from pmu_cp.problem.rows import Clock, Cut, Row, Witness
from pmu_cp.problem.sites import Sites
from pmu_cp.system.threads import one_blas_thread

_TOLERANCE = 1e-6
"""An error may exceed its limit by this share of it."""
_MARGIN = 1 - 1e-5
"""Rows stay this far within the energy that makes a bus fail, so that rounding cannot undo one."""
_FIRST_REGION, _WIDENING = 48, 4
"""In buses."""
_ROOM_KEPT = 0.5
"""A region is large enough if its vector leaves this share of the room that the grid's does."""
_STEPS = 4000
"""The right-hand side of a weighted row."""
_MOST_REMEDIES = 30
_NEARLY = 0.8
"""A remedy gains at least this share of what the best one does."""
_FADING = 0.9
"""The share of a site's favour that is left after each further placement."""
_STRANGER = 0.3
"""The favour of a site that no placement has held."""


class ErrorSeparator:
    long_row, patience = 100, 3
    """After so many cuts of more sites than that, a bus gets weighted rows too. They are slow."""

    def __init__(self, sites: Sites, case: Case, limits: Mapping[int, float], clock: Clock) -> None:
        self._equations = equations = Equations(sites, case)
        self._grid, self._clock = Region(equations, np.arange(equations.buses)), clock
        self._limits = np.full(equations.buses, np.inf)
        self._limits[list(limits)] = np.fromiter(limits.values(), float) * (1 + _TOLERANCE)
        self._limits[list(case.buses)] = np.inf
        self._has_channels, self._long_rows = bool(sites.channels), Counter[int]()
        self._favour = np.zeros(len(sites))
        """How often each site was in the latest placements that failed. The search is likely to
        choose those again, so a row is the stronger for leaving them out.
        """
        self._last: tuple[Mask, Covariance | None, list[int]] | None = None

    def failing(self, chosen: Collection[int]) -> list[int]:
        taken = self._equations.taken(chosen)
        if self._last is None or not np.array_equal(self._last[0], taken):
            with one_blas_thread():
                self._last = taken, *self._judged(taken)
        return self._last[2]

    def cuts(self, chosen: Collection[int], buses: Collection[int]) -> list[Cut]:
        self._favour *= _FADING
        self._favour[list(chosen)] += 1
        with one_blas_thread():
            return list(self._rows(chosen, buses, self._cut))

    def remedies(self, chosen: Collection[int], buses: Collection[int]) -> list[Cut]:
        with one_blas_thread():
            return list(self._rows(chosen, buses, self._remedy))

    def _judged(self, taken: Mask) -> tuple[Covariance | None, list[int]]:
        """The buses that fail, and the covariance unless PMUs measure all well enough."""
        equations, limits = self._equations, self._limits
        is_safe = equations.direct(taken) & (limits >= equations.direct_error)
        if not len(buses := np.flatnonzero(np.isfinite(limits) & ~is_safe)):
            return None, []
        covariance = Covariance(self._grid, taken[self._grid.measurements], self._clock)
        return covariance, covariance.over(buses, limits[buses] ** 2).tolist()

    @cached_property
    def _with_every_site(self) -> tuple[Covariance | None, list[int]]:
        return self._judged(self._equations.taken(range(len(self._favour))))

    def _rows(
        self,
        chosen: Collection[int],
        buses: Collection[int],
        row: Callable[[Covariance, int, Floats], Cut],
    ) -> Iterator[Cut]:
        self.failing(chosen)
        assert self._last is not None
        taken, covariance, _ = self._last
        assert covariance is not None
        fullest, beyond_reach = self._with_every_site
        explained = set(beyond_reach).intersection(buses)
        if fullest and explained:
            bus = min(explained)
            cut = self._written(self._grid, bus, fullest.least(bus)[0], fullest.taken)
            yield cut._replace(buses=tuple(sorted(explained)))
        for bus in buses:
            if bus not in explained:
                yield (cut := row(*self._region_for(bus, taken, covariance)))
                explained.update(cut.buses)

    def _cut(self, start: Covariance, position: int, vector: Floats) -> Cut:
        region, bus = start.region, int(start.region.buses[position])
        growth = Growth(start, position, vector, _MARGIN / self._limits[bus] ** 2)
        growth.grow(self._favour[region.sites] + _STRANGER)
        cut = self._written(region, position, growth.vector, growth.taken)
        if len(cut.sites) <= self.long_row or self._has_channels:
            return cut
        self._long_rows[bus] += 1
        if self._long_rows[bus] <= self.patience:
            return cut
        weighted = self._weighted(region, position, growth.vector)
        return cut._replace(buses=(bus,), weighted=weighted)

    def _weighted(self, region: Region, bus: int, vector: Floats) -> Row | None:
        """The sites' energies must add up to what the bus's limit asks. Weights are rounded up."""
        fixed = self._equations.taken(())[region.measurements]
        lacking = _MARGIN / self._limits[region.buses[bus]] ** 2 - region.energy(vector, fixed)
        if not lacking > 0:
            return None
        energies = region.makes @ ((region.rows @ vector) ** 2 * ~fixed)
        weights = np.ceil(np.minimum(energies / lacking, 1) * _STEPS).astype(int)
        used = np.flatnonzero(weights)
        return tuple((region.sites[used] + 1).tolist()), _STEPS, tuple(weights[used].tolist())

    def _remedy(self, start: Covariance, bus: int, vector: Floats) -> Cut:
        """The sites that are enough by themselves, or do nearly as much as any."""
        region = start.region
        energies = region.makes @ ((region.rows @ vector) ** 2 * ~start.taken)
        sites = np.argsort(-energies, kind="stable")[
            : min(_MOST_REMEDIES, np.count_nonzero(energies))
        ]
        readings = Readings(start, bus, sites)
        gains = readings.variance - np.array([readings.take(s, np.inf) for s in range(len(sites))])
        excess = readings.variance - self._limits[region.buses[bus]] ** 2
        helping = region.sites[sites[gains >= min(excess, _NEARLY * gains.max(initial=0))]]
        buses = self._shown_to_fail(region, bus, vector, start.taken)
        return Cut(buses, tuple(sorted(helping.tolist())))

    def _region_for(
        self, bus: int, taken: Mask, whole: Covariance
    ) -> tuple[Covariance, int, Floats]:
        """A small one in which the bus still fails clearly; the bus's place there; its vector."""
        (vector, energy), failing = whole.least(bus), self._limits[bus] ** -2
        influence = abs(vector) * self._equations.stiffness
        influence[bus] = np.inf
        nearest = np.argsort(-influence, kind="stable")[: np.count_nonzero(influence)]
        size = _FIRST_REGION
        while 2 * size < self._equations.buses:
            region = Region(self._equations, nearest[:size])
            if covariance := factored(region, taken[region.measurements], self._clock):
                own, more = covariance.least(0)
                if failing - more > _ROOM_KEPT * (failing - energy) > 0:
                    return covariance, 0, own
            size *= _WIDENING
        return whole, bus, vector

    def _written(self, region: Region, position: int, vector: Floats, taken: Mask) -> Cut:
        """The bus at this `position` fails unless something more than `taken` is measured."""
        buses = region.buses
        left: Indices = region.measurements[~taken]
        count, used = self._equations.buses, np.flatnonzero(vector)
        witness = Witness(
            int(buses[position]),
            dict(zip(buses[used].tolist(), vector[used].tolist())),
            frozenset(left[left < count].tolist()),
            frozenset(map(self._equations.terminal, left[left >= count].tolist())),
        )
        sites = region.sites[region.makes @ ~taken > 0]
        return Cut(
            self._shown_to_fail(region, position, vector, taken), tuple(sites.tolist()), witness
        )

    def _shown_to_fail(
        self, region: Region, bus: int, vector: Floats, taken: Mask
    ) -> tuple[int, ...]:
        fails = (vector / self._limits[region.buses]) ** 2 * _MARGIN > region.energy(vector, taken)
        fails[bus] = True
        return tuple(region.buses[fails].tolist())
