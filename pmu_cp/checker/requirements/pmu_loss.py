"""The goal holds after the loss of any k PMUs."""

from collections.abc import Iterator, Set

from pmu_cp.checker.observation import Aftermath, Event, Observation
from pmu_cp.checker.requirements import Definition, Fort
from pmu_cp.problem.model import Problem


class PmuLoss(Definition):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.most_lost = min(problem.scenario.pmu_loss, 2**30)
        self.remedy = "lower pmu_loss"
        self.remedy += ", or raise pmus_per_bus" * (problem.scenario.placement == "bus")

    def events(self, observation: Observation) -> Iterator[tuple[Event, Aftermath]]:
        return losses(observation, self.most_lost, in_groups=self.problem.dark_group > 0)

    def seers_needed(self, fort: Fort, dark: Set[int], breaks_goal: bool) -> int:
        return self.most_lost + 1 if breaks_goal and not fort.lines and not fort.lost else 0


def losses(
    observation: Observation, most: int, in_groups: bool = False
) -> Iterator[tuple[Event, Aftermath]]:
    """Not every set of PMUs is tried. To darken a bus, a loss must take all the seers of some
    bus that its reason rests on; so a loss grows only by such groups of seers. Where buses fail
    `in_groups`, it also grows by those of the buses that border on what it has darkened.
    """
    groups = (frozenset(s) for s in observation.seers if 0 < len(s) <= most)
    queue = list(dict.fromkeys(groups))
    known = set(queue)
    for lost in queue:
        event = Event(pmus=lost)
        aftermath = observation.after(event)
        yield event, aftermath
        if len(lost) < most:
            buses = aftermath.shaken
            if in_groups:
                buses = buses | _border(observation, aftermath.darkened)
            for group in observation.support(event, aftermath, buses):
                if len(wider := lost | group) <= most and wider not in known:
                    known.add(wider)
                    queue.append(wider)


def _border(observation: Observation, darkened: set[int]) -> set[int]:
    """The observed buses beside the connected groups of dark required buses that hold these."""
    problem = observation.problem
    group = [bus for bus in darkened if bus in problem.required]
    reached, border = set(group), set()
    for bus in group:
        for _, far in problem.incident[bus]:
            if far not in reached and far in problem.required:
                reached.add(far)
                if far in observation.dark:
                    group.append(far)
                else:
                    border.add(far)
    return border
