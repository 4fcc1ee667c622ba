"""The two engines of max-information."""

from pmu_cp.search.information.branching import branch_and_bound
from pmu_cp.search.information.greedy import exchange, place_greedily
from pmu_cp.search.information.schedule import publish
from pmu_cp.search.information.search import Search
from pmu_cp.search.run import Run

_LONG_EFFORT = 500_000
_SHORT_EFFORT = 30_000
_WITHIN_REACH = 16
"""With more PMUs than this, a proof is too unlikely to keep a user waiting unasked."""


def solve_greedily(run: Run) -> None:
    search = Search(run)
    try:
        with run.log.turn("greedy"):
            place_greedily(search)
    finally:
        publish(search, reorder=False)


def solve_exactly(run: Run) -> None:
    search = Search(run)
    greedy = None
    try:
        with run.log.turn("greedy"):
            place_greedily(search)
        greedy = search.best
        with run.log.turn("exchange"), search.effort.at_most(_SHORT_EFFORT):
            exchange(search)
        within_reach = len(search.best.picks) <= _WITHIN_REACH
        effort = _LONG_EFFORT if within_reach else _SHORT_EFFORT
        with run.log.turn("branch and bound"), search.effort.at_most(effort):
            branch_and_bound(search)
        if not search.settled:
            run.notes.append(
                "Without a time limit the search ends after a fixed amount of work. "
                "Set solver.time_limit (--time-limit) to search for longer."
            )
        elif not run.closed:
            run.notes.append(
                "The search is complete: no placement scores more on the sampled failure patterns. "
                "A sample cannot prove that of the exact expectation."
            )
    finally:
        publish(search, reorder=greedy is not None and search.best is not greedy)
