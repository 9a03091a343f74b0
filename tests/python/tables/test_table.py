"""Types, and what `numeric` takes, leaves out and refuses."""

import io
import pickle

import numpy as np
import pytest
from spacefilling._tables import read_table

STUDY = "id,temp,layers,solver,y\n007,20.5,3,cg,1.50\n008,61.25,8,gmres,\n"


def read(text, **options):
    return read_table(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1", "-2", "+3"], np.array([1, -2, 3])),
        (["9007199254740993", "1"], np.array([9007199254740993, 1])),
        (["1", "2.0"], np.array([1.0, 2.0])),
        (["1", "", "NA", "nan", "-Inf"], np.array([1, np.nan, np.nan, np.nan, -np.inf])),
        (["007", "12"], np.array(["007", "12"])),
        (["12345678901234567890", "1"], np.array(["12345678901234567890", "1"])),
        (["9007199254740993", ""], np.array(["9007199254740993", ""])),
        (['"1"', '"2"'], np.array(["1", "2"])),
        (['"1,5"', '"2,5"'], np.array(["1,5", "2,5"])),
        (["1_000", "0x10", "10²", "1D3"], np.array(["1_000", "0x10", "10²", "1D3"])),
        (["2024-01-02", "2024-01-03"], np.array(["2024-01-02", "2024-01-03"])),
        (["TRUE", "NA"], np.array(["TRUE", "NA"])),
    ],
)
def test_types(cells, expected):
    table = read("a,b\n" + "".join(f"{cell},0.5\n" for cell in cells))
    np.testing.assert_array_equal(table["a"], expected, strict=True)


def test_columns_are_copies_found_by_name_or_position():
    table = read(STUDY)
    table["temp"][:] = 0
    assert table["Temp"].tolist() == table[1].tolist() == [20.5, 61.25]
    assert table.numeric(["layers", 1]).tolist() == [[3, 20.5], [8, 61.25]]
    assert table.numeric("id").tolist() == [[7], [8]]
    assert (len(table), "temp" in table, "z" in table) == (2, True, False)
    for kind in (KeyError, ValueError):
        with pytest.raises(kind, match="no column 'z'; the columns are 'id', 'temp'"):
            table["z"]
    with pytest.raises(ValueError, match="'temp' twice"):
        table.numeric(["temp", "TEMP"])


def test_text_identifiers_and_empty_columns_are_left_out_with_a_warning():
    table = read("Run,code,a,n,solver,y\n1,007,0.5,1,cg,\n2,012,0.25,2,lu,\n")
    left_out = r"'Run' \(identifiers\), 'code' \(identifiers\), 'solver' \(text\), 'y' \(empty\)"
    with pytest.warns(UserWarning, match=left_out) as caught:
        assert np.asarray(table).tolist() == [[0.5, 1], [0.25, 2]]
    assert caught[0].filename == __file__
    assert table.numeric_names() == ("a", "n")


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ("", "the cell is empty"),
        ("NA", "'NA' is a missing value"),
        ("nan", "'nan' is not a finite number"),
        ("1e999", "'1e999' is not a finite number"),
        ("O.5", "'O.5' is not a number"),
        ("1.2.3", "'1.2.3' is not a number"),
        ("#DIV/0!", "'#DIV/0!' is not a number"),
        ("0,5", "'0,5' is not a number with the decimal mark '.'"),
    ],
)
@pytest.mark.parametrize("row", [0, 1, 2])
@pytest.mark.parametrize("column", [0, 1])
def test_one_bad_cell_is_located(cell, fault, row, column):
    rows = [["0.1", "0.2"], ["0.3", "0.4"], ["0.5", "0.6"]]
    rows[row][column] = cell
    table = read("Title\n\na;b\n" + "\n\n".join(map(";".join, rows)))
    with pytest.raises(ValueError, match=f"row {4 + 2 * row}, column '{'ab'[column]}': {fault}"):
        table.numeric()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;b\n1,234;1\n2,345;2", "row 2, column 'a'.*decimals or thousands; set --decimal"),
        ("a;b\n1.234;0,5\n2.345;0,25", "row 2, column 'a'.*decimals or thousands"),
        ("tag,x\nr1,oops\nr2,1\nr3,2", "row 2, column 'x'"),
        ("a,b\nwide,heavy\n1,2\n3,4", "row 2, column 'a'.*units"),
        ("a,b\n1,2\na,b\n3,4", "row 3, column 'a'"),
        ('a,b\n"1",2\n"x",3\n"3",4', "row 3, column 'a'"),
        ("a,b\nx,y\n", "no column holds numbers"),
        ("tag,x\na,1.5\nb,2\nTotal,3.5", "row 4 .'Total'. sums up"),
        ("a,b\n1,2\n3,4\nTotal,6", "row 4, column 'a'"),
    ],
)
def test_numeric_refuses(text, message):
    with pytest.raises(ValueError, match=message):
        read(text).numeric()


def test_a_typing_mistake_is_reported_when_it_makes_a_column_text():
    with pytest.warns(UserWarning, match="row 3, column 'a': '2..5' is not a number"):
        assert read("a,b\n1,1\n2..5,2\n3,3")["a"].tolist() == ["1", "2..5", "3"]


@pytest.mark.parametrize("cells", [('"0.5"', '"1.5"'), ("1", "012")])
def test_numbers_stored_as_text_are_used_with_a_warning(cells):
    table = read("a,b\n{},1\n{},2".format(*cells))
    with pytest.warns(UserWarning, match="read text as numbers in 'a'"):
        assert table.numeric()[:, 0].tolist() == [float(cell.strip('"')) for cell in cells]


def test_one_long_cell_does_not_pad_every_other():
    column = read("a,b\n" + "x,1\n" * 1000 + "y" * 100_000 + ",1")["a"]
    assert column.nbytes < 100_000
    assert column[-1] == "y" * 100_000


def test_frames():
    table = read(STUDY)
    expected = {"id": ["007", "008"], "temp": [20.5, 61.25], "layers": [3, 8]}
    assert table.to_pandas()[list(expected)].to_dict("list") == expected
    rest = {"solver": ["cg", "gmres"], "y": [1.5, None]}
    assert table.to_polars().to_dict(as_series=False) == expected | rest
    named = read('"a"\n"p" 1\n"q" 2')
    assert named.to_pandas()["a"].to_dict() == {"p": 1, "q": 2}
    assert named.to_polars().rows() == [("p", 1), ("q", 2)]


def test_repr_is_short_and_free_of_control_codes():
    text = repr(read("a,b\n" + '1,"\x1b[31m\nred"\n' * 1000))
    assert text.startswith("Table of 1,000 rows and 2 columns\n")
    assert "\x1b" not in text
    assert len(text.splitlines()) == 11


def test_pickle():
    assert repr(pickle.loads(pickle.dumps(read(STUDY)))) == repr(read(STUDY))
