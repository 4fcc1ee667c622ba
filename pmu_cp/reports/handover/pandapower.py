"""Put a plan's measurements into a solved pandapower net, for its state estimator."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from pmu_cp.api.result import Result
from pmu_cp.checker.accuracy.measurements import Estimator, Measurement
from pmu_cp.errors import InputError
from pmu_cp.grid import Grid
from pmu_cp.readers.graphs.attributed import is_pandapower_net
from pmu_cp.reports.handover.rows import assessment_of
from pmu_cp.reports.stored import stored_plan

_NAME = "pmucp"
"""Of the measurements that are added, so that a second call can replace them."""
_BRANCHES = (
    ("line", "l", ("from", "to")),
    ("impedance", None, ("from", "to")),
    ("trafo", "t", ("hv", "lv")),
)
"""(table, the kind of its switches, its sides), in the order in which circuits are numbered."""


class _End(NamedTuple):
    table: str
    element: int
    side: str


class _Row(NamedTuple):
    """The columns of `net.measurement`."""

    measurement_type: str
    element_type: str
    element: Any
    value: float
    std_dev: float
    side: str | None = None
    name: str = _NAME


def add_measurements(net: Any, result: Result) -> dict[str, Any]:
    """Add a plan's measurements to a pandapower net, and return the arguments for `estimate`.

    `net` is the grid that `result` was solved for, after `pandapower.runpp`. The values are those
    of that load flow, without noise; the standard errors are the scenario's. A voltage becomes `v`
    and `va`, and a current `p` and `q`. Measurements of an earlier call are replaced, and others
    are kept. Use it as `estimate(net, **add_measurements(net, result))`.
    """
    if not is_pandapower_net(net):
        raise InputError(f"net: a {type(net).__name__} is not a pandapower net. Give one first.")
    if not net.get("converged") or not net.res_bus.index.equals(net.bus.index):
        raise InputError("net: it has no load flow to measure. Run pandapower.runpp(net) first.")
    import pandas

    estimator = assessment_of(stored_plan(result, net)).estimator
    grid, ends = estimator.problem.grid, _ends(net, estimator.problem.grid)
    rows = [row for each in estimator.measurements for row in _rows(net, estimator, ends, each)]
    kept = net.measurement[net.measurement.name != _NAME]
    first = int(kept.index.max()) + 1 if len(kept) else 0
    added = pandas.DataFrame(rows, columns=_Row._fields, index=range(first, first + len(rows)))
    added = added.dropna(subset="value").reindex(columns=kept.columns)
    added = added.astype({column: kept.dtypes[column] for column in _Row._fields})
    net.measurement = pandas.concat([kept, added]) if len(kept) else added
    zero = [grid.buses[bus].id for bus in estimator.zero_injection if not grid.buses[bus].hidden]
    return {"zero_injection": zero or "aux_bus"}


def _ends(net: Any, grid: Grid) -> dict[tuple[int | None, int | None], list[_End]]:
    """For each bus and far end, the branches in service between them."""
    switches = net.switch[~net.switch.closed.astype(bool)]
    opened = set(zip(switches.et, switches.element))
    ends: dict[tuple[int | None, int | None], list[_End]] = {}
    for table, kind, sides in _BRANCHES:
        live = net[table][net[table].in_service.astype(bool)]
        for element, *buses in zip(live.index, *(live[f"{side}_bus"] for side in sides)):
            if (kind, element) not in opened:
                a, b = map(grid.find, buses)
                ends.setdefault((a, b), []).append(_End(table, element, sides[0]))
                ends.setdefault((b, a), []).append(_End(table, element, sides[1]))
    for side in ("hv", "mv", "lv"):
        for element, bus in net.trafo3w[f"{side}_bus"].items():
            pair = grid.find(bus), grid.find(f"star:{element}")
            ends.setdefault(pair, []).append(_End("trafo3w", element, side))
    return ends


def _rows(
    net: Any, estimator: Estimator, ends: dict[Any, list[_End]], measurement: Measurement
) -> Iterator[_Row]:
    problem = estimator.problem
    quantity, bus, line, error, _ = measurement
    data, power_error = problem.grid.buses[bus], error * net.sn_mva
    if quantity == "voltage":
        yield from _voltage(net, data.id, error)
    elif quantity == "injection":
        # The estimator has the shunts in its model, and the bus results count them as load.
        joined = [data.id, *data.aliases]
        shunts = net.res_shunt[net.shunt.bus.isin(joined)]
        for kind, column in (("p", "p_mw"), ("q", "q_mvar")):
            value = net.res_bus.loc[joined, column].sum() - shunts[column].sum()
            yield _Row(kind, "bus", data.id, value, power_error)
    else:
        far = problem.far_end(bus, line)
        branches = ends.get((bus, far), [])
        if problem.scenario.parallel_lines != "merge":
            branches = branches[problem.circuits[bus, far].index(line) :][:1]
        if not branches or any(end.table == "impedance" for end in branches):
            # The estimator takes no flow on an impedance or a switch, so it gets what that reveals.
            drop = error * abs(estimator.reactance[line])
            error = math.hypot(problem.scenario.noise.voltage, drop)
            yield from _voltage(net, problem.grid.buses[far].id, error)
            return
        for table, element, side in branches:
            for kind, column in (("p", f"p_{side}_mw"), ("q", f"q_{side}_mvar")):
                value = net[f"res_{table}"].at[element, column]
                yield _Row(kind, table, element, value, power_error, side)


def _voltage(net: Any, bus: Any, error: float) -> Iterator[_Row]:
    yield _Row("v", "bus", bus, net.res_bus.at[bus, "vm_pu"], error)
    yield _Row("va", "bus", bus, net.res_bus.at[bus, "va_degree"], math.degrees(error))
