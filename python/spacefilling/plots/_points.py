"""Scatter plots and pair plots, of a design or of its spanning tree."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from spacefilling._common.checks import FloatArray, as_count, as_flag, as_number, as_points
from spacefilling._common.columns import as_names, names_of
from spacefilling.plots import _canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase
    from numpy.typing import ArrayLike, NDArray

    from spacefilling._designs.criteria.tree import SpanningTree

#: A pair plot of more factors is too small to read, so it shows these first ones by default.
_MOST_FACTORS = 8


class _Factor(NamedTuple):
    name: str
    positions: FloatArray
    #: The tick labels of a factor whose values are not numbers.
    levels: Sequence[str] = ()
    is_log: bool = False

    @classmethod
    def of(cls, name: str, values: NDArray[Any], is_log: bool) -> _Factor:
        if values.dtype.kind in "fiu":
            # Within one decade a linear axis shows as much, and has plainer labels.
            spans_decade = is_log and values.max() > 10 * values.min()
            return cls(name, values.astype(float), is_log=bool(spans_decade))
        labels = [str(value) for value in values.tolist()]
        codes = {label: code for code, label in enumerate(sorted(set(labels)))}
        return cls(name, np.array([codes[label] for label in labels], float), list(codes))

    @property
    def is_unit(self) -> bool:
        return not self.levels and self.positions.min() >= 0 and self.positions.max() <= 1


def design(
    x: ArrayLike,
    *,
    factors: Iterable[int | str] | None = None,
    names: str | Iterable[str] | None = None,
    rugs: bool = True,
    discs: bool | float | None = None,
    ax: Axes | None = None,
    fig: FigureBase | None = None,
    **style: Any,
) -> Any:
    """Draw a design: a scatter plot of two factors, or one of each pair of more.

    Parameters
    ----------
    x : Design or array_like, shape (n, d)
        One factor alone is drawn against the run number.
    factors : sequence of int or str, optional
        The columns to show; by default, the first eight.
    names : sequence of str, or str, optional
        Other names for the ``d`` factors, or a prefix for them.
    rugs : bool, default True
        Mark each factor's values along its axis.
    discs : bool or float, optional
        Draw a disc around each point, with the design's Strauss radius or this number as its
        diameter, so that points interact where discs overlap. By default a Strauss design of two
        factors has them.
    ax, fig : optional
        Where to draw; by default, on a new figure. A pair plot needs a figure.
    **style
        Options of Matplotlib's ``plot``, for the points.

    Returns
    -------
    matplotlib.axes.Axes or matplotlib.figure.Figure
        The axes of a single plot, or the figure of a pair plot.

    Examples
    --------
    >>> import spacefilling as sf
    >>> from matplotlib.figure import Figure
    >>> len(sf.plots.design(sf.faure(30, 4), fig=Figure()).axes)
    6
    """
    columns = _columns_of(x)
    rugs, diameter = as_flag(rugs, "rugs"), _diameter(x, discs, len(columns))
    if names is not None:
        columns = dict(zip(as_names(names, len(columns)), columns.values(), strict=True))

    def draw(panel: Axes, points: FloatArray, rows: int) -> None:
        options = _canvas.styled(_canvas.dots(len(points), rows), style)
        panel.plot(points[:, 0], points[:, 1], **options)
        if diameter:
            _draw_discs(panel, points, diameter, options["color"])

    return _panels(columns, factors, draw, rugs, ax, fig, logs=_log_factors(x, columns))


def mst(
    tree: SpanningTree,
    *,
    factors: Iterable[int | str] | None = None,
    ax: Axes | None = None,
    fig: FigureBase | None = None,
    **style: Any,
) -> Any:
    """Draw a minimum spanning tree; with more than two factors, its shadow on each pair.

    Parameters
    ----------
    tree : SpanningTree
        From :func:`spacefilling.mst`.
    factors, ax, fig
        As for :func:`design`.
    **style
        Options of Matplotlib's ``plot``, for the edges.

    Returns
    -------
    matplotlib.axes.Axes or matplotlib.figure.Figure

    Examples
    --------
    >>> import spacefilling as sf
    >>> from matplotlib.figure import Figure
    >>> sf.plots.mst(sf.mst(sf.factorial(2, 3)), fig=Figure()).get_title()
    'edges: mean 0.5, sd 0'
    """
    _canvas.require(tree, "tree", "edges", "the result of spacefilling.mst")

    def draw(panel: Axes, points: FloatArray, rows: int) -> None:
        options = _canvas.styled({"color": _canvas.GUIDE, "linewidth": 1.2 / rows**0.5}, style)
        _canvas.segments(panel, points[tree.edges[:, 0]], points[tree.edges[:, 1]], **options)
        panel.plot(points[:, 0], points[:, 1], **_canvas.dots(len(points), rows))

    title = f"edges: mean {tree.mean:.4g}, sd {tree.sd:.4g}"
    return _panels(_columns_of(tree.points), factors, draw, False, ax, fig, title)


def _columns_of(x: Any) -> dict[str, NDArray[Any]]:
    from spacefilling._designs.design import Design

    if isinstance(x, Design):
        return x.to_dict()
    points = as_points(x)
    if not points.size:
        raise ValueError("x must have a row and a column, got an empty array")
    if not np.isfinite(points).all():
        row, column = np.argwhere(~np.isfinite(points))[0]
        found = f"{points[row, column]} at row {row}, column {column}"
        raise ValueError(f"x must be finite, got {found}")
    return dict(zip(names_of(x, points.shape[1]), points.T, strict=True))


def _log_factors(x: object, names: Iterable[str]) -> list[str]:
    from spacefilling._designs.plan.result import SpaceDesign
    from spacefilling._space.factors import Log

    factors = x.space.factors.values() if isinstance(x, SpaceDesign) else ()
    return [name for name, factor in zip(names, factors, strict=False) if isinstance(factor, Log)]


def _diameter(x: object, discs: bool | float | None, d: int) -> float | None:
    from spacefilling._designs.generate import StraussDesign

    own = x.radius if isinstance(x, StraussDesign) else None
    if discs is None:
        return own if d == 2 else None
    if isinstance(discs, bool | np.bool_):
        if discs and own is None:
            raise ValueError("discs must be a diameter unless x is a Strauss design, got True")
        return own if discs else None
    diameter = as_number(discs, "discs")
    if not 0 < diameter < np.inf:
        raise ValueError(f"discs must be positive and finite, got {diameter}")
    return diameter


def _chosen(names: list[str], factors: Iterable[int | str] | None) -> list[str]:
    if factors is None:
        return names[:_MOST_FACTORS]
    chosen = []
    for key in [factors] if isinstance(factors, str | int) else factors:
        if key in names if isinstance(key, str) else as_count(key, "factors", 0) < len(names):
            chosen.append(key if isinstance(key, str) else names[key])
        else:
            raise ValueError(
                f"factors must be names of columns or positions below {len(names)}, got {key!r:.60}"
            )
    if not chosen:
        raise ValueError("factors must name a column, got none")
    return chosen


def _panels(
    columns: dict[str, NDArray[Any]],
    factors: Iterable[int | str] | None,
    draw: Callable[[Axes, FloatArray, int], None],
    rugs: bool,
    ax: Axes | None,
    fig: FigureBase | None,
    title: str = "",
    logs: Sequence[str] = (),
) -> Any:
    """Lay out one panel or the lower triangle of a pair plot, and draw on each."""
    chosen = _chosen(list(columns), factors)
    shown = [_Factor.of(name, columns[name], name in logs) for name in chosen]
    if len(shown) == 1:
        shown.append(_Factor("run", np.arange(len(shown[0].positions), dtype=float)))
    rows = len(shown) - 1
    if rows == 1:
        ax = _canvas.axes(ax, fig)
        _fill(ax, shown[0], shown[1], draw, rows, rugs, rugs and len(columns) > 1)
        if title:
            ax.set_title(title)
        return ax
    if ax is not None:
        raise ValueError(
            f"a pair plot of {len(shown)} factors needs fig, got ax; or choose two with factors"
        )
    side = min(2.6 * rows, 4 + rows)
    fig = _canvas.figure(fig, side, side)
    grid = fig.add_gridspec(rows, rows)
    for column, row in itertools.combinations_with_replacement(range(rows), 2):
        panel = fig.add_subplot(grid[row, column])
        outer = rugs and row == rows - 1, rugs and column == 0
        _fill(panel, shown[column], shown[row + 1], draw, rows, *outer)
        panel.label_outer()
    if factors is None and len(columns) > len(shown):
        title = f"the first {len(shown)} of {len(columns)} factors\n{title}".strip()
    if title:
        fig.suptitle(title)
    return fig


def _fill(
    panel: Axes,
    across: _Factor,
    up: _Factor,
    draw: Callable[[Axes, FloatArray, int], None],
    rows: int,
    rug_across: bool,
    rug_up: bool,
) -> None:
    from matplotlib.markers import TICKRIGHT, TICKUP
    from matplotlib.ticker import LogLocator

    if across.is_log:
        panel.set_xscale("log")
    if up.is_log:
        panel.set_yscale("log")
    draw(panel, np.column_stack([across.positions, up.positions]), rows)
    edge = np.zeros(len(up.positions))
    rug = _canvas.dots(len(edge))
    rug.update(color="0.3", markersize=8 / rows**0.5, markeredgewidth=0.6)
    if rug_across:
        rug.update(marker=TICKUP, transform=panel.get_xaxis_transform())
        panel.plot(across.positions, edge, scaley=False, **rug)
    if rug_up:
        rug.update(marker=TICKRIGHT, transform=panel.get_yaxis_transform())
        panel.plot(edge, up.positions, scalex=False, **rug)
    for factor, axis, set_limits in (
        (across, panel.xaxis, panel.set_xlim),
        (up, panel.yaxis, panel.set_ylim),
    ):
        axis.set_label_text(factor.name, **_canvas.plain())
        if factor.levels:
            axis.set_ticks(range(len(factor.levels)), factor.levels, **_canvas.plain())
            set_limits(-0.5, len(factor.levels) - 0.5)
        elif factor.is_log:
            # Matplotlib's labels between the powers of ten overlap in a small panel.
            axis.set_minor_formatter("")
            if factor.positions.max() < 100 * factor.positions.min():
                axis.set_major_locator(LogLocator(subs=(1, 3)))
                axis.set_major_formatter("{x:g}")
        elif factor.is_unit:
            set_limits(*_canvas.UNIT_LIMITS)
            axis.set_ticks([0, 0.5, 1], ["0", "0.5", "1"])
    panel.set_box_aspect(1)


def _draw_discs(panel: Axes, points: FloatArray, diameter: float, color: Any) -> None:
    from matplotlib.collections import EllipseCollection
    from matplotlib.colors import to_rgba

    discs = EllipseCollection(
        diameter,
        diameter,
        0,
        units="xy",
        offsets=points,
        offset_transform=panel.transData,
        facecolor=to_rgba(color, 0.15),
        edgecolor=to_rgba(color, 0.7),
        linewidth=0.7,
    )
    panel.add_collection(discs, autolim=False)
