"""What the hub remembers of one station, so that a tab can start at any moment."""

import hashlib
from collections import deque
from time import monotonic

from gazestream.bus.codec import Payload, as_bytes
from gazestream.figures.colors import aoi_colors
from gazestream.model.scene import Scene

KEPT = ("status", "scene", "scene/image", "trial", "quality", "aoi")
MALFORMED = (KeyError, TypeError, ValueError)
_RECENT_FIXATIONS = 12


class StationState:
    def __init__(self) -> None:
        self.kept: dict[str, Payload] = {}
        self.fixations: deque[Payload] = deque(maxlen=_RECENT_FIXATIONS)
        self.image: tuple[str, bytes] | None = None
        """Its hash and its bytes."""
        self.heard = monotonic()
        self._epoch: str | None = None
        self._palette: tuple[object, dict[str, str]] = (None, {})

    def take(self, topic: str, payload: Payload) -> Payload:
        """Returns the payload as pages get it. Raises one of `MALFORMED` if it cannot."""
        if topic == "status":
            self.heard = monotonic()
        elif topic == "scene":
            payload = {"aoi": []} | payload | {"colors": self._colors(payload)}
        elif topic == "scene/image":
            url = self._keep(as_bytes(payload.get("data")))
            payload = {"scene": payload.get("scene"), "url": url}
        elif topic == "fixation" and payload.get("phase") == "end":
            self.fixations.append(payload)
        elif topic == "alpscarf" and payload["epoch"] != self._epoch:
            if self._epoch is not None:  # another trial or scene, or another moment of a replay
                self.fixations.clear()
                self.kept.pop("aoi", None)
            self._epoch = payload["epoch"]
        if topic in KEPT:
            self.kept[topic] = payload
        return payload

    def _colors(self, scene: Payload) -> dict[str, str]:
        """An AOI that moves sends its scene ten times a second, with the same colours."""
        tree = scene.get("order"), [(aoi["name"], aoi.get("group")) for aoi in scene.get("aoi", ())]
        if tree != self._palette[0]:
            self._palette = tree, aoi_colors(Scene.model_validate(scene))
        return self._palette[1]

    def _keep(self, data: bytes | None) -> str | None:
        if data is None:
            self.image = None
            return None
        self.image = hashlib.sha256(data).hexdigest()[:32], data
        return f"/api/images/{self.image[0]}"
