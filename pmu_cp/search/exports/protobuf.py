"""CP-SAT's own model format, CpModelProto. Variable v has index v - 1."""

from collections.abc import Sequence
from fractions import Fraction

from ortools.sat import cp_model_pb2

from pmu_cp.search.encodings.model import Model
from pmu_cp.search.exports.milp import inequalities

_NO_LIMIT = 2**63 - 1


def cp_model(
    model: Model, comments: Sequence[str], names: Sequence[str], unit: Fraction, as_text: bool
) -> str | bytes:
    """The first variables take `names`. The objective is the model's times `unit`."""
    proto = cp_model_pb2.CpModelProto(name=" ".join(comments))
    for variable in range(1, model.variable_count + 1):
        proto.variables.add(domain=model.ranges.get(variable, (0, 1)))
    for entry, name in zip(proto.variables, names):
        entry.name = name
    for terms, least in inequalities(model):
        constraint = proto.constraints.add()
        signs = list(terms.values())
        is_boolean = terms.keys().isdisjoint(model.ranges) and set(signs) <= {1, -1}
        if is_boolean and least == 1 - signs.count(-1):
            constraint.bool_or.SetInParent()
            constraint.bool_or.literals.extend(v - 1 if c > 0 else -v for v, c in terms.items())
        else:
            constraint.linear.vars.extend(v - 1 for v in terms)
            constraint.linear.coeffs.extend(signs)
            constraint.linear.domain.extend([least, _NO_LIMIT])
    priced = {v - 1: cost for v, cost in enumerate(model.costs) if cost}
    proto.objective.vars.extend(priced)
    proto.objective.coeffs.extend(priced.values())
    proto.objective.offset = model.offset
    proto.objective.scaling_factor = float(unit)
    return str(proto) if as_text else bytes(proto.SerializeToString())
