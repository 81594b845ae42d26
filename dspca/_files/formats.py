"""Read a matrix from a text table, a .npy file or a .mat file, gzip or not."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dspca import _inputs as check
from dspca._base.vectors import default_names
from dspca._files.cells import read_grid
from dspca._files.decoding import is_gzip, open_bytes
from dspca._files.numeric_columns import Table, read_numbers


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What the user says of a file. What is None is worked out from the file itself."""

    drop: Sequence[str] = ()
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    variable: str | None = None


def read_matrix(path: Path, hints: Hints) -> Table:
    drop = hints.drop
    with open_bytes(path) as file:
        head = file.read(6)
        is_mat = head == b"MATLAB" or ".mat" in path.suffixes[-2:]
        if head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            raise ValueError(f"{path} is a workbook or an archive; save the table as CSV")
        if head != b"\x93NUMPY" and not is_mat:
            return read_numbers(read_grid(path, hints.encoding), drop, hints.header, hints.decimal)
        content = io.BytesIO(head + file.read()) if is_gzip(path) else path
    values = check.matrix(_load(path, content, is_mat, hints.variable), str(path))[0]
    names = default_names(values.shape[1])
    if unknown := [name for name in drop if name not in names]:
        raise ValueError(
            f"{path} has no column {unknown[0]!r} to leave out; they are V1, V2 and so on"
        )
    kept = [j for j, name in enumerate(names) if name not in drop]
    return Table(values[:, kept] if drop else values, [names[j] for j in kept], [])


def _load(path: Path, content: Path | io.BytesIO, is_mat: bool, variable: str | None) -> Any:
    from scipy.io import loadmat

    try:
        if not is_mat:
            return np.load(content, mmap_mode="r" if content is path else None)
        variables = loadmat(content)
    except NotImplementedError:
        raise ValueError(f"{path} is in MATLAB's v7.3 format; save it again with -v7") from None
    except Exception as error:  # These readers raise many kinds on a damaged file.
        raise ValueError(f"{path} cannot be read, and may be cut short: {error}") from None
    matrices = [
        name
        for name, value in variables.items()
        if not name.startswith("__") and value.dtype.kind in "biufc" and min(value.shape) > 1
    ]
    if variable in variables:
        return variables[variable]
    if variable is not None or len(matrices) != 1:
        held = ", ".join(matrices) or "none"
        raise ValueError(f"{path}: choose one of its matrices ({held}) with --variable")
    return variables[matrices[0]]
