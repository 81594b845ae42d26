"""Turn what MATLAB, R and Python users pass into clean values, or say what is wrong with it."""

import math
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from dspca._kernels.screening import measure
from dspca._memory import require_matrices, require_memory
from dspca._results import Floats, Indices, default_names, ranked
from dspca._threads import in_parts

R_INTEGER_NA = -(2**31)
_FILL = "remove or fill in the missing and infinite values"


def is_sparse(value: object) -> bool:
    # Nothing is a SciPy sparse matrix until that module is loaded, and loading it is slow.
    module = sys.modules.get("scipy.sparse")
    return module is not None and bool(module.issparse(value))


def number(value: Any, name: str, least: float = -math.inf, *, strict: bool = False) -> float:
    """A finite scalar that is at least `least`, or above it if `strict`."""
    if type(value) not in (float, int):
        array = np.asarray(value)
        if array.size != 1 or array.dtype.kind not in "iuf":
            raise ValueError(f"{name} must be one real number, not {_describe(value)}")
        value = array.item()
    if not math.isfinite(value) or value == R_INTEGER_NA:
        raise ValueError(f"{name} is missing or infinite (NA, NaN or Inf); give a finite number")
    if value < least or (strict and value == least):
        limit = "above" if strict else "at least"
        raise ValueError(f"{name} must be {limit} {least:g}, not {value:g}")
    return float(value)


def count(value: Any, name: str, least: int = 1) -> int:
    """A whole number, which MATLAB and R write as a float."""
    real = number(value, name, least)
    if not real.is_integer():
        raise ValueError(f"{name} must be a whole number, not {real!r}")
    return min(int(real), sys.maxsize // 2)


def counts(value: Any, name: str) -> list[int]:
    """One positive whole number or a vector of them."""
    return [count(entry, name) for entry in _one_dimensional(np.asarray(value), name)]


def flag(value: Any, name: str) -> bool:
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "biuf" or array.item() not in (0, 1):
        raise ValueError(f"{name} must be True or False, not {_describe(value)}")
    return bool(array.item())


def choice(value: Any, name: str, options: Sequence[str]) -> str:
    text = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
    if not isinstance(text, str) or text not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}, not {_describe(value)}")
    return text


def generator(seed: Any) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    count(seed, "seed", 0)
    return np.random.default_rng(int(np.asarray(seed).item()))


def vector(value: Any, name: str) -> Floats:
    """A finite row or column vector."""
    array = _one_dimensional(_real(value.toarray() if is_sparse(value) else value, name), name)
    require_finite(array, name)
    return array.astype(np.float64)


def names(value: Any, name: str, length: int) -> list[str]:
    """One name a variable, from a list, a vector or a cell array."""
    texts = [str(_uncell(entry)) for entry in _one_dimensional(np.array(value, object), name)]
    if isinstance(value, np.ndarray) and value.dtype.kind == "U":
        texts = [text.rstrip() for text in texts]  # MATLAB pads the rows of a char matrix.
    if len(texts) != length:
        raise ValueError(f"{name} has {len(texts):,} names for {length:,} variables; give one each")
    return texts


def matrix(value: Any, name: str) -> tuple[Any, list[str] | None]:
    """A real 2-D array or sparse matrix, not copied if it is one, and a data frame's names.

    The caller checks that it is finite, in a pass that it makes anyway.
    """
    if is_frame(value):
        return _frame(value, name)
    if is_sparse(value):
        _require_real(value.dtype, name)
        array = value
    else:
        array = _real(value, name)
    if array.ndim != 2:
        raise ValueError(f"{name} must be a matrix, but its shape is {array.shape}; reshape it")
    if 0 in array.shape:
        raise ValueError(f"{name} is empty: its shape is {array.shape}")
    return array, None


