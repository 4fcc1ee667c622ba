"""`greedy`: Gyllstrom, Rosensweig and Kurose (2012), Algorithm 1.

Each step takes the PMU that observes most new weight for its cost; of equals, the first in the
grid's order.
"""

from collections.abc import Callable, Sequence

from pmu_cp.search.heuristics.partial import PartialPlacement
from pmu_cp.search.kernel.local_search.gains import Gains
from pmu_cp.search.run import Run
from pmu_cp.search.space.space import Space

Take = Callable[[Sequence[Sequence[int]], int], int]
"""Takes the best of some candidates while they gain and a budget lasts. Returns their cost."""


def greedy(run: Run, steps: Callable[[Space, Take, int], int] | None = None) -> None:
    space, problem = Space(run), run.problem
    partial = PartialPlacement(space, space.certain)
    if not partial.meet_rows():
        return
    space.coverage.assign(partial.chosen)
    left = sum(space.sites.cost) - partial.spent
    if problem.budget is not None:
        left = min(left, problem.budget - partial.spent)

    def spend(weights: Sequence[int], *, until_observed: bool) -> int:
        def take(candidates: Sequence[Sequence[int]], most: int) -> int:
            gains = Gains(space.coverage, candidates, space.sites.cost, weights, run.poll)
            return gains.spend(most, until_observed)

        return (steps or _singly)(space, take, left)

    if space.coverage.missing:
        left -= spend(required_buses(space), until_observed=True)
    if space.coverage.missing:
        # No one step reaches what is still dark, but observing other buses may lead there.
        left -= spend([1] * problem.bus_count, until_observed=True)
    if space.coverage.missing or left < 0:
        return
    if problem.maximises:
        spend(problem.weights.whole, until_observed=False)
    space.offer(space.coverage.sites())


def required_buses(space: Space) -> list[int]:
    """Weights under which a gain counts the buses that have to be observed."""
    required = space.problem.required
    return [int(bus in required) for bus in range(space.problem.bus_count)]


def _singly(space: Space, take: Take, budget: int) -> int:
    return take([(site,) for site in range(len(space.sites))], budget)
