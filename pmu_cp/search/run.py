"""One solve in progress: its limits, and the best placement and bound so far.

Steps and heuristics report here as they go, so stopping them at any moment loses nothing.
"""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from pmu_cp.problem.events import Event
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.rows import Row, Witness
from pmu_cp.search.log import Log
from pmu_cp.search.params import Params
from pmu_cp.system.worker import core_count

_Item = TypeVar("_Item")


class Stopped(Exception):
    """Unwinds a search after a time limit or an interrupt."""


class Settled(Exception):
    """Unwinds a search that has no more to do: the run is solved, or its effort is spent."""


class Fort(NamedTuple):
    """Buses that stay dark, in `event`, unless one of `sites` is used."""

    event: Event
    buses: tuple[int, ...]
    sites: tuple[int, ...]
    witness: Witness | None = None
    """For a certificate, where the buses are not dark but fail a requirement's `Cut`."""
    weighted: Row | None = None
    """That of such a `Cut`."""

    @property
    def need(self) -> int:
        """How many distinct PMUs must see into it."""
        return self.event.pmus + 1


@dataclass
class Knowledge:
    """What a solve learns. It stays true for the same problem with another budget."""

    forts: list[Fort] = field(default_factory=list)
    placement: Sequence[Unit] | None = None
    bound: int | None = None
    """With `Problem.start`: one that is proven already, for a problem that asks no more."""
    forts_only: bool = False
    """Prove the bound from `forts` and nothing else, as a certificate needs. It can be slower."""


class WarmStart(NamedTuple):
    """Where one budget's LP ended."""

    shape: tuple[int, int]
    """How many rows and variables the model had before its first cut."""
    cuts: Sequence[Row]
    values: Sequence[float]
    duals: Sequence[float]


@dataclass
class CurveKnowledge(Knowledge):
    """For solves that differ in nothing but the budget."""

    lp: WarmStart | None = None


