"""How a long-running process is asked to end."""

import asyncio
import contextlib
import signal
from collections.abc import Callable

# Closing the terminal is SIGHUP, or SIGBREAK on Windows.
_SIGNALS = [getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]


def on_stop_signals(stop: Callable[[], object]) -> None:
    """On the main thread."""
    for number in filter(None, _SIGNALS):
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, lambda *_: stop())


def setter(event: asyncio.Event) -> Callable[[], None]:
    """A function that sets an event of the running loop, from any thread or a signal's handler."""
    loop = asyncio.get_running_loop()

    def set_it() -> None:
        with contextlib.suppress(RuntimeError):  # the loop has ended already
            loop.call_soon_threadsafe(event.set)

    return set_it
