"""The trace of a search."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from spacefilling.plots import _canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

    from spacefilling._designs.design import Design
    from spacefilling._designs.history import History

_QUANTITIES = ("value", "temperature", "acceptance")


def history(
    trace: History | Design,
    quantity: str = "value",
    *,
    ax: Axes | None = None,
    fig: FigureBase | None = None,
    **style: Any,
) -> Axes:
    """Draw the course of a search.

    Parameters
    ----------
    trace : History or Design
        A history, or a design that has one.
    quantity : {"value", "temperature", "acceptance"}, default "value"
        What to draw against the number of moves.
    ax, fig : optional
        Where to draw; by default, on a new figure.
    **style
        Options of Matplotlib's ``plot``.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import spacefilling as sf
    >>> from matplotlib.figure import Figure
    >>> sf.plots.history(sf.strauss(20, 2, seed=1), fig=Figure()).get_ylabel()
    'energy'
    """
    steps: Any = getattr(trace, "history", trace)
    if steps is None:
        raise ValueError("trace must be a design with a history, got one that no search made")
    _canvas.require(steps, "trace", "iteration", "a History or a Design")
    if quantity not in _QUANTITIES:
        raise ValueError(f"quantity must be one of {', '.join(_QUANTITIES)}, got {quantity!r:.60}")
    ax = _canvas.axes(ax, fig, 6, 3.6)
    defaults = {"linewidth": 1, "marker": "o" if len(steps) == 1 else ""}
    ax.plot(steps.iteration, getattr(steps, quantity), **_canvas.styled(defaults, style))
    ax.set_xlabel("moves tried")
    ax.set_ylabel(steps.measure if quantity == "value" else quantity, **_canvas.plain())
    return ax
