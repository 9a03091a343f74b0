"""Checking the options and handing the content to the reader of its format."""

import re

from spacefilling._common.text import shown

from .arrays import NPY_START, read_array
from .cells import check_text, split_lines
from .decoding import check_encoding, decode
from .delimiters import find_delimiter, parse_delimiter
from .layout import Content, arrange
from .messages import FileProblemError
from .source import Source, load, source_name
from .workbooks import ZIP_START, read_sheet

_DECIMALS = {".": ".", ",": ",", "point": ".", "comma": ","}


def read_content(
    source: Source,
    *,
    delimiter: str | None,
    decimal: str | None,
    encoding: str | None,
    header: bool | None,
    sheet: str | int | None,
    skip: int,
) -> tuple[Content, str, list[str]]:
    """Return the content, what messages call its source, and what the user should be told."""
    name = source_name(source)
    _check_options(delimiter, decimal, encoding, header, sheet, skip)
    delimiter = None if delimiter is None else parse_delimiter(delimiter)
    decimal = None if decimal is None else _DECIMALS[decimal]
    notes: list[str] = []
    try:
        data = load(source)
        if isinstance(data, bytes) and data.startswith(ZIP_START):
            sheet, lines = read_sheet(data, sheet)
            name, lines, delimiter = f"{name}, sheet {shown(sheet)}", lines[skip:], "\t"
        elif sheet is not None:
            raise FileProblemError(f"sheet {shown(sheet)} was asked for, but this is no workbook")
        elif isinstance(data, bytes) and data.startswith(NPY_START):
            if skip or header:
                raise FileProblemError("an array has no title or header; leave out those options")
            return read_array(data), name, notes
        else:
            data = data if isinstance(data, str) else decode(data, encoding, notes)
            lines, delimiter, skip = _split(data, delimiter, decimal, skip)
        del data
        content = arrange(
            lines, delimiter, decimal=decimal, header=header, first_row=skip + 1, notes=notes
        )
    except FileProblemError as problem:
        raise ValueError(f"{name}: {problem}") from None
    return content, name, notes


def _split(
    text: str, delimiter: str | None, decimal: str | None, skip: int
) -> tuple[list[str], str, int]:
    """Return the lines, their delimiter and the number of rows passed over."""
    text = text.lstrip("\ufeff")
    check_text(text)
    if re.match(r'\s*(?:<\?xml|<!doctype|<html|\{\s*"|\[\s*[\[{])', text[:200], re.IGNORECASE):
        raise FileProblemError("this is JSON, XML or HTML; save the table as CSV or .xlsx")
    if declared := re.match(r'"?sep=([,;\t| ])"?[,;\t]*[\r\n]', text):
        delimiter = delimiter or declared[1]
        skip = max(skip, 1)
    if skip:
        parts = re.split(r"\r\n?|\n", text, maxsplit=min(skip, len(text)))
        text = parts[skip] if skip < len(parts) else ""
    delimiter = delimiter or find_delimiter(text, decimal)
    return split_lines(text, delimiter), delimiter, skip


def _check_options(
    delimiter: object,
    decimal: object,
    encoding: object,
    header: object,
    sheet: object,
    skip: object,
) -> None:
    for name, value, kinds in (
        ("delimiter", delimiter, (str,)),
        ("decimal", decimal, (str,)),
        ("encoding", encoding, (str,)),
        ("header", header, (bool,)),
        ("sheet", sheet, (str, int)),
    ):
        if value is not None and not isinstance(value, kinds):
            allowed = ", ".join(kind.__name__ for kind in kinds)
            raise TypeError(f"{name} must be {allowed} or None, not {value!r}")
    if not isinstance(skip, int):
        raise TypeError(f"skip must be an integer, not {skip!r}")
    if skip < 0:
        raise ValueError(f"skip must be 0 or more, not {skip}")
    if decimal is not None and decimal not in _DECIMALS:
        raise ValueError(f"decimal must be '.' or ',', not {shown(decimal)}")
    if isinstance(encoding, str):
        check_encoding(encoding)
