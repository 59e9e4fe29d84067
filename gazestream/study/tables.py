"""The tidy tables of a study. Each function gives the rows of one trial."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from gazestream.methods.levels import Levels
from gazestream.methods.ngrams import count_ngrams
from gazestream.methods.quality import SAMPLES, summarize
from gazestream.model.events import Saccade
from gazestream.model.plain import plain
from gazestream.model.scene import PATTERN_JOINER
from gazestream.study.record import Record, in_order
from gazestream.study.sequences import scored

Row = tuple[Any, ...]
KEY: dict[str, type] = {"participant": str, "group": str, "scene": str, "trial": str}


class Table(NamedTuple):
    columns: Mapping[str, type]
    """Those after the `KEY`."""
    rows: Callable[[Record], Iterable[Row]]

    def of(self, records: Iterable[Record]) -> pl.DataFrame:
        rows = [key + row for r in records for key in [key_of(r)] for row in self.rows(r)]
        return frame(KEY | dict(self.columns), rows)


def key_of(record: Record) -> Row:
    trial = record.trial
    return record.participant, trial.group, trial.scene, trial.name or None


def frame(columns: Mapping[str, type], rows: Sequence[Row]) -> pl.DataFrame:
    """A table with an empty cell for each None or NaN."""
    return pl.DataFrame(rows, schema=dict(columns), orient="row").fill_nan(None)


def _numbers(*names: str) -> dict[str, type]:
    return dict.fromkeys(names, float)


def _span(start: float, end: float) -> Row:
    return start, end, round(end - start, 9)


def _trial(record: Record) -> Iterator[Row]:
    if record.trial.name:
        start, end = record.span
        counts = len(record.fixations), len(record.dwells)
        in_aois = round(sum(dwell.duration for dwell in record.dwells.values()), 9)
        looks = *counts, in_aois, in_aois / (end - start) if end > start else None
        yield record.trial.marked, record.lead_in, *_span(start, end), *looks, record.file


def _fixations(record: Record) -> Iterator[Row]:
    for fixation in in_order(record.fixations):
        yield *_span(fixation.start, fixation.end), fixation.x, fixation.y, fixation.aoi


def _saccades(record: Record) -> Iterator[Row]:
    # A table of fixations has no samples to detect saccades in, so its steps stand in for them.
    saccades = in_order(record.saccades) or [
        Saccade(a.end, b.start, a.x, a.y, b.x, b.y, record.screen.angle_deg(a.x, a.y, b.x, b.y))
        for a, b in pairwise(in_order(record.fixations))
    ]
    for one in saccades:
        ends = one.start_x, one.start_y, one.end_x, one.end_y
        yield *_span(one.start, one.end), *ends, one.amplitude_deg, bool(record.saccades)


def _blinks(record: Record) -> Iterator[Row]:
    return (_span(blink.start, blink.end) for blink in in_order(record.blinks))


def _markers(record: Record) -> Iterator[Row]:
    for marker in sorted(record.markers.values(), key=lambda marker: marker.t):
        data = json.dumps(plain(marker.data), ensure_ascii=False) if marker.data else None
        yield marker.t, marker.label, data


def _dwells(record: Record) -> Iterator[Row]:
    for dwell, conformity, revisit in scored(record):
        yield dwell.index, dwell.aoi, dwell.start, dwell.duration, conformity, revisit


def _ngrams(record: Record) -> list[Row]:
    names = (dwell.aoi for dwell in record.sequence())
    counts = count_ngrams(names, Levels(record.scene), record.settings.ngram.max_n)
    rows = [(level, len(p), PATTERN_JOINER.join(p), count) for (level, p), count in counts.items()]
    return sorted(rows, key=lambda row: (row[0], row[1], -row[3]))


def _aois(record: Record) -> Iterator[Row]:
    if not record.trial.name:
        return
    start, end = record.span
    first: dict[str | None, float] = {}
    for fixation in in_order(record.fixations):
        first.setdefault(fixation.aoi, round(fixation.start - start, 9))
    fixations = Counter(fixation.aoi for fixation in record.fixations)
    visits = Counter(visit.aoi for visit in record.visits)
    dwells = Counter(dwell.aoi for dwell in record.dwells.values())
    seconds: dict[str, float] = {}
    for dwell in record.sequence():
        seconds[dwell.aoi] = seconds.get(dwell.aoi, 0.0) + dwell.duration
    groups = dict.fromkeys(seconds) | {aoi.name: aoi.group for aoi in record.scene.aoi}
    for aoi in dict.fromkeys((*(aoi.name for aoi in record.scene.aoi), *seconds)):
        time = round(seconds.get(aoi, 0.0), 9)
        share = time / (end - start) if end > start else None
        count = max(visits[aoi], dwells[aoi])  # a visit that has not ended is known by its dwell
        looks = fixations[aoi], first.get(aoi), time, share
        yield aoi, groups[aoi], *looks, dwells[aoi], count, max(count - 1, 0)


def _quality(record: Record) -> Iterator[Row]:
    if record.slices:
        slices = np.concatenate(record.slices)
        yield round(slices[:, SAMPLES].sum()), *summarize(slices), len(record.blinks)


_SPAN = _numbers("start", "end", "duration")
TABLES = {
    "trials": Table(
        {"marked": bool, "lead_in": bool, **_SPAN, "fixations": int, "dwells": int}
        | {**_numbers("aoi_time", "aoi_share"), "file": str},
        _trial,
    ),
    "fixations": Table({**_SPAN, **_numbers("x", "y"), "aoi": str}, _fixations),
    "saccades": Table(
        _SPAN
        | _numbers("start_x", "start_y", "end_x", "end_y", "amplitude_deg")
        | {"detected": bool},
        _saccades,
    ),
    "blinks": Table(_SPAN, _blinks),
    "markers": Table({"t": float, "label": str, "data": str}, _markers),
    "dwells": Table(
        {"index": int, "aoi": str, **_numbers("start", "duration")}
        | {"conformity": int, "revisit": int},
        _dwells,
    ),
    "ngrams": Table({"level": int, "n": int, "pattern": str, "count": int}, _ngrams),
    "aois": Table(
        {"aoi": str, "aoi_group": str, "fixations": int}
        | _numbers("time_to_first_fixation", "dwell_time", "dwell_share")
        | {"dwells": int, "visits": int, "revisits": int},
        _aois,
    ),
    "quality": Table(
        {"samples": int}
        | _numbers("rate_hz", "effective_hz", "loss_percent", "rms_s2s_deg")
        | {"blinks": int},
        _quality,
    ),
}
