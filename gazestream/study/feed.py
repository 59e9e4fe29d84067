"""Sorts the events of one station or file into trials."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from gazestream.model.events import Blink, Dwell, Fixation, Marker, Saccade, Trial, Visit
from gazestream.model.samples import Samples
from gazestream.model.scene import Scene
from gazestream.model.screen import Screen
from gazestream.model.settings import BUILT_IN
from gazestream.model.setup import UNMARKED_TRIAL, Setup
from gazestream.processors.flow import Flow, NewSettings, Publication, Start
from gazestream.study.record import Message, Record, mark_lead_in

if TYPE_CHECKING:
    from gazestream.methods.slicer import Slicer


class Feed:
    """The end of a chain. Each new record is handed to `keep`."""

    def __init__(self, setup: Setup, keep: Callable[[Record], None]) -> None:
        self._scene, self._screen, self._settings = setup.scene, setup.screen, setup.processors
        self._participant, self._group = setup.participant or "", setup.group
        self._in_trials = setup.trial is None
        self._keep = keep
        self._trials: dict[Trial, Record] = {}
        self._open: Record | None = None
        self._slicer: Slicer | None = None

    def take(self, item: Flow) -> None:
        match item:
            case Fixation() | Visit():
                if item.phase in ("end", "exit"):
                    self._at(item.start).add(item)
            case Dwell() | Saccade() | Blink():
                self._at(item.start).add(item)
            case Marker():
                self._at(item.t).add(item)
            case Samples():
                self._measure(item)
            case Trial():
                self._follow(item)
            case Scene():
                self._scene = item
                if self._open and self._open.trial.scene == item.name:
                    self._open.scene = item
                elif self._open and not self._open.trial.name:
                    self._open = None
            case Screen():
                self._stop_measuring()
                self._screen = item
                if self._open:
                    self._open.screen = item
            case Start():
                self._scene, self._screen = item.scene, item.screen
                self._in_trials = True  # a chain announces every trial, also the unmarked one
            case NewSettings(processor=name) if name in BUILT_IN:
                values = type(getattr(self._settings, name))(**item.values)
                self._settings = self._settings.model_copy(update={name: values})
                if self._open:
                    self._open.settings = self._settings

    def publish(self, publication: Publication) -> None:
        """Keep what a plugin publishes. The built-ins' statistics follow from the events."""
        kind, _, rest = publication.topic.partition("/")
        if kind != "plugin":
            return
        plugin, _, subtopic = rest.partition("/")
        # A plugin hears of a trial before this does, so its message says which one it is in.
        trial, t = publication.trial, publication.t
        record = self._record_of(trial) if trial else self._between(t or 0.0)
        record.messages.append(Message(plugin, subtopic, t, publication.payload))

    def _follow(self, trial: Trial) -> None:
        record = self._record_of(trial)
        if trial.end is not None:
            record.trial = replace(record.trial, end=trial.end)
        if trial.end is None and record is not self._open:
            self._stop_measuring()
            self._open = record
        elif trial.end is not None and record is self._open:
            self._stop_measuring()
            self._open = None

    def _record_of(self, trial: Trial) -> Record:
        running = replace(trial, end=None)
        if running not in self._trials:
            self._in_trials = True
            self._participant = trial.participant or self._participant
            self._group = trial.group
            if trial.marked:
                mark_lead_in(self._trials.values())
            self._trials[running] = self._new(running)
        return self._trials[running]

    def _at(self, t: float) -> Record:
        """The record for an event at `t`. Events that come with no trial at all make one."""
        if self._open is None:
            if self._in_trials:
                return self._between(t)
            self._follow(self._unmarked(UNMARKED_TRIAL, t))
        assert self._open is not None
        return self._open

    def _between(self, t: float) -> Record:
        if self._open and not self._open.trial.name:
            return self._open
        record = self._new(self._unmarked("", t))
        self._open = self._open or record
        return record

    def _unmarked(self, name: str, t: float) -> Trial:
        return Trial(name, self._participant, self._group, self._scene.name, t, marked=False)

    def _new(self, trial: Trial) -> Record:
        # Over MQTT a trial may be heard of before its scene.
        scene = self._scene if self._scene.name == trial.scene else Scene(name=trial.scene)
        record = Record(self._participant, trial, scene, self._screen, self._settings)
        self._keep(record)
        return record

    def _measure(self, samples: Samples) -> None:
        record = self._open
        if record is None or not record.trial.name:
            return
        if self._slicer is None:
            from gazestream.methods.slicer import Slicer  # numba, which a hub can do without

            self._slicer = Slicer(self._screen)
        record.add_slices(self._slicer.feed(samples))

    def _stop_measuring(self) -> None:
        if self._open and self._slicer:
            self._open.add_slices(self._slicer.rest())
        self._slicer = None
