"""A station as a whole process: with its broker and its hub, until a signal ends it."""

import asyncio
import gc
import logging
import os
import sys
import time
from collections.abc import Callable, Coroutine
from typing import TYPE_CHECKING, Any

from gazestream.bus.broker import start_broker, wait_for_broker
from gazestream.bus.child import Child
from gazestream.bus.event_loop import run_on_selector_loop
from gazestream.bus.ports import hub_port_problem
from gazestream.bus.stopping import on_stop_signals, setter
from gazestream.model.config import Config

if TYPE_CHECKING:
    from gazestream.station.station import Station

_log = logging.getLogger(__name__)

Companion = Callable[["Daemon", "Station"], Coroutine[Any, Any, None]]


class Daemon:
    def __init__(self, config: Config, *, leave: bool = False, demo: bool = False) -> None:
        """With `leave`, the end of a file ends it. With `demo`, the hub adds a simulated study."""
        self.config = config
        self.children: dict[str, Child] = {}
        self._leave, self._demo = leave, demo
        # Before the station runs there is nothing to save, and children follow by themselves.
        self._stop: Callable[[], object] = lambda: os._exit(0)

    def stop(self) -> None:
        """From any thread."""
        self._stop()

    def run(self, companion: Companion | None = None) -> None:
        """On the main thread. `companion` runs beside the station, as the terminal's line does."""
        on_stop_signals(self.stop)
        config = self.config
        try:
            if config.mqtt.url is None:  # first, so that it starts while numba loads
                self.children["broker"] = start_broker(config.mqtt)
            from gazestream.station.station import Station

            station = Station(config, self._leave)
            if config.mqtt.url is None:
                wait_for_broker(self.children["broker"], config.mqtt)
            if config.hub.enabled:
                self._start_hub()
            # A sample should not wait 5 ms for another thread, nor for a sweep of all that the
            # imports made.
            sys.setswitchinterval(0.0001)
            gc.freeze()
            run_on_selector_loop(self._serve(station, companion))
            if "broker" in self.children:
                time.sleep(0.15)  # for it to pass on the last messages
        finally:
            for child in reversed(self.children.values()):
                child.stop()

    def _start_hub(self) -> None:
        if problem := hub_port_problem(self.config.hub.port, str(self.config.hub.host)):
            _log.warning(problem)
        else:
            orders = {"config": self.config.portable(), "demo": self._demo}
            self.children["hub"] = Child("gazestream.hub.process", orders)

    async def _serve(self, station: "Station", companion: Companion | None) -> None:
        self._stop = setter(station.stopping)
        jobs = [self._keep_alive(name, child, station) for name, child in self.children.items()]
        jobs += [companion(self, station)] if companion else []
        tasks = [asyncio.create_task(job) for job in jobs]
        try:
            await station.run()
        finally:
            for task in tasks:
                task.cancel()

    async def _keep_alive(self, name: str, child: Child, station: "Station") -> None:
        pause, started = 0.0, time.monotonic()
        while True:
            await asyncio.sleep(0.25)
            if not child.alive:
                station.notices.warn(f"The {name} has ended, and is being started again.")
                pause = min(2 * pause + 0.1, 30) if time.monotonic() - started < 5 else 0
                await asyncio.sleep(pause)
                child.stop()
                await asyncio.to_thread(child.start)
                started = time.monotonic()
