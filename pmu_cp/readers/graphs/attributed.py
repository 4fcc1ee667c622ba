"""Attributed graphs, from networkx or from GraphML, and the way in for other live objects."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from pmu_cp.errors import InputError, counted
from pmu_cp.grid import BusId, Grid, GridBuilder, bus_id
from pmu_cp.readers.tables import attributes
from pmu_cp.readers.tables.headings import bus_field, line_field


class Edge(NamedTuple):
    source: object
    target: object
    data: Mapping[Any, Any]
    directed: bool


def is_pandapower_net(source: object) -> bool:
    return any(kind.__name__ == "pandapowerNet" for kind in type(source).__mro__)


def grid_from_object(source: Any) -> Grid:
    """Convert a networkx graph or a pandapower net."""
    if is_pandapower_net(source):
        from pmu_cp.readers.pandapower.files import from_net

        return from_net(source)
    import networkx

    if not isinstance(source, networkx.Graph):
        raise InputError(
            f"grid: a {type(source).__name__} is not a grid. Give a bundled name, a path, "
            "{lines: [...]}, a Grid, a networkx graph or a pandapower net."
        )
    # networkx keeps the defaults of a GraphML file apart from the nodes and edges.
    node_default, edge_default = (source.graph.get(f"{k}_default", {}) for k in ("node", "edge"))
    directed = source.is_directed()
    return grid_from_elements(
        str(source.name or "graph"),
        ((node, node_default | data) for node, data in source.nodes(data=True)),
        (Edge(a, b, edge_default | data, directed) for a, b, data in source.edges(data=True)),
    )


def grid_from_elements(
    name: str, nodes: Iterable[tuple[object, Mapping[Any, Any]]], edges: Iterable[Edge]
) -> Grid:
    builder = GridBuilder(name, knows_injections=False)
    for node, data in nodes:
        try:
            attributes.add_bus(builder, bus_id(node), _fields(data, bus_field))
        except attributes.BadValue as fault:
            raise InputError(f"{name}: bus {node}: {fault}.") from None
    unanswered: Counter[tuple[BusId, BusId, str]] = Counter()
    pairs = 0
    for source, target, data, directed in edges:
        a, b, values = bus_id(source), bus_id(target), _fields(data, line_field)
        if directed:
            kind = str([values.get(field) for field in ("circuit", "type", "status", "out")])
            if unanswered[b, a, kind]:
                unanswered[b, a, kind] -= 1
                pairs += 1
                continue
            unanswered[a, b, kind] += 1
        try:
            attributes.add_line(builder, a, b, values)
        except attributes.BadValue as fault:
            raise InputError(f"{name}: line {a}-{b}: {fault}.") from None
    if pairs:
        builder.notes.append(
            f"Read {counted(pairs, 'pair')} of opposite directed edges as one line each. "
            "To keep two circuits, give the edges different 'circuit' attributes."
        )
    attributes.warn_of_contradictions(builder, builder.buses.values())
    return builder.build()


def _fields(data: Mapping[Any, Any], field_of: Callable[[str], str | None]) -> dict[str, Any]:
    return {field: value for key, value in data.items() if (field := field_of(str(key)))}
