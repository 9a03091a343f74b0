"""The figures of a sensitivity analysis."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._space.factors import Factor
from spacefilling.plots._canvas import GUIDE, MAIN, axes, figure
from spacefilling.plots._scales import Scale, number_ticks
from spacefilling.plots._text import name_axis, plain, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

#: Up to so many values of an input are drawn as dots.
_MOST_DOTS = 12


def shares(
    names: Sequence[str],
    bars: Mapping[str, Sequence[Sequence[float]]],
    response: str,
    ax: "Axes | None",
) -> "Axes":
    """Draw each measure's estimates as bars, between their lower and upper limits."""
    from matplotlib.ticker import PercentFormatter

    ax = axes(ax, None, 6.5, 1.2 + (0.2 + 0.12 * len(bars)) * len(names))
    rows, height = np.arange(len(names)), 0.72 / len(bars)
    for i, (title, columns) in enumerate(bars.items()):
        estimate, lower, upper = np.array(columns)
        places = rows + (i - (len(bars) - 1) / 2) * height
        ax.barh(places, estimate, height, color=MAIN, alpha=1 / (1 + 1.5 * i), label=title)
        ax.hlines(places, lower, upper, color="0.15", linewidth=1)
    ax.set_yticks(rows, [wrapped(name, 16, 2) for name in names], **plain(*names))
    ax.set(ylim=(len(names) - 0.5, -0.5), xlim=(0, max(ax.get_xlim()[1], 0.1)))
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    name_axis(ax.xaxis, f"Share of the variance of {response}")
    ax.legend(loc="lower right", frameon=False)
    return ax


def effects(
    curves: Mapping[str, Mapping[str, Any]],
    factors: Mapping[str, Factor],
    response: str,
    mean: float,
    fig: "FigureBase | None",
) -> "FigureBase":
    """Draw a panel for each input: the mean response with its interval."""
    rows, columns = panels(len(curves))
    fig = figure(fig, 0.6 + 2.6 * columns, 2.4 * rows)
    ax, drawn = None, []
    for j, (name, curve) in enumerate(curves.items()):
        ax = fig.add_subplot(rows, columns, j + 1, sharey=ax)
        values, middle, lower, upper = curve.values()
        scale = Scale.of(name, values, factors[name])
        x = scale.positions
        ax.axhline(mean, color=GUIDE, linewidth=0.8, linestyle=":")
        if len(x) > _MOST_DOTS and not scale.labels:
            ax.fill_between(x, lower, upper, color=MAIN, alpha=0.2, linewidth=0)
            ax.plot(x, middle, color=MAIN)
        else:
            ax.vlines(x, lower, upper, color=MAIN, alpha=0.3, linewidth=5)
            ax.plot(x, middle, "o" if scale.labels else "o-", color=MAIN, markersize=5, linewidth=1)
        drawn.append((ax, scale))
    means = np.concatenate([[mean], *(curve["mean"] for curve in curves.values())])
    if ax is not None and (reach := np.ptp(means) / 2):
        # One wide interval must not flatten every curve.
        low, high = ax.get_ylim()
        ax.set_ylim(max(low, means.min() - reach), min(high, means.max() + reach))
    for j, (ax, scale) in enumerate(drawn):
        scale.apply(ax.xaxis)
        number_ticks(ax.yaxis)
        ax.tick_params(labelleft=j % columns == 0)
        if j % columns == 0:
            name_axis(ax.yaxis, f"Mean {response}")
    return fig


def panels(count: int) -> tuple[int, int]:
    """Return the rows and columns of a grid that is at most four wide, and has few gaps."""
    rows = max(math.ceil(count / 4), 1)
    return rows, max(math.ceil(count / rows), 1)
