"""By which stage of a roll-out each site or circuit of a mandate is due."""

from collections.abc import Callable, Iterable, Mapping

from pmu_cp.problem.names import Key, Selection
from pmu_cp.scenario.spec import Scenario

Deadlines = Mapping[int, int | None]
"""For each place or line, the position of a stage; None if it is only due in the end."""


def deadlines(
    scenario: Scenario, key: str, look_up: Callable[[Key, Selection], Iterable[int]]
) -> Deadlines:
    """All that a key selects, in the scenario and in its stages. The earliest deadline counts."""
    due: dict[int, int | None] = dict.fromkeys(look_up(key, getattr(scenario, key)))
    for number, selection in scenario._deadlines(key).items():
        for each in look_up(("stages", number, key), selection):
            if due.get(each) is None:
                due[each] = number
    return dict(sorted(due.items()))


def due_by(mandate: Deadlines, stage: int) -> Deadlines:
    return {each: due for each, due in mandate.items() if due is not None and due <= stage}
