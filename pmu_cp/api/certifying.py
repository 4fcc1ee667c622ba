"""Write the evidence that a placement is optimal, and check it without the search."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pmu_cp.api.checking import placement
from pmu_cp.api.result import Result
from pmu_cp.api.solving import Observer, solve_problem
from pmu_cp.checker.certificates.covering import Program, Reduction
from pmu_cp.checker.certificates.file import Certificate, load_certificate
from pmu_cp.checker.certificates.forts import FortJudge
from pmu_cp.checker.certificates.naming import (
    looked_up_fort,
    looked_up_vector,
    named_fort,
    named_vector,
)
from pmu_cp.checker.certificates.program import requirements
from pmu_cp.checker.certificates.vectors import Vector, VectorJudge
from pmu_cp.checker.judgement import judge
from pmu_cp.checker.requirements import Fort
from pmu_cp.errors import InputError, counted, listing
from pmu_cp.problem.model import Problem
from pmu_cp.problem.requirements import settings_of
from pmu_cp.problem.resolve import resolve
from pmu_cp.scenario.fields import shown
from pmu_cp.scenario.origin import Faults
from pmu_cp.scenario.spec import Scenario
from pmu_cp.search.engines import BACKENDS
from pmu_cp.search.run import Knowledge
from pmu_cp.system.files import require_writable, write_atomically

_FLAWS_NAMED = 5
_LARGEST_COST = 10**9
"""In whole units. Beyond it, HiGHS's tolerances can exceed the least difference in cost."""


@dataclass(frozen=True, kw_only=True)
class Audit:
    """What checking a certificate finds; the keys are described in docs/certificates.md."""

    passed: bool
    faults: list[str]
    status: str
    objective: float | None
    bound: float | None
    proven_bound: float | None
    forts: int
    vectors: int = 0
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


def certify(scenario: Scenario, path: str | Path, *, progress: Observer | None = None) -> Result:
    """Solve, and write a certificate, unless the search is stopped before it has a placement."""
    problem, knowledge = resolve(scenario), Knowledge(forts_only=True)
    require_certifiable(problem)
    require_writable(Path(path))
    result = solve_problem(problem, progress=progress, knowledge=knowledge)
    if result.status != "unknown":
        write_certificate(Path(path), problem, result, knowledge)
    return result


def check_certificate(
    scenario: Scenario, path: str | Path, *, time_limit: float | None = None
) -> Audit:
    """Confirm a certificate's placement and forts by the definitions, and its bound with HiGHS."""
    return audit(resolve(scenario), Path(path), time_limit)


def require_certifiable(problem: Problem) -> None:
    """Refuse, before any solving, what would leave no forts behind its bound."""
    solver, faults = problem.scenario.solver, _beyond_certificates(problem)
    if solver.engine not in BACKENDS:
        faults.add(
            "solver.engine",
            f"a certificate needs an exact engine, not '{solver.engine}'. Use {listing(BACKENDS)}.",
        )
    if solver.encoding != "forts":
        faults.add("solver.encoding", "a certificate is made of forts. Use the forts encoding.")
    faults.raise_any()


def _beyond_certificates(problem: Problem) -> Faults:
    faults = Faults(problem.scenario._origin)
    if problem.goal != "full-observe":
        faults.add(
            "problem",
            f"certificates prove a least cost, so they serve full-observe, not {problem.goal}. "
            "Leave out --certificate.",
        )
    if (
        max([0, *problem.costs.whole, *problem.site_costs, *(d.cost for d in problem.devices)])
        > _LARGEST_COST
    ):
        faults.add("costs", "these have too many digits for a certificate. Round them to nine.")
    return faults


def write_certificate(path: Path, problem: Problem, result: Result, knowledge: Knowledge) -> None:
    """It keeps only the forts and vectors that the checker's own reductions leave standing."""
    grid = problem.grid
    found = (
        Fort(frozenset(buses), frozenset(event.lines), frozenset(event.buses), event.case.number)
        for event, buses, _, witness, _ in knowledge.forts
        # The checker counts direct sights by itself.
        if event.case.has_meters and witness is None
    )
    vectors = [
        Vector(w.bus, w.values, w.voltages, w.currents, fort.event.case.number)
        for fort in knowledge.forts
        if (w := fort.witness)
    ]
    forts = sorted(found, key=lambda fort: len(fort.buses))
    essential = Reduction(requirements(problem, forts, vectors)).essential
    kept = sorted((f for i, f in enumerate(forts) if i in essential), key=lambda f: sorted(f.buses))
    certificate = Certificate.model_validate(
        {
            "grid": {"name": grid.name, "sha256": problem.source.sha256},
            "settings": settings_of(problem),
            "status": result.status,
            "objective": result.objective,
            "bound": result.bound,
            "pmus": result.pmus,
            "forts": [named_fort(problem, fort) for fort in kept],
            "vectors": [
                named_vector(problem, vector)
                for i, vector in enumerate(vectors, len(forts))
                if i in essential
            ],
        }
    )
    write_atomically(path, certificate.text())


