"""Matrix Market and UCI docword files: a header of sizes, and then an entry on each line."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.memory import require_memory
from dspca._base.progress import shown
from dspca._files.cells import Kind, interpret
from dspca._files.decoding import decoded, from_line, wide_encoding
from dspca._files.sources import Source
from dspca._files.tokens import Reader

BANNER = re.compile(rb"\s*%+\s*matrixmarket", re.I)
Entries = tuple[Indices, Indices, Floats]  # Rows and columns from 0, and values.


@dataclass(frozen=True)
class Header:
    """It takes up `lines` lines. A docword file has no banner."""

    source: Source
    shape: tuple[int, int]
    entries: int
    lines: int
    banner: bool = False
    array: bool = False  # Every value is listed, column by column.
    pattern: bool = False  # Lines have no value, which is 1.
    mirror: int = 0  # One triangle is listed, and the other is it times this.
    cell_ranger: bool = False

    def fail(self, line: int, problem: str) -> NoReturn:
        raise ValueError(f"{self.source}, line {line}: {problem}")


def chunks_of(source: Source) -> Iterator[bytes]:
    """Only comments can be other than ASCII, so any single-byte encoding will do."""
    head = source.head(200)
    return decoded(source, wide_encoding(head) or ("utf-8" if head[:1] == b"\xef" else "latin-1"))


def read_header(source: Source) -> Header:
    kind: dict[str, Any] = {}
    sizes: list[int] = []
    lines = (line for chunk in chunks_of(source) for line in chunk.splitlines())
    number, wanted = 1, 3
    for number, line in enumerate(lines, 1):
        if BANNER.match(line):
            kind |= _read_banner(source, number, line)
            wanted = 3 - kind["array"]
        elif line.lstrip().startswith(b"%"):
            kind["cell_ranger"] = kind.get("cell_ranger") or line.startswith(b"%metadata_json")
        else:
            sizes += [_read_size(source, number, field) for field in line.split()]
        if len(sizes) >= wanted:
            break
    if len(sizes) != wanted:
        raise ValueError(
            f"{source}, line {number}: the header must give {('two', 'three')[wanted - 2]} "
            "numbers: the rows (documents), the columns (words) and, but for an array, entries"
        )
    (m, n), mirror = sizes[:2], kind.get("mirror", 0)
    entries = sizes[2] if wanted == 3 else n * (n + mirror) // 2 if mirror else m * n
    header = Header(source, (m, n), entries, number, **kind)
    if mirror and m != n:
        header.fail(number, f"the banner says that the matrix is symmetric, but it is {m} x {n}")
    # An entry takes two bytes or more. Compression can hide any number of them.
    room = 10**15 if source.compression else source.path.stat().st_size // 2
    for size, what, most in (m, "rows", 10**12), (n, "columns", 10**12), (entries, "entries", room):
        if not 0 <= size <= most:
            what = (
                what if header.banner else {"rows": "documents", "columns": "words"}.get(what, what)
            )
            header.fail(
                number,
                f"the header gives {size:,} {what}, where 0 to {most:,} are possible; it is wrong, "
                "or the file is cut short",
            )
    return header


def _read_banner(source: Source, number: int, line: bytes) -> dict[str, Any]:
    words = " ".join(BANNER.sub(b"", line).decode().lower().split())
    found = re.fullmatch(
        r"matrix (coordinate|array) (real|double|(?:unsigned-)?integer|pattern) "
        r"(general|symmetric|hermitian|skew-symmetric)",
        words,
    )
    if not found or found.group(1, 2) == ("array", "pattern"):
        raise ValueError(
            f"{source}, line {number}: this Matrix Market file is of the kind {words[:60]!r}, "
            "and not a matrix of real numbers"
        )
    mirror = {"general": 0, "skew-symmetric": -1}.get(found[3], 1)
    array, pattern = found[1] == "array", found[2] == "pattern"
    return {"banner": True, "array": array, "pattern": pattern, "mirror": mirror}


def _read_size(source: Source, line: int, field: bytes) -> int:
    value = interpret(field.decode())[1]
    if not value.is_integer():
        raise ValueError(
            f"{source}, line {line}: the header must give whole numbers of rows (documents), "
            f"columns (words) and entries, not {field.decode()[:30]!r}"
        )
    return int(value)


def read_entries(header: Header, progress: bool | None, counts: bool = False) -> Iterator[Entries]:
    """A chunk at a time, with both triangles. If they are `counts`, none may be negative."""
    width = 1 if header.array else 3 - header.pattern
    line, seen, sides = header.lines + 1, 0, set[int]()
    chunks = from_line(chunks_of(header.source), line)
    style = {"desc": "reading", "total": header.entries, "unit": " lines", "unit_scale": True}
    for chunk in shown(chunks, lambda chunk: chunk.count(b"\n"), progress, leave=False, **style):
        reader = Reader(" ", False, line)
        reader.prepare((chunk.count(b"\n"), width), width, ".", "%", [], interpret)
        reader.feed(chunk)
        fields, lines, line = reader.values[: reader.row], reader.lines, reader.line
        wrong = reader.firsts[:, [Kind.COMMA, *range(Kind.COMMA_OR_GROUP, len(Kind))]]
        if reader.misfit or wrong.any():
            expected = ("one number", "a row and a column", "a row, a column and a value")
            problem = f"expected {expected[width - 1]}; the file is damaged or cut short"
            header.fail(int(wrong.min(where=wrong > 0, initial=line)), problem)
        if seen + len(fields) > header.entries:
            problem = f"there are more entries than the header's {header.entries:,}; correct that"
            header.fail(lines[header.entries - seen], problem)
        values = np.ones(len(fields)) if header.pattern else fields[:, -1]
        rows, columns = _places(header, fields, lines, seen)
        faulty = (values > 1e100) | (values < 0) | ((values > 0) & (header.mirror < 0))
        if counts and faulty.any():
            header.fail(lines[faulty.argmax()], "the count must be from 0 to 1e100")
        seen += len(fields)
        yield rows, columns, values
        if header.mirror:
            sides |= set(np.unique(np.sign(rows - columns)).tolist())
            if {-1, 1} <= sides:
                header.fail(1, "the banner says symmetric, but both triangles have entries")
            off = rows != columns
            yield columns[off], rows[off], header.mirror * values[off]
    if seen < header.entries:
        header.fail(
            line - 1,
            f"the file ends after {seen:,} entries, but its header gives {header.entries:,}; "
            "it may be cut short",
        )


def _places(header: Header, fields: Floats, lines: Indices, seen: int) -> tuple[Indices, Indices]:
    m, n = header.shape
    if not header.array:
        places = fields[:, :2].T
        for what, ids, most in zip(("row", "column"), places, header.shape, strict=True):
            if (wrong := (ids < 1) | (ids > most) | (ids != np.floor(ids))).any():
                problem = f"the {what} is out of range: it must be from 1 to {most:,}"
                header.fail(lines[wrong.argmax()], problem)
        return places[0].astype(np.intp) - 1, places[1].astype(np.intp) - 1
    numbers = np.arange(seen, seen + len(fields))
    if not header.mirror:
        return numbers % max(m, 1), numbers // max(m, 1)
    ends = np.cumsum(np.arange(n, 0, -1) - (header.mirror < 0))
    columns = np.searchsorted(ends, numbers, side="right")
    return n - (ends[columns] - numbers), columns


def joined(parts: Iterable[Entries], shape: tuple[int, int]) -> Any:
    """A CSR matrix, in which repeated entries are added."""
    from scipy.sparse import csr_array

    nothing = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
    rows, columns, values = map(np.concatenate, zip(nothing, *parts, strict=True))
    return csr_array((values, (rows, columns)), shape)


def read_matrix(header: Header, progress: bool | None) -> Any:
    """Sparse, unless the file is an array."""
    needed = 6 * header.entries * (1 + abs(header.mirror)) + sum(header.shape)
    require_memory(needed, f"reading {header.source}", "dspca topics and corpus_spca stream it")
    matrix = joined(read_entries(header, progress), header.shape)
    return matrix.toarray() if header.array else matrix
