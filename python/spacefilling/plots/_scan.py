"""Pictures of radial scans."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._common.checks import FloatArray
from spacefilling._designs.uniformity.scan import Scan
from spacefilling.plots import _canvas, _text
from spacefilling.plots._scales import Scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

_SOURCE = "the result of rss2d or rss3d"


def scan(
    result: Scan,
    *,
    guides: Mapping[str, Any] | None = None,
    fig: FigureBase | None = None,
    **style: Any,
) -> FigureBase:
    """Draw the worst subspace of a scan: its points, its radar, and its worst projection.

    Parameters
    ----------
    result : Scan
        From :func:`spacefilling.rss2d` or :func:`spacefilling.rss3d`.
    guides : mapping, optional
        Options of Matplotlib's ``plot``, for the lines from the points to the worst axis.
    fig : matplotlib.figure.Figure, optional
        Where to draw; by default, on a new figure.
    **style
        As for :func:`radar`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import spacefilling as sf
    >>> from matplotlib.figure import Figure
    >>> len(sf.plots.scan(sf.rss2d(sf.faure(20, 2)), fig=Figure()).axes)
    3
    """
    _canvas.require(result, "result", "worst_axes", _SOURCE)
    points = result.points[:, result.worst_axes]
    values = result._values or result.points.T
    scales = [
        Scale.in_unit_cube(result.names[k], result.points[:, k], values[k])
        for k in result.worst_axes
    ]
    faint = {"color": _canvas.GUIDE, "linewidth": 0.7, "linestyle": ":"}
    lines = _canvas.styled(faint | {"alpha": min(1, 200 / len(points))}, guides)
    if len(scales) == 2:
        fig = _canvas.figure(fig, 12, 4.3)
        left, middle, right = (fig.add_subplot(1, 3, place) for place in (1, 2, 3))
        for panel in (left, right):
            _square(panel, points, scales)
        _projections_in_plane(right, points, result.worst_direction, lines)
    else:
        fig = _canvas.figure(fig, 13.5, 5)
        left = fig.add_subplot(1, 3, 1, projection="3d")
        middle, right = (fig.add_subplot(1, 3, place) for place in (2, 3))
        _cube(left, points, scales, result.worst_direction)
        _projections_in_space(right, points, result.worst_direction, lines)
    radar(result, ax=middle, **style)
    direction = ", ".join(f"{value:.2f}" for value in result.worst_direction.round(2) + 0.0)
    left.set_title("points")
    right.set_title(f"projections on ({direction})")
    return fig


def radar(
    result: Scan, *, ax: Axes | None = None, fig: FigureBase | None = None, **style: Any
) -> Axes:
    """Draw the statistic in each direction of the worst subspace, with the threshold.

    A 2D scan is a curve around a circle. A 3D scan is a map by angle and elevation, which is red
    over the threshold.

    Parameters
    ----------
    result : Scan
        From :func:`spacefilling.rss2d` or :func:`spacefilling.rss3d`.
    ax, fig : optional
        Where to draw; by default, on a new figure. The axes are ordinary ones, not polar.
    **style
        Options of Matplotlib's ``plot`` for the curve, or of ``pcolormesh`` for the map.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import spacefilling as sf
    >>> from matplotlib.figure import Figure
    >>> sf.plots.radar(sf.rss2d(sf.factorial(2, 5)), fig=Figure()).get_title()
    'greenwood: worst 0.25'
    """
    _canvas.require(result, "result", "worst_axes", _SOURCE)
    ax = _canvas.axes(ax, fig)
    if ax.name != "rectilinear":
        raise ValueError(f"ax must be ordinary axes, got {ax.name} axes")
    (_curve if len(result.worst_axes) == 2 else _map)(ax, result, style)
    ax.set_title(f"{result.test}: worst {result.worst_statistic:.4g}")
    return ax


def _curve(ax: Axes, result: Scan, style: Mapping[str, Any]) -> None:
    curve = result.curve
    order = np.argsort(np.arctan2(curve[:, 1], curve[:, 0]))
    ax.plot(*curve[[*order, order[0]]].T, **_canvas.styled({"linewidth": 1}, style))
    turn = np.linspace(0, 2 * np.pi, 181)
    circle = result.threshold * np.array([np.cos(turn), np.sin(turn)])
    label = f"threshold {result.threshold:.4g}"
    ax.plot(*circle, color=_canvas.ALERT, linestyle="--", linewidth=1, label=label)
    reach = 1.25 * max(result.threshold, result.worst_statistic)
    axis = np.outer(result.worst_direction, [-2 * reach, 2 * reach])
    ax.plot(*axis, color=_canvas.GUIDE, linewidth=0.7, zorder=1)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.locator_params(nbins=5)
    for line, k in zip((ax.xaxis, ax.yaxis), result.worst_axes, strict=True):
        _text.name_axis(line, f"towards {result.names[k]}")
    ax.legend(loc="lower right", fontsize="small", frameon=False)


def _map(ax: Axes, result: Scan, style: Mapping[str, Any]) -> None:
    from matplotlib.colors import TwoSlopeNorm

    (theta, across), (phi, up) = (
        np.unique(np.degrees(angles), return_index=True) for angles in result.angles
    )
    values, threshold = result.statistic[np.ix_(across, up)].T, result.threshold
    low, high = min(values.min(), 0.9 * threshold), max(values.max(), 1.1 * threshold)
    options = {"cmap": "RdBu_r", "shading": "nearest", "rasterized": True, **style}
    if not options.keys() & {"norm", "vmin", "vmax"}:
        options["norm"] = TwoSlopeNorm(threshold, low, high)
    mesh = ax.pcolormesh(theta, phi, values, **options)
    bar = ax.figure.colorbar(mesh, cax=ax.inset_axes((1.03, 0, 0.04, 1)))
    bar.ax.axhline(threshold, color="black", linewidth=1)
    bar.set_label(f"threshold {threshold:.4g}")
    row, column = np.unravel_index(values.argmax(), values.shape)
    ax.plot(theta[column], phi[row], "o", markersize=14, color="black", fillstyle="none")
    ax.set_box_aspect(1)
    first, second, third = (result.names[axis] for axis in result.worst_axes)
    _text.name_axis(ax.xaxis, f"degrees from {first} towards {second}")
    _text.name_axis(ax.yaxis, f"degrees towards {third}")


def _square(ax: Axes, points: FloatArray, scales: list[Scale]) -> None:
    ax.plot(*points.T, **_canvas.dots(len(points)))
    ax.set_box_aspect(1)
    scales[0].apply(ax.xaxis)
    scales[1].apply(ax.yaxis)


def _projections_in_plane(
    ax: Axes, points: FloatArray, direction: FloatArray, lines: Mapping[str, Any]
) -> None:
    feet = 0.5 + np.outer((points - 0.5) @ direction, direction)
    _drop(ax, points, feet, 0.5 + np.outer(direction, [-1, 1]), lines)
    # On an oblique axis, the feet of points near a corner fall outside the square.
    margin = max(np.abs(feet - 0.5).max() - 0.5, 0)
    limits = np.add(ax.get_xlim(), [-margin, margin])
    ax.set(xlim=limits, ylim=limits)


def _cube(ax: Any, points: FloatArray, scales: list[Scale], direction: FloatArray) -> None:
    ax.plot(*points.T, **_canvas.dots(len(points)))
    ends = 0.5 + np.outer(direction, [-0.6, 0.6]) / np.abs(direction).max()
    ax.plot(*ends, color=_canvas.ALERT, linewidth=1)
    # Seen at right angles to the worst direction, planes across it are edge on.
    view = _across(direction)[0]
    ax.view_init(np.degrees(np.arcsin(view[2])), np.degrees(np.arctan2(view[1], view[0])))
    ax.set_proj_type("ortho")
    ax.set(xlim=(0, 1), ylim=(0, 1), zlim=(0, 1))
    ax.set_box_aspect((1, 1, 1), zoom=0.8)
    for axis, scale in zip((ax.xaxis, ax.yaxis, ax.zaxis), scales, strict=True):
        axis.set_label_text(_text.wrapped(scale.name, 12), size="small", **_text.plain(scale.name))
        axis.labelpad = 14 if scale.labels else 4
        labels = [_text.wrapped(label, 7, 1) for label in scale.labels] or ["0", "0.5", "1"]
        axis.set_ticks(scale.ticks or [0, 0.5, 1], labels, size="x-small", **_text.plain(*labels))


def _across(direction: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return two unit vectors at right angles to each other and to the direction.

    The first looks down a little where it can, so that no face of the cube is edge on.
    """
    bearing = np.arctan2(direction[1], direction[0])
    level = np.array([-np.sin(bearing), np.cos(bearing), 0])
    steepest = np.cross(direction, level)
    tilt = np.radians(25)
    view = np.cos(tilt) * level + np.sin(tilt) * steepest
    return view, np.cross(view, direction)


def _projections_in_space(
    ax: Axes, points: FloatArray, direction: FloatArray, lines: Mapping[str, Any]
) -> None:
    flat = (points - 0.5) @ np.column_stack([direction, _across(direction)[1]])
    ax.plot(*flat.T, **_canvas.dots(len(points)))
    floor, reach = -0.9, 0.95
    feet = np.column_stack([flat[:, 0], np.full(len(flat), floor)])
    _drop(ax, flat, feet, np.array([[-reach, reach], [floor, floor]]), lines)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set(xlabel="along the worst direction", ylabel="across it")
    ax.locator_params(nbins=5)


def _drop(
    ax: Axes, points: FloatArray, feet: FloatArray, axis: FloatArray, lines: Mapping[str, Any]
) -> None:
    """Draw the worst axis, and each point's path to it."""
    _canvas.segments(ax, points, feet, **lines)
    ax.plot(*axis, color=_canvas.ALERT, linewidth=0.8)
    ax.plot(*feet.T, **_canvas.styled(_canvas.dots(2 * len(points)), {"color": _canvas.ALERT}))
