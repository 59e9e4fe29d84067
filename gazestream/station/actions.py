"""What each command does."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, ThreadPoolExecutor

from gazestream.bus.codec import Payload, given_image
from gazestream.formats.scene_file import attach_image, check_outlines, load_scene
from gazestream.model.command import Command
from gazestream.model.commands import (
    SetScene,
    SetSettings,
    Snapshot,
    StartRecording,
    StopRecording,
    TimedCommand,
)
from gazestream.model.errors import GazestreamError
from gazestream.model.validation import Origin
from gazestream.station.desk import Replies
from gazestream.station.pipeline import Pipeline

_FARTHEST_AHEAD = 600  # seconds; a later `t` is on some other clock


class Actions:
    def __init__(self, pipeline: Pipeline, changed: Callable[[], None]) -> None:
        """`changed` is called before the reply to a command that shows in `status`."""
        self._pipeline, self._changed = pipeline, changed
        self._previous: Awaitable[object] | None = None
        # A calibration point takes seconds, and markers must not wait for it.
        self._source_thread = ThreadPoolExecutor(1, "source commands")

    async def obey(self, command: Command, arrived: float) -> Awaitable[Replies]:
        """Start `command`, which came at the time `arrived`. The result gives its replies."""
        pipeline = self._pipeline
        match command:
            case TimedCommand():
                return await self._timed(command, arrived)
            case Snapshot():
                return self._snapshot(command)
            case StartRecording() | StopRecording():
                if self._previous:  # a marker sent just before the stop belongs in the file
                    await asyncio.wait([asyncio.ensure_future(self._previous)])
                if isinstance(command, StartRecording):
                    reply = await asyncio.to_thread(pipeline.start_recording, command.name)
                else:
                    reply = await asyncio.to_thread(pipeline.stop_recording)
                done: Future[Payload] = Future()
                done.set_result(reply)
            case _:
                done = self._source_thread.submit(pipeline.source.obey, command)
        return self._announced(asyncio.wrap_future(done))

    async def _timed(self, command: TimedCommand, arrived: float) -> Awaitable[Replies]:
        sequencer, stamped = self._pipeline.sequencer, command.t is not None
        t = arrived if command.t is None else command.t
        if t > max(arrived, sequencer.last_t) + _FARTHEST_AHEAD:
            raise GazestreamError(
                f"t is {t:.3f}, but the station's clock reads {arrived:.3f}. Leave t out to mean "
                "now, or subtract the wall_offset in status from a Unix time."
            )
        if isinstance(command, SetScene):
            command = await asyncio.to_thread(self._loaded, command)
        if isinstance(command, SetSettings) and command.processor in sequencer.setup.plugins:
            values = sequencer.setup.plugins[command.processor] | command.settings
            check = self._pipeline.plugins.check_settings
            await asyncio.to_thread(check, command.processor, values)
        done = sequencer.submit(command.model_copy(update={"t": t}), stamped)
        effect = asyncio.wrap_future(done)
        if stamped and t > arrived:  # its sample may be a while
            effect.add_done_callback(lambda future: future.exception())
            effect = asyncio.ensure_future(asyncio.sleep(0))
        self._previous = effect

        async def reply() -> Payload:
            await asyncio.shield(effect)
            return {"t": t}

        return self._announced(reply(), command.command not in ("marker", "aoi.update"))

    async def _announced(self, reply: Awaitable[Payload], shows: bool = True) -> Replies:
        result = await reply
        if shows:
            self._changed()
        return [result]

    async def _snapshot(self, command: Snapshot) -> Replies:
        ledgers = self._pipeline.outbox.ledgers
        pages = [
            {"topic": topic} | page
            for topic in ([command.topic] if command.topic else ledgers)
            for page in await asyncio.to_thread(ledgers[topic].snapshot)
        ]
        return [page | {"page": number, "pages": len(pages)} for number, page in enumerate(pages)]

    def _loaded(self, command: SetScene) -> SetScene:
        """The command with the whole scene in it, as a recording needs it."""
        config = self._pipeline.config
        if command.scene is None:
            path = config.folder / str(command.path).replace("\\", "/")
            return SetScene(scene=load_scene(path, within=config.folder))
        check_outlines(command.scene, Origin(command.command))
        image = given_image(command.image)
        return command if image is None else SetScene(scene=attach_image(command.scene, image))
