"""Telling the title, the header and the data apart in the first rows."""

from collections import Counter
from dataclasses import dataclass

from spacefilling._common.text import shown

from .cells import is_quoted, unquote
from .messages import FileProblemError, option
from .numerals import MISSING, is_near_number, is_number

_SAY_WHICH = "say whether it is a header with --header or --no-header (header= in Python)"


@dataclass
class Row:
    """The raw cells of one of the first rows, and its number in the file."""

    number: int
    cells: list[str]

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


class Head:
    """The first rows of a table. Their later half shows what a data row looks like."""

    def __init__(self, rows: list[Row], delimiter: str) -> None:
        self.rows = rows
        self.delimiter = delimiter
        self.body = body = rows[len(rows) // 2 :]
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
        """Accept a commented header, or a line that is meant as one and has the wrong width."""
        if not start:
            return None
        row = self.rows[start - 1]
        if row.is_comment:
            cells = [row.cells[0].lstrip("#% "), *row.cells[1:]]
            if self.delimiter == " " and not cells[0]:
                del cells[0]
            if len(cells) != self.width or any(map(is_number, cells)):
                return None
            row.cells = cells
            return start - 1
        adjacent = self.rows[start].number == row.number + 1
        if self.width == 2 and len(row.cells) == 1 and adjacent:
            first = self.rows[start].cells[0]
            if is_quoted(first) or (self.delimiter == "," and first.lstrip("-").isdigit()):
                return start - 1
        wrong_width = start - 1 in candidates and adjacent and self.delimiter != " "
        return start - 1 if wrong_width else None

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
