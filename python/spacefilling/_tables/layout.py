"""Lines of raw cells to named columns."""

import re
from dataclasses import dataclass
from itertools import compress, repeat, takewhile

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.stored import part
from spacefilling._common.text import counted, shown

from .._core.tables import transpose
from .cells import is_quoted, single_spaced, unguard, unmask, unquote
from .columns import Column, build_columns
from .header import Head, Row, preamble_length
from .limits import check_size
from .messages import FileProblemError, option
from .numerals import is_number

_HEAD_ROWS = 200
_BLOCK_CELLS = 100_000


@part
@dataclass(frozen=True)
class Content:
    """What a file holds, whatever its format."""

    columns: dict[str, Column]
    row_numbers: NDArray[np.int64]
    row_names: Column | None = None
    title: str = ""
    #: Titles and comments, each with the number of data rows before it; -1 above the header.
    remarks: tuple[tuple[int, str], ...] = ()
    units: tuple[tuple[str, str], ...] = ()
    #: The column that each cell of a line belongs to: "" for row names, None for none.
    places: tuple[str | None, ...] = ()
    header_row: int = 0
    delimiter: str = ""
    #: That of a text file.
    encoding: str | None = None
    #: That of a workbook.
    sheet: str | None = None

    @property
    def with_row_names(self) -> dict[str, Column]:
        """The columns, after any row names under the name ""."""
        return ({"": self.row_names} if self.row_names else {}) | self.columns