def symmetric(value: Any, name: str, copies: float) -> tuple[Floats, float, list[str] | None]:
    """A symmetric C-ordered matrix, its largest entry in size, and its names if it has any.

    `copies` is how many more matrices of its size the job needs.
    """
    if np.isscalar(value) or getattr(value, "shape", None) in ((), (1,)):
        value = np.reshape(value, (1, 1))
    array, columns = matrix(value, name)
    n = array.shape[0]
    if array.shape[1] != n:
        raise ValueError(
            f"{name} must be square, but it is {n} x {array.shape[1]}; pass a covariance matrix, "
            "or give the samples to sparse_pca"
        )
    require_matrices(copies + 1, n)
    given = array.toarray() if is_sparse(array) else array
    A = np.require(given.T if given.flags.f_contiguous else given, np.float64, ["C", "A", "E"])
    size, asymmetry = map(max, zip(*in_parts(partial(measure, A), A.size), strict=True))
    if size == math.inf or given.dtype.kind == "i":
        require_finite(given, name, columns)
    if asymmetry > 1e-5 * size or size == math.inf:
        i, j = sorted(np.unravel_index(np.argmax(np.abs(A / 2 - A.T / 2)), A.shape))
        raise ValueError(
            f"{name} is not symmetric: {_place((i, j), columns)} holds {given[i, j]:g}, but its "
            f"mirror image holds {given[j, i]:g}; pass ({name} + {name}.T) / 2 if you mean that"
        )
    # A large matrix is not copied for a difference in the last bits.
    if asymmetry > (0 if n < 1000 else 2e-15 * size):
        A = A / 2 + A.T / 2
    return A, size, columns


def covariance(value: Any, name: str) -> tuple[Floats, list[str] | None]:
    A, size, columns = symmetric(value, name, copies=3)
    lowest = int(A.diagonal().argmin())
    if A[lowest, lowest] < -1e-6 * size:
        raise ValueError(
            f"{name} is not a covariance: it has a negative variance at "
            f"{_place((lowest, lowest), columns)}; sdp_spca takes any symmetric matrix"
        )
    return A, columns


def points(value: Any, name: str) -> Floats:
    """A finite dense matrix with one point a row. A 1-D array is points on a line."""
    if not (is_frame(value) or is_sparse(value)):
        value = _real(value, name)
        value = value.reshape(-1, 1) if value.ndim < 2 else value
    array, columns = matrix(value, name)
    require_memory(3 * array.shape[0] * array.shape[1], f"a dense {name}", "reduce it first")
    array = array.toarray() if is_sparse(array) else array
    require_finite(array, name, columns)
    return np.asarray(array, dtype=np.float64)


def compressed_rows(value: Any, name: str) -> Any:
    """A CSR matrix without repeated entries. One that already is that shares its arrays."""
    from scipy.sparse import csr_array

    if value.shape[1] >= 2**31:
        raise ValueError(f"{name} has {value.shape[1]:,} columns, and the limit is 2**31 - 1")
    rows = csr_array(
        value.astype(np.float64) if value.format == "coo" and value.dtype.itemsize < 4 else value
    )
    if rows.nnz and not 0 <= rows.indices.min() <= rows.indices.max() < rows.shape[1]:
        raise ValueError(f"{name} is a damaged sparse matrix: a column index is out of range")
    if not rows.has_canonical_format:
        require_finite(rows, name)
        rows = rows.astype(np.float64, copy=True)
        rows.sum_duplicates()
    return rows


def word_counts(value: Any, name: str) -> tuple[Any, list[str] | None]:
    """A CSR matrix of counts, from one matrix or a list of them, and a data frame's names."""
    from scipy.sparse import csr_array, vstack

    if isinstance(value, list | tuple) and value and all(map(is_sparse, value)):
        if len({part.shape[1] for part in value}) > 1:
            raise ValueError(
                f"the matrices in {name} must have one column for each of the same words"
            )
        value = vstack(value)
    array, columns = matrix(value, name)
    require_finite(array, name, columns)
    rows = compressed_rows(array if is_sparse(array) else csr_array(array.astype(float)), name)
    if rows.nnz and not 0 <= rows.data.min() <= float(rows.data.max()) <= 1e100:
        raise ValueError(
            f"{name} must hold counts from 0 to 1e100; sparse_pca takes other matrices"
        )
    return rows, columns


