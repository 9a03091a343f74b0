"""The picture of a coverage design."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._common.checks import FloatArray
from spacefilling._designs.select.cover import CoverDesign
from spacefilling.plots import _canvas, _grid
from spacefilling.plots._scales import Scale, scales_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

#: More candidates than this only make a slow grey sheet.
_MOST_CANDIDATES = 20_000
_LEGEND: dict[str, Any] = {"ncols": 4, "frameon": False, "handletextpad": 0.2, "columnspacing": 1}


def cover(design: CoverDesign, *, swaps: bool, ax: Axes | None, fig: FigureBase | None) -> Any:
    """Draw one panel, or one for each pair of the first factors."""
    if swaps and design.candidates is None:
        raise ValueError("swaps can be drawn only for a design made with keep_candidates=True")
    if ax is not None and design.d > 2:
        raise ValueError(f"ax can show 1 or 2 factors, got {design.d}: give fig")
    scales = _scales(design)
    scales = [scales[k] for k in _grid.chosen(scales, None)]

    def draw(panel: Axes, across: int, up: int) -> None:
        _draw_panel(panel, design, across, up, swaps)

    if design.d > 2:
        title = _grid.left_out(len(scales), design.d)
        drawn = _grid.pairs(scales, draw, ax, fig, title)
        drawn.legend(*drawn.axes[-1].get_legend_handles_labels(), loc="upper right", frameon=False)
        return drawn
    ax = _canvas.axes(ax, fig, 5.6, 5.6 if design.d == 2 else 2)
    draw(ax, 0, 1)
    ax.set_yticks([])
    for scale, axis in zip(scales, (ax.xaxis, ax.yaxis), strict=False):
        scale.apply(axis)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), **_LEGEND)
    return ax


def _scales(design: CoverDesign) -> list[Scale]:
    if design._values is None:
        # Each axis spans the candidates as well.
        return [Scale(scale.name, scale.positions) for scale in scales_of(design)]
    return list(map(Scale.in_unit_cube, design.names, design.points.T, design._values))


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
