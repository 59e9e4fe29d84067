"""Checks the installed packages, the config's files and the disk."""

import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib import metadata

from gazestream.formats.scene_file import configured_scene
from gazestream.formats.text import decode
from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError
from gazestream.model.version import __version__
from gazestream.model.wording import counted
from gazestream.station.checks.finding import Finding

_MODULES = {
    "paho-mqtt": "paho.mqtt.client",
    "pillow": "PIL.Image",
    "vl-convert-python": "vl_convert",
}
# In a process of its own, because a library that was built for another processor crashes.
_IMPORT_EACH = "import sys\nfor name in sys.argv[1:]: print(name, flush=True); __import__(name)"
_LITTLE_SPACE_GB = 1


def check_install(config: Config) -> Iterator[Finding]:
    packages = {_MODULES.get(name, name.replace("-", "_")): name for name in _requirements()}
    del packages["pylsl"]  # it has a check of its own
    packages["gazestream.station.station"] = "gazestream"  # compiles the kernels, if need be
    command = [sys.executable, "-P", "-c", _IMPORT_EACH, *packages]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        tried = [line for line in decode(done.stdout).split() if line in packages]
        package = packages[tried[-1]] if tried else "gazestream"
        cause = decode(done.stderr).strip().rpartition("\n")[2] or f"exit code {done.returncode}"
        raise GazestreamError(
            f"The package {package} does not load ({cause}). Install it again:\n"
            f'  "{sys.executable}" -m pip install --force-reinstall {package}'
        )
    yield Finding(
        f"gazestream {__version__} on Python {platform.python_version()}, {platform.system()} "
        f"{platform.machine()}. Its packages load."
    )


def _requirements() -> list[str]:
    try:
        lines = metadata.requires("gazestream") or []
    except metadata.PackageNotFoundError:
        raise GazestreamError("gazestream is not installed. In its folder: pip install .") from None
    return [re.split(r"[^\w.-]", line)[0] for line in lines if ";" not in line]


def check_scene(config: Config) -> Iterator[Finding]:
    if scene := configured_scene(config):
        yield Finding(f'"{scene.name}" has {counted(len(scene.aoi), "AOI")}.')


def check_recordings(config: Config) -> Iterator[Finding]:
    folder = config.resolve(config.recording.dir)
    try:
        # The station makes the folder, so it is enough that it could.
        nearest = next(place for place in (folder, *folder.parents) if place.exists())
        with tempfile.TemporaryFile(dir=nearest):
            free = shutil.disk_usage(nearest).free / 1e9
    except (OSError, StopIteration) as error:
        cause = getattr(error, "strerror", "there is no such drive")
        yield Finding(
            f"Cannot write to {folder}: {cause}. Set recording.dir to another folder.",
            "problem" if config.recording.enabled else "note",
        )
        return
    if free < _LITTLE_SPACE_GB:
        cure = "Free some space, or set recording.dir to another disk."
        yield Finding(f"{folder} has only {free * 1000:.0f} MB free. {cure}", "note")
    else:
        yield Finding(f"{folder} can be written, with {free:.0f} GB free.")
