"""A link whose connection ends, at whatever moment."""

import asyncio
import contextlib
import gc
import random
import socket

import pytest

from gazestream.bus.event_loop import run_on_selector_loop
from gazestream.bus.link import Link
from gazestream.model.broker_address import BrokerAddress


@pytest.fixture(autouse=True)
def no_timeouts(monkeypatch):
    """A link has to see that its connection has ended, and not just tire of waiting."""
    monkeypatch.setattr("gazestream.bus.link.PATIENCE", 1000)


async def turns(count):
    for _ in range(count):
        await asyncio.sleep(0)


class Cutter:
    """Passes connections on to a broker, and cuts each some loop turns after its nth answer."""

    def __init__(self, broker, cutting):
        self.cutting, self.connections = cutting, []
        self._broker, self._random = broker, random.Random(1)

    async def serve(self, reader, writer):
        self.connections.append(asyncio.current_task())
        answers, delay = self._random.randrange(5), self._random.randrange(8)
        from_broker, to_broker = await asyncio.open_connection("127.0.0.1", self._broker.port)
        upstream = asyncio.create_task(self._pass(reader, to_broker))
        with contextlib.suppress(OSError):
            while (answers or not self.cutting) and (data := await from_broker.read(2**16)):
                writer.write(data)
                answers -= 1
            await turns(delay)
            writer.get_extra_info("socket").shutdown(socket.SHUT_RDWR)
        upstream.cancel()
        writer.close()
        to_broker.close()

    async def _pass(self, reader, writer):
        with contextlib.suppress(OSError):
            while data := await reader.read(2**16):
                writer.write(data)
        writer.close()


def run_behind(cutter, scenario):
    """Runs `scenario(address)`, and then waits until it has left no connection open."""

    async def main():
        async with await asyncio.start_server(cutter.serve, "127.0.0.1", 0) as server:
            await scenario(BrokerAddress("127.0.0.1", server.sockets[0].getsockname()[1]))
            await asyncio.get_running_loop().shutdown_default_executor()  # the threads that connect
            await turns(10)  # for the server to accept the last of them
            await asyncio.gather(*cutter.connections)

    run_on_selector_loop(asyncio.wait_for(main(), 60))
    gc.collect()  # asyncio reports an error that nobody saw when its future is collected


def ignore(*_):
    pass


@pytest.mark.parametrize("subscribes", [True, False], ids=["subscribing", "only publishing"])
def test_cut_connections_are_mended_and_nothing_is_logged(lab, caplog, subscribes):
    cutter, timing, heard = Cutter(lab.mosquitto(), cutting=True), random.Random(2), set()

    async def scenario(address):
        async with contextlib.AsyncExitStack() as stack:
            links = [
                Link(address, {f"busy/{n}": 1} if subscribes else {}, ignore) for n in range(12)
            ]
            for link in links:
                await stack.enter_async_context(link)
            while len(cutter.connections) < 300:
                for n, link in enumerate(links):
                    if timing.random() < 0.2 and not link.backlog:
                        link.publish(f"busy/{n}", b"gaze", qos=1)
                await turns(1)
            cutter.cutting = False
            listener = Link(address, {"done/#": 1}, lambda topic, *_: heard.add(topic))
            await stack.enter_async_context(listener)
            while len(heard) < len(links):
                for n, link in enumerate(links):
                    link.publish(f"done/{n}", b"", qos=1)
                await asyncio.sleep(0.01)

    run_behind(cutter, scenario)
    assert heard == {f"done/{n}" for n in range(12)}
    assert caplog.messages == []


def test_a_link_that_is_closed_while_it_connects_leaves_nothing_open(lab, caplog):
    cutter, timing = Cutter(lab.mosquitto(), cutting=False), random.Random(3)

    async def scenario(address):
        while len(cutter.connections) < 100:
            async with Link(address, {"busy": 1}, ignore):
                await turns(timing.randrange(30))

    run_behind(cutter, scenario)
    assert caplog.messages == []
