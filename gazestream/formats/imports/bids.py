"""Reads a BIDS eye-tracking recording: a file for each eye, and the files beside them."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from gazestream.formats.imports import bids_files as files
from gazestream.formats.imports.clock import PER_SECOND, interval, unit_of_interval
from gazestream.formats.imports.columns import UNITS, squeezed
from gazestream.formats.imports.layout import screen_with
from gazestream.formats.imports.tracks import EYE_BY_EYE, Found, Span, Track
from gazestream.model.commands import Mark
from gazestream.model.errors import GazestreamError
from gazestream.model.samples import Floats
from gazestream.model.screen import Screen, camera
from gazestream.model.source_settings import Corner, SourceSettings, Units
from gazestream.model.stream import Reading

_NAME = re.compile(r"(.*?)(_recording-[^_]+)?_physio\.(?:tsv(?:\.gz)?|json)", re.IGNORECASE)
_EVENTS = re.compile(r"_physioevents\.", re.IGNORECASE)
_ROLES = {"t": "timestamp", "x": "x_coordinate", "y": "y_coordinate", "pupil": "pupil_size"}
_ORIGINS: dict[str, Corner] = {
    "top left": "top-left",
    "bottom left": "bottom-left",
    "center center": "center",
}


def is_bids(path: Path) -> bool:
    """BIDS puts its meaning in names: the table itself has no header."""
    return bool(_NAME.fullmatch(_EVENTS.sub("_physio.", path.name)))


def read_bids(path: Path, source: SourceSettings) -> Found:
    run = path.with_name(
        re.split(r"_recording-|_physio(?:events)?\.", path.name, flags=re.IGNORECASE)[0]
    )
    eyes = _eyes(path, run)
    first = next(iter(eyes.values()))
    found = Found(first, "BIDS", [])
    about = files.sidecar(first)
    frames = {eye: _samples(file, found) for eye, file in eyes.items()}
    stamps, frames = _aligned(frames)
    if not len(stamps):
        return found
    per_second = PER_SECOND[source.time_unit or _time_unit(about, stamps)]
    sides = ["left", "right"] if {"left", "right"} <= set(eyes) else list(eyes)[-1:]
    shown = files.sidecar(files.named(run, "events.tsv")).get("StimulusPresentation")
    shown = shown if isinstance(shown, dict) else {}
    track = Track(stamps / per_second, screen=_screen(about, shown, found))
    track.channels = [frames[eye][part].to_numpy() for eye in sides for part in ("x", "y", "pupil")]
    units = source.units or _units(first, about, track)
    origin = source.origin or _origin(first, shown, found)
    track.reading = Reading(eyes=EYE_BY_EYE[: len(sides)], units=units, origin=origin)
    found.notes.append(
        f"Gaze is that of the {' and '.join(sides)} eye, in {units} from the {origin}."
    )
    track.participant, track.group = files.participant(run)
    track.recording = "_".join(part for part in run.name.split("_") if not part.startswith("sub-"))
    for file in eyes.values():  # each eye's file may repeat the messages
        seen = {(mark.t, mark.label) for mark in track.marks}
        marks = _marks(file, track, per_second, found)
        track.marks += [mark for mark in marks if (mark.t, mark.label) not in seen]
    # The task's events count from the moment at which the recording's StartTime is 0.
    track.spans = _trials(
        run, track, float(track.t[0]) - (files.number(about.get("StartTime")) or 0)
    )
    found.tracks.append(track)
    return found


def _eyes(path: Path, run: Path) -> dict[str, Path]:
    """The run's files by the eye that each holds, with the one for both eyes last."""
    tables = [
        each
        for each in sorted(path.parent.iterdir())
        if (name := _NAME.fullmatch(each.name))
        and name[1] == run.name
        and each.suffix.lower() != ".json"
    ]
    eyes: dict[str, Path] = {}
    for table in tables:
        about = files.sidecar(table)
        columns = about.get("Columns")
        if isinstance(columns, list) and all(_ROLES[role] in columns for role in "xy"):
            eyes.setdefault(str(about.get("RecordedEye", "cyclopean")).lower(), table)
    if not eyes:
        raise GazestreamError(
            f"{path} is named like BIDS, but needs both its table and a JSON file of the same name "
            'whose "Columns" include x_coordinate and y_coordinate. Keep the two together.'
        )
    return dict(sorted(eyes.items(), key=lambda item: (item[0] == "cyclopean", item[0])))


def _samples(path: Path, found: Found) -> pl.DataFrame:
    about = files.sidecar(path)
    table = files.table(path, about["Columns"], found)
    frame = table.read({role: table.named(name) for role, name in _ROLES.items()})
    found.warnings += table.warnings
    if "t" not in frame.columns:
        rate = files.number(about.get("SamplingFrequency"))
        if not rate or rate < 0:
            raise GazestreamError(f"{path} has no timestamps. Give its SamplingFrequency.")
        frame = frame.with_columns(t=np.arange(len(frame)) / rate)
    if "pupil" not in frame.columns:
        frame = frame.with_columns(pupil=np.nan)
    frame = frame.filter(pl.col("t").is_finite())
    if not frame["t"].is_sorted():
        found.warnings.append("Time runs backwards in places. The samples are sorted by time.")
    return frame.sort("t", maintain_order=True)


