"""Use further cores: worker processes run steps too, each with its own seed.

All share their placements, bounds and forts a few times a second. A short solve starts none.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from pmu_cp.errors import InternalError, counted, unexpected
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.search.params import Params
from pmu_cp.search.run import Fort, Knowledge, Run, Settled, Stopped
from pmu_cp.search.space.space import Space
from pmu_cp.system.memory import fewer_collections
from pmu_cp.system.worker import WorkerLost

_SECONDS_BETWEEN_NEWS = 0.2


class News(NamedTuple):
    best: tuple[Sequence[Unit] | None, float | None, int]
    bound: float | None
    forts: list[Fort]
    finders: dict[str, str]
    """The steps that found the placement and the bound."""
    seconds: dict[str, float]
    """By step, since the last news."""
    failure: str | None = None


class Mailbox:
    """One thread exchanges the news, and the one that searches calls `listen`."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.space: Space | None = None
        """Set it to share forts. They leave out dropped sites, so all must drop the same."""
        self.failure: str | None = None
        self._arrived: deque[Fort] = deque()
        self._heard: set[tuple[int, ...]] = set()
        self._told = 0
        self._told_best: object = None
        self._told_seconds: dict[str, float] = {}

    def tell(self) -> News:
        run = self.run
        # The bound is read first, so that the forts that it rests on are told with it.
        bound = run.bound
        fresh = self.space.forts[self._told :] if self.space else []
        forts = [fort for fort in fresh if fort.sites not in self._heard]
        best = run.incumbent()
        news = best if best[0] is not self._told_best else (None, None, 0)
        seconds, before = run.log.seconds(), self._told_seconds
        self._told, self._told_best, self._told_seconds = self._told + len(fresh), best[0], seconds
        spent = {step: total - before.get(step, 0) for step, total in seconds.items() if total}
        return News(news, bound, forts, dict(run.log.finders), spent, self.failure)

    def hear(self, news: News) -> None:
        self._heard.update(fort.sites for fort in news.forts)
        self._arrived += news.forts
        (units, value, tie_break), run = news.best, self.run
        if units is not None and value is not None:
            run.offer(units, value, tie_break, _credit(news.finders.get("placement")))
        if news.bound is not None:
            run.prove(news.bound, _credit(news.finders.get("bound")))

    def listen(self) -> None:
        for _ in range(len(self._arrived)):
            fort = self._arrived.popleft()
            if self.space is not None:
                self.space.keep([fort])


Task = Callable[[Mailbox, int], None]
"""What a worker does, given its mailbox and its number from 0. It has to pickle."""


