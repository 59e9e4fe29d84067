"""What inline plugins and observers share while a station runs: reloads, state and the log."""

import logging
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError
from gazestream.processors.plugins import pipe
from gazestream.processors.plugins.discovery import Found
from gazestream.processors.plugins.host import PluginHost
from gazestream.processors.plugins.order import Role
from gazestream.processors.plugins.saves import Saves
from gazestream.processors.plugins.worker import TICK, Worker

log = logging.getLogger(__name__)


class RunningPlugin(ABC):
    """One plugin of a station, through all its restarts and reloads."""

    def __init__(self, found: Found, code: pipe.Code, config: Config) -> None:
        self.name = found.name
        self.code = code
        self.values = config.plugins[found.name]
        self._found, self._config = found, config
        self._host: PluginHost
        self._stopping = threading.Event()
        self._threads: list[threading.Thread] = []
        self._last_error: str | None = None
        self._reload_error: str | None = None
        self._logged: set[str] = set()

    def start(self, host: PluginHost) -> None:
        self._host = host
        host.note_code(self.name, self.code.hash)
        for job in (self._tend, self._reload_on_saves):
            self._threads.append(threading.Thread(target=job, name=self.name, daemon=True))
            self._threads[-1].start()

    def begin_to_stop(self) -> None:
        self._stopping.set()

    def finish(self) -> None:
        """Wait for the end that `begin_to_stop` has asked for."""
        for thread in self._threads:
            thread.join(2)

    def status(self) -> dict[str, Any]:
        status = self._status()
        if status["settings"] is None:  # the station then shows them as they were given
            del status["settings"]
        return status | {
            "last_error": self._last_error,
            "reload_error": self._reload_error,
            "hash": self.code.hash,
            "inline": self.code.role.inline,
        }

    @abstractmethod
    def check_settings(self, values: dict[str, Any]) -> None:
        """Raise GazestreamError unless the plugin takes `values`."""

    @abstractmethod
    def _status(self) -> dict[str, Any]:
        """The state, calls, errors, call_ms, drops, restarts and settings."""

    @abstractmethod
    def _tend(self) -> None:
        """Look after the plugin until it is stopped."""

    @abstractmethod
    def _put_to_work(self, worker: Worker, code: pipe.Code, give_up: Callable[[], bool]) -> None:
        """Replace the running code with what `worker` has loaded, or raise GazestreamError."""

    def _reload_on_saves(self) -> None:
        saves = Saves(self.code.sources)
        while not self._stopping.wait(TICK):
            if saves.poll():
                self._reload(saves)

    def _reload(self, saves: Saves) -> None:
        """New code is tried in a worker first, where an import that hangs or exits does no harm."""

        def give_up() -> bool:
            return self._stopping.is_set() or saves.pending()

        worker = None
        try:
            worker = Worker(self._found, self._config, self.values)
            code = worker.code(give_up)
            self._check_role(code)
            if code.hash == self.code.hash and self._status()["state"] in ("running", "slow"):
                worker.close()  # the same code again: it keeps what it has learnt
                self._mended()
            else:
                self._put_to_work(worker, code, give_up)
        except GazestreamError as error:
            if worker:
                worker.close()
            if not give_up():
                self._last_error = self._reload_error = str(error)
                log.error('The plugin "%s" keeps its old code. %s', self.name, error)
        if worker:
            saves.follow(worker.sources)

    def _check_role(self, code: pipe.Code) -> None:
        def place(role: Role) -> tuple[object, ...]:
            return role.inline, role.replaces, "filter_samples" in role.hooks

        if place(code.role) != place(self.code.role):
            raise GazestreamError(
                f"{code.file}: the new code has another place in the chain, because inline, "
                "replaces or filter_samples has changed. Restart the station to use it."
            )

    def _reloaded(self, code: pipe.Code) -> None:
        self.code = code
        self._last_error = self._reload_error = None
        self._logged.clear()
        self._host.note_code(self.name, code.hash)
        log.info('Reloaded the plugin "%s" (%s).', self.name, code.hash)

    def _mended(self) -> None:
        if self._reload_error:
            log.info('The plugin "%s" is back at the code that is running.', self.name)
            if self._last_error == self._reload_error:
                self._last_error = None
            self._reload_error = None

    def _complain(self, what: str, error: str | None = None) -> None:
        """Log each kind of trouble once for each line of the plugin, however often it happens."""
        place = ""
        if error is not None:
            self._last_error = error
            place = error.partition(": ")[0] if ", line " in error else error
        if what + place not in self._logged:
            self._logged.add(what + place)
            log.warning('The plugin "%s" %s. %s', self.name, what, error or "")
