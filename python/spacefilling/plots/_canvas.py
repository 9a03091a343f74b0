"""What the pictures share: where they draw, their colours and their labels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._common.checks import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

MAIN = "C0"
ALERT = "C3"
GUIDE = "0.55"


def figure(fig: FigureBase | None, width: float, height: float) -> FigureBase:
    """Return the caller's figure, or a new one of this size in inches."""
    from matplotlib.figure import FigureBase

    if fig is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=(width, height), layout="constrained")
    if not isinstance(fig, FigureBase):
        raise TypeError(f"fig must be a Matplotlib figure, got {fig!r:.60}")
    return fig


def axes(ax: Axes | None, fig: FigureBase | None, width: float = 5, height: float = 5) -> Axes:
    """Return the caller's axes, or new ones on the caller's figure or on a new one."""
    from matplotlib.axes import Axes

    if ax is None:
        return figure(fig, width, height).add_subplot()
    if fig is not None:
        raise ValueError("give ax or fig, not both")
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be Matplotlib axes, got {ax!r:.60}")
    return ax


def require(value: object, argument: str, attribute: str, source: str) -> None:
    """Say what was wanted, when a picture is asked of the wrong kind of result."""
    if not hasattr(value, attribute):
        raise TypeError(f"{argument} must be {source}, got {type(value).__name__}")


def styled(defaults: Mapping[str, Any], style: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return the options of a line, in which the caller's ``lw`` overrides our ``linewidth``."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    return {**defaults, **normalize_kwargs(dict(style or {}), Line2D)}


def dots(n: int, panels: int = 1) -> dict[str, Any]:
    """Return the options that draw ``n`` points, smaller the more they crowd a panel."""
    size = min(max(45 / (n * panels) ** 0.5, 0.8), 5.5)
    marker = {"marker": "o", "markersize": size, "markeredgewidth": 0}
    return {"linestyle": "none", "color": MAIN, "zorder": 3, "rasterized": n > 5000, **marker}


def segments(ax: Axes, starts: FloatArray, ends: FloatArray, **style: Any) -> None:
    """Draw many straight lines as one broken line."""
    path = np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2)
    ax.plot(path[:, 0], path[:, 1], **style)
