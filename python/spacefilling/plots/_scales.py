"""A factor along an axis: its positions, its extent and its ticks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray, as_points
from spacefilling._common.columns import names_of
from spacefilling._common.frames import as_frame, is_missing
from spacefilling._designs.design import Design
from spacefilling._space.factors import Bounded, Factor, Integer, Levels, Log
from spacefilling._tables import Table
from spacefilling.plots import _text

if TYPE_CHECKING:
    from matplotlib.axis import Axis

_MARGIN = 0.04
#: With more levels than this, numbers get ordinary ticks.
_MOST_TICKS = 6


@dataclass(frozen=True)
class Scale:
    """Where each run lies along an axis, which is NaN if it lacks the factor."""

    name: str
    positions: FloatArray
    #: What the axis must span; by default, whatever is drawn.
    span: tuple[float, float] | None = None
    #: Ticks that are chosen already, with their labels.
    ticks: Sequence[float] = ()
    labels: Sequence[str] = ()
    is_log: bool = False
    is_whole: bool = False

    @classmethod
    def of_labels(cls, name: str, values: Sequence[Any], order: Sequence[Any]) -> Scale:
        """Place labels at 0, 1, 2, ..., in the order in which ``order`` first has them."""
        labels = list(dict.fromkeys(str(label) for label in order if not is_missing(label)))
        codes = {label: code for code, label in enumerate(labels)}
        positions = np.array([codes.get(str(value), np.nan) for value in values], float)
        return cls(name, positions, (-0.4, len(labels) - 0.6), range(len(labels)), labels)

    @classmethod
    def of(cls, name: str, values: NDArray[Any], factor: Factor | None = None) -> Scale:
        """Place a column in its own units, over the whole of its factor if that is known."""
        levels = factor.levels if isinstance(factor, Levels) else ()
        if values.dtype.kind not in "fiu":
            cells = values.tolist()
            if levels or not all(type(cell) in (int, float) or is_missing(cell) for cell in cells):
                return cls.of_labels(name, cells, levels or cells)
            values = np.array([np.nan if is_missing(cell) else cell for cell in cells])
        positions = values.astype(float)
        if levels:
            ticks = levels if len(levels) <= _MOST_TICKS else ()
            is_whole = all(level == round(level) for level in levels)
            # Such as tolerances, which a linear axis would pile up at one end.
            is_log = (
                levels[0] > 0 and levels[-1] > 8 * levels[(len(levels) - 1) // 2] > 8 * levels[0]
            )
            span = (levels[0], levels[-1])
            return cls(name, positions, span, ticks, is_log=is_log, is_whole=is_whole)
        if isinstance(factor, Bounded | Integer):
            # Within one decade a linear axis shows as much, and has plainer labels.
            is_log = isinstance(factor, Log) and factor.high > 10 * factor.low
            is_whole = isinstance(factor, Integer)
            span = (factor.low - 0.3 * is_whole, factor.high + 0.3 * is_whole)
            return cls(name, positions, span, is_log=is_log, is_whole=is_whole)
        known = np.unique(positions[np.isfinite(positions)]).tolist() or [0]
        ticks = tuple(known) if len(known) == 1 else ()
        return cls(name, positions, (known[0], known[-1]), ticks, is_whole=values.dtype.kind != "f")

    @classmethod
    def in_unit_cube(cls, name: str, unit: FloatArray, values: NDArray[Any]) -> Scale:
        """Place a column by its unit coordinates, with the real values of some runs as ticks."""
        if np.array_equal(values, unit):
            return cls(name, unit, (0, 1))
        known = np.flatnonzero([not is_missing(value) for value in values.tolist()])
        rows = known[np.unique(unit[known], return_index=True)[1]]
        ticks, shown = unit[rows], values[rows]
        if values.dtype.kind in "fiu" and len(rows) > 3:
            ticks, shown = _landmarks(ticks, shown)
        labels = _briefly(shown) if values.dtype.kind == "f" else list(map(str, shown.tolist()))
        return cls(name, unit, (0, 1), ticks.tolist(), labels)

    def apply(self, axis: Axis) -> None:
        """Set up an axis, once everything has been drawn along it."""
        panel: Any = axis.axes
        letter = "x" if axis is panel.xaxis else "y"
        if self.is_log:
            panel.set(**{f"{letter}scale": "log"})
        if self.span is not None and self.span[0] < self.span[1]:
            ends = np.array([*self.span, *self.positions], float)
            ends = np.log(ends) if self.is_log else ends
            low, high = np.nanmin(ends), np.nanmax(ends)
            ends = np.array([low, high]) + _MARGIN * (high - low) * np.array([-1, 1])
            panel.set(**{f"{letter}lim": np.exp(ends) if self.is_log else ends})
        _text.name_axis(axis, self.name)
        if self.labels:
            _text.name_ticks(axis, self.ticks, self.labels)
        elif self.is_log:
            _log_ticks(axis)
        else:
            is_unit = self.span == (0, 1) and not self.is_whole
            number_ticks(axis, self.ticks or ((0, 0.5, 1) if is_unit else ()), self.is_whole)


def scales_of(x: Any) -> list[Scale]:
    """Return the scale of each column of a design, a frame or an array."""
    if isinstance(x, Design):
        if space := getattr(x, "space", None):
            return [Scale.of(name, x[name], space.factors[name]) for name in x.names]
        scales = [
            Scale.of(name, x[name])
            if x[name].dtype.kind in "fiu"
            # A label's place in the unit cube keeps the order in which it was declared.
            else Scale.of_labels(name, x[name].tolist(), x[name][unit.argsort()].tolist())
            for name, unit in zip(x.names, x.points.T, strict=True)
        ]
    elif not isinstance(x, Table) and (frame := as_frame(x)):
        scales = list(map(Scale.of, names_of(x, len(frame)), frame.values()))
        if len({scale.positions.shape for scale in scales}) > 1 or not scales[0].positions.size:
            raise ValueError("x must have columns of one length, with a row at least")
        for scale in scales:
            if np.isinf(scale.positions).any():
                raise ValueError(f"x must be finite, got inf in the column {scale.name!r:.60}")
    else:
        if not (points := as_points(x)).size:
            raise ValueError("x must have a row and a column, got an empty array")
        for row, column in np.argwhere(~np.isfinite(points)):
            found = f"{points[row, column]} at row {row}, column {column}"
            raise ValueError(f"x must be finite, got {found}")
        scales = list(map(Scale.of, names_of(x, points.shape[1]), points.T))
    if any(((s.positions < 0) | (s.positions > 1)).any() for s in scales if not s.labels):
        return scales
    return [Scale(s.name, s.positions, (0, 1)) if _fills_unit_interval(s) else s for s in scales]


def _fills_unit_interval(scale: Scale) -> bool:
    # A column within a fifth of the interval is more likely to be in units of its own.
    return not (scale.labels or scale.is_whole or 0 < np.ptp(scale.span or 0) < 0.2)


def _landmarks(unit: FloatArray, values: NDArray[Any]) -> tuple[FloatArray, NDArray[Any]]:
    """Return the ends and the middle of a linear range, or else some runs that are well apart."""
    places = np.array([0, 0.5, 1])
    slope = (values[-1] - values[0]) / (unit[-1] - unit[0])
    is_linear = np.allclose(values - values[0], slope * (unit - unit[0]), 0, 1e-6 * abs(slope))
    if is_linear and values.dtype.kind == "f":
        line = values[0] + slope * (places - unit[0])
        return places, np.where(np.abs(line) < 1e-9 * abs(slope), 0, line)
    rows = np.abs(unit[:, None] - places).argmin(axis=0)
    rows = rows[np.diff(unit[rows], prepend=-1) > 0.25]
    return unit[rows], values[rows]


def _briefly(values: FloatArray) -> list[str]:
    """Spell numbers with three digits more than they have in common."""
    size = np.abs(values).max() / np.ptp(values) if len(set(values)) > 1 else 1
    digits = 3 + max(math.floor(math.log10(size)), 0)
    return [number(float(f"{value:.{digits}g}")) for value in values]


def number(value: float, _position: object = None) -> str:
    """Spell a tick in full and briefly: a shared offset or power is lost in a grid of panels."""
    digits, exponent = f"{value:.13e}".split("e")
    usual, short = f"{value + 0.0:.14g}", f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"
    is_usual = "e" not in usual and (len(usual) <= 7 or len(usual) <= len(short) + 2)
    return (usual if is_usual else short).replace("-", "\N{MINUS SIGN}")


def number_ticks(axis: Axis, ticks: Sequence[float] = (), is_whole: bool = False) -> None:
    """Give an axis these ticks if they fit, or else as many round ones as do."""
    from matplotlib.ticker import FixedLocator, Locator, MaxNLocator

    room, (low, high) = _text.tick_room(axis), sorted(axis.get_view_interval())
    locators: list[Locator] = [FixedLocator(list(ticks))] if ticks else []
    locators += [
        MaxNLocator(bins, steps=[1, 2, 5, 10], integer=is_whole, min_n_ticks=1 if is_whole else 2)
        for bins in range(7, 0, -1)
    ]
    for locator in locators:
        shown = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
        size = max((_text.width(number(tick)) for tick in shown), default=0)
        gap = room * np.diff(shown).min(initial=high - low) / (high - low)
        if fits := gap >= (size + 0.7 if axis is axis.axes.xaxis else 1.6):
            break
    axis.set_major_locator(locator)
    axis.set_major_formatter(number)
    if not fits and axis is axis.axes.xaxis:
        axis.set_tick_params(labelrotation=90)


def _log_ticks(axis: Axis) -> None:
    from matplotlib.ticker import LogLocator

    room, (low, high) = _text.tick_room(axis), axis.get_view_interval()
    # Matplotlib's labels between the powers of ten overlap in a small panel.
    axis.set_minor_formatter("")
    if high < 200 * low:
        axis.set_major_locator(LogLocator(subs=(1, 3) if room > 14 or high < 30 * low else (1,)))
        axis.set_major_formatter(number)
    else:
        axis.set_major_locator(LogLocator(numticks=max(int(room / 3), 3)))
