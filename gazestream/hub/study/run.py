"""The trials of one station from its start to its end, out of its messages."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from pydantic import BaseModel, TypeAdapter

from gazestream.bus.codec import Payload, as_bytes
from gazestream.bus.events import TOPICS, to_event
from gazestream.model.events import Dwell, GazeEvent, Marker, Trial
from gazestream.model.scene import Scene, with_image
from gazestream.model.screen import Screen
from gazestream.model.settings import ProcessorSettings
from gazestream.study.record import Record, mark_lead_in

_MAX_STRAYS = 5000
_RECENT = 20  # trials that their scene may still catch up with
_KINDS: list[type[Any]] = [Dwell, *TOPICS]
_CHECKED = {kind: TypeAdapter(kind) for kind in _KINDS}


class Gist(BaseModel):
    """Of a station's status."""

    instance: str | None = None
    online: bool = False
    screen: Screen | None = None
    settings: ProcessorSettings = ProcessorSettings()
    recording: str | None = None
    recorded: str | None = None
    replaying: str | None = None


class Run:
    """A broker keeps no order between topics, so an event goes to its trial by its time."""

    def __init__(self, station: str) -> None:
        self.station = station
        self.status = Gist()
        self.seen_online = False
        """If not, all that is known of it is what it left on the broker."""
        self.files: set[str] = set()
        """The names of those that it has recorded to, or replays."""
        self._records: list[Record] = []
        self._strays: deque[GazeEvent] = deque(maxlen=_MAX_STRAYS)  # in no trial that is known
        self._epochs: dict[str, tuple[str, dict[int, Dwell]]] = {}
        self._scenes: dict[str, Scene] = {}
        self._images: dict[str, bytes | None] = {}

    def take(self, topic: str, payload: Payload) -> None:
        """Raises KeyError, TypeError or ValueError for a payload that is malformed."""
        if topic == "alpscarf":
            _, dwells = self._epochs.setdefault(payload["epoch"], (payload["trial"], {}))
            for dwell in map(_CHECKED[Dwell].validate_python, payload["dwells"]):
                dwells[dwell.index] = dwell
        elif topic == "scene":
            self._show(Scene.model_validate(payload))
        elif topic == "scene/image":
            self._images[payload["scene"]] = as_bytes(payload["data"])
            if scene := self._scenes.get(payload["scene"]):
                self._show(scene)
        elif event := to_event(topic, payload):
            event = _CHECKED[type(event)].validate_python(payload | {"name": payload.get("trial")})
            if isinstance(event, Trial):
                self._follow(event)
            else:
                self._file(event)

    def describe(self, status: Gist) -> None:
        self.status = status
        self.seen_online |= status.online
        paths = (status.recording, status.recorded, status.replaying)
        self.files |= {file_name(path) for path in paths if path}
        if status.screen and (record := self.running):
            record.screen, record.settings = status.screen, status.settings

    def successor(self) -> "Run":
        """The station has started again. Its new scene and trial may have come before that news."""
        run = Run(self.station)
        run._scenes, run._images = self._scenes, self._images
        if self._records and not (last := self.records()[-1]).fixations and not last.dwells:
            run._follow(self._records.pop().trial)
        self.status = self.status.model_copy(update={"online": False})
        return run

    @property
    def running(self) -> Record | None:
        last = self._records[-1] if self._records and self.status.online else None
        return last if last and last.trial.end is None else None

    def records(self) -> list[Record]:
        for record in self._records:
            record.dwells = {}
        for name, dwells in self._epochs.values():
            first = next(iter(dwells.values()), None)
            home = self._covering(first.start) if first else None
            # A trial that is scored again, or replayed, has several epochs.
            if home and home.trial.name == name and len(dwells) >= len(home.dwells):
                home.dwells = dwells
        return self._records

    def size(self) -> int:
        events = sum(len(kept) for record in self._records for kept in _kept(record))
        return events + sum(len(dwells) for _, dwells in self._epochs.values())

    def forget_half(self) -> None:
        """Drop the older half of the events, and the trials that are then empty."""
        times = sorted(_time(event) for record in self._records for event in _events(record))
        since = times[len(times) // 2] if times else 0
        self._records = [r for r in self._records if r.trial.end is None or r.trial.end > since]
        for record in self._records:
            _remove(record, lambda t: t < since)
        self._epochs = {
            epoch: (name, kept)
            for epoch, (name, dwells) in self._epochs.items()
            if (kept := {at: dwell for at, dwell in dwells.items() if dwell.start >= since})
        }

    def _show(self, scene: Scene) -> None:
        image = self._images.get(scene.name)
        scene = self._scenes[scene.name] = with_image(scene, image)
        for record in self._records[-_RECENT:]:
            lacking = not record.scene.aoi or (image and not record.scene.image_data)
            if record.trial.scene == scene.name and (record.trial.end is None or lacking):
                record.scene = scene

    def _follow(self, trial: Trial) -> None:
        at = bisect_right(self._records, trial.start, key=_start)
        same = replace(trial, end=None)
        for known in self._records[max(0, at - 3) : at]:  # empty trials start together
            if replace(known.trial, end=None) == same:
                if trial.end is not None:
                    known.trial = trial
                break
        else:
            scene = self._scenes.get(trial.scene) or Scene(name=trial.scene)
            who, status = trial.participant or self.station, self.status
            record = Record(who, trial, scene, status.screen or Screen(), status.settings)
            self._records.insert(at, record)
            if trial.marked:
                mark_lead_in(self._records[:at])
        # What overtook this news lies in the wrong trial, or in none.
        boundary = trial.start if trial.end is None else trial.end
        astray = [*self._strays]
        self._strays.clear()
        for record in self._records[max(0, at - 2) : at]:
            if record.trial.start < boundary:
                astray += _remove(record, lambda t: t >= boundary)
        for event in astray:
            self._file(event)

    def _file(self, event: GazeEvent) -> None:
        if record := self._covering(_time(event)):
            record.add(event)
        else:
            self._strays.append(event)

    def _covering(self, t: float) -> Record | None:
        at = bisect_right(self._records, t, key=_start)
        record = self._records[at - 1] if at else None
        return record if record and (record.trial.end is None or t < record.trial.end) else None


def file_name(path: str) -> str:
    """A station may run on another system than the hub."""
    return PureWindowsPath(path).name


def _start(record: Record) -> float:
    return record.trial.start


def _time(event: GazeEvent) -> float:
    return event.t if isinstance(event, Marker) else event.start


def _kept(record: Record) -> tuple[dict[Any, Any], ...]:
    return record.fixations, record.saccades, record.blinks, record.visits, record.markers


def _events(record: Record) -> list[GazeEvent]:
    return [
        value if isinstance(value, Marker) else key
        for kept in _kept(record)
        for key, value in kept.items()
    ]


def _remove(record: Record, when: Callable[[float], bool]) -> list[GazeEvent]:
    gone = [event for event in _events(record) if when(_time(event))]
    for event in gone:
        for kept in _kept(record):
            kept.pop(repr(event) if isinstance(event, Marker) else event, None)
    return gone
