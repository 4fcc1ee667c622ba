"""A worker process: a fresh interpreter that answers pickled requests through a pipe.

The standard library's pools would not do: one killed process fails every job in them, a running
job cannot be stopped, and each user's script would need a `__main__` guard.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any, cast

_PROGRAM = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    f"from {__name__} import serve; serve()"
)


class WorkerLost(Exception):
    """The process ended without an answer."""


class Worker:
    """The first message is a function of no arguments, which builds the service.

    Each later one is a tuple of arguments for that service, and gets one answer.
    """

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # A terminal's Ctrl-C is for this process, which then ends the workers.
            # Windows ignores the first of these two, and other systems lack the second.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.pid = self._process.pid
        self._requests = cast("IO[bytes]", self._process.stdin)
        self._answers = cast("IO[bytes]", self._process.stdout)

    @property
    def exit_status(self) -> int | None:
        """None while the process lives."""
        return self._process.poll()

    def send(self, pickled: bytes) -> None:
        """If the process has ended, `receive` says so."""
        with suppress(OSError):
            self._requests.write(pickled)
            self._requests.flush()

    def receive(self) -> Any:
        try:
            return pickle.load(self._answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise WorkerLost from None

    def kill(self) -> None:
        """Unlike `close`, this is safe while another thread sends or receives."""
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        self._answers.close()
        with suppress(OSError):
            self._requests.close()


def core_count() -> int:
    """The cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def serve() -> None:
    """A worker's life. It ends when its input does, so it cannot outlive its parent."""
    # Private copies, so that nothing which a solver prints or starts can touch the pipes.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    inbox: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                inbox.put(pickle.load(incoming))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    service = inbox.get()()
    while True:
        pickle.dump(service(*inbox.get()), outgoing)
        outgoing.flush()
