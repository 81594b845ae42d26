"""An ordinary table: its header, its row names, its text columns and its numbers."""

import re

import numpy as np

from dspca._base.vectors import default_names
from dspca._files import suspects
from dspca._files.body import Body
from dspca._files.cells import Kind, is_word
from dspca._files.decoding import Text
from dspca._files.headers import HEADING, has_header
from dspca._files.layout import Layout, split
from dspca._files.table import Hints, Table

_INDEX = re.compile(r"|Unnamed: 0(\.[0-9]+)*")  # What pandas calls an index that it has read back.


def read_text_table(text: Text, layout: Layout, hints: Hints) -> Table:
    """As it lies in the file. Of `hints.drop`, the names that are columns there are left out."""
    body = Body(text, layout, hints, _likely_text(text, layout, hints))
    named = _settle_names(body, hints)
    names, rows = body.names, len(body.lines)
    if not rows:
        raise ValueError(f"{text} has a header and no rows")
    empty = (body.count(Kind.MISSING) == rows) & np.array([not cell for cell in layout.first])
    is_text, drop = body.is_text, set(hints.drop)
    index = _index_columns(body, named, hints.transpose)
    if not named:
        names = body.names = [""] * len(names)
        for j, name in zip(np.flatnonzero(~empty), default_names(len(names)), strict=False):
            names[j] = name
    index = [j for j in index if not empty[j]]
    dropped = np.array([name in drop for name in names])
    aside = sorted({*index, *np.flatnonzero((is_text | dropped) & ~empty).tolist()})
    columns = np.setdiff1d(np.flatnonzero(~empty), aside)
    if not len(columns):
        raise ValueError(f"{text} has no column of numbers")
    texts = dict(zip(aside, body.texts(aside), strict=True))
    unique = [j for j in aside if len(set(texts[j])) == rows and (is_text[j] or j == 0)]
    naming = [*index, *(aside[:1] if hints.transpose else unique)][:1]
    if not hints.transpose:  # A total is as good a variable as any.
        suspects.refuse_totals(text, texts, body.lines, "sample")
    advice = "fill it in, give --missing drop, mean or pairwise, or --drop the variable"
    values = body.numbers(columns, advice)
    names = [name or f"V{j + 1}" for j, name in enumerate(names)]
    left_out = [names[j] for j in aside if j not in index and not dropped[j]]
    if left_out := left_out[1:] if hints.transpose and not index else left_out:
        listed = ", ".join(left_out[:20]) + f" and {len(left_out) - 20:,} more" * (
            len(left_out) > 20
        )
        body.notes.append(f"left out the text column{'s' * (len(left_out) > 1)} {listed}")
    totals = [names[j] for j in (columns[0], columns[-1]) if suspects.is_total(names[j])]
    if hints.transpose and totals:
        raise ValueError(f"{text}: column {totals[0]!r} is not a sample; give --drop {totals[0]}")
    chosen = [names[j] for j in columns.tolist()]
    return Table(
        values,
        chosen if named or aside else None,
        texts[naming[0]] if naming else None,
        {names[j]: cells for j, cells in texts.items()},
        body.notes,
        suspects.doubts(values, chosen, body.is_whole[columns], body.lines),
    )


def _likely_text(text: Text, layout: Layout, hints: Hints) -> set[int]:
    row = next(text.chunks(layout.start), b"\n").partition(b"\n")[0] + b"\n"
    likely = {0} | {j for j, name in enumerate(layout.first) if name in hints.drop}
    if re.search(rb"[a-df-zA-DF-Z\x80-\xff:/]|[0-9]-", row):
        for *_, cells in split(row, layout.delimiter, 1, False):
            likely |= {j for j, cell in enumerate(cells[: len(layout.first)]) if is_word(cell)}
    return likely


def _settle_names(body: Body, hints: Hints) -> bool:
    """Say whether the columns have names. If the first row is not those, it joins the data."""
    layout = body.layout
    if has_header(body) if hints.header is None else hints.header and not layout.remark:
        body.names = [re.sub(r"^#(?=[^\W\d])", "", layout.first[0]), *layout.first[1:]]
        return True
    if hints.header and any(map(is_word, layout.first)):
        return True
    body.take_first_row()
    if layout.remark and hints.header is not False:
        body.names = layout.remark
        return True
    if hints.header is None:
        suspects.refuse_triples(body.text, body.values)
        body.notes.append(f"row {layout.first_line} is read as data, not as a header")
    return False


def _index_columns(body: Body, named: bool, transpose: bool) -> list[int]:
    """The leading columns that name or number the rows, whatever is in them."""
    if not named:
        return []
    count = next((j for j, name in enumerate(body.names) if not _INDEX.fullmatch(name)), 0)
    # Genes often go by number.
    numbered = transpose and body.is_whole[0] and HEADING.fullmatch(body.names[0])
    return list(range(count or int(bool(numbered))))
