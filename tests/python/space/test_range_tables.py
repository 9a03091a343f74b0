"""A space given as a table of names and bounds."""

import io

import openpyxl
import pytest
import spacefilling as sf

PLAIN = sf.Space({"temp": (20, 80.5), "rate": (1e-4, 0.125)})
LOG = sf.Space({"temp": (20, 80.5), "rate": sf.Log(1e-4, 0.125)})
TABLES = [
    ("temp|20|80.5\nrate|1e-4|0.125", PLAIN),
    ("name|min|max\ntemp|20|80.5\nrate|1e-4|0.125", PLAIN),
    ("# name|min|max\ntemp|20|80.5\n\n# later\nrate|1e-4|0.125|# per second", PLAIN),
    ("Study\n\nParameter|Lower bound|Upper bound\ntemp|20|80.5\nrate|1e-4|0.125", PLAIN),
    ("name|default|max|min|unit\ntemp|50|80.5|20|degC\nrate|0.01|0.125|1e-4|1/s", PLAIN),
    ("unit|low|high|variable\n%|20|80.5|temp\n-|1e-4|0.125|rate", PLAIN),
    ("name|min|max|unit|scale\ntemp|20|80.5|K|linear\nrate|1e-4|0.125||log", LOG),
    ("name|min|max|log\ntemp|20|80.5|no\nrate|1e-4|0.125|TRUE", LOG),
    ("temp|20|80.5|degC\nrate|1e-4|0.125|1/s|log", LOG),
    ("name|temp|rate\nmin|20|1e-4\nmax|80.5|0.125", PLAIN),
]


def read(content):
    return sf.read_space(io.BytesIO(content.encode() if isinstance(content, str) else content))


@pytest.mark.parametrize(("text", "space"), TABLES, ids=range(len(TABLES)))
def test_any_delimiter_decimal_mark_and_encoding(text, space):
    for delimiter in (",", ", ", ";", "\t", " ", "    ", "|"):
        assert read(text.replace("|", delimiter)).factors == space.factors, delimiter
    for delimiter in ";\t ":
        saved = text.replace("|", delimiter).replace(".", ",").replace("\n", "\r\n")
        assert read(saved.encode("utf-16")).factors == space.factors, delimiter


@pytest.mark.parametrize(("text", "space"), TABLES, ids=range(len(TABLES)))
def test_a_workbook(text, space):
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append(
            [float(c) if c[:2] in "20 80 1e 0." and c[1:] else c for c in line.split("|")]
        )
    book.save(file := io.BytesIO())
    assert read(file.getvalue()).factors == space.factors


@pytest.mark.parametrize(
    ("text", "factors"),
    [
        ("flow rate 1 2\nk\t3   4", {"flow rate": (1, 2), "k": (3, 4)}),
        ("name\tmin\tmax\na\t\t1\t2\nlonger name\t3\t4", {"a": (1, 2), "longer name": (3, 4)}),
        ("name min max note\na 1 2 hot, dry\nb 3 4 cold, wet", {"a": (1, 2), "b": (3, 4)}),
        (",min,max\na,1,2", {"a": (1, 2)}),
        ("| name | min | max |\n|---|---|---|\n| a | 1 | 2 |", {"a": (1, 2)}),
        (
            'name,type,min,max,levels\nk,int,1,8,\nm,categorical,,,"cg,lu"\nn,,,,1;2;4',
            {"k": sf.Integer(1, 8), "m": ["cg", "lu"], "n": [1, 2, 4]},
        ),
        ("name,min,max,note\na,1,2,давление".encode("cp1251"), {"a": (1, 2)}),
    ],
)
def test_other_layouts(text, factors):
    assert read(text).factors == sf.Space(factors).factors


@pytest.mark.parametrize("text", ["a 1 9 5\nb 2 4 2", "a 5 1 9\nb 3 2 4", "a 1 5 9\nb 2 3 4"])
def test_a_default_without_a_header_lies_between_the_bounds(text):
    with pytest.warns(UserWarning, match="taken for a default"):
        assert read(text).factors == sf.Space({"a": (1, 9), "b": (2, 4)}).factors


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,mean,sd\na,1,2", "row 1 has 'name', 'mean', 'sd'"),
        ("a,b,y\n1,2,3\n4,5,6", "name, min and max"),
        ("a,1,2\nb,3,O.4", "row 2"),
        ("name,min,max\na,1,2\nb,3,", "row 3, factor 'b'"),
        ("a,1,2\na,3,4", "name of its own"),
        ("a,2,1", "factor 'a'"),
        ("a;1,234;2", "one decimal mark"),
        ("name,min,max\na,0,5,1,5", "row 2 has 5 cells"),
        ("a 0 1 group norm", "got 'norm'"),
        ("name,min,max,scale\na,1,2,sqrt", "linear, log or integer"),
        ("name unit min max default\na 1 2 3", "row 2 has 4 cells"),
        ("a 1 9 5\nb 5 1 9", "add a header"),
        ("давление,1,2".encode("cp1251"), "not UTF-8"),
        ("just words", r"\[factors\]"),
    ],
)
def test_what_is_unclear_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
