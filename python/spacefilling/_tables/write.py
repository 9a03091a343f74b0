"""Tables as CSV or a workbook that `read_table` reads back exactly."""

import gzip
import io
import math
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spacefilling._common.checks import StrPath
from spacefilling._common.text import printable, shown

from .._core.tables import spell_floats
from .atomic import atomic_output, check_output
from .cells import RESERVED, is_formula, is_guarded, quote, quotes_mean_text
from .decoding import readable
from .numerals import MISSING, Numeral, is_near_number, is_number
from .table import Table
from .workbooks import require, workbook_bytes

_BLOCK_CELLS = 100_000
_OTHER_FORMATS = (
    r"\.(xl[st][xmb]?|od[st]|numbers|np[yz]|mat|rds|rdata|rda|h5|hdf5?|nc|parquet|pq|feather|arrow"
    r"|pkl|pickle|jsonl?|ndjson|toml|ya?ml|xml|html?|md|tex|docx?|pdf|png|svg|jpe?g|db|sqlite3?"
    r"|sav|dta|zip|bz2|xz|zst|7z|tar|tgz|gz|py|r)$"
)
_NEEDS_QUOTES = r'[\s,;|"\x1a]|^[#%(\[{`\ufeff]|^(?i:sep=|<[?!h])|^(?:BZh|PAR1)'


def check_destination(path: StrPath) -> None:
    """Raise the error that `save_table` would for this path, before any long work."""
    if is_workbook(path):
        require("xlsxwriter")
    else:
        format_of(path)
    check_output(path)


def is_workbook(path: StrPath) -> bool:
    """Tell whether `save_table` writes a workbook to this path."""
    return os.fspath(path).lower().endswith(".xlsx")


def save_table(
    path: StrPath | IO[str], columns: Mapping[str, ArrayLike], like: Table | None = None
) -> None:
    """Write a workbook to a path that ends in .xlsx, and to anything else as `write_table` does."""
    if not (isinstance(path, str | os.PathLike) and is_workbook(path)):
        return write_table(path, columns, like)
    content = as_workbook(columns, like)
    with atomic_output(path) as file:
        file.write(content)


def as_workbook(columns: Mapping[str, ArrayLike], like: Table | None = None) -> bytes:
    """Return the bytes of a workbook. The title and the comments of `like` go above the table."""
    arrays = _as_arrays(columns)
    remarks, units = _margins(like, list(arrays))
    rows = zip(*(array.tolist() for array in arrays.values()), strict=True)
    every = chain(([text] for _, text in remarks), [list(arrays)], [units] * any(units), rows)
    sheet = re.sub(r"[][:*?/\\']", " ", (like and like._content.sheet) or "Runs")[:31]
    return workbook_bytes((list(map(_sheet_cell, row)) for row in every), len(remarks), sheet)


def _sheet_cell(value: object) -> float | str:
    number = spell_number(value)
    if number is None:
        text = readable(str(value))
        return "'" + text if is_guarded(text) else text
    is_exact = not number.lstrip("+-").isdigit() or abs(float(number)) < 2**53
    return float(number) if is_exact and number not in MISSING else number


def _margins(like: Table | None, names: list[str]) -> tuple[tuple[tuple[int, str], ...], list[str]]:
    """Return the remarks of a table that was read, and its unit for each of these columns."""
    if like is None:
        return (), []
    units = dict(like._content.units)
    return like._content.remarks, [units.get(name, "") for name in names]


def write_table(
    destination: StrPath | IO[str],
    columns: Mapping[str, ArrayLike],
    like: Table | None = None,
) -> None:
    """Write columns as UTF-8 CSV with a header, to a path, "-" or a text stream.

    A path ending in .tsv gets tabs, and one ending in .gz is compressed; the suffixes of other
    formats are refused. None and NaN become empty cells. An array of objects may mix numbers,
    text and the strings of `Table.cells`. The first name may be "", for row names.
    The units of `like` are kept, and its title and comments stay at their rows, behind "# ".
    """
    arrays = _as_arrays(columns)
    if not isinstance(destination, str | os.PathLike):
        if not hasattr(destination, "write") or isinstance(
            destination, io.RawIOBase | io.BufferedIOBase
        ):
            kind = type(destination).__name__
            raise TypeError(f"destination must be a path or a file opened as text, not {kind}")
        for block in _blocks(arrays, ",", like):
            destination.write(block)
        return
    delimiter, compressed = format_of(destination)
    # Bytes that could not be decoded go back as they came.
    blocks = (text.encode(errors="surrogateescape") for text in _blocks(arrays, delimiter, like))
    with atomic_output(destination) as file:
        if compressed:
            file.write(packed(b"".join(blocks)))
        else:
            file.writelines(blocks)


def packed(content: bytes) -> bytes:
    """Compress with gzip. Without a name or a time, equal tables give equal bytes."""
    return gzip.compress(content, compresslevel=6, mtime=0)


def format_of(path: StrPath) -> tuple[str, bool]:
    """Return the delimiter that this path gets, and whether it is compressed."""
    name = os.fspath(path).lower()
    plain = name.removesuffix(".gz")
    if other := re.search(_OTHER_FORMATS, plain):
        raise ValueError(
            f"cannot write {printable(os.fspath(path))}: tables are not written as {other[0]}; "
            "end the name in .csv, .tsv or .csv.gz"
        )
    return "\t" if plain.endswith((".tsv", ".tab")) else ",", plain != name


