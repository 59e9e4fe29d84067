"""Runs the chain over one file."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from gazestream.formats.files import open_file
from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError
from gazestream.model.samples import Samples
from gazestream.model.session import Input, Session
from gazestream.processors.chain import Chain
from gazestream.processors.plugins.differences import differences
from gazestream.processors.plugins.lineup import offline_units
from gazestream.study.feed import Feed
from gazestream.study.record import Record

# These built-ins only publish, so no later processor can tell that they did not run. A study has
# no use for the lens, and works the others out from the events with the same methods.
_ONLY_PUBLISH = ("lens", "quality", "alpscarf", "ngram")
_STOCK_NAMES = ("gaze", "gaze_positions", "fixations")
_log = logging.getLogger(__name__)


@dataclass
class FileResult:
    path: Path
    format: str = ""
    records: list[Record] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """How the file was read."""
    warnings: list[str] = field(default_factory=list)
    plugins: dict[str, str] = field(default_factory=dict)
    """The hash and settings of each plugin that ran."""
    error: str | None = None
    """Why there are no records."""


def analyze_file(path: Path, config: Config, progress: Callable[[float], None]) -> FileResult:
    """Whatever is wrong with the file is in the result. `progress` gets the share that is done."""
    try:
        sessions = open_file(path, config)
        return analyze_sessions(sessions, config, progress) if sessions else FileResult(path)
    except GazestreamError as error:
        message = str(error)
        return FileResult(path, error=message if path.name in message else f"{path}: {message}")
    except Exception as error:  # one file must not cost the results of all the others
        _log.debug("Analyzing %s failed.", path, exc_info=True)
        cure = "If the file is sound, this is a bug in gazestream: please report it."
        return FileResult(path, error=f"{path}: {type(error).__name__}: {error}. {cure}")


def analyze_sessions(
    sessions: list[Session],
    config: Config,
    progress: Callable[[float], None] = lambda share: None,
) -> FileResult:
    path = sessions[0].path
    result = FileResult(path)

    def watched(done: int, session: Session) -> Iterator[Input]:
        length = session.end - session.start
        for item in session.read():
            yield item
            if isinstance(item, Samples) and len(item) and length > 0:
                progress((done + min(1.0, (item.t[-1] - session.start) / length)) / len(sessions))

    for done, session in enumerate(sessions):
        units = offline_units(session.setup, config)
        hashes = {unit.name: unit.hash for unit in units if unit.file}
        needed = [unit for unit in units if unit.file or unit.name not in _ONLY_PUBLISH]
        chain = Chain(session.setup, needed, Feed(session.setup, result.records.append))
        chain.run(watched(done, session), interleaved=False)
        result.format = session.format
        result.notes += session.notes
        result.warnings += [*session.warnings, *differences(session, hashes), *_failures(chain)]
        for stage in chain.stages:
            if stage.unit.file:
                result.plugins[stage.unit.name] = f"{stage.unit.hash} {dict(stage.values)}"
    for record in result.records:
        record.file = str(path)
    if not any(record.fixations or record.dwells for record in result.records):
        result.warnings.append(
            "No fixation was found. Check the units and the screen with gazestream info."
        )
    result.notes = list(dict.fromkeys(result.notes))
    result.warnings = [
        warning if path.name in warning else f"{path}: {warning}"
        for warning in dict.fromkeys(result.warnings)
    ]
    return result


def tell_apart(results: list[FileResult]) -> None:
    """Pupil's exports all have one name. Where there are several, the folders name the people."""
    nameless = [
        result
        for result in results
        if result.path.stem.lower() in _STOCK_NAMES
        and {record.participant for record in result.records} == {result.path.stem}
    ]
    folders = [result.path.absolute().parent.parts for result in nameless]
    if len(set(folders)) < 2:
        return
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, zip(*folders, strict=False))))
    for result, folder in zip(nameless, folders, strict=True):
        result.notes.append("The participant is named after the folder.")
        for record in result.records:
            record.participant = "/".join(folder[shared:]) or folder[-1]


def _failures(chain: Chain) -> Iterator[str]:
    for stage in chain.stages:
        health = stage.health
        if health.errors:
            times = "once" if health.errors == 1 else f"{health.errors} times"
            fate = " and was left out from then on" if health.bypassed else ""
            yield f'The plugin "{stage.unit.name}" failed {times}{fate}: {health.last_error}'