def _aligned(frames: dict[str, pl.DataFrame]) -> tuple[Floats, dict[str, pl.DataFrame]]:
    """The eyes' samples on the same times. An eye is lost where its file has no row."""
    first, *others = (frame["t"] for frame in frames.values())
    if all(first.equals(other) for other in others):
        return first.to_numpy(), frames
    times = pl.concat([first, *others]).unique().sort().to_frame()
    return times["t"].to_numpy(), {
        eye: times.join(frame.unique("t", keep="first"), "t", "left", maintain_order="left")
        for eye, frame in frames.items()
    }


def _stated_unit(about: dict[str, Any], column: str) -> str:
    entry = about.get(column)
    unit = squeezed(str(entry.get("Units", ""))) if isinstance(entry, dict) else ""
    return UNITS.get(unit, unit)


def _time_unit(about: dict[str, Any], stamps: Floats) -> str:
    stated = _stated_unit(about, "timestamp")
    return stated if stated in PER_SECOND else unit_of_interval(interval(stamps) or 0)


def _units(path: Path, about: dict[str, Any], track: Track) -> Units:
    stated = _stated_unit(about, "x_coordinate")
    if stated in ("deg", "rad", "m", "cm", "mm", "percent") or (
        about.get("SampleCoordinateSystem") == "eye-in-head" and stated != "px"
    ):
        raise GazestreamError(
            f"{path} gives gaze in {stated or 'the head'}, and gazestream needs pixels or 0..1 "
            'across the screen. If it is one of those, set source.units to "px" or "normalized".'
        )
    from gazestream.methods.gaze import guess_units  # see import_file

    return "px" if stated == "px" else guess_units(*track.channels[:2]) or "px"


def _origin(path: Path, shown: dict[str, Any], found: Found) -> Corner:
    stated = shown.get("ScreenOrigin")
    if not isinstance(stated, list):
        return "top-left"
    corner = _ORIGINS.get(" ".join(map(str, stated)))
    if corner is None:
        raise GazestreamError(f"{path}: the ScreenOrigin {stated} is not read. Set source.origin.")
    if corner == "center":
        found.warnings.append(
            "BIDS does not say which way y grows from the centre. If upwards, set source.origin "
            'to "center-y-up".'
        )
    return corner


def _screen(about: dict[str, Any], shown: dict[str, Any], found: Found) -> Screen:
    def numbers(key: str, scale: float) -> list[float | None]:
        values = shown.get(key)
        values = [files.number(v) for v in (values if isinstance(values, list) else [values])]
        return [v * scale if v and 1 <= v * scale < 1e6 else None for v in [*values, None, None]]

    pixels, size, distance = (
        numbers("ScreenResolution", 1),
        numbers("ScreenSize", 1000),
        numbers("ScreenDistance", 1000),
    )
    screen = screen_with(
        width=pixels[0],
        height=pixels[1],
        width_mm=size[0],
        height_mm=size[1],
        distance_mm=distance[2] or distance[0],  # it may be the eye's x, y and z
    )
    if about.get("SampleCoordinateSystem") != "gaze-in-world":
        return screen
    if screen.width_mm:
        return screen.model_copy(update={"frame": "camera"})
    found.notes.append("Gaze is in a scene camera, assumed to span 90 degrees.")
    return camera(screen.width, screen.height, 90)


def _marks(physio: Path, track: Track, per_second: float, found: Found) -> list[Mark]:
    path = physio.with_name(re.sub(r"(?i)_physio\.", "_physioevents.", physio.name))
    about = files.sidecar(path)
    if not (path.is_file() and isinstance(about.get("Columns"), list)):
        return []
    marks = []
    for row in files.rows(files.table(path, about["Columns"], found)):
        onset = row["onset"]
        if about.get("OnsetSource") in (None, "n/a"):  # then it counts the samples
            t = float(np.interp(onset, np.arange(len(track.t)), track.t))
        else:
            t = onset / per_second
        marks.append(files.mark(t, row, path))
    return marks


def _trials(run: Path, track: Track, zero: float) -> list[Span]:
    """An event that shows a stimulus or names a trial is a trial, and any other a marker."""
    path = files.named(run, "events.tsv")
    spans: list[Span] = []
    for row in files.rows(files.table(path, None, None)) if path.is_file() else ():
        start, duration = zero + row["onset"], row.get("duration") or 0
        stimulus = row.get("scene") or row.get("stim_file")
        done = spans[-1].stop if spans else 0
        first, stop = np.searchsorted(track.t, np.array([start, start + duration]) - 1e-9).tolist()
        if "sample" in row and "sample_count" in row:  # as an export writes them
            first, stop = int(row["sample"]), int(row["sample"] + row["sample_count"])
        is_trial = (row.get("trial") or stimulus) and duration >= 0 and stop > first
        if is_trial and done <= first < len(track.t):
            names = row.get("trial"), stimulus, row.get("group")
            spans.append(Span(first, min(stop, len(track.t)), start, start + duration, *names))
        else:
            track.marks.append(files.mark(start, row, path))
    return spans
