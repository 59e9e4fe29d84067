"""Opens a recording. It is data: its plugin paths and broker address are never used."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import msgpack
import numpy as np

from gazestream.formats.recording import layout
from gazestream.formats.recording.records import Span, messages, survey
from gazestream.formats.recording.rereading import Rereading
from gazestream.model.commands import SetScene, SetSettings, TimedCommand, parse_command
from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError
from gazestream.model.events import Fixation, Visit
from gazestream.model.samples import Floats, Samples, join, table_of
from gazestream.model.scene import Scene, with_image
from gazestream.model.session import Input, Session
from gazestream.model.settings import BUILT_IN
from gazestream.model.setup import Setup
from gazestream.model.stream import Stream

_BATCH = 20_000
Message = tuple[int, dict[str, Any]]


def open_recording(path: Path, config: Config, scene: Scene | None) -> Session:
    """`scene` replaces the recorded scenes of its name; or all, if none has it."""
    return _Recording(path, config, scene).session()


class _Recording:
    def __init__(self, path: Path, config: Config, scene: Scene | None) -> None:
        self._path, self._config, self._override = path, config, scene
        self._contents = contents = survey(path)
        self._warnings: list[str] = []
        self._notes: list[str] = []
        self._images: dict[str, bytes | None] = {}
        if not contents.finished:
            self._warn(
                "The recording is incomplete: it is still being written, or its station did not "
                "end normally, or the file was cut short. Everything up to that point was read."
            )
        for at in contents.damaged:
            self._warn_of_damage(at)
        self._recorded = self._read_header()
        names = {
            self._recorded.scene.name,
            *(n.get("name") for n in self._notes_of(layout.SCENE_NOTE)),
        }
        self._replaced = set() if scene is None else {scene.name} if scene.name in names else names

    def session(self) -> Session:
        setup = self._recorded.under(self._config)
        if setup.scene.name in self._replaced:
            setup = setup.model_copy(update={"scene": self._override})
        chunks = self._contents.chunks
        first = next(self._times(self._messages(chunks)), (0.0, 0.0))
        backwards = (m for span in reversed(chunks) for m in reversed([*self._messages([span])]))
        last = next(self._times(backwards), first)
        plugins: dict[str, list[str]] = {}
        for note in self._notes_of(layout.PLUGIN_NOTE):
            hashes = plugins.setdefault(note.get("name", ""), [])
            if note.get("hash", "") not in hashes:
                hashes.append(note.get("hash", ""))
        return Session(
            self._path,
            layout.FORMAT,
            setup,
            first[0],
            last[1],
            lambda: self._read(setup),
            self._notes,
            self._warnings,
            plugins,
        )

    def _read_header(self) -> Setup:
        header = next(iter(self._notes_of(layout.HEADER)), {})
        if not header and self._contents.chunks and not self._contents.damaged:
            raise GazestreamError(
                f"{self._path} is an MCAP file, but not a gazestream recording. Open it with the "
                "program that wrote it, and save the gaze as a table."
            )
        version = header.get("version", "")
        if version.isdecimal() and int(version) > layout.VERSION:
            raise GazestreamError(
                f"{self._path} was written by a newer gazestream (format {version}; this one reads "
                f"up to {layout.VERSION}). Upgrade gazestream to open it."
            )
        try:
            data = json.loads(header["setup"])
            setup = Setup.model_validate(data | {"scene": self._scene(data["scene"])})
        except (KeyError, TypeError, ValueError):
            self._warn(
                "The recording's settings and scene cannot be read, so the defaults were used. "
                "Give the config that it was made with, with --config."
            )
            return Setup()
        self._notes.append(f"Recorded {header.get('created')}, format version {version}.")
        return setup

    def _read(self, setup: Setup) -> Iterator[Input]:
        rereading = Rereading(self._recorded.screen, self._config, self._warn)
        position = 0
        batch: list[Samples] = []
        batched = 0
        for channel, message in self._messages(self._contents.chunks):
            at = message.pop("position")
            if at > position:
                self._warn(f"{at - position} samples are missing after sample {position}.")
            position = at
            item: Input | None
            if channel == layout.SAMPLES:
                position += message["count"]
                raw = _table(message, "raw") if "raw" in message else None
                item = rereading.samples(_table(message, "gaze"), raw)
                if not batch or (batched < _BATCH and _width(batch[0]) == _width(item)):
                    batch.append(item)
                    batched += len(item)
                    continue
            elif channel == layout.STREAM:
                item = rereading.stream(Stream.model_validate(message))
            elif channel == layout.EVENT:
                kind, values = message.popitem()
                item = Fixation(**values) if kind == "fixation" else Visit(**values)
            else:
                item = self._command(message)
            if batch:
                yield join(batch)
            batch, batched = ([item], len(item)) if isinstance(item, Samples) else ([], 0)
            if isinstance(item, TimedCommand):
                try:
                    setup = setup.after(item)
                except GazestreamError as error:  # after damage, or under another scene
                    self._warn(f"A recorded {item.command} was skipped: {error}")
                    continue
            if item is not None and not batch:
                yield item
        if batch:
            yield join(batch)

    def _command(self, message: dict[str, Any]) -> TimedCommand | None:
        """The command, as far as the user's config has not overridden it."""
        if message["command"] == SetScene.command:
            replaced = message["scene"]["name"] in self._replaced
            scene = self._override if replaced else self._scene(message["scene"])
            return SetScene(t=message["t"], scene=scene)
        command = parse_command(message)
        assert isinstance(command, TimedCommand)
        config = self._config
        if isinstance(command, SetSettings):
            name = command.processor
            if name not in (*BUILT_IN, *config.plugins):
                return None
            fixed = (config.processors.model_dump(exclude_unset=True) | config.plugins).get(name)
            left = {
                key: value for key, value in command.settings.items() if key not in (fixed or ())
            }
            return command.model_copy(update={"settings": left}) if left else None
        return command

    def _scene(self, data: dict[str, Any]) -> Scene:
        name = data.pop("attachment", None)
        if name and name not in self._images:
            image = self._bytes(self._contents.attachments.get(name, (0, 0)))
            self._images[name] = image if layout.image_name(image) == name else None
            if self._images[name] is None:
                self._warn(f'The image of the scene "{data.get("name")}" is missing or damaged.')
        return with_image(Scene.model_validate(data), self._images.get(name))

    def _bytes(self, span: Span) -> bytes:
        with self._path.open("rb") as file:
            file.seek(span[0])
            return file.read(span[1] - span[0])

    def _messages(self, chunks: Iterable[Span]) -> Iterator[Message]:
        """The chain's input, without what was published."""
        with self._path.open("rb") as file:
            for start, end in chunks:
                file.seek(start)
                try:
                    found = messages(file.read(end - start))
                    unpacked = [(c, msgpack.unpackb(m)) for c, m in found if c in layout.CHANNELS]
                except ValueError:
                    self._warn_of_damage(start)
                    continue
                yield from unpacked

    @staticmethod
    def _times(found: Iterable[Message]) -> Iterator[tuple[float, float]]:
        for channel, message in found:
            if channel == layout.SAMPLES:
                table = _table(message, "gaze")
                yield float(table[0, 0]), float(table[-1, 0])
            elif channel == layout.EVENT:
                event = message.get("fixation") or message["visit"]
                yield event["start"], event["end"]

    def _notes_of(self, name: str) -> list[dict[str, str]]:
        return [record.metadata for record in self._contents.metadata if record.name == name]

    def _warn_of_damage(self, at: int) -> None:
        self._warn(f"The file is damaged at byte {at}. That part was skipped, and the rest read.")

    def _warn(self, warning: str) -> None:
        if warning not in self._warnings and len(self._warnings) < 100:
            self._warnings.append(warning)


def _table(message: dict[str, Any], key: str) -> Floats:
    return np.frombuffer(message[key], "<f8").reshape(message["count"], -1)


def _width(samples: Samples) -> int:
    return int(table_of(samples).shape[1])
