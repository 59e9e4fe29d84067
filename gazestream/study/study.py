"""Many people's trials, from files or from events."""

import logging
import math
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Self

import polars as pl

from gazestream.formats.config_file import load_config
from gazestream.model.errors import GazestreamError, suggest
from gazestream.model.events import GazeEvent, Trial
from gazestream.model.samples import Samples
from gazestream.model.scene import Scene
from gazestream.model.screen import Screen
from gazestream.model.setup import Setup
from gazestream.model.wording import counted
from gazestream.study.cohort import cohorts, natural
from gazestream.study.feed import Feed
from gazestream.study.inputs import find_files
from gazestream.study.offline import FileResult
from gazestream.study.pair_tables import PAIR_TABLES
from gazestream.study.plugin_tables import plugin_table, table_names
from gazestream.study.record import Record
from gazestream.study.tables import TABLES
from gazestream.study.workers import analyze_files

PathLike = str | os.PathLike[str]
Names = str | Iterable[str] | None

_log = logging.getLogger(__name__)


class Study:
    """Trials and their tables.

    `inputs` are files, folders or wildcards; with none, the study is empty and ready for `add`.
    `config` is a config file, whose keys take the place of the files' own settings. With `jobs`
    above 1, a script needs `if __name__ == "__main__":`.
    """

    def __init__(
        self, *inputs: PathLike | Iterable[PathLike], config: PathLike | None = None, jobs: int = 1
    ) -> None:
        self._records: list[Record] = []
        self._files: list[FileResult] = []
        self._keys: set[tuple[str, str, str]] = set()
        self._feeds: dict[str, Feed] = {}
        if not inputs:
            return
        given: list[PathLike] = []
        for item in inputs:
            given += [item] if isinstance(item, str | os.PathLike) else item
        settings = load_config(None if config is None else Path(config))
        results = analyze_files(find_files(given), settings, jobs)
        if errors := [result.error for result in results if result.error]:
            raise GazestreamError("\n".join(errors))
        for warning in (warning for result in results for warning in result.warnings):
            _log.warning("%s", warning)
        include(self, results)

    def add(
        self, event: GazeEvent | Trial | Scene | Screen | Samples, station: str = "default"
    ) -> None:
        """Take the next event of `station`. An event that is added again changes nothing."""
        if station not in self._feeds:
            self._feeds[station] = Feed(Setup(participant=station), self._keep)
        self._feeds[station].take(event)

    @property
    def participants(self) -> list[str]:
        return sorted({record.participant for record in self._records}, key=natural)

    @property
    def groups(self) -> list[str]:
        return sorted({r.trial.group for r in self._records if r.trial.group}, key=natural)

    @property
    def scenes(self) -> list[str]:
        """The scenes that have trials to draw, in the order that they were first shown."""
        return list(dict.fromkeys(r.trial.scene for r in self._records if r.compared))

    @property
    def trials(self) -> list[str]:
        return sorted({r.trial.name for r in self._records if r.trial.name}, key=natural)

    def select(
        self,
        *,
        participant: Names = None,
        group: Names = None,
        scene: Names = None,
        trial: Names = None,
        time: tuple[float | None, float | None] | None = None,
    ) -> Self:
        """A part of the study, as it is now. `time` is in seconds from the start of each trial."""
        people = _checked("participant", participant, self.participants)
        groups = _checked("group", group, self.groups)
        scenes = _checked("scene", scene, {r.trial.scene: None for r in self._records})
        trials = _checked("trial", trial, self.trials)
        since, until = time or (None, None)
        window = (-math.inf if since is None else since, math.inf if until is None else until)
        if not window[0] < window[1]:
            raise GazestreamError(f"The time from {since} to {until} s is empty. End it later.")
        part = type(self)()
        part._files = list(self._files)
        for record in self._records:
            names = (record.participant, record.trial.group, record.trial.scene, record.trial.name)
            filters = zip(names, (people, groups, scenes, trials), strict=True)
            if all(wanted is None or name in wanted for name, wanted in filters):
                kept = record.copy() if time is None else record.during(*window)
                kept.lead_in &= trials is None  # whoever asks for a lead-in by name means it
                part._keep(kept)
        return part

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return [*TABLES, *PAIR_TABLES, *table_names(self._records)]

    def table(self, name: str) -> pl.DataFrame:
        """One of the tables that `gazestream analyze` writes, such as "fixations"."""
        if name in TABLES:
            return TABLES[name].of(self._records)
        if name in PAIR_TABLES:
            return PAIR_TABLES[name](cohorts(self._records))
        if plugin := table_names(self._records).get(name):
            return plugin_table(self._records, plugin)
        raise GazestreamError(f'There is no table "{name}". {suggest(name, self.tables)}')

    def __repr__(self) -> str:
        trials = sum(record.compared for record in self._records)
        counts = {"participant": len(self.participants), "scene": len(self.scenes), "trial": trials}
        return f"<Study of {', '.join(counted(n, word) for word, n in counts.items())}>"

    def _keep(self, record: Record) -> None:
        """Participant, scene and trial are the key of every table, so a repeat gets a number."""
        name, number = record.trial.name, 1
        while name and record.key in self._keys:
            number += 1
            record.trial = replace(record.trial, name=f"{name} ({number})")
        self._keys.add(record.key)
        self._records.append(record)


# What follows is for the rest of gazestream, and so is no method of the public class.


def records_of(study: Study) -> list[Record]:
    return study._records


def files_of(study: Study) -> list[FileResult]:
    return study._files


def include(study: Study, results: Iterable[FileResult]) -> None:
    """Add analyzed files to `study`."""
    for result in results:
        study._files.append(result)
        for record in result.records:
            study._keep(record.copy())


def assembled(records: Iterable[Record], files: Iterable[FileResult] = ()) -> Study:
    """A study that shares the events of `records`, and leaves those as they are."""
    study = Study()
    study._files += files
    for record in records:
        study._keep(replace(record))
    return study


def _checked(kind: str, wanted: Names, known: Iterable[str]) -> set[str] | None:
    if wanted is None:
        return None
    several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    names = [str(name) for name in (wanted if several else [wanted])]
    for name in names:
        if name not in known:
            raise GazestreamError(f'The study has no {kind} "{name}". {suggest(name, known)}')
    return set(names)
