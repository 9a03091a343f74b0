"""Finds the runs that told rows stand for, though their values may have been rounded."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spacefilling._common.checks import FloatArray, IndexArray
from spacefilling._common.columns import Columns
from spacefilling._space.factors import Factor
from spacefilling._space.space import Space

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: A row is taken for a rounded run only if rows that are not would come so near this seldom.
_CHANCE = 0.05
#: Or, where other signs agree, if no value was moved by more than this share of its range.
_NEAR = 0.02
#: Single precision, with room for a change of units.
_LEAST_ERROR = 3e-7
_QUANTILES = np.linspace(0, 1, 257)


class Matcher:
    """Compares the factors that a table has with those of the runs."""

    def __init__(self, space: Space, told: Columns, runs: Columns) -> None:
        self.names = list(told)
        factors = [space.factors[name] for name in told]
        self._told = _matrix(factors, list(told.values()))
        self._runs = _matrix(factors, [runs[name] for name in told])
        pairs = list(zip(factors, self._told.T, strict=True))
        self._errors = np.column_stack([_rounding_error(f, values) for f, values in pairs])
        shares = np.column_stack(
            [_share(*pair, error) for pair, error in zip(pairs, self._errors.T, strict=True)]
        )
        self._is_sure = shares.prod(axis=1) * len(self._runs) <= _CHANCE
        continuous = [not factor._count for factor in factors]
        self._is_near = (shares[:, continuous] <= 2 * _NEAR).all(axis=1)
        ends = [np.zeros(2) if f._count else f._from_unit(_QUANTILES[[0, -1]]) for f in factors]
        self._ends = np.column_stack(ends)
        size = np.abs(np.nan_to_num(self._runs))
        scaled = size / 10 ** (np.floor(np.log10(np.where(size, size, 1))) - 3)
        self._is_long = np.abs(scaled - scaled.round()) > 1e-3
        # Runs sorted along one skew direction, so that a row is compared with few of them.
        spread = np.ptp(np.nan_to_num(np.vstack([self._runs, self._told])), axis=0)
        weights = np.sqrt(np.arange(2, len(factors) + 2) + 0.1) / np.where(spread, spread, 1)
        keys = np.nan_to_num(self._runs) @ weights
        self._order = np.argsort(keys, kind="stable")
        centres = np.nan_to_num(self._told) @ weights
        reach = self._errors @ weights + 1e-12 * (np.abs(np.nan_to_num(self._told)) @ weights)
        self._first = np.searchsorted(keys[self._order], centres - reach, "left")
        self._last = np.searchsorted(keys[self._order], centres + reach, "right")
        self._weights = weights

    def differences(self, rows: IndexArray, runs: IndexArray) -> NDArray[np.bool_]:
        """Return which values of each row cannot be those of its run. Empty cells say nothing."""
        told = self._told[rows]
        # A whole last digit, since some programs cut where others round.
        return ~(np.abs(told - self._runs[runs]) <= 2 * self._errors[rows]) & ~np.isnan(told)

    def candidates(self, row: int) -> list[tuple[int, bool]]:
        """Return the runs that a row may be, nearest first, and whether its values prove it."""
        runs = self._order[self._first[row] : self._last[row]]
        told, values = self._told[row], self._runs[runs]
        gaps = np.abs(values - told)
        fits = ((gaps <= self._errors[row]) | (np.isnan(values) & np.isnan(told))).all(axis=1)
        runs, values, gaps = runs[fits], values[fits], gaps[fits]
        is_equal = ~(gaps > _LEAST_ERROR * np.abs(told))
        is_exact = np.asarray(is_equal.all(axis=1))
        # Rounding changes most values, or those with many digits. A step from a run changes few.
        inner = (values > self._ends[0]) & (values < self._ends[1])
        long = inner & self._is_long[runs]
        is_rounded = 2 * (inner & is_equal).sum(axis=1) < inner.sum(axis=1)
        is_rounded |= long.any(axis=1) & ~(long & is_equal).any(axis=1)
        is_proved = is_exact | (is_rounded & self._is_sure[row])
        distances = np.fmax(gaps, 0) @ self._weights
        return [
            (int(runs[k]), bool(is_proved[k]))
            for k in np.argsort(distances, kind="stable")
            if is_exact[k] or self._is_sure[row] or self._is_near[row]
        ]

    def key(self, row: int) -> bytes:
        """Return what two rows share if their factors are equal."""
        return bytes(self._told[row].tobytes())


def _matrix(factors: list[Factor], columns: list[NDArray[np.generic]]) -> FloatArray:
    """Return numbers as they are and labels by position, with NaN for an empty cell."""
    found = []
    for factor, column in zip(factors, columns, strict=True):
        if factor._is_numeric:
            found.append(np.where(np.isfinite(column), column, np.nan))
            continue
        unit = factor._to_unit(column)
        is_empty = [str(cell) in ("", "None", "nan", "<NA>") for cell in column.tolist()]
        found.append(np.where(np.isnan(unit), np.where(is_empty, np.nan, -1.0), unit))
    return np.column_stack(found).astype(np.float64)


def _rounding_error(factor: Factor, values: FloatArray) -> FloatArray:
    """Return how far rounding may have moved each value, judged by the digits in its column."""
    size = np.abs(np.nan_to_num(values))
    if not factor._is_numeric:
        return np.zeros(len(values))
    if factor._count:
        # Levels such as 1/3 get rounded too, but 30 is not a rounded 25.
        levels = factor._from_unit(_QUANTILES)
        if (levels == levels.round()).all():
            return np.zeros(len(values))
        return np.where(np.isin(values, levels) | (size == size.round()), 0, 0.01 * size)
    exponents = np.floor(np.log10(np.where(size, size, 1)))
    spelled = (f"{value:.14e}".partition("e")[0] for value in size.tolist())
    digits = np.array([len(text.rstrip("0")) - 1 for text in spelled])
    # The column has either a fixed number of decimals or one of significant digits.
    decimals = (digits - 1 - exponents)[size > 0].max(initial=0)
    last_digit = np.maximum(-decimals, np.where(size, exponents - digits.max() + 1, -np.inf))
    return np.asarray(0.5 * 10.0**last_digit + _LEAST_ERROR * size)


def _share(factor: Factor, values: FloatArray, error: FloatArray) -> FloatArray:
    """Return the share of a factor's range that lies within the error of each value."""
    if factor._count:
        return np.full(len(values), 1 / factor._count)
    quantiles = factor._from_unit(_QUANTILES)
    low, high = (np.interp(values + sign * error, quantiles, _QUANTILES) for sign in (-1, 1))
    return np.asarray(np.nan_to_num(high - low, nan=1.0))
