"""What a problem's events and rows ask of a placement that infers nothing."""

from collections.abc import Iterable
from itertools import chain

from pmu_cp.problem.model import Problem


class Needs:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.absent = frozenset().union(*(case.lines for case in problem.cases))
        """The lines that some case lacks."""
        self.fragile = set(self.absent)
        """With those that some event takes."""
        self.most_out = [0] * problem.bus_count
        """The most lines that one event takes at each bus."""
        self.most_lost = 0
        """The most PMUs that an event takes, where the goal has to hold."""
        self.seers: dict[int, int] = {}
        """How many PMUs have to see each bus."""
        self.at_least: list[tuple[list[int], int]] = []
        """So many of these places need a PMU."""
        self.at_most: list[tuple[list[int], int]] = []
        self.partners: dict[int, list[list[int]]] = {}
        """A PMU at a place needs another in each of these lists of places."""
        self.circuits: list[int] = []
        """Those that have to be measured."""
        self._read_events()
        self._read_rows()
        self.circuits.sort()

    def _read_events(self) -> None:
        """Those of the first case stand for all."""
        problem, ends_of = self.problem, self.problem.grid.ends
        for event in chain(*(each.events(problem.cases[0]) for each in problem.requirements)):
            if event.case.required is None:
                self.most_lost = max(self.most_lost, event.pmus)
            for bus in event.case.required or ():
                self.seers[bus] = max(self.seers.get(bus, 0), event.pmus + 1)
            self.fragile.update(event.lines)
            ends = [bus for line in event.lines for bus in ends_of[line] if bus not in event.buses]
            for bus in ends:
                self.most_out[bus] = max(self.most_out[bus], ends.count(bus))
        for bus in problem.required:
            self.seers[bus] = max(self.seers.get(bus, 0), self.most_lost + 1)

    def _read_rows(self) -> None:
        places = _Places(self.problem, self.circuits)
        for each in self.problem.requirements:
            for literals, need, _ in each.rows(places):
                wanted = [literal - 1 for literal in literals if literal > 0]
                unwanted = [-literal - 1 for literal in literals if literal < 0]
                if not unwanted:
                    self.at_least.append((wanted, need))
                elif len(unwanted) == need == 1:
                    self.partners.setdefault(unwanted[0], []).append(wanted)
                else:
                    self.at_most.append((unwanted, len(unwanted) - need))


class _Places:
    """Stands in for `Sites` in the requirements' rows, with one site for each place."""

    def __init__(self, problem: Problem, circuits: list[int]) -> None:
        self.problem = problem
        self._circuits = circuits

    def occupied(self, places: Iterable[int]) -> list[int]:
        return [place for place in places if place not in self.problem.forbidden]

    def measuring(self, line: int) -> list[int]:
        self._circuits.append(line)
        problem = self.problem
        ends = [line] if problem.on_lines else map(problem.place_of, problem.grid.ends[line])
        return self.occupied(place for place in set(ends) if place >= 0)
