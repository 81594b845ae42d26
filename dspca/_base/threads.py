"""Passes over the data, on every core, in pieces that do not depend on how many there are."""

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import TypeVar

from dspca._base.blas_threads import limit_this_thread
from dspca._base.cgroups import cpu_limit

Piece = TypeVar("Piece")
Value = TypeVar("Value")


def core_count() -> int:
    """The cores that this process may use, or fewer if a quota or OMP_NUM_THREADS says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(
        1, math.ceil(min(cores or 1, cpu_limit(), int(asked) if asked.isdecimal() else 1024))
    )


def thread_pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(core_count(), initializer=limit_this_thread)


def ordered_map(
    function: Callable[[Piece], Value],
    pieces: Iterable[Piece],
    executor: Executor | None = None,
    ahead: int | None = None,
    halt: threading.Event | None = None,
) -> Generator[Value, None, None]:
    """Like Executor.map, on threads by default, but with at most `ahead` pieces in memory.

    `halt` is set if the rest is not wanted, so that long pieces under way can stop.
    """
    if executor is None and isinstance(pieces, list) and len(pieces) == 1:
        yield function(pieces[0])
        return
    ahead = ahead or core_count() + 2
    pending: deque[Future[Value]] = deque()
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(thread_pool())
        try:
            for piece in pieces:
                pending.append(executor.submit(function, piece))
                if len(pending) >= ahead:
                    yield _awaited(pending.popleft())
            while pending:
                yield _awaited(pending.popleft())
        except BaseException:
            if halt is not None:
                halt.set()
            raise
        finally:
            for future in pending:
                future.cancel()


def _awaited(future: Future[Value]) -> Value:
    """In short waits: once Polars has been imported, Ctrl-C does not break a long one."""
    while not future.done():
        wait([future], 0.2)
    return future.result()


def in_parts(function: Callable[[int, int], Value], entries: int) -> list[Value]:
    """function(part, parts) for each part of a pass over so many entries, on a core each."""
    parts = 1 if entries < 2**20 else min(core_count(), 8)
    return list(ordered_map(lambda part: function(part, parts), list(range(parts))))
