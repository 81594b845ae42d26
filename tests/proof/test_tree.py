"""One rung alone, with no search from below, and the threshold a hair from the optimum."""

import awkward
import numpy as np
import pytest
from awkward import BATCHES, seeded
from support import best_variance

from dspca._proof import tree
from dspca._proof.branching import instruction_sets, root
from dspca._proof.neighbours import peel
from dspca._proof.survey import Neighbours


def search(A, size, threshold, step, random):
    """The first set that reaches the threshold, or None."""
    room, depth = threshold - A.diagonal(), random.integers(1, len(A))
    neighbours = Neighbours.of(len(A), depth, [(0, 0, A)])
    left, sums, edges, _ = peel(neighbours.sizes, neighbours.partners, room, size - 1, step)
    if left.sum() < size:
        return None
    block, start = A[np.ix_(left, left)], root(room[left], sums[left], edges[left], step)
    rung = tree.Tree(np.ascontiguousarray(block), block.diagonal().copy(), size, start)
    crew, most = tree.Crew(size), 10 ** random.uniform(3, 7)
    while rung.open:
        if sets := rung.advance(crew, threshold, step, most)[1]:
            return left.nonzero()[0][sets[0]]
    return None


@pytest.mark.parametrize("batch", BATCHES)
def test_the_tree_finds_a_set_exactly_when_there_is_one(batch, monkeypatch):
    for random in seeded(batch, 0.4):
        monkeypatch.setattr(tree, "INSTRUCTIONS", random.choice(instruction_sets()))
        n = random.integers(3, 13) if random.random() < 0.9 else random.integers(17, 40)
        size = random.integers(2, n + 1 if n < 13 else 4 + (n < 24))
        A = awkward.symmetric(random, n)
        best, fewer = best_variance(A, size), best_variance(A, size - 1)
        hair = 1e-11 * (np.abs(A).max() or 1)
        step = max(best - fewer - 2 * hair, 0) * random.choice([0, 1, 1])
        if best - hair > A.diagonal().max():
            found = search(A, size, best - hair, step, random)
            assert found is not None and len(set(found)) == len(found) <= size
            assert np.linalg.eigvalsh(A[np.ix_(found, found)])[-1] >= best - 2 * hair
        assert search(A, size, best + hair, step, random) is None


@pytest.mark.parametrize("seed", range(12))
def test_a_planted_set_is_found_in_a_wide_and_deep_tree(seed):
    """Too large to enumerate, so the threshold is just under one set that is known."""
    random = np.random.default_rng(seed)
    n, size = (600, 9) if seed < 2 else (random.integers(60, 200), random.integers(8, 30))
    X, members = random.normal(size=(40, n)), random.choice(n, size, replace=False)
    X[:, members] += 2 * random.normal(size=(40, 1))
    X[:, : n // 3] += random.normal(size=(40, 1))
    A = np.corrcoef(X.T)
    threshold = np.linalg.eigvalsh(A[np.ix_(members, members)])[-1] * (1 - 1e-11)
    found = search((A + A.T) / 2, size, threshold, 0, random)
    assert np.linalg.eigvalsh(A[np.ix_(found, found)])[-1] >= threshold * (1 - 1e-13)
