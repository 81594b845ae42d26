"""The files that the command writes. Each appears whole or not at all, and never over an input."""

import contextlib
import csv
import io
import os
import shutil
import stat
import sys
import uuid
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from dspca._base.arrays import Floats
from dspca._files.tenx import files_of


def check_targets(targets: Sequence[Path], inputs: Iterable[str]) -> None:
    """Before any work is done."""
    read = []
    for name in inputs if targets else ():
        with contextlib.suppress(OSError):  # Reading it will give the better message.
            paths = [] if name == "-" else files_of(Path(name).expanduser())
            read += [path.stat() for path in paths] or [os.fstat(sys.stdin.fileno())]
    for number, path in enumerate(targets):
        if path.is_dir() or not (_is_stream(path) or path.resolve().parent.is_dir()):
            raise ValueError(f"{path} cannot be written: name a file in a folder that exists")
        if path.is_file() and any(os.path.samestat(path.stat(), given) for given in read):
            raise ValueError(f"{path} is an input, and would be lost; give the output another name")
        if not _is_stream(path) and path.resolve() in map(Path.resolve, targets[:number]):
            raise ValueError(f"{path} is named for two outputs; give each its own file")


def save_table(path: Path, heading: str, names: Iterable[str], columns: Floats) -> None:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow([heading, *(f"PC{j + 1}" for j in range(columns.shape[1]))])
    for name, row in zip(names, columns, strict=True):
        writer.writerow([_as_text(name), *row.tolist()])
    content = text.getvalue()
    # Excel takes a file for UTF-8 only if it is marked.
    _write(path, content.encode("utf-8" if content.isascii() else "utf-8-sig"))


def save_plot(path: Path, draw: Callable[[], object]) -> None:
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    try:
        draw()
        plt.savefig(image := io.BytesIO(), dpi=150, format=path.suffix[1:].lower() or "png")
    finally:
        plt.close()
    _write(path, image.getvalue())


def _as_text(name: str) -> str:
    """A spreadsheet would run it as a formula, quoted or not."""
    return "'" + name if name.lstrip().startswith(("=", "+", "-", "@")) else name


def _is_stream(path: Path) -> bool:
    inherited = str(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/"))
    return inherited or (path.exists() and not stat.S_ISREG(path.stat().st_mode))


def _write(path: Path, content: bytes) -> None:
    target = path.resolve()
    draft = target.with_name(f".dspca-{uuid.uuid4().hex}")
    try:
        if _is_stream(path):
            with path.open("ab") as stream:
                stream.write(content)
            return
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
