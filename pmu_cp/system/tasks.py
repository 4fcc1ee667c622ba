"""A function in a thread that can be cancelled, whether or not it looks out for that."""

import atexit
import sys
import threading
import time
from collections.abc import Callable
from traceback import clear_frames, walk_stack
from typing import Any, Generic, TypeVar, cast

_Answer = TypeVar("_Answer")
_TICK = 0.02
_running: "set[Task[Any]]" = set()


class Cancelled(BaseException):
    """Unwinds a task. No `except Exception` on the way can keep it running."""


class Task(Generic[_Answer]):
    """It starts at once."""

    def __init__(self, function: Callable[[], _Answer], name: str = "pmucp-task") -> None:
        self.failure: BaseException | None = None
        """What the function raised."""
        self.started = time.perf_counter()
        # Thread.join is not safe against KeyboardInterrupt on every Python; an event is.
        self.done = threading.Event()
        self._answer: _Answer | None = None
        self._ended: float | None = None
        self._lock = threading.Lock()
        self._is_running = self._is_cancelled = False
        self._thread = threading.Thread(target=self._work, args=[function], name=name, daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> float:
        return (self._ended or time.perf_counter()) - self.started

    def answer(self) -> _Answer:
        """Once it is done. Raises what the function raised."""
        if self.failure is not None:
            raise self.failure
        return cast("_Answer", self._answer)

    def wait(self, deadline: float) -> bool:
        """Whether it is done by this time of `perf_counter`."""
        # Windows does not see Ctrl-C during a wait.
        while not self.done.wait(min(max(deadline - time.perf_counter(), 0), 5 * _TICK)):
            if time.perf_counter() >= deadline:
                return False
        return True

    def cancel(self) -> None:
        """Raise `Cancelled` in it, once it next runs Python code: a compiled solver goes on until
        it returns. This call does not wait.
        """
        if not self._is_cancelled and not self.done.is_set():
            self._is_cancelled = True
            threading.Thread(target=self._interrupt, daemon=True).start()

    def _interrupt(self) -> None:
        """Never during an import, which would leave the module broken for good."""
        import ctypes

        while not self.done.is_set():
            with self._lock:
                if self._is_running and not self._is_importing():
                    thread = ctypes.c_ulong(self._thread.ident or 0)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Cancelled))
                    break
            self.done.wait(_TICK)
        # An exception that arrives in a finaliser is printed and dropped.
        if not self.done.wait(1):
            self._is_cancelled = False
            self.cancel()

    def _is_importing(self) -> bool:
        top = sys._current_frames().get(self._thread.ident or 0)
        files = (frame.f_code.co_filename for frame, _ in walk_stack(top)) if top else ()
        return any(file.startswith("<frozen importlib") for file in files)

    def _work(self, function: Callable[[], _Answer]) -> None:
        _running.add(self)
        try:
            try:
                self._is_running = True
                self._answer = function()
            finally:
                # First, since no exception can arrive before a plain assignment.
                self._is_running = False
                with self._lock:
                    _take_pending_exception()
        except BaseException as failure:
            if isinstance(failure, MemoryError | Cancelled):
                clear_frames(failure.__traceback__)  # They hold what fills the memory.
            self.failure = failure
        finally:
            self._ended = time.perf_counter()
            _running.discard(self)
            self.done.set()


def _take_pending_exception() -> None:
    """Entering any function does."""


def by(deadline: float, function: Callable[[], _Answer]) -> _Answer:
    """The function's answer, or `TimeoutError` at this time of `perf_counter`."""
    if deadline == float("inf"):
        return function()
    task = Task(function)
    try:
        if not task.wait(deadline):
            raise TimeoutError
    finally:
        task.cancel()
    return task.answer()


def are_tasks_left() -> bool:
    return bool(_running)


@atexit.register
def _wait_for_tasks() -> None:
    """Ending the interpreter under a compiled solver can crash it."""
    for task in list(_running):
        task.cancel()
        task.wait(time.perf_counter() + 60)
