"""What is fuzzed: for each parser, a function of any bytes, and inputs to start from.

A target may raise `ValueError` and give a `UserWarning`. Anything else is a find.
"""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

import numpy as np
import spacefilling as sf
from spacefilling._space.files import parse_factor
from spacefilling._tables import open_table, write_table
from spacefilling._tables.read import Options
from spacefilling._tables.write import as_workbook
from spacefilling.models import Additive, Linear

SHEET = "xl/worksheets/sheet1.xml"
OPTIONS = [
    Options(),
    Options(decimal=","),
    Options(decimal="."),
    Options(header=True),
    Options(header=False),
    Options(delimiter="space"),
    Options(skip=1),
    Options(encoding="cp932"),
]
FACTORS = {
    "a": (0, 1),
    "b": (-5, 1e6),
    "flow rate": sf.Log(1e-3, 10),
    "n": sf.Integer(0, 8),
    "size": [10, 20, 40],
    "solver": ["cg", "gmres"],
}
POINTS = np.random.default_rng(0).random((12, len(FACTORS)))
RUNS = sf.Space(FACTORS).from_unit(POINTS)


@contextmanager
def refusal_allowed() -> Iterator[None]:
    with warnings.catch_warnings(), suppress(ValueError):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", UserWarning)
        yield


@cache
def workbook_parts() -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(as_workbook({"name": ["min"], "max": [1]}))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def as_file(data: bytes) -> io.BytesIO:
    """Pack rows of XML into a workbook, since random bytes never pass an archive's checksums."""
    if not data.startswith(b"<row"):
        return io.BytesIO(data)
    sheet = b"<worksheet><sheetData>%b</sheetData></worksheet>" % data
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, part in (workbook_parts() | {SHEET: sheet}).items():
            archive.writestr(name, part)
    return io.BytesIO(file.getvalue())


def tables(data: bytes) -> None:
    """Read a table, with the options that the first byte picks, and use it in every way."""
    with refusal_allowed():
        table = open_table(as_file(data[1:]), OPTIONS[sum(data[:1]) % len(OPTIONS)])
        repr(table)
        for name in table.names[:8]:
            with suppress(ValueError):
                assert len(table[name]) == len(table)
                assert len(table._outcomes(name, ["-1"])) == len(table)
        with suppress(ValueError):
            write_table(io.StringIO(), table.cells(), table)
        assert np.isfinite(table.numeric()).all()


def spaces(data: bytes) -> None:
    """Read a space file, or after "=" the text of --factor, and map points to its values."""
    with refusal_allowed():
        if data.startswith(b"="):
            space = sf.Space({"x": parse_factor(data[1:].decode(errors="surrogateescape"))})
        else:
            space = sf.read_space(as_file(data))
        repr(space)
        space.from_unit(np.full((1, space.d), 0.3))


def constraints(data: bytes) -> None:
    """Parse text as a constraint and as a condition, and apply it."""
    text = data.decode(errors="surrogateescape")
    with refusal_allowed():
        assert sf.Space(FACTORS, text).allows(RUNS).shape == (len(POINTS),)
    with refusal_allowed():
        assert len(sf.Space(FACTORS, only_if={"size": text}).from_unit(POINTS)) == len(FACTORS)


def formulas(data: bytes) -> None:
    """Parse a formula, and fit it."""
    text = data.decode(errors="surrogateescape")
    inputs = dict(zip(["a", "b", "flow rate"], POINTS.T, strict=False))
    with refusal_allowed():
        model = (Additive if "s(" in text else Linear)(text).fit(inputs, POINTS[:, -1])
        model.summary()


def npy(array: np.ndarray) -> bytes:
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def cells(*rows: str) -> bytes:
    """Return the XML of rows of numbers, text and errors."""
    forms = {
        "#": '<c r="{}" t="e"><v>{}</v></c>',
        "0": '<c r="{}"><v>{}</v></c>',
        "": '<c r="{}" t="inlineStr"><is><t>{}</t></is></c>',
    }
    return "".join(
        f'<row r="{i}">'
        + "".join(
            forms.get(cell[0], forms[""]).format(f"{letter}{i}", cell)
            for letter, cell in zip("ABCD", row.split(), strict=False)
        )
        + "</row>"
        for i, row in enumerate(rows, 1)
    ).encode()


