"""Takes runs in real units to the unit cube that the processes work in.

It is not the space's own cube. A response is smooth in an input's value, and not in its quantile,
so numbers lie on a linear or logarithmic axis whatever their distribution.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.frames import is_missing
from spacefilling._common.text import shown
from spacefilling._space.factors import Factor, Integer, Levels, Log, Range
from spacefilling._space.runs import read_runs
from spacefilling._space.space import Space
from spacefilling.models._data import Array, Indices, as_vector, extents
from spacefilling.models._inputs import limits, warn_outside

Columns = Mapping[Any, NDArray[Any]]

#: Further out than two ranges, a prediction stays as it is there; warps would overflow.
_REACH = (-2.0, 3.0)


@dataclass(frozen=True)
class Encoding:
    """A number is ``(value - low) / width``, after its logarithm where ``is_log``.

    Label ``j`` of ``m`` is ``(j + 0.5) / m``, and a missing cell is 0.5.
    """

    space: Space
    is_log: NDArray[np.bool_]
    low: Array
    width: Array
    #: What `warn_outside` needs.
    limits: Array

    @classmethod
    def of(cls, space: Space, columns: Columns) -> Encoding:
        axes, bounds = [], []
        for factor, values in zip(space.factors.values(), _numbers(space, columns).T, strict=True):
            seen = values[~np.isnan(values)]
            span = np.r_[seen, _ends(factor)] if len(seen) or _ends(factor) else np.zeros(1)
            is_log = span.min() > 0 and (
                isinstance(factor, Log) or (not isinstance(factor, Range) and _looks_log(seen))
            )
            place = np.log(span) if is_log else span
            axes.append((is_log, place.min(), float(extents(place)) or np.inf))
            bounds.append(limits(span[:, None])[:, 0])
        is_logs, low, width = map(np.array, zip(*axes, strict=True))
        return cls(space, is_logs, low, width, np.array(bounds).T)

    @property
    def levels(self) -> Indices:
        return np.array([0 if numeric else count for count, numeric in self.space._kinds()])

    def __call__(self, columns: Columns) -> Array:
        values = _numbers(self.space, columns)
        warn_outside(
            self.space.names, np.where(np.isnan(values), self.limits[2], values), self.limits
        )
        values[:, self.is_log] = np.log(np.maximum(values[:, self.is_log], np.finfo(float).tiny))
        return np.nan_to_num(np.clip((values - self.low) / self.width, *_REACH), nan=0.5)


def inferred_space(columns: Columns) -> Space:
    """Return the space that these runs span. A column that is not numbers holds labels."""
    factors: dict[str, Any] = {}
    for name, column in columns.items():
        if column.dtype.kind in "USOb" and any(isinstance(v, str | bool) for v in column.tolist()):
            labels = column.tolist()
            for row, label in enumerate(labels):
                if is_missing(label):
                    raise ValueError(f"column {shown(name)} of X has no label in row {row}")
            factors[str(name)] = sorted(set(labels), key=str)
        else:
            values = as_vector(column, f"column {shown(name)} of X")
            ends = float(values.min()), float(values.max())
            factors[str(name)] = Log(*ends) if ends[0] > 0 and _looks_log(values) else ends
    return Space(factors)


def _numbers(space: Space, columns: Columns) -> Array:
    """Return the values of numbers and the places of labels, with NaN for a missing cell."""
    given = dict(zip(space.names, columns.values(), strict=True))
    if len({len(column) for column in given.values()}) > 1:
        lengths = {name: len(column) for name, column in given.items()}
        raise ValueError(f"X must have columns of one length, got {lengths}")
    # A number between two levels makes sense to a model, though not to the space.
    numbers = {
        name: as_vector(given[name], f"column {shown(name)} of X")
        for name, factor in space.factors.items()
        if factor._is_numeric and not space.only_if
    }
    if others := {name: f for name, f in space.factors.items() if name not in numbers}:
        runs = read_runs(Space(others) if numbers else space, given, "X", beyond=True)
        for (name, factor), places in zip(others.items(), runs.points.T, strict=True):
            numbers[name] = runs.columns[name].astype(np.float64) if factor._is_numeric else places
    return np.column_stack([numbers[name] for name in space.names])


def _ends(factor: Factor) -> tuple[float, ...]:
    if not factor._is_numeric:
        return 0.0, 1.0
    if isinstance(factor, Levels):
        return factor.levels
    return (factor.low, factor.high) if isinstance(factor, Range | Log | Integer) else ()


def _looks_log(values: Array) -> bool:
    """Return whether positive values span a decade, and lie twice as evenly on a log axis."""
    distinct = np.unique(values)
    if len(distinct) < 3 or distinct[-1] < 10 * distinct[0]:
        return False
    even = np.linspace(0, 1, len(distinct))
    linear, log = (
        np.abs((v - v[0]) / np.ptp(v) - even).max() for v in (distinct, np.log(distinct))
    )
    return bool(2 * log < linear)
