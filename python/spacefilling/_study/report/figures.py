"""The report's pictures, as SVG whose text the browser sets."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from spacefilling._space.factors import Log
from spacefilling.plots._scales import Scale, number_ticks
from spacefilling.plots._sensitivity import panels
from spacefilling.plots._text import name_axis

from .findings import Contents, Findings

MAIN, ALERT, GUIDE = "#1f62a8", "#c2372e", "#8a94a0"
#: More dots only make the file larger.
MOST_DOTS = 600
#: The width of the page's text, in inches of a figure. All figures share this scale.
_WIDTH = 10.4
_MARKS: dict[str, dict[str, Any]] = {
    "done": {"marker": "o", "color": MAIN, "markeredgewidth": 0, "alpha": 0.75},
    "pending": {"marker": "o", "color": GUIDE, "fillstyle": "none"},
    "failed": {"marker": "x", "color": ALERT, "markeredgewidth": 1.4},
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the page's style, whatever the user's own settings are."""
    settings = {
        "axes.edgecolor": "#b9c1ca",
        "axes.labelcolor": "#1d2733",
        "axes.prop_cycle": f"cycler(color=['{MAIN}'])",
        "axes.spines.right": False,
        "axes.spines.top": False,
        # Labels are sized for the panels as they are before the layout, so start near its result.
        **{f"figure.subplot.{side}": 0.02 for side in ("left", "bottom", "hspace", "wspace")},
        **{f"figure.subplot.{side}": 0.98 for side in ("right", "top")},
        "font.size": 9.5,
        "svg.fonttype": "none",
        "svg.hashsalt": "report",
        "xtick.color": "#566270",
        "ytick.color": "#566270",
    }
    with style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def accuracy(findings: Findings, history: Sequence[tuple[int, float]]) -> Markup:
    """Draw predicted against observed, the errors, and how the error fell as runs came in."""
    figure = Figure((_WIDTH, 3.1), layout="constrained")
    fit, misses, *trend = figure.subplots(1, 3 if len(history) > 1 else 2)
    errors = findings.predicted - findings.observed
    observed, dots = findings.observed, {"linestyle": "", "markersize": 4.5, **_MARKS["done"]}
    ends = [
        min(observed.min(), findings.predicted.min()),
        max(observed.max(), findings.predicted.max()),
    ]
    fit.plot(ends, ends, color=GUIDE, linewidth=0.8)
    fit.plot(observed, findings.predicted, **dots)
    misses.axhline(0, color=GUIDE, linewidth=0.8)
    misses.plot(observed, errors, **dots)
    for ax, label in (fit, "Predicted"), (misses, "Predicted less observed"):
        number_ticks(ax.xaxis)
        number_ticks(ax.yaxis)
        name_axis(ax.xaxis, f"Observed {findings.name}")
        name_axis(ax.yaxis, label)
    for ax in trend:
        runs, shares = np.array(history).T
        shown = 100 * shares.clip(1e-6)
        ax.plot(runs, shown, "o-", markersize=4, linewidth=1.2)
        if shown.max() > 10 * shown.min():
            ax.set_yscale("log")
            ax.yaxis.set_major_locator(
                LogLocator(subs=(1, 2, 5) if np.ptp(np.log10(shown)) < 2 else (1,))
            )
            ax.yaxis.set_minor_formatter(NullFormatter())
        else:
            ax.set_ylim(bottom=0)
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}%"))
        number_ticks(ax.xaxis, is_whole=True)
        name_axis(ax.xaxis, "Runs")
        name_axis(ax.yaxis, "Error on the next runs")
    return _svg(figure, f"Predicted against observed {findings.name}")


def effects(findings: Findings) -> Markup:
    """Draw the mean response against each input."""
    rows, columns = panels(len(findings.sensitivity.effects))
    figure = Figure((min(_WIDTH, 3.6 * columns), 2.2 * rows), layout="constrained")
    findings.sensitivity.plot_effects(fig=figure)
    return _svg(figure, f"The mean of {findings.name} against each input")


def coverage(contents: Contents, names: Sequence[str]) -> Markup:
    """Draw the runs in each pair of these factors, or along a single one."""
    status = contents.runs["status"]
    rows = _shown(contents.having("failed"))
    factors = contents.space.factors
    columns = names if len(names) > 1 else [*names, "run"]
    scales = [Scale.of(name, contents.runs[name], factors.get(name)) for name in columns]
    # Runs are spread evenly over a logarithm, however short its range.
    scales = [replace(s, is_log=s.is_log or _is_log(factors.get(s.name))) for s in scales]
    across, up = scales[:-1], scales[1:]
    size = len(across)
    figure = Figure((min(_WIDTH, 1 + 3.4 * size), min(7.2, 0.6 + 2.6 * size)), layout="constrained")
    grid = figure.subplots(size, size, sharex="col", sharey="row", squeeze=False)
    for (i, j), ax in np.ndenumerate(grid):
        if j > i:
            ax.remove()
            continue
        x, y = _spread(across[j])[rows], _spread(up[i])[rows]
        for kind, mark in _MARKS.items():
            if (chosen := status[rows] == kind).any():
                ax.plot(x[chosen], y[chosen], linestyle="", markersize=4.5, **mark)
        across[j].apply(ax.xaxis)
        up[i].apply(ax.yaxis)
        ax.label_outer()
    return _svg(figure, "The runs in each pair of inputs")


def _is_log(factor: object) -> bool:
    return isinstance(factor, Log) and factor.high >= 5 * factor.low


def _spread(scale: Scale) -> Any:
    """Return the positions of the runs. Those with one label would hide each other."""
    offsets = (np.arange(len(scale.positions)) * 0.618034 % 1 - 0.5) * 0.4
    return scale.positions + offsets * bool(scale.labels)


def _shown(failed: Any) -> Any:
    """Return the rows to draw: all or an even sample, to which failed runs are added."""
    even = np.linspace(0, len(failed) - 1, min(len(failed), MOST_DOTS)).round().astype(np.intp)
    return np.union1d(even, np.flatnonzero(failed)[:MOST_DOTS])


def _svg(figure: Figure, description: str) -> Markup:
    """Return the figure as markup. Matplotlib has escaped its text."""
    text = io.StringIO()
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
    )
    body = text.getvalue().partition("<svg ")[2].partition(">")[2]
    width, height = figure.get_size_inches()
    start = Markup('<svg role="img" aria-label="{}" viewBox="0 0 {:g} {:g}" style="width: {:.1%}">')
    return start.format(description, 72 * width, 72 * height, width / _WIDTH) + Markup(body)
