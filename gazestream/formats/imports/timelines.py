"""Cuts the rows of a table into timelines and trials.

The frames here have `t` in seconds, and any of the text columns `participant`, `recording`,
`group`, `trial`, `stimulus` and `event`. A row that is only an event has `sample` false.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gazestream.formats.imports.table import LINE
from gazestream.formats.imports.tracks import Span, Track
from gazestream.model.commands import Mark
from gazestream.model.samples import Floats

PLACEMENT = ("media_x", "media_y", "media_width", "media_height")
_MAX_RESTARTS_SHARE = 0.1  # of the rows; with more, they are simply in another order
_RESTART = 1.0  # seconds; a smaller step back is rows out of order


def timelines(frame: pl.DataFrame, warnings: list[str]) -> Iterator[tuple[Track, pl.DataFrame]]:
    """Each timeline as a track that lacks only its gaze, and its rows in the order of time."""
    frame = _timed(frame, warnings)
    owners = _among(frame, "participant", "recording")
    if owners:  # spreadsheets name the participant in the first of their rows only
        frame = frame.with_columns(pl.col(owners).forward_fill())
    for owned in frame.partition_by(owners) if owners else [frame]:
        events = owned.clear()
        if "sample" in owned.columns:
            events, owned = owned.filter(~pl.col("sample")), owned.filter("sample")
        if owned.is_empty():
            continue
        parts = list(_unbroken(owned, warnings))
        # An event belongs to the timeline of the sample that it stands after in the file.
        starts = np.array([part[LINE].min() for part in parts])
        order = np.argsort(starts)
        homes = order[np.maximum(np.searchsorted(starts[order], events[LINE].to_numpy()) - 1, 0)]
        for number, part in enumerate(parts):
            track = Track(
                part["t"].to_numpy(),
                participant=_first(part, "participant"),
                group=_first(part, "group"),
                recording=_first(part, "recording"),
                spans=_spans(part),
                marks=_marks(pl.concat([events.filter(homes == number), part])),
            )
            yield track, part


def once_each(frame: pl.DataFrame) -> pl.DataFrame:
    """An event that stands beside row after row happened once, and 0 is no event."""
    if "event" not in frame.columns:
        return frame
    event = pl.col("event")
    new = event.ne_missing(event.shift()) & ~event.is_in(
        ["0", "0.0", "NA", "NaN", "nan", "n/a", "."]
    )
    return frame.with_columns(event=pl.when(new).then(event))


def _timed(frame: pl.DataFrame, warnings: list[str]) -> pl.DataFrame:
    timed = frame["t"].is_between(-1e15, 1e15, "none")
    if timed.all():
        return frame
    lost = frame.filter(~timed)
    lost = lost.filter(
        pl.any_horizontal(pl.col("^(left_|right_)?x$|^duration$").is_not_nan(), False)
    )
    if len(lost):
        count = (
            f"{len(lost)} rows have no time and are"
            if len(lost) > 1
            else "A row has no time and is"
        )
        warnings.append(f"{count} left out (line {lost[LINE][0]}).")
    return frame.filter(timed)


def _unbroken(frame: pl.DataFrame, warnings: list[str]) -> Iterator[pl.DataFrame]:
    t = frame["t"].to_numpy()
    falls = np.flatnonzero(t[1:] < t[:-1]) + 1
    if not len(falls):
        yield frame
        return
    if keys := _among(frame, "trial", "stimulus"):
        changes = _changes(frame, keys)
        if len(changes) > max(len(frame) / 3, 2 * frame.n_unique(keys)):  # trials are interleaved
            parts = frame.partition_by(keys)
        else:  # each trial may have a clock of its own
            parts = _cut(frame, np.intersect1d(falls, changes))
        if len(parts) > 1:
            for part in parts:
                yield from _unbroken(part, warnings)
            return
    restarts = falls[_is_restart(t, falls)]
    if 0 < len(restarts) <= max(1, _MAX_RESTARTS_SHARE * len(t)) and len(falls) < len(t) / 3:
        warnings.append(
            f"The clock starts again on line {frame[LINE][int(restarts[0])]}, so the rows are read "
            f"as {len(restarts) + 1} runs. If a column tells them apart, name it in source.trial "
            "or source.participant."
        )
        for part in _cut(frame, restarts):
            yield part.sort("t", maintain_order=True)
        return
    warnings.append(
        f"Time runs backwards on line {frame[LINE][int(falls[0])]}"
        f"{f' and {len(falls) - 1} more' if len(falls) > 1 else ''}. The rows are sorted by time."
    )
    yield frame.sort("t", maintain_order=True)


def _is_restart(t: Floats, falls: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Time goes far back, or to where it began, and stays there: it is not one stray value."""
    before, after = t[np.maximum(falls - 2, 0)], t[np.minimum(falls + 1, len(t) - 1)]
    far = (t[falls - 1] - t[falls] > _RESTART) | (t[falls] <= t[0])
    restart: NDArray[np.bool_] = far & (after < before) & (falls > 1) & (falls < len(t) - 1)
    return restart


def _spans(frame: pl.DataFrame) -> list[Span]:
    keys = [key for key in _among(frame, "trial", "stimulus") if frame[key].count()]
    if not keys:
        return []
    t = frame["t"].to_numpy()
    ends = frame["end"].to_numpy() if "end" in frame.columns else t
    edges = [0, *_changes(frame, keys).tolist(), len(frame)]
    spans = []
    for (first, stop), row in zip(pairwise(edges), frame[edges[:-1]].to_dicts(), strict=True):
        if any(row[key] for key in keys):
            box = tuple(row.get(name, np.nan) for name in PLACEMENT)
            placed = bool(np.isfinite(box).all()) and min(box[2:]) > 0
            names = row.get("trial"), row.get("stimulus"), row.get("group")
            times = float(t[first]), float(ends[stop - 1])
            spans.append(Span(first, stop, *times, *names, box if placed else None))
    return spans


def _marks(frame: pl.DataFrame) -> list[Mark]:
    if "event" not in frame.columns:
        return []
    value = pl.col("event_value") if "event_value" in frame.columns else pl.lit(None)
    rows = frame.filter(pl.col("event").is_not_null()).select("t", "event", value.alias("value"))
    return [
        Mark(t=t, label=label, data={} if value is None else {"value": value})
        for t, label, value in rows.iter_rows()
    ]


def _changes(frame: pl.DataFrame, keys: list[str]) -> NDArray[np.intp]:
    changed = pl.any_horizontal(pl.col(keys).ne_missing(pl.col(keys).shift()))
    return np.flatnonzero(frame.select(changed).to_series().to_numpy()[1:]) + 1


def _cut(frame: pl.DataFrame, at: NDArray[np.intp]) -> list[pl.DataFrame]:
    return [frame[first:stop] for first, stop in pairwise([0, *at.tolist(), len(frame)])]


def _among(frame: pl.DataFrame, *names: str) -> list[str]:
    return [name for name in names if name in frame.columns]


def _first(frame: pl.DataFrame, name: str) -> str | None:
    return next(iter(frame[name].drop_nulls().head(1)), None) if name in frame.columns else None
