"""The checker's short cuts through events, against judging each event from scratch."""

import random
from itertools import combinations

import pytest

from pmu_cp import Scenario
from pmu_cp.checker.judgement import judge, missed_in
from pmu_cp.checker.observation import Event
from pmu_cp.checker.requirements import definitions
from pmu_cp.checker.rounds import observe
from pmu_cp.grid import bundled_grid
from pmu_cp.problem.events import Case
from pmu_cp.problem.model import Unit
from pmu_cp.problem.resolve import resolve

GRID = bundled_grid("ieee57")
LINES = [list(line[:3]) for line in GRID.lines]
RULES = [
    *({"rule": rule} for rule in ("propagation", "kirchhoff", "rank", "cut")),
    {"inference_depth": 2},
    {"inference_depth": 4, "rule": "kirchhoff"},
]


def drawn(rng, share, **settings):
    zero = [bus.id for bus in GRID.buses if rng.random() < 0.7]
    meters = {"flows": rng.sample(LINES, 5)}
    problem = resolve(Scenario(grid=GRID, zero_injection=zero, measurements=meters, **settings))
    return problem, [Unit(bus) for bus in range(57) if rng.random() < share]


@pytest.mark.parametrize("settings", RULES, ids=str)
def test_double_outages_darken_what_the_grid_without_those_lines_leaves_dark(settings):
    for seed in range(4):
        rng = random.Random(seed)
        pairs = [rng.sample(range(len(LINES)), 2) for _ in range(60)]
        events = [{"lines": [LINES[line] for line in pair]} for pair in pairs]
        problem, units = drawn(rng, 0.25, contingencies=events, **settings)
        judgement = judge(problem, units)
        found = {failure.event.lines: failure.buses for failure in judgement.failures}
        for lines in map(frozenset, pairs):
            dark = observe(problem, units, Case(lines)).dark - judgement.observation.dark
            assert found.get(lines, set()) == dark


@pytest.mark.parametrize("settings", [RULES[0], RULES[2], RULES[4]], ids=str)
def test_every_loss_that_makes_too_large_a_dark_group_is_found(settings):
    for seed in range(4):
        rng = random.Random(seed)
        problem, units = drawn(rng, 0.4, dark_group=rng.randint(2, 4), pmu_loss=2, **settings)
        asked, judgement = definitions(problem), judge(problem, units)
        expected = set()
        for lost in combinations(range(len(units)), 2):
            left = [unit for pmu, unit in enumerate(units) if pmu not in lost]
            expected |= missed_in(observe(problem, left), asked)
        assert judgement.missed.union(*(f.buses for f in judgement.failures)) == expected


def test_a_line_that_nothing_relies_on_is_not_looked_at():
    problem = resolve(Scenario(grid={"lines": [[1, 2], [2, 3], [1, 3]]}, zero_injection=[]))
    observation = observe(problem, [Unit(0)])
    assert observation.relied_on == {0, 2}
    assert not observation.after(Event(lines=frozenset([1]))).darkened
