"""What each event takes from the kernel's network, worked out once for all events and cases.

Lines that share no bus are lost independently, and a case differs only at the ends of the lines
that it lacks. So events are put together from *pieces*, most of which are single lines.
"""

from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from itertools import chain

from pmu_cp.problem.events import Event
from pmu_cp.problem.sites import Sites
from pmu_cp.search.run import Run

Lines = tuple[int, ...]
_Taken = tuple[list[int], list[tuple[int, int]]]
"""Flat (site, bus) sights, and (key, bus) terms of the equations that a case may have. The key of
an equation is its bus, or the number of buses plus its flow meter's line.
"""


class Losses:
    def __init__(self, sites: Sites, run: Run) -> None:
        self.sites, self.problem, self._run = sites, run.problem, run
        self._numbers: dict[Lines, int] = {}
        """Of the pieces."""
        self._pieces: dict[Lines, Lines] = {}
        """The numbers of those that make up each set of lines."""
        self._usual: dict[int, _Taken] = {}
        """What a piece takes where no line is lacking nearby."""
        self._metered = set(self.problem.flow_meters)
        self._balanced = frozenset().union(*map(self.problem.balanced_in, self.problem.events))

    def of(
        self, events: Sequence[Event], equations: Mapping[int, int]
    ) -> tuple[list[list[int]], list[list[int]]]:
        """For each event of one case, the flat (site, bus) sights and (equation, bus) terms that
        it takes. `equations` has the number of each key.
        """
        problem, lacking, known = self.problem, events[0].case.lines, self._pieces
        for event in self._run.polling(events):
            if event.lines not in known:
                known[event.lines] = self._split(event.lines)
        pieces = [known[event.lines] for event in events]
        used = set(chain.from_iterable(pieces))
        ends = {bus for line in lacking for bus in problem.grid.ends[line]}
        nearby = {line for bus in ends for line, _ in problem.incident[bus]}
        sights: list[list[int]] = [[]] * len(self._numbers)
        terms = list(sights)
        for lines, piece in self._run.polling(self._numbers.items()):
            if piece not in used:
                continue
            if not nearby.isdisjoint(lines):
                taken = self._taken([line for line in lines if line not in lacking], lacking)
            else:
                taken = self._usual.get(piece) or self._usual.setdefault(piece, self._taken(lines))
            sights[piece] = taken[0]
            terms[piece] = [x for k, bus in taken[1] if k in equations for x in (equations[k], bus)]
        return _joined(pieces, sights), _joined(pieces, terms)

    def _split(self, lines: Lines) -> Lines:
        ends, numbers = self.problem.grid.ends, self._numbers
        are_apart = len({bus for line in lines for bus in ends[line]}) == 2 * len(lines)
        pieces = [(line,) for line in lines] if are_apart else [lines]
        return tuple([numbers.setdefault(piece, len(numbers)) for piece in pieces])

    def _taken(self, lines: Collection[int], lacking: frozenset[int] = frozenset()) -> _Taken:
        problem, out = self.problem, set(lines)
        for bus in {bus for line in lines for bus in problem.grid.ends[line]} if lacking else ():
            out.update(line for line, _ in problem.incident[bus] if line in lacking)
        sights = dict.fromkeys(self.sites.lost_sights(lines, out))
        return [*chain(*sights)], [*dict.fromkeys(self._terms(lines, out))]

    def _terms(self, lines: Collection[int], out: Container[int]) -> Iterator[tuple[int, int]]:
        problem = self.problem
        for line in lines:
            a, b = problem.grid.ends[line]
            is_parted = all(map(out.__contains__, problem.circuits[a, b]))
            for bus, far in ((a, b), (b, a)):
                if line in self._metered:
                    yield problem.bus_count + line, bus
                if is_parted and bus in self._balanced:
                    yield bus, far
                    if all(other in out for other, _ in problem.incident[bus]):
                        yield bus, bus


def _joined(events: Sequence[Lines], of_piece: Sequence[list[int]]) -> list[list[int]]:
    return [[x for piece in pieces for x in of_piece[piece]] for pieces in events]
