"""Core-guided MaxSAT (OLL: Andres et al. 2012, Morgado et al. 2014) on one region at a time.

A core is a set of soft literals that cannot all be true. It raises the bound, and is replaced by a
soft literal that lets at most one of them fail. A core of some of the rows is a core of all of
them, so regions are solved apart and then joined: only the rows between them cost further search.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from pysat.solvers import Cadical195

from pmu_cp.search.encodings.clauses import ClauseWriter
from pmu_cp.search.kernel.rows.numbering import Numbering
from pmu_cp.search.solvers.maxsat.layout import Layout
from pmu_cp.search.solvers.maxsat.totalizer import Totalizer

_CONFLICTS_TO_SHRINK = 30
_DECISIONS_TO_SHRINK = 20
_STABLE = {"stabilizeonly": 1, "inprocessing": 0, "score": 0}
"""Seldom restart, and decide by a queue: under thousands of assumptions a heap costs too much."""


@dataclass
class Region:
    clauses: list[Sequence[int]] = field(default_factory=list)
    fresh: list[Sequence[int]] = field(default_factory=list)
    """Clauses that no search has met yet."""
    soft: dict[int, int] = field(default_factory=dict)
    """Literals that an optimum makes true, each with the weight that it still carries."""
    is_solved: bool = True
    """Whether the latest values meet its clauses and its soft literals."""

    def absorb(self, other: "Region") -> None:
        self.clauses += other.clauses
        self.fresh += other.fresh
        self.soft |= other.soft
        self.is_solved &= other.is_solved


class CoreSearch:
    """`spend` is told of every batch of conflicts, and may raise to end the search.

    `stable` keeps CaDiCaL in the mode that seldom restarts.
    """

    def __init__(
        self,
        writer: ClauseWriter,
        truth: bytearray,
        layout: Layout,
        spend: Callable[[int], None],
        stable: bool,
        batch: int,
    ) -> None:
        self.writer = writer
        self.truth = truth
        """The latest value of every variable."""
        self.bound = 0
        self._layout = layout
        self._spend = spend
        self._stable = stable
        self._batch = batch
        self._numbers = Numbering()
        self._sums: dict[int, tuple[Totalizer, int]] = {}
        """For the soft literal "at most k inputs of a totalizer fail": the totalizer and k."""
        self._solver: Any = None
        self._region: Region | None = None
        """The region in the solver, which keeps its lemmas for as long as that one grows."""
        self._loaded = 0
        self._reported = 0

    def satisfy(self, region: Region, patience: int | None = None) -> bool:
        """Relax the soft literals until `truth` meets them all. False if there is no solution.

        It is left unsolved if `patience` conflicts pass without an answer from the solver.
        """
        region.is_solved = False
        if region is not self._region:
            self._numbers.clear()
            self._region, self._solver, self._loaded = region, Cadical195(), 0
            if self._stable:
                self._solver.configure(_STABLE)
            self._reported = 0
        soft, numbers = region.soft, self._numbers
        # Stratify: heavy literals go first, so that light ones do not split their weight.
        level = _next_level(soft.values())
        waiting = self._evident_cores(region, level)
        while True:
            numbers.feed(region.clauses[self._loaded :], self._solver.add_clause)
            self._loaded = len(region.clauses)
            assumed = numbers.inward([x for x, weight in soft.items() if weight >= level])
            answer = self._solve(assumed, patience)
            if answer is False:
                core = self._solver.get_core()
                if not core:
                    return False
                # The lightest literals are dropped first: what is left then raises the bound most.
                core = numbers.inward(sorted(numbers.outward(core), key=soft.__getitem__))
                waiting.append(self._charge(soft, numbers.outward(self._shrink(core))))
                continue
            # Relaxing only now keeps the cores of one batch disjoint, and small.
            if waiting:
                for core, weight in waiting:
                    self._relax(region, core, weight)
                waiting.clear()
            elif answer is None:
                return True
            elif len(assumed) < len(soft):
                level = _next_level(weight for weight in soft.values() if weight < level)
            else:
                self.truth.extend(bytes(self.writer.top + 1 - len(self.truth)))
                numbers.store(self._solver.get_model(), self.truth)
                region.is_solved = True
                return True

    def _evident_cores(self, region: Region, level: int) -> list[tuple[list[int], int]]:
        """A clause that holds only negated soft literals is a core as it stands."""
        soft, cores = region.soft, []
        for clause in sorted(region.fresh, key=len):
            if clause and all(soft.get(-x, 0) >= level for x in clause):
                cores.append(self._charge(soft, [-x for x in clause]))
        region.clauses += region.fresh
        region.fresh.clear()
        return cores

    def _charge(self, soft: dict[int, int], core: list[int]) -> tuple[list[int], int]:
        weight = min([soft[x] for x in core])
        self.bound += weight
        for x in core:
            soft[x] -= weight
            if not soft[x]:
                del soft[x]
        return core, weight

    def _solve(self, assumed: list[int], patience: int | None) -> bool | None:
        """CaDiCaL cannot be interrupted, so it gets its conflicts in small portions."""
        before = self._reported
        while True:
            self._solver.conf_budget(self._batch)
            answer: bool | None = self._solver.solve_limited(assumed)
            self._report()
            if answer is not None or (patience is not None and self._reported - before > patience):
                return answer

    def _report(self) -> None:
        conflicts = self._solver.accum_stats()["conflicts"]
        self._spend(conflicts - self._reported)
        self._reported = conflicts

    def _shrink(self, core: list[int]) -> list[int]:
        """Core minimisation: drop each literal without which the others quickly fail too."""
        position = 0
        while len(core) > 2 and position < len(core):
            self._solver.conf_budget(_CONFLICTS_TO_SHRINK)
            self._solver.dec_budget(_DECISIONS_TO_SHRINK + len(core))
            answer = self._solver.solve_limited(core[:position] + core[position + 1 :])
            if position % 16 == 15:
                self._report()
            if answer is False and (used := set(self._solver.get_core() or ())):
                core = core[:position] + [x for x in core[position + 1 :] if x in used]
            else:
                position += 1
        return core

    def _relax(self, region: Region, core: list[int], weight: int) -> None:
        layout = self._layout
        failures = layout.sort([-x for x in core])
        region.clauses.append(failures)
        sums = [self._sums[x] for x in core if x in self._sums]
        if len(core) == 2:
            both = self.writer.fresh()
            region.clauses.append([*core, both])
            region.soft[-both] = weight
            layout.put(both, failures[0])
        elif len(core) > 2:
            sums.append((Totalizer(failures, layout.gaps(failures)), 0))
        for totalizer, allowed in sums:
            if allowed + 1 < totalizer.size:
                totalizer.extend(allowed + 2, self.writer.fresh, region.clauses)
                literal = -totalizer.outputs[allowed + 1]
                region.soft[literal] = region.soft.get(literal, 0) + weight
                self._sums[literal] = (totalizer, allowed + 1)
                layout.put(-literal, totalizer.middle)


def _next_level(weights: Iterable[int]) -> int:
    return max(weights, default=0) // 2 + 1
