"""Write a scenario as a model that another solver can finish alone, and read its answer back."""

import json
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from pmu_cp.errors import InputError, suggestion
from pmu_cp.problem.amounts import exact
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.pmus import named
from pmu_cp.problem.resolve import resolve
from pmu_cp.problem.sites import Sites
from pmu_cp.scenario.origin import Faults
from pmu_cp.scenario.spec import Scenario, Solver
from pmu_cp.search.encodings import ENCODINGS
from pmu_cp.search.encodings.base import Encoding
from pmu_cp.search.encodings.forts import FortEncoding
from pmu_cp.search.encodings.ordering import OrderingEncoding
from pmu_cp.search.exports import dimacs, milp
from pmu_cp.search.heuristics.first import first_placement
from pmu_cp.search.run import Run
from pmu_cp.search.space.space import Space
from pmu_cp.system.files import output_kind, require_writable, write_atomically

FORMAT = 1
_CLAUSES, _MILP, _CP_SAT = (".cnf", ".wcnf"), (".lp", ".mps"), (".pb", ".pbtxt")
_LARGEST_SUM = 2**62
_LARGEST_MILP_RANGE = 2**16
"""Beyond it, a variable within a MILP solver's integrality tolerance of 0 can act as a 1."""


@dataclass(frozen=True, kw_only=True)
class Export:
    """What was written; the keys are described in docs/encodings.md."""

    file: str
    encoding: str
    variables: int
    rows: int
    question: str
    sites: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **vars(self)}


class _OrderingWithForts(FortEncoding, OrderingEncoding):
    """Forts alone are never known to be all of them. Beside a complete model they tighten it."""


def export(
    scenario: Scenario,
    path: str | Path,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
) -> Export:
    """Write a complete model as .cnf, .wcnf, .lp, .mps, or for CP-SAT as .pb or .pbtxt.

    `at_most` limits the cost under full-observe, and `at_least` the weight observed under
    max-observe. A .cnf file has no objective, and needs the limit.
    """
    return export_problem(resolve(scenario), Path(path), at_most=at_most, at_least=at_least)


def export_problem(
    problem: Problem, path: Path, *, at_most: float | None = None, at_least: float | None = None
) -> Export:
    suffix = output_kind(path, _CLAUSES + _MILP + _CP_SAT)
    require_writable(path)
    limit = _limit(problem, suffix, at_most, at_least)
    encoding = _encode(problem, suffix)
    if limit is not None:
        _restrict(encoding, limit)
    model, name = encoding.model, problem.scenario.solver.encoding
    if isinstance(encoding, _OrderingWithForts):
        name = "ordering+forts"
    step = (problem.weights if problem.maximises else problem.costs).step
    unit = step / (-encoding.scale if problem.maximises else encoding.scale)
    if suffix != ".cnf" and sum(map(abs, model.costs)) * abs(unit.numerator) >= _LARGEST_SUM:
        raise InputError(
            f"{'weights' if problem.maximises else 'costs'}: these add up to more than other "
            "solvers can hold. Round them, or give them in a larger unit."
        )
    question = _question(problem, suffix, limit, unit)
    sites = [_site(encoding.sites, site) for site in range(len(encoding.sites))]
    labels = [json.dumps(site) for site in sites]
    about = [
        f"pmucp export, format {FORMAT}: {problem.scenario.problem}, rule {problem.rule}, "
        f"encoding {name}.",
        f"Grid {json.dumps(problem.grid.name)}, sha256 {problem.source.sha256}.",
        question,
    ]
    mark = "x" * (suffix in _MILP)
    comments = about + [f"site {mark}{v} {label}" for v, label in enumerate(labels, 1)]
    content: str | bytes
    if suffix == ".cnf":
        content = dimacs.cnf(model, comments)
    elif suffix == ".wcnf":
        content = dimacs.wcnf(model, comments, abs(unit.numerator))
    elif suffix in _MILP:
        content = (milp.lp if suffix == ".lp" else milp.mps)(model, comments, unit)
    else:
        from pmu_cp.search.exports.protobuf import cp_model  # Loads OR-Tools.

        content = cp_model(model, about, labels, unit, as_text=suffix == ".pbtxt")
    write_atomically(path, content)
    return Export(
        file=str(path),
        encoding=name,
        variables=model.variable_count,
        rows=len(model.rows) + len(model.linears),
        question=question,
        sites=[{"variable": v, **site} for v, site in enumerate(sites, 1)],
    )


def solution_units(problem: Problem, path: Path) -> list[Unit]:
    """The placement in a solver's answer to an exported .cnf or .wcnf file."""
    if problem.goal == "max-information":
        raise InputError("--solution: max-information has no exported model. Use --pmus.")
    sites = Sites(problem)
    chosen = {variable - 1 for variable in dimacs.read_answer(path, len(sites))}
    chosen.update(sites.installed)
    if stray := sorted(site + 1 for site in chosen if sites.owner[site] not in chosen):
        raise InputError(
            f"{path}: variable {stray[0]} wires a channel of a PMU that is not placed, so this "
            "answers another model. Give the INPUT and --set that were exported."
        )
    return sites.units(chosen)


