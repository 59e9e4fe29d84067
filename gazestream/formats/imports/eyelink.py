"""Reads the ASC files that SR Research's edf2asc writes."""

import re
from pathlib import Path

import numpy as np
import polars as pl

from gazestream.formats.imports.eyelink_messages import read_messages, screen_in, spans_of
from gazestream.formats.imports.layout import screen_with, usual
from gazestream.formats.imports.tracks import EYE_BY_EYE, Found, Track
from gazestream.formats.text import as_utf8, decode
from gazestream.model.errors import GazestreamError
from gazestream.model.events import Fixation
from gazestream.model.screen import Screen, overlay
from gazestream.model.stream import Reading

_SIGNATURE = re.compile(
    r"^(?:\*\* (?:CONVERTED FROM|TYPE: EDF|VERSION: EYELINK)|START\s+[\d.]+\s+(?:LEFT|RIGHT)\b)",
    re.M,
)
_LINE = pl.col("text")


def is_asc(data: bytes) -> bool:
    return bool(_SIGNATURE.search(decode(data[:65536]).replace("\r", "\n")))


def read_asc(path: Path, data: bytes) -> Found:
    found = Found(path, "EyeLink ASC", [])
    data = as_utf8(data)
    lines = pl.scan_lines(data, name="text").with_row_index("line", 1)
    # Calibration prints rows of numbers too, but indents them.
    is_sample = _LINE.str.contains(r"^\d+(?:[.,]\d+)?\s")
    others = lines.filter(~is_sample, _LINE.str.contains("^[A-Z]")).collect()
    blocks = _blocks(others, path)
    samples = _samples(lines.filter(is_sample), blocks, found)
    track = _of_samples(samples, found) if len(samples) else _of_fixations(others, found)
    messages = read_messages(others, track, found)
    track.screen = overlay(_distance(lines, others), screen_in(messages, found))
    track.spans = spans_of(others, messages, track)
    found.tracks.append(track)
    return found


def _blocks(others: pl.DataFrame, path: Path) -> pl.DataFrame:
    """From which line on which eyes are recorded, and how fast."""
    kinds = others.filter(_LINE.str.contains(r"^(?:START|SAMPLES)\s"))
    if len(wrong := kinds.filter(_LINE.str.contains(r"^SAMPLES\s+(?:HREF|PUPIL)\b"))):
        raise GazestreamError(
            f"{path}, line {wrong['line'][0]}: the samples are not gaze on the screen. Convert the "
            "EDF file again with edf2asc -sg, or with the position type Gaze."
        )
    return kinds.select(
        "line",
        left=_LINE.str.contains(r"\bLEFT\b"),
        right=_LINE.str.contains(r"\bRIGHT\b"),
        rate=_LINE.str.extract(r"RATE\s+(\d+)").cast(pl.Float64, strict=False),
    )


def _distance(lines: pl.LazyFrame, others: pl.DataFrame) -> Screen:
    """In remote mode each sample ends in the distance of the forehead's sticker, and its flags."""
    if not others["text"].str.contains(r"^SAMPLES\s.*\bHTARGET\b").any():
        return Screen()
    distance = _LINE.str.extract(r"^\d.*\s(\d+\.\d)\s+[.A-Z]{13,}\s*$").cast(
        pl.Float64, strict=False
    )
    frame = lines.head(50_000).select(distance).collect()
    return screen_with(distance_mm=usual(frame, pl.col("text"), (100, 5000)))


def _samples(lines: pl.LazyFrame, blocks: pl.DataFrame, found: Found) -> pl.DataFrame:
    """Time and six values: of two eyes, or of one and whatever follows it."""
    fields = _LINE.str.replace_all(",", ".", literal=True).str.extract_all(r"\S+")
    field = [pl.col("fields").list.get(n, null_on_oob=True) for n in range(7)]
    value = [each.cast(pl.Float64, strict=False) for each in field]
    readable = [each.is_not_null() | (text == ".") for each, text in zip(value, field, strict=True)]
    samples = (
        lines.select("line", fields=fields)
        .select(
            "line",
            *(each.alias(str(n)) for n, each in enumerate(value)),
            one=pl.all_horizontal(readable[:4]).fill_null(False),
            two=pl.all_horizontal(readable).fill_null(False),
        )
        .collect(engine="streaming")
        .join_asof(blocks, on="line")
    )
    if len(samples) and samples["left"].null_count() == len(samples):
        raise GazestreamError(
            f"{found.path} has no START line to say which eyes were recorded. Convert the EDF file "
            "again with its start events, as edf2asc does by default."
        )
    both = pl.col("left") & pl.col("right")
    good = (pl.when(both).then("two").otherwise("one") & (pl.col("0") < 1e15)).fill_null(False)
    good &= pl.col("left").is_not_null()
    if len(bad := samples.filter(~good)):
        found.warnings.append(
            f"Lines of samples that are damaged or cut short are left out: {len(bad)}, the first "
            f"on line {bad['line'][0]}."
        )
    return samples.filter(good)


def _of_samples(samples: pl.DataFrame, found: Found) -> Track:
    time = pl.col("0")
    # Without edf2asc's -ftime, two samples at 2000 Hz share each millisecond.
    second = (pl.col("rate") == 2000) & (time == time.shift())
    samples = samples.with_columns(time + second.fill_null(False) * 0.5)
    if not samples["0"].is_sorted():
        found.warnings.append("Time runs backwards in places. The samples are sorted by time.")
        samples = samples.sort("0", maintain_order=True)
    eyes = [eye for eye in ("left", "right") if samples[eye].any()]
    channels = [pl.col(str(n)) for n in (1, 2, 3)]
    if len(eyes) == 2:  # the recorded eye may change from block to block
        right = (pl.when("left").then(str(n + 3)).otherwise(str(n)) for n in (1, 2, 3))
        channels = [pl.when("left").then(each) for each in channels]
        channels += [pl.when("right").then(each) for each in right]
    columns = samples.select(each.alias(str(n)) for n, each in enumerate(channels))
    which = "both eyes" if len(eyes) == 2 else f"the {''.join(eyes)} eye"
    found.notes.append(f"Gaze is that of {which}, in px. Pupil size is in the tracker's own units.")
    return Track(
        samples["0"].to_numpy() / 1000,
        [each.to_numpy() for each in columns],
        Reading(eyes=EYE_BY_EYE[: max(1, len(eyes))]),
    )


def _of_fixations(others: pl.DataFrame, found: Found) -> Track:
    """A file of events only has the tracker's own fixations."""
    number = r"\s+(-?\d{1,12}(?:\.\d+)?)"
    rows = others["text"].str.extract_groups(rf"^EFIX\s+([LR]){number * 5}").struct.unnest()
    rows = rows.drop_nulls()
    if rows.is_empty():
        return Track(np.empty(0))
    eye = rows["1"][0]
    values = rows.filter(pl.col("1") == eye).select(
        pl.col("2", "3", "5", "6").cast(pl.Float64, strict=False)
    )
    values = values.drop_nulls().filter(pl.col("3") >= pl.col("2")).sort("2")
    side = "left" if eye == "L" else "right"
    found.notes.append(
        f"There are no samples, so the tracker's fixations of the {side} eye are read."
    )
    fixations = [Fixation(start / 1000, end / 1000, x, y) for start, end, x, y in values.rows()]
    return Track(values["2"].to_numpy() / 1000, events=fixations)
