"""The options of every command that reads a table, named as in the reader's messages."""

from dataclasses import asdict, dataclass
from typing import Annotated

from spacefilling._common.text import split_names
from spacefilling._tables import Table, open_table
from spacefilling._tables.read import Options

from ._options import argument, option, panel

_reading = panel("Reading the file")

TableFile = Annotated[
    str,
    argument(
        "FILE", "A table: CSV or other delimited text, .gz, .xlsx or .npy; - for standard input."
    ),
]
Columns = Annotated[
    str | None,
    _reading(
        "A,B,...", "The columns to use, by name. Default: all but text and identifier columns."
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


@dataclass(frozen=True)
class Reading:
    """How to read a file, where its content does not tell."""

    delimiter: Annotated[
        str | None,
        _reading("CHAR", "What separates cells: comma, semicolon, tab, space or a character."),
    ] = None
    decimal: Annotated[str | None, _reading("MARK", "The decimal mark: point or comma.")] = None
    encoding: Annotated[str | None, _reading("NAME", "The text encoding, such as cp1251.")] = None
    header: Annotated[bool | None, _reading(None, "Whether a row names the columns.")] = None
    sheet: Annotated[str | None, _reading("NAME", "The sheet of a workbook.")] = None
    skip: Annotated[int, _reading("N", "Rows to pass over at the top.")] = 0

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
    names = split_names(text)
    if not names or not all(names):
        raise ValueError(f"{flag} takes names separated by commas, such as b,e,p, not {text!r}")
    return names
