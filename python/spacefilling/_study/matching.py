"""Finds the runs that told rows stand for, though their values may have been rounded."""

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray, IndexArray
from spacefilling._common.columns import Columns
from spacefilling._space.factors import Factor
from spacefilling._space.space import Space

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
        self._factors = [space.factors[name] for name in told]
        self._told = _matrix(self._factors, list(told.values()))
        self._runs = _matrix(self._factors, [runs[name] for name in told])
        self._errors = np.column_stack(list(map(_rounding_error, self._factors, self._told.T)))

    def differences(self, rows: IndexArray, runs: IndexArray) -> NDArray[np.bool_]:
        """Return which values of each row cannot be those of its run. Empty cells say nothing."""
        # A whole last digit, since some programs cut where others round.
        return np.abs(self._told[rows] - self._runs[runs]) > 2 * self._errors[rows]

    def candidates(self, rows: IndexArray) -> list[tuple[int, int, bool]]:
        """Return each row with each run that it may be, nearest first, and whether that is sure."""
        shares = np.column_stack(list(map(_share, self._factors, self._told.T, self._errors.T)))
        is_continuous = np.array([not factor._count for factor in self._factors])
        rows, runs = self._pairs(rows)
        told, values, shares = self._told[rows], self._runs[runs], shares[rows]
        gaps = np.fmax(np.abs(values - told), 0)
        is_equal = ~(gaps > _LEAST_ERROR * np.abs(told))
        is_exact, is_rare = is_equal.all(axis=1), shares.prod(axis=1) * len(self._runs) <= _CHANCE
        is_near = (shares[:, is_continuous] <= 2 * _NEAR).all(axis=1)
        is_sure = is_exact | (is_rare & self._looks_rounded(values, is_equal))
        distances = (gaps / np.where(gaps, self._errors[rows], 1)).sum(axis=1)
        order = np.argsort(distances, kind="stable")
        order = order[(is_exact | is_rare | is_near)[order]]
        found = rows[order].tolist(), runs[order].tolist(), is_sure[order].tolist()
        return list(zip(*found, strict=True))

    def _pairs(self, rows: IndexArray) -> tuple[IndexArray, IndexArray]:
        """Return the rows and runs that differ by no more than rounding."""
        # Runs are sorted along one skew direction, so that a row is compared with few of them.
        told, values = np.nan_to_num(self._told[rows]), np.nan_to_num(self._runs)
        spread = np.ptp(np.vstack([values, told]), axis=0) + 100 * self._errors.max(axis=0)
        weights = np.sqrt(np.arange(len(spread)) + 2.1) / np.where(spread, spread, 1)
        order = np.argsort(keys := values @ weights, kind="stable")
        reach = (self._errors[rows] + 1e-12 * np.abs(told)) @ weights
        first = np.searchsorted(keys[order], told @ weights - reach, "left")
        last = np.searchsorted(keys[order], told @ weights + reach, "right")
        pairs = []
        for part in np.array_split(np.arange(len(rows)), 1 + (last - first).sum() // 2**20):
            counts = (last - first)[part]
            steps = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
            left, right = (
                np.repeat(rows[part], counts),
                order[np.repeat(first[part], counts) + steps],
            )
            for column, errors, known in zip(
                self._told.T, self._errors.T, self._runs.T, strict=True
            ):
                a, b = column[left], known[right]
                fits = (np.abs(a - b) <= errors[left]) | (np.isnan(a) & np.isnan(b))
                left, right = left[fits], right[fits]
            pairs.append([left, right])
        left, right = np.hstack(pairs)
        return left, right

    def _looks_rounded(self, values: FloatArray, is_equal: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Tell rounding, which changes most values or all long ones, from a step in a factor."""
        ends = [
            np.zeros(2) if f._count else f._from_unit(_QUANTILES[[0, -1]]) for f in self._factors
        ]
        low, high = np.transpose(ends)
        inner, size = (values > low) & (values < high), np.abs(np.nan_to_num(values))
        four_digits = size / 10 ** (np.floor(np.log10(np.where(size, size, 1))) - 3)
        long = inner & (np.abs(four_digits - four_digits.round()) > 1e-3)
        most = 2 * (inner & is_equal).sum(axis=1) < inner.sum(axis=1)
        return np.asarray(most | (long.any(axis=1) & ~(long & is_equal).any(axis=1)))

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
