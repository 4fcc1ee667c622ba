"""Some buses stay observed after the loss of k PMUs, or are seen directly by r of them."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set

from pmu_cp.checker.certificates.candidates import Candidates
from pmu_cp.checker.certificates.covering import Cover
from pmu_cp.checker.observation import Event, Observation
from pmu_cp.checker.requirements import Definition, Fort
from pmu_cp.checker.requirements.pmu_loss import losses
from pmu_cp.checker.sights import sights
from pmu_cp.errors import counted
from pmu_cp.problem.model import Problem, Unit


class Critical(Definition):
    remedy = "ask less in critical"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.losses: dict[int, int] = {}
        self.seers: dict[int, int] = {}
        for entry in problem.scenario.critical:
            for bus in self.names.buses("critical", entry.buses):
                for asked, count in ((self.losses, entry.pmu_loss), (self.seers, entry.seen_by)):
                    if count is not None:
                        asked[bus] = max(count, asked.get(bus, 0))
        self.most_lost = max([*self.losses.values(), *(r - 1 for r in self.seers.values())])

    def faults(self, units: Sequence[Unit]) -> Iterator[str]:
        absent = self.problem.cases[0].lines
        seen = Counter(
            bus
            for unit in units
            for bus in {bus for bus, line in sights(self.problem, unit) if line not in absent}
        )
        for count in sorted(set(self.seers.values())):
            if few := [b for b in self._seen_buses() if seen[b] < self.seers[b] == count]:
                buses = self.problem.name_buses(few)
                yield f"Fewer than the {counted(count, 'PMU')} that critical asks for see {buses}."

    def faults_without(
        self, units: Sequence[Unit], groups: Sequence[Set[int]]
    ) -> Iterator[list[str]]:
        absent, asked = self.problem.cases[0].lines, set(self._seen_buses())
        sees = [{b for b, c in sights(self.problem, u) if c not in absent} & asked for u in units]
        seen = Counter(bus for buses in sees for bus in buses)
        for group in groups:
            lost = Counter(bus for pmu in group for bus in sees[pmu])
            few = [bus for bus in lost if seen[bus] - lost[bus] < self.seers[bus]]
            text = f"fewer PMUs than critical asks for see {self.problem.name_buses(few)}"
            yield [text] if few else []

    def obstacle(self, units: Sequence[Unit]) -> str | None:
        fault = next(self.faults(units), None)
        return fault and f"{fault[:-1]}, even with a PMU on every allowed site."

    def failures(self, observation: Observation) -> Iterator[tuple[Event, set[int]]]:
        if dark := observation.dark.intersection(self.losses):
            yield Event(), dark
        for event, aftermath in losses(observation, max(self.losses.values(), default=0)):
            if dark := {b for b in aftermath.darkened if self.losses.get(b, 0) >= len(event.pmus)}:
                yield event, dark

    def seers_needed(self, fort: Fort, dark: Set[int], breaks_goal: bool) -> int:
        if fort.lines or fort.lost:
            return 0
        return max((self.losses[bus] + 1 for bus in dark if bus in self.losses), default=0)

    def state(self, pmus: Candidates) -> None:
        for bus in self._seen_buses():
            seeing = pmus.seeing({bus}, self.problem.cases[0], frozenset(), self.seers[bus])
            pmus.program.covers.append(Cover(frozenset(seeing), self.seers[bus]))

    def _seen_buses(self) -> list[int]:
        return [bus for bus in self.seers if bus not in self.problem.cases[0].buses]
