"""Which words a proof will need, guessed by fitting a sample, so that one pass can do for two.

A wrong guess costs a second pass, and changes no answer.
"""

from dataclasses import replace

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.threads import ordered_map
from dspca._base.vectors import largest
from dspca._fitting.options import Options
from dspca._fitting.sequence import fit_in_turn
from dspca._inputs.types import Deflation
from dspca.corpus._corpus import Corpus
from dspca.corpus._moments import CorpusCovariance, Guess
from dspca.corpus._pieces import FilePiece, Task, sample_of

SMALLEST = 2_000_000  # Entries. With fewer, the sample would cost as much as the pass.
_LARGEST_SAMPLE = 1_500_000
_MOST_TRIED = 600  # Words. A sample that wants far more is taken to want all that it may have.


class _Sample:
    """It stands in for the passes over a corpus."""

    def __init__(self, corpus: Corpus, share: float) -> None:
        self.words, self.documents, self._corpus = corpus.words, 1.0, corpus
        self._texts = [(shard, sample_of(shard, share)) for shard in corpus.shards]

    def total(self, task: Task) -> Floats:
        pieces = [FilePiece(task, shard, text=text) for shard, text in self._texts]
        sums, entries = task.tally().sums, 0
        for outcome in ordered_map(FilePiece.run, pieces):
            if outcome.fault:
                raise ValueError(outcome.fault)
            sums += outcome.sums
            entries += outcome.entries
        self.documents = max(self._corpus.documents * entries / self._corpus.entries, 1)
        return sums


class _WantsAll(Exception):
    """The sample's fit has asked for all the words that it may have, and has no more to tell."""


class _SampleCovariance(CorpusCovariance):
    """A sample's covariance, which notes how many words the fit asks for."""

    most_asked = 0  # The most variable words that any block has reached into.

    def block(self, variables: Indices) -> Floats:
        faintest = self.variances[variables].min(initial=np.inf)
        self.most_asked = max(self.most_asked, int((self.variances >= faintest).sum()))
        if self.most_asked > _MOST_TRIED and self.most_asked >= self.limit:
            raise _WantsAll
        return super().block(variables)


def guess_words(
    corpus: Corpus,
    weighting: str,
    sizes: list[int],
    deflation: Deflation,
    limit: int,
    options: Options,
) -> Guess:
    in_order = corpus.shards and all(shard.may_be_in_order for shard in corpus.shards)
    if options.method != "exact" or not in_order or corpus.entries < SMALLEST:
        return Guess()
    # A stream's start is a worse guide, so more of it is taken, and more spare words.
    streamed = any(shard.start is None for shard in corpus.shards)
    share = min(0.05 if streamed else 0.025, _LARGEST_SAMPLE / corpus.entries)
    quick = replace(options, effort=0.01, progress=False)
    most = min(limit, _MOST_TRIED + 200)
    try:
        sample = _SampleCovariance(_Sample(corpus, share), weighting, sum(sizes), most, Guess())
        fit_in_turn(sample, sizes, deflation, quick)
    except _WantsAll:
        return Guess(limit)
    except ValueError:  # If the corpus is at fault, the pass will say where.
        return Guess()
    if sample.most_asked > _MOST_TRIED:  # The spare words of a guess would cost more than a pass.
        return Guess(sample.most_asked)
    count = int((2 if streamed else 1.6) * sample.most_asked) + sum(sizes)
    return Guess(sample.most_asked, np.sort(largest(sample.variances, count)))
