"""The goal holds after each of some events, which takes all its lines and buses at once."""

from pmu_cp.problem.events import Case, Event
from pmu_cp.problem.fingerprint import Fingerprint, hashed
from pmu_cp.problem.model import Problem
from pmu_cp.problem.names import Names
from pmu_cp.problem.requirements import Requirement
from pmu_cp.scenario.planning import Contingency


class Contingencies(Requirement):
    idea = "events"
    unhandled = "does not plan for contingencies"

    def __init__(self, problem: Problem, names: Names) -> None:
        self.losses = []
        for i, event in enumerate(problem.scenario.contingencies):
            assert isinstance(event, Contingency)
            key = ("contingencies", i, "buses")
            buses = sorted(set(names.buses(key, event.buses))) if event.buses else []
            lines = set(names.line_set(("contingencies", i, "lines"), event.lines))
            lines.update(line for bus in buses for line, _ in problem.incident[bus])
            if lines or buses:
                self.losses.append((tuple(sorted(lines)), tuple(buses)))
        count = self.event_count = len(problem.scenario.contingencies)
        self.description = f"survives {count:,} contingenc{'y' if count == 1 else 'ies'}"
        if idle := count - len(self.losses):
            self.description += f", of which {idle:,} take{'s' * (idle == 1)} no line and no bus"

    def events(self, case: Case) -> list[Event]:
        return [Event(lines, buses, case=case) for lines, buses in self.losses]

    def setting(self, named: Fingerprint) -> str:
        return hashed(
            [sorted(map(named.line, lines)), sorted(map(named.bus, buses))]
            for lines, buses in set(self.losses)
        )
