"""Decides what a table is, and has it read as that."""

import polars as pl

from gazestream.formats.imports import gazepoint, pupil_labs, tobii, tobii_sdk
from gazestream.formats.imports.event_table import read_events
from gazestream.formats.imports.layout import Layout, apply_config
from gazestream.formats.imports.own_export import is_own_export, read_own_export
from gazestream.formats.imports.plain import plain_layout
from gazestream.formats.imports.sample_table import read_samples, sides_of
from gazestream.formats.imports.table import Table, present
from gazestream.formats.imports.timelines import once_each
from gazestream.formats.imports.tracks import Found
from gazestream.formats.text import empty_file
from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError
from gazestream.model.source_settings import SourceSettings

_VENDORS = (
    *(tobii.studio_3, tobii.studio_2, tobii.pro_lab, tobii_sdk.dump),
    *(gazepoint.export, pupil_labs.core, pupil_labs.cloud),
)
_WORDS = {"aoi": "AOI", "event": "marker"}


def read_table(table: Table, config: Config) -> Found:
    if is_own_export(table):
        return read_own_export(table)
    source = config.source
    recognised = (vendor(table) for vendor in _VENDORS)
    if vendors := next(filter(None, recognised), None):
        source = _for_vendor(table, source)
    layout = vendors or plain_layout(table, source)
    apply_config(layout, table, source)
    rows = source.rows or _likely_rows(layout)
    if not vendors:
        _check_complete(table, layout, rows, source)
    if rows != "dwells":
        layout.texts.pop("aoi", None)
    if rows == "samples":
        layout.numbers |= {"duration": None, "end": None}
    frame = layout.prepare(table.read(layout.numbers, layout.texts))
    if not vendors:
        if source.rows is None and _repeats_durations(frame):
            rows, frame = "samples", frame.drop("end", strict=False)
        layout.format, frame = f"table of {rows}", once_each(frame)
        for role, column in present(layout.texts).items():
            table.notes.append(f'The {_WORDS.get(role, role)} is "{column.name or column.index}".')
    if rows == "samples":
        return read_samples(table, layout, frame, source)
    return read_events(table, layout, frame, rows, config)


def _for_vendor(table: Table, source: SourceSettings) -> SourceSettings:
    """A config often serves a live tracker too, whose channels mean nothing in a vendor's file."""
    unset: dict[str, None] = {"rows": None}
    names = (*(source.x or ()), *(source.y or ()))
    if any(str(name).isdigit() or not table.named(name) for name in names):
        table.warnings.append(
            "source.x and source.y name no columns of this file, so its format's own are read."
        )
        unset |= dict.fromkeys(("x", "y", "pupil", "units", "origin", "time", "time_unit"))
    return source.model_copy(update=unset)


def _likely_rows(layout: Layout) -> str:
    roles = present(layout.numbers)
    if "duration" not in roles and "end" not in roles:
        return "samples"
    return "dwells" if layout.texts.get("aoi") and not sides_of(list(roles)) else "fixations"


def _repeats_durations(frame: pl.DataFrame) -> bool:
    """Some programs write beside each sample the duration of the fixation that it is part of."""
    if not {"duration", "t"} <= set(frame.columns) or not sides_of(frame.columns):
        return False
    duration = frame["duration"]
    if len(frame) < 20 or (duration == duration.shift()).sum() < 0.7 * len(frame):
        return False
    # Fixations that all last as long are at least that far apart.
    steps = frame["t"].diff().median(), duration.fill_nan(None).median()
    step, usual = (value if isinstance(value, float) else 0.0 for value in steps)
    return duration.n_unique() > 1 or not 0 < usual <= step or 4 < usual < 40


def _check_complete(table: Table, layout: Layout, rows: str, source: SourceSettings) -> None:
    roles = list(present(layout.numbers))
    lacking = {}
    if rows == "samples" and "t" not in roles and "rate_hz" not in source.model_fields_set:
        lacking["time"] = 'time = "..."  # or, if there is none, rate_hz = 120'
    if rows != "dwells" and not sides_of(roles):
        lacking["x and y"] = 'x = "..."  # or ["left", "right"] for two eyes\ny = "..."'
    if rows != "samples" and "duration" not in roles and not {"t", "end"} <= set(roles):
        lacking["duration"] = 'duration = "..."'
    if rows == "dwells" and not layout.texts.get("aoi"):
        lacking["AOI"] = 'aoi = "..."'
    if not table.columns:
        raise empty_file(table.path)
    if lacking and (table.has("x y width height") or table.find("aoiorder")):
        raise GazestreamError(
            f"{table.path} is a table of AOIs, not of gaze. Use it as the scene: --set "
            f'scene="{table.path}".'
        )
    if lacking:
        lines = "\n".join(lacking.values())
        raise GazestreamError(
            f"{table.path}: cannot tell which columns hold the {', '.join(lacking)}. "
            f"{table.listing()}\nName them in a config, or with --set source.KEY=NAME:\n"
            f"[source]\n{lines}"
        )
