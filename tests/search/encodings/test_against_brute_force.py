"""Every engine, encoding and variant against brute force: the right optimum, or a refusal."""

import random
from functools import cache
from math import prod

import pytest
from hypothesis import settings

from pmu_cp import InputError, Scenario, solve
from pmu_cp.search.encodings import ENCODINGS
from tests.support.oracle import Oracle
from tests.support.strategies import EVERYTHING, PLAIN, random_settings

CASES = max(settings.default.max_examples // 30, 1)
VARIANTS = {
    "plain": (set(), lambda case: True),
    "line": ({"line"}, lambda case: "placement" in case),
    "channels": ({"channels", "pmus_per_bus"}, lambda case: "channels" in case),
    "meters": ({"meters", "star_points", "merge"}, lambda case: "measurements" in case),
    "cross_validation": ({"cross_validation"}, lambda case: "cross_validation" in case),
    "must_place": ({"must_place", "line", "channels"}, lambda case: case.get("must_place")),
    "limits": ({"limits", "pmus_per_bus", "pmu_loss"}, lambda case: "limits" in case),
    "pmu_loss": ({"pmu_loss", "line", "channels"}, lambda case: case.get("pmu_loss") == 1),
    "two_losses": ({"pmu_loss", "pmus_per_bus"}, lambda case: case.get("pmu_loss") == 2),
    "line_outage": ({"line_outage", "line", "meters"}, lambda case: "line_outage" in case),
    "kirchhoff": ({"kirchhoff", "line", "meters"}, lambda case: case["rule"] == "kirchhoff"),
    "rank": ({"rank", "line", "meters", "line_outage"}, lambda case: case["rule"] == "rank"),
    "cut": ({"cut", "line", "meters", "line_outage"}, lambda case: case["rule"] == "cut"),
    "max-observe": (EVERYTHING, lambda case: "budget" in case),
    "prefer": ({"prefer", "channels"}, lambda case: "prefer" in case),
    "mixed": (EVERYTHING, lambda case: len(case) > 6),
}


@cache
def cases(variant):
    """(settings, their oracle, its optimum or None). One in four may be infeasible, or 0."""
    features, fits = VARIANTS[variant]
    dice, found = random.Random(variant), []
    while len(found) < CASES:
        case = random_settings(dice, PLAIN | features, 7)
        oracle = Oracle(case)
        if fits(case) and oracle.lines and prod(map(len, oracle.choices())) <= 300:
            expected = oracle.optima()
            if len(found) % 4 == 2 or (expected and expected[0]):
                found.append((case, oracle, expected))
    return found


def is_supported(engine, encoding, case):
    if encoding in ("forts", "ordering"):
        return True
    if (engine, encoding) == ("sat", "kkt"):
        return False
    if encoding == "bilevel":
        return "budget" not in case and case.get("pmu_loss", 0) <= 1
    return "budget" not in case and case["rule"] in ("propagation", "kirchhoff")


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("engine", ["auto", "sat", "cp-sat"])
def test_optimum_matches_brute_force(engine, encoding, variant):
    for case, oracle, expected in cases(variant):
        scenario = Scenario(**case, solver={"engine": engine, "encoding": encoding})
        if not is_supported(engine, encoding, case):
            with pytest.raises(InputError, match=f"solver.encoding: {encoding}"):
                solve(scenario)
            continue
        result = solve(scenario)
        if expected is None:
            assert result.status == "infeasible", case
            continue
        assert (result.status, result.objective) == ("optimal", expected[0]), case
        assert float(oracle.objective(oracle.from_result(result.pmus))) == expected[0], case
        if "prefer" in case:
            assert result.redundancy == expected[1], case
