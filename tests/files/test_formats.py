"""The formats of gene data, sparse matrices, MATLAB and Excel. Every file here is simulated."""

import bz2
import gzip
import lzma
import sys
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from support import write_tenx

import dspca

X = np.random.default_rng(0).poisson(1.5, (4, 3)) * 1.0
GENES, SAMPLES = ["7157", "geneB", "geneC"], ["GSM1", "GSM2", "GSM3", "GSM4"]


def rows(*lead):
    return "".join(
        "\t".join([g, *lead, *map(str, x)]) + "\n" for g, x in zip(GENES, X.T, strict=True)
    )


HEADER = "\t".join(SAMPLES)
GENE_FILES = {
    "GCT 1.2": f"#1.2\t\t\n3\t4\t\t\nName\tDescription\t{HEADER}\n" + rows('"5 prime, odd'),
    "GCT 1.3": f"#1.3\n3\t4\t2\t2\nid\tlength\tx\t{HEADER}\ndose\t-666\tna\t1\t2\t3\t4\n"
    "kind\t\t\ta\ta\tb\tb\n" + rows("1500", ""),
    "GCT 1.3, bare": f"#1.3\n3\t4\t0\t0\nid\t{HEADER}\n" + rows(),
    "GEO": '!Series_title\t"It\'s 5" long"\n\n!Sample_title\t"1"\t"2"\t"3"\t"4"\n'
    '!Sample_characteristics_ch1\t"kind: a"\t"kind: a"\t"age: 3"\t"kind: b"\n'
    '!Sample_characteristics_ch1\t""\t""\t"kind: b"\t""\n'
    f'!series_matrix_table_begin\n"ID_REF"\t{HEADER}\n{rows()}!series_matrix_table_end\n',
    "GEO data set": "^DATABASE = Geo\n#GSM1 = Value\n!dataset_table_begin\n"
    f"ID_REF\tIDENTIFIER\t{HEADER}\tGene ID\n"
    + rows("x").replace("\n", "\t99\n")
    + "!dataset_table_end",
    "featureCounts": '# Program:featureCounts v2.0.1; Command:"featureCounts" "-a"\n'
    f"Geneid\tChr\tStart\tEnd\tStrand\tLength\tgene_name\t{HEADER}\n"
    + rows("1;" * 70000 + "1", "5", "9", "+", "1500", "name"),
}
GENE_FILES["featureCounts, edited"] = GENE_FILES["featureCounts"].replace(
    "Chr\tStart", "START\tCHR"
)


def dense(table):
    return table["values"].toarray() if scipy.sparse.issparse(table["values"]) else table["values"]


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("form", GENE_FILES)
def test_genes_are_rows_by_definition(tmp_path, form, pack, transpose):
    (tmp_path / "t").write_bytes(pack(GENE_FILES[form].replace("\n", "\r\n").encode()))
    table = dspca.read_table(tmp_path / "t", transpose=transpose)
    assert np.array_equal(table["values"], X)
    assert (table["column_names"], table["row_names"]) == (GENES, SAMPLES)
    assert form not in ("GCT 1.3", "GEO") or table["labels"]["kind"] == list("aabb")
    fewer = dspca.read_table(tmp_path / "t", drop=["GSM1", "geneC"])
    assert np.array_equal(fewer["values"], X[1:, :2])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GENE_FILES["GCT 1.2"].rsplit("geneC")[0], "2 genes, but row 2 .* gives 3; it may be cut"),
        (GENE_FILES["GCT 1.2"].replace("3\t4", "3\t3", 1), "has 4 samples .* gives 3"),
        (GENE_FILES["featureCounts"].replace("geneC", "Total"), "'Total' is not a gene"),
        (GENE_FILES["GEO"][:-30], "cut short"),
        (GENE_FILES["GEO"].replace(rows(), ""), "supplementary files"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 0\n", "not a matrix of real"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n", "cut short"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", "line 4: .* more"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 3 1\n", "line 3: the column"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 x\n", "line 3: expected"),
        (
            "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n",
            "both triangles",
        ),
        ("PAR1\0", "Parquet"),
        ("\0\1\2\3binary", "not a text file"),
    ],
    ids=range(13),
)
def test_a_fault_is_named(tmp_path, content, message):
    (tmp_path / "t").write_text(content)
    with pytest.raises(ValueError, match=message):
        dspca.read_table(tmp_path / "t")


