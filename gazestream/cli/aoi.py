"""`gazestream aoi`: makes AOIs."""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from gazestream.methods.aoi_detection.settings import DetectionSettings, Fill
from gazestream.model.errors import GazestreamError
from gazestream.model.validation import Origin, validate
from gazestream.model.wording import counted

app = typer.Typer(name="aoi", help="Make AOIs.", no_args_is_help=True)

_FIELDS = DetectionSettings.model_fields


def _option(key: str, metavar: str | None = "PX") -> Any:
    return typer.Option(help=_FIELDS[key].description, metavar=metavar)


@app.command()
def detect(
    image: Annotated[Path, typer.Argument(help="A picture of the stimulus.")],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", help="The scene file to write. Left out, beside the image."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the scene and preview if they exist.")
    ] = False,
    mosaic: Annotated[int | None, _option("mosaic")] = None,
    colors: Annotated[int, _option("colors", "N")] = _FIELDS["colors"].default,
    tolerance: Annotated[int, _option("tolerance", "N")] = _FIELDS["tolerance"].default,
    fill: Annotated[Fill, _option("fill", None)] = _FIELDS["fill"].default,
    gap_x: Annotated[int | None, _option("gap_x")] = None,
    gap_y: Annotated[int | None, _option("gap_y")] = None,
    min_size: Annotated[int | None, _option("min_size")] = None,
    padding: Annotated[int | None, _option("padding")] = None,
    panels: Annotated[bool, _option("panels", None)] = _FIELDS["panels"].default,
) -> None:
    """Find the blocks of a page, and write a scene and a preview."""
    from gazestream.formats.exports.output import writing
    from gazestream.formats.scene_file import MAX_IMAGE_MB
    from gazestream.formats.scene_picture import open_picture, preview_png
    from gazestream.formats.scene_writer import scene_toml
    from gazestream.formats.text import read_bytes
    from gazestream.methods.aoi_detection.detect import detect_aois
    from gazestream.model.scene import Scene

    keys = {"mosaic": mosaic, "colors": colors, "fill": fill, "gap_x": gap_x, "gap_y": gap_y}
    keys |= {"tolerance": tolerance, "min_size": min_size, "padding": padding, "panels": panels}
    settings = validate(DetectionSettings, keys, Origin("aoi detect"))
    data = read_bytes(image, MAX_IMAGE_MB * 2**20 + 1)
    scene_path, preview_path = _destinations(image, out, force)
    try:
        picture = open_picture(data)
        aois = detect_aois(picture, settings)
    except GazestreamError as error:
        raise GazestreamError(f"{image}: {error}") from None
    if not aois:
        raise GazestreamError(
            f"{image}: no block stands out from the background, so nothing was written. Try "
            "more --colors, or a smaller --tolerance, --mosaic or --min-size."
        )
    scene = Scene(name=scene_path.stem, image=_seen_from(scene_path, image), aoi=aois)
    with writing(preview_path) as file:
        file.write(preview_png(picture, aois))
    with writing(scene_path) as file:
        file.write(scene_toml(scene).encode())
    print(f"Found {counted(len(aois), 'AOI')}.")
    print(f"Scene:   {scene_path}\nPreview: {preview_path}")
    if len(aois) == 1:
        print(
            "Everything merged into one block. For a page, try a smaller --gap-x and --gap-y. "
            "For a photo or a map, draw the AOIs in the hub's scene editor.",
            file=sys.stderr,
        )


def _destinations(image: Path, out: Path | None, force: bool) -> tuple[Path, Path]:
    scene = out or image.parent
    if scene.is_dir() or not scene.suffix:
        scene /= f"{image.stem}.toml"
    if scene.suffix.lower() != ".toml":
        raise GazestreamError(f"--out {out} should be a folder, or a file that ends in .toml.")
    preview = scene.with_suffix(".preview.png")
    if preview.exists() and preview.samefile(image):
        raise GazestreamError(f"The preview would replace {image}. Give --out another name.")
    for path in (scene, preview):
        if path.exists() and not force:
            raise GazestreamError(
                f"{path} exists. Add --force to replace it, or name another scene with --out."
            )
    return scene, preview


def _seen_from(scene: Path, image: Path) -> str:
    try:
        return Path(os.path.relpath(image.resolve(), scene.parent.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return image.resolve().as_posix()
