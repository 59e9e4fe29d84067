"""What every reader finds in a file, before the config has its say."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gazestream.model.commands import Mark
from gazestream.model.events import Fixation, Visit
from gazestream.model.samples import Floats
from gazestream.model.screen import Screen
from gazestream.model.stream import EyeChannels, Reading

EYE_BY_EYE = (EyeChannels(x=0, y=1, pupil=2), EyeChannels(x=3, y=4, pupil=5))
"""Channels that are x, y and pupil of one eye, and then of the other."""


@dataclass(frozen=True)
class Span:
    """A trial: the rows from `first` up to `stop`."""

    first: int
    stop: int
    start: float
    end: float
    name: str | None = None
    stimulus: str | None = None
    group: str | None = None
    placement: tuple[float, ...] | None = None


@dataclass
class Track:
    """One unbroken timeline, of samples or else of fixations or visits."""

    t: Floats
    """In seconds, never falling. For fixations and visits, their starts."""
    channels: list[Floats] = field(default_factory=list)
    reading: Reading | None = None
    """None if the channels are already the columns of a sample table."""
    events: Sequence[Fixation | Visit] = ()
    screen: Screen = field(default_factory=Screen)
    participant: str | None = None
    group: str | None = None
    recording: str | None = None
    spans: list[Span] = field(default_factory=list)
    """With none, the whole track is one trial."""
    marks: list[Mark] = field(default_factory=list)


@dataclass
class Found:
    path: Path
    format: str
    tracks: list[Track]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    aoi_names: list[str] = field(default_factory=list)
    """For a table that names the AOI of each row: the names, as they first appear."""
    on_stimulus: bool = False
    """Whether fixations are in the pixels of the stimulus and not of the screen."""