@pytest.mark.parametrize("banner", ["%%MatrixMarket", "%MatrixMarket"])
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csc_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_matrix_market(tmp_path, symmetry, form, banner):
    A = {"general": X, "symmetric": X @ X.T, "skew-symmetric": X[:3] - X[:3].T}[symmetry]
    scipy.io.mmwrite(path := tmp_path / "a.mtx", form(A), symmetry=symmetry)
    path.write_text(path.read_text().replace("%%MatrixMarket", banner))
    assert np.array_equal(dense(dspca.read_table(path)), A)
    assert np.array_equal(dense(dspca.read_table(path, transpose=True, drop="V1")), A.T[:, 1:])


@pytest.mark.parametrize(("prefix", "older"), [("", False), ("", True), ("GSM7_", False)])
def test_tenx(tmp_path, prefix, older):
    matrix = write_tenx(tmp_path, X, GENES, prefix, older)
    for path in tmp_path, matrix:
        table = dspca.read_table(path)
        assert np.array_equal(dense(table), X) and table["column_names"] == GENES
        assert table["row_names"][3] == "cell3"
    write_tenx(tmp_path, X, GENES[:2], prefix, older)
    with pytest.raises(ValueError, match=r"2 lines, but .* 3 rows of genes"):
        dspca.read_table(tmp_path)


def write_v73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_group("data").create_dataset("X", data=X.T).attrs["MATLAB_class"] = np.bytes_(
            "double"
        )
        file.create_dataset("text", data=np.ones((5, 2), "u2")).attrs["MATLAB_class"] = np.bytes_(
            "char"
        )
        S, group = scipy.sparse.csc_array(X), file.create_group("data/S")
        group.attrs["MATLAB_sparse"] = np.uint64(4)
        group.update(data=S.data, ir=S.indices.astype("u8"), jc=S.indptr.astype("u8"))
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


CONTAINERS = {
    "v4.mat": (lambda p: scipy.io.savemat(p, {"S": scipy.sparse.csc_array(X)}, format="4"), None),
    "struct.mat": (lambda p: scipy.io.savemat(p, {"data": {"X": X}, "Y": 2 * X}), "data.X"),
    "dense73.mat": (write_v73, "data.X"),
    "sparse73.mat": (write_v73, "data.S"),
    "dense.npz": (lambda p: np.savez(p, X=X, names=np.array(GENES, object)), None),
    "two.npz": (lambda p: np.savez_compressed(p, X=X, Y=2 * X), "X"),
    "sparse.npz": (lambda p: scipy.sparse.save_npz(p, scipy.sparse.coo_array(X)), None),
    "text.mat": (lambda p: np.savetxt(p, X + 0.0), None),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_files_of_arrays(tmp_path, name):
    write, variable = CONTAINERS[name]
    write(tmp_path / name)
    table = dspca.read_table(tmp_path / name, variable=variable, drop="V2", header=False)
    assert np.array_equal(dense(table), X[:, [0, 2]]) and table["column_names"] == ["V1", "V3"]
    if variable:
        with pytest.raises(ValueError, match=f"choose one of its matrices .*{variable}"):
            dspca.read_table(tmp_path / name, variable="Z")


def test_workbooks(tmp_path):
    frame = pd.DataFrame(X + 1.234, columns=["a, b", 'say "c"', "two\nlines"])
    frame.insert(0, "day", pd.date_range("2020-01-01", periods=4))
    with pd.ExcelWriter(path := tmp_path / "t.xlsx") as book:
        frame.to_excel(book, sheet_name="first", startrow=2, startcol=1, index=False)
        frame.iloc[:0, :0].to_excel(book, sheet_name="empty")
    table = dspca.read_table(path)
    assert np.allclose(table["values"], X + 1.234) and table["row_names"][0].startswith(
        "2020-01-01"
    )
    assert table["column_names"] == ["a, b", 'say "c"', "two lines"]
    with pd.ExcelWriter(path, mode="a") as book:
        frame.assign(z=[1, 2, "oops", 4]).to_excel(book, sheet_name="second", startrow=5)
    with pytest.raises(ValueError, match=r"sheets \(first, second\) with --sheet"):
        dspca.read_table(path)
    with pytest.raises(ValueError, match=r"t\.xlsx, row 9, column 'z': 'oops'"):
        dspca.read_table(path, variable="second")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    write_v73(tmp_path / "hdf5")
    with zipfile.ZipFile(tmp_path / "xlsx", "w") as file:
        file.writestr("xl/workbook.xml", "")
    for name, module in ("hdf5", "h5py"), ("xlsx", "openpyxl"):
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(ValueError, match=rf"\[{name}\]"):
            dspca.read_table(tmp_path / name)
