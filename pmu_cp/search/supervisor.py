"""Run an engine in a thread, so that a time limit and Ctrl-C work inside any solver."""

import threading
import time
from collections.abc import Callable

from pmu_cp.errors import InputError, InternalError, unexpected
from pmu_cp.search.run import Run, Stopped

_TICK = 0.1


def supervise(engine: Callable[[Run], None], run: Run, watch: Callable[[], None]) -> None:
    """Return once the engine has ended or been stopped. `watch` is called ten times a second."""
    failures: list[BaseException] = []
    # Thread.join is not safe against KeyboardInterrupt on every Python; an event is.
    done = threading.Event()

    def work() -> None:
        try:
            engine(run)
            run.finished = True
        except Stopped:
            pass
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    threading.Thread(target=work, name="pmucp-search", daemon=True).start()
    try:
        while not done.wait(_TICK):
            if run.stopped_by or (run.deadline and time.perf_counter() >= run.deadline):
                run.stop("time_limit")
            watch()
    except KeyboardInterrupt:
        run.stop("interrupt")
    finally:
        while not done.is_set():
            run.stop("interrupt")
            done.wait(_TICK / 5)
    for failure in failures:
        if isinstance(failure, (InputError, InternalError)) or not isinstance(failure, Exception):
            raise failure
        raise InternalError(unexpected(failure)) from failure
