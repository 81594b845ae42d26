"""The parser against a plain Python one. DSPCA_FUZZ sets the number of cases."""

import os
import re

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from dspca.corpus._docword import Parser
from dspca.corpus._tally import PairTally

DOCUMENTS, WORDS = 12, 14
NUMBER = re.compile(rb"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,5})?")
entry = st.tuples(st.integers(1, DOCUMENTS), st.integers(1, WORDS), st.integers(0, 120))
junk = st.binary(max_size=2) | st.text("0123456789 \t\r\n.e-+%", max_size=24).map(str.encode)


def reference(text):
    """The counts, or the number of lines before the first bad one."""
    counts, last = np.zeros((DOCUMENTS, WORDS)), 0
    for number, line in enumerate(text.split(b"\n")):
        fields = re.findall(rb"[^ \t\r]+", line)
        if not fields or fields[0].startswith(b"%"):
            continue
        if len(fields) != 3 or not all(map(NUMBER.fullmatch, fields)):
            return number
        document, word, count = map(float, fields)
        if document not in range(max(last, 1), DOCUMENTS + 1) or word not in range(1, WORDS + 1):
            return number
        if not 0 <= count <= 1e100:
            return number
        last = int(document)
        counts[last - 1, int(word) - 1] += count
    return counts


@settings(max_examples=int(os.environ.get("DSPCA_FUZZ", 400)), derandomize=True, deadline=None)
@given(
    st.lists(entry, max_size=60),
    st.booleans(),
    st.lists(st.tuples(st.integers(0, 500), st.integers(0, 3), junk), max_size=2),
)
def test_any_text_gives_the_right_sums_or_the_right_bad_line(entries, rising, edits):
    entries.sort(key=lambda entry: entry[: 1 + rising])
    text = b"".join(b"%d %d %d\n" % entry for entry in entries)
    for place, length, insertion in edits:
        place %= len(text) + 1
        text = text[:place] + insertion + text[place + length :]
    text += b"\n"
    tally = PairTally("count", WORDS, np.arange(WORDS), with_words=True)
    parser = Parser(tally, DOCUMENTS, WORDS, False, False)
    # Padded to leave NumPy's small-block cache, so that a sanitizer sees a read past the end.
    fault = parser.feed(np.frombuffer(b" " * 1024 + b"\n" + text, np.uint8).copy())
    expected = reference(text)
    if isinstance(expected, int):
        assert fault and parser.lines == expected + 1
    else:
        assert not fault
        parser.close()
        pairs, words = np.split(tally.sums.reshape(-1, 2), [WORDS**2 // 2])
        pairs = pairs.reshape(WORDS, WORDS)
        products = pairs + pairs.T + np.diag(words[:, 1])
        assert np.allclose(products, expected.T @ expected, rtol=1e-12)
