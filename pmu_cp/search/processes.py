"""Worker processes that serve one run, each with its own copy of the problem."""

import io
import pickle
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any, Self

from pmu_cp.errors import InternalError
from pmu_cp.problem.model import Problem
from pmu_cp.search.run import Run
from pmu_cp.system.worker import Worker, WorkerLost


class ProcessLost(InternalError, WorkerLost):
    """An error for a method that needs the answer. The portfolio goes on without."""


class Processes:
    """Each process builds `service(problem)`, then calls that with each request.

    Stopping the run, or leaving the `with` block, ends them all at once.
    """

    def __init__(
        self, run: Run, service: Callable[[Problem], Callable[..., Any]], count: int
    ) -> None:
        self._run = run
        self._service = service
        self._count = count
        self._workers: list[Worker] = []
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as cleanup:
            cleanup.callback(self._close)
            cleanup.enter_context(self._run.interruptible(self._kill))
            for _ in range(self._count):
                self._workers.append(Worker())
            setup = _snapshot(partial(self._service, _portable(self._run.problem)))
            self._send([setup] * self._count)
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def ask(self, requests: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Give the first workers one tuple of arguments each; the answers come in that order."""
        self._send([pickle.dumps(request) for request in requests])
        try:
            return [worker.receive() for worker in self._workers[: len(requests)]]
        except WorkerLost:
            self._run.poll()
            raise ProcessLost(
                "A worker process ended without an answer. If memory ran out, lower solver.workers."
            ) from None

    def sizes(self) -> list[int]:
        """The memory that each takes, in bytes."""
        from pmu_cp.system.headroom import used_bytes

        return [used_bytes(worker.pid) for worker in self._workers]

    def keep(self, count: int) -> None:
        """End all but the first so many."""
        while len(self._workers) > count:
            self._workers.pop().close()

    def _send(self, messages: Sequence[bytes]) -> None:
        self._run.poll()
        for worker, message in zip(self._workers, messages):
            worker.send(message)

    def _kill(self) -> None:
        for worker in self._workers:
            worker.kill()

    def _close(self) -> None:
        self._kill()
        for worker in self._workers:
            worker.close()


def _portable(problem: Problem) -> Problem:
    """Without the user's own grid object, which may not pickle, and without a clock of its own."""
    solver = problem.scenario.solver.model_copy(update={"time_limit": None})
    scenario = problem.scenario.model_copy(update={"grid": problem.grid, "solver": solver})
    return replace(problem, scenario=scenario, source=problem.grid)


class _SnapshotPickler(pickle.Pickler):
    """Leaves out cached properties, which other threads may add to an object while it is read."""

    def reducer_override(self, value: Any) -> Any:
        kind: Any = type(value)
        if not (cached := _cached_properties(kind)):
            return NotImplemented
        state = {name: held for name, held in vars(value).copy().items() if name not in cached}
        return object.__new__, (kind,), state


@cache
def _cached_properties(kind: type) -> set[str]:
    own = (base for base in kind.__mro__ if base.__module__.startswith("pmu_cp."))
    return {
        name for base in own for name, a in vars(base).items() if isinstance(a, cached_property)
    }


def _snapshot(value: object) -> bytes:
    file = io.BytesIO()
    _SnapshotPickler(file, pickle.HIGHEST_PROTOCOL).dump(value)
    return file.getvalue()
