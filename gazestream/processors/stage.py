"""Runs one processor: calls its hooks, and contains its errors."""

import threading
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from gazestream.model.errors import GazestreamError
from gazestream.model.events import Blink, Dwell, Fixation, Marker, Saccade, Trial, Visit
from gazestream.model.samples import Samples, T, table_of
from gazestream.model.scene import Scene
from gazestream.model.screen import Screen
from gazestream.model.validation import Origin, Strict, validate
from gazestream.processors.flow import Flow, NewSettings, Publication, Start, Stop
from gazestream.processors.health import Health, describe_error
from gazestream.processors.output import Output
from gazestream.processors.plugin_output import checked_samples, shown_settings
from gazestream.processors.processor import Processor, hooks_of, runs_inline

_EVENT_HOOKS = {
    (Fixation, "start"): "on_fixation_start",
    (Fixation, "end"): "on_fixation",
    (Saccade, None): "on_saccade",
    (Blink, None): "on_blink",
    (Visit, "enter"): "on_aoi_enter",
    (Visit, "exit"): "on_aoi_exit",
    (Dwell, "start"): "on_dwell",
    (Dwell, "update"): "on_dwell_update",
    (Marker, None): "on_marker",
}


@dataclass(frozen=True)
class Unit:
    """A processor's code, under the name that it runs by."""

    name: str
    processor: type[Processor]
    file: str | None = None
    """None for a built-in, which is trusted: its errors are not contained."""
    hash: str | None = None
    live: bool = False

    @property
    def slot(self) -> str:
        """Its name in the chain's order."""
        return self.processor.replaces or self.name

    @property
    def settings_model(self) -> type[BaseModel]:
        return getattr(self.processor, "Settings", Strict)

    def settings(self, values: Mapping[str, Any], origin: Origin) -> BaseModel:
        table = "plugins" if self.file else "processors"
        try:
            return validate(self.settings_model, deepcopy(values), origin, (table, self.name))
        except GazestreamError:
            raise
        except Exception as error:  # from a plugin's own validator
            raise GazestreamError(describe_error(error, self.file)) from error


