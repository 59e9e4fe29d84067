"""What waits to be sent to one tab."""

from collections.abc import Hashable
from functools import cached_property
from itertools import count

from gazestream.bus.codec import Payload
from gazestream.hub.wire import as_json

MAX_MESSAGES = 5000
MAX_MB = 8
# Only the newest of these matters.
_REPLACED = frozenset({"hub", "lens", "position", "status", "quality", "scene", "scene/image"})


class Message:
    """It is encoded once, however many tabs want it."""

    def __init__(self, station: str | None, topic: str, payload: Payload) -> None:
        self.station, self.topic, self.payload = station, topic, payload

    @cached_property
    def json(self) -> bytes:
        return as_json((self.station, self.topic, self.payload))


class Backlog:
    """Past its limits it forgets everything, and the tab is due the whole state instead."""

    def __init__(self) -> None:
        self.needs_state = False
        self._messages: dict[Hashable, Message] = {}
        self._bytes = 0
        self._numbers = count()

    def __bool__(self) -> bool:
        return self.needs_state or bool(self._messages)

    def add(self, message: Message) -> None:
        if message.topic in _REPLACED:  # most are replaced before they need to be encoded
            self._messages[message.station, message.topic] = message
        else:
            self._messages[next(self._numbers)] = message
            self._bytes += len(message.json)
        if len(self._messages) > MAX_MESSAGES or self._bytes > MAX_MB * 2**20:
            self._messages, self._bytes, self.needs_state = {}, 0, True

    def take(self) -> list[bytes]:
        messages, self._messages, self._bytes = self._messages, {}, 0
        return [message.json for message in messages.values()]
