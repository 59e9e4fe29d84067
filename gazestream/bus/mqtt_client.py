"""aiomqtt's client, made safe against a connection that ends at any moment."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import Any, Self

import aiomqtt
from paho.mqtt.client import MQTTMessage

from gazestream.bus.bulk_reading import read_in_bulk


class HungUpError(aiomqtt.MqttError):
    """The broker closed the connection without a word."""


class MqttClient(aiomqtt.Client):
    """Serves one attempt to connect. Call `abandon` after it, however it ended.

    aiomqtt starts to watch a socket one turn of the loop after paho asks, by its number. If the
    socket has closed meanwhile, that number is invalid or another socket's. So here the socket is
    looked up when the watching starts.
    """

    _abandoned = False

    def deliver_to(self, receive: Callable[[MQTTMessage], None]) -> None:
        """Past aiomqtt's queue, which has no bound and costs two tasks for each message."""
        self._client.on_message = lambda _, __, message: receive(message)
        read_in_bulk(self._client)

    async def __aenter__(self) -> Self:
        disconnected = self._disconnected
        await super().__aenter__()
        self._disconnected = disconnected  # aiomqtt forgets a loss right behind the welcome
        return self

    def abandon(self) -> None:
        """aiomqtt leaves the socket open when the broker never answers, and offers no way to it."""
        self._abandoned = True
        with contextlib.suppress(OSError, ValueError):
            self._client._sock_close()
        for outcome in (self._connected, self._disconnected):
            if outcome.done() and not outcome.cancelled():
                outcome.exception()  # or asyncio logs it as never retrieved

    def _on_disconnect(self, *details: Any, **named: Any) -> None:
        awaited: list[asyncio.Future[Any]] = [self._connected, *self._pending_subscribes.values()]
        for answer in awaited:
            if not answer.done():  # aiomqtt would wait for it until its timeout
                answer.set_exception(HungUpError())
        if not self._connected.cancelled():
            super()._on_disconnect(*details, **named)

    # paho calls these two from the thread that connects, too.
    def _on_socket_open(self, *_: object, **__: object) -> None:
        self._loop.call_soon_threadsafe(self._start_reading)

    def _on_socket_register_write(self, *_: object, **__: object) -> None:
        self._loop.call_soon_threadsafe(self._start_writing)

    def _start_reading(self) -> None:
        if self._abandoned:  # while that thread was still connecting
            self.abandon()
        elif connection := self._client.socket():
            self._loop.add_reader(connection.fileno(), self._transfer, self._client.loop_read)
            self._misc_task = self._loop.create_task(self._misc_loop())

    def _start_writing(self) -> None:
        if connection := self._client.socket():
            self._loop.add_writer(connection.fileno(), self._transfer, self._client.loop_write)

    def _transfer(self, step: Callable[[], object]) -> None:
        try:
            step()
        except Exception as error:  # paho passes on whatever a socket or a bad packet raises
            if not self._disconnected.done():
                self._disconnected.set_exception(error)
