"""Hold BLAS to one thread while a solver runs, and leave it as it was found.

NumPy and SciPy each ship a BLAS whose idle threads spin, so code that alternates between them runs
slower on many threads than on one. Some libraries have one limit for the whole process. MKL, and
OpenBLAS on OpenMP, have one for each thread.
"""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_lock = threading.Lock()
_users = 0
_saved: list[int] = []


@functools.cache
def _libraries() -> tuple[list[Any], list[Any]]:
    """Those with a limit for the process, and those with one for each thread."""
    import scipy.linalg  # noqa: F401 (its BLAS must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    found = ThreadpoolController().select(user_api="blas").lib_controllers
    local = [
        library
        for library in found
        if library.internal_api == "mkl"
        or (library.internal_api == "openblas" and library.threading_layer == "openmp")
    ]
    return [library for library in found if library not in local], local


def _swap(library: Any, limit: int) -> int:
    """Set a limit, and return what would undo that."""
    if library.internal_api == "mkl":  # It returns 0 where the thread followed the process.
        return int(library.dynlib.MKL_Set_Num_Threads_Local(limit))
    before: int = library.get_num_threads()
    # set_num_threads would make this thread OpenBLAS's owner, and ignore every other from then on.
    getattr(library, "_real_set_num_threads", library.set_num_threads)(limit)
    return before


def limit_this_thread() -> list[int]:
    """For a thread of our own, this is all that is needed."""
    return [_swap(library, 1) for library in _libraries()[1]]


@contextmanager
def serial_blas() -> Iterator[None]:
    """The first caller in sets the limits of the process, and the last one out lifts them."""
    global _users, _saved
    shared, local = _libraries()
    own = limit_this_thread()
    with _lock:
        if _users == 0:
            _saved = [_swap(library, 1) for library in shared]
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            for library, limit in zip(shared, _saved, strict=True):
                # Any limit but ours is one that the user has set since.
                if _users == 0 and library.get_num_threads() == 1:
                    _swap(library, limit)
        for library, limit in zip(local, own, strict=True):
            _swap(library, limit)
