"""Products from the entries that a pass recorded must be those of reading again."""

import gzip
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from support import topic_counts

import dspca
from dspca.corpus import _passes, _pieces
from dspca.corpus._corpus import Corpus
from dspca.corpus._formats import MOST_WORDS
from dspca.corpus._moments import CorpusCovariance, Guess
from dspca.corpus._record import ENTRY_BYTES, Record
from dspca.corpus._tally import PairTally

COUNTS = topic_counts()
ODD = COUNTS * np.resize([1, 0.37, 126, 127, 1e12, 1, 256], COUNTS.shape)


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(_pieces, "PIECE_BYTES", 500)


def written(folder, counts, form="plain"):
    parts, paths = np.array_split(counts, 3 if form == "shards" else 1), []
    for number, part in enumerate(parts):
        paths.append(path := folder / f"{number}.mtx")
        by_word = form == "by word" or number == 1
        scipy.io.mmwrite(path, scipy.sparse.csr_array(part).asformat("csc" if by_word else "csr"))
        if form == "gzip":
            path.write_bytes(gzip.compress(path.read_bytes()))
    return paths


@pytest.mark.parametrize("form", ["plain", "gzip", "by word", "shards"])
@pytest.mark.parametrize("counts", [COUNTS, ODD], ids=["whole", "odd"])
@pytest.mark.parametrize(("room", "readings"), [(4, 1), (1, 3), (0, 3)])
def test_blocks_whether_the_record_fits_overflows_or_is_not_begun(
    tmp_path, monkeypatch, form, counts, room, readings
):
    monkeypatch.setattr(_passes, "RECORD_BYTES", room * ENTRY_BYTES * np.count_nonzero(counts))
    monkeypatch.setattr(CorpusCovariance, "_plan", lambda _, variables: variables)
    expected = np.cov(np.log1p(counts).T, bias=True)
    with ExitStack() as stack:
        corpus = Corpus(written(tmp_path, counts, form), False, stack)
        passes = _passes.Passes(corpus, None, False, stack)
        covariance = CorpusCovariance(passes, "log", 3, 30, Guess())
        for words in np.arange(1, 30, 3), np.arange(30):
            block = covariance.block(words)
            assert np.allclose(block, expected[np.ix_(words, words)], rtol=0, atol=1e-11)
    assert passes.count == readings


def test_a_record_that_overflows_is_freed(tmp_path, monkeypatch):
    counts = np.random.default_rng(0).random((4000, 50))
    bound = ENTRY_BYTES * counts.size
    monkeypatch.setattr(_passes, "RECORD_BYTES", bound)
    monkeypatch.setattr(_pieces, "PIECE_BYTES", 2**14)
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    with ExitStack() as stack:
        corpus = Corpus(written(tmp_path, counts), False, stack)
        passes = _passes.Passes(corpus, None, False, stack)
        passes.total(_pieces.Task("log", 50))  # What is imported at first use would be counted.
        tracemalloc.start()
        passes.total(_pieces.Task("log", 50))
        left, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert left < bound / 4 and bound < peak < 2 * bound


def test_threads_and_executors_change_only_rounding(tmp_path, monkeypatch):
    paths = written(tmp_path, ODD)
    with ThreadPoolExecutor(3) as executor:
        plain = dspca.corpus_spca(paths, 3, 2, executor=executor)
    for threads in 1, 2, 7:
        monkeypatch.setattr(_pieces, "core_count", lambda threads=threads: threads)
        result = dspca.corpus_spca(paths, 3, 2)
        assert (result["passes"], plain["passes"]) == (1, 2)
        for key in "loadings", "variance", "upper_bound":
            assert np.allclose(result[key], plain[key], rtol=1e-9, atol=0)


def test_the_last_possible_word_and_a_halt():
    record, halt, words = Record(), threading.Event(), np.array([0, MOST_WORDS - 1])
    record.add_rows(np.array([126.0, 1e100]), words.astype(np.intc), np.array([0, 2]))
    tally = PairTally("count", MOST_WORDS, words)
    record.replay(tally, halt)
    halt.set()
    record.replay(tally, halt)
    assert tally.sums.tolist() == [[0, 126 * 1e100], [0, 0]]
