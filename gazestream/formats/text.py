"""Reads text files however they were saved."""

import codecs
import re
from pathlib import Path

from gazestream.model.errors import GazestreamError, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("gazestream.cp1252", _as_windows_1252)


def decode(data: bytes) -> str:
    """UTF-8, -16 or -32. Bytes that are not UTF-8 are read as Windows-1252, even within it."""
    if encoding := _wide_encoding(data):
        return data.decode(encoding, "replace")
    return data.decode("utf-8", "gazestream.cp1252").lstrip("\ufeff")


def as_utf8(data: bytes) -> bytes:
    """The same text as UTF-8 whose lines end in LF or CRLF. Such text is not copied."""
    if _wide_encoding(data) or not (data.isascii() or _is_utf8(data)):
        data = decode(data).encode()
    if b"\xef" in data:
        data = data.replace(codecs.BOM_UTF8, b"")  # joined files have marks inside
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x00\x1a")  # as a power cut, or DOS, leaves at the end


def _is_utf8(data: bytes) -> bool:
    """In pieces, since as one string a large file would take up to four times its size."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for at in range(0, len(data), 2**20):
            decoder.decode(data[at : at + 2**20], at + 2**20 >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def foreign_encoding(data: bytes) -> bool:
    """Whether the start has whole words that are not UTF-8, as in a Cyrillic or Asian code page."""
    head = data[: 2**20]
    if head.isascii() or _wide_encoding(head):
        return False
    text = head.decode("utf-8", "surrogateescape")
    # Western words have few letters beyond ASCII, and no two symbols in their midst.
    if re.search("[A-Za-z][\udca1-\udcbf]{2}|[\udca1-\udcbf]{2}[A-Za-z]", text):
        return True
    words = set(re.findall(r"[^\0-/:-@]+", text))
    odd = ((word, sum(letter > "\x7f" for letter in word)) for word in words)
    return any(
        count > max(3, len(word) / 2) and re.search("[\udc80-\udcff]", word) for word, count in odd
    )


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head.count(0) > len(head) / 4:  # UTF-16 without its mark
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    return None


def read_bytes(path: Path, limit: int = -1) -> bytes:
    """The file's first `limit` bytes, or all; or an error that says why not."""
    try:
        with path.open("rb") as file:
            return file.read(limit)
    except FileNotFoundError:
        folder = path.parent
        near = suggest(path.name, (p.name for p in folder.iterdir())) if folder.is_dir() else ""
        hint = near if near.startswith("Did") else "Check the path."
        raise GazestreamError(f"There is no file {path}. {hint}") from None
    except OSError as error:
        if path.is_dir():
            raise GazestreamError(f"{path} is a folder. Name a file in it.") from None
        raise GazestreamError(
            f"Cannot read {path}: {error.strerror}. Close any program that has it open, and "
            "check its permissions."
        ) from None


def bare_name(path: Path) -> str:
    """`p01` for p01.csv, and for p01.csv.gz."""
    return Path(path.name.removesuffix(".gz")).stem


def empty_file(path: Path) -> GazestreamError:
    return GazestreamError(f"{path} is empty. Check that it was copied or saved whole.")
