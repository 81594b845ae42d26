"""A sheet of an Excel workbook, written out as text so that it is judged as any table is."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from dspca._files.containers import blaming, extra
from dspca._files.sources import Source, temporary_copy


@contextmanager
def sheet_as_text(source: Source, wanted: str | None) -> Iterator[Source]:
    """Its lines are the sheet's rows. A formula gives the value that was saved with it."""
    openpyxl = extra("openpyxl", "xlsx", source, "an Excel workbook")
    with temporary_copy(source.name) as (copy, file), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # They are about styles.
        with blaming(source, " as a workbook"):
            book = openpyxl.load_workbook(
                io.BytesIO(source.head(-1)), read_only=True, data_only=True
            )
        with closing(book):
            with blaming(source, " as a workbook"):
                sheets = {sheet.title: sheet for sheet in book.worksheets if _has_cells(sheet)}
            shown = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
            names = [wanted] if wanted else shown
            if len(names) != 1 or names[0] not in sheets:
                held = ", ".join(sheets) or "all are empty"
                raise ValueError(f"{source}: choose one of its sheets ({held}) with --sheet")
            with blaming(source, " as a workbook"):
                sheet = sheets[names[0]]
                width = max(map(len, sheet.iter_rows(max_row=200, values_only=True)))
                for row in sheet.iter_rows(values_only=True):
                    cells = [*map(_spelt, row), *[""] * (max(width, 2) - len(row))]
                    file.write("\t".join(cells).encode() + b"\n")
        file.flush()
        yield copy


def _has_cells(sheet: Any) -> bool:
    sheet.reset_dimensions()  # Some programs write a wrong size, which would cut the sheet short.
    return any(cell is not None for row in sheet.iter_rows(values_only=True) for cell in row)


def _spelt(cell: object) -> str:
    text = "" if cell is None else " ".join(str(cell).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
