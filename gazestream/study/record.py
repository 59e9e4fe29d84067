"""What a study keeps of one trial: its events, and none of its samples."""

from __future__ import annotations

import math
from collections.abc import Iterator, Reversible
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from gazestream.methods.quality import END, START
from gazestream.model.events import Blink, Dwell, Fixation, GazeEvent, Marker, Saccade, Trial, Visit
from gazestream.model.samples import Floats
from gazestream.model.scene import Scene
from gazestream.model.screen import Screen
from gazestream.model.settings import ProcessorSettings

E = TypeVar("E", Fixation, Saccade, Blink, Visit)


class Message(NamedTuple):
    """Something that a plugin published."""

    plugin: str
    subtopic: str
    t: float | None
    payload: dict[str, Any]


@dataclass
class Record:
    """Events are keys of dictionaries, so that one that is delivered twice counts once."""

    participant: str
    trial: Trial
    """Its name is empty for the time between two trials."""
    scene: Scene
    screen: Screen
    settings: ProcessorSettings
    file: str | None = None
    """None for a trial that was fed event by event."""
    lead_in: bool = False
    """It is unmarked, and marked trials follow it."""
    window: tuple[float, float] = (-math.inf, math.inf)
    """The times that a selection has kept."""
    fixations: dict[Fixation, tuple[float, float]] = field(default_factory=dict)
    """Each with its place on the stimulus, which may have moved since."""
    saccades: dict[Saccade, None] = field(default_factory=dict)
    blinks: dict[Blink, None] = field(default_factory=dict)
    visits: dict[Visit, None] = field(default_factory=dict)
    dwells: dict[int, Dwell] = field(default_factory=dict)
    markers: dict[str, Marker] = field(default_factory=dict)
    slices: list[Floats] = field(default_factory=list)
    """Tables of the slices that give its data quality, in the order of time. None is empty."""
    messages: list[Message] = field(default_factory=list)

    @property
    def key(self) -> tuple[str, str, str]:
        return self.participant, self.trial.scene, self.trial.name

    @property
    def compared(self) -> bool:
        """Whether it takes part in figures and comparisons."""
        return bool(self.trial.name) and not self.lead_in

    @property
    def span(self) -> tuple[float, float]:
        """Its start and end. A running trial ends with its newest event."""
        start, end = self.trial.start, self.trial.end
        if end is None:
            end = max(self._ends(), default=start)
        start = max(start, self.window[0])
        return start, max(start, min(end, self.window[1]))

    def add(self, event: GazeEvent) -> None:
        """Keep an event that has ended, or a dwell."""
        match event:
            case Fixation():
                self.fixations[event] = _on_stimulus(self.scene, event.x, event.y)
            case Dwell():
                known = self.dwells.get(event.index)
                if known is None or known.duration <= event.duration:  # a repeat may be stale
                    self.dwells[event.index] = event
            case Saccade():
                self.saccades[event] = None
            case Visit():
                self.visits[event] = None
            case Blink():
                self.blinks[event] = None
            case Marker():
                self.markers[repr(event)] = event

    def add_slices(self, slices: Floats) -> None:
        """Keep those that are newer than any so far."""
        if self.slices:
            slices = slices[slices[:, START] > self.slices[-1][-1, START]]
        if len(slices):
            self.slices.append(slices)

    def sequence(self) -> list[Dwell]:
        return [self.dwells[index] for index in sorted(self.dwells)]

    def copy(self) -> Record:
        """A copy that later events leave as it is."""
        filled = {key: v.copy() for key, v in vars(self).items() if isinstance(v, dict | list)}
        return replace(self, **filled)  # type: ignore[arg-type]

    def during(self, since: float, until: float) -> Record:
        """What happened in that time from the trial's start.

        Dwells and visits are cut to fit. Any other event is kept if it starts there.
        """
        low = max(self.trial.start + since, self.window[0])
        high = min(self.trial.start + until, self.window[1])

        def starting(events: dict[E, Any]) -> dict[E, Any]:
            return {event: more for event, more in events.items() if low <= event.start < high}

        def cut(start: float, duration: float) -> Iterator[tuple[float, float]]:
            if start < high and (start >= low or start + duration > low):
                lost = max(0, low - start) + max(0, start + duration - high)
                yield max(start, low), duration - lost

        parts = [(d.aoi, *part) for d in self.sequence() for part in cut(d.start, d.duration)]
        slices = (part[(low <= part[:, START]) & (part[:, START] < high)] for part in self.slices)
        return replace(
            self,
            window=(low, high),
            fixations=starting(self.fixations),
            saccades=starting(self.saccades),
            blinks=starting(self.blinks),
            visits={
                Visit(visit.aoi, start, start + duration): None
                for visit in self.visits
                for start, duration in cut(visit.start, visit.duration)
            },
            dwells={index: Dwell(index, *part) for index, part in enumerate(parts)},
            markers={key: mark for key, mark in self.markers.items() if low <= mark.t < high},
            slices=[part for part in slices if len(part)],
            messages=[sent for sent in self.messages if sent.t is None or low <= sent.t < high],
        )

    def _ends(self) -> Iterator[float]:
        yield from (fixation.end for fixation in self.fixations)
        yield from (dwell.start + dwell.duration for dwell in self.dwells.values())
        yield from (float(part[-1, END]) for part in self.slices[-1:])


def mark_lead_in(before: Reversible[Record]) -> None:
    """A marked trial has come after these. The unmarked ones just before it only led up to it."""
    for record in reversed(before):
        if record.trial.marked:
            break
        record.lead_in = True


def in_order(events: dict[E, Any]) -> list[E]:
    """By time. A replay that seeks delivers them in another order."""
    return sorted(events, key=lambda event: event.start)


def _on_stimulus(scene: Scene, x: float, y: float) -> tuple[float, float]:
    if scene.placement is None:
        return x, y
    left, top, width, height = scene.placement
    own_width, own_height = scene.size or (width, height)
    return (x - left) * own_width / width, (y - top) * own_height / height
