"""The Vega-Lite that views are made of.

Users' names are only ever values in data or quoted labels. Scales are over whole numbers, and no
name becomes a field, so none can be mistaken for a number, a date or an expression.
"""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import altair as alt
import polars as pl

from gazestream.figures.labels import fitted, widest

Channel = dict[str, Any]
_MOST_LEGEND_ENTRIES = 80


def data(rows: pl.DataFrame | Sequence[Mapping[str, Any]]) -> alt.InlineData:
    """Rows as one JSON text, which Altair need not walk through value by value."""
    if isinstance(rows, pl.DataFrame):
        text = rows.with_columns(pl.col(pl.Float64).round(4)).write_json()
    else:
        text = json.dumps(rows, allow_nan=False, separators=(",", ":"))
    return alt.InlineData(values=text, format=alt.JsonDataFormat(type="json"))


def layer(
    source: alt.InlineData, mark: Mapping[str, Any], where: str | None = None, /, **channels: Any
) -> alt.Chart:
    """`mark` for each row of `source`, or for those that the expression `where` is true of."""
    chart = alt.Chart(source, mark=alt.MarkDef(**mark), encoding=alt.FacetedEncoding(**channels))
    if where:
        chart.transform = [{"filter": where}]
    return chart


def layers(parts: Sequence[alt.Chart], width: float, height: float) -> alt.LayerChart:
    return alt.LayerChart(layer=list(parts), width=round(width), height=round(height))


def number(field: str, **more: Any) -> Channel:
    return {"field": field, "type": "quantitative", **more}


def pixels(**fields: str) -> dict[str, Channel]:
    """Channels whose fields hold pixels from the plot's top left."""
    return {
        channel: {"field": field} if channel.endswith("2") else number(field, scale=None)
        for channel, field in fields.items()
    }


def given(field: str) -> Channel:
    """A field that holds the colour, shape or address itself."""
    return {"field": field, "type": "nominal", "scale": None}


def words(field: str) -> Channel:
    return {"field": field, "type": "nominal"}


def tooltip(*lines: tuple[str, str] | tuple[str, str, str]) -> list[Channel]:
    """Each line is a title and a field, and for a number its format."""
    return [
        number(field, title=title, format=form[0]) if form else words(field) | {"title": title}
        for title, field, *form in lines
    ]


def label_lookup(values: Sequence[float], labels: Sequence[str]) -> Channel:
    """For an axis or legend: show `labels` in place of `values`."""
    # Vega takes the texts "if" and "constructor" for identifiers, so each gets a space to cut off.
    texts = json.dumps([f" {label}" for label in labels])
    lookup = f"{texts}[indexof({json.dumps(list(values))}, datum.value)]"
    return {"values": list(values), "labelExpr": f"slice({lookup} || '', 1)"}


def name_axis(positions: Sequence[float], labels: Sequence[str], **more: Any) -> Channel:
    bare = {"title": None, "ticks": False, "domain": False, "grid": False, "labelPadding": 6}
    return (
        bare | {"labelOverlap": False, "labelFlush": False} | label_lookup(positions, labels) | more
    )


def keyed_color(
    field: str, names: Sequence[str], colors: Sequence[str], title: str | None, width: float
) -> Channel:
    """Colours for a field that counts through `names`, with a legend that fits in `width`."""
    labels = fitted(names[:_MOST_LEGEND_ENTRIES], 170)
    if len(labels) < len(names):
        title = f"{title} (the first {len(labels)} of {len(names):,})"
    rows = math.ceil(len(labels) / max(1, width // (widest(labels) + 28)))
    legend = label_lookup(range(len(labels)), labels) | {
        "title": title,
        "direction": "horizontal",
        "columns": math.ceil(len(labels) / rows),
        "columnPadding": 12,
        "rowPadding": 3,
        "symbolLimit": 0,
        "symbolType": "square",
        "symbolSize": 110,
        "symbolOpacity": 1,
        "symbolStrokeWidth": 0,
    }
    scale = {"domain": list(range(len(names))), "range": list(colors)}
    return words(field) | {"scale": scale, "legend": legend}


def zoomable(chart: alt.Chart, *channels: Literal["x", "y"]) -> alt.Chart:
    """Drag to pan, and pinch or Ctrl-scroll to zoom. Plain scrolling still scrolls the page."""
    zoom = alt.selection_interval(
        "zoom", encodings=list(channels), bind="scales", zoom="wheel![event.ctrlKey]"
    )
    return chart.add_params(zoom)


def hoverable(chart: alt.Chart, field: str) -> alt.Chart:
    """Expressions can then read `hover.<field>`, a list of the value under the pointer."""
    hover = alt.selection_point("hover", fields=[field], on="pointerover", clear="pointerout")
    return chart.add_params(hover)
