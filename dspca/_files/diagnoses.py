"""From rows of (patient, ICD-9 code) to a matrix of counts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, TypedDict

import numpy as np
from scipy.sparse import csr_array

from dspca import _inputs as check
from dspca._files.cells import MISSING
from dspca._files.decoding import Text
from dspca._files.layout import find_layout, read_cells
from dspca._files.sources import is_path, source_of
from dspca._inputs.types import FilePath, Flag, Frame, Whole

_CODE = re.compile(r"([0-9]{3}|V[0-9]{2})\.?([0-9]{0,2})|(E[0-9]{3})\.?([0-9]?)")
_SHORT = re.compile(r"[0-9]{1,2}(\.[0-9]{0,2})?")
_HEADINGS = {
    "patient": r"(patient|subject|person).*|pid|id",
    "code": r".*code|icd(?!.*(version|type|title|desc|name)).*|diag(nosis)?|dx",
}


class Diagnoses(TypedDict):
    counts: Any
    patients: list[str]
    codes: list[str]


def diagnosis_matrix(
    records: FilePath | Frame | Iterable[Sequence[object]],
    *,
    categories: Flag = False,
    min_records: Whole = 1,
    patient_column: str | None = None,
    code_column: str | None = None,
    restore_zeros: Flag = False,
    encoding: str | None = None,
) -> Diagnoses:
    """Count each patient's ICD-9 diagnoses, as a sparse matrix for `cvx_spca` or `sparse_pca`.

    Parameters
    ----------
    records : path, data frame, or array_like of shape (records, 2)
        One diagnosis a row. Codes are text, dotted ("250.01") or not ("25001").
    categories : bool
        Group the codes by their three digits: 250, 008, V45, E849.
    min_records : int
        Drop patients with fewer rows, and the codes that only they had.
    patient_column, code_column : str, optional
        By default the columns with headings such as "patient_id" and "code", or the only two.
    restore_zeros : bool
        Spreadsheets turn 038.9 into 38.9, but also the undotted 0389 into 389, which is another
        disease. So a short code is an error, unless this says that all the codes were dotted.
    encoding : str, optional
        Of the file, if it is not Unicode or Windows-1252.

    Returns
    -------
    dict
        counts : scipy.sparse.csr_array, shape (patients, codes)
        patients : list of str
            In order of first appearance.
        codes : list of str
            Sorted, and dotted.

    Examples
    --------
    >>> import dspca
    >>> rows = [("a", "250.01"), ("a", "25002"), ("b", "V45.81"), ("b", "008")]
    >>> result = dspca.diagnosis_matrix(rows, categories=True)
    >>> result["codes"], result["counts"].toarray().tolist()
    (['008', '250', 'V45'], [[0.0, 2.0, 0.0], [1.0, 0.0, 1.0]])
    """
    categories, pad = (
        check.flag(categories, "categories"),
        check.flag(restore_zeros, "restore_zeros"),
    )
    least = check.count(min_records, "min_records")
    patients, codes, lines = _read(records, patient_column, code_column, encoding)
    if not codes:
        raise ValueError(f"{records if is_path(records) else 'records'} holds no records")
    where = f"{records}, row" if is_path(records) else "records, row"
    for what, cells in (("patient", patients), ("code", codes)):
        if missing := {c for c in set(cells) if check.is_missing(c) or str(c).lower() in MISSING}:
            row = next(i for i, cell in enumerate(cells) if cell in missing)
            raise ValueError(
                f"{where} {lines[row]}, {what} column: the value is missing; delete that row"
            )
    row_of, people = check.labels(patients, "patients")
    spelling_of, spellings = check.labels(codes, "codes")
    standard = []
    for i, spelling in enumerate(spellings):
        try:
            standard.append(_standardise(spelling, categories, pad))
        except ValueError as error:
            row = lines[int(np.argmax(spelling_of == i))]
            raise ValueError(f"{where} {row}, code column: {error}") from None
    names, column_of = np.unique(standard, return_inverse=True)
    enough = np.bincount(row_of) >= least
    if not enough.any():
        raise ValueError(f"no patient has min_records = {least} records; lower it")
    counts = csr_array((np.ones(len(row_of)), (row_of, column_of[spelling_of])))[enough]
    seen = counts.sum(axis=0) > 0
    ids = [f"{p:.0f}" if isinstance(p, float) and p.is_integer() else str(p) for p in people]
    for i, name in enumerate(ids):
        if re.fullmatch(r"[0-9][.,][0-9]+E\+[0-9]+", name):
            raise ValueError(
                f"{where} {lines[int(np.argmax(row_of == i))]}, patient column: a spreadsheet has "
                f"rounded the id to {name!r}, which may merge patients; export it again as text"
            )
    return Diagnoses(
        counts=counts[:, seen], patients=np.array(ids)[enough].tolist(), codes=names[seen].tolist()
    )


def _read(
    records: Any, patient: str | None, code: str | None, encoding: str | None
) -> tuple[list[Any], list[Any], Sequence[int]]:
    """The two columns, and each record's row number."""
    if is_path(records):
        with source_of(records) as source:
            text = Text.of(source, encoding)
            rows, lines = read_cells(text, find_layout(text))
        first = rows[0]
        has_header = not any(_CODE.fullmatch(c.upper()) or _SHORT.fullmatch(c) for c in first)
        i, j = _choose(first if has_header else [""] * len(first), patient, code)
        rows, lines = rows[has_header:], lines[has_header:]
        for c in _version_columns(first):
            _require_icd9([row[c] for row in rows], f"{records}, row", lines)
        return [row[i].removesuffix(".0") for row in rows], [row[j] for row in rows], lines
    if check.is_frame(records):
        keys = check.frame_keys(records := check.collect(records))
        headings = [str(key) for key in keys]
        patients, codes, *versions = (
            np.array(records[keys[c]], object).reshape(-1).tolist()
            for c in (*_choose(headings, patient, code), *_version_columns(headings))
        )
        for column in versions:
            _require_icd9(column, "records, row", range(1, len(column) + 1))
    else:
        pairs = np.array(records if hasattr(records, "__len__") else list(records), dtype=object)
        if pairs.ndim != 2 or pairs.shape[1] != 2:
            raise ValueError("records must be a path, a data frame, or rows of (patient, code)")
        patients, codes = pairs.T.tolist()
    if len(patients) != len(codes):
        raise ValueError("the columns of records differ in length; give each one value a record")
    return patients, codes, range(1, len(codes) + 1)


