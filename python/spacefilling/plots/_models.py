"""The figures of the models and of their studies."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.stats import gaussian_kde

from spacefilling._common.checks import FloatArray as Array
from spacefilling.plots._canvas import GUIDE, MAIN, axes, figure
from spacefilling.plots._scales import number_ticks
from spacefilling.plots._text import name_axis, plain, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase


def effects(
    arguments: Sequence[str],
    terms: Sequence[str],
    curves: tuple[Array, Array],
    points: tuple[Array, Array],
    fig: "FigureBase | None",
) -> "FigureBase":
    """Draw the terms of an additive model on one scale."""
    columns = max(1, math.ceil(math.sqrt(len(terms))), min(len(terms), 3))
    rows = max(1, math.ceil(len(terms) / columns))
    fig = figure(fig, 3.2 * columns, 2.8 * rows)
    ax = None
    for j, (argument, term) in enumerate(zip(arguments, terms, strict=True)):
        ax = fig.add_subplot(rows, columns, j + 1, sharey=ax)
        ax.plot(points[0][:, j], points[1][:, j], ".", color=GUIDE)
        ax.plot(curves[0][:, j], curves[1][:, j])
        name_axis(ax.xaxis, argument)
        name_axis(ax.yaxis, term)
        number_ticks(ax.xaxis)
    return fig


def predictions(observed: Array, predicted: Array, title: str, ax: "Axes | None") -> "Axes":
    """Draw predictions against observations."""
    ax = axes(ax, None, 4.5, 4.5)
    ax.axline((observed[0], observed[0]), slope=1, color=GUIDE, linewidth=1)
    ax.plot(observed, predicted, "o", markersize=4)
    ax.set(xlabel="Observed", ylabel="Predicted without its fold", title=title)
    return ax


def residuals(fitted: Array, errors: Array, fig: "FigureBase | None") -> "FigureBase":
    """Draw residuals by row and by fitted value, and their density."""
    fig = figure(fig, 11, 3.5)
    by_row, by_fit, density = fig.subplots(1, 3)
    for ax, x, label in (by_row, np.arange(len(errors)), "Row"), (by_fit, fitted, "Fitted value"):
        ax.axhline(0, color=GUIDE, linewidth=1)
        ax.plot(x, errors, "o", markersize=4)
        ax.set(xlabel=label, ylabel="Residual")
    width = float(np.ptp(errors))
    if width > 1e-14 * np.abs(errors).max():
        grid = np.linspace(errors.min() - width / 4, errors.max() + width / 4, 200)
        density.plot(grid, gaussian_kde(errors / width)(grid / width) / width)
    density.plot(errors, np.zeros_like(errors), "|", color=GUIDE, markersize=12)
    density.set(xlabel="Residual", ylabel="Density")
    return fig


def stability(
    folds: Sequence[int], q2: Array, levels: Mapping[str, float], ax: "Axes | None"
) -> "Axes":
    """Draw a box of Q2 values for each number of folds, with R2 as horizontal lines."""
    ax = axes(ax, None, 6.5, 4)
    ax.boxplot([row[np.isfinite(row)] for row in q2], medianprops={"color": "C1"})
    ax.set_xticks(range(1, len(folds) + 1), list(map(str, folds)))
    for (label, level), style in zip(levels.items(), ("C0--", "C2:"), strict=False):
        ax.plot([0.5, len(folds) + 0.5], [level, level], style, label=label)
    ax.set(xlabel="Number of folds", ylabel="Q2")
    ax.legend()
    return ax


def penalties(
    name: str,
    values: Array,
    scores: Mapping[str, Array],
    terms: Sequence[Sequence[str]],
    fig: "FigureBase | None",
) -> "FigureBase":
    """Draw scores and size against the penalty, beside a chart of the terms kept."""
    from matplotlib.ticker import MaxNLocator

    every = list(dict.fromkeys(term for kept in terms for term in kept))
    every.sort(key=lambda term: -sum(term in kept for kept in terms))
    fig = figure(fig, 13, max(3.8, 0.2 * len(every) + 1))
    chart, quality, size = fig.subplots(1, 3)
    cells = [(i, every.index(term)) for i, kept in enumerate(terms) for term in kept]
    chart.plot(*np.reshape(cells, (-1, 2)).T, "s")
    step = math.ceil(len(values) / 8)
    chart.set_xticks(range(0, len(values), step), [f"{value:.3g}" for value in values[::step]])
    chart.set_yticks(range(len(every)), every, **plain(*every))
    chart.set(xlabel=name, title="Terms kept", ylim=(len(every), -1))
    for (label, score), marker in zip(scores.items(), "o^s", strict=False):
        quality.plot(values, score, marker=marker, markersize=4, label=label)
    quality.set(xlabel=name, title="Quality")
    quality.legend()
    size.plot(values, [len(kept) for kept in terms], "o-", markersize=4)
    size.set(xlabel=name, title="Number of terms")
    size.yaxis.set_major_locator(MaxNLocator(integer=True))
    return fig


def comparison(
    names: Sequence[str],
    panels: Mapping[str, Sequence[float]],
    fig: "FigureBase | None",
    best: str | None = None,
    response: str = "y",
) -> "FigureBase":
    """Draw a score of each model in each panel: R2 or Q2 on the left, RMSE on the right."""
    rows = len(panels) // 2
    fig = figure(fig, 9, 0.4 + rows * (0.9 + 0.3 * len(names)))
    grid = fig.subplots(rows, 2, sharex="col", sharey=True, squeeze=False)
    colours = [MAIN if name == best or best is None else GUIDE for name in names]
    for ax, (title, values) in zip(grid.flat, panels.items(), strict=True):
        ax.scatter(values, range(len(names)), c=colours, zorder=2)
        # One bad model crowds the others together, so each score is written out too.
        for row, (name, value) in enumerate(zip(names, values, strict=True)):
            text = f"{value:.3g}" if "RMSE" in title else f"{value:.4f}"
            weight = "bold" if name == best else "normal"
            if math.isfinite(value):
                ax.text(
                    1.02, row, text, transform=ax.get_yaxis_transform(), va="center", weight=weight
                )
        ax.set(title=title, ylim=(len(names) - 0.5, -0.5))
        ax.tick_params(labelbottom=True)
        ax.grid(color="0.9")
    for ax in grid[:, 0]:
        ax.set_yticks(range(len(names)), [wrapped(name, 16, 2) for name in names], **plain(*names))
    for ax in grid[0]:
        number_ticks(ax.xaxis)
    if best is not None:
        title = wrapped(f"Models of {response}: the best is {best}", 48, 2)
        fig.suptitle(title, **plain(title))
    return fig
