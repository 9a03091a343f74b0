"""One column: its cells as written, and the type they have in common."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.stored import part

from .._core.tables import parse_floats
from .cells import quotes_mean_text, unguard, unquote
from .decoding import unreadable
from .numerals import (
    MISSING,
    POINT,
    WORD_STARTS,
    Notation,
    Numeral,
    evident_notation,
    is_number,
    respell,
)

_EXACT_INTEGERS = 2**53
_PADDED_CHARS = 50_000_000


@part
@dataclass(frozen=True)
class Reading:
    """The cells as numbers: NaN where they are missing or text."""

    numbers: NDArray[Any]
    first_word: int | None = None
    is_code: bool = False


@part
class Column:
    """Cells kept as one string, a raw cell to a line, and parsed on first use."""

    def __init__(self, raw: str, delimiter: str) -> None:
        self._raw = raw
        self._delimiter = delimiter
        self.notation = POINT
        # Whether the file marks the cells as text, whatever they look like.
        self.is_label = False

    @property
    def is_empty(self) -> bool:
        """Whether no cell holds anything."""
        return not self._raw.strip("\n")

    @cached_property
    def is_quoted(self) -> bool:
        """Whether all cells that are not empty are in quotes."""
        return '"' in self._raw and not re.search(r'\n[^"\n]', "\n" + self._raw)

    def first_unreadable(self) -> tuple[int, str] | None:
        """Return the position of the first cell with a byte that is not text, and that byte."""
        found = unreadable(self._raw)
        return found and (self._raw.count("\n", 0, found.start()), found[0])

    def joined(self) -> str:
        """Return the cells without their outer quotes, one to a line."""
        if '"' not in self._raw:
            return self._raw
        text = f"\n{self._raw}\n"
        if text.count('\n"') == text.count('"\n') == text.count('"') / 2 and self.is_quoted:
            text = self._raw.replace('"', "")
        else:
            text = re.sub(r'(?m)^"(.*)"$', lambda match: match[1], self._raw)
        return text.replace("\1", self._delimiter)

    def texts(self) -> list[str]:
        """Return what each cell says."""
        raw = self._raw
        if raw.isascii() and not any(char in raw for char in "'\1\2\3\4"):
            text = self.joined()
            if '"' not in text:
                return text.split("\n")
        return [self._text(cell) for cell in raw.split("\n")]

    def preview(self, count: int) -> list[str]:
        """Return what the first cells say."""
        return [self._text(cell) for cell in self._raw.split("\n", count)[:count]]

    def last(self) -> str:
        """Return what the last cell says."""
        return self._text(self._raw[self._raw.rfind("\n") + 1 :])

    def _text(self, raw: str) -> str:
        return unguard(unquote(raw, self._delimiter))

    @cached_property
    def reading(self) -> Reading:
        """The cells as numbers."""
        text = self.joined()
        if reading := _read_plain(text, self.notation.mark):
            return reading
        cells = ["" if cell in MISSING else cell for cell in text.split("\n")]
        return _read_plain("\n".join(cells), self.notation.mark) or _read_each(cells, self.notation)

    @cached_property
    def has_numbers(self) -> bool:
        """Whether any cell looks like a number."""
        return any(map(is_number, set(self.joined().split("\n"))))

    @property
    def is_doubtful(self) -> bool:
        """Whether the first cell that was not read would be a number in another notation."""
        index = self.reading.first_word
        return index is not None and is_number(self.joined().split("\n", index + 1)[index])

    @cached_property
    def is_text(self) -> bool:
        """Whether the values are text."""
        if self.is_label or self.reading.is_code or self.reading.first_word is not None:
            return True
        return self.is_quoted and not self.has_numbers

    def values(self) -> NDArray[Any]:
        """Return a new array of int64, float64 or text."""
        if not self.is_text:
            return self.reading.numbers.copy()
        texts = self.texts()
        # NumPy pads every string to the longest.
        fits = max(map(len, texts)) * len(texts) <= _PADDED_CHARS
        return np.array(texts, dtype=str if fits else object)

    def take(self, rows: list[int]) -> "Column":
        """Return the cells at these positions, to be read in the same way."""
        cells = self._raw.split("\n")
        column = Column("\n".join(cells[row] for row in rows), self._delimiter)
        column.notation, column.is_label = self.notation, self.is_label
        return column

    def cells(self) -> list[str]:
        """Return the cells for writing back: numbers keep their digits, with a decimal point."""
        texts = self.texts()
        if self.is_label or self.reading.is_code:
            return texts
        cells: list[str] = []
        for text, source in zip(texts, self.joined().split("\n"), strict=True):
            number = respell(source, self.notation)
            if number is None and text in MISSING and not self.is_text:
                number = text
            cells.append(text if number is None else Numeral(number))
        return cells


class ArrayColumn(Column):
    """A column that came as numbers."""

    def __init__(self, numbers: NDArray[Any]) -> None:
        super().__init__("0", ",")
        self.reading = Reading(numbers)

    def joined(self) -> str:
        """Return the numbers, one to a line."""
        return "\n".join(self.texts())

    def texts(self) -> list[str]:
        """Return each number in its shortest spelling."""
        return self.preview(len(self.reading.numbers))

    def preview(self, count: int) -> list[str]:
        """Return the first numbers in their shortest spelling."""
        return list(map(repr, self.reading.numbers[:count].tolist()))

    def take(self, rows: list[int]) -> Column:
        """Return the numbers at these positions."""
        return ArrayColumn(self.reading.numbers[rows])


def build_columns(
    raw: list[str], delimiter: str, decimal: str | None, bare_numbers: list[str], *, typed: bool
) -> list[Column]:
    """Make columns and settle their notation. `bare_numbers` samples the unquoted numbers.

    In the `typed` cells of a workbook, an unquoted number is exact: only text has a notation.
    """
    columns = [Column(text, delimiter) for text in raw]
    bare_points = decimal != "," and any("." in cell for cell in bare_numbers)
    for column in columns:
        if bare_numbers and column.is_quoted:
            column.is_label = quotes_mean_text(column.texts(), delimiter, bare_points)
    spelled = {
        column: "\n".join(re.findall(r'(?m)^"(.*)"$', text)) if typed else column.joined()
        for column, text in zip(columns, raw, strict=True)
        if not typed or '"' in text
    }
    for column, notation in _notations(spelled, delimiter, decimal).items():
        column.notation = notation
        if typed and notation.mark == ",":
            column._raw = re.sub(r"(?m)^(-?[0-9]+)\.(?=[0-9e+-]+$)", r"\1,", column._raw)
    return columns


def _notations(
    spelled: dict[Column, str], delimiter: str, decimal: str | None
) -> dict[Column, Notation]:
    """Return the notation of each column that may not have the plain one."""
    if decimal:
        return dict.fromkeys(spelled, Notation(decimal, grouped=True))
    labels = {
        column: evident_notation(text) or POINT
        for column, text in spelled.items()
        if column.is_label and delimiter != "," and "," in text
    }
    values = {column: text for column, text in spelled.items() if not column.is_label}
    if not any("," in text for text in values.values()):
        return labels
    evident = {column: evident_notation(text) for column, text in values.items()}
    marks = {notation.mark for notation in evident.values() if notation}
    # Where all cells could go both ways, like "1,234" and "1.234", the other columns decide.
    # Those that have the other mark are then reported, not taken for thousands.
    usual = Notation(",") if marks == {","} else POINT
    return labels | {column: notation or usual for column, notation in evident.items()}


def _read_plain(text: str, mark: str = ".") -> Reading | None:
    """Read a column of nothing but plain numbers and empty cells in one pass."""
    if not text.isascii():
        return None
    marks = text.encode().translate(None, b"0123456789+-\n")
    if marks.translate(None, mark.encode() + b"eE"):
        return None
    if marks:
        numbers = parse_floats(text.replace(",", "."))
        return None if numbers is None else Reading(numbers)
    try:
        return _read_integers(text.split("\n"), text)
    except ValueError:
        return None


def _read_integers(cells: list[str], text: str) -> Reading:
    """Read whole numbers. Leading zeros, or more digits than the type holds, make them codes."""
    padded = re.search(r"\n0[0-9]", "\n" + text) is not None
    if "" not in cells and max(map(len, cells)) <= 20:
        try:
            return Reading(np.fromiter(map(int, cells), np.int64, len(cells)), is_code=padded)
        except OverflowError:
            pass
    numbers = np.array([float(cell) if cell else math.nan for cell in cells])
    return Reading(numbers, is_code=padded or bool((abs(numbers) >= _EXACT_INTEGERS).any()))


def _read_each(cells: list[str], notation: Notation) -> Reading:
    known = {cell: respell(cell, notation) for cell in set(cells) if cell[:1] not in WORD_STARTS}
    spelled = list(map(known.get, cells))
    words = (i for i, number in enumerate(spelled) if number is None and cells[i])
    first_word = next(words, None)
    if first_word is None and (plain := _read_plain("\n".join(cell or "" for cell in spelled))):
        return plain
    return Reading(np.array([float(cell) if cell else math.nan for cell in spelled]), first_word)
