"""See to it that a placement which the checker has passed is at hand when the time is up.

While the search runs, the referee pauses it now and then. If the search has no placement, the
referee builds a stopgap. If checks may be slow, it checks the best placement so far, and so learns
how early the search has to stop. The search never hears of either, and so repeats itself.
"""

import math
import time
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

from pmu_cp.checker.judgement import Judgement, judge
from pmu_cp.checker.requirements import Definition, definitions
from pmu_cp.errors import InputError, InternalError
from pmu_cp.problem.model import Unit
from pmu_cp.problem.reactances import why_no_errors
from pmu_cp.search.engines import BACKENDS
from pmu_cp.search.run import Run
from pmu_cp.search.sizes import bytes_for_sites
from pmu_cp.system.tasks import Cancelled, Task, by

_Answer = TypeVar("_Answer")


class Checked(NamedTuple):
    units: Sequence[Unit]
    value: float
    tie_break: int
    judgement: Judgement
    is_stopgap: bool = False


class Referee:
    def __init__(self, run: Run, spent: float = 0, assessing: bool = False) -> None:
        """`spent` seconds of the time limit went into reading. `assessing` keeps time for the
        accuracy.
        """
        self.run, self.problem, self.params = run, run.problem, run.params.limits
        problem, params = self.problem, self.params
        limit = problem.scenario.solver.time_limit or math.inf
        self.seconds = max(limit - spent, min(limit, params.least_search))
        """What is left of the time limit when the run starts."""
        self.answer_by = run.started + self.seconds + params.grace
        """When the result is due, by `perf_counter`."""
        self.checked: Checked | None = None
        """The best placement that has passed so far."""
        self._is_informing = problem.goal == "max-information"
        self._may_stop_gap = problem.scenario.solver.engine in BACKENDS and not self._is_informing
        self._may_be_slow = bool(
            problem.requirements or problem.stages or problem.rule in ("rank", "cut")
        )
        self.is_assessing = assessing
        self._job: Task[Checked | None] | None = None
        self._subject: Sequence[Unit] | None = None
        """What the job checks; None if it builds a stopgap."""
        self._allowed = math.inf
        self._was_cut_short = False
        patience = params.patience * max(1, problem.bus_count / params.usual_buses) - spent
        self._due = min(patience, self.seconds / 3)
        self._hold_back(0)
        # Laying out that much takes seconds, in which the search cannot be paused.
        if self._may_stop_gap and bytes_for_sites(problem) > params.slow_set_up:
            self._start(None)

    @property
    def value(self) -> float | None:
        """Of the best placement, the stopgap included."""
        values = [v for v in (self.run.value, self.checked and self.checked.value) if v is not None]
        return (max if self.problem.maximises else min)(values, default=None)

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def tend(self) -> None:
        """Call it often while the search runs."""
        run, job = self.run, self._job
        if job is not None and job.done.is_set():
            self._collect(job)
        elif job is not None and job.seconds > self._allowed:
            job.cancel()
        if self._job is not None or run.seconds < self._due or run.stopped_by:
            return
        if self._needs_stopgap():
            self._start(None)
        elif self._may_be_slow and self._is_unchecked():
            self._start(run.incumbent(), max(self.params.first_check, run.seconds / 4))

    def confirm(self) -> None:
        """Once the search has ended: hold all that it claims against the definitions. Where time
        runs out over that, the run falls back on the placement that has passed.
        """
        run = self.run
        if run.stopped_by == "interrupt":
            self._hurry(run.stopped_at)
        self._finish_job()
        if run.best is None and run.stopped_by == "memory" and self._needs_stopgap():
            self._start(None)
            self._finish_job()
        if run.refusal and run.best is None and self.checked is None:
            raise InputError(run.refusal)
        if self._is_unchecked():
            self._check_best()
        if (checked := self.checked) is None:
            return
        if checked.units is not run.best:
            self._fall_back(checked)
        sign = -1 if self.problem.maximises else 1
        if run.infeasible:
            raise _disagreement("a placement was found for a problem proven infeasible")
        if run.bound is not None and sign * run.bound > sign * checked.value:
            raise _disagreement(f"the objective {checked.value} beats the proven bound {run.bound}")
        self._check_alternatives(checked)
        if self._is_informing and "information" not in run.details:  # The search was cancelled.
            from pmu_cp.checker.information import information

            run.details["information"] = information(self.problem, checked.units).details()

    def in_time(self, function: Callable[[], _Answer]) -> _Answer:
        """Raises `TimeoutError` once the result is due."""
        return by(max(self.answer_by, time.perf_counter() + self.params.least_step), function)

    def close(self) -> None:
        if self._job is not None:
            self._job.cancel()
        self._job = None
        self.run.awake.set()

    def _needs_stopgap(self) -> bool:
        is_lacking = self.run.best is None or self._was_cut_short
        return self._may_stop_gap and self.checked is None and is_lacking

    def _is_unchecked(self) -> bool:
        """Whether the search has a placement that is new, and no worse than a stopgap."""
        (units, value, _), checked = self.run.incumbent(), self.checked
        if units is None or value is None or checked is None:
            return units is not None
        if checked.is_stopgap and not self.run.finished:
            return value >= checked.value if self.problem.maximises else value <= checked.value
        return units is not checked.units

    def _start(
        self,
        incumbent: tuple[Sequence[Unit] | None, float | None, int] | None,
        allowed: float = math.inf,
    ) -> None:
        """Check the incumbent, or build a stopgap."""
        self._subject, self._allowed = incumbent and incumbent[0], allowed
        self._may_stop_gap &= incumbent is not None
        work = self._stopgap if incumbent is None else partial(self._check, *incumbent)

        def alone() -> Checked | None:
            try:
                return work()
            finally:
                self.run.awake.set()

        self.run.awake.clear()
        self._job = Task(alone)

    def _collect(self, job: "Task[Checked | None]") -> None:
        run, self._job = self.run, None
        is_stopgap = self._subject is None
        run.log.tally("stopgap" if is_stopgap else "check").seconds += job.seconds
        self._was_cut_short = isinstance(job.failure, Cancelled | MemoryError)
        if not self._was_cut_short and (checked := job.answer()) is not None:
            self.checked = checked
            if is_stopgap:
                run.log.tally("stopgap").placements += 1
                shown = self.problem.shown(checked.value)
                run.log.say(f"{shown:,} stands by, with each required bus seen directly", "stopgap")
        if not is_stopgap:
            self._hold_back(job.seconds * (3 if self._was_cut_short else 1.5))
            is_quick = job.seconds < self.params.quick_check
            pause = 2 * run.seconds if is_quick else job.seconds / self.params.checking_share
            self._due = run.seconds + (0 if self._needs_stopgap() else pause)

    def _hold_back(self, check: float) -> None:
        """End the search so early that a check of so many seconds, and the accuracy, are done."""
        run, problem, params = self.run, self.problem, self.params
        if run.deadline is None:
            return
        spare = params.grace - params.unwinding
        held = max(0, check - spare)
        if self.is_assessing and problem.scenario.accuracy is not False:
            with_accuracy = check + params.accuracy_a_bus * problem.bus_count * len(problem.cases)
            share = 0.5 if problem.scenario.accuracy else params.accuracy_share
            if 0 < with_accuracy - spare <= held + share * self.seconds:
                held = held if why_no_errors(problem) else with_accuracy - spare
        run.deadline = run.started + max(self.seconds - held, self.seconds / 2)

    def _hurry(self, since: float) -> None:
        self.answer_by = min(self.answer_by, since + self.params.grace)

    def _finish_job(self) -> None:
        """Wait for it if its answer is of use."""
        if (job := self._job) is None:
            return
        run = self.run
        is_stopgap = self._subject is None
        if (self._subject is run.best or (is_stopgap and not run.finished)) and not run.infeasible:
            self._wait(job, self.answer_by)
        if job.done.is_set():
            self._collect(job)
        else:
            self.close()
            self._was_cut_short = not is_stopgap and self._subject is run.best

    def _wait(self, job: "Task[Checked | None]", deadline: float) -> None:
        try:
            job.wait(deadline)
        except KeyboardInterrupt:
            self.run.stopped_by = "interrupt"
            self._hurry(time.perf_counter())
            job.wait(min(deadline, self.answer_by))

    def _check_best(self) -> None:
        """A check is given up only for a placement that has passed, or for a stopgap."""
        run = self.run
        if self._may_be_slow and (self.checked is not None or self._may_stop_gap):
            self._start(run.incumbent())
            self._finish_job()
            if self._needs_stopgap():
                self._start(None)
                self.answer_by = time.perf_counter() + self.params.patience
                self._finish_job()
            if self.checked is not None:
                return
        with run.log.turn("check"):
            self.checked = self._check(*run.incumbent())

    def _fall_back(self, checked: Checked) -> None:
        run = self.run
        if run.value is not None and self._is_unchecked():
            run.finished, run.stopped_by = False, run.stopped_by or "time_limit"
            run.notes.append(
                f"The search reached {self.problem.shown(run.value):,}, but no time was left to "
                "check that placement, so an earlier one is given. Allow more time."
            )
        run.best, run.value, run.tie_break = checked[:3]
        run.alternatives, run.details = [], {}
        run.is_tie_proven = not self.problem.prefer_redundancy

    def _check_alternatives(self, best: Checked) -> None:
        run = self.run
        passed: list[Checked] = []

        def check_all() -> None:
            for units in run.alternatives:
                passed.append(self._check(units, best.value, best.tie_break))

        try:
            if run.alternatives:
                self.in_time(check_all)
        except TimeoutError:
            run.alternatives = [each.units for each in passed]
            run.finished, run.stopped_by = False, run.stopped_by or "time_limit"

    @cached_property
    def _asked(self) -> list[Definition]:
        return definitions(self.problem)

    def _stopgap(self) -> Checked | None:
        from pmu_cp.search.stopgap import stopgaps

        for units in stopgaps(self.problem):
            if not (judgement := judge(self.problem, units, self._asked)).faults:
                return Checked(units, judgement.objective, judgement.redundancy, judgement, True)
            self.run.awake.set()  # The further ones take long, and may fail too.
        return None

    def _check(self, units: Sequence[Unit] | None, value: float | None, tie_break: int) -> Checked:
        assert units is not None
        assert value is not None
        problem = self.problem
        judgement = judge(problem, units, self._asked)
        if judgement.faults:
            raise _disagreement(" ".join(judgement.faults))
        if self._is_informing:
            from pmu_cp.checker.information import information

            nats = information(problem, units).nats
            agrees = math.isclose(nats, value, rel_tol=1e-5, abs_tol=1e-6)
        else:
            agrees = judgement.objective == value
        if not agrees or (problem.prefer_redundancy and judgement.redundancy != tie_break):
            raise _disagreement(f"the checker does not confirm the objective {value}")
        return Checked(units, value, tie_break, judgement)


def _disagreement(detail: str) -> InternalError:
    return InternalError(
        f"The search and the checker disagree: {detail.rstrip('.')}. No answer is given. "
        "This is a bug in pmucp; please report it with the scenario."
    )
