"""Saccade Plots (Burch et al. 2014)."""

import math
from typing import Literal

import altair as alt
import numpy as np
import polars as pl
from pydantic import Field

from gazestream.figures import marks
from gazestream.figures.colors import people_colors
from gazestream.figures.marks import Channel, data, layer, number, tooltip, words
from gazestream.figures.saccade_rows import dots_of, saccades_of
from gazestream.figures.stimulus import INK, Frame, fixations_on, off_stimulus
from gazestream.figures.view import Figure, View
from gazestream.figures.views.heatmap import HeatOptions
from gazestream.methods.saccade_dots import DIRECTIONS, beside
from gazestream.model.wording import counted
from gazestream.study.cohort import Cohort, natural

_RIM = 20  # pixels for the labels beyond the triangles' peaks
# Shapes over a span of 1: how far along it each point is, and how far out.
_TURNS = np.linspace(0, math.pi, 25)
_ARC = ((1 - np.cos(_TURNS)) / 2, np.sin(_TURNS))
_TRIANGLE = (np.array([0, 0.5, 1]), np.array([0, 1.0, 0]))


class SaccadeOptions(HeatOptions):
    mode: Literal["dots", "lines", "arcs"] = Field(
        default="dots", description="Dots, dots with guiding lines, or aggregated arcs."
    )
    stretch: float = Field(
        default=0.3, gt=0, le=2, description="δ: a dot's distance for each pixel of its length."
    )
    color: Literal["time", "participant", "group", "weight"] = Field(
        default="time", description="What colour shows. Weight is the number of like saccades."
    )
    bins: int = Field(
        default=16,
        ge=2,
        le=100,
        description="Saccades are alike if they join the same two of this many strips.",
    )
    min_length: float = Field(default=0, ge=0, description="Leave out shorter saccades (px).")
    max_length: float | None = Field(default=None, gt=0, description="Leave out longer ones (px).")
    start: float = Field(
        default=0, ge=0, description="Leave out what came earlier in its trial (s)."
    )
    end: float | None = Field(default=None, gt=0, description="Leave out what came later (s).")
    max_saccades: int = Field(
        default=8000, ge=1, description="Of more than this, dots and lines show a random sample."
    )


def _draw(cohort: Cohort, options: SaccadeOptions) -> Figure:
    width, height = cohort.size
    margin = (options.stretch * height, options.stretch * width)
    frame = Frame(cohort, options.width, margin, _RIM)
    fixations = fixations_on(cohort)
    during = pl.col("time").is_between(options.start or -math.inf, options.end or math.inf)
    steps = saccades_of(fixations)
    length = pl.col("length").is_between(options.min_length, options.max_length or math.inf)
    saccades = steps.filter(during, length).with_row_index("id")
    some = f"{len(saccades):,} of " * (len(saccades) < len(steps))
    notes = [f"{some}{counted(len(steps), 'saccade')}, δ = {options.stretch:g}."]

    parts = [*_panels(frame, options), *frame.backdrop(options.opacity)]
    parts += frame.heat_map(fixations.filter(during), options.blur)
    parts[0] = marks.zoomable(parts[0], "x", "y")
    entries = dots_of(saccades, frame.size, options.stretch, options.bins)
    if options.mode == "arcs":
        entries = entries.filter(pl.col("first") != pl.col("last"))
        notes.append(f"Arcs join different strips, {max(frame.size) / options.bins:.0f} px wide.")
    if len(entries):
        entries, color = _colored(entries, options, frame.width)
        if options.mode == "arcs":
            parts.append(_arcs(entries, frame, color, options))
        else:
            if len(saccades) > options.max_saccades:
                random = np.random.default_rng(0)
                kept = random.choice(len(saccades), options.max_saccades, replace=False)
                entries = entries.filter(pl.col("id").is_in(kept.tolist()))
                notes.append(f"A random {options.max_saccades:,} of them are drawn.")
            parts += _dots(entries, frame, color, options)
    return Figure(frame.chart(parts), notes + off_stimulus(fixations))


def _colored(
    entries: pl.DataFrame, options: SaccadeOptions, width: float
) -> tuple[pl.DataFrame, Channel]:
    if options.color in ("time", "weight"):
        title = {"time": "Time in the trial (s)", "weight": "Like saccades"}[options.color]
        scale = {"scheme": {"name": "yellowgreenblue", "extent": [0.25, 1.1]}, "zero": True}
        return entries, number(options.color, scale=scale, legend={"title": title})
    column = entries[options.color].fill_null("No group")
    names = sorted(column.unique(), key=natural)
    slots = column.replace_strict({name: slot for slot, name in enumerate(names)})
    colors = people_colors(len(names))
    color = marks.keyed_color("slot", names, colors, options.color.capitalize(), width - 240)
    return entries.with_columns(slot=slots), color


def _panels(frame: Frame, options: SaccadeOptions) -> list[alt.Chart]:
    """The four triangles and their labels. For arcs, each is as round as its longest can be."""
    outline, labels = [], []
    for side, direction in enumerate(DIRECTIONS):
        length = frame.size[side % 2]
        along, away = _ARC if options.mode == "arcs" else _TRIANGLE
        x, y = beside(np.array(side), along * length, away * options.stretch * length, frame.size)
        points = enumerate(zip(x.tolist(), y.tolist(), strict=True))
        outline += [{"shape": side, "corner": n, "x": u, "y": v} for n, (u, v) in points]
        beyond = options.stretch * length + _RIM / 2 / frame.scale
        x, y = beside(np.array(side), np.array(length / 2), beyond, frame.size)
        text = f"← {direction}" if side == 2 else f"{direction} →"
        labels.append({"label": text, "x": float(x), "y": float(y), "angle": (0, 90, 0, 270)[side]})
    panel = {"fill": "#f4f6f9", "stroke": "#cfd5dd", "strokeWidth": 1}
    channels = {"text": words("label"), **marks.pixels(angle="angle"), **frame.at("x", "y")}
    return [
        frame.outlines(data(outline), panel),
        layer(data(labels), {"type": "text", "style": "muted"}, **channels),
    ]


