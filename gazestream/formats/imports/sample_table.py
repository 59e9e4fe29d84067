"""Reads a table that has one sample in each row."""

import numpy as np
import polars as pl

from gazestream.formats.imports import clock
from gazestream.formats.imports.columns import UNITS, Column
from gazestream.formats.imports.layout import PARTS, SIDES, Layout
from gazestream.formats.imports.table import Table
from gazestream.formats.imports.timelines import timelines
from gazestream.formats.imports.tracks import Found
from gazestream.model.errors import GazestreamError
from gazestream.model.samples import Floats
from gazestream.model.source_settings import SourceSettings, Units
from gazestream.model.stream import EyeChannels, Reading

_NOT_ON_SCREEN = ("deg", "rad", "mm", "cm", "percent")
_CENTRED = (
    "much of it is negative in both x and y, as if 0, 0 were the centre of the screen. Set "
    'source.origin to "center" (y grows downwards), "center-y-up" or "top-left".'
)
_SLOWEST_HZ = 9  # below that, a guessed unit is doubtful
_LOOKED_AT = 50_000  # rows, spread over the file, from which units are judged


def read_samples(
    table: Table, layout: Layout, frame: pl.DataFrame, source: SourceSettings
) -> Found:
    found = Found(table.path, layout.format, [], table.notes + layout.notes, table.warnings)
    if frame.is_empty():
        return found
    frame = frame.with_columns(t=_seconds(table, layout, frame, source, found))
    pupils = [side + "pupil" for side in SIDES if side + "pupil" in frame.columns]
    if pupils and sides_of(frame.columns) == ("",) and "pupil" not in frame.columns:
        measured = (pl.when(pl.col(name).is_between(0, 1e7, "none")).then(name) for name in pupils)
        frame = frame.with_columns(pupil=pl.mean_horizontal(measured))
    roles, reading = gaze_reading(table, layout, frame, found)
    for track, rows in timelines(frame, found.warnings):
        track.channels = [rows[role].to_numpy() for role in roles]
        track.reading, track.screen = reading, layout.screen(rows)
        found.tracks.append(track)
    return found


def sides_of(names: list[str]) -> tuple[str, ...]:
    """The prefixes of the roles that hold gaze: both eyes if there are two."""
    sides = [side for side in (*SIDES, "") if f"{side}x" in names and f"{side}y" in names]
    return SIDES if sides[:2] == list(SIDES) else tuple(sides[-1:])


def gaze_reading(
    table: Table, layout: Layout, frame: pl.DataFrame, found: Found
) -> tuple[list[str], Reading]:
    """The roles that become channels, and how to read those."""
    sides = sides_of(frame.columns)
    if not sides:
        raise GazestreamError(
            f"{table.path} lacks the columns of gaze ({layout.format}). Export it again with "
            f"them, or name them in source.x and source.y. {table.listing()}"
        )
    roles: list[str] = []
    eyes = []
    for side in sides:
        index = {}
        for part in PARTS:
            # Two eyes may share one flag.
            if role := next((r for r in (side + part, part) if r in frame.columns), None):
                index[part] = len(roles)
                roles.append(role)
        eyes.append(EyeChannels(**index))
    step = max(1, len(frame) // _LOOKED_AT)
    x, y = (
        np.concatenate([frame[s + a].gather_every(step).to_numpy() for s in sides]) for a in "xy"
    )
    columns = [column for s in sides for a in "xy" if (column := layout.numbers.get(s + a))]
    units = _units(table, layout, columns, x, y, found)
    origin = layout.origin or "top-left"
    if layout.origin is None and layout.format.startswith("table") and _looks_centred(x, y):
        if layout.units is None:
            raise GazestreamError(f"{found.path}: the origin of gaze is unclear: {_CENTRED}")
        found.warnings.append(f"Gaze is read from the top left, but {_CENTRED}")
    if columns:
        names = ", ".join(f'"{each.name or each.index}"' for each in columns)
        words = "px" if units == "px" else "0..1"
        found.notes.append(f"Gaze is {names}, in {words} from the {origin}.")
    return roles, Reading(
        eyes=tuple(eyes), units=units, origin=origin, valid_range=layout.valid_range
    )


def stated_unit(table: Table, column: Column | None) -> str | None:
    """The unit of time that a column's cells or name state."""
    if column is None:
        return None
    stated = (table.cell_units.get(column), column.unit, UNITS.get(column.key))
    return next((unit for unit in stated if unit in clock.PER_SECOND), None)


def _seconds(
    table: Table, layout: Layout, frame: pl.DataFrame, source: SourceSettings, found: Found
) -> pl.Series:
    column = layout.numbers.get("t")
    if column is None:
        found.notes.append(f"The rows have no times, and are {source.rate_hz:g} to the second.")
        return pl.Series(np.arange(len(frame)) / source.rate_hz)
    samples = frame.select("t", "sample").filter("sample") if "sample" in frame.columns else frame
    owners = [name for name in ("participant", "trial") if name in samples.columns]
    head = samples.head(100_000)
    step = clock.interval(
        (head.sort(owners, maintain_order=True) if owners else head)["t"].to_numpy()
    )
    unit = layout.time_unit or stated_unit(table, column)
    name = column.name or column.index
    if unit:
        found.notes.append(f'Time is "{name}", in {clock.UNIT_NAMES[unit]}.')
        rate = clock.PER_SECOND[unit] / step if step else 100
        if not 1 < rate <= 50_000:
            found.warnings.append(
                f'With "{name}" in {clock.UNIT_NAMES[unit]} the rate is {rate:.3g} Hz. If that is '
                "wrong, set source.time_unit."
            )
    else:
        unit = clock.unit_of_interval(step or 0)
        # Whole numbers from 0 or 1 in steps of 1 are more often a count than a clock.
        counts = step == 1 and samples["t"].first() in (0, 1)
        slow = not step or clock.PER_SECOND[unit] / step < _SLOWEST_HZ
        (found.warnings if counts or slow else found.notes).append(
            f'Time is "{name}", taken as {clock.UNIT_NAMES[unit]} from the step between rows. '
            + (
                'If it only counts rows, set source.time = "" and source.rate_hz.'
                if counts
                else "If that is wrong, set source.time_unit."
            )
        )
    if unit == "s":
        return frame["t"]
    return pl.Series(frame["t"].to_numpy() / clock.PER_SECOND[unit])


def _units(
    table: Table, layout: Layout, columns: list[Column], x: Floats, y: Floats, found: Found
) -> Units:
    stated = columns[0].unit if columns else ""
    if layout.units is None and stated in _NOT_ON_SCREEN:
        raise GazestreamError(
            f'{table.path}: "{columns[0].name}" is in {stated}, and gaze must be in pixels or 0..1 '
            "across the screen. Export it so, or name other columns in source.x and source.y."
        )
    from gazestream.methods.gaze import guess_units  # see import_file

    seen = guess_units(x, y)
    units = layout.units
    if units is None and columns:
        named: Units | None = "normalized" if "norm" in columns[0].key + stated else None
        units = "px" if stated.endswith("px") else named
    if units and seen and units != seen:
        found.warnings.append(
            f"Gaze is read as {units}, but its values look like {seen}. Check source.units."
        )
    return units or seen or "px"


def _looks_centred(x: Floats, y: Floats) -> bool:
    """Gaze that is measured from the centre is negative about half of the time."""
    seen = (np.abs(x) < 30_000) & (np.abs(y) < 30_000) & (x != y)
    return bool(seen.any() and min(np.mean(x[seen] < 0), np.mean(y[seen] < 0)) > 0.2)
