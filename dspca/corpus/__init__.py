"""Sparse topics from corpora that are streamed, never held in memory. It offers `corpus_spca`."""

from dspca.corpus._topics import corpus_spca

__all__ = ["corpus_spca"]
