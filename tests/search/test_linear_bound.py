"""The bound from a linear relaxation holds whatever the duals, and is that relaxation's."""

import itertools
import random

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp.search.encodings.model import Model
from pmu_cp.search.solvers.lp import LinearProgram
from pmu_cp.search.solvers.matrix import Matrix


def lp_bounds(model):
    """Rising lower bounds on a model's objective, until the relaxation has little more to give.

    The model may grow between two of them.
    """
    program = LinearProgram(model)
    best, idle, steps = program.bound(), 0, 50
    yield best
    while idle < 4:
        program.advance(steps, everywhere=steps < 100)
        bound = program.bound()
        idle = idle + (steps >= 200) if bound - best <= abs(best) // 5000 else 0
        steps = min(steps + 25, 400)
        if bound > best:
            best = bound
            yield best
        if program.is_beyond_reach(best):
            return


def random_model(dice, count=7):
    """Rows that one hidden solution meets, with numbers beyond the precision of a double."""
    model = Model()
    large = dice.choice([1, 1, 10**6, 10**16])
    model.offset = dice.randint(-3, 3) * large
    for _ in range(count):
        model.variable(dice.randint(-3, 6) * large + dice.randint(0, 1))
    hidden = [dice.random() < 0.5 for _ in range(count + 1)]
    for _ in range(dice.randint(0, 12)):
        literals = [v * dice.choice([1, 1, -1]) for v in dice.sample(range(1, count + 1), 3)]
        weights = [dice.randint(1, dice.choice([1, 4, 10**12])) for _ in literals]
        need = sum(w for x, w in zip(literals, weights) if hidden[abs(x)] == (x > 0))
        model.rows.append((tuple(literals), need, tuple(weights) if max(weights) > 1 else None))
    return model


def least_cost(model):
    def meets(values, literals, need, weights):
        pairs = zip(literals, weights or itertools.repeat(1))
        return sum(weight for x, weight in pairs if values[abs(x)] == (x > 0)) >= need

    every = ((0, *bits) for bits in itertools.product((0, 1), repeat=model.variable_count))
    return min(model.objective(v) for v in every if all(meets(v, *row) for row in model.rows))


@given(st.integers(0, 2**32))
def test_any_duals_give_a_valid_bound(seed):
    dice = random.Random(seed)
    model = random_model(dice)
    matrix, least = Matrix(model), least_cost(model)
    for size in (1e-12, 1, 1e9, 1e17, 1e300, float("inf"), float("nan")):
        duals = np.array([dice.uniform(-0.2, 1) * size for _ in model.rows])
        assert matrix.reduced(duals).bound <= least


@settings(max_examples=settings.default.max_examples // 10)
@given(st.integers(0, 2**32))
def test_no_bound_passes_the_optimum(seed):
    model = random_model(random.Random(seed))
    assert max(itertools.islice(lp_bounds(model), 4)) <= least_cost(model)


def test_the_bound_reaches_the_relaxation_and_follows_new_rows():
    model = Model()
    ring = [model.variable(1000) for _ in range(9)]
    for one, other in zip(ring, ring[1:] + ring[:1]):
        model.any_of([one, other])
    assert max(lp_bounds(model)) == 4500

    bounds = lp_bounds(model)
    next(bounds)
    model.at_least(5, ring)
    assert max(bounds) == 5000
