"""Runs a source on its thread, and keeps all that it delivers."""

import threading
from contextlib import contextmanager

import numpy as np

from gazestream.model.samples import table_of
from tests.support.waiting import until


class Collector:
    def __init__(self, source):
        self.source = source
        self.streams, self.batches, self.raws, self.commands = [], [], [], []
        self.waits, self.warnings, self.published = [], [], []
        self.error = None
        self.count = 0

    def connected(self, stream):
        self.streams.append(stream)

    def samples(self, samples, raw=None):
        assert self.streams, "samples came before their stream"
        self.batches.append(samples)
        self.raws.append(raw)
        self.count += len(samples)

    def timed(self, command):
        self.commands.append(command)

    def waiting(self, why):
        self.waits.append(why)

    def warn(self, problem):
        self.warnings.append(problem)

    def publish(self, topic, payload):
        self.published.append((topic, payload))

    @property
    def table(self):
        """Rows of t, x, y and pupil."""
        return np.concatenate([table_of(batch)[:, :4] for batch in list(self.batches)])

    @property
    def raw(self):
        return np.concatenate(list(self.raws))

    def until(self, condition, timeout=60):
        def holds():
            if not (result := condition()) and self.error:
                raise self.error
            return result

        until(holds, lambda: (self.count, self.waits, self.warnings), timeout)

    def until_samples(self, count):
        self.until(lambda: self.count >= count)

    def until_waiting(self, words):
        self.until(lambda: self.waits and words in self.waits[-1])

    def until_warned(self, words):
        self.until(lambda: any(words in warning for warning in self.warnings))

    def until_more(self, count=20):
        self.until_samples(self.count + count)


@contextmanager
def running(source):
    collector = Collector(source)

    def run():
        try:
            source.run(collector)
        except Exception as error:
            collector.error = error

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield collector
    finally:
        source.stopping.set()
        thread.join(30)
    assert not thread.is_alive()
    if collector.error:
        raise collector.error
