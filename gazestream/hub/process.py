"""The hub as a whole process: a station's child, or `gazestream hub`."""

import asyncio
import gc
import sys
from collections.abc import Callable

from gazestream.bus.child import orders
from gazestream.bus.event_loop import run_on_selector_loop
from gazestream.bus.stopping import on_stop_signals, setter
from gazestream.hub.context import Hub
from gazestream.hub.server import serving
from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError


def run_hub(config: Config, demo: bool, ready: Callable[[Hub], None] = lambda _: None) -> None:
    """On the main thread, until a signal ends it."""

    async def serve() -> None:
        stopping = asyncio.Event()
        on_stop_signals(setter(stopping))
        async with serving(config, demo) as hub:
            gc.freeze()
            ready(hub)
            await stopping.wait()

    run_on_selector_loop(serve(), gather=0.003)


if __name__ == "__main__":
    given = orders()
    try:
        run_hub(Config.from_portable(given["config"]), given["demo"])
    except GazestreamError as error:
        sys.exit(f"Error: {error}")
