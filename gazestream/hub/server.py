"""The web server."""

import asyncio
import importlib
import logging
import pkgutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web
from aiohttp.typedefs import Handler

from gazestream.bus.codec import MAX_PAYLOAD_MB
from gazestream.bus.ports import hub_port_problem
from gazestream.hub import routes
from gazestream.hub.context import HUB, Hub, answer
from gazestream.hub.guard import protect
from gazestream.hub.relay import Relay
from gazestream.hub.worker import Worker
from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError

REFUSED = 422  # with {"error": ...}, which a page shows as it is
_log = logging.getLogger(__name__)


@asynccontextmanager
async def serving(config: Config, demo: bool = False) -> AsyncIterator[Hub]:
    """A hub that listens. It needs a selector loop."""
    host, port = str(config.hub.host), config.hub.port
    if problem := hub_port_problem(port, host):
        raise GazestreamError(problem)
    async with Relay(config.broker) as relay:
        hub = Hub(config, demo, relay, Worker())
        runner = web.AppRunner(_application(hub), access_log=None, shutdown_timeout=0.2)
        await runner.setup()
        try:
            await web.TCPSite(runner, host, port).start()
            yield hub
        finally:
            await runner.cleanup()
            await asyncio.to_thread(hub.worker.stop)


def _application(hub: Hub) -> web.Application:
    app = web.Application(client_max_size=MAX_PAYLOAD_MB * 2**20)
    app[HUB] = hub
    protect(app, hub.config.hub)
    app.middlewares.append(_explain)
    for found in pkgutil.iter_modules(routes.__path__):
        module = importlib.import_module(f"{routes.__name__}.{found.name}")
        app.add_routes(module.routes)
        if lifetime := getattr(module, "lifetime", None):
            app.cleanup_ctx.append(lifetime)
    return app


@web.middleware
async def _explain(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except GazestreamError as error:
        return answer({"error": str(error)}, REFUSED)
    except web.HTTPRequestEntityTooLarge:
        return answer({"error": f"That is over {MAX_PAYLOAD_MB} MB. Send a smaller file."}, REFUSED)
    except (web.HTTPException, ConnectionError):
        raise
    except Exception as error:
        _log.exception("The hub failed on %r.", request.path)
        return answer({"error": f"The hub failed ({error!r:.200}). Please report this."}, 500)
