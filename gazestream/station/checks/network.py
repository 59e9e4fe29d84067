"""Checks the broker and the hub's port."""

import asyncio
import secrets
from collections.abc import Iterator

from gazestream.bus import topics
from gazestream.bus.broker import start_broker, wait_for_broker
from gazestream.bus.event_loop import run_on_selector_loop
from gazestream.bus.link import PATIENCE, Link
from gazestream.bus.ports import hub_port_problem
from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError
from gazestream.station.checks.finding import Finding


def check_broker(config: Config) -> Iterator[Finding]:
    if config.mqtt.url:
        run_on_selector_loop(_round_trip(config))
        yield Finding(f"{config.broker} passes messages.")
        return
    broker = start_broker(config.mqtt)
    try:
        wait_for_broker(broker, config.mqtt)
        run_on_selector_loop(_round_trip(config))
    except GazestreamError:
        raise GazestreamError(
            f"The embedded broker passes no messages on port {config.mqtt.port}. Let Python "
            "through the firewall, or install Mosquitto and set mqtt.url to it."
        ) from None
    finally:
        broker.stop()
    yield Finding(f"The embedded broker starts on port {config.mqtt.port}, and passes messages.")


async def _round_trip(config: Config) -> None:
    """As a reply to nobody, which any station may send and every display ignores."""
    prefix, heard = topics.prefix(config.station), asyncio.Event()
    topic = f"{prefix}reply/doctor-{secrets.token_hex(4)}"
    async with Link(config.broker, {topic: 1}, lambda *_: heard.set()) as link:
        await link.tried.wait()
        if link.error:
            raise GazestreamError(link.error)
        link.publish(topic, b'{"ok": true}', qos=1)
        try:
            await asyncio.wait_for(heard.wait(), PATIENCE)
        except TimeoutError:
            raise GazestreamError(
                f"The broker at {config.broker} takes the connection, but passes no messages. "
                f"Its access list must let this user read and write {prefix}#."
            ) from None


def check_pages(config: Config) -> Iterator[Finding]:
    hub = config.hub
    if not hub.enabled:
        return
    problem = hub_port_problem(hub.port, str(hub.host))
    yield Finding(problem, "note") if problem else Finding(f"Port {hub.port} is free.")
