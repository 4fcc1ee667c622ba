"""Each PMU has another, on another bus or in another substation, within two lines."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set

from pmu_cp.checker.certificates.candidates import Candidates
from pmu_cp.checker.requirements import Definition
from pmu_cp.errors import InputError
from pmu_cp.problem.model import Unit


class CrossValidation(Definition):
    remedy = "turn off cross_validation, which rules out sites with no partner"

    def unpartnered(self, units: Sequence[Unit]) -> list[int]:
        """Two places are within two lines if some bus is within one line of both."""
        around = {unit.place: self._around(unit.place) for unit in units}
        in_reach = Counter(bus for buses in around.values() for bus in buses)
        return [
            pmu
            for pmu, unit in enumerate(units)
            if all(in_reach[bus] == 1 for bus in around[unit.place])
        ]

    def faults(self, units: Sequence[Unit]) -> Iterator[str]:
        if alone := {units[pmu].place for pmu in self.unpartnered(units)}:
            places = self.problem.name_places(alone)
            yield f"No other PMU within two lines cross-validates {places}."

    interim_faults = faults

    def faults_without(
        self, units: Sequence[Unit], groups: Sequence[Set[int]]
    ) -> Iterator[list[str]]:
        around = {unit.place: self._around(unit.place) for unit in units}
        counts = Counter(unit.place for unit in units)
        in_reach: dict[int, set[int]] = {}
        for place, buses in around.items():
            for bus in buses:
                in_reach.setdefault(bus, set()).add(place)

        def partners(place: int) -> set[int]:
            return set().union(*(in_reach[bus] for bus in around[place])) - {place}

        for group in groups:
            own = Counter(units[pmu].place for pmu in group)
            gone = {place for place in own if own[place] == counts[place]}
            near = set().union(*map(partners, gone)) - gone
            alone = [place for place in near if partners(place) <= gone]
            text = f"no other PMU cross-validates {self.problem.name_places(alone)}"
            yield [text] if alone else []

    def ruled_out(self, units: Sequence[Unit]) -> list[int]:
        return [pmu for pmu in self.unpartnered(units) if not units[pmu].installed]

    def obstacle(self, units: Sequence[Unit]) -> str | None:
        if stuck := {units[pmu].place for pmu in self.unpartnered(units)}:
            places = self.problem.name_places(stuck)
            return f"No allowed site lies within two lines of the installed PMU at {places}."
        return None

    def state(self, pmus: Candidates) -> None:
        problem = self.problem
        if sum(len(around) ** 2 for around in problem.neighbours) > 10**6 + 200 * problem.bus_count:
            raise InputError(
                "cross_validation: some buses have too many neighbours for a certificate. "
                "Split them, or remove this key."
            )
        for place, here in enumerate(pmus.at):
            buses = {far for bus in self._around(place) for far in (bus, *problem.neighbours[bus])}
            near = set(map(problem.place_of, buses)) - {place, -1}
            partners = {partner: 1 for far in sorted(near) for partner in pmus.at[far]}
            pmus.program.sides += [(partners | {pmu: -1}, 0) for pmu in here]

    def _around(self, place: int) -> set[int]:
        buses = self.problem.buses_at(place)
        return set(buses).union(*(self.problem.neighbours[bus] for bus in buses))
