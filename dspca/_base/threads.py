"""Who uses the cores.

NumPy and SciPy each ship a BLAS whose idle threads spin, so code that alternates between them runs
slower on many threads than on one. Solvers therefore hold both to one thread, and spread their
passes over the data themselves, in pieces that do not depend on the number of cores.
"""

import functools
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ContextDecorator, ExitStack
from typing import Any, TypeVar

Piece = TypeVar("Piece")
Value = TypeVar("Value")


@functools.cache
def _libraries() -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


class _SerialBlas(ContextDecorator):
    """The limit is process-wide: the first caller in sets it, and the last one out lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._saved: list[int] = []

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._saved = [library.get_num_threads() for library in _libraries()]
                for library in _libraries():
                    library.set_num_threads(1)
            self._users += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                for library, count in zip(_libraries(), self._saved, strict=True):
                    library.set_num_threads(count)


serial_blas = _SerialBlas()


def core_count() -> int:
    """The cores that this process may use, or fewer if OMP_NUM_THREADS says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(cores or 1, int(asked) if asked.isdecimal() else 1024))


def ordered_map(
    function: Callable[[Piece], Value],
    pieces: Iterable[Piece],
    executor: Executor | None = None,
    ahead: int | None = None,
) -> Generator[Value, None, None]:
    """Like Executor.map, on threads by default, but with at most `ahead` pieces in memory."""
    if executor is None and isinstance(pieces, list) and len(pieces) == 1:
        yield function(pieces[0])
        return
    ahead = ahead or core_count() + 2
    pending: deque[Future[Value]] = deque()
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(core_count()))
        try:
            for piece in pieces:
                pending.append(executor.submit(function, piece))
                if len(pending) >= ahead:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


def in_parts(function: Callable[[int, int], Value], entries: int) -> list[Value]:
    """function(part, parts) for each part of a pass over so many entries, on a core each."""
    parts = 1 if entries < 2**20 else min(core_count(), 8)
    return list(ordered_map(lambda part: function(part, parts), list(range(parts))))
