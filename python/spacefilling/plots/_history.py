"""The trace of a search."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._common.checks import FloatArray, as_choice
from spacefilling._designs.design import Design
from spacefilling._designs.history import History
from spacefilling.plots import _canvas, _text
from spacefilling.plots._scales import number_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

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
    quantity = as_choice(quantity, "quantity", _QUANTITIES)
    ax = _canvas.axes(ax, fig, 6, 3.6)
    defaults = {"linewidth": 1, "marker": "o" if len(steps) == 1 else ""}
    values = getattr(steps, quantity)
    ax.plot(steps.iteration, values, **_canvas.styled(defaults, style))
    if quantity == "value" and len(values):
        _leave_out_the_start(ax, values)
        ax.set_title(f"from {values[0]:.4g} to {values[-1]:.4g}")
    ax.set_xlabel("moves tried")
    _text.name_axis(ax.yaxis, steps.measure if quantity == "value" else quantity)
    number_ticks(ax.xaxis, is_whole=True)
    return ax


def _leave_out_the_start(ax: Axes, values: FloatArray) -> None:
    """Let the first steps run off the axes, if they would flatten the rest."""
    values = values[np.isfinite(values)]
    rest = values[math.ceil(len(values) / 20) :]
    if len(rest) > 3 and 0 < 3 * (spread := np.ptp(rest)) < np.ptp(values):
        low, high = rest.min() - spread / 2, rest.max() + spread / 2
        margin = 0.05 * spread
        ax.set_ylim(max(low, values.min()) - margin, min(high, values.max()) + margin)
