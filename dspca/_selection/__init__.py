"""Exactly k variables: the search from below, the bounds from above, and components in turn.

It offers `sparse_pca` and its path, `choose_k`, `stability` and, for corpora, `sequence` and
`options`.
"""
