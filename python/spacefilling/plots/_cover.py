"""The picture of a coverage design."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling.plots import _canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

    from spacefilling._common.checks import FloatArray
    from spacefilling._designs.select.results import CoverDesign

#: More panels than this would be too small to read.
_MOST_FACTORS = 8
#: More candidates than this only make a slow grey sheet.
_MOST_CANDIDATES = 20_000
_LEGEND: dict[str, Any] = {"ncols": 4, "frameon": False, "handletextpad": 0.2, "columnspacing": 1}


def cover(
    design: CoverDesign, *, swaps: bool, ax: Axes | None, fig: FigureBase | None
) -> Axes | FigureBase:
    """Draw one panel, or one for each pair of the first factors."""
    if swaps and design.candidates is None:
        raise ValueError("swaps can be drawn only for a design made with keep_candidates=True")
    if ax is not None and design.d > 2:
        raise ValueError(f"ax can show 1 or 2 factors, got {design.d}: give fig")
    if design.d <= 2:
        ax = _canvas.axes(ax, fig, 5.6, 5.6 if design.d == 2 else 2)
        _draw_panel(ax, design, 0, 1, swaps)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), **_LEGEND)
        return ax
    side = min(design.d, _MOST_FACTORS) - 1
    inches = max(6.4, 1.7 * side)
    fig = _canvas.figure(fig, inches, inches)
    panels = fig.subplots(side, side, sharex="col", sharey="row", squeeze=False)
    for (row, column), panel in np.ndenumerate(panels):
        if column > row:
            panel.remove()
        else:
            _draw_panel(panel, design, column, row + 1, swaps)
            panel.label_outer()
    title = f"First {_MOST_FACTORS} of {design.d} factors" if design.d > _MOST_FACTORS else None
    handles, labels = panels[0, 0].get_legend_handles_labels()
    fig.legend(handles, labels, title=title, loc="upper right", frameon=False)
    return fig


def _draw_panel(ax: Axes, design: CoverDesign, across: int, up: int, swaps: bool) -> None:
    def project(points: FloatArray) -> tuple[FloatArray, FloatArray]:
        return points[:, across], points[:, up] if up < design.d else np.zeros(len(points))

    chosen = design.n - len(design.fixed)
    if (candidates := design.candidates) is not None:
        # At random, because a stride would make stripes on a grid.
        shown = np.random.default_rng(0).permutation(len(candidates))[:_MOST_CANDIDATES]
        size = float(np.clip(4000 / len(shown), 1, 8))
        ax.scatter(*project(candidates[shown]), s=size, c="0.72", lw=0, label="candidate")
        if swaps:
            start = project(design.initial[:chosen])
            ax.scatter(*start, s=26, c="C2", marker="x", lw=1.2, label="start")
            tail, head = (np.array(project(candidates[rows])) for rows in design.swaps.T[1:])
            ax.quiver(
                *tail, *(head - tail), angles="xy", scale_units="xy", scale=1, width=0.004, zorder=4
            )
    ax.scatter(*project(design.points[:chosen]), s=44, c="C0", label="chosen", zorder=3)
    if chosen < design.n:
        ax.scatter(*project(design.points[chosen:]), s=40, c="C1", marker="s", label="fixed")
    ax.set_xlabel(design.names[across], **_canvas.plain())
    if up < design.d:
        ax.set_ylabel(design.names[up], **_canvas.plain())
    else:
        ax.set_yticks([])
