"""A growing store of rows `sum(weight * literal) >= need` over 0/1 variables.

Outside the kernel a literal is a variable v >= 1 or its negation -v. Inside it is 2v or 2v + 1.
"""

from array import array
from collections.abc import Iterable, Sequence

from pmu_cp.search.kernel.buffers import Marks, Stack, ints, longs


class RowStore:
    def __init__(self) -> None:
        self.row_count = 0
        self.variable_count = 0
        self.start = Stack()
        self.start.push(0)
        # For each entry: its literal, its row, and the previous entry with the same literal.
        self.literal = Stack()
        self.row = Stack()
        self.previous = Stack()
        # For each literal, its latest entry.
        self.latest = Stack()
        self.latest.push(-1)
        self.latest.push(-1)
        self.weight = longs(0)
        self.need = longs(0)
        self.cost = longs(0)

    def add_variable(self, cost: int) -> None:
        self.variable_count += 1
        self.latest.push(-1)
        self.latest.push(-1)
        if self.variable_count == len(self.cost):
            self.cost = _doubled(self.cost)
        self.cost[self.variable_count] = cost

    def add_row(self, literals: Sequence[int], need: int, weights: Sequence[int] | None) -> None:
        if self.row_count == len(self.need):
            self.need = _doubled(self.need)
        self.need[self.row_count] = need
        for i in range(len(literals)):
            given = literals[i]
            code = 2 * given if given > 0 else 1 - 2 * given
            entry = self.literal.size
            if entry == len(self.weight):
                self.weight = _doubled(self.weight)
            self.weight[entry] = 1 if weights is None else weights[i]
            self.literal.push(code)
            self.row.push(self.row_count)
            self.previous.push(self.latest.item[code])
            self.latest.item[code] = entry
        self.start.push(self.literal.size)
        self.row_count += 1

    def retire(self, row: int) -> None:
        """From now on the row always holds."""
        self.need[row] = 0

    def violated(self, values: "array[int]") -> list[int]:
        return [row for row in range(self.row_count) if not self._holds(row, values, values)]

    def rows_with(self, variable: int) -> list[int]:
        """The rows that this variable helps to meet."""
        rows = []
        entry = self.latest.item[2 * variable]
        while entry >= 0:
            rows.append(self.row.item[entry])
            entry = self.previous.item[entry]
        return rows

    def objective(self, values: "array[int]") -> int:
        total = 0
        for variable in range(1, self.variable_count + 1):
            total += self.cost[variable] * values[variable]
        return total

    def blend(self, old: "array[int]", fresh: "array[int]") -> list[list[int]]:
        """Undo, in `fresh`, each independent group of changes that fixes no row and saves nothing.

        Returns, for each group that had to raise the cost, the rows that it repairs.
        """
        grouped = Marks(self.variable_count)
        crossed = Marks(self.row_count)
        group = Stack()
        hinges = Stack()
        rises = []
        for first in range(1, self.variable_count + 1):
            if old[first] == fresh[first] or not grouped.add(first):
                continue
            group.size = 0
            group.push(first)
            repaired = []
            rise = 0
            head = 0
            while head < group.size:
                variable = group.item[head]
                head += 1
                rise += self.cost[variable] * (fresh[variable] - old[variable])
                hinges.size = 0
                self._find_hinges(variable, old, fresh, crossed, hinges)
                for i in range(hinges.size):
                    row = hinges.item[i]
                    if not self._holds(row, old, old):
                        repaired.append(row)
                    for k in range(self.start.item[row], self.start.item[row + 1]):
                        other = self.literal.item[k] >> 1
                        if old[other] != fresh[other] and grouped.add(other):
                            group.push(other)
            if rise > 0 and repaired:
                rises.append(repaired)
            elif rise >= 0 and not repaired:
                for i in range(group.size):
                    fresh[group.item[i]] = old[group.item[i]]
        return rises

    def hinging(
        self, old: "array[int]", fresh: "array[int]"
    ) -> list[tuple[tuple[int, ...], int, tuple[int, ...] | None]]:
        """What the rows still ask of the changed variables, when all others keep their values."""
        crossed = Marks(self.row_count)
        hinges = Stack()
        for variable in range(1, self.variable_count + 1):
            if old[variable] != fresh[variable]:
                self._find_hinges(variable, old, fresh, crossed, hinges)
        return [self._changed_part(hinges.item[i], old, fresh) for i in range(hinges.size)]

    def _find_hinges(
        self, variable: int, old: "array[int]", fresh: "array[int]", crossed: Marks, hinges: Stack
    ) -> None:
        """Push the variable's rows, not yet crossed, that the unchanged values do not meet."""
        for code in range(2 * variable, 2 * variable + 2):
            entry = self.latest.item[code]
            while entry >= 0:
                row = self.row.item[entry]
                entry = self.previous.item[entry]
                if crossed.add(row) and not self._holds(row, old, fresh):
                    hinges.push(row)

    def _changed_part(
        self, row: int, old: "array[int]", fresh: "array[int]"
    ) -> tuple[tuple[int, ...], int, tuple[int, ...] | None]:
        need = self.need[row]
        literals = []
        weights = []
        for entry in range(self.start.item[row], self.start.item[row + 1]):
            code = self.literal.item[entry]
            variable = code >> 1
            if old[variable] != fresh[variable]:
                literals.append(-variable if code & 1 else variable)
                weights.append(self.weight[entry])
            elif old[variable] != code & 1:
                need -= self.weight[entry]
        return tuple(literals), need, None if weights.count(1) == len(weights) else tuple(weights)

    def _holds(self, row: int, one: "array[int]", two: "array[int]") -> bool:
        """Whether the literals that are true under both sets of values meet the row."""
        total = 0
        for entry in range(self.start.item[row], self.start.item[row + 1]):
            code = self.literal.item[entry]
            if one[code >> 1] != code & 1 and two[code >> 1] != code & 1:
                total += self.weight[entry]
                if total >= self.need[row]:
                    return True
        return total >= self.need[row]

    def windows(self, rows: Iterable[int], size: int, longest: int) -> "array[int]":
        """Flags for the `size` or so variables nearest to each of these rows, by way of rows that
        are no longer than `longest`.
        """
        inside = ints(self.variable_count)
        reached = Marks(self.variable_count)
        crossed = Marks(self.row_count)
        queue = Stack()
        for first in rows:
            if self._lies_inside(first, inside):
                continue
            reached.clear()
            crossed.clear()
            queue.size = 0
            self._spread(first, reached, queue)
            head = 0
            while head < queue.size and queue.size < size:
                variable = queue.item[head]
                head += 1
                for code in range(2 * variable, 2 * variable + 2):
                    entry = self.latest.item[code]
                    while entry >= 0:
                        row = self.row.item[entry]
                        # A long row, such as a budget, says nothing of what is near.
                        length = self.start.item[row + 1] - self.start.item[row]
                        if length <= min(size, longest) and crossed.add(row):
                            self._spread(row, reached, queue)
                        entry = self.previous.item[entry]
            for i in range(queue.size):
                inside[queue.item[i]] = max(inside[queue.item[i]], 2 if 4 * i < size else 1)
        return inside

    def _lies_inside(self, row: int, inside: "array[int]") -> bool:
        """Whether the row is well within a window already."""
        for entry in range(self.start.item[row], self.start.item[row + 1]):
            if inside[self.literal.item[entry] >> 1] < 2:
                return False
        return True

    def _spread(self, row: int, reached: Marks, queue: Stack) -> None:
        for entry in range(self.start.item[row], self.start.item[row + 1]):
            if reached.add(self.literal.item[entry] >> 1):
                queue.push(self.literal.item[entry] >> 1)


def _doubled(values: "array[int]") -> "array[int]":
    wider = longs(2 * len(values))
    for i in range(len(values)):
        wider[i] = values[i]
    return wider
