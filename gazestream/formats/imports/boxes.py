"""Reads AOIs from a table: boxes, or only names in their expected order."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

import polars as pl

from gazestream.formats.imports.packed import read_unpacked
from gazestream.formats.imports.plain import AOI
from gazestream.formats.imports.table import LINE, Roles, Table, present
from gazestream.formats.imports.text_table import TextTable
from gazestream.formats.text import bare_name, empty_file
from gazestream.model.errors import GazestreamError
from gazestream.model.scene import MAX_AOIS, Aoi, Scene
from gazestream.model.validation import Origin, validate

_EDGES = {
    "x": "x left x1 xmin minx x0 topleftx startx ialeft",
    "y": "y top y1 ymin miny y0 toplefty starty iatop",
    "width": "width w",
    "height": "height h",
    "right": "right x2 xmax maxx bottomrightx endx iaright",
    "bottom": "bottom y2 ymax maxy bottomrighty endy iabottom",
}


def read_boxes(path: Path) -> Scene:
    """A scene named after the file. A name that repeats gets a number: `the`, `the (2)`."""
    table = TextTable(path, read_unpacked(path, []))
    if not table.columns:
        raise empty_file(path)
    name = table.find(f"{AOI} name label word text id")
    edges = _edges(table)
    if not (name or edges):
        raise GazestreamError(
            f"{path} is not a table of AOIs. {table.listing()} Give it the columns name, x, y, "
            "width and height, and group if you like."
        )
    order = table.find("order aoiorder expectedorder")
    frame = table.read(
        {**edges, "order": order}, {"name": name, "group": table.find("group aoigroup")}
    )
    if table.warnings:
        raise GazestreamError(
            f"{path}: {table.warnings[0].replace('Read as missing', 'Correct it')}"
        )
    frame = frame.fill_nan(None).filter(pl.any_horizontal(pl.exclude(LINE).is_not_null()))
    if not 0 < len(frame) <= MAX_AOIS:
        raise GazestreamError(f"{path} lists {len(frame)} AOIs. List from 1 to {MAX_AOIS}.")
    rows = frame.to_dicts()
    names = _unique([row.get("name") or str(n) for n, row in enumerate(rows, 1)])
    aois = tuple(_aoi(path, row, name) for row, name in zip(rows, names, strict=True))
    expected = None
    if order:
        ranked = frame.with_columns(name=pl.Series(names)).drop_nulls("order")
        expected = tuple(ranked.sort("order", maintain_order=True)["name"])
    return Scene(name=bare_name(path), aoi=aois, order=expected)


def _edges(table: Table) -> Roles:
    edges = {role: table.find(keys) for role, keys in _EDGES.items()}
    if table.has("x0 y0 x1 y1"):
        edges |= {
            r: table.find(k)
            for r, k in zip(("x", "y", "right", "bottom"), ("x0", "y0", "x1", "y1"), strict=True)
        }
    found = present(edges)
    for size in (("width", "height"), ("right", "bottom")):
        if all(role in found for role in ("x", "y", *size)):
            return {role: found[role] for role in ("x", "y", *size)}
    if found:
        raise GazestreamError(
            f"{table.path} gives only part of each box. {table.listing()} Give it x, y, width and "
            "height; or left, top, right and bottom."
        )
    return {}


def _aoi(path: Path, row: dict[str, Any], name: str) -> Aoi:
    origin = Origin(f"{path}, line {row[LINE]}")
    keys = {"name": name, "group": row.get("group")}
    if "x" in row:
        for role in _EDGES:
            if role in row and (row[role] is None or not math.isfinite(row[role])):
                raise GazestreamError(f'{origin.name}: "{name}" has no {role}. Write a number.')
        x, y = row["x"], row["y"]
        size = (
            (row["width"], row["height"])
            if "width" in row
            else (row["right"] - x, row["bottom"] - y)
        )
        keys["rect"] = (x, y, *size)
    return validate(Aoi, keys, origin)


def _unique(names: list[str]) -> list[str]:
    taken, uses = set(names), Counter[str]()
    unique = []
    for name in names:
        uses[name] += 1
        if uses[name] > 1:
            while f"{name} ({uses[name]})" in taken:
                uses[name] += 1
            name = f"{name} ({uses[name]})"
        unique.append(name)
    return unique
