"""Open a user's file, compressed or not, and decode it as it was saved."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, cast

from dspca._base.memory import require_memory


def is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


@contextmanager
def open_bytes(path: Path) -> Iterator[BinaryIO]:
    """The file's contents, inflated if they are gzip, whatever it is called."""
    try:
        with gzip.open(path) if is_gzip(path) else path.open("rb") as file:
            yield cast(BinaryIO, file)
    except EOFError:
        raise ValueError(
            f"{path}: the gzip stream is cut short at byte {path.stat().st_size:,}; copy it again"
        ) from None
    except (zlib.error, gzip.BadGzipFile) as error:
        raise ValueError(f"{path}: the gzip stream is damaged ({error}); copy it again") from None


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if a file's first bytes show one."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
    if abs(even - odd) > len(head[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_mostly_utf8(raw: bytes) -> bool:
    """A code page seldom makes valid UTF-8 by chance, so this is UTF-8 with stray bytes in it."""
    text = raw.decode(errors="replace")
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * text.count("\ufffd")


def read_text(path: Path, encoding: str | None = None) -> str:
    """All of a text file, with plain newlines. What is not Unicode is taken for Windows-1252."""
    data = io.BytesIO()
    with open_bytes(path) as file:
        while chunk := file.read(2**24):
            data.write(chunk)
            # Split into cells, text takes about ten times its size.
            require_memory(1.5 * data.tell(), f"reading {path}", "save it as .npy, or in parts")
    raw = data.getvalue()
    encoding = encoding or wide_encoding(raw)
    try:
        try:
            text = raw.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding or _is_mostly_utf8(raw):
                raise
            text = raw.decode("cp1252")
    except LookupError:
        raise ValueError(f"{encoding!r} is not an encoding that Python knows") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"{path}, line {line}: the text is not {encoding or 'all UTF-8 or all Windows-1252'}; "
            "name its encoding, or save it as UTF-8"
        ) from None
    if "\0" in text:
        raise ValueError(f"{path} is not a text file; save it as plain text")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