TABLES = [
    b'run,a,b,note\n1,0.5,1e-3,"x, ""y"""\n2,NA,4,\'=1\n3,-inf,5,#DIV/0!\nTotal,0.5,9,\n',
    "Größe\n\nid;temp;n\n;°C;[-]\n007;1.234,5;3\n# pump\n008;61,25;8\n".encode("cp1252"),
    b"% Model: a.mph\n% x (mm)   B (T) @ t=1\n0.5    1.5D+03\n1    2\n",
    b'"v6"\n"a"\n"b"\n"min","max"\n"-1","1"\n"[run number]","r","o"\n"1","2","3"\n"2","3","4"\n',
    b'"a" "b"\n"1" 0.5 2\n"2" 1 "x \\" y"\n',
    b"sep=|\r\n|0|1\r\n0|1 234,5|2\r\n1|3|4\r\n\x1a",
    "a\tΔp\n1\t\u22122\n".encode("utf-16"),
    npy(np.eye(2)),
    npy(np.array([(1, "a")], dtype=[("n", "u8"), ("s", "U2")])),
    cells("a b", "0.5 1,5", "#REF! 07"),
]
SPACES = [
    b'constraints = ["t + 5 * n <= 100"]\n[factors]\nt = { range = [20, 80] }\n'
    b'n = { integer = [1, 8] }\ns = ["cg", "lu"]\n"k 2" = "log:1e-4:0.1"\n',
    b'slices = 2\n[factors]\nz = { distribution = "norm", loc = 10, scale = 2 }\n'
    b"p = { levels = [1, 4.5] }\n",
    b'correlation = [["a", "b", 0.7]]\n[factors]\na = "0:1"\nb = "norm:0:1"\nc = "u,v"\nd = 1\n'
    b'e = { range = [0, 1], only_if = "a > 0.5" }\n[only_if]\nd = "c == \'u\'"\n',
    b"name,min,max,default,scale,unit,levels\nt,20,80,30,log,K,\ns,,,,cat,,cg;lu\ng,,,9.8,,,\n",
    b"# ranges\nwall load  0,5  1,5  1  int\nb 1 3 2 # note\n",
    b"name;a;b\nmin;0;1\nmax;2;3\n",
    cells("name min max", "t 0.1 0.5"),
    b"=beta:2:3:0:1",
    b"=int:1:8",
    b'=cg, "a:b",007',
]
CONSTRAINTS = [
    b"0 <= a - 2 * b / 3 < 1e3",
    "2 a + -(`flow rate` \u2212 n) ≥ .5 size".encode(),
    b"a + flow rate + n == 1",
    b"count(a, n, b) <= 2",
    b"solver == 'gmres' and not (a + n > 2 or n in [1, 3])",
    b'solver not in ("cg", "gmres") or n != 2',
]
FORMULAS = [
    b"y ~ .^2 + I(.^2) - 1",
    b"~ a * b / `flow rate` + log(a):sqrt(b + pi)",
    b"y ~ s(a, df = 3) + s(b) + I(-a ** 2 / 1e3)",
]
#: Coverage cannot see into regular expressions or SciPy, so the fuzzer is told these words.
WORDS = {
    "tables": 'nan inf NA #N/A 1e999 1,000 "" sep= ``` degC [m] Total \u2212 \xa0 \ufeff \uff11',
    "spaces": "nan inf 1e308 1e-320 99999999999999999999 true 1979-05-27 [[ ]] log levels default "
    "norm beta gamma lognorm triang truncnorm uniform poisson binom zipf hypergeom randint t",
    "constraints": "1e308 1e-320 1e999 solver size ** != count( \u2264",
    "formulas": "1e308 1e-320 1e999 exp( tan( log1p( s( df= I( pi ^9 .",
}
TARGETS: dict[str, tuple[Callable[[bytes], None], list[bytes]]] = {
    "tables": (tables, [b"\0" + seed for seed in TABLES]),
    "spaces": (spaces, SPACES),
    "constraints": (constraints, CONSTRAINTS),
    "formulas": (formulas, FORMULAS),
}