def require_finite(array: Any, name: str, columns: Sequence[str] | None = None) -> None:
    """Raise ValueError at the first NaN, infinity or R integer NA, looking at a slab at a time."""
    if is_sparse(array):
        rows = array.tocsr()
        for first in np.flatnonzero(_missing(rows.data))[:1]:
            row = np.searchsorted(rows.indptr, first, side="right") - 1
            _refuse(name, rows.data[first], (row, rows.indices[first]), columns)
        return
    step = max(1, 2**20 * len(array) // array.size)
    for start in range(0, len(array), step):
        missing = _missing(array[start : start + step])
        if missing.any():
            row, *others = np.argwhere(missing)[0]
            _refuse(name, array[(start + row, *others)], (start + row, *others), columns)


def labels(value: Any, name: str) -> tuple[Indices, list[Any] | NDArray[Any]]:
    """Each label's group, counted from 0, and the distinct labels: numbers, text or factors."""
    if np.ma.is_masked(value):
        value = np.ma.filled(value.astype(object), np.nan)
    # A list goes by way of objects, or NumPy would turn a NaN among words into the word "nan".
    array = np.array(value, object) if isinstance(value, list | tuple) else np.asarray(value)
    array = _one_dimensional(array, name)
    distinct: list[Any] | NDArray[Any]
    if array.dtype.kind in "biufmM":
        distinct, groups = _group_numbers(array)
        missing = _missing(distinct)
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
            f"{_place((int(np.argmax(missing[groups])),), None)}; drop that sample or label it"
        )
    return groups, distinct


def is_missing(label: Any) -> bool:
    if isinstance(label, str | bytes):
        return label.strip() in ("", "NA", b"", b"NA")  # reticulate spells NA_character_ "NA".
    try:
        return label is None or bool(label != label) or label in (R_INTEGER_NA, math.inf, -math.inf)
    except TypeError:  # pandas.NA has no truth value.
        return True


def _group_numbers(array: NDArray[Any]) -> tuple[NDArray[Any], Indices]:
    """numpy.unique with the inverse, without its sort where the labels are small integers."""
    if array.dtype.kind in "iuf" and 0 <= array.min() <= array.max() <= 2 * len(array):
        whole = array.astype(np.intp, copy=False)
        if array.dtype.kind != "f" or np.array_equal(whole, array):
            present = np.zeros(whole.max() + 1, dtype=bool)
            present[whole] = True
            return np.flatnonzero(present), (np.cumsum(present, dtype=np.intp) - 1)[whole]
    return np.unique(array, return_inverse=True)


def is_frame(value: Any) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "columns")


def frame_keys(frame: Any) -> list[Any]:
    return list(frame.keys() if isinstance(frame, Mapping) else frame.columns)


def columns_named(frame: Any, wanted: list[str], name: str) -> Any:
    """A data frame with just these columns, in this order."""
    keys = frame_keys(frame)
    by_name = {str(key): key for key in keys}
    if [str(key) for key in keys] == wanted:
        return frame
    if lacking := [column for column in wanted if column not in by_name]:
        raise ValueError(f"{name} has no column {lacking[0]!r}; rename it, or pass a plain array")
    if len(set(wanted)) < len(wanted):
        raise ValueError(
            f"names are repeated, so the columns of {name} must be in the fitted order"
        )
    return {column: frame[by_name[column]] for column in wanted}


def entry(result: Any, key: str, makers: str) -> Any:
    if not isinstance(result, Mapping) or key not in result:
        raise ValueError(f"result has no {key!r}; pass what {makers} returned")
    return result[key]


