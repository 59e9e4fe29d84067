"""The scene editor's work on files and pictures. It runs in a worker, on JSON from the page."""

import base64
import hashlib
import os
import re
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import Field

from gazestream.bus.codec import Payload, decode, given_image
from gazestream.figures.colors import aoi_colors
from gazestream.formats.exports.output import writing
from gazestream.formats.scene_file import attach_image, check_outlines, load_scene, media_type
from gazestream.formats.scene_writer import scene_toml
from gazestream.formats.text import decode as decode_text
from gazestream.formats.text import read_bytes
from gazestream.hub.folders import files_in, inside
from gazestream.methods.aoi_detection.settings import DetectionSettings
from gazestream.model.errors import GazestreamError
from gazestream.model.scene import Scene
from gazestream.model.validation import Origin, Strict, validate

_DEPTH = 2
_SCENE_KEY = re.compile(r"^\s*(\[\[\s*aoi\s*\]\]|(aoi|image|size)\s*=)", re.MULTILINE)
_ONLY_A_NAME = re.compile(r'name = ".*"\s*')
_ORIGIN = Origin("The scene")


class _Asked(Strict):
    path: str = ""
    scene: Scene = Field(default_factory=Scene)
    image: str | None = None
    """The file's bytes in base64."""
    replaces: str | None = None
    """The version of the file that may be overwritten."""
    settings: DetectionSettings = Field(default_factory=DetectionSettings)


def list_scenes(folder: Path) -> Payload:
    paths = (path for path in files_in(folder, ".toml", _DEPTH) if _is_scene(path))
    return {"folder": str(folder), "files": [p.relative_to(folder).as_posix() for p in paths]}


def open_scene(folder: Path, body: bytes) -> Payload:
    path = _scene_path(folder, _asked(body).path)
    if path.exists() and not _is_scene(path):
        raise GazestreamError(f"{path.name} is not a scene. Choose a file with [[aoi]] tables.")
    scene = load_scene(path, within=folder)
    image = scene.image_data and base64.b64encode(scene.image_data).decode()
    return {"scene": _plain(scene), "image": image, "version": _version(path)}


def save_scene(folder: Path, body: bytes) -> Payload:
    """Unless `saved`, another version of the file is there, and nothing was written."""
    asked = _asked(body)
    path, scene, image = _scene_path(folder, asked.path), asked.scene, given_image(asked.image)
    check_outlines(scene, _ORIGIN)
    if image:
        attach_image(scene, image)
    if path.exists():
        if not _is_scene(path):
            raise GazestreamError(f"{path.name} exists, and is not a scene. Choose another name.")
        if asked.replaces != _version(path):
            return {"saved": False, "version": _version(path)}
        if b"#" in (old := read_bytes(path)):  # someone's comments
            _keep(old, path.with_suffix(".toml.bak"))
    name = _place_image(folder, path, scene.image, image) if image else None
    with writing(path) as file:
        file.write(scene_toml(scene.model_copy(update={"image": name})).encode())
    return {"saved": True, "version": _version(path), "image": name}


def check_image(data: bytes) -> Payload:
    return {"size": attach_image(Scene(), data).size}


def find_aois(body: bytes) -> Payload:
    from gazestream.formats.scene_picture import open_picture
    from gazestream.methods.aoi_detection.detect import detect_aois  # scipy

    asked = _asked(body)
    picture = open_picture(given_image(asked.image) or b"")
    return _plain(Scene(aoi=detect_aois(picture, asked.settings), size=picture.size))


def colors_of(body: bytes) -> Payload:
    return dict(aoi_colors(_asked(body).scene))


def _asked(body: bytes) -> _Asked:
    return validate(_Asked, decode(body), _ORIGIN)


def _plain(scene: Scene) -> dict[str, Any]:
    return scene.model_dump(mode="json", exclude_none=True)


def _scene_path(folder: Path, relative: str) -> Path:
    if not relative.lower().endswith(".toml"):
        raise GazestreamError("The name of a scene file ends in .toml. Add that.")
    return inside(folder, relative)


def _is_scene(path: Path) -> bool:
    """By its keys, so that a scene with a mistake is listed, and says what is wrong when opened."""
    try:
        text = decode_text(read_bytes(path, 2**22)).replace("\r", "\n")
    except GazestreamError:
        return False
    first_table = re.search(r"^\s*\[{1,2}\s*[A-Za-z_].*\]\s*(#.*)?$", text, re.MULTILINE)
    top = text[: first_table.end()] if first_table else text
    return bool(_SCENE_KEY.search(top) or _ONLY_A_NAME.fullmatch(text))


def _version(path: Path) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()


def _place_image(folder: Path, scene: Path, named: str | None, image: bytes) -> str:
    """Where the scene says that its image is, if it is there. Otherwise beside the scene."""
    if named:
        with suppress(GazestreamError):
            relative = Path(scene.parent.relative_to(folder), named.replace("\\", "/"))
            if _holds(inside(folder, os.path.normpath(relative)), image):
                return named
    suffix = media_type(image).removeprefix("image/").replace("jpeg", "jpg")
    return _keep(image, scene.with_suffix(f".{suffix}")).name


def _keep(data: bytes, wish: Path) -> Path:
    """A file that holds `data`, named like `wish`. No other file is overwritten."""
    numbered = (wish.with_stem(f"{wish.stem}-{number}") for number in count(2))
    path = wish
    while os.path.lexists(path):
        if not path.is_symlink() and _holds(path, data):
            return path
        path = next(numbered)
    with writing(path) as file:
        file.write(data)
    return path


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and read_bytes(path, len(data) + 1) == data
