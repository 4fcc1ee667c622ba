"""The presolve, windows and both back ends on arbitrary small models, against enumeration."""

import random
from array import array
from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import Scenario
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.encodings.clauses import ClauseWriter
from pmu_cp.search.encodings.model import Model
from pmu_cp.search.kernel.rows.regions import Regions
from pmu_cp.search.run import Run
from pmu_cp.search.solvers.backend import CP_SAT, MAXSAT
from pmu_cp.search.solvers.maxsat.covering import Covering
from pmu_cp.search.solvers.maxsat.search import MaxSat
from pmu_cp.search.solvers.maxsat.totalizer import Totalizer
from pmu_cp.search.solvers.parts import PartSolver
from tests.support.search import tuned

RUN = Run(resolve(Scenario(grid="ieee14")))
THOROUGH = settings(max_examples=3 * settings.default.max_examples)


def random_rows(dice, count, how_many):
    negative = dice.choice([0, 0.1, 0.5])
    rows = []
    for _ in range(how_many):
        variables = dice.sample(range(1, count + 1), min(count, dice.choice([2, 2, 3, 3, 4, 6])))
        literals = tuple(-v if dice.random() < negative else v for v in variables)
        kind = dice.random()
        if kind < 0.75:
            rows.append((literals, 1, None))
        elif kind < 0.87:
            rows.append((literals, dice.randint(1, max(len(literals) - 1, 1)), None))
        else:
            weights = tuple(dice.choice([1, 2, 3, 90]) for _ in literals)
            rows.append((literals, dice.randint(1, sum(weights) // 2 + 1), weights))
    return rows


def random_model(seed):
    dice = random.Random(seed)
    model = Model()
    costs = dice.choice([[1], [1, 1, 2], [0, 1, 3, 7, -2]])
    for _ in range(dice.randint(1, 9)):
        model.variable(dice.choice(costs))
    model.rows += random_rows(dice, model.variable_count, dice.randint(0, 14))
    return model, dice, array("i", [0, *(dice.randrange(2) for _ in model.costs[1:])])


def meets(values, rows):
    return all(
        sum(w for x, w in zip(xs, weights or [1] * len(xs)) if values[abs(x)] == (x > 0)) >= need
        for xs, need, weights in rows
    )


def least_cost(model):
    everything = ((0, *bits) for bits in product((0, 1), repeat=model.variable_count))
    return min((model.objective(v) for v in everything if meets(v, model.rows)), default=None)


@THOROUGH
@given(st.integers(0, 2**32), st.sampled_from([MAXSAT, CP_SAT]))
def test_presolved_parts_add_up_to_the_optimum_and_no_bound_overshoots(seed, backend):
    model, _, hint = random_model(seed)
    bounds = []
    solver = PartSolver(model, backend, RUN)
    solver.part_sizes(hint, bounds.append)
    values = solver.solve(hint, bounds.append).values
    if (least := least_cost(model)) is None:
        assert values is None
    else:
        assert meets(values, model.rows)
        assert model.objective(values) == max(bounds) == least


@THOROUGH
@given(st.integers(0, 2**32), st.integers(1, 6))
def test_a_window_repairs_its_rows_and_breaks_no_other(seed, size):
    model, _, values = random_model(seed)
    solver = PartSolver(model, MAXSAT, RUN)
    broken = solver.violated(values)
    assert broken == [i for i, row in enumerate(model.rows) if not meets(values, [row])]
    repaired = solver.solve(values, free=solver.window(broken, size, size)).values
    if repaired is not None:
        solver.blend(values, repaired)
        assert meets(repaired, model.rows)


@THOROUGH
@given(st.integers(0, 2**32))
def test_staying_near_keeps_the_optimum_and_no_needless_change(seed):
    model, _, hint = random_model(seed)
    solver = PartSolver(model, MAXSAT, Run(RUN.problem, params=tuned(maxsat={"nearest_rows": 1})))
    solver.stays_near = True
    if values := solver.solve(hint).values:
        solver.blend(hint, values)
    if (least := least_cost(model)) is None:
        assert values is None
        return
    mixtures = product(*({old, new} for old, new in zip(hint, values)))
    optima = [v for v in mixtures if meets(v, model.rows) and model.objective(v) == least]
    assert optima == [tuple(values)]


@THOROUGH
@given(st.integers(0, 2**32))
def test_cores_from_regions_and_from_earlier_rows_stay_valid(seed):
    model, dice, hint = random_model(seed)
    maxsat = {
        "first_region": 2,
        "region_growth": 2,
        "hard_conflicts": dice.choice([-1, 10**9]),
        "region_conflicts": dice.choice([-1, 10**9]),
        "poll_conflicts": dice.choice([1, 500]),
    }
    solver = PartSolver(model, MAXSAT, Run(RUN.problem, params=tuned(maxsat=maxsat)))
    search = MaxSat(solver.whole(hint), solver.run)
    optimum = search.solve()
    for _ in range(3):
        assert (optimum and optimum.cost) == least_cost(model)
        if optimum is None:
            return
        assert meets(solver.spread(optimum), model.rows)
        rows = random_rows(dice, model.variable_count, 3)
        model.rows += rows
        optimum = search.solve_with(rows)


@given(st.integers(0, 2**32))
def test_a_cover_keeps_its_cores_when_later_rows_need_what_the_presolve_dropped(seed):
    dice, model, bounds = random.Random(seed), Model(), []
    costs = dice.choice([[1], [1, 1, 2], [0, 1, 3, 7]])
    variables = [model.variable(dice.choice(costs)) for _ in range(8)]

    def add_rows(count):
        for _ in range(count):
            model.any_of(dice.sample(variables, dice.choice([1, 2, 2, 2, 3, 3, 3, 4, 5])))

    add_rows(dice.randint(2, 10))
    held = {row for row in range(len(model.rows)) if dice.random() < 0.2}
    hint = array("i", [0, *(dice.randrange(2) for _ in variables)])
    covering = Covering(PartSolver(model, MAXSAT, RUN), hint, bounds.append, held)
    assert model.objective(covering.solve()) <= least_cost(model)
    for _ in range(4):
        add_rows(2)
        values = covering.solve_again()
        assert meets(values, model.rows)
        assert max(bounds, default=0) <= model.objective(values) == least_cost(model)


@given(st.lists(st.integers(0, 20), min_size=1, max_size=6))
def test_a_counter_forces_exactly_the_outputs_that_its_inputs_reach(gaps):
    count, clauses = len(gaps) + 1, []
    counter, writer = Totalizer(range(1, count + 1), gaps), ClauseWriter(count, print)
    for outputs in (2, count):
        counter.extend(outputs, writer.fresh, clauses)
    for inputs in product((0, 1), repeat=count):
        true = {variable for variable, value in enumerate(inputs, 1) if value}
        for *given_up, output in clauses:
            if all(-literal in true for literal in given_up):
                true.add(output)
        assert [x in true for x in counter.outputs] == [k < sum(inputs) for k in range(count)]


def test_regions_are_nested_and_part_at_the_narrow_place():
    cliques = [(a, b) for low in (1, 5) for a in range(low, low + 4) for b in range(low, a)]
    regions = Regions(8, [*cliques, (4, -5)])
    regions.grow(4)
    assert len({regions.of(v) for v in (1, 2, 3, 4)}) == len({regions.of(v) for v in (5, 8)}) == 1
    assert not regions.of_row(len(cliques))
    regions.grow(8)
    assert regions.of_row(len(cliques))