class Stage:
    """A processor at work. It starts on `Start`, and may be started again after `Stop`."""

    def __init__(
        self,
        unit: Unit,
        values: Mapping[str, Any],
        publish: Callable[[Publication], None],
        strict: bool = False,
    ) -> None:
        self.unit = unit
        self.values = values
        self.health = Health()
        self.running = False
        self.successor: Stage | None = None
        """New code that `swap` is starting."""
        self._publish = publish
        self._strict = strict or unit.file is None
        self._hooks: dict[str, Callable[..., Any]] = {}
        self._processor = Processor()  # until the start
        self._output = Output(unit.name, self._processor, True, self.health, publish)

    def process(self, item: Flow, cut: bool = True) -> list[Flow]:
        """What the next stage gets.

        With `cut`, a batch is cut so that each event follows the sample that settled it.
        Without, the events follow the whole batch.
        """
        if isinstance(item, Samples):
            return self._process_samples(item, cut)
        self._dispatch(item)
        if not self._output.emitted:
            return [item]
        events = self._events()
        if type(item) in map(type, events):  # it is replaced
            return events
        return [item, *events] if isinstance(item, Start) else [*events, item]

    def advance(self, t: float | None) -> None:
        """The data's time has reached `t`."""
        output = self._output
        if t is not None and (output.now is None or t > output.now):
            output.now = t

    def swap(self, unit: Unit) -> list[Flow]:
        """Put new code in place of the old, which stays if the new cannot start."""
        if not self.running:
            self.unit, self.health = unit, Health()
            return []
        old = self._processor
        published: list[Publication] = []
        fresh = self.successor = Stage(unit, self.values, published.append)
        fresh._start(Start(old.screen, old.scene), self._output.now)
        if old.trial:
            fresh._dispatch(old.trial)
        self.successor = None
        if fresh.health.errors:
            fresh.process(Stop())
            raise GazestreamError(str(fresh.health.last_error))
        flow = self.process(Stop())[:-1] + fresh._events()
        self.unit, self.health, self._hooks = unit, fresh.health, fresh._hooks
        self._processor, self._output, self.running = fresh._processor, fresh._output, True
        self._output.send, self._output.held = self._publish, published
        self._send_held()
        return flow

    def _events(self) -> list[Flow]:
        return [event for _, event in self._output.take_emitted()]

    def _process_samples(self, samples: Samples, cut: bool) -> list[Flow]:
        output = self._output
        output.now, output.batch_size = float(table_of(samples)[-1, T]), len(samples)
        if "filter_samples" in self._hooks:
            filtered = self._guarded("filter_samples", self._filter, samples)
            samples = samples if filtered is None else filtered
        if "on_samples" in self._hooks and len(samples):
            self._call("on_samples", samples)
        if not output.emitted:
            return [samples] if len(samples) else []
        if not cut and len(samples):
            return [samples, *self._events()]
        flow: list[Flow] = []
        done = 0
        for index, event in output.take_emitted():
            upto = len(samples) if index is None else min(index + 1, len(samples))
            if upto > done:
                flow.append(samples[done:upto])
                done = upto
            flow.append(event)
        return [*flow, samples[done:]] if done < len(samples) else flow

    def _filter(self, samples: Samples) -> Samples:
        return checked_samples(self._hooks["filter_samples"](samples), samples)

    def _dispatch(self, item: Flow) -> None:
        if hook := _EVENT_HOOKS.get((type(item), getattr(item, "phase", None))):
            # Tables of fixations have no samples to tell the time.
            self.advance(item.t if isinstance(item, Marker) else getattr(item, "end", None))
            if function := self._hooks.get(hook):  # a marker's data is also the recorder's
                self._guarded(hook, function, deepcopy(item) if isinstance(item, Marker) else item)
            return
        match item:
            case Trial(end=None):
                self._processor.trial = item
                self.advance(item.start)
                self._call("on_trial_start", item)
            case Trial():
                self.advance(item.end)
                self._call("on_trial_end", item)
                self._processor.trial = None
            case Scene():
                self._processor.scene = item
                self._call("on_scene", item)
            case Screen():
                self._processor.screen = item
                self._call("on_screen", item)
            case NewSettings() if item.processor == self.unit.name:
                self.values = item.values
                if self.running and self._guarded("Settings", self._read_settings, timed=False):
                    self._call("on_settings")
            case Start():
                self._start(item)
            case Stop():
                self._call("on_stop")
                self._hooks, self.running = {}, False

    def _start(self, start: Start, now: float | None = None) -> None:
        # __init__ is called later, so that it may use the attributes and need not call its base.
        unit = self.unit
        processor = self._processor = object.__new__(unit.processor)
        self._output = Output(unit.name, processor, unit.file is None, self.health, self._publish)
        processor._host, processor.trial, processor.live = self._output, None, unit.live
        processor.screen, processor.scene = start.screen, start.scene
        self._output.now, self._hooks, self.running = now, {}, True
        self.health.bypassed = self.health.interrupted = False
        self.health.streaks = {}
        if not self._guarded("on_start", self._set_up, timed=False):
            self._bypass()

    def _set_up(self) -> bool:
        processor = self._processor
        self._read_settings()
        processor.__init__()  # type: ignore[misc]
        self._hooks = {name: getattr(processor, name) for name in hooks_of(type(processor))}
        processor.on_start()
        return True

    def _read_settings(self) -> bool:
        settings = self._processor.settings = self.unit.settings(self.values, Origin("settings"))
        self.health.settings = shown_settings(settings)
        return True

    def _call(self, name: str, *arguments: Any) -> None:
        if hook := self._hooks.get(name):
            self._guarded(name, hook, *arguments)

    def _guarded(
        self, name: str, function: Callable[..., Any], *arguments: Any, timed: bool = True
    ) -> Any:
        """Call `function` for the hook `name`. A plugin's error is noted, and gives None."""
        health, result = self.health, None
        try:
            result = health.run(function, *arguments, timed=timed)
            if health.streaks:
                health.streaks = {hook: n for hook, n in health.streaks.items() if hook != name}
        except BaseException as error:
            if self._strict or _is_ctrl_c(error):
                raise
            if not health.interrupted:
                self._note(name, error)
        if health.interrupted and not health.bypassed:  # even if the plugin caught the exception
            health.errors += 1
            self._bypass()
            return None
        if self._output.held:
            self._send_held()
        return result

    def _send_held(self) -> None:
        try:
            self._output.send_held()
        except Exception as error:  # a replacement's payload may not be what its topic takes
            if self._strict:
                raise
            self._note("publish", error)

    def _note(self, name: str, error: BaseException) -> None:
        self.health.note(name, describe_error(error, self.unit.file))
        if self.health.keeps_raising and runs_inline(self.unit.processor):
            self._bypass()

    def _bypass(self) -> None:
        self.health.bypassed, self._hooks = True, {}
        self._output.discard()


def _is_ctrl_c(error: BaseException) -> bool:
    on_main_thread = threading.current_thread() is threading.main_thread()
    return isinstance(error, KeyboardInterrupt) and on_main_thread
