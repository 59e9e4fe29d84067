"""`gazestream info`: what a file holds, and how it was read."""

import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from gazestream.cli.options import ConfigOption, SetOption
from gazestream.model.wording import one_line

app = typer.Typer()
_LISTED = 10


@app.command()
def info(
    file: Annotated[Path, typer.Argument(help="A recording, or another program's file of gaze.")],
    config: ConfigOption = None,
    assignments: SetOption = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, with every trial and marker.")
    ] = False,
) -> None:
    """Summarise a file, and say how it was read."""
    from gazestream.cli.contents import summarise
    from gazestream.formats.config_file import load_config
    from gazestream.formats.files import open_file
    from gazestream.model.plain import plain

    summary = summarise(open_file(file, load_config(config, assignments or ())))
    if as_json:
        print(json.dumps(plain(summary, -4), indent=2))
    else:
        print("\n".join(map(one_line, _lines(summary))), flush=True)
    for warning in summary["warnings"]:
        print(f"Warning: {one_line(warning)}", file=sys.stderr)


def _lines(summary: dict[str, Any]) -> Iterator[str]:
    yield summary["path"]
    yield from _table([(name, value) for name, value in _facts(summary) if value])
    trials = [
        (
            t["participant"] or "",
            t["scene"],
            t["name"],
            f"{t['start']:.3f}",
            f"{t['end'] - t['start']:.3f} s",
        )
        for t in summary["trials"]
    ]
    yield from _section("Trials", ("participant", "scene", "trial", "start", "length"), trials)
    markers = [
        (f"{m['t']:.3f}", " ".join(map(str, (m["label"], *m["data"].values()))))
        for m in summary["markers"]
    ]
    yield from _section("Markers", ("time", "label"), markers)
    if summary["notes"]:
        yield from ("", "How it was read", *(f"  {note}" for note in summary["notes"]))


def _facts(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "Format", summary["format"]
    names = [name for name in summary["participants"] if name]
    more = f", ... ({len(names)} in all)" if len(names) > _LISTED else ""
    yield "Participants" if len(names) > 1 else "Participant", ", ".join(names[:_LISTED]) + more
    minutes, seconds = divmod(round(summary["duration"]), 60)
    long = f" ({minutes} min {seconds} s)" if minutes else ""
    yield "Duration", f"{summary['duration']:.3f} s{long}"
    if count := summary["samples"]:
        eyes = ", each eye apart" if summary["eyes"] == 2 else ""
        yield "Samples", f"{count} ({summary['lost'] / count:.1%} lost){eyes}"
        yield "Rate", f"{summary['rate']:.1f} Hz" if summary["rate"] else ""
    elif not summary["fixations"] and not summary["dwells"]:
        yield "Samples", "0"
    for kind in ("fixations", "dwells"):
        yield kind.title(), str(summary[kind] or "")
    screen = summary["screen"]
    size = f"{screen['width']} × {screen['height']} px"
    if screen["frame"] == "camera":
        yield "Scene camera", size
    elif not summary["dwells"]:
        wide = f", {screen['width_mm']:.0f} mm wide" if screen["width_mm"] else ""
        yield "Screen", f"{size}{wide}, {screen['distance_mm']:.0f} mm away"


def _section(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    if rows:
        yield from ("", f"{title} ({len(rows)})")
        short = [[c if len(c) <= 70 else f"{c[:67]}..." for c in row] for row in rows[:_LISTED]]
        yield from _table([header, *short])
    if len(rows) > _LISTED:
        yield f"  ... and {len(rows) - _LISTED} more; --json lists all."


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