def audit(problem: Problem, path: Path, time_limit: float | None = None) -> Audit:
    _beyond_certificates(problem).raise_any()
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"--time-limit: {time_limit:g} is too short. Give more than 0 seconds.")
    started = time.perf_counter()
    claim = load_certificate(path)
    forts: list[Fort] = []
    vectors: list[Vector] = []
    proven = None
    faults = list(_other_problem(problem, claim))
    if not faults:
        forts, flaws = _confirmed_forts(problem, claim)
        vectors, more_flaws = _confirmed_vectors(problem, claim)
        faults = [*_false_placement(problem, claim), *flaws, *more_flaws]
    if not faults:
        proven, fault = _prove_again(
            problem, claim, requirements(problem, forts, vectors), time_limit
        )
        faults = [fault] if fault else []
    if not faults and claim.checksum not in (None, claim.digest()):
        faults = ["The file was changed after it was written: its checksum does not match."]
    return Audit(
        passed=not faults,
        faults=faults,
        status=claim.status,
        objective=claim.objective,
        bound=claim.bound,
        proven_bound=proven,
        forts=len(forts),
        vectors=len(vectors),
        seconds=round(time.perf_counter() - started, 4),
    )


def _other_problem(problem: Problem, claim: Certificate) -> Iterator[str]:
    if claim.grid.sha256 != problem.source.sha256:
        yield (
            f"The certificate is for another grid: {claim.grid.name} with sha256 "
            f"{claim.grid.sha256[:16]}, not {problem.grid.name} with {problem.source.sha256[:16]}."
        )
        return
    settings = settings_of(problem)
    for key in settings | claim.settings:
        if (there := claim.settings.get(key)) != (here := settings.get(key)):
            theirs, ours = shown(there), shown(here)
            yield f"The certificate is for another scenario: its {key} is {theirs}, not {ours}."
            if key == "substations" and there and here:
                yield "Its buses are grouped into other substations. Solve again for a new one."


def _false_placement(problem: Problem, claim: Certificate) -> Iterator[str]:
    if claim.status == "infeasible":
        if claim.pmus or claim.objective is not None or claim.bound is not None:
            yield "The status is infeasible, but there is a placement, an objective or a bound."
        return
    try:
        judgement = judge(problem, placement(problem, claim.pmus))
    except InputError as error:
        yield f"The placement is not valid: {error}"
        return
    yield from (f"The placement is not valid. {fault}" for fault in judgement.faults)
    cost = problem.shown(judgement.objective)
    if claim.objective != cost:
        yield f"The placement costs {cost:,}, but the objective is given as {claim.objective}."
    if claim.bound is None or claim.bound > cost:
        yield f"The bound, {claim.bound}, cannot hold for a placement that costs {cost:,}."
    elif claim.status == "optimal" and claim.bound != cost:
        yield f"The status is optimal, but the bound, {claim.bound}, is below the cost, {cost:,}."


def _confirmed_forts(problem: Problem, claim: Certificate) -> tuple[list[Fort], list[str]]:
    forts, flaws = [], []
    names, fort_judge = problem.names(), FortJudge(problem)
    for number, named in enumerate(claim.forts, 1):
        fort = looked_up_fort(named, names)
        flaw = fort if isinstance(fort, str) else fort_judge.flaw(fort)
        if flaw:
            flaws.append(f"Fort {number} ({listing(named.buses, 8)}) is not a fort: {flaw}.")
        elif isinstance(fort, Fort):
            forts.append(fort)
    return forts, _shortened(flaws, "fort")


def _confirmed_vectors(problem: Problem, claim: Certificate) -> tuple[list[Vector], list[str]]:
    vectors, flaws = [], []
    names, vector_judge = problem.names(), VectorJudge(problem)
    for number, named in enumerate(claim.vectors, 1):
        vector = looked_up_vector(named, names)
        flaw = vector if isinstance(vector, str) else vector_judge.flaw(vector)
        if flaw:
            flaws.append(f"Vector {number} (for bus {named.bus}) proves nothing: {flaw}.")
        elif isinstance(vector, Vector):
            vectors.append(vector)
    return vectors, _shortened(flaws, "vector")


def _shortened(flaws: list[str], noun: str) -> list[str]:
    if (more := len(flaws) - _FLAWS_NAMED) > 0:
        return [*flaws[:_FLAWS_NAMED], f"The same goes for {counted(more, f'more {noun}')}."]
    return flaws


def _prove_again(
    problem: Problem, claim: Certificate, program: Program, time_limit: float | None
) -> tuple[float | None, str | None]:
    """(the bound that HiGHS proves, why that does not bear the claim out)."""
    from pmu_cp.checker.certificates.highs import prove  # Loads scipy.

    whole, stopped = prove(program, time_limit)
    if whole == math.inf:
        wrong = claim.status != "infeasible"
        return None, "HiGHS finds no placement, though the certificate has one." if wrong else None
    proven = problem.shown(whole)
    if claim.objective is not None and proven > claim.objective:
        return proven, f"HiGHS proves a bound of {proven:,}, above a valid placement's cost."
    if claim.bound is not None and proven >= claim.bound:
        return proven, None
    claimed = "that there is no placement" if claim.bound is None else f"{claim.bound:,}"
    if stopped:
        return proven, f"HiGHS stopped at a bound of {proven:,}, short of {claimed}: {stopped}"
    return proven, f"The forts prove a bound of only {proven:,}, not {claimed}."
