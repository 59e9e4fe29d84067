"""`gazestream export`: gaze as CSV, Parquet, XDF or BIDS."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gazestream.cli.options import ConfigOption, SetOption
from gazestream.model.errors import GazestreamError

app = typer.Typer()


class Format(StrEnum):
    CSV = "csv"
    PARQUET = "parquet"
    XDF = "xdf"
    BIDS = "bids"


@app.command()
def export(
    inputs: Annotated[
        list[Path], typer.Argument(metavar="INPUT...", help="Recordings, or other files of gaze.")
    ],
    out: Annotated[
        Path,
        typer.Option("--out", "-o", help="The file to write; for BIDS, the data set's folder."),
    ],
    format: Annotated[
        Format | None,
        typer.Option(case_sensitive=False, help="Left out, the extension of --out says."),
    ] = None,
    task: Annotated[str, typer.Option(help="BIDS: the task's name.")] = "gaze",
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    config: ConfigOption = None,
    assignments: SetOption = None,
) -> None:
    """Write gaze, markers and trials as CSV, Parquet, XDF or BIDS."""
    from gazestream.cli.contents import follow
    from gazestream.formats.config_file import load_config
    from gazestream.formats.exports.export import export
    from gazestream.formats.exports.gather import gather
    from gazestream.formats.files import open_file
    from gazestream.formats.text import bare_name

    format = format or _by_extension(out)
    if format != Format.BIDS and (out.is_dir() or not out.suffix):
        out /= f"{bare_name(inputs[0])}.{format}"
    settings = load_config(config, assignments or ())
    # The files of a BIDS recording's two eyes are one input.
    files = {
        each[0].path.resolve(): each for each in (open_file(path, settings) for path in inputs)
    }
    if out.resolve() in files:
        raise GazestreamError(f"{out} is an input. Write the export under another name.")
    tracks = []
    for sessions in files.values():
        tracks += [track for each in sessions for track in gather(each.setup, follow(each))]
        for warning in dict.fromkeys(text for each in sessions for text in each.warnings):
            print(f"Warning: {sessions[0].path}: {warning}", file=sys.stderr)
    if format == Format.BIDS and not all(track.screen.width_mm for track in tracks):
        print(
            "Warning: BIDS requires the screen's size and distance, and assumed ones are written. "
            "Set [screen] in a config to give the real ones.",
            file=sys.stderr,
        )
    for path in export(tracks, out, format, task, force):
        print(f"Wrote {path}")


def _by_extension(out: Path) -> Format:
    try:
        return Format(out.suffix.lower().removeprefix("."))
    except ValueError:
        raise GazestreamError(
            f"Cannot tell the format from the name {out}. End it in .csv, .parquet or .xdf, or add "
            "--format (csv, parquet, xdf or bids)."
        ) from None
