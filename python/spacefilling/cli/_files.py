"""The options of every command that reads a table, named as in the reader's messages."""

import csv
from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated

import typer

from spacefilling._tables import Table, open_table
from spacefilling._tables.read import Options

from ._options import option

_reading = partial(option, panel="Reading the file")

TableFile = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="A table: CSV or other delimited text, .gz, .xlsx or .npy; - for standard input.",
        show_default=False,
    ),
]
Columns = Annotated[
    str | None,
    _reading(
        "--columns",
        metavar="A,B,...",
        help="The columns to use, by name. Default: all but text and identifier columns.",
    ),
]
Failed = Annotated[
    list[str] | None,
    option(
        "--failed",
        metavar="MARK",
        help="A response that marks a failed run, such as -1 or crashed. May be repeated.",
    ),
]
Delimiter = Annotated[
    str | None,
    _reading(
        "--delimiter",
        metavar="CHAR",
        help="What separates cells: comma, semicolon, tab, space or a character.",
    ),
]
Decimal = Annotated[
    str | None, _reading("--decimal", metavar="MARK", help="The decimal mark: point or comma.")
]
Encoding = Annotated[
    str | None, _reading("--encoding", metavar="NAME", help="The text encoding, such as cp1251.")
]
Header = Annotated[
    bool | None, _reading("--header/--no-header", help="Whether a row names the columns.")
]
Sheet = Annotated[str | None, _reading("--sheet", metavar="NAME", help="The sheet of a workbook.")]
Skip = Annotated[int, _reading("--skip", metavar="N", help="Rows to pass over at the top.")]


@dataclass(frozen=True)
class Reading:
    """How to read a file, where its content does not tell."""

    delimiter: Delimiter = None
    decimal: Decimal = None
    encoding: Encoding = None
    header: Header = None
    sheet: Sheet = None
    skip: Skip = 0

    def options(self) -> Options:
        """Return them checked."""
        return Options(**asdict(self))

    def read(self, file: str, *, short_rows: bool = False) -> Table:
        """Read a table."""
        return open_table(file, Options(**asdict(self), short_rows=short_rows))


def parse_columns(text: str | None, flag: str = "--columns") -> list[str] | None:
    """Split the value of --columns. A name that holds a comma goes in double quotes.

    Examples
    --------
    >>> parse_columns('b, e,"load, kN"')
    ['b', 'e', 'load, kN']
    """
    if text is None:
        return None
    try:
        names = [name.strip() for name in next(csv.reader([text], skipinitialspace=True))]
    except csv.Error:
        names = []
    if not names or not all(names):
        raise ValueError(f"{flag} takes names separated by commas, such as b,e,p, not {text!r}")
    return names
