"""A short view of named columns, as text and as HTML."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.frames import is_missing
from spacefilling._common.text import printable

#: Rows of cells, the header first.
Grid: TypeAlias = list[list[str]]

_MOST_ROWS = 20
_MOST_COLUMNS = 10
_LONGEST_CELL = 24
_GAP = "..."


def preview(names: Sequence[str], column: Callable[[int], NDArray[Any]], n: int) -> Grid:
    """Return the row numbers and the columns, with the middle of a large table left out."""
    rows = _ends(n, _MOST_ROWS)
    shown = [["", *(_GAP if row is None else str(row) for row in rows)]]
    for index in _ends(len(names), _MOST_COLUMNS):
        if index is None:
            shown.append([_GAP] * len(shown[0]))
            continue
        values = column(index)
        style = _style(values)
        cells = (_GAP if row is None else _value(values[row], style) for row in rows)
        shown.append([cell_text(names[index]), *cells])
    return [list(row) for row in zip(*shown, strict=True)]


def as_text(title: str, grid: Grid) -> str:
    """Return the title over right-aligned columns."""
    widths = [max(map(len, cells)) for cells in zip(*grid, strict=True)]
    return "\n".join([title, *("  ".join(map(str.rjust, row, widths)) for row in grid)])


def as_html(title: str, grid: Grid) -> str:
    """Return a table in which all text stays text, for the browser and for MathJax."""

    def line(cells: list[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{_markup(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line(row, "td") for row in grid[1:])
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{_markup(title)}</p>'
        f"<table><thead>{line(grid[0], 'th')}</thead><tbody>{body}</tbody></table></div>"
    )


def _markup(text: str) -> str:
    # MathJax looks for a pair of dollars within one text node.
    return escape(text).replace("$", "<span>$</span>")


def _ends(count: int, most: int) -> list[int | None]:
    if count <= most:
        return list(range(count))
    kept = min(most // 2, 5)
    return [*range(kept), None, *range(count - kept, count)]


def _style(values: NDArray[Any]) -> str:
    if values.dtype.kind != "f":
        return ""
    largest = np.fmax.reduce(np.abs(values))
    gaps = np.isnan(values)
    if gaps.any() and (values == values.round())[~gaps].all():
        # Whole numbers, which are floats only to hold NaN.
        return ".15g"
    return ".4f" if 0.1 <= largest < 1e6 else ".5g"


def _value(value: Any, style: str) -> str:
    return "-" if is_missing(value) else cell_text(format(value, style))


def cell_text(text: str) -> str:
    """Return text that is short and on one line."""
    return printable(text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 3] + _GAP)