def _limit(
    problem: Problem, suffix: str, at_most: float | None, at_least: float | None
) -> Fraction | None:
    if problem.goal == "max-information":
        raise InputError(
            "max-information cannot be exported: its objective is a logarithm of a determinant, "
            "which none of these formats can state. Use 'pmucp solve'."
        )
    if problem.stages:
        raise InputError("A roll-out cannot be exported. Export one stage of it as max-observe.")
    options = [("--at-most", at_most, "cost"), ("--at-least", at_least, "weight observed")]
    (flag, limit, amount), (other, misplaced, _) = options[::-1] if problem.maximises else options
    if misplaced is not None:
        raise InputError(f"{other}: {problem.goal} is limited in its {amount}. Use {flag}.")
    if limit is None:
        if suffix == ".cnf":
            raise InputError(
                f"A .cnf file asks a yes-or-no question. Limit the {amount} with {flag} K, "
                "or export .wcnf to ask for the optimum."
            )
        return None
    if 2**53 <= limit < math.inf:
        raise InputError(f"{flag}: {limit:g} has too many digits to be exact. Use a larger unit.")
    if not 0 <= limit < math.inf:
        raise InputError(f"{flag}: {limit:g} is not an amount. Give a number, 0 or more.")
    return exact(limit)


def _encode(problem: Problem, suffix: str) -> Encoding:
    """No site is ruled out, so every valid placement is a solution, and the numbering is fixed."""
    solver, faults = problem.scenario.solver, Faults(problem.scenario._origin)
    name = solver.encoding
    # Not every encoding can become clauses; and no time limit applies here.
    building = Solver(engine="sat" if suffix in _CLAUSES else "cp-sat", seed=solver.seed)
    problem = replace(problem, scenario=problem.scenario.replace(solver=building))
    kind = _OrderingWithForts if name == "forts" else ENCODINGS.get(name)
    if kind is None:
        reason = f"there is no encoding '{name}'. {suggestion(name, ENCODINGS)}"
    elif not kind.is_complete and name != "forts":
        reason = f"{name} adds rows while it solves, so no file can hold it. Use ordering."
    else:
        reason = kind.refusal(problem) or ""
    if reason:
        faults.add(() if name == "forts" else "solver.encoding", f"cannot export: {reason}")
    if suffix == ".cnf" and problem.prefer_redundancy:
        faults.add("prefer", "a .cnf file has no objective to prefer by. Remove it, or use .wcnf.")
    faults.raise_any()
    assert kind is not None
    space = Space(Run(problem))
    if name == "forts":
        first_placement(space)
    encoding = kind(space)
    widest = max((high - low for low, high in encoding.model.ranges.values()), default=0)
    if not encoding.is_exact:
        faults.add(
            "solver.encoding",
            f"cannot export: no usable constant is known to suffice for {name} on this grid, so "
            "the file might miss the optimum. Use ordering.",
        )
    elif suffix in _MILP and widest > _LARGEST_MILP_RANGE:
        faults.add(
            "solver.encoding",
            f"cannot export: {name} needs a constant of {widest:,} here, at which a MILP solver's "
            "tolerances let invalid placements through. Export .pb, or use ordering.",
        )
    faults.raise_any()
    return encoding


def _restrict(encoding: Encoding, limit: Fraction) -> None:
    problem, model = encoding.problem, encoding.model
    if not problem.maximises:
        costs = dict(enumerate(encoding.sites.cost, 1))
        model.at_most(limit // problem.costs.step, costs)
        return
    weights = problem.weights.whole
    spare = sum(weights) - math.ceil(limit / problem.weights.step)
    if spare < 0:
        model.any_of([])
    else:
        model.at_most(spare, {-claim: weights[bus] for bus, claim in encoding.counts.items()})


def _question(problem: Problem, suffix: str, limit: Fraction | None, unit: Fraction) -> str:
    """What the solver's answer means."""
    amount = "weight observed" if problem.maximises else "cost"
    within = ""
    if limit is not None:
        within = f"a {amount} of at {'least' if problem.maximises else 'most'} {float(limit):.15g}"
    if suffix == ".cnf":
        return f"Satisfiable exactly when a valid placement has {within}."
    asked = f" Only placements with {within} count." if within else ""
    tie = ", plus or minus a fraction that rewards redundancy" * problem.prefer_redundancy
    if suffix == ".mps" and problem.maximises:
        return f"The objective is minus the {amount}{tie}.{asked}"
    if suffix != ".wcnf":
        return f"The objective is the {amount}{tie}.{asked}"
    paid = "the solver's cost" + f" / {unit.denominator}" * (unit.denominator > 1)
    if problem.prefer_redundancy:
        return f"The optimum is the best {amount}, then the most redundancy.{asked}"
    if problem.maximises:
        paid = f"{problem.weights.shown(sum(problem.weights.whole))} - {paid}"
    return f"A placement's {amount} is {paid}.{asked}"


def _site(sites: Sites, site: int) -> dict[str, Any]:
    """A PMU as in a result; one of its channels or upgrades, with its variable; or a visit."""
    problem, unit, owner = sites.problem, sites.unit[site], sites.owner[site]
    if sites.visits.get(unit.place) == site:
        return {"visit": problem.atlas.substations.names[unit.place]}
    pmu = named(problem, unit).to_dict()
    pmu.pop("rewired", None)
    levels = [owner, *sites.upgrades.get(owner, ())]
    if site in levels and not unit.installed and (problem.devices or sites.is_pooled):
        tier = sites.tiers[owner][levels.index(site)]
        names = [problem.devices[i].name if problem.devices else "PMU" for i in tier.mix]
        pmu |= {"devices": names} if site == owner else {"devices": names, "upgrade_of": owner + 1}
    return pmu if site in levels else {**pmu, "channel_of": owner + 1}
