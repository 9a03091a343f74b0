"""One panel, or one for each pair of factors."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._common.checks import as_count
from spacefilling.plots import _canvas, _text
from spacefilling.plots._scales import Scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

#: A pair plot of more factors is too small to read, so it shows these first ones by default.
_MOST_FACTORS = 8


def chosen(scales: Sequence[Scale], factors: Iterable[int | str] | None) -> list[int]:
    """Return the positions of the factors to show."""
    if factors is None:
        return list(range(min(len(scales), _MOST_FACTORS)))
    names, found = [scale.name for scale in scales], []
    for key in [factors] if isinstance(factors, str) or not np.iterable(factors) else factors:
        if key in names if isinstance(key, str) else as_count(key, "factors", 0) < len(names):
            found.append(names.index(key) if isinstance(key, str) else key)
        else:
            raise ValueError(
                f"factors must be names of columns or positions below {len(names)}, got {key!r:.60}"
            )
    if not found:
        raise ValueError("factors must name a column, got none")
    return found


def pairs(
    scales: Sequence[Scale],
    draw: Callable[[Axes, int, int], None],
    ax: Axes | None,
    fig: FigureBase | None,
    title: str = "",
) -> Any:
    """Call ``draw(panel, across, up)`` on the axes of two scales, or on a triangle of more."""
    rows = len(scales) - 1
    if ax is not None and rows > 1:
        raise ValueError(
            f"a pair plot of {len(scales)} factors needs fig, got ax; or choose two with factors"
        )
    longest = max((_text.width(label) for scale in scales for label in scale.labels), default=0)
    side = max(min(2.7 * rows, 4.5 + rows), 5) + min(longest / 8, 1.2)
    if rows == 1:
        panels = {(0, 0): _canvas.axes(ax, fig, side, side)}
    else:
        fig = _canvas.figure(fig, side, side)
        grid = fig.add_gridspec(rows, rows)
        cells = itertools.combinations_with_replacement(range(rows), 2)
        panels = {(column, row): fig.add_subplot(grid[row, column]) for column, row in cells}
    for (column, row), panel in panels.items():
        panel.set_box_aspect(1)
        draw(panel, column, row + 1)
        scales[column].apply(panel.xaxis)
        scales[row + 1].apply(panel.yaxis)
        if rows > 1:
            panel.label_outer()
    if rows == 1 or fig is None:
        if title:
            panel.set_title(title)
        return panel
    fig.align_labels()
    if title:
        fig.suptitle(title)
    return fig


def left_out(shown: int, d: int) -> str:
    """Return the title of a plot that shows only the first factors."""
    return f"the first {shown} of {d} factors" if shown < d else ""
