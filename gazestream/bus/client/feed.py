"""One station's payloads as typed messages, and the state that they add up to."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar
from urllib.parse import unquote

from gazestream.bus.client.messages import (
    AlpscarfUpdate,
    Lens,
    NgramUpdate,
    PluginMessage,
    Quality,
    ScoredDwell,
    Status,
    status_from,
)
from gazestream.bus.codec import Payload, as_bytes
from gazestream.bus.events import Event, to_event
from gazestream.model.events import Trial

if TYPE_CHECKING:
    from gazestream.model.samples import Samples
    from gazestream.model.scene import Scene

T = TypeVar("T")
Message: TypeAlias = (
    "Lens | Samples | Event | AlpscarfUpdate | NgramUpdate | Scene | Status | Quality "
    "| PluginMessage"
)
MAX_WAITING = 10_000


class Feed:
    """The network's thread calls `take`, and the user's the rest.

    Of the lens only the newest position waits. Of the rest, the oldest are dropped when there are
    too many; the statistics here stay whole all the same.
    """

    def __init__(self) -> None:
        self.on_message: Callable[[], object] = lambda: None
        """Called when a message has come and none was waiting."""
        self.lens: Lens | None = None
        self.status: Status | None = None
        self.quality: Quality | None = None
        self.trial: Trial | None = None
        self.scene: Scene | None = None
        self.dwells: dict[int, ScoredDwell] = {}
        self.counts: dict[tuple[int, tuple[str, ...]], int] = {}
        self.exact: dict[str, bool] = {}
        self.dropped = 0
        self.lock = threading.Lock()
        self._queue: deque[Message] = deque()
        self._lens_waits = False
        self._epochs: dict[str, str] = {}
        self._image: Payload = {}

    def take(self, station: str, topic: str, payload: Payload) -> None:
        message = self._message(station, topic, payload)
        if message is None:
            return
        with self.lock:
            if isinstance(message, Lens):
                if self._lens_waits:
                    return
                self._lens_waits = True
            self._queue.append(message)
            if len(self._queue) > MAX_WAITING:
                self._pop()
                self.dropped += 1
            first = len(self._queue) == 1
        if first:
            self.on_message()

    def pop(self) -> Message | None:
        with self.lock:
            return self._pop() if self._queue else None

    def pop_all(self) -> list[Message]:
        with self.lock:
            return [self._pop() for _ in range(len(self._queue))]

    def _pop(self) -> Message:
        message = self._queue.popleft()
        if isinstance(message, Lens):
            self._lens_waits = False
            return self.lens or message
        return message

    def _message(self, station: str, topic: str, payload: Payload) -> Message | None:
        match topic:
            case "lens":
                self.lens = Lens(payload["t"], payload["x"], payload["y"], payload["valid"])
                return self.lens
            case "gaze":
                from gazestream.model.samples import Samples

                return Samples(payload["t"], payload["x"], payload["y"], payload["pupil"])
            case "status":
                self.status = status_from(station, payload)
                return self.status
            case "quality":
                self.quality = _built(Quality, payload)
                return self.quality
            case "alpscarf" | "ngram":
                return self._update(topic, payload)
            case "scene" | "scene/image":
                return self._scene(topic, payload)
        if topic.startswith("plugin/"):
            plugin, *subtopic = map(unquote, topic.split("/")[1:])
            return PluginMessage(plugin, "/".join(subtopic), payload)
        event = to_event(topic, payload)
        if topic == "trial":
            if event == self.trial:  # the retained message, after a reconnection
                return None
            self.trial = event if isinstance(event, Trial) else None
        return event

    def _update(self, topic: str, payload: Payload) -> Message:
        reset = self._epochs.get(topic) != payload["epoch"]
        self._epochs[topic] = payload["epoch"]
        with self.lock:
            self.exact[topic] = payload["exact"]
            if topic == "alpscarf":
                dwells = {row["index"]: _built(ScoredDwell, row) for row in payload["dwells"]}
                if reset:
                    self.dwells.clear()
                self.dwells.update(dwells)
                return AlpscarfUpdate(payload["trial"], reset, tuple(dwells.values()))
            counts = {(r["level"], tuple(r["pattern"])): r["count"] for r in payload["counts"]}
            if reset:
                self.counts.clear()
            self.counts.update(counts)
            return NgramUpdate(payload["trial"], reset, counts)

    def _scene(self, topic: str, payload: Payload) -> Scene | None:
        """The scene with its image. The two come in either order."""
        from gazestream.model.scene import Scene, with_image

        if topic == "scene":
            scene = Scene.model_validate(payload, extra="ignore")
        else:
            self._image = payload | {"data": as_bytes(payload["data"])}
            if self.scene is None or self.scene.name != payload["scene"]:
                return None
            scene = self.scene
        own = self._image.get("scene") == scene.name
        self.scene = with_image(scene, self._image["data"] if own else None)
        return self.scene


def _built(kind: Callable[..., T], payload: dict[str, Any]) -> T:
    """A newer station may send more keys."""
    return kind(*(payload[field.name] for field in fields(kind)))  # type: ignore[arg-type]
