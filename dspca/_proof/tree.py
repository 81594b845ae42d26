"""The search at one rung, in rounds whose outcome does not depend on the number of threads."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.threads import core_count, thread_pool
from dspca._proof.branching import Explorer, instruction_sets, without

INSTRUCTIONS = instruction_sets()[-1]
QUANTUM = 6_000_000  # The least work that is worth handing to a thread.
_ROUND = 500_000_000  # Ctrl-C and the progress bar wait for no more.
_MOST_NODES = 64
_MEMORY = 2**31

Outcome = tuple[int, list[int], list[bytes]]


class Crew:
    """The threads and their memory, which serve one tree after another."""

    def __init__(self, largest_size: int) -> None:
        self.largest_size = largest_size
        self._explorers: dict[int, Explorer] = {}
        self._executor: ThreadPoolExecutor | None = None

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown()

    def map(
        self, explore: Callable[[Explorer, bytes], Outcome], nodes: list[bytes], n: int
    ) -> list[Outcome]:
        """Explore each of these nodes of a tree on n variables."""
        outcomes: dict[int, Outcome] = {}
        waiting, lock = list(enumerate(nodes))[::-1], threading.Lock()

        def serve(member: int) -> None:
            if member not in self._explorers or self._explorers[member].capacity < n:
                self._explorers.pop(member, None)
                self._explorers[member] = Explorer(n + n // 8, self.largest_size, INSTRUCTIONS)
            while True:
                with lock:
                    if not waiting:
                        return
                    number, node = waiting.pop()
                outcomes[number] = explore(self._explorers[member], node)

        helpers, cores = [], core_count() if len(nodes) > 1 else 1
        for member in range(1, min(len(nodes), cores, _MEMORY // (32 * n * n))):
            self._executor = self._executor or thread_pool()
            helpers.append(self._executor.submit(serve, member))
        try:
            serve(0)
        finally:
            with lock:
                waiting.clear()
        for helper in helpers:
            helper.result()
        return [outcomes[number] for number in range(len(nodes))]


class Tree:
    """Whether any `size` variables of A reach a threshold, which may rise as the search goes on."""

    def __init__(self, A: Floats, diagonal: Floats, size: int, start: bytes) -> None:
        self.A, self.diagonal, self.size = A, diagonal, size
        self.open = [start]  # Taken from the end, which keeps the list short.
        self._reporters: list[int] = []  # Where in that the last round's sets were found.

    def advance(
        self, crew: Crew, threshold: float, step: float, most: float
    ) -> tuple[int, list[Indices]]:
        """Do a round of about `most` work or less. Return the work, and the sets that were found.

        Unless step is 0, no set of size - 1 may be over threshold - step.
        """
        n = len(self.A)
        price = 1 + n / 1500  # Wide nodes do not fit in the cache.
        allowed = int(min(most, _ROUND) / price)
        quantum = max(min(QUANTUM + 100 * n * n, allowed // 2), 1)
        count = min(max(allowed // quantum, 1), _MOST_NODES)
        self.open, nodes = self.open[:-count], self.open[-count:]
        outcomes = crew.map(
            lambda explorer, node: explorer.explore(
                self.A, self.diagonal, self.size, threshold, step, node, quantum
            ),
            nodes,
            n,
        )
        self._reporters = []
        for _, found, still_open in outcomes:
            self.open += still_open
            self._reporters += [len(self.open) - 1] * bool(found)
        sets = [np.array(found, dtype=np.intp) for _, found, _ in outcomes if found]
        return int(price * sum(work for work, _, _ in outcomes)), sets

    def dismiss(self, sets: list[Indices], false: list[bool]) -> None:
        """Of the last round's sets, give up the false ones, and so any that would contain them."""
        for place, found, is_false in zip(self._reporters, sets, false, strict=True):
            if is_false:
                self.open[place] = without(self.open[place], found[-1])
        self.open = [node for node in self.open if node]