def arrange(
    written: list[str],
    delimiter: str,
    *,
    decimal: str | None,
    header: bool | None,
    first_row: int,
    typed: bool,
    short_rows: bool,
    notes: list[str],
) -> Content:
    """Find the table in the `written` lines, the first of which is row `first_row` of the file."""
    lines = single_spaced(written) if delimiter == " " and written else written
    blank = delimiter + " \t\xa0"
    kept = [bool(line.strip(blank)) and not line.startswith("```") for line in lines]
    filled = np.flatnonzero(kept).astype(np.int64) + first_row
    lines = list(compress(lines, kept))
    if not lines:
        raise FileProblemError("there is no table in it, not even a header")
    marks = "#" if typed else _comment_marks(lines, delimiter)
    # The last two comments stay, since they may be the header and its units.
    first = max(len(list(takewhile(lambda line: line[:2] in ("#", "# "), lines))) - 2, 0)
    widest = max(line.count(delimiter) for line in lines[first : first + _HEAD_ROWS]) + 1
    check_size(columns=widest)
    sampled = slice(first, first + min(_HEAD_ROWS, max(_BLOCK_CELLS // widest, 8)))
    rows = [
        Row(number, [cell.strip() for cell in line.split(delimiter)], written[number - first_row])
        for number, line in zip(filled[sampled].tolist(), lines[sampled], strict=True)
    ]
    preamble = 0 if header is False else preamble_length(rows, delimiter)
    head = Head(rows[preamble:], delimiter)
    position, start = head.locate(header)
    names = None if position is None else head.rows[position]
    above = rows[: preamble + (start if position is None else position)]
    _note_title(above, names, head, notes)
    data = head.rows[start:]
    units = _units_row(data, head, notes) if names else None
    start += first + preamble
    lines, numbers = _data_lines(lines[start:], filled[start:], head, marks, units, notes)
    if not lines:
        raise FileProblemError(f"no rows of data follow the header in row {filled[start - 1]}")

    in_table = set(numbers[:_HEAD_ROWS].tolist())
    data = [row for row in data if row.number in in_table] or rows[-1:]
    longer = [row for row in data if names and row.extent == len(names.cells) + 1]
    short_header = 2 * len(longer) > len(data) and bool(names and names.cells[-1])
    model = Row(names.number, [""] * short_header + names.cells) if names else data[0]
    check_size(cells=len(model.cells) * len(lines))
    raw = _transpose(lines, numbers, delimiter, model, 1 if short_rows else model.extent)
    bare = [cell for row in data for cell in row.cells if is_number(cell)]
    columns = build_columns(raw, delimiter, decimal, bare, typed=typed)
    labels = [unguard(unquote(cell, delimiter)) for cell in model.cells] if names else None
    has_row_names = bool(
        labels and not labels[0] and len(labels) > 1 and _names_rows(columns[0], short_header)
    )
    if short_header and not has_row_names:
        raise FileProblemError(
            f"row {longer[0].number} has {counted(len(model.cells), 'cell')}, but the header in "
            f"row {model.number} has {counted(len(model.cells) - 1, 'name')}; name every column, "
            f"pass over a title with {option('skip')}, or set {option('decimal')}"
        )
    places = _name_columns(columns, labels, has_row_names, model.number)

    def text_of(number: int) -> str:
        return unmask(written[number - first_row].strip(blank), delimiter)

    others = np.setdiff1d(filled, numbers, assume_unique=True).tolist()
    titles = [" ".join(unquote(cell, delimiter) for cell in row.cells if cell) for row in above]
    return Content(
        {name: column for name, column in zip(places, columns, strict=True) if name},
        numbers,
        columns[0] if has_row_names else None,
        title="\n".join([*map(text_of, others[:first]), *titles]),
        remarks=tuple(
            (-1 if number < model.number else int(numbers.searchsorted(number)), text_of(number))
            for number in others
            if number not in (model.number, units and units.number)
        ),
        units=tuple(
            (name, unquote(cell, delimiter))
            for name, cell in zip(places, units.cells if units else (), strict=False)
            if name
        ),
        places=places,
        header_row=model.number,
        delimiter=delimiter,
    )


def _comment_marks(lines: list[str], delimiter: str) -> str:
    """Return what starts a comment. If "%" does, the lines at the top get "#" in its place."""
    # Fortran's and C's marks never begin a name.
    other = list(takewhile(lambda line: line.startswith(("! ", "// ")), lines))
    lines[: len(other)] = ["#" + line.lstrip("!/") for line in other]
    top = list(takewhile(lambda line: line[0] in "#%", lines))
    if not any(line[0] == "%" for line in top):
        return "#"
    # A percent sign may as well begin names, as in "%C,%Mn" or "%RH,temp".
    first, *rest = map(str.strip, top[-1].split(delimiter))
    is_name = delimiter != " " and first == "%" and bool(rest)
    is_name |= delimiter in ",;" and len(top) == 1 and not first.startswith(("% ", "%eval_id"))
    if is_name or any(re.match(r"% ?\w", cell) for cell in rest):
        top.pop()
    lines[: len(top)] = ["#" + line[1:] for line in top]
    return "#%" if top else "#"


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


def _units_row(data: list[Row], head: Head, notes: list[str]) -> Row | None:
    row = next((row for row in data[:-1] if not row.text.startswith("# ")), None)
    if row is None or row.extent > head.width or not head.is_units(row.cells):
        return None
    notes.append(f"row {row.number} holds units and is not read as data")
    return row


def _data_lines(
    lines: list[str],
    numbers: NDArray[np.int64],
    head: Head,
    marks: str,
    units: Row | None,
    notes: list[str],
) -> tuple[list[str], NDArray[np.int64]]:
    """Drop the units, and lines that start with "# ". "#1" and "#N/A" are cells."""
    if units:
        lines, numbers = list(compress(lines, rest := numbers != units.number)), numbers[rest]
    kept = [
        line[0] not in "#%"
        or (
            not (line[0] in marks and line[1:2] == " ")
            and line.count(head.delimiter) + 1 >= head.width
        )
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
    lines: list[str], numbers: NDArray[np.int64], delimiter: str, model: Row, least: int
) -> list[str]:
    """Return each column as one string, a cell to a line: a tenth of the objects' memory."""
    width = len(model.cells)
    counts = np.fromiter(map(str.count, lines, repeat(delimiter)), np.int64, len(lines))
    needed = model.extent
    for index in np.flatnonzero(counts != width - 1).tolist():
        cells = lines[index].split(delimiter)
        if len(cells) < least or "".join(cells[width:]).strip():
            _check_quotes(cells, int(numbers[index]))
            raise FileProblemError(
                f"row {numbers[index]} has {counted(len(cells), 'cell')}, but row {model.number} "
                f"has {needed} (column {min(len(cells), needed) + 1} is "
                f"{'missing' if len(cells) < needed else 'extra'}); correct the row, or set "
                f"{option('delimiter')} if it is not {delimiter!r}"
            )
        if delimiter == " " and len(cells) < needed:
            # Between spaces, nothing tells which of the cells is the one that is missing.
            del cells[1:]
        lines[index] = delimiter.join((cells + [""] * width)[:width])
    try:
        columns = transpose(lines, delimiter, width)
    except UnicodeEncodeError:
        # Rust's strings cannot hold bytes that were not decoded.
        split = (map(str.strip, line.split(delimiter)) for line in lines)
        columns = list(map("\n".join, zip(*split, strict=True)))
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
    columns: list[Column], labels: list[str] | None, has_row_names: bool, row: int
) -> tuple[str | None, ...]:
    """Call unnamed columns x1, x2, ... by position, and drop the empty ones at the margins."""
    labels = labels or [""] * len(columns)
    used = [j for j in range(has_row_names, len(columns)) if labels[j] or not columns[j].is_empty]
    if not used:
        raise FileProblemError("all its cells are empty")
    if not any(labels):
        used = list(range(used[0], used[-1] + 1))
    taken = set(labels)
    indices = {"": 0} if has_row_names else {}
    for position, index in enumerate(used, 1):
        name = labels[index]
        if name and name in indices:
            raise FileProblemError(
                f"row {row}, columns {indices[name] + 1} and {index + 1} are both named "
                f"{shown(name)}; rename one, or pass over the row with {option('skip')}"
            )
        if not name:
            name = f"x{position}"
            while name in taken:
                name += "_"
        indices[name] = index
    names = {index: name for name, index in indices.items()}
    return tuple(map(names.get, range(len(columns))))
