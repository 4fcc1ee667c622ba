"""Run an engine in a thread, so that the time limit, Ctrl-C and the memory's end stop any step."""

import gc
import time
from collections.abc import Callable
from contextlib import suppress

from pmu_cp.errors import InputError, InternalError, unexpected
from pmu_cp.search.run import Run, Stopped
from pmu_cp.search.sizes import TooLarge
from pmu_cp.system.tasks import Cancelled, Task

_TICK = 0.1


def supervise(engine: Callable[[Run], None], run: Run, watch: Callable[[], None]) -> None:
    """Return once the engine has ended or been stopped. `watch` is called ten times a second."""
    search = Task(lambda: engine(run), "pmucp-search")
    try:
        while not run.stopped_by and not search.done.wait(_TICK):
            if run.deadline and time.perf_counter() >= run.deadline:
                run.stop("time_limit")
            if run.seconds > run.params.limits.unwatched and _is_memory_short():
                run.stop("memory")
            watch()
    except KeyboardInterrupt:
        run.stop("interrupt")
    finally:
        _end(search, run)
    failure = search.failure
    run.finished = search.done.is_set() and failure is None
    if isinstance(failure, MemoryError):
        run.stop("memory")
    if run.stopped_by == "memory":
        gc.collect()
    if failure is None or isinstance(failure, Stopped | Cancelled):
        return
    if isinstance(failure, MemoryError):
        run.refusal = str(failure) if isinstance(failure, TooLarge) else None
    elif isinstance(failure, InputError | InternalError) or not isinstance(failure, Exception):
        raise failure
    else:
        raise InternalError(unexpected(failure)) from failure


def _is_memory_short() -> bool:
    from pmu_cp.system.headroom import reserve_bytes, spare_bytes  # Loads psutil.

    return spare_bytes() < reserve_bytes()


def _end(search: Task[None], run: Run) -> None:
    """Ask it to stop; then cancel it; then leave it behind, in a solver that will not return."""
    params, asked = run.params.limits, time.perf_counter()
    asked += params.publishing if run.problem.goal == "max-information" else 0
    while not search.done.is_set():
        with suppress(KeyboardInterrupt):
            run.stop("interrupt")
            if search.done.wait(_TICK / 5):
                return
            if (waited := time.perf_counter() - asked) > params.polling:
                search.cancel()
            if waited > params.unwinding and not search.done.wait(_TICK / 5):
                run.log.say("does not stop, and is left behind")
                run.seal()
                return
