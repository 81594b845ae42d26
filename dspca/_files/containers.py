"""Binary files of arrays: NumPy's .npy and .npz, and MATLAB's .mat of every version."""

import importlib
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from dspca._files.sources import Source

Shelf = dict[str, Callable[[], Any]]  # How to load each matrix in a file.


def extra(module: str, name: str, source: Source, what: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ValueError(
            f"{source} is {what}, and reading that needs the extra {name!r} of dspca-toolbox: "
            f'pip install ".[{name}]" in its checkout, or pip install {module}'
        ) from None


@contextmanager
def blaming(source: Source, kind: str = "") -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # These readers raise many kinds on a damaged file.
        raise ValueError(f"{source} cannot be read{kind}, and may be cut short: {error}") from None


def content_of(source: Source) -> Any:
    """What these libraries can seek in."""
    return io.BytesIO(source.head(-1)) if source.compression else source.path


def read_npy(source: Source) -> Any:
    content = content_of(source)
    with blaming(source):
        return np.load(content, "r" if content is source.path and not source.is_copy else None)


def read_npz(source: Source, variable: str | None) -> Any:
    from scipy.sparse import load_npz

    with blaming(source), np.load(content_of(source)) as archive:
        if {"format", "shape", "data"} <= set(archive):
            return load_npz(content_of(source))
        shelf: Shelf = {}
        for name in archive:
            with archive.zip.open(f"{name}.npy") as file:
                newer = np.lib.format.read_magic(file) > (1, 0)
                read = getattr(np.lib.format, f"read_array_header_{1 + newer}_0")
                shape, _, dtype = read(file)
            if _is_wanted(name, shape, dtype.kind, variable):
                shelf[name] = partial(_member, source, name)
    return _choose(source, shelf, variable)


def _member(source: Source, name: str) -> Any:
    with np.load(content_of(source)) as archive:
        return archive[name]


def read_mat(source: Source, variable: str | None) -> Any:
    from scipy.io import loadmat

    def search(name: str, value: Any) -> None:
        if not hasattr(value, "dtype"):
            return
        if value.dtype.names and value.size == 1:
            for field, part in zip(value.dtype.names, value.item(), strict=True):
                search(f"{name}.{field}", part)
        elif _is_wanted(name, value.shape, value.dtype.kind, variable):
            shelf[name] = lambda: value

    shelf: Shelf = {}
    with blaming(source), source.open() as file:
        for name, value in loadmat(file).items():
            if not name.startswith("__"):
                search(name, value)
    return _choose(source, shelf, variable)


def read_hdf5_mat(source: Source, variable: str | None) -> Any:
    """Version 7.3 is HDF5, with each array's axes reversed, and structs as groups."""
    from scipy.sparse import csc_array

    h5py = extra("h5py", "hdf5", source, "in MATLAB's v7.3 format")

    def sparse(group: Any) -> Any:
        shape = int(group.attrs["MATLAB_sparse"]), len(group["jc"]) - 1
        if "data" not in group:
            return csc_array(shape)
        matrix = csc_array((group["data"][()], group["ir"][()], group["jc"][()]), shape)
        matrix.check_format()
        return matrix

    def search(group: Any, prefix: str) -> None:
        for key, item in group.items():
            name, kind = prefix + key, item.attrs.get("MATLAB_class", b"")
            if (
                key.startswith("#")
                or kind in (b"char", b"cell")
                or "MATLAB_object_decode" in item.attrs
            ):
                continue
            if "MATLAB_sparse" in item.attrs:
                shelf[name] = partial(sparse, item)
            elif isinstance(item, h5py.Group):
                search(item, f"{name}.")
            elif _is_wanted(name, item.shape, item.dtype.kind, variable):
                shelf[name] = partial(lambda dataset: dataset[()].T, item)

    shelf: Shelf = {}
    with blaming(source):
        file = h5py.File(content_of(source), "r")
    with file:
        with blaming(source):
            search(file, "")
        return _choose(source, shelf, variable)


def _is_wanted(name: str, shape: tuple[int, ...], kind: str, variable: str | None) -> bool:
    return name == variable or (kind in "biufc" and len(shape) == 2 and min(shape) > 1)


def _choose(source: Source, shelf: Shelf, variable: str | None) -> Any:
    # A struct's fields count only if there is no plain matrix.
    names = [variable] if variable else [name for name in shelf if "." not in name] or list(shelf)
    if len(names) != 1 or names[0] not in shelf:
        held = ", ".join(shelf) or "none"
        raise ValueError(f"{source}: choose one of its matrices ({held}) with --variable")
    with blaming(source):
        return shelf[names[0]]()
