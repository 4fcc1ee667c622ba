"""Totalizers (Bailleux and Boufkhad 2003) whose trees follow the regions of a part.

An inner node then says how many soft literals fail in one neighbourhood, and a lemma about it
stands for all the ways in which they can. On meshed grids that halves the conflicts.
"""

from collections.abc import Callable, Sequence

_BALANCE = 10
"""How many steps of the regions' growth a cut in the middle is worth, against one at the end."""


class Totalizer:
    """`outputs[k]` is forced true once more than k inputs are. They are made as they are needed."""

    __slots__ = ("halves", "middle", "outputs", "size")

    def __init__(self, inputs: Sequence[int], gaps: Sequence[int]) -> None:
        """`gaps[i]` says how far apart input i and the next one are."""
        size = self.size = len(inputs)
        self.middle = inputs[size // 2]
        self.outputs = list(inputs) if size == 1 else []
        self.halves: tuple[Totalizer, ...] = ()
        if size > 1:
            cut = 1
            if size > 2:
                cut = max(
                    range(1, size),
                    key=lambda i: 2 * size * gaps[i - 1] - _BALANCE * abs(2 * i - size),
                )
            self.halves = (
                Totalizer(inputs[:cut], gaps[: cut - 1]),
                Totalizer(inputs[cut:], gaps[cut:]),
            )

    def extend(self, count: int, fresh: Callable[[], int], clauses: list[Sequence[int]]) -> None:
        """Have this many outputs, if there are as many inputs."""
        count = min(count, self.size)
        if len(self.outputs) >= count:
            return
        for half in self.halves:
            half.extend(count, fresh, clauses)
        left, right = self.halves[0].outputs, self.halves[1].outputs
        for total in range(len(self.outputs) + 1, count + 1):
            output = fresh()
            self.outputs.append(output)
            if total <= len(left):
                clauses.append((-left[total - 1], output))
            if total <= len(right):
                clauses.append((-right[total - 1], output))
            for i in range(max(1, total - len(right)), min(total - 1, len(left)) + 1):
                clauses.append((-left[i - 1], -right[total - i - 1], output))
