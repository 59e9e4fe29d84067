"""A worker, as the station sees it."""

import itertools
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import IO, Any

import psutil

from gazestream.model.config import Config
from gazestream.model.scene import Scene, with_image
from gazestream.model.validation import Origin
from gazestream.processors.flow import Publication, Start
from gazestream.processors.plugins import pipe
from gazestream.processors.plugins.context import Context
from gazestream.processors.plugins.discovery import Found
from gazestream.processors.plugins.importer import Sources
from gazestream.processors.plugins.process import Process, WorkerError

TICK = 0.1
# A plugin that publishes more is made to wait, so that it cannot take the station's time.
MESSAGES_PER_SECOND, BYTES_PER_SECOND = 4000, 4_000_000
_START_TIMEOUT = 60


class Worker:
    """Starts a process that loads a plugin. What it publishes is held until `publish_to`."""

    def __init__(
        self,
        found: Found,
        config: Config,
        values: dict[str, Any] | None,
        kept: Sources | None = None,
        *,
        origin: Origin | None = None,
        quiet: bool = False,
    ) -> None:
        """`values` are its settings, from `origin` or else the config. `kept` is code to run."""
        self.context = Context()
        """What it has been told."""
        self.report = pipe.Report()
        self.sources: Sources = {}
        self._limits = config.isolation
        origin = origin or config.origin
        self._order = pipe.Load(found, kept or {}, values, origin, self._limits.timeout)
        self._file = found.home
        self._loaded = False
        self._process = Process(found.name, quiet)
        self._measured: psutil.Process | None = None
        self._answers: SimpleQueue[pipe.Code | pipe.Refusal | pipe.Report | None] = SimpleQueue()
        self._verdicts: SimpleQueue[pipe.Verdict] = SimpleQueue()
        self._checks = itertools.count()
        self._publishing, self._checking = threading.Lock(), threading.Lock()
        self._held: list[Publication] = []
        self._publish: Callable[[Publication], None] = self._held.append
        self._picture: bytes | None = None
        self._silent_ticks, self._policed = 0, 0.0
        self._process.listen(self._read)

    def code(self, give_up: Callable[[], bool] = bool) -> pipe.Code:
        """Wait until the plugin is loaded. Raises WorkerError if it cannot be."""
        answer = self._wait(give_up)
        assert isinstance(answer, pipe.Code | pipe.Refusal)
        self.sources = answer.sources
        if isinstance(answer, pipe.Refusal):
            self.close()
            raise WorkerError(answer.error)
        self._file, self._loaded = answer.file, True
        return answer

    def run(self, items: Iterable[pipe.Item], give_up: Callable[[], bool] = bool) -> None:
        """Have the plugin take `items`, and wait until it has. Raises WorkerError."""
        self._process.send(pipe.Parcel(list(self._without_repeated_pictures(items))))
        self._wait(give_up)

    def verdict(self, values: dict[str, Any], timeout: float) -> pipe.Verdict | None:
        """What the plugin says to these settings; None if it does not answer."""
        with self._checking, suppress(Empty):
            number = next(self._checks)
            self._process.send(pipe.Check(number, values))
            while (verdict := self._verdicts.get(timeout=timeout)).number != number:
                pass
            return verdict
        return None

    def publish_to(self, publish: Callable[[Publication], None]) -> None:
        with self._publishing:
            while self._held:
                publish(self._held.pop(0))
            self._publish = publish

    def police(self) -> None:
        """Raise WorkerError if the worker has ended, or has to be ended."""
        if time.monotonic() - self._policed < TICK:
            return
        self._policed = time.monotonic()
        if self._process.exit_code is not None:
            raise self._ended()
        with suppress(psutil.Error):
            if self._measured and self._measured.memory_info().rss > self._limits.memory_mb * 2**20:
                self.close(0)
                raise WorkerError(
                    f"{self._file}: its process used over {self._limits.memory_mb:g} MB of memory. "
                    "Keep less, or raise memory_mb in [isolation]."
                )

    def close(self, grace: float = 1.0) -> None:
        """End the worker, after at most `grace` seconds for `on_stop`. Any thread may."""
        self._process.close(grace)

    def _wait(self, give_up: Callable[[], bool]) -> pipe.Code | pipe.Refusal | pipe.Report:
        self._silent_ticks = 0
        while True:
            with suppress(Empty):
                if (answer := self._answers.get(timeout=TICK)) is None:
                    raise self._ended()
                return answer
            self._process.hear_out()
            if not self._answers.empty():
                continue
            self.police()
            if give_up():
                self.close(0.4)
                raise WorkerError(f"{self._file}: it was stopped in the middle of a call.")
            # A worker ends itself when its time is up. This is for one that is frozen.
            self._silent_ticks += 1
            allowed = self._timeout + 5 if self._measured else _START_TIMEOUT
            if self._silent_ticks * TICK > allowed:
                self.close(0)
                raise WorkerError(f"{self._file}: its process stopped answering.")

    @property
    def _timeout(self) -> float:
        return self._limits.timeout * (1 if self._loaded else pipe.IMPORT_TIMEOUTS)

    def _ended(self) -> WorkerError:
        self.close()
        printed = self._process.printed
        if printed.timed_out:
            what = "one call" if self._loaded else "importing it"
            cause = (
                f"{what} took over {self._timeout:g} s. Make it return sooner, or raise timeout "
                "in [isolation]."
            )
        elif printed.fatal_error:
            cause = f"its process crashed ({printed.fatal_error})."
        else:
            cause = f"its process ended with exit code {self._process.exit_code}."
            if not self._measured:  # Python itself could not start, and has said why
                cause += f" {printed.last_line}"
        return WorkerError(f"{printed.place(self._file)}: {cause}")

    def _without_repeated_pictures(self, items: Iterable[pipe.Item]) -> Iterator[pipe.Item]:
        for item in items:
            scene = item.scene if isinstance(item, Start) else item
            if isinstance(scene, Scene):
                if scene.image_data is not self._picture:
                    self._picture = scene.image_data
                    yield pipe.Picture(self._picture)
                bare = with_image(scene, None)
                item = replace(item, scene=bare) if isinstance(item, Start) else bare
            yield item

    def _read(self, stream: IO[bytes]) -> None:
        free_at = 0.0
        try:
            with stream, suppress(EOFError, OSError):
                any(line.endswith(pipe.HELLO) for line in stream)
                while True:
                    message, size = pipe.receive(stream)
                    self._silent_ticks = 0
                    if not isinstance(message, Publication):
                        self._take(message)
                        continue
                    with self._publishing:
                        self._publish(message)
                    now = time.monotonic()
                    cost = max(1 / MESSAGES_PER_SECOND, size / BYTES_PER_SECOND)
                    free_at = max(free_at, now - 1) + cost  # a second's worth may come at once
                    if free_at > now + 0.01:
                        time.sleep(free_at - now)
        finally:
            self._answers.put(None)

    def _take(self, message: Any) -> None:
        if isinstance(message, pipe.Started):
            with suppress(psutil.Error):
                self._measured = psutil.Process(message.pid)
            self._process.send(self._order)
        elif isinstance(message, pipe.Verdict):
            self._verdicts.put(message)
        elif isinstance(message, pipe.Report):
            self.report = message
            if message.done:
                self._answers.put(message)
        else:
            self._answers.put(message)
