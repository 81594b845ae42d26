"""A corpus file's header, and the words for a file that is something else."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from dspca._files.decoding import wide_encoding
from dspca._files.formats import refuse_feature_lists
from dspca._files.market import BANNER, Entries, Header, chunks_of, read_entries
from dspca._files.sources import Source
from dspca._files.tenx import Market, open_market

MOST_WORDS = 20_000_000


@dataclass(frozen=True)
class Shard:
    """A file of entries. If it can be entered midway, they begin at byte `start`."""

    header: Header
    transposed: bool  # Its rows are the words.
    start: int | None

    @property
    def documents(self) -> int:
        return self.header.shape[self.transposed]

    @property
    def words(self) -> int:
        return self.header.shape[not self.transposed]

    @property
    def may_be_in_order(self) -> bool:
        """Whether its lines could be "document word count", one document after another."""
        return not (self.transposed or self.header.array or self.header.mirror)

    def entries(self, progress: bool | None) -> Iterator[Entries]:
        """Documents, words and counts, a chunk at a time."""
        for rows, columns, counts in read_entries(self.header, progress, counts=True):
            yield (columns, rows, counts) if self.transposed else (rows, columns, counts)


def open_shard(source: Source, transpose: bool) -> tuple[Shard, Market]:
    if not source.path.is_dir():
        _refuse_other_text(source, next(chunks_of(source), b""))
    market = open_market(source)
    header = market.header
    shard = Shard(header, transpose or market.is_tenx, _start(header))
    if not 1 <= shard.words <= MOST_WORDS:
        header.fail(
            header.lines,
            f"the header gives {shard.words:,} words, where 1 to {MOST_WORDS:,} are possible",
        )
    return shard, market


def _start(header: Header) -> int | None:
    head = header.source.head(4096)
    if header.source.compression or wide_encoding(head) or re.search(rb"\r[^\n]", head):
        return None
    with header.source.open() as file:
        return sum(len(line) for line in itertools.islice(file, header.lines))


def _refuse_other_text(source: Source, head: bytes) -> None:
    if BANNER.match(head):
        return
    refuse_feature_lists(source, head)
    lines = [line.split() for line in head.splitlines()[:2000]]
    lines = [line for line in lines if line and not line[0].startswith(b"%")]
    if len(lines) > 1 and all(
        re.search(rb"[A-Za-z]{2}|,.*,", b"".join(line)) for line in lines[:2]
    ):
        raise ValueError(
            f"{source} is raw text or a table, and not counts in the docword or Matrix Market "
            "format; count the words of a text with sklearn's CountVectorizer and save them with "
            "scipy.io.mmwrite, or give a table to dspca fit"
        )
    # Without a header, the first entry would pass for the sizes.
    triples = list(itertools.takewhile(lambda line: len(line) == 3, lines))
    if len(triples) > 1 and all(field.isdigit() for line in triples for field in line[:2]):
        documents, words = (max(int(line[j]) for line in triples[1:]) for j in (0, 1))
        first = triples[0]
        outside = documents > int(first[0]) or words > int(first[1])
        if outside and not (first[2].isdigit() and int(first[2]) >= len(triples) - 1 > 9):
            raise ValueError(
                f"{source} has no header: its first line is an entry like the others; put three "
                "lines on top, with the numbers of documents, of words and of entries"
            )
