"""The variances of a large grid: a multifrontal QR factorisation, then selected inversion.

A front is a dense block of buses that are eliminated together, and its border the later buses that
their equations hold. On the way back each front gets a square root of its border's covariance from
its parent, so that no variance is the difference of two large numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from pmu_cp.checker.accuracy.measurements import Terms
from pmu_cp.checker.accuracy.ordering import Step
from pmu_cp.system.threads import one_blas_thread

Floats = NDArray[np.float64]

_SMALL_FRONT = 36
"""Up to this many columns, a call of numpy costs more than the arithmetic."""


@dataclass(slots=True)
class _Front:
    buses: list[int]
    border: list[int]
    children: "list[_Front]" = field(default_factory=list)
    in_parent: NDArray[np.intp] = field(init=False)
    """The border's columns in the parent."""
    upper: Floats = field(init=False)
    """The rows of R for `buses`."""
    passed: Floats = field(init=False)
    """Going up, the equations left for the border; going down, the root of its covariance."""


def variances_by_fronts(count: int, rows: Sequence[Terms], steps: Sequence[Step]) -> list[float]:
    fronts = _fronts(count, steps)
    with one_blas_thread():
        _factor(count, rows, fronts)
        return _inverted(count, fronts)


def _inverted(count: int, fronts: Sequence[_Front]) -> list[float]:
    variances = np.ones(count)
    for front in reversed(fronts):
        size, width = front.upper.shape
        root = np.zeros((width, width))
        root[:size, :size] = inverse = np.linalg.inv(front.upper[:, :size])
        if front.border:
            root[size:, size:] = front.passed
            root[:size, size:] = -(inverse @ front.upper[:, size:]) @ front.passed
            del front.passed
        variances[front.buses] = np.einsum("ij,ij->i", root[:size], root[:size])
        for child in front.children:
            child.passed = _triangle(root[child.in_parent].T).T
    return list(variances.tolist())


def _fronts(count: int, steps: Sequence[Step]) -> list[_Front]:
    """Children first. A child joins its parent where that adds few zeros, or both are small."""
    step_of = [0] * count
    for number, step in enumerate(steps):
        for bus in step.buses:
            step_of[bus] = number
    waiting: dict[int, list[_Front]] = {}
    fronts = []
    for number, (buses, border) in enumerate(steps):
        front = _Front(buses, list(border))
        for child in waiting.pop(number, ()):
            width = len(front.buses) + len(border)
            if width + len(child.buses) <= _SMALL_FRONT or len(child.border) >= 0.75 * width:
                front.buses = child.buses + front.buses
                front.children += child.children
            else:
                front.children.append(child)
                fronts.append(child)
        if border:
            waiting.setdefault(min(map(step_of.__getitem__, border)), []).append(front)
        else:
            fronts.append(front)
    return fronts


def _factor(count: int, rows: Sequence[Terms], fronts: Sequence[_Front]) -> None:
    front_of = np.zeros(count, dtype=np.intp)
    front_of[[*chain.from_iterable(front.buses for front in fronts)]] = np.repeat(
        np.arange(len(fronts)), [len(front.buses) for front in fronts]
    )
    # Each row goes to the first front that eliminates one of its buses.
    lengths = np.fromiter(map(len, rows), np.intp)
    buses = np.fromiter(chain.from_iterable(rows), np.intp)
    values = np.fromiter(chain.from_iterable(map(dict.values, rows)), float)
    home = np.minimum.reduceat(front_of[buses], np.cumsum(lengths) - lengths)
    rank = np.argsort(np.argsort(home, kind="stable"))
    first_row = np.searchsorted(np.sort(home), np.arange(len(fronts) + 1))
    entries = np.argsort(np.repeat(rank, lengths), kind="stable")
    row_of, buses, values = np.repeat(rank, lengths)[entries], buses[entries], values[entries]
    first_entry = np.searchsorted(row_of, first_row).tolist()
    column = np.zeros(count, dtype=np.intp)
    for number, front in enumerate(fronts):
        size, width = len(front.buses), len(front.buses) + len(front.border)
        column[front.buses + front.border] = np.arange(width)
        own = slice(first_entry[number], first_entry[number + 1])
        top = width + first_row[number + 1] - first_row[number]
        # Reflections into `width` rows of zeros, or of the prior, leave alone each row that lacks
        # the pivot. So heavy rows do not spill their rounding errors into light ones.
        block = np.zeros((top + sum(len(child.border) for child in front.children), width))
        block.flat[: size * width : width + 1] = 1
        block[row_of[own] + (width - first_row[number]), column[buses[own]]] = values[own]
        for child in front.children:
            child.in_parent = column[child.border]
            block[top : (top := top + len(child.border)), child.in_parent] = child.passed
        triangle = _triangle(block)
        front.upper, front.passed = triangle[:size], triangle[size:, size:]


def _triangle(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    """The R of its QR factorisation."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))
