"""Each bus's error and the critical measurements, against exact arithmetic and known values."""

import json
import random
from fractions import Fraction

import pytest

from pmu_cp import InputError, Scenario, check, load_result, solve
from pmu_cp.api.checking import placement
from pmu_cp.checker.accuracy import errors as computation
from pmu_cp.checker.accuracy.fronts import variances_by_fronts
from pmu_cp.checker.accuracy.measurements import Estimator
from pmu_cp.checker.accuracy.ordering import minimum_degree
from pmu_cp.problem.resolve import resolve
from pmu_cp.studies import sweep
from tests.support import errors as exact

PLAN_118 = [3, 8, 11, 12, 17, 20, 23, 29, 36, 40, 44, 46, 50, 51, 54, 62, 65, 72, 75, 77, 80]
PLAN_118 += [85, 86, 91, 94, 102, 105, 110, 115]


def inline(lines, zero=(), buses=None):
    given = [{"line": [a, b], "reactance": x} for a, b, x in lines]
    return {"lines": given, "zero_injection": list(zero), **({"buses": buses} if buses else {})}


def both_ways(scenario, pmus):
    """The errors by the method for small grids, and by that for large ones."""
    problem = resolve(scenario)
    rows = list(computation.weighted_rows(Estimator(problem, placement(problem, pmus))))
    for method in (computation.variances_by_rotations, variances_by_fronts):
        steps = minimum_degree(problem.bus_count, rows)
        yield [variance**0.5 for variance in method(problem.bus_count, rows, steps)]


@pytest.mark.parametrize(
    ("grid", "pmus", "bus", "worst", "median"),
    [
        ("ieee14", [2, 6, 9], 8, 0.002293, 0.001951),
        ("ieee14", [2, 6, 7, 9], 11, 0.001729, 0.001695),
        ("ieee118", PLAN_118, 33, 0.069504, 0.001331),
    ],
)
def test_the_known_values(grid, pmus, bus, worst, median):
    accuracy = check(Scenario(grid=grid), pmus).accuracy
    assert accuracy["worst_bus"] == bus
    assert (accuracy["worst"], accuracy["median"]) == pytest.approx((worst, median), abs=5e-7)
    if grid == "ieee118":
        assert (accuracy["critical_measurements"], accuracy["measurements"]) == (66, 139)


