"""Which step found what: the lines of `pmucp solve -v`, and a result's `steps`."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

LOGGER = logging.getLogger("pmu_cp.search")
_SECONDS_BETWEEN_LINES = 0.5
"""A step that keeps gaining is heard from this often."""


@dataclass
class Tally:
    """One step's turns together. Gains are in whole units, and leave out the very first value."""

    seconds: float = 0
    placements: int = 0
    objective_gain: float = 0
    bound_gain: float = 0


class Log:
    def __init__(self, standing: Callable[[], str] | None) -> None:
        """`standing` describes the best placement and the bound. With None, nothing is printed."""
        self.started = self.gained_at = time.perf_counter()
        self.step = "set-up"
        self.steps: dict[str, Tally] = {}
        self.finders: dict[str, str] = {}
        """The steps that found the latest placement and bound."""
        self._standing = standing
        self._is_paused = False
        self._since = self.started
        self._unsaid: dict[str, set[str]] = {}
        self._said_at: dict[str, float] = {}

    @property
    def seconds_since_gain(self) -> float:
        return self._now() - self.gained_at

    def say(self, text: str, step: str | None = None) -> None:
        if self._standing is not None:
            LOGGER.info("%7.2f s  %-21s %s", self._now() - self.started, step or self.step, text)

    @contextmanager
    def turn(self, step: str, why: str = "") -> Iterator[None]:
        """Credit a step with the time and the gains of a block, less those of turns within it."""
        outer = self.step
        self._switch(step)
        if why:
            self.say(why)
        try:
            yield
        finally:
            self._switch(outer)

    def gained(self, what: str, amount: float, step: str | None) -> None:
        """`what` is 'placement' or 'bound'."""
        step = self.finders[what] = step or self.step
        tally, self.gained_at = self.tally(step), self._now()
        if what == "bound":
            tally.bound_gain += amount
        else:
            tally.placements += 1
            tally.objective_gain += amount
        self._unsaid.setdefault(step, set()).add(what)
        if self.gained_at >= self._said_at.get(step, 0) + _SECONDS_BETWEEN_LINES:
            self._flush()

    def tally(self, step: str) -> Tally:
        return self.steps.setdefault(step, Tally())

    def seconds(self) -> dict[str, float]:
        """By step, with the turn in progress."""
        spent = {step: tally.seconds for step, tally in list(self.steps.items())}
        running = 0 if self._is_paused else self._now() - self._since
        return spent | {self.step: spent.get(self.step, 0) + running}

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._switch(self.step)
        self._is_paused = True
        yield
        self._since, self._is_paused = self._now(), False

    def _switch(self, step: str) -> None:
        self._flush()
        now = self._now()
        self.tally(self.step).seconds += now - self._since
        self.step, self._since = step, now

    def _flush(self) -> None:
        unsaid, self._unsaid = self._unsaid, {}
        for step, gains in list(unsaid.items()):
            self._said_at[step] = self._now()
            if self._standing is not None and LOGGER.isEnabledFor(logging.INFO):
                self.say(f"new {' and '.join(sorted(gains)[::-1])}: {self._standing()}", step)

    _now = staticmethod(time.perf_counter)
