"""What the writer and the reader of a recording agree on. docs/recordings.md describes it."""

import hashlib

MAGIC = b"\x89MCAP0\r\n"
PROFILE = "gazestream"
VERSION = 1
FORMAT = "gazestream recording"

# Always the first channels, in this order, so that the reader can do without their definitions
# when the chunk that holds them is damaged.
SAMPLES, STREAM, COMMAND, EVENT = 1, 2, 3, 4
CHANNELS = {SAMPLES: "samples", STREAM: "stream", COMMAND: "command", EVENT: "event"}
PUBLISHED = "published/"

# Names of metadata records.
HEADER, SCENE_NOTE, PLUGIN_NOTE = "gazestream", "scene", "plugin"


def image_name(data: bytes) -> str:
    """The name of an image's attachment. An image that many scenes share is stored once."""
    return f"images/{hashlib.sha256(data).hexdigest()}"
