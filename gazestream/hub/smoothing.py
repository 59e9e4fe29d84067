"""What each of the lens's filters makes of the same gaze. This runs in a worker."""

from collections import OrderedDict
from typing import get_args

import numpy as np
from pydantic import Field

from gazestream.bus.codec import decode
from gazestream.hub.wire import as_json
from gazestream.methods.smoothers import Smoother
from gazestream.model.samples import Samples
from gazestream.model.screen import Screen
from gazestream.model.settings import LensSettings
from gazestream.model.validation import Origin, Strict, validate

_FILTERS = get_args(LensSettings.model_fields["filter"].annotation)
_MAX_TRACES = 100
_traces: OrderedDict[str, tuple[tuple[LensSettings, Screen], dict[str, Smoother]]] = OrderedDict()


class _Stretch(Strict):
    trace: str = Field(max_length=100)
    """Stretches with the same name continue each other."""
    settings: LensSettings
    screen: Screen
    samples: list[tuple[float, float | None, float | None]] = Field(max_length=100_000)


def compare_filters(body: bytes) -> bytes:
    """JSON in and out: for each filter, the lens's x and y at each sample."""
    stretch = validate(_Stretch, decode(body), Origin("The trace"))
    setup = stretch.settings, stretch.screen
    before, smoothers = _traces.pop(stretch.trace, (None, {}))
    if setup != before:
        for name in _FILTERS:
            settings = stretch.settings.model_copy(update={"filter": name})
            if name in smoothers:
                smoothers[name].configure(settings, stretch.screen)
            else:
                smoothers[name] = Smoother(settings, stretch.screen)
    _traces[stretch.trace] = setup, smoothers
    if len(_traces) > _MAX_TRACES:
        _traces.popitem(last=False)
    samples = Samples(*np.array(stretch.samples, float).reshape(-1, 3).T)
    traces = {name: one.trace(samples).round(1).tolist() for name, one in smoothers.items()}
    return as_json(traces)
