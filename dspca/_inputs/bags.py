"""Documents as gensim gives them: each a list of (word, count) pairs, with words from 0."""

from array import array
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from dspca._inputs.arrays import is_sparse
from dspca._inputs.faults import describe
from dspca._inputs.frames import is_frame


def is_bags(value: Any) -> bool:
    if is_sparse(value) or is_frame(value) or hasattr(value, "__array__"):
        return False
    if isinstance(value, Iterator):  # To look would use up a document.
        return True
    if not isinstance(value, Iterable) or isinstance(value, str | bytes):
        return False
    first = next((row for row in value if not isinstance(row, list | tuple) or row), None)
    return isinstance(first, list | tuple) and np.ndim(first[0]) == 1


def bags_as_rows(documents: Any, name: str, words: int | None) -> Any:
    """A CSR matrix. Unless the number of `words` is given, it ends with the last that is seen."""
    from scipy.sparse import csr_array

    columns, counts, starts = array("d"), array("d"), [0]
    for document in documents:
        try:
            for word, count in document:
                columns.append(word)
                counts.append(count)
        except (TypeError, ValueError):
            raise ValueError(
                f"document {len(starts)} of {name} (counting from 1) must be a list of "
                f"(word number, count) pairs, as doc2bow gives, not {describe(document)}"
            ) from None
        starts.append(len(columns))
    ids, limit = np.array(columns), words or 2**31 - 1
    if (wrong := ~((ids >= 0) & (ids < limit) & (ids == np.floor(ids)))).any():
        raise ValueError(
            f"document {np.searchsorted(starts, wrong.argmax(), 'right')} of {name} (counting from "
            f"1) has the word {ids[wrong.argmax()]:.15g}, but words are numbered from 0 to "
            f"{limit - 1:,}"
        )
    shape = len(starts) - 1, words or int(ids.max(initial=-1)) + 1
    return csr_array((np.array(counts), ids.astype(np.intp), starts), shape)
