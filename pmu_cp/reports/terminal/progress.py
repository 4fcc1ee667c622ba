"""The live line of a long solve, or its log, on standard error."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager

from pmu_cp.api.result import gap
from pmu_cp.api.solving import Observer, Progress
from pmu_cp.reports.terminal.console import console
from pmu_cp.reports.wording.outcome import number

_QUIET_SECONDS = 1.0
_LOG_EVERY_SECONDS = 5.0
_STALLED_SECONDS = 15.0


@contextmanager
def live_progress(verbose: bool = False, is_limited: bool = True) -> Iterator[Observer]:
    """On a terminal one line is redrawn; into a file or pipe a line goes every few seconds.

    `verbose` shows the log instead. A solve that is not limited, and stalls, is told how to end.
    """
    screen = console(stderr=True)
    due = _QUIET_SECONDS
    width = 0

    def erase() -> None:
        if width:
            print(f"\r{'':{width + 2}}\r", end="", file=screen.file, flush=True)

    def show(progress: Progress) -> None:
        nonlocal due, width, is_limited
        share, idle = gap(progress.objective, progress.bound), progress.seconds_since_gain
        if not is_limited and idle >= _STALLED_SECONDS:
            is_limited = True
            erase()
            print(_advice(idle, share), file=screen.file, flush=True)
        if verbose or progress.seconds < due:
            return
        line = (
            f"{progress.seconds:5.0f} s   best {number(progress.objective)}   "
            f"bound {number(progress.bound)}" + ("" if share is None else f"   gap {share:.2%}")
        )
        line += f"   {progress.step}, last gain {idle:.0f} s ago"
        if screen.is_terminal:
            line += "   (Ctrl-C keeps the best)"
            width = min(max(width, len(line)), screen.width - 1)
            print(f"\r{line:{width}.{width}}", end="", file=screen.file, flush=True)
        else:
            due += _LOG_EVERY_SECONDS
            print(line, file=screen.file, flush=True)

    logger, handler = logging.getLogger("pmu_cp"), logging.StreamHandler(screen.file)
    level = logger.level
    if verbose:
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        yield show
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        erase()


def _advice(idle: float, share: float | None) -> str:
    enough = f", or --gap {math.ceil(1000 * share) / 10:g}% to stop at this gap" if share else ""
    return (
        f"No gain for {idle:.0f} s, and a proof may take very long. Ctrl-C keeps the best "
        f"placement. Next time, give --time-limit 1m{enough}."
    )
