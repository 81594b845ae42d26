"""A corpus's covariance: one pass for the variances, and another for each set of kept words."""

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest
from dspca._covariance.blocks import Covariance
from dspca.corpus._passes import Passes
from dspca.corpus._pieces import Task


class CorpusCovariance(Covariance):
    """`wanted` is the number of words in all the components together."""

    def __init__(self, passes: Passes, weighting: str, wanted: int, limit: int) -> None:
        self.passes, self.weighting, self.wanted = passes, weighting, wanted
        self.corpus = corpus = passes.corpus
        self.mean, squares = passes.total(Task(weighting, corpus.words)).T / corpus.documents
        variances = squares - self.mean**2
        super().__init__(np.where(variances > 1e-13 * squares, variances, 0), limit)
        cancelled = squares > 1e9 * max(self.variances.max(), 1e-3)
        if cancelled.any():
            raise ValueError(
                f"the weights of word {cancelled.argmax() + 1} (counting from 1) are so large and "
                "so alike that streamed sums lose their variance; give the matrix to sparse_pca"
            )

    def affordable(self) -> int:
        return min(len(self.held) - self.wanted, self.limit)

    def _plan(self, variables: Indices) -> Indices:
        """A pass is dear, so take as well the words that later components will probably need."""
        order = largest(self.variances, self.limit + self.wanted)
        last = self.variances[order[min(self.wanted, len(order)) - 1]]
        likely = min(int(np.count_nonzero(self.variances > last / 7)), 1000)
        size = min(
            max(likely, len(variables) + self.wanted, 2 * len(self.held)), self.limit + self.wanted
        )
        return np.union1d(np.union1d(variables, self.held), order[:size])

    def _form(self, variables: Indices) -> Floats:
        products = self.passes.total(Task(self.weighting, self.corpus.words, variables))
        block = (products + products.T) / self.corpus.documents
        block -= np.outer(self.mean[variables], self.mean[variables])
        varies = self.variances[variables] > 0
        block *= np.outer(varies, varies)
        np.fill_diagonal(block, self.variances[variables])
        return block
