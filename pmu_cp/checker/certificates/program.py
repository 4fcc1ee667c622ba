"""What every valid placement does, given some forts and vectors, as a 0/1 program of its own."""

from collections.abc import Iterable

from pmu_cp.checker.certificates.candidates import Candidates
from pmu_cp.checker.certificates.covering import Cover, Program
from pmu_cp.checker.certificates.forts import FortJudge
from pmu_cp.checker.certificates.vectors import Vector
from pmu_cp.checker.requirements import Fort
from pmu_cp.problem.model import Problem


def requirements(
    problem: Problem, forts: Iterable[Fort], vectors: Iterable[Vector] = ()
) -> Program:
    """Every allowed site has a variable. The first covers are those of the forts, in their order,
    and then those of the vectors.
    """
    judge = FortJudge(problem)
    asked = judge.asked
    pmus = Candidates(problem, max((each.most_lost for each in asked), default=0))
    program = pmus.program
    for fort in forts:
        need = judge.need(fort)
        seeing = pmus.seeing(fort.buses, problem.cases[fort.case], fort.lines, need)
        program.covers.append(Cover(frozenset(seeing), need))
    for vector in vectors:
        voltages = (pmus.measuring_voltage(b, problem.cases[vector.case]) for b in vector.voltages)
        currents = (pmus.measuring_current(bus, line) for bus, line in vector.currents)
        program.covers.append(Cover(frozenset().union(*voltages, *currents), 1))
    for here in pmus.at:
        for pmu in here:
            if pmus.units[pmu].installed:
                program.covers.append(Cover(frozenset([pmu]), 1))
    for each in asked:
        each.state(pmus)
    return program