def _version_columns(headings: list[str]) -> list[int]:
    return [j for j, name in enumerate(headings) if re.fullmatch("icd.?version", name, re.I)]


def _require_icd9(versions: list[Any], where: str, lines: Sequence[int]) -> None:
    """Some codes, such as E119, are valid in both versions and mean different things."""
    for version, line in zip(versions, lines, strict=True):
        if re.search("1[01]", str(version)):
            raise ValueError(
                f"{where} {line}: the ICD version is {version}; keep only the rows of version 9"
            )


def _choose(headings: list[str], patient: str | None, code: str | None) -> tuple[int, int]:
    found: list[int | None] = []
    for what, given in (("patient", patient), ("code", code)):
        pattern = _HEADINGS[what] if given is None else re.escape(given)
        matches = [j for j, heading in enumerate(headings) if re.fullmatch(pattern, heading, re.I)]
        if len(matches) != 1 and (given is not None or len(headings) != 2):
            raise ValueError(
                f"cannot tell which column holds the {what} among {headings[:12]}; "
                f"give its heading as {what}_column"
            )
        found.append(matches[0] if len(matches) == 1 else None)
    i, j = found
    i = (0 if j is None else 1 - j) if i is None else i
    return i, 1 - i if j is None else j


def _standardise(code: Any, categories: bool, pad: bool) -> str:
    if not isinstance(code, str):
        raise ValueError(
            f"the code {code!r} is a number, so zeros at its ends may be lost; read the codes as "
            'text (dtype=str in pandas, colClasses = "character" in R)'
        )
    text = code.strip().upper()
    if categories:  # A decimal comma means that trailing zeros may be lost, but they do not count.
        text = text.replace(",", ".")
    if _SHORT.fullmatch(text):
        whole, dot, rest = text.partition(".")
        text = whole.zfill(3) + dot + rest
        if not pad:
            raise ValueError(
                f"the code {code!r} is ambiguous: it has lost its leading zeros, as in a "
                f"spreadsheet, and so may others; export the codes as text or, if this is {text} "
                "and all were dotted, pass restore_zeros=True"
            )
    match = _CODE.fullmatch(text)
    if not match:
        raise ValueError(
            f"{code!r} is not an ICD-9 diagnosis code; if a spreadsheet made it a number or a "
            "date, export the codes again as text"
        )
    category, detail = (part for part in match.groups() if part is not None)
    return category if categories or not detail else f"{category}.{detail}"
