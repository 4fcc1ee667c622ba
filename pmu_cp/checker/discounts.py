"""Which buses stay observed without each group of PMUs, and no longer count.

Trying one group costs a factorisation of the whole grid. But fewer PMUs never make a bus count, so
a bus that survives the loss of many groups at once survives that of each. The groups are laid out
in a square, and only those are tried alone whose column and two diagonals all lose a common bus.
"""

import math
from collections.abc import Callable, Sequence, Set

from pmu_cp.checker.requirements import Definition
from pmu_cp.problem.model import Unit

_FEW_GROUPS = 16


def newly_discounted(
    definition: Definition,
    units: Sequence[Unit],
    groups: Sequence[Set[int]],
    dark: Sequence[Set[int]],
) -> list[Set[int]]:
    """`dark` has the buses that are lost without each group anyway."""
    found: list[Set[int]] = [frozenset()] * len(groups)
    asked = [number for number, group in enumerate(groups) if group]
    if not asked or type(definition).discounted is Definition.discounted:
        return found
    before = definition.discounted(units)

    def lost_without(numbers: Sequence[int]) -> Set[int]:
        out = set[int]().union(*(groups[number] for number in numbers))
        return definition.discounted([u for pmu, u in enumerate(units) if pmu not in out]) - before

    for number in _suspects(asked, dark, lost_without) if len(asked) > _FEW_GROUPS else asked:
        found[number] = lost_without([number]) - dark[number]
    return found


def _suspects(
    numbers: Sequence[int],
    dark: Sequence[Set[int]],
    lost_without: Callable[[Sequence[int]], Set[int]],
) -> list[int]:
    side = math.isqrt(len(numbers) - 1) + 1
    at_risk: dict[int, Set[int]] = {}
    for slope in (1, 0, -1):
        batches: dict[int, list[int]] = {}
        for position, number in enumerate(numbers):
            row, column = divmod(position, side)
            if at_risk.get(number, True):
                batches.setdefault((column + slope * row) % side, []).append(number)
        for batch in batches.values():
            lost = lost_without(batch)
            for number in batch:
                at_risk[number] = (at_risk.get(number, lost) & lost) - dark[number]
    return [number for number in numbers if at_risk[number]]
