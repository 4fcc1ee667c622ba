"""Diving: fix the sites of highest LP value at 1, solve the LP again, and repeat.

Sites far apart are chosen together, so a large grid takes few more rounds than a small one.
"""

import numpy as np

from pmu_cp.search.heuristics.partial import PartialPlacement
from pmu_cp.search.solvers.lp import LinearProgram
from pmu_cp.search.solvers.matrix import Floats, Integers
from pmu_cp.search.space.space import Space
from pmu_cp.search.steps.root_lp import RootLp

_SHARE = 0.3
"""Of what is still fractional, how much one round decides."""
_MOST_ROUNDS = 100
_PATIENCE = 2
_SURE, _LIKELY, _UNLIKELY = 0.95, 0.3, 0.1
_LONGEST_ROW = 100
_ROWS_APART = 4


def dive(lp: RootLp, space: Space, seed: int) -> set[int]:
    """Sites that come close to a valid placement. The LP is left as it was, but for new cuts."""
    program = lp.program
    partial = PartialPlacement(space, space.certain)
    is_free, needs = np.array(space.sites.cost) == 0, np.array(space.sites.needs)
    rng = np.random.default_rng(seed)
    idle, until = 0, space.run.effort + space.run.params.lp.dive_effort
    with program.trial():
        for _ in range(_MOST_ROUNDS):
            values = lp.master.site_values(program.values)[1 : len(is_free) + 1].copy()
            values[list(partial.chosen)] = 0
            # What costs nothing can wait: choosing it early only constrains the LP.
            is_paying = bool((values[~is_free] > _LIKELY).any())
            if is_paying:
                values[is_free] = 0
            else:
                values[is_free & (needs >= 0) & ~np.isin(needs, list(partial.chosen))] = 0
            sure = np.flatnonzero(values >= _SURE)
            values[sure] = 0
            values[values < _UNLIKELY] = 0
            quota = max(2, int(values.sum() * (_SHARE if is_paying else 2 * _SHARE)))
            peaks = _peaks(program, values + (values > 0) * rng.random(len(values)) / 100)
            before = len(partial.chosen)
            for site in space.run.polling([*sure.tolist(), *peaks[:quota].tolist()]):
                if partial.price(site) is not None:
                    partial.add(site)
            program.fixed = [site + 1 for site in partial.chosen]
            idle = idle + 1 if len(partial.chosen) == before else 0
            if space.problem.has_events and space.run.effort > until:
                break
            if idle > (_PATIENCE if lp.separate(program.values, _UNLIKELY) else 0):
                break
            lp.advance(space.run.params.lp.dive_steps)
    return partial.chosen


def _peaks(program: LinearProgram, scores: Floats) -> Integers:
    """The sites that score highest within a few binding rows, from the highest down."""
    entries = program.matrix.entries
    lengths = np.diff(entries.indptr)
    rows = entries[np.flatnonzero((program.duals > 0) & (lengths > 0) & (lengths < _LONGEST_ROW))]
    own = np.pad(scores, (1, entries.shape[1] - len(scores) - 1))
    rival = own.copy()
    for _ in range(_ROWS_APART if rows.nnz else 0):
        highest = np.maximum.reduceat(rival[rows.indices], rows.indptr[:-1])
        np.maximum.at(rival, rows.indices, np.repeat(highest, np.diff(rows.indptr)))
    peaks = np.flatnonzero((own > 0) & (own >= rival))
    return peaks[np.argsort(-own[peaks], kind="stable")] - 1