def components(result: Any) -> tuple[Floats, list[str]]:
    """Any result's loadings as columns, and the variables' names, also after a trip through R."""
    key = "x" if isinstance(result, Mapping) and "x" in result else "loadings"
    loadings = points(entry(result, key, "sparse_pca or another solver"), key)
    if "feature_names" in result:
        return loadings, names(result["feature_names"], "feature_names", len(loadings))
    known = default_names(len(loadings))
    if "features" in result:
        for i, feature in zip(ranked(loadings[:, 0]), np.ravel(result["features"]), strict=True):
            known[i] = str(feature)
    return loadings, known


def _frame(frame: Any, name: str) -> tuple[NDArray[Any], list[str]]:
    """A data frame, or the dict of lists that R sends when pandas is not installed."""
    keys = frame_keys(frame)
    columns = [str(key) for key in keys]
    if not keys:
        raise ValueError(f"{name} is empty: it has no columns")
    if hasattr(frame, "iloc"):
        if all(isinstance(kind, np.dtype) and kind.kind == "f" for kind in frame.dtypes):
            return matrix(frame.to_numpy(), name)[0], columns
        parts = [frame.iloc[:, j] for j in range(len(keys))]
    else:
        parts = [frame[key] for key in keys]
    values = [
        vector(part, f"column {c!r} of {name}") for c, part in zip(columns, parts, strict=True)
    ]
    if len({len(column) for column in values}) > 1:
        raise ValueError(f"the columns of {name} differ in length; give each one value a sample")
    return np.column_stack(values), columns


def _real(value: Any, name: str) -> NDArray[Any]:
    if np.ma.is_masked(value):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"the rows of {name} differ in length") from None
    if array.dtype.kind == "O" and not any(isinstance(v, str | bytes) for v in array.flat):
        try:
            entries = [math.nan if is_missing(v) else float(v) for v in array.flat]
        except (TypeError, ValueError):
            raise ValueError(f"{name} must hold real numbers, not {_describe(value)}") from None
        array = np.reshape(entries, array.shape)
    _require_real(array.dtype, name)
    return array


def _require_real(dtype: np.dtype[Any], name: str) -> None:
    if dtype.kind == "c":
        raise ValueError(f"{name} is complex; pass its real part if you mean that")
    if dtype.kind not in "biuf":
        kind = "text" if dtype.kind in "OSUT" else f"values of type {dtype}"
        raise ValueError(f"{name} holds {kind}, not numbers; convert it or leave it out")


def _one_dimensional(array: NDArray[Any], name: str) -> NDArray[Any]:
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    if array.size != max(array.shape, default=1):
        raise ValueError(f"{name} must be a row or column vector, but its shape is {array.shape}")
    return array.reshape(-1)


def _uncell(entry: Any) -> Any:
    """loadmat wraps each element of a cell array in an array of its own."""
    if isinstance(entry, np.ndarray) and entry.size <= 1:
        return entry.item() if entry.size else ""
    return entry


def _missing(array: NDArray[Any]) -> NDArray[np.bool_]:
    if array.dtype.kind == "i" and array.dtype.itemsize >= 4:
        return np.asarray(array == R_INTEGER_NA)
    return np.asarray(~np.isfinite(array))


def _refuse(name: str, value: Any, index: Sequence[Any], columns: Sequence[str] | None) -> NoReturn:
    what = f"R's integer NA ({value})" if value == R_INTEGER_NA else "NaN or NA"
    what = "infinity" if np.isinf(value) else what
    raise ValueError(f"{name} has {what} at {_place(index, columns)}; {_FILL}")


def _place(index: Sequence[Any], columns: Sequence[str] | None) -> str:
    if len(index) == 1:
        return f"position {index[0] + 1} (counting from 1)"
    column = repr(columns[index[1]]) if columns else index[1] + 1
    return f"row {index[0] + 1}, column {column} (counting from 1)"


def _describe(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 40 and "\n" not in text else f"this {type(value).__name__}"
