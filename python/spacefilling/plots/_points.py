"""Scatter plots and pair plots, of a design or of its spanning tree."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from spacefilling._common.checks import FloatArray, as_flag, as_number
from spacefilling._common.columns import as_names
from spacefilling._designs.criteria.tree import SpanningTree
from spacefilling._designs.generate import StraussDesign
from spacefilling.plots import _canvas, _grid, _text
from spacefilling.plots._scales import Scale, number_ticks, scales_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase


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
        Options of Matplotlib's ``plot``, for the points. ``c`` may also be a value for each run,
        such as a response, or the name of a column. The points are then coloured by it, beside a
        colour bar, and the other options are those of ``scatter``.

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
    scales = scales_of(x)
    rugs, diameter = as_flag(rugs, "rugs"), _diameter(x, discs, len(scales))
    if names is not None:
        renamed = zip(scales, as_names(names, len(scales)), strict=True)
        scales = [replace(scale, name=name) for scale, name in renamed]
    shade = _shade(style, scales)

    def draw(panel: Axes, points: FloatArray, rows: int) -> None:
        options = _canvas.styled(_canvas.dots(len(points), rows), style)
        if shade is None:
            panel.plot(*points.T, **options)
        else:
            _draw_shaded(panel, points, shade, rows, style)
        if diameter:
            _draw_discs(panel, points, diameter, options["color"])

    drawn = _panels(scales, factors, draw, rugs, ax, fig)
    if shade is not None:
        _colour_bar(drawn, shade)
    return drawn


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
    return _panels(scales_of(tree.points), factors, draw, False, ax, fig, title)


def _diameter(x: object, discs: bool | float | None, d: int) -> float | None:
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


def _panels(
    scales: list[Scale],
    factors: Iterable[int | str] | None,
    draw: Callable[[Axes, FloatArray, int], None],
    rugs: bool,
    ax: Axes | None,
    fig: FigureBase | None,
    title: str = "",
) -> Any:
    shown = [scales[k] for k in _grid.chosen(scales, factors)]
    if factors is None:
        title = f"{_grid.left_out(len(shown), len(scales))}\n{title}".strip()
    if is_alone := len(shown) == 1:
        shown.append(Scale.of("run", np.arange(len(shown[0].positions))))
    rows = len(shown) - 1

    def fill(panel: Axes, across: int, up: int) -> None:
        from matplotlib.markers import TICKRIGHT, TICKUP

        x, y = shown[across].positions, shown[up].positions
        draw(panel, np.column_stack([x, y]), rows)
        rug, edge = _canvas.dots(len(x)), np.zeros(len(x))
        rug.update(color="0.3", markersize=8 / rows**0.5, markeredgewidth=0.6)
        if rugs and up == rows:
            rug.update(marker=TICKUP, transform=panel.get_xaxis_transform())
            panel.plot(x, edge, scaley=False, **rug)
        if rugs and across == 0 and not is_alone:
            rug.update(marker=TICKRIGHT, transform=panel.get_yaxis_transform())
            panel.plot(edge, y, scalex=False, **rug)

    return _grid.pairs(shown, fill, ax, fig, title)


def _shade(style: dict[str, Any], scales: list[Scale]) -> Scale | None:
    """Take ``c`` out of the style, if it is values to colour by and not a colour."""
    from matplotlib.colors import is_color_like

    given: Any = style.get("c")
    n = len(scales[0].positions)
    named = [scale for scale in scales if isinstance(given, str) and scale.name == given]
    if named:
        del style["c"]
        return named[0]
    if given is None or (isinstance(given, str | tuple) and is_color_like(given)):
        return None
    if np.shape(given) == (n,):
        return Scale.of(str(getattr(given, "name", "") or ""), np.asarray(style.pop("c")))
    if is_color_like(given):
        return None
    found = repr(given) if isinstance(given, str) else f"shape {np.shape(given)}"
    raise ValueError(
        f"c must be a colour, a column's name or a value for each of {n} runs, got {found:.60}"
    )


def _draw_shaded(
    panel: Axes, points: FloatArray, shade: Scale, rows: int, style: dict[str, Any]
) -> None:
    from matplotlib import colormaps, colors

    options, dots = dict(style), _canvas.dots(len(points), rows)
    size = options.pop("markersize", options.pop("ms", 1.4 * dots["markersize"]))
    options = {"s": size**2, "lw": 0, "zorder": 3, "rasterized": dots["rasterized"], **options}
    if count := len(shade.labels):
        are_colours = all(map(colors.is_color_like, shade.labels))
        few = colors.ListedColormap(
            shade.labels if are_colours else [f"C{k}" for k in range(count)]
        )
        options.setdefault("cmap", few if count <= 10 else colormaps["turbo"].resampled(count))
        options |= {"vmin": -0.5, "vmax": count - 0.5}
    known = np.isfinite(shade.positions)
    if not count and known.any() and "norm" not in options:
        # One scale for all panels, though each may lack other runs.
        values, norm = shade.positions[known], "log" if shade.is_log else "linear"
        options = {"norm": norm, "vmin": values.min(), "vmax": values.max(), **options}
    panel.scatter(points[known, 0], points[known, 1], c=shade.positions[known], **options)
    if not known.all():
        panel.plot(*points[~known].T, "x", color=_canvas.GUIDE, markersize=size)


def _colour_bar(drawn: Any, shade: Scale) -> None:
    from matplotlib.axes import Axes

    if isinstance(drawn, Axes):
        panel, box = drawn, (1.04, 0.0, 0.04, 1.0)
    else:
        # The corner above the triangle is free.
        panel = drawn.axes[-1]
        rows = panel.get_subplotspec().get_gridspec().nrows
        box = (0.1, 1.2, 0.06 * rows**0.5, 0.8 * (rows - 1))
    inset = panel.inset_axes(box)
    inset.set_in_layout(isinstance(drawn, Axes))
    panel.figure.colorbar(panel.collections[0], cax=inset)
    inset.set_ylabel(shade.name, **_text.plain(shade.name))
    if shade.labels:
        _text.name_ticks(inset.yaxis, shade.ticks, shade.labels)
    elif inset.get_yscale() == "linear":
        number_ticks(inset.yaxis, shade.ticks, shade.is_whole)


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
