"""Loads the study that a command names, and shows how that goes."""

from __future__ import annotations

import atexit
import gc
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated

import typer

from gazestream.model.wording import counted

if TYPE_CHECKING:
    from gazestream.study.study import Study

InputsArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="INPUT...", help="Recordings or other files of gaze, folders, or wildcards."
    ),
]
JobsOption = Annotated[
    int | None,
    typer.Option(
        "--jobs", min=1, help="How many files to analyze at once. Left out, one for each core."
    ),
]
_MOST_NOTES = 12
_LOG_EVERY = 5  # seconds


def spare_the_collector() -> None:
    """Modules and a study are many small objects that all stay alive until the process ends."""
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)


def load_study(
    paths: Sequence[Path], config: Path | None, assignments: list[str] | None, jobs: int | None
) -> Study:
    """The study of the files that can be read. The others are named on standard error."""
    from gazestream.formats.config_file import load_config
    from gazestream.formats.recording.layout import FORMAT
    from gazestream.study.study import Study, include
    from gazestream.study.workers import analyze_files

    settings = load_config(config, assignments or ())
    with status(f"Analyzing {counted(len(paths), 'file')}") as progress:
        results = analyze_files(paths, settings, jobs, progress)
    noted: dict[str, list[Path]] = {}
    for result in results:
        # A recording leaves nothing to guess, and its notes would crowd out the others'.
        for note in result.notes if result.format != FORMAT else ():
            noted.setdefault(note, []).append(result.path)
    for note, files in list(noted.items())[:_MOST_NOTES]:
        where = files[0].name if len(files) == 1 else counted(len(files), "file")
        print(f"{where}: {note}", file=sys.stderr)
    if len(noted) > _MOST_NOTES:
        print("There are more such notes: gazestream info FILE shows a file's.", file=sys.stderr)
    for result in results:
        for warning in result.warnings:
            print(f"Warning: {warning}", file=sys.stderr)
        if result.error:
            print(f"Error: {result.error}", file=sys.stderr)
    if all(result.error for result in results):
        raise typer.Exit(1)
    study = Study()
    include(study, results)
    return study


@contextmanager
def status(doing: str) -> Iterator[Callable[[float], None]]:
    """A progress bar, or lines in a log. It yields a function for the share that is done."""
    if not sys.stderr.isatty():
        said = monotonic()

        def say(share: float) -> None:
            nonlocal said
            if monotonic() - said >= _LOG_EVERY:
                said = monotonic()
                print(f"{doing}: {share:.0%}", file=sys.stderr, flush=True)

        yield say
        return
    from rich import progress as rich
    from rich.console import Console

    with rich.Progress(
        rich.TextColumn("{task.description}", markup=False),
        rich.BarColumn(),
        rich.TaskProgressColumn(),
        rich.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
    ) as bar:
        task = bar.add_task(doing, total=None)
        yield lambda share: bar.update(task, completed=share, total=1)
