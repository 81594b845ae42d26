"""The numbers in a table: its header, its row names, its text columns and its decimal mark."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dspca._base.arrays import Floats
from dspca._base.vectors import default_names
from dspca._files.cells import MISSING, NUMBER, Grid

_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1.234 may be over a thousand.
_NUMBER_LIKE = re.compile(
    r"[-+(]?[$€£]?\s?[-+]?[0-9][0-9.,'\u2019\s]*[%$€£)-]?|[-+]?inf(inity)?", re.I
)
_PLAIN = "save the numbers without thousands separators"
_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average")


@dataclass
class Table:
    values: Floats
    names: list[str]
    notices: list[str]


def read_numbers(
    grid: Grid, drop: Sequence[str] = (), header: bool | None = None, decimal: str | None = None
) -> Table:
    """`header` and `decimal` are worked out unless given. Ambiguity is an error."""
    has_header = _has_header(grid) if header is None else header
    notices = (
        []
        if has_header or header is False
        else [f"row {grid.lines[0]} is read as data, not as a header"]
    )
    names = grid.rows[0] if has_header else default_names(len(grid.rows[0]))
    rows, lines = grid.rows[has_header:], grid.lines[has_header:]
    if not rows:
        raise ValueError(f"{grid.path} has a header and no rows")
    if rows[-1][0].lower().rstrip(":") in _TOTALS:
        raise ValueError(
            f"{grid.path}, row {lines[-1]}, column 1: {rows[-1][0]!r} is not a sample; "
            "delete that row"
        )
    if unknown := [name for name in drop if name not in names]:
        raise ValueError(f"{grid.path} has no column {unknown[0]!r} to leave out")
    columns, text = [], []
    for j, (name, cells) in enumerate(zip(names, zip(*rows, strict=True), strict=True)):
        column = _Column(grid, name or f"V{j + 1}", cells, lines)
        if name in drop or (
            j == 0 and name in ("", "Unnamed: 0") and len(set(cells)) == len(cells)
        ):
            continue
        if column.is_text():
            text.append(column.name)
        else:
            columns.append(column)
    if not columns:
        raise ValueError(f"{grid.path} has no column of numbers")
    if text:
        notices.append(f"left out the text column{'s' * (len(text) > 1)} {', '.join(text)}")
    mark = decimal or _decimal_mark(grid, columns)
    values = np.column_stack([column.numbers(mark) for column in columns])
    return Table(values, [column.name for column in columns], notices)


@dataclass
class _Column:
    grid: Grid
    name: str
    cells: Sequence[str]
    lines: list[int]

    def error(self, i: int, problem: str) -> ValueError:
        return ValueError(f"{self.grid.path}, row {self.lines[i]}, column {self.name!r}: {problem}")

    def is_text(self) -> bool:
        """Mostly words. A few among numbers are mistakes, and no reason to leave it out."""
        if all(map(NUMBER.fullmatch, self.cells)):
            return False
        present = [cell for cell in self.cells if cell.lower() not in MISSING]
        numbers = sum(
            bool(NUMBER.fullmatch(cell) or _NUMBER_LIKE.fullmatch(cell)) for cell in present
        )
        if 2 * numbers < len(present):
            return True
        i, cell = next((i, c) for i, c in enumerate(self.cells) if not NUMBER.fullmatch(c))
        if cell.lower() in MISSING:
            raise self.error(
                i, f"the value is missing ({cell!r}); fill it in, delete the row, or use --drop"
            )
        raise self.error(i, f"{cell!r} is not a plain number; correct it, or use --drop")

    def numbers(self, mark: str) -> Floats:
        text, other = " ".join(self.cells), "," if mark == "." else "."
        if other in text:
            i = next(i for i, cell in enumerate(self.cells) if other in cell)
            raise self.error(
                i,
                f"{self.cells[i]!r} has {other!r}, but the decimal mark is {mark!r}; {_PLAIN}",
            )
        values = np.array(text.replace(",", ".").replace("\u2212", "-").split(), dtype=np.float64)
        if np.isinf(values).any():
            raise self.error(int(np.isinf(values).argmax()), "the number is too large")
        return values


def _decimal_mark(grid: Grid, columns: list[_Column]) -> str:
    usual = "," if grid.delimiter == ";" else "."
    doubtful = None
    for column in columns:
        for i, cell in enumerate(column.cells):
            mark = "," if "," in cell else "." if "." in cell else ""
            if mark and not _GROUPED.fullmatch(cell):
                return mark
            if mark and mark != usual:
                doubtful = doubtful or column.error(
                    i,
                    f"the {mark!r} in {cell!r} may mark decimals or thousands; "
                    f"give --decimal, or {_PLAIN}",
                )
    if doubtful:
        raise doubtful
    return usual


def _has_header(grid: Grid) -> bool:
    first, below = grid.rows[0], grid.rows[1:50]
    numeric = [
        j
        for j in range(len(first))
        if 2 * sum(bool(NUMBER.fullmatch(row[j])) for row in below) >= len(below)
    ]
    numbers = [j for j in numeric if NUMBER.fullmatch(first[j])]
    words = [j for j in numeric if j not in numbers and first[j].lower() not in MISSING]
    # pandas and R number the columns that have no names.
    cells = [cell for cell in first if cell]
    counting = any(cells == [str(start + j) for j in range(len(cells))] for start in (0, 1))
    if grid.short_header or not numbers or len(words) > len(numbers) or (counting and not first[0]):
        return True
    fractional = any(not cell.lstrip("-").isdigit() for row in below for cell in row)
    if words or not first[0] or (counting and len(cells) > 1 and (fractional or len(cells) > 3)):
        j = words[0] if words else 0
        raise ValueError(
            f"{grid.path}, row {grid.lines[0]}, column {j + 1}: with {first[j]!r} there, "
            "this row may be a header or data; give --header or --no-header"
        )
    return False
