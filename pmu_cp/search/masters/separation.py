"""Separate cuts of the fort encoding from an LP solution."""

from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from pmu_cp.search.encodings.forts import FortEncoding
from pmu_cp.search.encodings.model import Values
from pmu_cp.search.kernel.bounds.entrances import ONE
from pmu_cp.search.kernel.bounds.light_forts import LightForts
from pmu_cp.search.run import Fort
from pmu_cp.search.solvers.matrix import Floats

_THRESHOLDS = (0.5, 0.25, 0.9, 0.1, 0.7, 0.35)
"""Round by round, sites of at least this value count as chosen."""
_LEAST_VIOLATION = 0.03
_WORK_A_BUS, _MOST_WORK = 2000, 30_000_000


class Separator:
    def __init__(self, encoding: FortEncoding) -> None:
        self._encoding, self._space = encoding, encoding.space
        self._thresholds = cycle(_THRESHOLDS)
        space, run = self._space, self._space.run
        self._light = LightForts(space.net, run.seed, run.poll) if space.has_light_forts else None
        self._claims, self._needs, self._starts, self._pmus = (array("i") for _ in range(4))
        self._done_without: set[tuple[int, int]] = set()

    def separate(self, values: Floats, margin: float) -> None:
        encoding, problem = self._encoding, self._space.problem
        values = np.pad(values, (0, len(encoding.model.costs) - len(values)))
        if encoding.pairing:
            encoding.pairing.separate(_fixed_point(values), margin)
        if problem.has_events or self._light or problem.depth is not None:
            self._write_missed_forts(values, margin)
        if encoding.claims_on_several:
            self._do_without_one(
                np.pad(values, (0, len(encoding.model.costs) - len(values))), margin
            )

    def _do_without_one(self, values: Floats, margin: float) -> None:
        """Where a claim needs k PMUs, it needs k - 1 besides any one. Without these rows, a lone
        PMU earns 1/k of all that it sees.
        """
        encoding, rows = self._encoding, self._encoding.claims_on_several
        for claim, need, pmus in rows[len(self._claims) :]:
            self._claims.append(claim)
            self._needs.append(need)
            self._starts.append(len(self._pmus))
            self._pmus.extend(pmus)
        shares, starts = values[np.array(self._pmus)], np.array(self._starts)
        others = np.add.reduceat(shares, starts) - np.maximum.reduceat(shares, starts)
        excess = values[np.array(self._claims)] - others / (np.array(self._needs) - 1)
        for row in self._space.run.polling(np.flatnonzero(excess > margin).tolist()):
            claim, need, pmus = rows[row]
            largest = max(pmus, key=values.__getitem__)
            if (row, largest) not in self._done_without:
                self._done_without.add((row, largest))
                encoding.ask_for_several(need - 1, [p for p in pmus if p != largest], -claim)
                encoding.model.mark_cut()

    def _write_missed_forts(self, values: Floats, margin: float) -> None:
        """A fort that the rounded solution misses is seen into only by sites of small value."""
        encoding, space = self._encoding, self._space
        problem, sites = space.problem, values[1 : len(space.sites) + 1]
        threshold = next(self._thresholds)
        claims = np.zeros(problem.bus_count + 1)
        claims[list(encoding.counts)] = values[list(encoding.counts.values())]
        claims[list(problem.required)] = 1
        claims -= margin
        if self._light:
            work = min(_WORK_A_BUS * problem.bus_count, _MOST_WORK)
            least = int(threshold * ONE)
            found = self._light.missed(_fixed_point(sites), least, _fixed_point(claims), work)
            forts = space.remember(found)
        else:
            chosen = np.flatnonzero(sites >= threshold).tolist()
            forts = space.missed(chosen, np.flatnonzero(claims > 0).tolist(), effort=2)
        encoding.write(self._violated(forts, sites.tolist(), claims.tolist()))

    def _violated(
        self, forts: list[Fort], sites: list[float], claims: list[float]
    ) -> Iterator[Fort]:
        """Each with only the buses that claim more than its sites give."""
        for fort in forts:
            seen = self._seen(fort, sites) / fort.need
            if self._space.is_compulsory(fort):
                if seen < 1 - _LEAST_VIOLATION:
                    yield fort
            elif buses := tuple(bus for bus in fort.buses if claims[bus] > seen):
                yield fort._replace(buses=buses)

    def _seen(self, fort: Fort, sites: list[float]) -> float:
        """However many of its channels see into the fort, a PMU counts once."""
        if not self._space.sites.channels:
            return sum([sites[site] for site in fort.sites])
        owner, shares = self._space.sites.owner, defaultdict[int, float](float)
        for site in fort.sites:
            shares[owner[site]] += sites[site]
        return sum([min(share, sites[pmu]) for pmu, share in shares.items()])


def _fixed_point(values: Floats) -> Values:
    return array("i", (values * ONE).astype(np.intc).tobytes())
