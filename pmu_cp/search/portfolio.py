"""Give steps their turns. They share the run's one incumbent and one bound.

The shape is that of the subsolvers in OR-Tools' CP-SAT. Turns go by effort, not by the clock, so
that one worker repeats itself.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import cast

from pmu_cp.search.run import Run


@dataclass(eq=False)
class Step:
    name: str
    turn: Callable[[], object]
    why: str = ""
    """For the log, at its first turn."""
    is_ready: Callable[[], bool] = lambda: True
    is_heuristic: bool = True
    """It then gets half the effort of a proof, and less after each turn without a gain."""
    due: float = 0
    """When its next turn comes: the effort that it has had, weighted by its share."""
    failures: int = 0
    """Turns since its latest gain."""
    did_well: bool = False
    """Whether its latest turn's placement closed much of the gap."""


class Portfolio:
    def __init__(self, run: Run) -> None:
        self.run = run
        self._rotation: Sequence[Step] = ()
        self._current: Step | None = None
        self._charged = 0.0

    def take(self, name: str, turn: Callable[[], object], why: str = "") -> None:
        """One turn, out of rotation. Raises `Settled` once nothing is left to prove."""
        if name not in self.run.params.without:
            with self.run.log.turn(name, why):
                turn()
        self.run.end_if_solved()

    def rotate(self, steps: Sequence[Step], until: Callable[[], bool] = lambda: False) -> None:
        """Give the next turn to the step that is due first, until the run is solved or stopped."""
        self._rotation = [step for step in steps if step.name not in self.run.params.without]
        while not until() and (step := self._next(self._rotation)):
            self._give_turn(step)

    def interlude(self) -> None:
        """For a step that cannot end its turn without losing its state, as a MaxSAT search cannot:
        run the steps that have fallen due meanwhile.
        """
        if (current := self._current) is not None:
            self._charge(current)
            others = [step for step in self._rotation if step.is_heuristic]
            while (step := self._next(others)) and step.due < current.due:
                self._give_turn(step)

    def _next(self, steps: Sequence[Step]) -> Step | None:
        ready = [step for step in steps if step.is_ready()]
        first = min(ready, key=lambda step: step.due, default=None)
        now = self._current or first
        # A step that sat out does not get all those turns back at once.
        for step in steps:
            if now is not None and step not in ready:
                step.due = max(step.due, now.due)
        return first

    def _give_turn(self, step: Step) -> None:
        run = self.run
        run.poll()
        before, why, step.why = (run.value, run.bound), step.why, ""
        with self._charging(step):
            self.take(step.name, step.turn, why)
            step.failures = 0 if (run.value, run.bound) != before else step.failures + 1
            step.did_well = False
            if None not in (*before, run.value):
                value, bound, now = cast("tuple[float, ...]", (*before, run.value))
                step.did_well = abs(now - value) > run.params.good_turn * abs(value - bound)

    @contextmanager
    def _charging(self, step: Step) -> Iterator[None]:
        outer, self._current, self._charged = self._current, step, self.run.effort
        try:
            yield
            self._charge(step)
        finally:
            self._current = outer

    def _charge(self, step: Step) -> None:
        effort = self.run.effort - self._charged
        if step.is_heuristic:
            params = self.run.params
            effort = 2 * max(effort, params.least_turn) * params.backoff ** min(step.failures, 30)
            effort *= params.good_turn_charge if step.did_well else 1
        step.due += effort
        self._charged = self.run.effort
