"""Opens any file of gaze, recognised by its content."""

from dataclasses import replace
from pathlib import Path

from gazestream.formats.recording.layout import MAGIC
from gazestream.formats.scene_file import configured_scene
from gazestream.formats.text import bare_name, empty_file, read_bytes
from gazestream.model.config import Config
from gazestream.model.session import Session


def open_file(path: Path, config: Config) -> list[Session]:
    """The sessions in a file, with whatever `config` spells out in place of the file's own."""
    head = read_bytes(path, len(MAGIC))
    if not head:
        raise empty_file(path)
    scene = configured_scene(config)
    if MAGIC.startswith(head):
        from gazestream.formats.recording.reader import open_recording

        sessions = [open_recording(path, config, scene)]
    else:
        from gazestream.formats.imports import import_file

        sessions = import_file(path, config, scene)
    return [_named(session) for session in sessions]


def _named(session: Session) -> Session:
    """A file that names no participant takes its own name."""
    if session.setup.participant:
        return session
    name = bare_name(session.path)
    return replace(session, setup=session.setup.model_copy(update={"participant": name}))
