"""The compiled reader against Python's own float and csv."""

import csv
import io
import math
import os

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from dspca._files.cells import Kind, interpret
from dspca._files.layout import split
from dspca._files.tokens import Reader

fuzz = settings(
    max_examples=int(os.environ.get("DSPCA_FUZZ", 400)), derandomize=True, deadline=None
)


def read(cells, decimal="."):
    reader = Reader(";", True, 1)
    reader.prepare((1, len(cells)), 1, decimal, "!", [], lambda cell: interpret(cell, decimal))
    assert not reader.feed(";".join(cells).encode() + b"\n")
    return reader.values[0], reader.counts[:, : Kind.PERCENT].argmax(axis=1)


def test_every_number_is_the_nearest_double():
    random = np.random.default_rng(0)
    values = random.normal(size=30000) * 10.0 ** random.integers(-30, 30, 30000)
    cells = [form % value for form in ("%r", "%.18e", "%.6f", "%.25g") for value in values.tolist()]
    # Halfway between two doubles, or a last digit from it.
    odd = 2**53 + 1 + 2 * random.integers(2**40, size=3000)
    cells += [f"{100 * n + off}e-2" for n in odd.tolist() for off in (-1, 0, 1)]
    cells += [str(n) for n in random.integers(2**63, 2**64, 30000, dtype=np.uint64)]
    cells += ["1e-400", "-0", "5e-324", "1" + "0" * 70, "0." + "0" * 70 + "1"]
    assert read(cells)[0].tolist() == list(map(float, cells))


@fuzz
@given(st.text("0123456789.,-+eE% ", max_size=9), st.sampled_from(".,"))
def test_the_kernel_and_python_agree_on_every_cell(cell, decimal):
    (value, _), (kind, _) = read([cell, "1"], decimal)
    expected_kind, expected = interpret(cell.strip(), decimal)
    assert kind == expected_kind or min(kind, expected_kind) >= Kind.WORD
    assert value == expected or (kind >= Kind.MISSING and math.isnan(expected))


@fuzz
@given(
    st.lists(st.lists(st.text('a1"é ,;\t\n', max_size=5), min_size=1, max_size=4), max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_csv_writes_is_split_back(rows, delimiter, quoting):
    rows = [["x", *row] for row in rows]
    csv.writer(
        text := io.StringIO(), delimiter=delimiter, quoting=quoting, lineterminator="\n"
    ).writerows(rows)
    found = [cells for *_, cells in split(text.getvalue().encode(), delimiter)]
    assert found == [[cell.strip() for cell in row] for row in rows]


@fuzz
@given(st.text('1.e"# ,\t\n%-', max_size=40), st.sampled_from(", \t"), st.booleans())
def test_any_text_is_read_the_same_in_one_chunk_as_line_by_line(text, delimiter, multiline):
    outcomes = []
    for chunks in [text], text.split("\n"):
        reader, rest = Reader(delimiter, multiline, 1), b""
        reader.prepare((50, 2), 1, ".", "#", [0, 1], interpret)
        for chunk in chunks:
            rest = reader.feed(rest + chunk.encode() + b"\n")
        outcomes.append((rest, reader.line, reader.misfit, reader.texts, reader.counts.tolist()))
    assert outcomes[0] == outcomes[1]
