"""Solve with other parameters, so that small grids take the steps of large ones."""

from contextlib import contextmanager
from dataclasses import replace
from unittest import mock

from pmu_cp import Scenario
from pmu_cp.api.solving import solve_problem
from pmu_cp.checker.judgement import judge
from pmu_cp.problem.resolve import resolve
from pmu_cp.search.params import Params
from pmu_cp.search.run import Run


def tuned(base=None, **changes):
    """A dictionary changes some parameters of a group."""
    base = base or Params()
    groups = {k: replace(getattr(base, k), **v) for k, v in changes.items() if isinstance(v, dict)}
    return replace(base, **changes | groups)


@contextmanager
def every_offer_checked(problem):
    """Let the checker judge each placement that any step offers, not only the last."""
    offer = Run.offer

    def checked(run, units, value, *rest):
        if run.problem is problem:
            judgement = judge(problem, units)
            assert (judgement.faults, judgement.objective) == ([], value), run.log.step
        return offer(run, units, value, *rest)

    with mock.patch.object(Run, "offer", checked):
        yield


def solve_with(params, settings, **options):
    problem = resolve(Scenario(**settings))
    with every_offer_checked(problem):
        return solve_problem(problem, params=params, **options)


def step_names(result):
    return [step["name"] for step in result.steps]
