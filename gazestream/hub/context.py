"""What every route can reach."""

from dataclasses import dataclass
from typing import Any

from aiohttp import web

from gazestream.bus.codec import Payload, decode
from gazestream.hub.relay import Relay
from gazestream.hub.wire import as_json
from gazestream.hub.worker import Worker
from gazestream.model.config import Config


@dataclass(frozen=True)
class Hub:
    config: Config
    demo: bool
    relay: Relay
    worker: Worker
    """For slow jobs that keep no state."""


HUB = web.AppKey("hub", Hub)


def answer(data: Any, status: int = 200) -> web.Response:
    return web.Response(body=as_json(data), status=status, content_type="application/json")


async def json_body(request: web.Request) -> Payload:
    return decode(await request.read())
