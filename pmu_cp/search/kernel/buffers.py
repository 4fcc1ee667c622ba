"""Flat integer storage, and a random source that is the same compiled and interpreted."""

import math
from array import array
from collections.abc import Sequence


def ints(size: int, fill: int = 0) -> "array[int]":
    return array("i", [fill]) * (size + 1)


def longs(size: int, fill: int = 0) -> "array[int]":
    return array("q", [fill]) * (size + 1)


def exponentials() -> "array[int]":
    """4,096 evenly likely values of an exponential variate, in thousandths."""
    return array("q", [round(-1000 * math.log((draw + 0.5) / 4096)) for draw in range(4096)])


class Stack:
    """A growing list of integers: `item[:size]`."""

    def __init__(self) -> None:
        self.room = 16
        self.item = ints(self.room)
        self.size = 0

    def push(self, value: int) -> None:
        if self.size == self.room:
            self._grow()
        self.item[self.size] = value
        self.size += 1

    def pop(self) -> int:
        self.size -= 1
        return self.item[self.size]

    def to_list(self) -> list[int]:
        return [self.item[i] for i in range(self.size)]

    def _grow(self) -> None:
        self.room *= 2
        wider = ints(self.room)
        for i in range(self.size):
            wider[i] = self.item[i]
        self.item = wider


class Marks:
    """A set of small integers that empties in constant time."""

    def __init__(self, size: int) -> None:
        self.stamp = longs(size)
        self.now = 1

    def clear(self) -> None:
        self.now += 1

    def has(self, value: int) -> bool:
        return self.stamp[value] == self.now

    def add(self, value: int) -> bool:
        """True if the value is new."""
        if self.stamp[value] == self.now:
            return False
        self.stamp[value] = self.now
        return True


class Incidence:
    """A list of lists: list i is `item[start[i]:end[i]]`. An entry can be hidden for a while."""

    def __init__(self, lists: Sequence[Sequence[int]]) -> None:
        self.count = len(lists)
        self.start = ints(self.count)
        self.end = ints(self.count)
        self.item = ints(sum(map(len, lists)))
        position = 0
        for i in range(self.count):
            self.start[i] = position
            for value in lists[i]:
                self.item[position] = value
                position += 1
            self.end[i] = position

    def transposed(self, count: int) -> "Incidence":
        other = Incidence(())
        other.count = count
        other.start = ints(count)
        other.end = ints(count)
        other.item = ints(len(self.item))
        for i in range(self.count):
            for k in range(self.start[i], self.end[i]):
                other.start[self.item[k] + 1] += 1
        for i in range(count):
            other.start[i + 1] += other.start[i]
            other.end[i] = other.start[i]
        for i in range(self.count):
            for k in range(self.start[i], self.end[i]):
                other.item[other.end[self.item[k]]] = i
                other.end[self.item[k]] += 1
        return other

    def to_list(self, i: int) -> list[int]:
        return [self.item[k] for k in range(self.start[i], self.end[i])]

    def hide(self, i: int, value: int) -> None:
        self.end[i] -= 1
        for k in range(self.start[i], self.end[i]):
            if self.item[k] == value:
                self.item[k] = self.item[self.end[i]]
                self.item[self.end[i]] = value
                return

    def reveal(self, i: int) -> None:
        """Bring back the entry of list i that was hidden last."""
        self.end[i] += 1


class Rng:
    """The Lehmer generator MINSTD."""

    def __init__(self, seed: int) -> None:
        self.state = (seed * 7919 + 12345) % 2147483646 + 1

    def below(self, limit: int) -> int:
        self.state = self.state * 48271 % 2147483647
        return self.state % limit

    def shuffle(self, stack: Stack) -> None:
        for i in range(1, stack.size):
            j = self.below(i + 1)
            stack.item[i], stack.item[j] = stack.item[j], stack.item[i]
