"""Entries in any order, dealt into piles on disk so that each pile holds whole documents."""

import threading
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from dspca.corpus._formats import Shard

PILE = 2**19  # Entries.
_ENTRY = np.dtype([("document", "i8"), ("word", "i4"), ("count", "f8")])


class Piles:
    """Documents are dealt in turn, which evens the piles out. Sums do not depend on their order."""

    def __init__(self, shard: Shard, file: IO[bytes], progress: bool | None) -> None:
        self.words, self._file, self._lock = shard.words, file, threading.Lock()
        self.count = shard.header.entries * (1 + abs(shard.header.mirror)) // PILE + 1
        self._cuts: list[Any] = []  # Where each pile's part begins, in each batch that was written.
        for batch in _batches(shard, progress):
            piles = (batch["document"] % self.count).astype(np.min_scalar_type(self.count))
            sizes = np.bincount(piles, minlength=self.count) * _ENTRY.itemsize
            self._cuts.append(file.tell() + np.concatenate([[0], np.cumsum(sizes)]))
            file.write(batch.take(np.argsort(piles, kind="stable")).data)

    def rows(self, pile: int) -> Any:
        """One pile as a CSR matrix, with few of its empty documents."""
        from scipy.sparse import csr_array

        parts = []
        with self._lock:
            for cuts in self._cuts:
                self._file.seek(cuts[pile])
                parts.append(self._file.read(cuts[pile + 1] - cuts[pile]))
        entries = np.frombuffer(b"".join(parts), _ENTRY)
        rows = entries["document"] // self.count
        if rows.max(initial=0) > len(rows):
            rows = np.unique(rows, return_inverse=True)[1]
        shape = int(rows.max(initial=0)) + 1, self.words
        return csr_array((entries["count"], (rows, entries["word"])), shape)


def _batches(shard: Shard, progress: bool | None) -> Iterator[Any]:
    waiting, size = [], 0
    for documents, words, counts in shard.entries(progress):
        entries = np.empty(len(counts), _ENTRY)
        entries["document"], entries["word"], entries["count"] = documents, words, counts
        waiting.append(entries[counts > 0] if shard.header.array else entries)
        if (size := size + len(waiting[-1])) >= 2 * PILE:
            batch, waiting, size = np.concatenate(waiting), [], 0
            yield batch
    if waiting:
        yield np.concatenate(waiting)