def test_both_methods_agree_on_a_grid_of_many_fronts():
    small, large = both_ways(Scenario(grid="ieee300"), solve(Scenario(grid="ieee300")).pmus[5:])
    assert small == pytest.approx(large, rel=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_errors_and_critical_measurements_match_exact_arithmetic(seed):
    rng = random.Random(seed)
    count = rng.randint(3, 7)
    buses = list(range(count))
    pairs = [(rng.randrange(bus), bus) for bus in buses[1:]]
    pairs += [tuple(rng.sample(buses, 2)) for _ in range(rng.randint(0, 3))]
    sizes = [0, 2**-26, 2**-14, -(2**-5), 2**-7, 0.125, 0.125, 0.25, 8]
    lines = [(a, b, rng.choice(sizes)) for a, b in pairs]
    zero, pmus = rng.sample(buses, rng.randint(0, count - 1)), rng.sample(buses, rng.randint(1, 2))
    voltages, injections = (rng.sample(buses, rng.randint(0, 1)) for _ in range(2))
    flows = lines[: rng.randint(0, 1)]
    meters = {"voltages": voltages, "injections": injections, "flows": [(*f[:2], 1) for f in flows]}
    scenario = Scenario(
        grid=inline(lines, zero, buses), measurements=meters, noise={"voltage": 0.002}
    )
    measured, zeros = exact.equations(
        count,
        lines,
        zero,
        [(bus, 0.002) for bus in pmus] + [(bus, 0.01) for bus in voltages],
        [(line, 0.0033) for bus in pmus for line in lines if bus in line[:2]]
        + [(line, 0.01) for line in flows],
        [(bus, 0.01) for bus in injections],
        Fraction,
    )
    for found in both_ways(scenario, pmus):
        assert found == pytest.approx(exact.errors(count, measured, zeros), rel=2e-5)
    rows = [row for row, _ in measured]
    known = exact.determined(count, rows + zeros)
    critical = sum(
        exact.determined(count, rows[:i] + rows[i + 1 :] + zeros) != known for i in range(len(rows))
    )
    assert len(check(scenario, pmus).critical_measurements) == critical


def test_a_short_line_before_a_long_one_multiplies_the_error():
    chain = inline([(1, 2, 0.001), (2, 3, 0.001), (3, 4, 5)], [2, 3])
    errors = dict(check(Scenario(grid=chain), [1]).errors)
    assert errors[4] == pytest.approx(5 * 0.0033, rel=0.03)


def test_pmus_on_one_bus_share_its_measurements():
    once = check(Scenario(grid="ieee14"), [2, 6, 9]).accuracy
    assert check(Scenario(grid="ieee14", pmus_per_bus=2), [2, 2, 6, 9]).accuracy == once


def test_a_bus_has_its_largest_error_among_the_cases():
    short, long = (inline([(1, 2, 0.1), (2, 3, x)], [2]) for x in (0.1, 3))
    alone = check(Scenario(grid=long), [1]).accuracy["worst"]
    assert check(Scenario(grid=short, cases=[long]), [1]).accuracy["worst"] == alone


@pytest.mark.parametrize(
    "settings",
    [{"accuracy": False}, {"problem": "pds"}, {"grid": {"lines": [[1, 2], [2, 3]]}}],
    ids=["switched off", "assumed zero injection", "no reactances"],
)
def test_where_no_accuracy_is_given(settings):
    result = solve(Scenario(**{"grid": "ieee14", **settings}))
    assert (result.accuracy, result.notes) == (None, [])


def test_a_note_says_why_an_accuracy_that_was_asked_for_is_missing():
    result = solve(Scenario(grid={"lines": [[1, 2]]}, accuracy=True))
    assert "gives none for 1 line: 1-2" in result.notes[0]


def test_the_summary_names_poor_buses_and_the_file_keeps_them(pmucp, tmp_path):
    grid = json.dumps({"grid": inline([(1, 2, 0.1), (2, 3, 0.1), (3, 4, 9)], [2, 3])})
    (tmp_path / "s.json").write_text(grid)
    saved = tmp_path / "r.json"
    out = pmucp("solve", str(tmp_path / "s.json"), "--set", "forbidden=[2,3,4]", "-o", str(saved))[
        1
    ]
    assert "over 1% at bus 4. 'max_error: 1%'" in " ".join(out.split())
    assert load_result(saved).accuracy["poor_buses"] == [4]


def test_a_full_check_lists_errors_and_critical_measurements(pmucp):
    out = pmucp("check", "ieee14", "--pmus", "2,6,9", "--full")[1]
    assert all(text in out for text in ("8 of 15 measurements", "current 9-7", "8: 0.23%"))
    data = json.loads(pmucp("check", "ieee14", "--pmus", "2,6", "--json")[1])
    assert {"bus": 10, "error": 1} in data["errors"]


def test_a_sweep_gives_errors_only_when_asked():
    over = {"rule": ["kirchhoff"]}
    assert "worst_error" not in sweep(Scenario(grid="ieee14"), over, processes=1).rows[0]
    (row,) = sweep(Scenario(grid="ieee14", accuracy=True), over, processes=1).rows
    assert row["worst_error"] == pytest.approx(0.002293, abs=1e-6)


@pytest.mark.parametrize("noise", [0, "-1%", "100%", 1e-9, True, "much"])
def test_a_noise_that_is_no_share_is_refused(noise):
    with pytest.raises(InputError, match=r"noise\.voltage"):
        Scenario(grid="ieee14", noise={"voltage": noise})
