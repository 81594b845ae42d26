"""Progress bars, for whoever is watching."""

import sys
from typing import TYPE_CHECKING, Any, Never

if TYPE_CHECKING:
    from tqdm import tqdm


def open_bar(wanted: bool | None, **style: Any) -> "tqdm[Never] | None":
    """If `wanted` is None, only in a terminal or a notebook, and only after a second."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if wanted is None else wanted):
        return None
    from tqdm import tqdm

    return tqdm(delay=0 if wanted else 1, miniters=0, **style)
