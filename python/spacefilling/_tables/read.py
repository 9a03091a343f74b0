"""`read_table`: checking the options, and handing the content to the reader of its format."""

import re
from dataclasses import dataclass, replace

from spacefilling._common.checks import warn
from spacefilling._common.text import shown

from .arrays import NPY_START, read_array
from .cells import split_lines, without_reserved
from .decoding import check_encoding, decode, describe_unreadable, find_encoding, row_at, unreadable
from .delimiters import find_delimiter, parse_delimiter
from .layout import Content, arrange
from .messages import FileProblemError
from .source import Source, load, source_name
from .table import Table
from .workbooks import ZIP_START, read_sheet

_DECIMALS = {None: None, ".": ".", ",": ",", "point": ".", "comma": ","}
_TYPES = {"header": (bool,), "sheet": (str, int)}


@dataclass
class Options:
    """The options of `read_table`, checked."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    sheet: str | int | None = None
    skip: int = 0
    #: Whether a row may end early, as that of a failed run does.
    short_rows: bool = False

    def __post_init__(self) -> None:
        for name in ("delimiter", "decimal", "encoding", "header", "sheet"):
            value, kinds = getattr(self, name), _TYPES.get(name, (str,))
            if value is not None and not isinstance(value, kinds):
                allowed = ", ".join(kind.__name__ for kind in kinds)
                raise TypeError(f"{name} must be {allowed} or None, not {value!r}")
        if not isinstance(self.skip, int):
            raise TypeError(f"skip must be an integer, not {self.skip!r}")
        if self.skip < 0:
            raise ValueError(f"skip must be 0 or more, not {self.skip}")
        if self.decimal not in _DECIMALS:
            raise ValueError(f"decimal must be '.' or ',', not {shown(self.decimal)}")
        if self.encoding is not None:
            check_encoding(self.encoding)
        self.decimal = _DECIMALS[self.decimal]
        self.delimiter = None if self.delimiter is None else parse_delimiter(self.delimiter)


def read_table(
    source: Source,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    sheet: str | int | None = None,
    skip: int = 0,
) -> Table:
    r"""Read a table from delimited text, an .xlsx workbook or a .npy array.

    The format and the options are found from the content. Where a file could be read in two
    ways, the error names the option that decides.

    Parameters
    ----------
    source : path, "-" or file object
        The file, which may be compressed with gzip, bzip2 or xz. "-" is standard input.
    delimiter : str, optional
        A character, or "comma", "semicolon", "tab" or "space" (any run of spaces and tabs).
    decimal : {".", ","}, optional
        The decimal mark. The other mark may then separate thousands.
    encoding : str, optional
        The encoding of text without a byte-order mark, such as "cp1251".
    header : bool, optional
        Whether a row names the columns.
    sheet : str or int, optional
        The name of a workbook's sheet, or its position from 0.
    skip : int, default 0
        Rows to pass over at the top. Most titles are recognised without it.

    Returns
    -------
    Table

    Raises
    ------
    ValueError
        If the content is not a table, is ambiguous, or exceeds 512 MiB unpacked, 10 million
        rows, 100,000 columns or 50 million cells. Rows in messages count from the top of the
        file, from 1.
    OSError
        If the file cannot be read.

    Examples
    --------
    >>> import io
    >>> table = read_table(io.StringIO("Pilot study\n\ntemp;rate\n20,5;0,01\n61;0,05\n"))
    >>> table.names
    ('temp', 'rate')
    >>> table.numeric().tolist()
    [[20.5, 0.01], [61.0, 0.05]]
    """
    table = open_table(source, Options(delimiter, decimal, encoding, header, sheet, skip))
    table._check_variables()
    return table


def open_table(source: Source, options: Options | None = None) -> Table:
    """Read a table of which only some columns may be used: no column is refused before then."""
    name = source_name(source)
    notes: list[str] = []
    try:
        content = parse(load(source), options or Options(), notes)
    except FileProblemError as problem:
        raise ValueError(f"{_with_sheet(name, problem.sheet)}: {problem}") from None
    name = _with_sheet(name, content.sheet)
    for note in notes:
        warn(f"{name}: {note}")
    return Table(content, name)


def _with_sheet(name: str, sheet: str | None) -> str:
    return name if sheet is None else f"{name}, sheet {shown(sheet)}"


def parse(data: bytes | str, options: Options, notes: list[str]) -> Content:
    """Return what the unpacked data holds, and add to `notes` what the user should be told."""
    sheet = encoding = stray = None
    if isinstance(data, bytes) and data.startswith(ZIP_START):
        sheet, lines = read_sheet(data, options.sheet)
        lines, delimiter, skip = lines[options.skip :], "\t", options.skip
    elif options.sheet is not None:
        asked = shown(options.sheet)
        raise FileProblemError(f"sheet {asked} was asked for, but this is no workbook")
    elif isinstance(data, bytes) and data.startswith(NPY_START):
        if options.skip or options.header:
            raise FileProblemError("an array has no title or header; leave out those options")
        return read_array(data)
    else:
        if isinstance(data, bytes):
            encoding = find_encoding(data, options.encoding, notes)
            data = decode(data, encoding)
        data = without_reserved(data.lstrip("\ufeff"))
        if found := unreadable(data):
            fault = describe_unreadable(found[0], encoding or "utf-8")
            stray = f"row {row_at(data, found.start())} {fault}"
        lines, delimiter, skip = split_text(data, options)
    del data
    try:
        content = arrange(
            lines,
            delimiter,
            decimal=options.decimal,
            header=options.header,
            first_row=skip + 1,
            typed=sheet is not None,
            short_rows=options.short_rows,
            notes=notes,
        )
    except FileProblemError as problem:
        # In the wrong encoding, half of a character can pass for a delimiter.
        raise FileProblemError(f"{problem}; also, {stray}" if stray else problem, sheet) from None
    return replace(content, encoding=encoding, sheet=sheet)


def split_text(text: str, options: Options) -> tuple[list[str], str, int]:
    """Return the lines, their delimiter and the number of rows passed over."""
    text, delimiter, skip = text.lstrip("\ufeff"), options.delimiter, options.skip
    if re.match(r'\s*(?:<\?xml|<!doctype|<html|\{\s*"|\[\s*[\[{])', text[:200], re.IGNORECASE):
        raise FileProblemError("this is JSON, XML or HTML; save the table as CSV or .xlsx")
    if declared := re.match(r'"?sep=([,;\t| ])"?[,;\t]*[\r\n]', text):
        delimiter = delimiter or declared[1]
        skip = max(skip, 1)
    if skip:
        parts = re.split(r"\r\n?|\n", text, maxsplit=min(skip, len(text)))
        text = parts[skip] if skip < len(parts) else ""
    delimiter = delimiter or find_delimiter(text, options.decimal)
    return split_lines(text, delimiter), delimiter, skip
