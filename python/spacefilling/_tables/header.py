"""Telling the title, the header and the data apart in the first rows."""

import re
from collections import Counter
from dataclasses import dataclass

from spacefilling._common.text import shown

from .cells import COMMENT_STARTS, is_quoted, mask, unquote
from .messages import FileProblemError, option
from .numerals import MISSING, is_near_number, is_number
from .units import is_units

_SAY_WHICH = "say whether it is a header with --header or --no-header (header= in Python)"
# What parts aligned names: a wide gap; any gap that does not lead to a unit or a parameter; or,
# where long names fill their columns, also the gap after a unit or a number.
_GAPS = (
    r"\s{2,}|\t",
    r"(?<![@\s])\s++(?![(\[@])(?![^(\[]{0,40}[)\]])",
    r"\s{2,}|\t|(?:(?<=[)\]])|(?<=: \d)|(?<=: \d\d)) (?![(\[@])",
)


@dataclass
class Row:
    """The raw cells of one of the first rows, its number in the file and its text there."""

    number: int
    cells: list[str]
    text: str = ""

    @property
    def filled(self) -> int:
        """The number of cells that are not empty."""
        return len(self.cells) - self.cells.count("")

    @property
    def extent(self) -> int:
        """The number of cells up to the last that is not empty."""
        return next((j + 1 for j in reversed(range(len(self.cells))) if self.cells[j]), 0)

    @property
    def is_comment(self) -> bool:
        """Whether the row starts with a hash sign."""
        return self.cells[0].startswith("#") and self.cells[0] not in MISSING


def preamble_length(rows: list[Row], delimiter: str) -> int:
    """Count the rows up to a block of settings, names above numbers, that a header follows."""
    texts = [[unquote(cell, delimiter) for cell in row.cells[: row.extent]] for row in rows[:40]]
    first = next((i for i, cells in enumerate(texts) if any(map(is_number, cells[1:]))), 0)
    if not 0 < first < len(texts) - 2:
        return 0
    keys, values, names, data = texts[first - 1 : first + 3]
    apart = rows[first + 1].number > rows[first].number + 1
    is_block = len(keys) == len(values) and all(map(is_number, values))
    is_header = (
        len(set(names) - MISSING) == len(names) >= len(data)
        and not any(is_number(name) or is_near_number(name) for name in names)
        and names != keys
        and sum(map(is_number, data)) > 1
    )
    # Without these signs, the later names may be the messages of a run that failed.
    is_set_off = apart or first > 2 or len(names) > len(keys)
    return first + 1 if is_block and is_header and is_set_off else 0


