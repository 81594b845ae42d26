"""Sparse topics from corpora that are streamed, never held in memory."""

from dspca.corpus._topics import corpus_spca

__all__ = ["corpus_spca"]
