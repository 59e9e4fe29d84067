"""A connection to a broker that mends itself."""

import asyncio
import logging
import secrets
import socket
import threading
from collections import deque
from collections.abc import Callable, Mapping

import aiomqtt
from aiomqtt.exceptions import MqttConnectError
from paho.mqtt.client import MQTTMessage

from gazestream.bus.mqtt_client import HungUpError, MqttClient
from gazestream.bus.tls import tls_context
from gazestream.model.broker_address import BrokerAddress

PATIENCE = 5  # seconds without an answer, after which a broker counts as gone
MAX_QUEUED = 20_000
_MAX_QUEUED_BYTES = 128 * 2**20
_IN_FLIGHT = 32
_log = logging.getLogger(__name__)
_library_log = logging.Logger("aiomqtt", logging.CRITICAL)  # `error` says it better


class Link:
    """Publishes in order, and subscribes again after each outage.

    While there is no connection, or the queue is full, new messages are dropped and counted:
    nobody wants a backlog of old gaze. The newest retained message of each topic is kept, and
    sent again on every connection.
    """

    def __init__(
        self,
        address: BrokerAddress,
        subscriptions: Mapping[str, int],
        on_message: Callable[[str, bytes, bool], None],
        will: tuple[str, bytes] | None = None,
    ) -> None:
        """`subscriptions` maps filters to QoS. `on_message` gets topic, payload and retain flag."""
        self.address = address
        self.connected = False
        self.error: str | None = None
        """Why there is no connection, and the cure."""
        self.dropped = 0
        self.tried = asyncio.Event()
        """Set once the first attempt to connect has worked or failed."""
        self.on_change: Callable[[], None] = lambda: None
        self._subscriptions, self._on_message = dict(subscriptions), on_message
        self._will = will and aiomqtt.Will(*will, qos=1, retain=True)
        self._identifier = f"gazestream{secrets.token_hex(6)}"
        self._tls = tls_context(address)
        self._lock = threading.Lock()
        self._queue: deque[tuple[str, bytes, int, bool]] = deque()
        self._queued_bytes = self._sending = 0
        self._retained: dict[str, tuple[bytes, int]] = {}
        self._wake, self._closing = asyncio.Event(), asyncio.Event()

    @property
    def backlog(self) -> int:
        return len(self._queue) + self._sending

    def publish(self, topic: str, data: bytes, qos: int = 0, retain: bool = False) -> None:
        """From any thread. It never waits."""
        with self._lock:
            if retain and (topic in self._retained or len(self._retained) < MAX_QUEUED / 2):
                self._retained[topic] = data, qos
            full = len(self._queue) >= MAX_QUEUED or self._queued_bytes > _MAX_QUEUED_BYTES
            if not self.connected or full:
                self.dropped += not retain
                return
            self._queue.append((topic, data, qos, retain))
            self._queued_bytes += len(data)
            if len(self._queue) == 1:
                self._loop.call_soon_threadsafe(self._wake.set)

    async def __aenter__(self) -> "Link":
        self._loop = asyncio.get_running_loop()
        self._task = asyncio.create_task(self._run())
        return self

    async def __aexit__(self, *_: object) -> None:
        """Sends what is queued, if the broker takes it within a moment."""
        self._closing.set()
        self._wake.set()
        if self.connected:
            await asyncio.wait([self._task], timeout=0.6)
        self._task.cancel()
        await asyncio.wait([self._task], timeout=0.1)
        with self._lock:
            self.connected = False

    async def _run(self) -> None:
        pause = 0.05
        while not self._closing.is_set():
            client = self._new_client()
            try:
                async with client:
                    pause = 0.05
                    await self._serve(client)
            except* Exception as errors:  # aiomqtt passes on whatever a socket raises
                self._lost(errors.exceptions[0])
            finally:
                client.abandon()
            if not self._closing.is_set():
                await asyncio.sleep(pause)
                pause = min(2 * pause, 0.8)

    def _new_client(self) -> MqttClient:
        client = MqttClient(
            self.address.host,
            self.address.port,
            username=self.address.username,
            password=self.address.password,
            tls_context=self._tls,
            identifier=self._identifier,
            will=self._will,
            keepalive=PATIENCE,
            timeout=PATIENCE,
            max_inflight_messages=2 * _IN_FLIGHT,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            logger=_library_log,
        )
        client.pending_calls_threshold = 2 * _IN_FLIGHT
        client.deliver_to(self._receive)
        return client

    async def _serve(self, client: MqttClient) -> None:
        if self._subscriptions:
            await client.subscribe(list(self._subscriptions.items()))
        with self._lock:
            self.connected, self.error = True, None
            self._queue.extend((topic, *kept, True) for topic, kept in self._retained.items())
            self._queued_bytes = sum(len(data) for data, _ in self._retained.values())
        self.tried.set()
        self.on_change()
        window = asyncio.Semaphore(_IN_FLIGHT)
        async with asyncio.TaskGroup() as tasks:
            watching = tasks.create_task(anext(client.messages))  # raises when the link is lost
            while self._queue or not self._closing.is_set():
                if not self._queue:
                    await self._wake.wait()
                    self._wake.clear()
                    continue
                await window.acquire()
                with self._lock:
                    message = self._queue.popleft()
                    self._queued_bytes -= len(message[1])
                    self._sending += 1
                tasks.create_task(self._send(client, window, *message))
            watching.cancel()

    async def _send(
        self,
        client: MqttClient,
        window: asyncio.Semaphore,
        topic: str,
        data: bytes,
        qos: int,
        retain: bool,
    ) -> None:
        try:
            # A scene's image may take a while on a slow network, and so may what follows it.
            await client.publish(topic, data, qos, retain, timeout=4 * PATIENCE)
        except ValueError:  # a topic that MQTT does not allow
            self.dropped += 1
        finally:
            self._sending -= 1
            window.release()

    def _receive(self, message: MQTTMessage) -> None:
        try:
            self._on_message(message.topic, bytes(message.payload), bool(message.retain))
        except Exception:
            _log.exception("A message on %r could not be handled.", message.topic)

    def _lost(self, error: BaseException) -> None:
        with self._lock:
            was_connected, self.connected = self.connected, False
            self.dropped += len(self._queue)
            self._queue.clear()
            self._queued_bytes = self._sending = 0
        problem = _explain(error, self.address, was_connected)
        if was_connected or self.error is None:
            self.error = problem
            self.on_change()
        self.error = problem
        self.tried.set()


def _explain(error: BaseException, address: BrokerAddress, was_connected: bool) -> str:
    if was_connected:
        return f"The broker at {address} has stopped answering. Check that it runs."
    if isinstance(error, MqttConnectError):
        return f"The broker at {address} refused the connection. Check the username and password."
    if "CERTIFICATE" in str(error):
        return (
            f"The certificate of {address} is not trusted for that name. Give the right one in "
            "mqtt.ca_file or GAZESTREAM_MQTT_CA_FILE."
        )
    if isinstance(error, HungUpError) or "timed out" in str(error):
        return (
            f"The broker at {address} does not answer. Check that it runs, whether it needs a "
            "password, and whether its address starts with mqtt:// or mqtts://."
        )
    return f"No broker can be reached at {address}. Check the address, and that it is running."
