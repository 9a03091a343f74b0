"""What we write, we read back exactly."""

import csv
import gzip
import io

import numpy as np
import pytest
import spacefilling as sf
from hypothesis import given, settings
from hypothesis import strategies as st
from spacefilling._tables import read_table, write_table

AWKWARD = [
    "=1+1", "'=1+1", "+A1", "-x", "@a", "-", "<b>", "$x$", "007", "1,5", "1.5", "10", "-1", "1e3",
    "1,234", "1,234.5", '"a', '"a"', "'a", "'1", "NA", "nan", " a ", "a b", "a;b", "a\tb", "a\nb",
    "\r", "# a", "#", "[m]", "sep=", "```", "\ufeffa", "e\u0301", "a\\", 'a\\"b', "Total",
    "O.5", "1",
]  # fmt: skip
LABELS = st.sampled_from(AWKWARD) | st.text(
    st.characters(min_codepoint=5, codec="utf-8"), max_size=5
)


def written(columns):
    stream = io.StringIO()
    write_table(stream, columns)
    return stream.getvalue()


@st.composite
def tables(draw):
    rows = draw(st.integers(1, 5))
    cells = st.sampled_from(
        [st.floats(), st.integers(-(2**63), 2**63 - 1), st.integers(0, 2), LABELS]
    )
    names = draw(st.lists(LABELS.filter(bool), min_size=1, max_size=4, unique=True))
    return {
        name: np.array(draw(st.lists(draw(cells), min_size=rows, max_size=rows))) for name in names
    }


def assert_reads_back(source, columns):
    table = read_table(source)
    assert table.names == tuple(columns)
    for name, values in columns.items():
        np.testing.assert_array_equal(table[name], values, strict=True)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(tables())
def test_round_trip(columns):
    assert_reads_back(io.BytesIO(written(columns).encode()), columns)


@pytest.mark.parametrize("label", AWKWARD)
@pytest.mark.parametrize("beside", [{}, {"n": np.array([1, 2])}, {"t": np.array([0.5, 1.234])}])
@pytest.mark.parametrize("suffix", [".csv", ".tsv"])
def test_awkward_names_and_labels(label, beside, suffix, tmp_path):
    columns = {label: np.array([label, label])} | beside
    write_table(tmp_path / f"runs{suffix}", columns)
    assert_reads_back(tmp_path / f"runs{suffix}", columns)


def test_the_text_is_plain_csv():
    columns = {"x": [0.1, 1e-7], "n": [1, 2], "tag": ["<b>", "1,5"], "id": ["007", "8"]}
    assert written(columns) == 'x,n,tag,id\n0.1,1,"<b>","007"\n1e-07,2,"1,5","8"\n'


def test_formulas_stay_text_in_spreadsheets():
    labels = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1"]
    rows = list(csv.reader(io.StringIO(written({"=name": labels}))))
    assert rows == [["'" + label] for label in ["=name", *labels]]


def test_numpy_reads_the_same_floats(tmp_path):
    values = np.random.default_rng(0).standard_normal(60_000) * 1e-3
    write_table(tmp_path / "runs.csv.gz", {"a": values, "b": values.astype(np.float32)})
    expected = np.column_stack([values, values.astype(np.float32)])
    by_numpy = np.loadtxt(tmp_path / "runs.csv.gz", delimiter=",", skiprows=1)
    np.testing.assert_array_equal(by_numpy, expected)
    np.testing.assert_array_equal(read_table(tmp_path / "runs.csv.gz"), expected)


def test_other_columns_are_written_back_as_they_were():
    source = ";x;id;y;note\nr1;0,50;007;1,0E3;a, b\nr2;1;008;NA;\nr3;2;009;;=A1\n"
    cells = read_table(io.StringIO(source)).cells()
    new = {"x": 0.125}
    longer = {name: np.append(column, [new.get(name)]) for name, column in cells.items()}
    assert list(csv.reader(io.StringIO(written(longer)))) == [
        ["", "x", "id", "y", "note"],
        ["r1", "0.50", "007", "1.0E3", "a, b"],
        ["r2", "1", "008", "NA", ""],
        ["r3", "2", "009", "", "'=A1"],
        ["", "0.125", "", "", ""],
    ]
    again = read_table(io.StringIO(written(longer)))
    assert again["x"].tolist() == [0.5, 1, 2, 0.125]
    assert again.row_names == ("r1", "r2", "r3", "")


def test_suffixes(tmp_path):
    write_table(tmp_path / "runs.TSV.gz", {"a": [1], "b": [2]})
    assert gzip.decompress((tmp_path / "runs.TSV.gz").read_bytes()) == b"a\tb\n1\t2\n"
    for suffix in (".xlsx", ".NPY", ".json", ".parquet", ".csv.zip", ".xlsx.gz"):
        with pytest.raises(ValueError, match=r"end the name in \.csv"):
            write_table(tmp_path / f"runs{suffix}", {"a": [1]})
    assert len(list(tmp_path.iterdir())) == 1


def test_a_design_is_written_as_a_workbook(tmp_path):
    runs = sf.design({"t": (20, 80), "metal": ["tin", "=zinc"]}, 4, seed=1)
    runs.to_csv(tmp_path / "runs.xlsx")
    again = read_table(tmp_path / "runs.xlsx")
    assert (list(again["t"]), list(again["metal"])) == (list(runs["t"]), list(runs["metal"]))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({}, "no columns"),
        ({"a": [1], "b": [1, 2]}, "'b' has 2 rows"),
        ({"a": np.zeros((2, 2))}, "one dimension"),
        ({"a": np.array([1j])}, "real numbers or text"),
        ({1: [1]}, "must be strings"),
        ({"a": [1], "": [1]}, "empty name"),
        ({"a": ["x\0y"]}, "not text"),
    ],
)
def test_bad_columns_leave_the_file_alone(columns, message, tmp_path):
    path = tmp_path / "runs.csv"
    path.write_text("old")
    with pytest.raises((ValueError, TypeError), match=message):
        write_table(path, columns)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_floats_are_spelled_as_python_spells_them():
    values = [0.0, -0.0, 1.0, 0.1, 1e-4, 9.9e-5, 5e-324, 1e15, 1e16, -1.5e300, float("inf")]
    assert written({"x": np.array(values)}).split()[1:] == list(map(repr, values))


def test_whole_numbers_beside_missing_cells_stay_whole():
    columns = {"restart": np.array([20, np.nan]), "x": np.array([1.0, 2.0]), "kind": ["a", None]}
    write_table(text := io.StringIO(), columns)
    assert text.getvalue() == "restart,x,kind\n20,1.0,a\n,2.0,\n"