def _as_arrays(columns: Mapping[str, ArrayLike]) -> dict[str, NDArray[Any]]:
    arrays: dict[str, NDArray[Any]] = {}
    for name, values in columns.items():
        if not isinstance(name, str):
            raise TypeError(f"column names must be strings, not {name!r}")
        if not name and (arrays or len(columns) == 1):
            raise ValueError("only a first column of row names can have an empty name")
        # NumPy would turn a list of numbers and text into text.
        array = np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)
        if array.ndim != 1:
            raise ValueError(f"column {shown(name)} must have one dimension, not {array.ndim}")
        if array.dtype.kind in "cSV":
            raise TypeError(f"column {shown(name)} must be real numbers or text, not {array.dtype}")
        rows = len(next(iter(arrays.values()), array))
        if len(array) != rows:
            raise ValueError(f"column {shown(name)} has {len(array)} rows, the first has {rows}")
        if array.dtype.kind == "f":
            array = with_whole_numbers(array.astype(np.float64, copy=False))
        arrays[name] = array.astype(str) if array.dtype.kind in "mM" else array
    if not arrays:
        raise ValueError("there are no columns to write")
    return arrays


def with_whole_numbers(values: NDArray[np.float64]) -> NDArray[Any]:
    """Write 20 and not 20.0 where only missing cells make a column of whole numbers floats."""
    known = values[~np.isnan(values)]
    if len(known) == len(values) or (abs(known) >= 2**53).any() or (known % 1).any():
        return values
    # Zero's sign is kept, which no integer has.
    if np.signbit(known[known == 0]).any():
        return values
    return np.array([None if math.isnan(v) else int(v) for v in values.tolist()], dtype=object)


def _blocks(arrays: dict[str, NDArray[Any]], delimiter: str, like: Table | None) -> Iterator[str]:
    """Yield the text in pieces. Every cell is checked before the first."""
    # The reader trusts quotes to mark text only if its first rows show unquoted numbers.
    starts = ([spell_number(value) for value in array[:200].tolist()] for array in arrays.values())
    bare = [cells[0] or "" for cells in starts if cells and all(c and is_number(c) for c in cells)]
    header = [spell_label(name, guard=not bare) if name else "" for name in arrays]
    columns = [
        array if array.dtype.kind in "fiu" else _cells(array.tolist(), delimiter, bare)
        for array in arrays.values()
    ]
    remarks, units = _margins(like, list(arrays))
    comments: dict[int, str] = defaultdict(str)
    for row, text in remarks:
        for line in text.splitlines():
            comments[min(row, len(columns[0]))] += f"# {line.removeprefix('#').removeprefix(' ')}\n"
    yield comments.pop(-1, "") + delimiter.join(header) + "\n"
    if any(units):
        yield delimiter.join(unit and spell_label(unit, guard=False) for unit in units) + "\n"
    step = max(_BLOCK_CELLS // len(columns), 16)
    # A row of nothing but delimiters would be read as a blank line.
    blank = delimiter * (len(columns) - 1)
    for start in range(0, len(columns[0]), step):
        pieces = [_spelled(column[start : start + step]) for column in columns]
        lines = map(delimiter.join, zip(*pieces, strict=True))
        rows = [f"{line}\n" if line != blank else f"NA{blank}\n" for line in lines]
        if comments:
            rows = [comments.pop(row, "") + line for row, line in enumerate(rows, start)]
        yield "".join(rows)
    yield from comments.values()


def _spelled(values: NDArray[Any] | list[str]) -> list[str]:
    if isinstance(values, list):
        return values
    return spell_floats(values) if values.dtype.kind == "f" else list(map(repr, values.tolist()))


def spell_number(value: object) -> str | None:
    """Spell a number or a missing value; return None for anything else."""
    if isinstance(value, str):
        return value if isinstance(value, Numeral) else None
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else repr(float(value))
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return str(int(value))
    return "" if value is None else None


def as_text(value: object) -> str:
    """Return what `Table.cells` gives for this value once it is written."""
    number = spell_number(value)
    return str(value) if number is None else number


def _cells(values: list[object], delimiter: str, bare: list[str]) -> list[str]:
    numbers = [spell_number(value) for value in values]
    texts = [str(value) for value, number in zip(values, numbers, strict=True) if number is None]
    labels = list(dict.fromkeys(texts))
    numerals = [label for label in labels if is_number(label)]
    is_pure = not any(numbers)
    # Quotes around the whole column keep labels such as "10" and "NA" as text.
    quote_all = is_pure and (bool(numerals) or set(labels) <= MISSING or "" in labels)
    trusted = bool(bare) and quotes_mean_text(labels, delimiter, any("." in cell for cell in bare))
    codes = all(label.isascii() and label.isdigit() for label in labels if label) and any(
        len(label) > 1 and label[0] == "0" for label in labels
    )
    guard = not (is_pure and (trusted or codes))
    spelled = {label: spell_label(label, guard=guard, quoted=quote_all) for label in labels}
    if not is_pure:
        spelled[""] = ""
    remaining = iter(texts)
    return [spelled[next(remaining)] if number is None else number for number in numbers]


def spell_label(text: str, *, guard: bool, quoted: bool = False) -> str:
    """Spell text. With `guard`, quotes would not be enough to keep "10" from being a number."""
    if not text.isprintable() and re.search(f"[{RESERVED}\ud800-\udc7f\udd00-\udfff]", text):
        raise ValueError(f"cannot write {shown(text)}: it holds a code that is not text")
    numeral = is_number(text)
    if is_formula(text) or is_guarded(text) or (guard and numeral):
        text = "'" + text
    if (
        quoted
        or numeral
        or text in MISSING
        or is_near_number(text)
        or re.search(_NEEDS_QUOTES, text)
    ):
        return quote(text)
    return text if unicodedata.is_normalized("NFC", text) else quote(text)
