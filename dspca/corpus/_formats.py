"""The headers of docword and Matrix Market files, and vocabularies."""

import codecs
import io
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dspca import _inputs as check
from dspca._base.vectors import default_names
from dspca._files.decoding import is_gzip, is_path, open_bytes, read_text, wide_encoding

MOST_WORDS = 20_000_000
MOST_DOCUMENTS = 10**12
_HEAD = 2**20


@dataclass(frozen=True)
class Shard:
    """A file and its header, which takes up `start` bytes and `lines` lines."""

    path: Path
    documents: int
    words: int
    entries: int
    pattern: bool  # Lines have no count.
    start: int
    lines: int
    seekable: bool


@contextmanager
def open_lines(path: Path) -> Iterator[tuple[Callable[[int], bytes], bool]]:
    """A function that reads the file as bytes with newlines, and whether they are as stored."""
    with open_bytes(path) as file:
        head = file.read(4096)
        file.seek(0)
        encoding = wide_encoding(head)
        if encoding or (b"\r" in head[:-1] and b"\n" not in head):
            text = io.TextIOWrapper(file, encoding or "utf-8", errors="replace")
            yield (lambda size: text.read(size).encode()), False
        else:
            yield file.read, not is_gzip(path)


def read_header(path: Path) -> Shard:
    with open_lines(path) as (read, seekable):
        head = read(_HEAD)
    start = len(codecs.BOM_UTF8) if head.startswith(codecs.BOM_UTF8) else 0
    sizes: list[int] = []
    pattern, number = False, 0
    for number, line in enumerate(io.BytesIO(head[start:]), 1):
        start += len(line)
        if line.lower().lstrip().startswith(b"%%matrixmarket"):
            pattern = _read_banner(path, line)
        elif not line.lstrip().startswith(b"%"):
            sizes += [_read_size(path, number, field) for field in line.split()]
        if len(sizes) >= 3:
            break
    if len(sizes) != 3:
        raise ValueError(
            f"{path}, line {max(number, 1)}: the header must give three numbers: the documents, "
            "the words and the entries"
        )
    documents, words, entries = sizes
    # An entry takes four bytes or more, and gzip shrinks nothing by over 1,032 times.
    room = path.stat().st_size * (1032 if is_gzip(path) else 1) // 4
    limits = ("documents", 0, MOST_DOCUMENTS), ("words", 1, MOST_WORDS), ("entries", 0, room)
    for size, (what, least, most) in zip(sizes, limits, strict=True):
        if not least <= size <= most:
            raise ValueError(
                f"{path}, line {number}: the header gives {size:,} {what}, where {least} to "
                f"{most:,} are possible; it is wrong, or the file is cut short"
            )
    return Shard(path, documents, words, entries, pattern, start, number, seekable)


def _read_banner(path: Path, line: bytes) -> bool:
    kind = line.decode(errors="replace").lower().split()[1:]
    if not re.fullmatch(
        r"matrix coordinate (real|double|(unsigned-)?integer|pattern) general", " ".join(kind)
    ):
        raise ValueError(
            f"{path}, line 1: a Matrix Market file of the kind {' '.join(kind)[:60]!r} cannot be "
            "streamed; write it with scipy.io.mmwrite(path, csr_matrix, symmetry='general')"
        )
    return "pattern" in kind


def _read_size(path: Path, line: int, field: bytes) -> int:
    try:
        if float(field).is_integer():
            return int(float(field))
    except ValueError:
        pass
    raise ValueError(
        f"{path}, line {line}: the header must give whole numbers of documents, words and entries, "
        f"not {field[:30].decode(errors='replace')!r}"
    )


def vocabulary_size(vocab: Any, encoding: str | None) -> int:
    if is_path(vocab):
        return len(read_text(Path(vocab).expanduser(), encoding).strip().split("\n"))
    return len(vocab) if isinstance(vocab, Mapping) else int(np.array(vocab, object).size)


def read_vocabulary(vocab: Any, words: int, encoding: str | None) -> list[str]:
    """From a file of one word a line, a list, or a mapping between words and their columns."""
    if vocab is None:
        return default_names(words)
    if isinstance(vocab, Mapping):
        columns = set(range(len(vocab)))
        if set(vocab.values()) == columns:
            vocab = sorted(vocab, key=vocab.__getitem__)
        elif set(vocab) == columns:
            vocab = [vocab[column] for column in range(len(vocab))]
        else:
            raise ValueError(
                "a vocab mapping must pair each word with its own column, counted from 0"
            )
    if not is_path(vocab):
        return check.names(vocab, "vocab", words)
    lines = [line.strip() for line in read_text(Path(vocab).expanduser(), encoding).split("\n")]
    names = [line for line in lines if line]
    # A blank line is a word only if it must be, for the count to come out right.
    if len(names) < words and len(lines) - (not lines[-1]) == words and lines[words - 1]:
        names = lines[:words]
    if len(names) != words:
        raise ValueError(
            f"{vocab}: the vocabulary has {len(names):,} words, and the corpus has {words:,}; "
            "give one word a line, with no heading"
        )
    return names
