"""Split a table, as people and spreadsheets save it, into rows of text cells."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from dspca._files.decoding import read_text

_DELIMITERS = "\t;,| "  # On a tie the earlier wins: "1,5;2,5" has semicolons between its cells.
NUMBER = re.compile(r"[-+\u2212]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "?", ".", "-", "<na>"])


@dataclass
class Grid:
    """Rows of equal length, the first of which may be a header, and the line that each is on."""

    path: Path
    rows: list[list[str]]
    lines: list[int]
    delimiter: str
    short_header: bool  # R's write.table leaves out the heading of the row names.


def read_grid(path: Path, encoding: str | None = None) -> Grid:
    """Leave out titles, comments, empty rows and empty columns."""
    text = read_text(path, encoding)
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _find_delimiter(text)
    try:
        numbered = _split(text, delimiter)
    except csv.Error as error:
        raise ValueError(f"{path}: {error}; look for a quotation mark that is not closed") from None
    if not numbered:
        raise ValueError(f"{path} is empty")
    width = _usual_width(numbered)
    while len(numbered) > 1 and _is_title(numbered[0][1], numbered[1][1], width):
        del numbered[0]
    lines, rows = [line for line, _ in numbered], [row for _, row in numbered]
    short_header = len(rows[0]) == width - 1 and any(row[-1] for row in rows[1:])
    short_header = short_header and not all(map(NUMBER.fullmatch, rows[0]))
    if short_header:
        rows[0].insert(0, "")
    filled = max(max(j for j, cell in enumerate(row) if cell) + 1 for row in rows[:2])
    for line, row in zip(lines, rows, strict=True):
        if len(row) < min(width, filled) or any(row[width:]):
            raise ValueError(
                f"{path}, row {line}, column {min(len(row), width) + 1}: the row has {len(row)} "
                f"cells, where the table has {width}; complete it or delete it"
            )
        row[:] = row[:width] + [""] * (width - len(row))
    used = [j for j in range(width) if any(row[j] for row in rows)]
    if len(used) < width:
        rows = [[row[j] for j in used] for row in rows]
    return Grid(path, rows, lines, delimiter, short_header)


def _split(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = ((reader.line_num, [cell.strip() for cell in row]) for row in reader)
    return [(line, row) for line, row in rows if any(row)]


def _usual_width(numbered: list[tuple[int, list[str]]]) -> int:
    widths = Counter(len(row) for _, row in reversed(numbered))
    return widths.most_common(1)[0][0]


def _find_delimiter(text: str) -> str:
    """The one that splits the most rows alike."""
    sample = "\n".join(text.split("\n", 60)[:60])

    def agreement(delimiter: str) -> float:
        try:
            numbered = _split(sample, delimiter)
        except csv.Error:
            return -1
        if not numbered or (width := _usual_width(numbered)) == 1:
            return 0
        # A header may be one short, and spaces also turn up inside cells.
        alike = sum(len(row) == width for _, row in numbered[1:])
        alike += len(numbered[0][1]) in (width, width - 1) and len(numbered[0][1]) > 1
        return alike / len(numbered) * (0.5 if delimiter == " " else 1)

    return max(_DELIMITERS, key=agreement)


def _is_title(row: list[str], following: list[str], width: int) -> bool:
    """A row that does not begin with a number, and is too short or too empty to be a header."""
    filled = [cell for cell in row if cell]
    if NUMBER.fullmatch(filled[0]):
        return False
    is_header = all(cell and not NUMBER.fullmatch(cell) for cell in following[1:] or following)
    if len(row) > width or len(row) < width - 1:
        return is_header or len(filled) == 1
    if len(filled) == 1 and row[0] and width > 1:
        return is_header or width > 2 or len(row) == width
    return is_header and len(following) == width and (len(filled) < width - 1 or len(row) < width)
