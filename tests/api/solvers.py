"""Solve exported files as an outsider would, with no pmucp code."""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from google.protobuf import text_format
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Glucose4
from scipy.optimize._highspy._core import HighsModelStatus, HighsStatus, _Highs


def satisfy(path):
    """A model, or None."""
    with Glucose4(bootstrap_with=CNF(from_file=str(path)).clauses) as solver:
        return solver.get_model() if solver.solve() else None


def rc2(path):
    """(cost, model), or None."""
    with RC2(WCNF(from_file=str(path)), adapt=True, exhaust=True, minz=True) as solver:
        model = solver.compute()
        return model and (solver.cost, model)


def _wcnf(path):
    """The cost in the user's units, by the formula in the file's head."""
    if (answer := rc2(path)) is None:
        return None
    formula = r"is (?:(\S+) - )?the solver's cost(?: / (\d+))?\."
    total, divisor = re.search(formula, path.read_text()).groups()
    paid = Fraction(answer[0], int(divisor or 1))
    return float(paid if total is None else Fraction(total) - paid)


def _highs(path):
    """scipy's copy of HiGHS, for its file readers."""
    solver = _Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) == HighsStatus.kOk
    solver.run()
    if solver.getModelStatus() == HighsModelStatus.kInfeasible:
        return None
    assert solver.getModelStatus() == HighsModelStatus.kOptimal
    return _sign(path) * solver.getInfo().objective_function_value


def _sign(path):
    return -1 if "the objective here is negated" in path.read_text() else 1


def glpk(path, dialect):
    """`dialect` is glpsol's name for the format: lp, mps or freemps."""
    if not shutil.which("glpsol"):
        pytest.skip("needs glpsol, of GLPK")
    answer = path.with_suffix(".answer")
    run = subprocess.run(
        ["glpsol", f"--{dialect}", path, "-w", answer], capture_output=True, text=True, timeout=120
    )
    assert run.returncode == 0, run.stdout
    status, value = re.search(r"^s mip \d+ \d+ (\w) (\S+)", answer.read_text(), re.M).groups()
    assert status == "o"
    return _sign(path) * float(value)


def _cp_sat(path):
    if path.suffix == ".pb":
        text = text_format.MessageToString(cp_model_pb2.CpModelProto.FromString(path.read_bytes()))
    else:
        text = path.read_text()
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    assert model.proto.parse_text_format(text)
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return None
    assert status == cp_model.OPTIMAL
    return solver.objective_value


SOLVERS = {".wcnf": _wcnf, ".lp": _highs, ".mps": _highs, ".pb": _cp_sat, ".pbtxt": _cp_sat}


def optimum(path):
    """None if the model has no solution."""
    value = SOLVERS[path.suffix](path)
    return None if value is None else round(value, 4)
