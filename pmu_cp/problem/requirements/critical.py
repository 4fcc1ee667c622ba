"""Some buses stay observed after the loss of k PMUs, or are seen directly by r of them."""

from collections.abc import Iterator

from pmu_cp.errors import counted
from pmu_cp.problem.events import Case, Event
from pmu_cp.problem.fingerprint import Fingerprint, hashed
from pmu_cp.problem.model import Problem
from pmu_cp.problem.names import Names
from pmu_cp.problem.requirements import Requirement


class Critical(Requirement):
    duty = "protect the critical buses"
    idea = "events"
    unhandled = "does not protect critical buses"
    is_due_last = True

    def __init__(self, problem: Problem, names: Names) -> None:
        self.entries = {
            f"critical[{i}]": (frozenset(names.buses(("critical", i, "buses"), entry.buses)), entry)
            for i, entry in enumerate(problem.scenario.critical)
        }
        texts = []
        for buses, entry in self.entries.values():
            if entry.pmu_loss is not None:
                loss = counted(entry.pmu_loss, "PMU")
                texts.append(f"{counted(len(buses), 'critical bus')} observed after losing {loss}")
            if entry.seen_by:
                seers = counted(entry.seen_by, "PMU")
                texts.append(f"{counted(len(buses), 'critical bus')} seen by {seers}")
        self.description = "; ".join(texts)

    def events(self, case: Case) -> Iterator[Event]:
        for buses, entry in self.entries.values():
            if entry.pmu_loss is not None:
                yield Event(pmus=entry.pmu_loss, case=case._replace(required=buses))
            if entry.seen_by and not case.number:
                # With nothing to infer from, r PMUs see a bus if it survives the loss of r - 1.
                bare = case._replace(required=buses, balanced=frozenset(), has_meters=False)
                yield Event(pmus=entry.seen_by - 1, case=bare)

    def setting(self, named: Fingerprint) -> str:
        return hashed(
            [sorted(map(named.bus, buses)), entry.pmu_loss, entry.seen_by]
            for buses, entry in self.entries.values()
        )
