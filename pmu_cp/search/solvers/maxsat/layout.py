"""Where the variables of a part lie: on a line, along which every region is one stretch."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from pmu_cp.search.encodings.clauses import AnyRow
from pmu_cp.search.kernel.rows.regions import Regions
from pmu_cp.search.run import Run

WHOLE = 1
"""The name of the last region, which holds all others."""

Level = tuple[Callable[[int], int], dict[int, list[AnyRow]]]
"""Each variable's region, and the rows that first fit into each."""


class Layout:
    """Variables are numbered 1 to `count`, and lie in that order until `levels` is called."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._place = dict(zip(range(1, count + 1), range(count)))
        self._gap = bytes(count + 1)
        """For each place, how late its variable and the one before it came into one region."""

    def levels(self, rows: Sequence[AnyRow], sizes: Sequence[int], run: Run) -> Iterator[Level]:
        """One for each of these rising sizes of region, and one for the whole."""
        outside: Sequence[int] = range(len(rows))
        levels: list[Level] = []
        if sizes:
            nested = Regions(self._count, [row[0] for row in rows], run.seed)
            for size in sizes:
                run.poll()
                nested.grow(size)
                arrivals: dict[int, list[AnyRow]] = {}
                crossing = []
                for row in outside:
                    if name := nested.of_row(row):
                        arrivals.setdefault(name, []).append(rows[row])
                    else:
                        crossing.append(row)
                outside = crossing
                levels.append((list(map(nested.of, range(self._count + 1))).__getitem__, arrivals))
            nested.grow(self._count)
            order, gaps = nested.in_order()
            self._place, self._gap = dict(zip(order, range(self._count))), bytes(gaps)
        yield from levels
        yield (lambda variable: WHOLE), {WHOLE: [rows[row] for row in outside]}

    def put(self, variable: int, beside: int) -> None:
        """Give a new variable the place of a literal."""
        self._place[variable] = self._place[abs(beside)]

    def put_together(self, literals: Sequence[int]) -> None:
        """Give the new variables of a row the place of an old one."""
        place = self._place
        known = next((place[abs(x)] for x in literals if abs(x) in place), 0)
        for literal in literals:
            place.setdefault(abs(literal), known)

    def sort(self, literals: list[int]) -> list[int]:
        place = self._place
        return sorted(literals, key=lambda x: place[abs(x)])

    def gaps(self, literals: Sequence[int]) -> list[int]:
        """How far each of these sorted literals is from the next."""
        places = [self._place[abs(x)] for x in literals]
        return [max(self._gap[a + 1 : b + 1], default=0) for a, b in pairwise(places)]
