import numpy as np
import pandas as pd
import pytest
from support import data_path

import dspca

ROWS = [
    ("a", "250.01"),
    ("b", "0389"),
    ("a", "25001"),
    ("a", "v4581"),
    ("b", "E8490"),
    ("c", "038"),
]


def test_codes_and_categories():
    result = dspca.diagnosis_matrix(ROWS)
    assert result["codes"] == ["038", "038.9", "250.01", "E849.0", "V45.81"]
    assert result["counts"].toarray().tolist() == [
        [0, 0, 2, 0, 1],
        [0, 1, 0, 1, 0],
        [1, 0, 0, 0, 0],
    ]
    result = dspca.diagnosis_matrix(ROWS, categories=True, min_records=3)
    assert (result["patients"], result["codes"]) == (["a"], ["250", "V45"])


@pytest.mark.parametrize(
    ("head", "mark", "encoding"),
    [
        ("", ",", "utf-8"),
        ("Ward 3\n\nPatient;ICD9\n", ";", "utf-16"),
        ("who\twhat\n", "\t", "utf-8-sig"),
    ],
)
def test_files_and_frames(tmp_path, head, mark, encoding):
    (tmp_path / "d.csv").write_text(head + "\n".join(map(mark.join, ROWS)), encoding=encoding)
    frame = pd.DataFrame(ROWS, columns=["patient_id", "code"]).assign(visit=1).iloc[:, ::-1]
    expected = dspca.diagnosis_matrix(ROWS)
    for records in tmp_path / "d.csv", frame, frame.to_dict("list"):
        result = dspca.diagnosis_matrix(records)
        assert (result["codes"], result["patients"]) == (expected["codes"], expected["patients"])
        assert (result["counts"] != expected["counts"]).nnz == 0


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("38.9", "ambiguous"),
        ("8", "ambiguous"),
        (250.1, "is a number"),
        ("25-Jan", "date"),
        ("250,1", "spreadsheet"),
        ("?", "missing"),
        (np.nan, "missing"),
    ],
)
def test_codes_that_a_spreadsheet_spoilt(code, message):
    with pytest.raises(ValueError, match=f"row 7, code column: .*{message}"):
        dspca.diagnosis_matrix([*ROWS, ("d", code)])


def test_zeros_are_restored_only_on_request():
    assert dspca.diagnosis_matrix([(1, "38.9"), (1, "8")], restore_zeros=True)["codes"] == [
        "008",
        "038.9",
    ]


def test_the_diabetes_records():
    path = data_path("icd9_diabetes130.csv.gz")
    result = dspca.diagnosis_matrix(path, categories=True, min_records=5)
    table = pd.read_csv(path, dtype=str)
    table = table[table.groupby("patient_id")["code"].transform("size") >= 5]
    assert result["counts"].shape == (16736, 759)
    totals = dict(zip(result["codes"], result["counts"].sum(axis=0), strict=True))
    assert totals == table["category"].value_counts().to_dict()
    found = dspca.cvx_spca(result["counts"], k=6)
    assert found["variance"] > 0.95 * found["lam"] / 2


def test_a_column_of_icd_versions(tmp_path):
    path, text = tmp_path / "d.csv", "subject_id,seq_num,icd_code,icd_version\n10,1,4019,9\n"
    path.write_text(text)
    assert dspca.diagnosis_matrix(path)["codes"] == ["401.9"]
    path.write_text(text + "11,1,E119,10\n")
    for records, row in (path, 3), (pd.read_csv(path), 2):
        with pytest.raises(ValueError, match=f"row {row}: the ICD version is 10"):
            dspca.diagnosis_matrix(records)
