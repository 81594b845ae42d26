"""Data frames, and the dicts of columns that stand in for them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dspca._inputs.arrays import vector


def is_frame(value: object) -> bool:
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


def frame_values(frame: Any, name: str) -> tuple[NDArray[Any], list[str]]:
    """A data frame, or the dict of lists that R sends when pandas is not installed."""
    keys = frame_keys(frame)
    columns = [str(key) for key in keys]
    if not keys:
        raise ValueError(f"{name} is empty: it has no columns")
    if hasattr(frame, "iloc"):
        if all(isinstance(kind, np.dtype) and kind.kind == "f" for kind in frame.dtypes):
            values = frame.to_numpy()
            if not len(values):
                raise ValueError(f"{name} is empty: its shape is {values.shape}")
            return values, columns
        parts = [frame.iloc[:, j] for j in range(len(keys))]
    else:
        parts = [frame[key] for key in keys]
    vectors = [
        vector(part, f"column {c!r} of {name}") for c, part in zip(columns, parts, strict=True)
    ]
    if len({len(column) for column in vectors}) > 1:
        raise ValueError(f"the columns of {name} differ in length; give each one value a sample")
    return np.column_stack(vectors), columns
