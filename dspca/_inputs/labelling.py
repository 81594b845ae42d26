"""The names of variables, and the labels of samples."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dspca._base.arrays import Indices
from dspca._base.vectors import default_names
from dspca._inputs.arrays import one_dimensional
from dspca._inputs.faults import is_missing, missing_mask, place


def names(value: object, name: str, length: int) -> list[str]:
    """One name a variable, from a list, a vector or a cell array."""
    texts = [str(_uncell(entry)) for entry in one_dimensional(np.array(value, object), name)]
    if isinstance(value, np.ndarray) and value.dtype.kind == "U":
        texts = [text.rstrip() for text in texts]  # MATLAB pads the rows of a char matrix.
    if len(texts) != length:
        raise ValueError(f"{name} has {len(texts):,} names for {length:,} variables; give one each")
    return texts


def variable_names(own: list[str] | None, given: object, n: int) -> tuple[list[str], list[str]]:
    """The names to report, and those that the data go by, which are none for a plain array."""
    chosen = own if given is None else names(given, "feature_names", n)
    return chosen or default_names(n), list(own or chosen or [])


def labels(value: Any, name: str) -> tuple[Indices, list[Any] | NDArray[Any]]:
    """Each label's group, counted from 0, and the distinct labels: numbers, text or factors."""
    if np.ma.is_masked(value):
        value = np.ma.filled(value.astype(object), np.nan)
    # A list goes by way of objects, or NumPy would turn a NaN among words into the word "nan".
    array = np.array(value, object) if isinstance(value, list | tuple) else np.asarray(value)
    array = one_dimensional(array, name)
    distinct: list[Any] | NDArray[Any]
    if array.dtype.kind in "biufmM":
        distinct, groups = _group_numbers(array)
        missing = missing_mask(distinct)
    else:
        seen: dict[Any, int] = {}
        entries = array.tolist()
        if isinstance(entries[0], np.ndarray):
            entries = [_uncell(entry) for entry in entries]
        try:
            found = (seen.setdefault(entry, len(seen)) for entry in entries)
            groups = np.fromiter(found, np.intp, len(entries))
        except TypeError:
            raise ValueError(f"{name} must hold one number or text a sample") from None
        distinct = list(seen)
        missing = np.array([is_missing(label) for label in distinct])
    if missing.any():
        raise ValueError(
            f"{name} has a missing label (NA, NaN, None or empty) at "
            f"{place((int(np.argmax(missing[groups])),), None)}; drop that sample or label it"
        )
    return groups, distinct


def _group_numbers(array: NDArray[Any]) -> tuple[NDArray[Any], Indices]:
    """numpy.unique with the inverse, without its sort where the labels are small integers."""
    if array.dtype.kind in "iuf" and 0 <= array.min() <= array.max() <= 2 * len(array):
        whole = array.astype(np.intp, copy=False)
        if array.dtype.kind != "f" or np.array_equal(whole, array):
            present = np.zeros(whole.max() + 1, dtype=bool)
            present[whole] = True
            return np.flatnonzero(present), (np.cumsum(present, dtype=np.intp) - 1)[whole]
    return np.unique(array, return_inverse=True)


def _uncell(entry: Any) -> Any:
    """loadmat wraps each element of a cell array in an array of its own."""
    if isinstance(entry, np.ndarray) and entry.size <= 1:
        return entry.item() if entry.size else ""
    return entry
