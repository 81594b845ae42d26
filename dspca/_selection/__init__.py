"""Exactly k variables: the search from below, the bounds from above, and components in turn.

It offers `sparse_pca` and its path and, for corpora, `sequence` and `options`.
"""