def _dots(
    entries: pl.DataFrame, frame: Frame, color: Channel, options: SaccadeOptions
) -> list[alt.Chart]:
    side = entries["side"].to_numpy()
    # Dark dots go on top of light ones. People and groups are shuffled, so that none hides another.
    rank = pl.col(options.color) if options.color in ("time", "weight") else pl.col("id").hash()
    if options.mode == "lines":
        for end in ("start", "end"):
            x, y = beside(side, entries[end].to_numpy(), 0, frame.size)
            entries = entries.with_columns(pl.Series(f"{end}_x", x), pl.Series(f"{end}_y", y))
    direction = pl.Series(DIRECTIONS).gather(side)
    entries = entries.with_columns(
        direction=direction, part=(pl.col("end") - pl.col("start")).abs()
    )
    entries = entries.sort(rank, maintain_order=True).drop("side", "start", "end", "first", "last")
    source = data(entries.with_columns(pl.col(pl.Float64).round(2)))
    crowd = math.log10(len(entries))
    parts = []
    if options.mode == "lines":
        opacity = float(np.interp(crowd, (2, 4), (0.6, 0.1)))
        line = {"type": "rule", "strokeWidth": 0.6, "opacity": opacity}
        for end in ("start", "end"):
            ends = frame.at("dot_x", "dot_y", f"{end}_x", f"{end}_y")
            parts.append(layer(source, line, color=color, **ends))
    tips = tooltip(
        *(("Participant", "participant"), ("Time (s)", "time", ".2f")),
        *(("Direction", "direction"), ("That way (px)", "part", ",.0f")),
        *(("Length (px)", "length", ",.0f"), ("Like saccades", "weight", ",d")),
    )
    area = float(np.interp(crowd, (2, 4), (40, 9))) * min(1, options.width / 900)
    dot = {"type": "circle", "size": area, "opacity": 0.85}
    parts.append(layer(source, dot, color=color, tooltip=tips, **frame.at("dot_x", "dot_y")))
    parts[-1] = marks.hoverable(parts[-1], "id")
    # Hovering joins a saccade's two dots again: it rings both, and draws the saccade itself.
    hovered = "hover.id && datum.id === hover.id[0]"
    ring = {"type": "point", "stroke": INK, "size": 120, "opacity": 1}
    path = {"type": "rule", "stroke": INK, "strokeWidth": 2.5}
    return [
        *parts,
        layer(source, ring, hovered, **frame.at("dot_x", "dot_y")),
        layer(source, path, hovered, **frame.at("x", "y", "to_x", "to_y")),
        layer(source, ring | {"fill": INK, "size": 50}, hovered, **frame.at("to_x", "to_y")),
    ]


def _arcs(
    entries: pl.DataFrame, frame: Frame, color: Channel, options: SaccadeOptions
) -> alt.Chart:
    """An arc for each set of like saccades, from their mean start to their mean end."""
    keys = ["side", "first", "last", *({"slot"} & set(entries.columns))]
    arcs = entries.group_by(keys).agg(pl.mean("start", "end", "time"), weight=pl.len())
    arcs = arcs.sort("weight", *keys).with_row_index("shape")
    points = arcs.join(pl.DataFrame({"corner": range(len(_TURNS))}), how="cross")
    side, start, end, corner = (points[n].to_numpy() for n in ("side", "start", "end", "corner"))
    along, away = _ARC[0][corner] * (end - start), _ARC[1][corner] * np.abs(end - start)
    x, y = beside(side, start + along, options.stretch * away, frame.size)
    points = points.with_columns(x=x, y=y, direction=pl.Series(DIRECTIONS).gather(side))
    heaviest = int(arcs["weight"].to_numpy().max())
    legend: Channel = {
        "title": "Like saccades",
        "values": sorted({1, (heaviest + 1) // 2, heaviest}),
    }
    legend |= {"symbolType": "stroke", "symbolSize": 400, "symbolStrokeColor": "#7d8694"}
    if "slot" in keys:
        color["legend"] |= {"symbolType": "stroke", "symbolStrokeWidth": 3}
    thickness: Channel = {"domain": [1, max(heaviest, 4)], "range": [0.6, 6], "zero": False}
    return frame.outlines(
        data(points.drop("side", "first", "last").with_columns(pl.col(pl.Float64).round(1))),
        {"interpolate": "linear", "opacity": 0.7},
        color=color,
        strokeWidth=number("weight", scale=thickness, legend=legend),
        tooltip=tooltip(
            *(("Direction", "direction"), ("Saccades", "weight", ",d")),
            *(("From (px)", "start", ",.0f"), ("To (px)", "end", ",.0f")),
            ("Mean time (s)", "time", ".1f"),
        ),
    )


VIEW = View(
    "saccade_plot",
    "Saccade Plot",
    "The heat map shows where people looked, and the four triangles how they moved. Each saccade "
    "is two dots: its horizontal part above (rightward) or below (leftward), and its vertical part "
    "on the right (downward) or left (upward). A dot lies beside the middle of its saccade, "
    "farther out the longer that was.",
    SaccadeOptions,
    _draw,
)