class Head:
    """The first rows of a table. Their later half shows what a data row looks like."""

    def __init__(self, rows: list[Row], delimiter: str) -> None:
        self.rows = rows
        self.delimiter = delimiter
        later = rows[len(rows) // 2 :]
        self.body = body = [
            row for row in later if not row.text.startswith(COMMENT_STARTS)
        ] or later
        lengths = Counter(len(row.cells) for row in body)
        self.width = max(lengths, key=lambda length: (lengths[length], length))
        self.has_bare_numbers = any(is_number(cell) for row in body for cell in row.cells)
        balance: Counter[int] = Counter()
        for row in body:
            numbers, words = self._sort(row, range(len(row.cells)))
            balance.update(dict.fromkeys(numbers, 2))
            balance.subtract(words)
        self.numeric = [column for column in sorted(balance) if balance[column] > 0]

    def locate(self, header: bool | None) -> tuple[int | None, int]:
        """Return the positions of the header, if there is one, and of the first data row."""
        start = next((i for i in range(len(self.rows)) if self._is_data(i)), None)
        if start is None or header is False:
            first = next((i for i, row in enumerate(self.rows) if not self._is_title(row)), 0)
            first = first if start is None else min(first, start)
            return (None, first) if header is False else (first, first + 1)
        # Rows with a mistyped number are data too.
        while start and self._is_damaged(start - 1):
            start -= 1
        found = self._best_header(start)
        if found is not None:
            return found, found + 1
        if header or self._is_frame_header(start):
            return start, start + 1
        self._check_headerless(start)
        return None, start

    def is_units(self, cells: list[str], *, plainly: bool = False) -> bool:
        """Tell whether these cells, below the header, are units."""
        texts = {j: unquote(cell, self.delimiter) for j, cell in enumerate(cells)}
        numeric = [texts.pop(j) for j in self.numeric if j in texts]
        return is_units(numeric, list(texts.values()), plainly=plainly)

    def _sort(self, row: Row, columns: range | list[int]) -> tuple[list[int], list[int]]:
        """Return the columns in which the row has a number, and those in which it has text."""
        numbers: list[int] = []
        words: list[int] = []
        for column in columns:
            cell = row.cells[column] if column < len(row.cells) else ""
            if is_quoted(cell) and not self.has_bare_numbers:
                cell = unquote(cell, self.delimiter)
            if cell not in MISSING and cell != '""':
                (numbers if is_number(cell) else words).append(column)
        return numbers, words

    def _is_title(self, row: Row) -> bool:
        if row.is_comment and row.cells[0] != "#":
            return True
        if self.delimiter == " " and row.is_comment:
            return True
        padded_pair = self.width == 2 and len(row.cells) == 2
        return row.filled == 1 and max(other.filled for other in self.body) > 1 and not padded_pair

    def _is_data(self, index: int) -> bool:
        row = self.rows[index]
        numbers, words = self._sort(row, self.numeric)
        if words or self._is_detail(index):
            return False
        return bool(numbers) or (bool(self.numeric) and set(row.cells) <= MISSING)

    def _is_damaged(self, index: int) -> bool:
        row = self.rows[index]
        numbers, words = self._sort(row, self.numeric)
        if self._is_detail(index) or (words and self.delimiter == " " and row.extent != self.width):
            return False
        return bool(numbers) or (
            bool(words) and all(is_near_number(row.cells[column]) for column in words)
        )

    def _is_detail(self, index: int) -> bool:
        """Recognise a comment, or a line such as "Runs,50" with a header further down."""
        row = self.rows[index]
        if row.is_comment and (len(row.cells) != self.width or row.cells[0].startswith("# ")):
            return True
        if is_number(unquote(row.cells[0], self.delimiter)):
            return row.filled == 1 and self._has_header_below(index)
        return (row.filled <= 2 or self.delimiter == " ") and self._has_header_below(index)

    def _has_header_below(self, index: int) -> bool:
        row = self.rows[index]
        if any(self._is_names(above) and above.filled > 2 for above in self.rows[:index]):
            return False
        for offset, below in enumerate(self.rows[index + 1 : len(self.rows) // 2 + 2], 1):
            if self._is_names(below):
                apart = below.number - row.number > offset
                return apart or below.filled > row.filled or len(row.cells) != self.width
        return False

    def _is_names(self, row: Row) -> bool:
        if row.is_comment or not self.width - 1 <= len(row.cells) <= self.width:
            return False
        numbers, words = self._sort(row, self.numeric)
        return not numbers and len(words) >= max(len(self.numeric) - 1, 1) and row.filled > 1

    def _best_header(self, start: int) -> int | None:
        """Choose among the rows above the data: the first of the fullest, after any gap."""
        candidates = [i for i in range(start) if not self._is_title(self.rows[i])]
        fitting = [i for i in candidates if self.rows[i].extent <= self.width]
        if self.delimiter == " ":
            fitting = [i for i in fitting if self.rows[i].extent >= self.width - 1]
        if not fitting:
            return self._odd_header(start, candidates)

        def fullness(index: int) -> int:
            cells = self.rows[index].cells
            # The first cell does not count: it is empty above row names.
            return sum(map(bool, cells[1:]))

        most = max(map(fullness, fitting))
        fullest = [i for i in fitting if fullness(i) == most]
        gap = self.rows[fullest[-1]].number - fullest[-1]
        return next(i for i in fullest if self.rows[i].number - i == gap)

    def _odd_header(self, start: int, candidates: list[int]) -> int | None:
        """Accept a commented or aligned header, or one that has the wrong width."""
        if not start:
            return None
        row = self.rows[start - 1]
        if cells := self._recovered_names(row):
            row.cells = cells
            above = self.rows[max(start - 2, 0)]
            names = start > 1 and above.is_comment and self._recovered_names(above)
            if not names or not self.is_units(cells, plainly=True):
                return start - 1
            above.cells = names
            return start - 2
        if row.is_comment:
            return None
        adjacent = self.rows[start].number == row.number + 1
        if self.width == 2 and len(row.cells) == 1 and adjacent:
            first = self.rows[start].cells[0]
            if is_quoted(first) or (self.delimiter == "," and first.lstrip("-").isdigit()):
                return start - 1
        wrong_width = start - 1 in candidates and adjacent and self.delimiter != " "
        return start - 1 if wrong_width else None

    def _recovered_names(self, row: Row) -> list[str] | None:
        """Return the names behind a comment mark, or aligned ones with spaces in them."""
        readings = []
        if row.is_comment:
            first = row.cells[0].lstrip("#% ")
            readings.append([first] * bool(first or self.delimiter != " ") + row.cells[1:])
        if self.delimiter == " ":
            text = row.text.lstrip("#%!/ \t").strip()
            gaps = _GAPS if self.width > 1 or text.endswith((")", "]")) else ()
            readings += [[mask(name, " ") for name in re.split(gap, text)] for gap in gaps]
        for cells in readings:
            if len(cells) == self.width and not any(map(is_number, cells)):
                # "Model: a.mph" is a setting.
                return None if cells[0].endswith(":") else cells
        return None

    def _is_frame_header(self, index: int) -> bool:
        """Recognise ",0,1,2", which pandas writes for a frame without names."""
        first, *rest = self.rows[index].cells
        below = self.rows[index + 1 :]
        labelled = bool(below) and all(row.cells[0] for row in below)
        return not first and labelled and rest == [str(j) for j in range(len(rest))]

    def _check_headerless(self, start: int) -> None:
        row = self.rows[start]
        words = self._sort(row, self.numeric)[1]
        if words:
            raise FileProblemError(
                f"row {row.number}, column {words[0] + 1}: {shown(row.cells[words[0]])} is not a "
                f"number, yet the row looks like data; correct it, {_SAY_WHICH}, or pass over "
                f"it with {option('skip')}"
            )
        below = [cell for other in self.rows[start + 1 :] for cell in other.cells]
        counts_up = len(row.cells) > 1 and row.cells == [str(j) for j in range(len(row.cells))]
        if counts_up and len(below) > 2 * self.width and all("." in cell for cell in below):
            raise FileProblemError(
                f"row {row.number} counts 0, 1, ... and may number the columns; {_SAY_WHICH}"
            )
