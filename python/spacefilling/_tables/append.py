"""Adding rows to a text file in its own style, so that no byte of it changes."""

import re
from collections.abc import Mapping, Sequence

from spacefilling._common.checks import StrPath

from .atomic import atomic_output
from .cells import quote
from .columns import Column
from .decoding import decode
from .layout import Content
from .numerals import MISSING
from .read import Options, parse
from .source import load
from .write import as_text, format_of, is_workbook, packed, spell_label, spell_number


def append_rows(path: StrPath, rows: Mapping[str, Sequence[object]], options: Options) -> bool:
    """Add rows to the file as it is now, or return False if they would not read back.

    `rows` has some of the table's columns; the others stay empty.
    """
    if is_workbook(path) or not isinstance(data := load(path), bytes):
        return False
    try:
        old = parse(data, options, [])
        if old.encoding is None or not rows.keys() <= old.with_row_names.keys():
            return False
        data = _longer(data, old, old.encoding, rows)
        if not _reads_back(parse(data, options, []), old, rows):
            return False
    except ValueError:
        return False
    with atomic_output(path) as file:
        file.write(packed(data) if format_of(path)[1] else data)
    return True


def _longer(
    data: bytes, old: Content, encoding: str, rows: Mapping[str, Sequence[object]]
) -> bytes:
    text = decode(data, encoding).removesuffix("\x1a")
    line_end = found[0] if (found := re.search(r"\r{0,2}\n|\r", text)) else "\n"
    columns, count = old.with_row_names, len(next(iter(rows.values())))
    empty = ["NA" if old.delimiter == " " else ""] * count
    cells = [
        [_spelled(value, columns[name], old.delimiter) for value in rows[name]]
        if name is not None and name in rows
        else empty
        for name in old.places
    ]
    lines = [old.delimiter.join(row) + line_end for row in zip(*cells, strict=True)]
    lead = "" if text.endswith(("\n", "\r")) else line_end
    # Some encodings start with a mark, and some have two codes for one character.
    mark = len("".encode(encoding))
    added = (lead + "".join(lines)).encode(encoding)[mark:]
    return data.removesuffix("\x1a".encode(encoding)[mark:]) + added


def _spelled(value: object, column: Column, delimiter: str) -> str:
    number = spell_number(value)
    if number is None:
        return spell_label(str(value), guard=False, quoted=column.is_quoted)
    number = number.replace(".", column.notation.mark)
    return quote(number) if column.is_quoted or delimiter in number else number


def _reads_back(new: Content, old: Content, rows: Mapping[str, Sequence[object]]) -> bool:
    if new.places != old.places:
        return False
    count = len(old.row_numbers)
    for name, column in old.with_row_names.items():
        cells = new.with_row_names[name].cells()
        added = list(map(as_text, rows.get(name, [None] * (len(cells) - count))))
        is_added = len(added) == len(cells) - count and all(
            cell == text or (not text and cell in MISSING)
            for cell, text in zip(cells[count:], added, strict=True)
        )
        if not is_added or cells[:count] != column.cells():
            return False
    return True
