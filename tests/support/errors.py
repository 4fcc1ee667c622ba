"""The estimator of docs/accuracy.md as dense matrices, with no pmucp code.

A line is (from, to, reactance), and an equation a list with a coefficient for each bus. With
`Fraction` as the `number` nothing is rounded.
"""

NOISE = {"voltage": 0.0033, "current": 0.0033, "meter": 0.01}


def equations(count, lines, zero, voltages, currents, injections=(), number=float):
    """([(equation, standard error)], the exact equations).

    `voltages` and `injections` are (bus, noise) pairs, and `currents` (line, noise) pairs.
    """

    def across(a, b, x):
        return [number((bus == a) - (bus == b)) / number(x or 1e-6) for bus in range(count)]

    def injection(z):
        flows = [across(z, a + b - z, x) for a, b, x in lines if z in (a, b)]
        return [sum(flow[bus] for flow in flows) for bus in range(count)]

    measured = [([number(bus == at) for bus in range(count)], number(e)) for at, e in voltages]
    for (a, b, x), noise in currents:
        measured.append((across(a, b, x), number(noise * min(1, 0.1 / abs(x or 1e-6)))))
    measured += [(injection(bus), number(noise)) for bus, noise in injections]
    return measured, [injection(bus) for bus in zero]


def errors(count, measured, exact):
    """One Kalman update an equation, from a covariance of 1."""
    covariance = [[int(i == j) for j in range(count)] for i in range(count)]
    for row, error in [*((row, 0) for row in exact), *measured]:
        terms = [(bus, value) for bus, value in enumerate(row) if value]
        gain = [sum(line[bus] * value for bus, value in terms) for line in covariance]
        spread = sum(gain[bus] * value for bus, value in terms) + error * error
        is_new = error or spread > (1e-9 if isinstance(spread, float) else 0)
        if is_new:
            covariance = [
                [entry - a * b / spread for entry, b in zip(line, gain)]
                for line, a in zip(covariance, gain)
            ]
    return [max(float(covariance[bus][bus]), 0) ** 0.5 for bus in range(count)]


def determined(count, rows):
    """The buses whose voltage follows from the equations, by Gauss-Jordan elimination."""
    reduced = {}
    for row in rows:
        for column, pivot in reduced.items():
            row = [a - row[column] * b for a, b in zip(row, pivot)]
        if (column := next((bus for bus in range(count) if row[bus]), None)) is not None:
            row = [a / row[column] for a in row]
            reduced = {c: [a - p[column] * b for a, b in zip(p, row)] for c, p in reduced.items()}
            reduced[column] = row
    return {bus for bus, row in reduced.items() if sum(map(bool, row)) == 1}
