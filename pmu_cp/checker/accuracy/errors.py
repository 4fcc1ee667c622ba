"""Each bus's error: the root of the diagonal of (I + A'A)^-1, where A holds the weighted equations.

Reactances span six orders of magnitude, and A'A would square that. So A itself is reduced to a
triangle R by rotations, and the covariance is R^-1 R^-T. Zero injection enters by the method of
weighting: as a measurement that is far more exact than any other.
"""

import math
from collections.abc import Iterator, Sequence

from pmu_cp.checker.accuracy.measurements import LARGEST_DROP, Estimator, Terms
from pmu_cp.checker.accuracy.ordering import Step, minimum_degree

_MOST_STEPS_WITHOUT_NUMPY = 25_000
"""Of the plain method, estimated. This many take about as long as importing numpy."""
_STIFFNESS = 1e5
"""How many times as exact as a measured current zero injection is."""
_HEAVIEST = 1e13
"""Beyond this weight rounding costs more digits than the stiffness gains."""
_LEAST_STIFFNESS = 1e3


def bus_errors(estimator: Estimator) -> list[float]:
    """By bus. One that nothing is known of has the error 1."""
    rows, count = list(weighted_rows(estimator)), estimator.problem.bus_count
    steps = minimum_degree(count, rows)
    if sum(len(s.buses) * (len(s.border) + len(s.buses)) for s in steps) * math.sqrt(count) > (
        _MOST_STEPS_WITHOUT_NUMPY
    ):
        from pmu_cp.checker.accuracy.fronts import variances_by_fronts

        variances = variances_by_fronts(count, rows, steps)
    else:
        variances = variances_by_rotations(count, rows, steps)
    return [min(1.0, math.sqrt(variance)) for variance in variances]


def weighted_rows(estimator: Estimator) -> Iterator[Terms]:
    """Each equation, divided by its standard error."""
    noise = estimator.problem.scenario.noise
    for measurement in estimator.measurements:
        error = measurement.error
        yield {bus: value / error for bus, value in estimator.terms(measurement).items()}
    for bus, terms in estimator.zero_injection.items():
        sizes = [abs(value) for far, value in terms.items() if far != bus]
        error = min(noise.voltage, noise.current, noise.meter) * min(1, LARGEST_DROP * min(sizes))
        stiffness = min(_STIFFNESS, max(_LEAST_STIFFNESS, _HEAVIEST * error / max(sizes)))
        yield {far: value * (stiffness / error) for far, value in terms.items()}


def variances_by_rotations(count: int, rows: Sequence[Terms], steps: Sequence[Step]) -> list[float]:
    """Givens rotations, row by row (George and Heath, 1980), then a triangular solve a bus."""
    order = [bus for step in steps for bus in step.buses]
    turn = {bus: position for position, bus in enumerate(order)}
    triangle: list[Terms] = [{} for _ in order]
    numbered = [{turn[bus]: value for bus, value in row.items()} for row in rows]
    for row in sorted([*numbered, *({i: 1.0} for i in range(len(order)))], key=min):
        while row:
            first = min(row)
            if not triangle[first] and row[first]:
                triangle[first] = row
                break
            triangle[first], row = _rotated(triangle[first], row, first)
    variances = [1.0] * count
    for position, bus in enumerate(order):
        variances[bus], left = 0, {position: 1.0}
        while left:
            first = min(left)
            part = left[first] / triangle[first][first]
            variances[bus] += part * part
            for other, value in triangle[first].items():
                left[other] = left.get(other, 0) - part * value
            del left[first]
    return variances


def _rotated(upper: Terms, lower: Terms, first: int) -> tuple[Terms, Terms]:
    """Two rows that say the same, of which the second lacks the column `first`."""
    if lower[first]:
        length = math.hypot(upper[first], lower[first])
        cos, sin = upper[first] / length, lower[first] / length
        pairs = [(i, upper.get(i, 0), lower.get(i, 0)) for i in upper.keys() | lower.keys()]
        upper = {i: cos * a + sin * b for i, a, b in pairs}
        lower = {i: cos * b - sin * a for i, a, b in pairs}
    del lower[first]
    return upper, lower
