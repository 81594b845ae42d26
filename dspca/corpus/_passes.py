"""The reduce step of a pass: add the pieces' sums in order, and check that the files are whole."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from dspca import _inputs as check
from dspca._base.arrays import Floats
from dspca._base.memory import require_memory
from dspca._base.progress import open_bar
from dspca._base.threads import core_count, ordered_map
from dspca._files.decoding import is_path
from dspca.corpus._docword import Parser
from dspca.corpus._formats import Shard, read_header
from dspca.corpus._pieces import (
    Outcome,
    Task,
    run,
    split_files,
    split_matrix,
)
from dspca.corpus._tally import PairTally, WordTally


class Corpus:
    """Files that share a vocabulary, or a matrix in memory."""

    def __init__(self, source: Any, executor: Executor | None, progress: bool | None) -> None:
        self.executor, self.progress, self.passes = executor, progress, 0
        self.shards: list[Shard] = []
        self.names = None
        paths = [source] if is_path(source) else source
        if isinstance(paths, list | tuple) and paths and all(map(is_path, paths)):
            self.shards = [read_header(Path(path).expanduser().absolute()) for path in paths]
            self.documents = sum(shard.documents for shard in self.shards)
            self.entries = sum(shard.entries for shard in self.shards)
            self.words = self.shards[0].words
        else:
            self.matrix, self.names = check.word_counts(source, "source")
            (self.documents, self.words), self.entries = self.matrix.shape, self.matrix.nnz
        for shard in self.shards:
            if shard.words != self.words:
                raise ValueError(
                    f"{shard.path}: the header gives {shard.words:,} words, but that of "
                    f"{self.shards[0].path} gives {self.words:,}; shards must share one vocabulary"
                )
        if self.documents == 0:
            raise ValueError(f"{self.shards[0].path}: the header gives no documents")
        require_memory(
            (30 + 6 * core_count()) * self.words,
            f"a vocabulary of {self.words:,} words",
            "drop the rarest",
        )

    def total(self, task: Task) -> Floats:
        """One pass over everything."""
        self.passes += 1
        tally = task.tally()
        if self.shards:
            pieces = split_files(task, self.shards, local=self.executor is None)
        else:
            pieces = split_matrix(task, self.matrix)
        # A cluster needs many pieces under way, but their sums may all be waiting here.
        ahead = None if self.executor is None else int(np.clip(2**28 // tally.sums.nbytes, 4, 256))
        outcomes = ordered_map(run, pieces, self.executor, ahead)
        with closing(outcomes):
            for number, group in groupby(self._shown(outcomes), attrgetter("shard")):
                if self.shards:
                    _add_shard(self.shards[number], group, tally)
                else:
                    for outcome in group:
                        np.add(tally.sums, outcome.sums, out=tally.sums)
        return tally.sums

    def _shown(self, outcomes: Iterator[Outcome]) -> Iterator[Outcome]:
        title = f"pass {self.passes}"
        bar = open_bar(
            self.progress, total=self.entries, desc=title, unit=" entries", unit_scale=True
        )
        if bar is None:
            yield from outcomes
            return
        with bar:
            for outcome in outcomes:
                bar.update(outcome.entries)
                yield outcome


def _add_shard(shard: Shard, outcomes: Iterable[Outcome], tally: WordTally | PairTally) -> None:
    joiner = Parser(tally, shard.documents, shard.words, shard.pattern, False)
    lines, entries = shard.lines, 0
    for outcome in outcomes:
        if any(joiner.join(*edge) for edge in outcome.edges):
            raise ValueError(
                f"{shard.path}, line {lines + outcome.first_line + 1}: {_explain('order', shard)}"
            )
        lines += outcome.lines
        entries += outcome.entries
        if outcome.fault:
            raise ValueError(
                f"{shard.path}, line {lines + 1} ({outcome.quotation!r}): "
                + _explain(outcome.fault, shard)
            )
        np.add(tally.sums, outcome.sums, out=tally.sums)
    joiner.close()
    if entries != shard.entries:
        raise ValueError(
            f"{shard.path}, line {lines}: the file ends after {entries:,} entries, but its header "
            f"gives {shard.entries:,}; "
            + ("it may be cut short" if entries < shard.entries else "correct the header")
        )


def _explain(fault: str, shard: Shard) -> str:
    fields = "document word" if shard.pattern else "document word count"
    return {
        "syntax": f"expected the numbers '{fields}'; the file is damaged or cut short",
        "document": f"the document id is out of range: it must be from 1 to {shard.documents:,}",
        "word": f"the word id is out of range: it must be from 1 to {shard.words:,}",
        "count": "the count must be from 0 to 1e100",
        "order": (
            "the entries are not in document order; sort the lines after the header by their first "
            "number (sort -n), or load the file into a SciPy sparse matrix (scipy.io.mmread does "
            "this for Matrix Market) and pass that"
        ),
    }[fault]
