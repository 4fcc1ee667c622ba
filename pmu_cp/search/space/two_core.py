"""The 2-core: the grid without its hanging trees, for the rule `cut` with all buses balanced.

Any line of such a tree is a cut of its own, so the whole tree is observed as soon as one of its
buses is. It then draws no unknown current, and single equations do most of the rule's work.
"""

from pmu_cp.search.kernel.observation.network import Network
from pmu_cp.search.space.space import Space


def two_core_applies(space: Space) -> bool:
    problem = space.problem
    return (
        problem.rule == "cut"
        and len(problem.balanced) == len(problem.required) == problem.bus_count
        and not (problem.maximises or problem.has_events or problem.flow_meters)
        # The other encodings read the grid itself, and a certificate's forts must hold their trees.
        and problem.scenario.solver.encoding == "forts"
        and not space.run.knowledge.forts_only
    )


def two_core_network(space: Space) -> Network:
    """Buses and sites keep their numbers. The trees count as observed from the start."""
    problem = space.problem
    around = [set(buses) for buses in problem.neighbours]
    root = list(range(problem.bus_count))
    leaves = [bus for bus in root if len(around[bus]) == 1]
    for leaf in space.run.polling(leaves):
        if around[leaf]:
            root[leaf] = stem = around[leaf].pop()
            around[stem].remove(leaf)
            if len(around[stem]) == 1:
                leaves.append(stem)
    for leaf in reversed(leaves):
        root[leaf] = root[root[leaf]]
    centres = [bus for bus, buses in enumerate(around) if buses]
    net = Network(
        rule="cut",
        depth=-1,
        weights=problem.weights.whole,
        required=problem.required,
        metered=[root[bus] for bus in problem.voltage_meters]
        + [leaf for leaf in leaves if root[leaf] != leaf],
        equations=[[bus, *sorted(around[bus])] for bus in centres],
        centres=centres,
        sees=[
            sorted({root[bus] for bus in buses}) for buses in space.sites.sees_in(problem.cases[0])
        ],
        owners=space.sites.owner,
        lost_sights=[()],
        lost_terms=[()],
        lost_buses=[()],
        lost_pmus=[0],
    )
    # All the other equations add up to a bus's own, so that one solves it too.
    for equation in range(len(centres)):
        net.guard[equation] = -1
    return net
