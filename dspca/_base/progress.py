"""Progress bars, for whoever is watching."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Never, TypeVar

if TYPE_CHECKING:
    from tqdm import tqdm


Item = TypeVar("Item")


def open_bar(wanted: bool | None, **style: Any) -> "tqdm[Never] | None":
    """If `wanted` is None, only in a terminal or a notebook, and only after a second."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if wanted is None else wanted):
        return None
    from tqdm import tqdm

    return tqdm(delay=0 if wanted else 1, miniters=0, **style)


def shown(
    items: Iterable[Item], size: Callable[[Item], int], wanted: bool | None, **style: Any
) -> Iterator[Item]:
    """The items, with a bar that each moves on by its `size`."""
    if (bar := open_bar(wanted, **style)) is None:
        yield from items
        return
    with bar:
        for item in items:
            bar.update(size(item))
            yield item
