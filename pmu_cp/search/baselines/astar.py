"""`astar` and `parallel-astar`: Saula's (2010) best-first search, sections 4.4 to 4.6.

A node is a set of PMUs, and the open node that observes most buses for each PMU is expanded. That
ratio is no admissible estimate, so the first goal found need not be optimal.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pmu_cp.problem.model import Problem
from pmu_cp.search.baselines.greedy import required_buses
from pmu_cp.search.baselines.placer import Placer
from pmu_cp.search.kernel.local_search.gains import Gains
from pmu_cp.search.processes import Processes
from pmu_cp.search.run import Run

_DEPTH = 3
_OPEN_LIST = 10

Path = tuple[int, ...]
Children = list[tuple[int, int]]
"""(site, the buses that it adds), best first."""
Request = tuple[Sequence[int], Path]


class Node(NamedTuple):
    rank: float
    """The ratio, negated so that the best node sorts first."""
    path: Path
    """The sites beyond those committed to, in order of their numbers."""
    observed: int


class Expander:
    """Finds a node's best children. No others could stay on the open list."""

    def __init__(self, problem: Problem, placer: Placer | None = None) -> None:
        space = (placer or Placer(Run(problem))).space
        count = len(space.sites)
        self.width = min(problem.scenario.solver.open_list or _OPEN_LIST, count)
        singles = [(site,) for site in range(count)]
        self.gains = Gains(
            space.coverage, singles, [1] * count, required_buses(space), space.run.poll
        )
        self.path: Path = ()

    def __call__(self, committed: Sequence[int], path: Path) -> Children:
        """`committed` holds the sites fixed since the last call."""
        for site in self.path:
            if site not in path and site not in committed:
                self.gains.put(site, 0)
        for site in (*committed, *path):
            if site not in self.path:
                self.gains.put(site, 1)
        self.path = path
        return self.gains.leaders(self.width)


def astar(run: Run) -> None:
    placer = Placer(run)
    expand = Expander(run.problem, placer)
    _search(placer, 1, lambda requests: [expand(*requests[0])])


def parallel_astar(run: Run) -> None:
    """Each worker expands one of the best open nodes."""
    with Processes(run, Expander, run.workers) as workers:
        _search(Placer(run), run.workers, workers.ask)


def _search(
    placer: Placer, workers: int, expand: Callable[[list[Request]], list[Children]]
) -> None:
    run = placer.run
    solver = run.problem.scenario.solver
    depth, width = solver.depth or _DEPTH, solver.open_list or _OPEN_LIST
    goal = len(placer.required)
    committed: list[int] = []
    told = [0] * workers
    best = Node(0, (), goal - placer.coverage.missing)
    nodes = [best]
    met: set[Path] = set()
    while nodes and best.observed < goal:
        run.poll()
        if len(nodes[0].path) == depth:
            committed += nodes[0].path
            best = nodes[0]._replace(path=())
            nodes, met = [best], set()
        batch = [node for node in nodes[:workers] if len(node.path) < depth]
        nodes = [node for node in nodes if node not in batch]
        requests: list[Request] = [(committed[t:], node.path) for t, node in zip(told, batch)]
        told[: len(batch)] = [len(committed)] * len(batch)
        for node, children in zip(batch, expand(requests)):
            for site, gain in children:
                path, observed = tuple(sorted((*node.path, site))), node.observed + gain
                if path not in met:
                    met.add(path)
                    nodes.append(Node(-observed / (len(committed) + len(path)), path, observed))
                    if (observed, -len(path)) > (best.observed, -len(best.path)):
                        best = nodes[-1]
        nodes = sorted(nodes)[:width]
    placer.coverage.assign([*placer.space.certain, *committed, *best.path])
    placer.finish()
