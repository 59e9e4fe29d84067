"""`gazestream watch`."""

import contextlib
import json
import os
import sys
from typing import Annotated

import typer

from gazestream.cli.options import ConfigOption, StationOption, UrlOption
from gazestream.model.broker_address import BrokerAddress
from gazestream.model.errors import GazestreamError, suggest

app = typer.Typer()
_QUIET = 3  # seconds without a message, after which the user is told


@app.command()
def watch(
    topic: Annotated[
        str, typer.Argument(help="Such as lens, fixation or plugin/#.  [default: all]")
    ] = "#",
    config: ConfigOption = None,
    url: UrlOption = None,
    station: StationOption = None,
    count: Annotated[
        int | None, typer.Option("--count", "-n", min=1, help="End after this many messages.")
    ] = None,
) -> None:
    """Print messages as JSON lines: station, topic and payload."""
    from gazestream.bus.event_loop import run_on_selector_loop
    from gazestream.cli.remote import target

    address, station = target(config, url, station)
    with contextlib.suppress(KeyboardInterrupt):
        run_on_selector_loop(_print_messages(address, _filter(topic, station), count))


def _filter(topic: str, station: str | None) -> str:
    from gazestream.bus import topics

    if topic.startswith("gazestream/"):
        return topic
    known = (*topics.NAMES, "+", "#")
    first, *rest = topic.split("/")
    if first not in known:
        raise GazestreamError(f'There is no topic "{topic}". {suggest(first, topics.NAMES)}')
    below = first in ("plugin", "reply") and rest[-1:] != ["#"]
    return topics.prefix(station) + topic + ("/#" if below else "")


async def _print_messages(address: BrokerAddress, wanted: str, count: int | None) -> None:
    import asyncio

    from gazestream.bus import topics
    from gazestream.bus.codec import decode
    from gazestream.bus.link import Link

    done, printed = asyncio.Event(), 0

    def show(full_topic: str, data: bytes, retained: bool) -> None:
        nonlocal printed
        station, topic = topics.split(full_topic)
        try:
            payload = decode(data)
        except GazestreamError:
            return
        if done.is_set():
            return
        line = {"station": station, "topic": topic, "payload": payload}
        try:
            print(json.dumps(line, default=lambda image: f"<{len(image)} bytes>"), flush=True)
        except OSError:  # whoever read the pipe has had enough
            os._exit(0)
        if (printed := printed + 1) == count:
            done.set()

    async with Link(address, {wanted: 0}, show) as link:
        await link.tried.wait()
        link.on_change = lambda: print(link.error or "Connected.", file=sys.stderr)
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(done.wait(), _QUIET)
        if not printed:
            if link.error:
                raise GazestreamError(link.error)
            print(f"Nothing has come on {wanted} so far. Ctrl-C ends.", file=sys.stderr)
        await done.wait()
