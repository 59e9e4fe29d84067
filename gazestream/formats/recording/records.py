"""Finds the records of an MCAP file that may be cut short or damaged.

`mcap`'s own readers stop at the first fault, and trust each record's length.
"""

import io
import mmap
import struct
import zlib
from dataclasses import dataclass, field
from pathlib import Path

import zstandard
from mcap.data_stream import ReadDataStream
from mcap.opcode import Opcode
from mcap.records import Metadata

from gazestream.formats.recording.layout import MAGIC

MAX_CHUNK_MB = 512
_HEAD = struct.Struct("<BQ")
_CHUNK = struct.Struct("<QQQI8sQ")
_ZSTD = b"\x04\0\0\0zstd"  # how every chunk of ours names its compression
_ZSTD_AT = _HEAD.size + 28
_MESSAGE_HEAD = 22
_STRETCH = 8 * 2**20

Span = tuple[int, int]


@dataclass
class Contents:
    chunks: list[Span] = field(default_factory=list)
    metadata: list[Metadata] = field(default_factory=list)
    attachments: dict[str, Span] = field(default_factory=dict)
    damaged: list[int] = field(default_factory=list)
    """Where unreadable stretches start."""
    finished: bool = False


def survey(path: Path) -> Contents:
    """Walk the file without unpacking its chunks."""
    contents = Contents()
    with path.open("rb") as file:
        size, at = file.seek(0, io.SEEK_END), len(MAGIC)  # a station may still be writing it
        while at < size:
            # What has been read through a map stays in memory for as long as that is open.
            with mmap.mmap(file.fileno(), size, access=mmap.ACCESS_READ) as data:
                contents.finished = data[-len(MAGIC) :] == MAGIC
                stop = min(at + _STRETCH, size)
                while at < stop:
                    at = _step(data, at, contents)
    return contents


def messages(chunk: bytes) -> list[tuple[int, bytes]]:
    """The channel and the data of each message in a chunk. Raises ValueError if it is damaged."""
    _, _, size, checksum, _, _ = _CHUNK.unpack_from(chunk)
    try:
        packed = chunk[_CHUNK.size :]
        if max(size, zstandard.frame_content_size(packed)) > MAX_CHUNK_MB * 2**20:
            raise ValueError("too large")
        data = zstandard.decompress(packed, size)
    except zstandard.ZstdError as error:
        raise ValueError(str(error)) from None
    if checksum and zlib.crc32(data) != checksum:
        raise ValueError("wrong checksum")
    found, at = [], 0
    while at + _HEAD.size <= len(data):
        opcode, length = _HEAD.unpack_from(data, at)
        start, at = at + _HEAD.size, at + _HEAD.size + length
        if opcode == Opcode.MESSAGE:
            channel = int.from_bytes(data[start : start + 2], "little")
            found.append((channel, data[start + _MESSAGE_HEAD : at]))
    return found


def _step(data: mmap.mmap, at: int, contents: Contents) -> int:
    """Note the record at `at`. Returns where the next good one starts, or else the file's size."""
    try:
        opcode, length = _HEAD.unpack_from(data, at)
        if (opcode, length) == (Opcode.DATA_END, 4):
            return len(data)
        span: Span = (at + _HEAD.size, at + _HEAD.size + length)
        _note(data, opcode, span, contents)
    except (ValueError, struct.error):
        found = data.find(_ZSTD, at + _ZSTD_AT + 1)
        if found >= 0 or contents.finished:
            contents.damaged.append(at)
        return len(data) if found < 0 else found - _ZSTD_AT
    return span[1]


def _note(data: mmap.mmap, opcode: int, span: Span, contents: Contents) -> None:
    """Raises unless the record's parts add up to its length, so that no good one is jumped."""
    start, end = span
    if end > len(data):
        raise ValueError("cut short")

    def after(at: int, *widths: int) -> int:
        for width in widths:
            at += width + int.from_bytes(data[at : at + width], "little")
        return at

    if opcode == Opcode.CHUNK and after(start + 28, 4, 8) == end >= start + _CHUNK.size:
        contents.chunks.append(span)
    elif opcode == Opcode.METADATA and after(start, 4, 4) == end:
        try:
            contents.metadata.append(Metadata.read(ReadDataStream(io.BytesIO(data[start:end]))))
        except Exception as error:  # whatever the library makes of damaged bytes
            raise ValueError("unreadable") from error
    elif opcode == Opcode.ATTACHMENT and after(start + 16, 4, 4, 8) + 4 == end:
        name = data[start + 20 : after(start + 16, 4)].decode()
        contents.attachments[name] = (after(start + 16, 4, 4) + 8, end - 4)
    elif not (
        (opcode == Opcode.MESSAGE_INDEX and after(start + 2, 4) == end)
        or (opcode == Opcode.HEADER and after(start, 4, 4) == end)
    ):
        raise ValueError("inconsistent")