class Workers:
    def __init__(self, run: Run) -> None:
        self.mailbox = Mailbox(run)
        self._run, self._cores = run, run.workers
        self._count = 0
        self._is_resting = self._was_small = False
        self._over = threading.Event()
        self._errand = Run(run.problem)
        self._errand.deadline = None
        self._thread: threading.Thread | None = None

    @property
    def are_helping(self) -> bool:
        return self._count > 0

    def start(self, task: Task, count: int, delay: float, why: str) -> None:
        """Lend up to `count` cores to processes, unless some are at work. They repeat the set-up,
        and slow a core that they share, so they start only after `delay` seconds.
        """
        if self._thread is None and (count := min(count, self._cores - 1)):
            self._lend(count)
            serve = partial(self._serve, task, delay, f"{counted(count, 'process')} {why}")
            self._thread = threading.Thread(target=serve, name="pmucp-workers", daemon=True)
            self._thread.start()

    @contextmanager
    def resting(self) -> Iterator[None]:
        """Take their cores back, for a step that has threads of its own."""
        self._is_resting = True
        self._lend(self._count)
        try:
            yield
        finally:
            self._is_resting = False
            self._lend(self._count)

    def close(self) -> None:
        self._over.set()
        while self._thread is not None and self._thread.is_alive():
            self._errand.stop("interrupt")
            self._thread.join(0.02)
        self._lend(0)
        self._run.settled = False
        # A certificate proves the bound again from the forts, whoever found them.
        self.mailbox.listen()
        if self.mailbox.failure is not None:
            raise InternalError(f"A worker process failed: {self.mailbox.failure}")

    def _lend(self, count: int) -> None:
        self._count = count
        self._run.workers = self._cores - (0 if self._is_resting else count)

    def _serve(self, task: Task, delay: float, why: str) -> None:
        run = self._run
        try:
            with suppress(Stopped):
                if not self._over.wait(delay):
                    run.log.say(why, "workers")
                    self._exchange(task)
        except (WorkerLost, OSError, MemoryError) as loss:
            cause = loss if isinstance(loss, OSError) else "perhaps for lack of memory"
            run.notes.append(f"A worker process was lost ({cause}). The solve went on without it.")
            run.log.say(run.notes[-1], "workers")
            self._lend(0)
        except Exception as failure:
            self.mailbox.failure = unexpected(failure)
        if run.is_solved or self.mailbox.failure is not None:
            while not self._over.wait(0.02):
                run.settle()

    def _exchange(self, task: Task) -> None:
        from pmu_cp.search.processes import Processes
        from pmu_cp.system.headroom import used_bytes

        run, mailbox = self._run, self.mailbox
        service = partial(_service, task, run.wanted, run.knowledge.forts_only, run.params)
        if not self._keep(self._affordable([used_bytes()] * self._count, are_running=False)):
            return
        with Processes(self._errand, service, self._count) as processes:
            heard: list[News] = []
            while not run.is_solved and mailbox.failure is None:
                if not self._keep(self._affordable(processes.sizes(), are_running=True)):
                    return
                processes.keep(self._count)
                own = mailbox.tell()
                heard = processes.ask(
                    [
                        (i, self._is_resting, [own, *heard[:i], *heard[i + 1 :]])
                        for i in range(self._count)
                    ]
                )
                for news in heard:
                    mailbox.hear(news)
                    mailbox.failure = mailbox.failure or news.failure
                    for step, seconds in news.seconds.items():
                        run.log.tally(_credit(step)).seconds += seconds
                if not run.is_solved and self._over.wait(_SECONDS_BETWEEN_NEWS):
                    return

    def _affordable(self, sizes: Sequence[int], are_running: bool) -> int:
        """How many workers of these sizes, in bytes, fit beside the search."""
        from pmu_cp.system.headroom import reserve_bytes, spare_bytes, used_bytes

        problem, params = self._run.problem, self._run.params.limits
        room: float = spare_bytes() - 2 * reserve_bytes() + (sum(sizes) if are_running else 0)
        usual = params.usual_memory * max(1, problem.bus_count / params.usual_buses) - used_bytes()
        self._was_small |= usual > 0
        # In a program that is larger than that anyway, only the machine's memory counts.
        if not problem.scenario.solver.workers and self._was_small:
            room = min(room, usual)
        return sum(total <= room for total in accumulate(sizes))

    def _keep(self, count: int) -> int:
        if count < self._count:
            given_up = counted(self._count - count, "process")
            self._run.log.say(f"{given_up} given up, to save memory", "workers")
            self._lend(count)
        return count


def _credit(step: str | None) -> str:
    return f"{step or 'set-up'} (worker)"


def _service(
    task: Task, wanted: int, forts_only: bool, params: Params, problem: Problem
) -> Callable[[int, bool, list[News]], News]:
    """In a worker process."""
    run = Run(problem, wanted, Knowledge(forts_only=forts_only), params)
    run.workers = 1
    mailbox = Mailbox(run)
    threads: list[threading.Thread] = []

    @fewer_collections()
    def search(number: int) -> None:
        try:
            with suppress(Settled):
                task(mailbox, number)
        except MemoryError:
            os._exit(1)  # The solve goes on without it, and says so.
        except Exception as failure:
            mailbox.failure = unexpected(failure)

    def answer(number: int, is_resting: bool, heard: list[News]) -> News:
        for news in heard:
            mailbox.hear(news)
        run.awake.clear() if is_resting else run.awake.set()
        if not threads:
            threads.append(threading.Thread(target=search, args=[number], daemon=True))
            threads[0].start()
        return mailbox.tell()

    return answer
