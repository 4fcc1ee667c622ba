"""By how much each row holds, kept up to date as variables change. All start at 0."""

from pmu_cp.search.kernel.buffers import ints, longs
from pmu_cp.search.kernel.rows.store import RowStore


class Slack:
    def __init__(self, store: RowStore) -> None:
        self.store = store
        self.value = ints(store.variable_count)
        self.of = longs(store.row_count)
        for row in range(self.store.row_count):
            self.of[row] = -self.store.need[row]
            for entry in range(self.store.start.item[row], self.store.start.item[row + 1]):
                self.of[row] += self.store.weight[entry] * (self.store.literal.item[entry] & 1)

    def put(self, variable: int, state: int) -> None:
        store = self.store
        for negated in range(2 if self.value[variable] != state else 0):
            sign = 1 if negated != state else -1
            entry = store.latest.item[2 * variable + negated]
            while entry >= 0:
                self.of[store.row.item[entry]] += sign * store.weight[entry]
                entry = store.previous.item[entry]
        self.value[variable] = state

    def broken(self) -> list[int]:
        return [row for row in range(self.store.row_count) if self.of[row] < 0]

    def broken_by(self, variable: int) -> list[int]:
        """The broken rows that the variable's other value would help."""
        rows = []
        entry = self.store.latest.item[2 * variable + self.value[variable]]
        while entry >= 0:
            if self.of[self.store.row.item[entry]] < 0:
                rows.append(self.store.row.item[entry])
            entry = self.store.previous.item[entry]
        return rows

    def repairs(self, row: int, most: int) -> list[int]:
        """Up to `most` variables that are 0 and would help the row as 1."""
        variables: list[int] = []
        for entry in range(self.store.start.item[row], self.store.start.item[row + 1]):
            code = self.store.literal.item[entry]
            if not code & 1 and not self.value[code >> 1]:
                variables.append(code >> 1)
                if len(variables) == most:
                    break
        return variables
