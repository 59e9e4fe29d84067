"""Payloads: maps in msgpack or JSON."""

import base64
import json
from collections.abc import Mapping
from typing import Any

import msgpack

from gazestream.model.errors import GazestreamError

Payload = dict[str, Any]
MAX_PAYLOAD_MB = 48  # the largest scene image, in base64


def encode(payload: Mapping[str, Any], encoding: str = "msgpack") -> bytes:
    """JSON carries bytes as base64 text."""
    if encoding == "json":
        return json.dumps(payload, separators=(",", ":"), default=_as_text).encode()
    data: bytes = msgpack.packb(payload, unicode_errors="replace")
    return data


def decode(data: bytes) -> Payload:
    """Either encoding: only JSON can start with a brace."""
    if len(data) > MAX_PAYLOAD_MB * 2**20:
        raise GazestreamError(f"The message is over {MAX_PAYLOAD_MB} MB. Send a smaller one.")
    try:
        if data[:64].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
            payload = json.loads(data)
        else:
            payload = msgpack.unpackb(data)
    except (ValueError, TypeError, RecursionError, msgpack.UnpackException):
        payload = None
    if not isinstance(payload, dict):
        raise GazestreamError('The message should be a map in JSON or msgpack: {"key": "value"}.')
    return payload


def as_bytes(value: object) -> bytes | None:
    """A payload's bytes, from either encoding; None for none. Bad base64 raises ValueError."""
    if isinstance(value, str):
        return base64.b64decode(value)
    return value if isinstance(value, bytes) else None


def given_image(value: str | bytes | None) -> bytes | None:
    """The `image` of a command or a request."""
    try:
        return as_bytes(value)
    except ValueError:
        raise GazestreamError("image should be the file's bytes, or base64 in JSON.") from None


def _as_text(value: Any) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes) else str(value)
