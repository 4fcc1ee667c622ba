"""The CP-SAT back end, on OR-Tools."""

import math

from ortools.sat.python import cp_model

from pmu_cp.errors import InputError, InternalError
from pmu_cp.search.run import Run
from pmu_cp.search.solvers.part import Optimum, Outcome, Part

_ROWS_WORTH_THREADS = 2000
_SET_UP = 0.02
"""The effort of starting the solver, which it does not count itself."""


def minimise(part: Part, run: Run, effort: float | None = None, hinted: bool = False) -> Outcome:
    """With an `effort`, stop after that many deterministic seconds, on one thread."""
    run.engines.add("cp-sat")
    model = _build_model(part, run)
    if hinted:
        model.proto.solution_hint.vars.extend(range(len(part.variables)))
        model.proto.solution_hint.values.extend([part.hint[v] for v in part.variables])
    solver = cp_model.CpSolver()
    _tune(solver, part, run, effort)
    endings: list[Exception] = []

    def on_bound(bound: float) -> None:
        # An exception must not pass through the solver's own frames.
        try:
            part.on_bound(_safely_below(bound))
        except Exception as ending:
            endings.append(ending)
            solver.stop_search()

    solver.best_bound_callback = on_bound
    with run.interruptible(solver.stop_search):
        status = solver.solve(model)
    if endings:
        raise endings[0]
    if status == cp_model.MODEL_INVALID:
        raise InputError(
            "The numbers in this model are too large for cp-sat. Round the costs and weights, "
            "or use the sat engine."
        )
    run.spend(_SET_UP + solver.response_proto.deterministic_time)
    if effort is None and status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        run.poll()
        raise InternalError("CP-SAT ended without a proof.")
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(None if status == cp_model.INFEASIBLE else part.floor, None)
    values = {v: x for v, x in zip(part.variables, solver.response_proto.solution) if x}
    best = Optimum(sum(part.costs[v] * x for v, x in values.items()), values)
    bound = best.cost if status == cp_model.OPTIMAL else _safely_below(solver.best_objective_bound)
    return Outcome(bound, best)


def _tune(solver: cp_model.CpSolver, part: Part, run: Run, effort: float | None) -> None:
    """The default search barely bounds a covering problem; the whole linear relaxation does."""
    parameters = solver.parameters
    parameters.random_seed = run.seed
    # CP-SAT's own handler would replace Python's for good.
    parameters.catch_sigint_signal = False
    # The gap is measured in doubles, which cannot tell large objectives apart.
    parameters.absolute_gap_limit = 0
    parameters.linearization_level = 2
    parameters.add_lp_constraints_lazily = False
    parameters.root_lp_iterations = 100_000
    is_shared = effort is None and len(part.rows) >= _ROWS_WORTH_THREADS
    parameters.num_workers = run.workers if is_shared else 1
    if effort is not None:
        parameters.max_deterministic_time = effort
    if parameters.num_workers > 1:
        # The threads that these leave free search neighbourhoods of the best solution.
        parameters.subsolvers.extend(["max_lp", "core", "reduced_costs", "quick_restart"])
        parameters.num_full_subsolvers = min(4, run.workers - (run.workers > 2))


def _safely_below(bound: float) -> int:
    return math.ceil(bound - 1e-6 - 1e-12 * abs(bound))


def _build_model(part: Part, run: Run) -> cp_model.CpModel:
    """The model's variable i is `part.variables[i]`."""
    model = cp_model.CpModel()
    proto = model.proto
    index = {variable: i for i, variable in enumerate(part.variables)}

    def reference(literal: int) -> int:
        return index[literal] if literal > 0 else -index[-literal] - 1

    def at_least(terms: dict[int, int], least: int, when: tuple[int, ...] = ()) -> None:
        constraint = proto.constraints.add()
        constraint.enforcement_literal.extend([reference(literal) for literal in when])
        constraint.linear.vars.extend([index[variable] for variable in terms])
        constraint.linear.coeffs.extend(list(terms.values()))
        constraint.linear.domain.extend([least, cp_model.INT_MAX])

    for variable in run.polling(part.variables):
        proto.variables.add().domain.extend(part.ranges.get(variable, (0, 1)))
    for literals, need, weights in run.polling(part.rows):
        if need == 1:
            proto.constraints.add().bool_or.literals.extend([reference(x) for x in literals])
        else:
            pairs = list(zip(literals, weights or [1] * len(literals)))
            terms = {abs(x): weight if x > 0 else -weight for x, weight in pairs}
            at_least(terms, need - sum(weight for x, weight in pairs if x < 0))
    for linear in part.linears:
        at_least(dict(linear.terms), linear.least, linear.when)
    priced = [variable for variable in part.variables if part.costs[variable]]
    if priced:
        proto.objective.vars.extend([index[variable] for variable in priced])
        proto.objective.coeffs.extend([part.costs[variable] for variable in priced])
    return model
