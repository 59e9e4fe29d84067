"""The chain: synchronous, without I/O, and the same live and offline."""

from collections.abc import Iterable, Sequence

from gazestream.model.session import Input
from gazestream.model.setup import Setup
from gazestream.processors.flow import Flow, Sink
from gazestream.processors.stage import Stage, Unit
from gazestream.processors.timeline import Timeline


class Chain:
    """Runs `units` in order. Its results depend on the input alone, not on how it is batched.

    It has two halves so that a station can publish the lens before the rest runs, on another
    thread: the front ends with the lens.
    """

    def __init__(
        self, setup: Setup, units: Sequence[Unit], sink: Sink, strict: bool = False
    ) -> None:
        values = setup.processors.model_dump() | setup.plugins
        self.timeline = Timeline(setup)
        self.stages = [Stage(unit, values[unit.name], sink.publish, strict) for unit in units]
        slots = [unit.slot for unit in units]
        split = slots.index("lens") + 1 if "lens" in slots else 0
        self.front_stages, self.back_stages = self.stages[:split], self.stages[split:]
        self._sink = sink
        self._cut = True

    def run(self, inputs: Iterable[Input], interleaved: bool = True) -> None:
        """Start, take every input, and stop.

        Without `interleaved`, the sink does not mind where among the samples an event stands.
        Batches are then cut at events only for a stage that may read both.
        """
        always = interleaved or any(stage.unit.file for stage in self.stages)
        self.pass_through(self.timeline.start())
        for item in inputs:
            self._cut = always or self.timeline.setup.processors.aoi.basis == "samples"
            self.pass_through(self.timeline.process(item))
        self.pass_through(self.timeline.stop())

    def pass_through(self, flow: list[Flow]) -> None:
        """Pass `flow` through both halves, on this thread."""
        self.back(self.front(flow))

    def front(self, flow: list[Flow], first: int = 0) -> list[Flow]:
        """Pass `flow` through the front, from its `first` stage. The result is for `back`."""
        for stage in self.front_stages[first:]:
            flow = [passed for item in flow for passed in stage.process(item)]
        return flow

    def back(self, flow: Iterable[Flow], first: int = 0) -> None:
        """Pass `flow` through the back, from its `first` stage, and on to the sink."""
        # Each item goes all the way before the next starts, so that messages of different
        # stages leave in the order of the data.
        if first == len(self.back_stages):
            for item in flow:
                self._sink.take(item)
        else:
            stage = self.back_stages[first]
            for item in flow:
                self.back(stage.process(item, self._cut), first + 1)
