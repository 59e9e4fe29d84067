"""Recognises the columns of a table that is in no vendor's format."""

import math
from itertools import permutations

import polars as pl

from gazestream.formats.imports.clock import PER_SECOND
from gazestream.formats.imports.columns import UNITS, Column
from gazestream.formats.imports.layout import PARTS, SIDES, Layout
from gazestream.formats.imports.table import Table
from gazestream.model.errors import GazestreamError
from gazestream.model.source_settings import SourceSettings

_TIME = (
    "t time timestamp timestamps times ts recordingtimestamp recordingtime sampletime gazetime "
    "gazetimestamp systemtimestamp devicetimestamp trackertime elapsed elapsedtime zeit"
)
_START = "start starttime onset fixationstart fixstart startfixation dwellstart currentfixstart"
_END = "end endtime offset stop fixationend fixend endfixation dwellend currentfixend"
_DURATION = (
    "duration fixationduration fixduration fixdur dwellduration dwelltime dwell dur "
    "currentfixduration"
)
_GAZE = (
    *("", "gaze", "gazepoint", "gazepos", "gazeposition", "screen", "pos", "position", "por"),
    *("coordinate", "coord", "eye", "point", "pred"),
)
_FIXATION = ("fixation", "fix", "fixationpoint", "mappedfixationpoint", "currentfix", "mean", "avg")
_PUPIL = ("pupil", "pupilsize", "pupildiameter", "pupilarea", "pupildiam")
_SIDE_WORDS = {"": ("",), "left_": ("left", "l", "lefteye"), "right_": ("right", "r", "righteye")}
_TEXTS = {
    "participant": "participant participantname participantid subject subjectid subjectname subj "
    "user userid pname pid observer recordingsessionlabel",
    "recording": "recording recordingname",
    "group": "group participantgroup",
    "stimulus": "stimulus stimulusname stimuliname stimuli stimulusid scene medianame image",
    "trial": "trial trialid trialname trialindex trialnumber trialnr",
    "event": "marker markers message msg",
}
_STAND_INS = [-99.0, -999.0, -9999.0, 9999.0]  # as both x and y, for a lost point
AOI = "aoi aoiname aoilabel areaofinterest roi ialabel currentfixinterestarealabel"


def plain_layout(table: Table, source: SourceSettings) -> Layout:
    if not table.has_header:
        return _by_position(table, source)
    start, stamp = _one(table, _START, source.time), _one(table, _TIME, source.time)
    unit_alone = next((c for c in table.columns if UNITS.get(c.key) in PER_SECOND), None)
    numbers = {"duration": table.find(_DURATION), "end": table.find(_END) if start else None}
    timed_events = numbers["duration"] or numbers["end"] or source.duration
    numbers["t"] = (start or stamp) if timed_events else (stamp or unit_alone or start)
    if numbers["t"] is None and not timed_events:
        numbers["t"] = _only(table, "time")
    stems = _GAZE + _FIXATION if timed_events else _GAZE
    for side in ("", *SIDES):
        words = _SIDE_WORDS[side]
        if not source.x:
            numbers[side + "x"], numbers[side + "y"] = _point(table, stems, words)
        numbers[side + "pupil"] = table.find(_spellings(_PUPIL, words))
        numbers[side + "valid"] = table.find(_spellings(("valid", "isvalid", "gazevalid"), words))
    texts = {role: table.find(keys) for role, keys in _TEXTS.items()}
    texts |= {"aoi": table.find(AOI), "eye": None if timed_events else table.find("eye")}
    return Layout("table of samples", numbers, texts, prepare=_tidied)


def _tidied(frame: pl.DataFrame) -> pl.DataFrame:
    for x, y in ((side + "x", side + "y") for side in ("", *SIDES)):
        if x in frame.columns and y in frame.columns:
            lost = (pl.col(x) == pl.col(y)) & pl.col(x).is_in(_STAND_INS)
            if frame.select(lost.any()).item():
                frame = frame.with_columns(pl.when(~lost).then(x).otherwise(math.nan))
    return _eyes_side_by_side(frame) if {"eye", "t", "x", "y"} <= set(frame.columns) else frame


def _eyes_side_by_side(frame: pl.DataFrame) -> pl.DataFrame:
    """Some tables give each eye a row of its own."""
    eye = pl.col("eye").str.to_lowercase().replace({"l": "left", "r": "right"})
    frame = frame.with_columns(eye)
    if set(frame["eye"].drop_nulls().unique()) != {"left", "right"}:
        return frame
    keys = [key for key in ("participant", "recording", "trial", "t") if key in frame.columns]
    parts = [part for part in PARTS if part in frame.columns]
    apart = {
        side + part: pl.when(pl.col("eye") == side.rstrip("_")).then(part)
        for side in SIDES
        for part in parts
    }
    frame = frame.with_columns(**apart, repeat=pl.int_range(pl.len()).over(*keys, "eye"))
    merged = frame.drop(parts).group_by(*keys, "repeat", maintain_order=True)
    return merged.first(ignore_nulls=True).with_columns(pl.col(list(apart)).fill_null(math.nan))


def _by_position(table: Table, source: SourceSettings) -> Layout:
    layout = Layout("table of samples", {}, prepare=_tidied)
    if len(table.columns) == 3 and not source.x:
        layout.numbers = dict(zip(("t", "x", "y"), table.columns, strict=True))
        table.warnings.append("The table has no header. Its columns are taken as time, x and y.")
    return layout


def _point(
    table: Table, stems: tuple[str, ...], sides: tuple[str, ...]
) -> tuple[Column | None, Column | None]:
    """The one pair of columns that can be gaze. Pixels win over other units."""
    pairs = []
    for stem in stems:
        keys = (_spellings((stem,), sides, axis).split() for axis in "xy")
        for key_x, key_y in zip(*keys, strict=True):
            for x in (each for each in table.columns if each.key == key_x):
                ys = [each for each in table.columns if (each.key, each.unit) == (key_y, x.unit)]
                if y := min(ys, key=lambda y: abs(y.index - x.index - 1), default=None):
                    pairs.append((x, y))
    pairs = list(dict.fromkeys(pairs))
    pairs = [(x, y) for x, y in pairs if "gaze" in x.key] or pairs
    pairs = [(x, y) for x, y in pairs if x.unit in ("px", "")] or pairs
    if len(pairs) > 1:
        options = " or ".join(
            f'x = "{x.name}" and y = "{y.name}"'
            if table.named(x.name) == x
            else f"x = {x.index} and y = {y.index}"
            for x, y in pairs[:3]
        )
        raise GazestreamError(
            f"{table.path} has more than one pair of columns that could be gaze. "
            f"Under [source], write {options}."
        )
    return pairs[0] if pairs else (None, None)


def _spellings(stems: tuple[str, ...], sides: tuple[str, ...], axis: str = "") -> str:
    """The parts of a name in every order: gaze x left, left gaze x, and so on."""
    orders = (permutations((stem, side, axis)) for stem in stems for side in sides)
    return " ".join("".join(parts) for order in orders for parts in order)


def _one(table: Table, keys: str, configured: int | str | None) -> Column | None:
    """The first column of those names, with a note if another could have been meant."""
    found = table.find(keys)
    others = [each.name for each in table.columns if each.key in keys.split() and each != found]
    if found and others and configured is None:
        table.notes.append(f'"{others[0]}" could be the time too. To use it, set source.time.')
    return found


def _only(table: Table, word: str) -> Column | None:
    found = [each for each in table.columns if word in each.key]
    return found[0] if len(found) == 1 else None
