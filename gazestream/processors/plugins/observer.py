"""Feeds a plugin that runs in a worker, and starts it again when it ends."""

import threading
import time
from collections.abc import Callable
from typing import Any

from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError
from gazestream.model.validation import Origin
from gazestream.processors.plugins import pipe
from gazestream.processors.plugins.context import Context
from gazestream.processors.plugins.discovery import Found
from gazestream.processors.plugins.inbox import Inbox
from gazestream.processors.plugins.process import WorkerError
from gazestream.processors.plugins.running import RunningPlugin
from gazestream.processors.plugins.worker import TICK, Worker

SAMPLE_INTERVAL = 0.015  # samples wait this long for company; events go at once
FIRST_BACK_OFF, LAST_BACK_OFF = 0.5, 30.0
DRAIN = 0.7  # how long the queue is still worked off when the station stops
HANDOVER = 1.0  # how long old code may go on with its parcel when new code is ready


class Observer(RunningPlugin):
    """One thread owns the worker. The queue is not the worker's, so it outlives a crash."""

    def __init__(self, found: Found, code: pipe.Code, config: Config, worker: Worker) -> None:
        super().__init__(found, code, config)
        self.inbox = Inbox(config.isolation.queue, "on_samples" in code.role.hooks)
        self._worker: Worker | None = worker
        self._successor: tuple[Worker, pipe.Code] | None = None
        self._handed_over = threading.Event()
        self._leave_at = float("inf")
        self._busy = False
        self._counting = threading.Lock()
        self._report = pipe.Report()
        self._calls = self._errors = self._restarts = 0

    @property
    def backlog(self) -> float:
        """Above 0 until all is done. Nothing should wait for a plugin that is down."""
        return max(self.inbox.fill, 1e-6 * self._busy) if self._worker else 0.0

    def begin_to_stop(self) -> None:
        self._leave_at = time.monotonic() + DRAIN
        super().begin_to_stop()
        self.inbox.has_events.set()

    def finish(self) -> None:
        super().finish()
        if worker := self._worker:  # it was never started
            self._worker = None
            worker.close(0)

    def check_settings(self, values: dict[str, Any]) -> None:
        worker = self._worker
        if verdict := worker and worker.verdict(values, timeout=1):
            if verdict.error:
                raise GazestreamError(verdict.error)
            return
        origin, kept = Origin("settings.set"), self.code.sources
        stand_in = Worker(self._found, self._config, values, kept, origin=origin, quiet=True)
        stand_in.code()
        stand_in.close(0)

    def _status(self) -> dict[str, Any]:
        self._count()
        report = self._report
        if self._worker is None:
            state = "stopped" if self._stopping.is_set() else "restarting"
        elif report.stuck_at and self._busy:
            state = "hung"
        else:
            state = "slow" if self.inbox.fill > 0.75 else "running"
        return {
            "state": state,
            "calls": self._calls,
            "errors": self._errors,
            "call_ms": round(report.call_time * 1000, 4),
            "drops": self.inbox.drops,
            "restarts": self._restarts,
            "settings": report.settings,
        }

    def _tend(self) -> None:
        back_off = FIRST_BACK_OFF
        while True:
            began = time.monotonic()
            try:
                self._feed(self._worker or self._restart())
            except WorkerError as error:
                if not (self._successor or self._stopping.is_set()):
                    self._errors += 1
                    self._complain("has stopped, and is started again", str(error))
            self._retire()
            if time.monotonic() - began > LAST_BACK_OFF:
                back_off = FIRST_BACK_OFF
            wake_at = time.monotonic() + back_off
            while not self._successor and time.monotonic() < wake_at:
                if self._stopping.wait(TICK / 2):
                    return self._count_leftovers()
            back_off = FIRST_BACK_OFF if self._successor else min(2 * back_off, LAST_BACK_OFF)
            self._hand_over()

    def _feed(self, worker: Worker) -> None:
        """Until the worker has to go."""
        worker.publish_to(self._host.publish)
        while not self._successor and not self._must_leave():
            stopping, self._busy = self._stopping.is_set(), True
            portion = self.inbox.take()
            if items := [*worker.context.steps_to(portion.before), *portion.items]:
                try:
                    worker.run(items, self._give_up)
                except WorkerError:
                    self.inbox.count_drops(portion.size)  # it may have seen some of them
                    raise
            worker.context, self._busy = portion.after, False
            self._count()
            if worker.report.failing:
                return self._complain("keeps raising, and is started again", self._last_error)
            if stopping and not items:
                return None
            worker.police()
            if not stopping and self.inbox.fill < 0.01:
                self.inbox.has_events.wait(SAMPLE_INTERVAL if self.inbox.wants_samples else TICK)
        return None

    def _give_up(self) -> bool:
        self._count()
        return self._must_leave() or bool(self._successor and self._report.stuck_at)

    def _must_leave(self) -> bool:
        return time.monotonic() > self._leave_at

    def _count(self) -> None:
        """Take in the worker's newest report."""
        with self._counting:
            if self._worker:
                old, new = self._report, self._worker.report
                self._report = new
                self._calls += new.calls - old.calls
                self._errors += new.errors - old.errors
                if new.errors > old.errors:
                    self._complain("raised an error", new.last_error)
                if new.stuck_at and not old.stuck_at:
                    self._complain("hangs", f"{new.stuck_at}: a call has not returned.")
            if self.inbox.drops and self.inbox.fill > 0.75:
                self._complain("cannot keep up, and misses samples; the recording has them all")

    def _count_leftovers(self) -> None:
        before = self.inbox.drops
        while self.inbox.fill:
            self.inbox.count_drops(self.inbox.take().size)
        if self.inbox.drops > before:
            self._complain(f"had not seen its last {self.inbox.drops - before} samples and events")

    def _retire(self) -> None:
        if worker := self._worker:
            worker.close(0.5 if self._stopping.is_set() else 1.0)
            self._count()
        self._worker, self._busy = None, False

    def _employ(self, worker: Worker) -> Worker:
        with self._counting:
            old, self._worker = self._report, worker
            self._report = pipe.Report(call_time=old.call_time, settings=old.settings)
        return worker

    def _restart(self) -> Worker:
        """With the code that ran before, whatever is in its file now."""
        self._restarts += 1
        worker = Worker(self._found, self._config, None, self.code.sources)
        worker.code(lambda: self._stopping.is_set() or self._must_leave())
        return self._employ(worker)

    def _hand_over(self) -> None:
        if successor := self._successor:
            worker, code = successor
            self.inbox.wants_samples = "on_samples" in code.role.hooks
            self._successor = None
            if not self._stopping.is_set():
                self._leave_at = float("inf")
            self._reloaded(code)
            self._employ(worker)
            self._handed_over.set()

    def _put_to_work(self, worker: Worker, code: pipe.Code, give_up: Callable[[], bool]) -> None:
        """The old code works on until the new has started, and the new goes on where it left."""
        context = self.inbox.context
        worker.run(Context().steps_to(context), give_up)
        worker.context = context
        if worker.report.errors:
            raise GazestreamError(str(worker.report.last_error))
        self._handed_over.clear()
        self._leave_at = min(self._leave_at, time.monotonic() + HANDOVER)
        self._successor = worker, code
        while not self._handed_over.wait(TICK):
            if not self._threads[0].is_alive():
                return worker.close(0)
        return None
