import json

import pytest

from tests.support.data import matpower_case


def arguments(budget, *more):
    settings = ["problem=max-information", f"budget={budget}", *more]
    return [matpower_case("case14"), *(part for text in settings for part in ("--set", text))]


def test_solve_shows_the_order_the_gains_and_the_uncertainty(pmucp):
    status, output, _ = pmucp("solve", *arguments(2, "information.failure_probability=0.03"))
    assert status == 0
    assert "14.7574 nats of information: proven optimal" in output
    assert "2. bus 13  +5.1933 nats, total 14.7574" in output
    assert "the expectation is exact" in output
    assert "Angles after" in output


def test_a_sampled_result_shows_its_standard_error(pmucp):
    failing = arguments(5, "information.failure_probability=0.03")
    assert "with a standard error of" in pmucp("check", *failing, "--pmus", "2,4,6,9,13")[1]


def test_check_scores_a_stored_result_alike(pmucp, tmp_path):
    path, scenario = tmp_path / "plan.json", arguments(3, "channels=2", "installed=[4]")
    assert "wiring at bus 4" in pmucp("solve", *scenario, "-o", path)[1]
    status, output, _ = pmucp("check", *scenario, "--result", path, "--json")
    assert status == 0
    assert json.loads(output)["objective"] == pytest.approx(
        json.loads(path.read_text())["objective"]
    )


def test_a_placement_over_budget_fails_the_check_and_is_still_scored(pmucp):
    status, output, _ = pmucp("check", *arguments(1), "--pmus", "4,13")
    assert status == 1
    assert "15.0512 nats" in output
