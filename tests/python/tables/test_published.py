"""Files as simulators, instruments and spreadsheets leave them."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from spacefilling._tables import open_table, read_table, save_table, write_table

VALUES = [[0.5, 1.25], [1.5, 2.5], [2.5, 4.0]]


def read(content, **options):
    return read_table(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def rows(delimiter, count=3):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in VALUES[:count])


def workbook(cells, **formats):
    book = openpyxl.Workbook()
    for row in cells:
        book.active.append(row)
    for cell, number_format in formats.items():
        book.active[cell].number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


COMSOL = "% Model:    a.mph\n% Date:     Jan 1 2020, 10:00\n% Nodes:    3\n"


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize(
    ("top", "delimiter", "names"),
    [
        ("% Model: a.mph\n% x (mm)   B (T)\n", "     ", ("x (mm)", "B (T)")),
        (COMSOL + "% x (mm) B (T)\n", "  ", ("x (mm)", "B (T)")),
        (COMSOL + "% Arc length      T (K) @ t=0.1\n", "  ", ("Arc length", "T (K) @ t=0.1")),
        (COMSOL + "% x T (kg m) @ t=1\n", "  ", ("x", "T (kg m) @ t=1")),
        (COMSOL + "% x (mm)\tB (T)\n", "\t", ("x (mm)", "B (T)")),
        ("% Model,a.mph\n% Nodes,3\n% x (mm),B (T)\n", ",", ("x (mm)", "B (T)")),
        ("%Model: a.mph\n%x;B\n", ";", ("x", "B")),
        (
            "% Wall load (N), Point: 1 Top speed (m/s)\n",
            "  ",
            ("Wall load (N), Point: 1", "Top speed (m/s)"),
        ),
        ("! from Fortran\n! x B\n", " ", ("x", "B")),
        ("// from C\n// x,B\n", ",", ("x", "B")),
        ("% made by hand\nx,B\n", ",", ("x", "B")),
        ("% Model: a.mph\n", " ", ("x1", "x2")),
        ("# x (mm)   B (T)\n", " ", ("x (mm)", "B (T)")),
        ("#\tx\tB\n", "   ", ("x", "B")),
        ("wall load [kN]   span [m]\n", "   ", ("wall load [kN]", "span [m]")),
        ("%C,%Mn\n", ",", ("%C", "%Mn")),
        ("%C %Mn\n", " ", ("%C", "%Mn")),
        ("%RH,temp\n", ",", ("%RH", "temp")),
        ("# my runs\n# T V\n", " ", ("T", "V")),
    ],
)
def test_headers_behind_a_comment_mark(top, delimiter, names, count):
    table = read(top + rows(delimiter, count))
    assert (table.names, table.numeric().tolist()) == (names, VALUES[:count])


@pytest.mark.parametrize("gap", ["   ", "\t", ","])
def test_dakota(gap):
    table = read("%eval_id interface x1 f\n1 NO_ID 0.5 3\n2 NO_ID 0.25 4\n".replace(" ", gap))
    assert table.names == ("eval_id", "interface", "x1", "f")
    assert table.numeric_names() == ("x1", "f")
    assert table["%eval_id"].tolist() == [1, 2]


@pytest.mark.parametrize("count", [1, 2, 300])
@pytest.mark.parametrize("outputs", [["out"], [], ["out", "more", "most"]])
@pytest.mark.filterwarnings("ignore:.*taken for a title")
def test_netlogo(count, outputs):
    lines = [
        ["BehaviorSpace results (NetLogo 6.2.0)"],
        ["fire.nlogo"],
        ["sweep"],
        ["01/02/2021 10:00:00:000 +0100"],
        ["min-pxcor", "max-pxcor", "min-pycor", "max-pycor"],
        [-16, 16, -16, 16],
        ["[run number]", "rate", "[step]", *outputs],
        *([k // 2 + 1, k / 4, k % 2, *[k] * len(outputs)] for k in range(count)),
    ]
    table = read("".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines))
    assert table.numeric_names() == ("rate", "[step]", *outputs)
    assert table["rate"].tolist() == [k / 4 for k in range(count)]


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize(
    "units",
    ["degC,N", "°C,kN/m²", "K,N", "m/s,-", "%,kg/m^3", "1/s,1", "rpm,widgets", "days,USD",
     "[C],[1]", "-,-", '"W/(m*K)","MPa"'],
)  # fmt: skip
def test_a_row_of_units(units, delimiter):
    with pytest.warns(UserWarning, match="row 2 holds units"):
        table = read(f"temp,load\n{units}\n".replace(",", delimiter) + rows(delimiter))
    assert (table.names, table.numeric().tolist()) == (("temp", "load"), VALUES)


@pytest.mark.parametrize(
    "top",
    [
        "# temp load\n# degC N\n",
        "temp load\n# as measured\ndegC N\n",
        "# Rig 2\ntemp load\ndegC N\n",
    ],
)
def test_units_among_comments(top):
    with pytest.warns(UserWarning, match="holds units|1 comment"):
        table = read(top + rows(" "))
    assert (table.names, table.numeric().tolist()) == (("temp", "load"), VALUES)


@pytest.mark.parametrize(
    "row", ["failed,failed", "O.5,l.2", "5mm,3kg", "m,2.5", "A,B", "?,?", "-,2"]
)
def test_a_bad_first_row_is_not_taken_for_units(row):
    with pytest.raises(ValueError, match="row 2"):
        read(f"temp,load\n{row}\n" + rows(",")).numeric()


NOTES = [
    ("примечание".encode("cp1251"), "хорошо".encode("cp1251")),
    ("备注".encode("gbk"), "第1次 压力".encode("gbk")),
    ("備考".encode("cp932"), '"結果表"'.encode("cp932")),
    (b"note", b"a\x81b"),
    (b"note", b"a\x00b"),
]


@pytest.mark.parametrize(("name", "note"), NOTES, ids=range(5))
@pytest.mark.parametrize("start", [b"", b"\xef\xbb\xbf"])
def test_bytes_that_are_not_text_spoil_only_their_column(name, note, start):
    table = read(start + b"a,%b,b\n0.5,ok,1.25\n1.5,%b,2.5\n2.5,,4\n" % (name, note))
    assert table.numeric(["a", "b"]).tolist() == VALUES
    with pytest.raises(ValueError, match=r"row [13] .*--encoding"):
        table[1]
    with pytest.warns(UserWarning, match="--encoding"):
        assert "\ufffd" in table.to_polars().write_csv()


def test_a_stray_byte_does_not_turn_utf8_into_another_encoding():
    assert read(b"note,\xce\x94p\n\xff,1\nok,2\n")["Δp"].tolist() == [1, 2]


def test_a_column_of_numbers_is_refused_only_once_it_is_used():
    table = open_table(io.BytesIO("a,давление\n1,2\n3,4\n".encode("cp1251")))
    assert table.numeric(["a"]).tolist() == [[1], [3]]
    for columns in (None, ["давление"]):
        with pytest.raises(ValueError, match=r"row 1 is not UTF-8.*--encoding"):
            table.numeric(columns)


@pytest.mark.filterwarnings("ignore:.*read text as numbers")
@pytest.mark.parametrize("decimal", [None, ","])
def test_a_number_cell_is_never_parsed_again(decimal):
    cells = [["a", "b", "c"], [1.234, 1.234, 12.345], [2.5, "0,5", "1.234,5"], [1e-7, 1.5e-7, 1000]]
    assert read(workbook(cells), decimal=decimal).numeric().tolist() == [
        [1.234, 1.234, 12.345],
        [2.5, 0.5, 1234.5],
        [1e-7, 1.5e-7, 1000],
    ]


@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#NAME?", "#NUM!", "#N/A"])
@pytest.mark.parametrize("row", [2, 3, 4])
def test_a_cell_with_an_error_is_named(error, row):
    cells = [["a", "b"], *map(list, VALUES)]
    cells[row - 1][0] = error
    table = read(workbook(cells))
    with pytest.raises(ValueError, match=f"row {row}, column 'a': '{error[:4]}"):
        table.numeric()
    assert len(table.numeric("b")) == 3


@pytest.mark.parametrize(("value", "number_format"), [(1e10, "[h]:mm:ss"), (-1e20, "yyyy-mm-dd")])
def test_a_date_that_overflows(value, number_format, tmp_path):
    (tmp_path / "runs.xlsx").write_bytes(workbook([["a"], [value]], A2=number_format))
    with pytest.raises(ValueError, match=r"runs\.xlsx: a cell formatted as a date"):
        read_table(tmp_path / "runs.xlsx")


def test_a_workbook_damaged_anywhere_is_read_or_refused():
    source = zipfile.ZipFile(io.BytesIO(workbook([["a", "b"], *VALUES])))
    rng, refused = np.random.default_rng(0), 0
    for name in [name for name in source.namelist() if "theme" not in name] * 8:
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for each in source.namelist():
                part = source.read(each)
                cut = rng.integers(len(part))
                archive.writestr(each, part[:cut] + part[cut + 9 :] if each == name else part)
        try:
            read(file.getvalue(), header=True)
        except ValueError:
            refused += 1
    assert refused > 5


def test_a_workbook_reads_back_and_runs_nothing(tmp_path):
    columns = {
        "x": np.random.default_rng(0).random(4) * [1, 1e-20, 1e20, np.nan],
        "n": np.array([1, -2, 3, 40]),
        "=tag": np.array(["=1+1", "-O2", "'=1", "<r>a</r>"]),
        "id": np.array(["007", "a b", "http://a", "{=1}"]),
    }
    save_table(tmp_path / "runs.xlsx", columns)
    table = open_table(tmp_path / "runs.xlsx")
    for name, values in columns.items():
        np.testing.assert_array_equal(table[name], values, strict=True)
    sheet = openpyxl.load_workbook(tmp_path / "runs.xlsx").active
    assert {cell.data_type for row in sheet for cell in row} == {"n", "s"}
    assert sheet["C2"].value == "=1+1"


@pytest.mark.filterwarnings("ignore:.*(holds units|among the data)")
def test_a_rewritten_table_keeps_its_title_comments_and_units():
    old = read("Rig 2\n# by Ann\ntemp;load\ndegC;N\n1,5;2\n# new pump\n3;4\n# to do\n")
    write_table(text := io.StringIO(), {"load": [2, 4, 6], "y": [7, 8, 9], "temp": [1, 3, 5]}, old)
    assert text.getvalue() == (
        "# Rig 2\n# by Ann\nload,y,temp\nN,,degC\n2,7,1\n# new pump\n4,8,3\n# to do\n6,9,5\n"
    )
    assert read(text.getvalue())["y"].tolist() == [7, 8, 9]