class Run:
    """Values and bounds are in the problem's whole units (nats for max-information)."""

    def __init__(
        self,
        problem: Problem,
        alternatives: int = 1,
        knowledge: Knowledge | None = None,
        params: Params | None = None,
    ) -> None:
        solver = problem.scenario.solver
        self.problem = problem
        self.params = params or Params()
        self.seed = solver.seed
        self.workers = solver.workers or min(8, core_count())
        """The cores that this process may use just now."""
        self.wanted = alternatives
        self.knowledge = knowledge or Knowledge()
        self.layers_devices = False
        """Whether its spaces pool the devices that can be lost. See `SiteTable`."""
        self.log = Log(self._standing)
        self.started = time.perf_counter()
        self.deadline = self.started + solver.time_limit if solver.time_limit else None
        self.best: Sequence[Unit] | None = None
        self.value: float | None = None
        self.tie_break = 0
        """Ranks placements of equal value, the higher the better: redundancy, or money saved."""
        self.bound: float | None = None
        self.is_tie_proven = not problem.prefer_redundancy
        self.alternatives: list[Sequence[Unit]] = []
        """Further placements as good as `best`."""
        self.infeasible = False
        """Proven so. `reason` says why, if the engine knows."""
        self.reason: str | None = None
        self.conflicts = 0
        """Of all SAT searches so far."""
        self.effort = 0.0
        """Deterministic seconds spent so far."""
        self.most_effort = math.inf
        self.engines: set[str] = set()
        """The back ends that did the work, where the named engine picks among several."""
        self.notes: list[str] = []
        self.details: dict[str, Any] = {}
        """Extra keys of the result."""
        self.stopped_by: str | None = None
        self.stopped_at = math.inf
        self.refusal: str | None = None
        """Why the search was too large to begin."""
        self.settled = False
        self.finished = False
        """Whether the engine came to its own end."""
        self.least_cost: tuple[float, float] | None = None
        """Of a roll-out's requirements in one purchase, with its bound, if that was solved."""
        self.on_offer: Callable[[], None] = lambda: None
        """Called after each better placement."""
        self.on_bound: Callable[[float], None] = lambda _: None
        self.parent: Run | None = None
        self.awake = threading.Event()
        """While it is clear, the search waits in `poll`."""
        self.awake.set()
        self._is_sealed = False
        self._lock = threading.RLock()
        self._interrupts: list[Callable[[], object]] = []

    def child(self, problem: Problem, effort: float = math.inf) -> "Run":
        """A silent run for a side problem. It stops when this one does, and settles once it has
        spent `effort`. It has no deadline, since an anytime method would use up all the time.
        Given this run's own problem, it passes its placements on.
        """
        own = Run(problem, params=self.params)
        own.parent, own.log, own.most_effort = self, Log(None), effort
        own.deadline, own.workers, own.seed, own.engines = None, 1, self.seed, self.engines
        own.layers_devices = self.layers_devices
        own._lock, own._interrupts = self._lock, self._interrupts
        return own

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def closed(self) -> bool:
        """Whether the best placement meets the bound."""
        return self.value is not None and self.value == self.bound

    @property
    def is_solved(self) -> bool:
        return self.infeasible or (self.closed and self.is_tie_proven)

    def offer(
        self, units: Sequence[Unit], value: float, tie_break: int = 0, step: str | None = None
    ) -> bool:
        """Keep a valid placement, installed PMUs included, if it is the best so far."""
        with self._lock:
            if self._is_sealed:
                return False
            gain = 0.0
            if self.value is not None:
                gain = value - self.value if self.problem.maximises else self.value - value
                if (gain, tie_break - self.tie_break) <= (0, 0):
                    return False
            is_news = gain or self.value is None or self.problem.prefer_redundancy
            self.best, self.value, self.tie_break = units, value, tie_break
            if is_news:
                self.log.gained("placement", gain, step)
            if self.parent is not None and self.parent.problem is self.problem:
                self.parent.offer(units, value, tie_break)
        self.on_offer()
        return True

    def incumbent(self) -> tuple[Sequence[Unit] | None, float | None, int]:
        """`best`, `value` and `tie_break`, while another thread may be offering."""
        with self._lock:
            return self.best, self.value, self.tie_break

    def prove(self, bound: float, step: str | None = None) -> None:
        """Record that no placement is better than `bound`."""
        with self._lock:
            if self._is_sealed:
                return
            old, tighter = self.bound, min if self.problem.maximises else max
            self.bound = bound if old is None else tighter(old, bound)
            if old is not None and self.bound != old:
                self.log.gained("bound", abs(self.bound - old), step)
        self.on_bound(bound)

    def spend(self, effort: float) -> None:
        self.effort += effort
        if self.parent is not None:
            self.parent.spend(effort)

    def end_if_solved(self) -> None:
        if self.is_solved:
            raise Settled

    def poll(self) -> None:
        """Raise `Stopped` once it is time to stop. Call it every few milliseconds."""
        if self.parent is not None:
            self.parent.poll()
        if not self.awake.is_set():
            with self.log.paused():
                while not (self.stopped_by or self.awake.wait(0.02)):
                    pass
        if self.deadline is not None and time.perf_counter() >= self.deadline:
            self.stop("time_limit")
        if self.stopped_by:
            raise Stopped
        if self.settled or self.effort > self.most_effort:
            raise Settled

    def polling(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """The items of a long loop, with a `poll` now and then."""
        for position, item in enumerate(items):
            if not position & 1023:
                self.poll()
            yield item

    def stop(self, why: str) -> None:
        """Ask the search to end. Repeat it until it does: a solver may have been just starting."""
        self.stopped_at = min(self.stopped_at, time.perf_counter())
        self.stopped_by = self.stopped_by or why
        self._wake()

    def seal(self) -> None:
        """Take no more placements or bounds, from a search that would not stop."""
        with self._lock:
            self._is_sealed = True

    def settle(self) -> None:
        """Have `poll` raise `Settled`: a worker has closed the gap."""
        self.settled = True
        self._wake()

    def _wake(self) -> None:
        with self._lock:
            for interrupt in self._interrupts:
                interrupt()

    @contextmanager
    def interruptible(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Let `stop` call `interrupt`, from another thread, while a solver cannot poll."""
        self.poll()
        with self._lock:
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)

    def _standing(self) -> str:
        value, bound = self.value, self.bound
        best, low = ("none" if x is None else f"{self.problem.shown(x):,}" for x in (value, bound))
        if value is None or bound is None:
            return f"best {best}, bound {low}"
        return f"best {best}, bound {low}, gap {abs(value - bound) / (max(value, bound) or 1):.2%}"
