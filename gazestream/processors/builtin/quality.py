"""Publishes data quality about once in each second of gaze."""

from collections import deque

import numpy as np

from gazestream.methods.quality import END, START, summarize
from gazestream.methods.slicer import SLICE, Slicer
from gazestream.model.samples import Samples
from gazestream.model.screen import Screen
from gazestream.model.settings import QualitySettings
from gazestream.processors.processor import Processor


class DataQuality(Processor):
    inline = True
    Settings = QualitySettings

    def on_start(self) -> None:
        self._slicer = Slicer(self.screen)
        self._slices: deque[list[float]] = deque()
        self._unreported = 0.0

    def on_screen(self, screen: Screen) -> None:
        self.on_start()

    def on_samples(self, samples: Samples) -> None:
        slices = self._slices
        for part in self._slicer.feed(samples).tolist():
            slices.append(part)
            while slices and part[END] - slices[0][START] > self.settings.window + SLICE / 2:
                slices.popleft()
            self._unreported += part[END] - part[START]
            if slices and self._unreported > 1 - SLICE / 2:
                self._unreported = 0
                report = {"t": part[END], **summarize(np.array(slices))._asdict()}
                self.publish("quality", report, retain=True)
