"""Lines of raw cells to named columns."""

import re
from dataclasses import dataclass
from itertools import compress, repeat, takewhile

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.text import counted, shown

from .._core.tables import transpose
from .cells import is_quoted, unguard, unquote
from .columns import Column, build_columns
from .header import Head, Row
from .limits import check_size
from .messages import FileProblemError, option
from .numerals import is_number

_HEAD_ROWS = 200
_BLOCK_CELLS = 100_000


@dataclass(frozen=True)
class Content:
    """What a file holds, whatever its format."""

    columns: dict[str, Column]
    row_numbers: NDArray[np.int64]
    row_names: Column | None = None
    title: str = ""


def arrange(
    lines: list[str],
    delimiter: str,
    *,
    decimal: str | None,
    header: bool | None,
    first_row: int,
    notes: list[str],
) -> Content:
    """Find the table in `lines`, the first of which is row `first_row` of the file."""
    blank = delimiter + " \t\xa0"
    kept = [bool(line.strip(blank)) and not line.startswith("```") for line in lines]
    numbers = np.flatnonzero(kept).astype(np.int64) + first_row
    lines = list(compress(lines, kept))
    if not lines:
        raise FileProblemError("there is no table in it, not even a header")
    comments = list(takewhile(lambda line: line[:2] in ("#", "# "), lines))[:-1]
    # The last comment stays, since it may be the header.
    lines, numbers = lines[len(comments) :], numbers[len(comments) :]
    widest = max(line.count(delimiter) for line in lines[:_HEAD_ROWS]) + 1
    check_size(columns=widest)
    sampled = min(_HEAD_ROWS, max(_BLOCK_CELLS // widest, 8))
    rows = [
        Row(int(number), [cell.strip() for cell in line.split(delimiter)])
        for number, line in zip(numbers, lines[:sampled], strict=False)
    ]
    head = Head(rows, delimiter)
    position, start = head.locate(header)
    names = None if position is None else rows[position]
    above = rows[: start if position is None else position]
    _note_title(above, names, head, notes)
    if names and start + 1 < len(rows) and _is_units(rows[start], head):
        notes.append(f"row {rows[start].number} holds units and is not read as data")
        start += 1
    lines, numbers = _without_comments(lines[start:], numbers[start:], head, notes)
    if not lines:
        raise FileProblemError(f"no rows of data follow the header in row {rows[start - 1].number}")

    data = rows[start:] or rows[-1:]
    longer = [row for row in data if names and row.extent == len(names.cells) + 1]
    short_header = 2 * len(longer) > len(data) and bool(names and names.cells[-1])
    model = Row(names.number, [""] * short_header + names.cells) if names else data[0]
    check_size(cells=len(model.cells) * len(lines))
    raw = _transpose(lines, numbers, delimiter, model)
    bare = [cell for row in data for cell in row.cells if is_number(cell)]
    columns = build_columns(raw, delimiter, decimal, bare)
    labels = [unguard(unquote(cell, delimiter)) for cell in model.cells] if names else None
    titles = [" ".join(unquote(cell, delimiter) for cell in row.cells if cell) for row in above]
    title = "\n".join([unquote(line, delimiter) for line in comments] + titles)

    row_names = None
    if labels and not labels[0] and len(labels) > 1 and _names_rows(columns[0], short_header):
        row_names = columns[0]
    elif short_header:
        raise FileProblemError(
            f"row {longer[0].number} has {counted(len(model.cells), 'cell')}, but the header in "
            f"row {model.number} has {counted(len(model.cells) - 1, 'name')}; name every column, "
            f"pass over a title with {option('skip')}, or set {option('decimal')}"
        )
    named = _name_columns(columns, labels, skip_first=row_names is not None, row=model.number)
    return Content(named, numbers, row_names, title)


def _note_title(above: list[Row], names: Row | None, head: Head, notes: list[str]) -> None:
    """Report the lines above the table if they could be more than a title."""
    for row in above:
        like_header = not names or names.filled <= row.filled <= head.width
        if (like_header or any(map(is_number, row.cells))) and not row.is_comment:
            text = " ".join(filter(None, row.cells))
            notes.append(
                f"row {row.number} ({shown(text)}) is taken for a title and is not read as data; "
                f"{option('skip')} says how many rows to pass over"
            )
            return


def _is_units(row: Row, head: Head) -> bool:
    cells = [row.cells[j] for j in head.numeric if j < len(row.cells) and row.cells[j]]
    units = [cell for cell in cells if re.fullmatch(r"\[.*\]|\(.*\)", cell)]
    return bool(cells) and cells == units and not any(is_number(cell[1:-1]) for cell in units)


def _without_comments(
    lines: list[str], numbers: NDArray[np.int64], head: Head, notes: list[str]
) -> tuple[list[str], NDArray[np.int64]]:
    """Drop lines that start with "# ". "#1" and "#N/A" are cells."""
    kept = [
        line[0] != "#" or (line[1:2] != " " and line.count(head.delimiter) + 1 >= head.width)
        for line in lines
    ]
    if all(kept):
        return lines, numbers
    notes.append(
        f"passed over {counted(kept.count(False), 'comment')} among the data, "
        f"from row {numbers[kept.index(False)]}"
    )
    return list(compress(lines, kept)), numbers[np.array(kept)]


def _transpose(
    lines: list[str], numbers: NDArray[np.int64], delimiter: str, model: Row
) -> list[str]:
    """Return each column as one string, a cell to a line: a tenth of the objects' memory."""
    width = len(model.cells)
    counts = np.fromiter(map(str.count, lines, repeat(delimiter)), np.int64, len(lines))
    needed = model.extent
    for index in np.flatnonzero(counts != width - 1).tolist():
        cells = lines[index].split(delimiter)
        if len(cells) < needed or "".join(cells[width:]).strip():
            _check_quotes(cells, int(numbers[index]))
            raise FileProblemError(
                f"row {numbers[index]} has {counted(len(cells), 'cell')}, but row {model.number} "
                f"has {needed} (column {min(len(cells), needed) + 1} is "
                f"{'missing' if len(cells) < needed else 'extra'}); correct the row, or set "
                f"{option('delimiter')} if it is not {delimiter!r}"
            )
        lines[index] = delimiter.join((cells + [""] * width)[:width])
    columns = transpose(lines, delimiter, width)
    for column in columns:
        if '"' in column and (open_quote := re.search(r'(?m)^"[^"\n]*+$', column)):
            index = column.count("\n", 0, open_quote.start())
            _check_quotes(lines[index].split(delimiter), int(numbers[index]))
    return columns


def _check_quotes(cells: list[str], row: int) -> None:
    for column, cell in enumerate(map(str.strip, cells), 1):
        if cell.startswith('"') and not is_quoted(cell) and cell.count('"') == 1:
            raise FileProblemError(
                f"row {row}, column {column}: the quote that opens {shown(cell)} is never closed"
            )


def _names_rows(column: Column, short_header: bool) -> bool:
    """Tell whether an unnamed first column labels the rows, as R and pandas write it."""
    cells = [cell for cell in column.texts() if cell]
    if not cells or len(set(cells)) < len(cells):
        return False
    if not all(map(str.isdecimal, cells)):
        return column.is_label or not any(map(is_number, cells))
    if column.is_quoted or not short_header:
        return True
    return len(cells) > 1 and cells == [str(row + 1) for row in range(len(cells))]


def _name_columns(
    columns: list[Column], labels: list[str] | None, *, skip_first: bool, row: int
) -> dict[str, Column]:
    """Call unnamed columns x1, x2, ... by position, and drop the empty ones at the margins."""
    labels = labels or [""] * len(columns)
    used = [j for j in range(skip_first, len(columns)) if labels[j] or not columns[j].is_empty]
    if not used:
        raise FileProblemError("all its cells are empty")
    if not any(labels):
        used = list(range(used[0], used[-1] + 1))
    taken = set(labels)
    named: dict[str, Column] = {}
    for position, index in enumerate(used, 1):
        name = labels[index]
        if name in named:
            raise FileProblemError(
                f"row {row}, columns {labels.index(name) + 1} and {index + 1} are both named "
                f"{shown(name)}; rename one, or pass over the row with {option('skip')}"
            )
        if not name:
            name = f"x{position}"
            while name in taken:
                name += "_"
        named[name] = columns[index]
    return named
