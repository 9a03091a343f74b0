"""Least squares that tolerates dependent columns, and its updates for subsets of columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._algebra import invert_upper, orthogonal_part, thin_qr
from ._data import ROUNDING, Array

# A column is dependent when others explain all but this share of its length.
_DEPENDENT = 1e-9
# Beyond this size or its reciprocal, a column's sums or its coefficient leave the range of floats.
_LARGEST = 1e280


class Solution(NamedTuple):
    """Coefficients, and their variances for errors of unit variance."""

    coef: Array
    unit_variances: Array


class LeastSquares:
    """The regressions of one response on any subset of the columns of one matrix.

    One QR decomposition at the start makes the later work independent of the number of rows.
    Columns are scaled, and centred if `intercept` says that column 0 is the constant, which
    every subset must then start with. Sums of squares are in units of `response_scale` squared.
    """

    def __init__(self, matrix: Array, y: Array, *, intercept: bool) -> None:
        self.rows = len(y)
        self._intercept = intercept
        both = np.column_stack([matrix, y])
        self._scales = np.abs(both).max(axis=0)
        self._scales[self._scales == 0] = 1.0
        for size in self._scales[:-1].tolist():
            if not 1 / _LARGEST < size < _LARGEST:
                raise ValueError(f"a term reaches {size:.3g}, too extreme to fit; change its units")
        both /= self._scales
        self._centres = np.zeros(both.shape[1])
        if intercept:
            self._centres[1:] = both[:, 1:].mean(axis=0)
            both -= self._centres
        rounding = ROUNDING * np.sqrt(self.rows)
        self._negligible = np.maximum(_DEPENDENT * np.linalg.norm(both, axis=0), rounding)
        reduced = np.asarray(np.linalg.qr(both, mode="r"))
        self._columns, self._y = reduced[:, :-1], reduced[:, -1]
        self.response_scale = float(self._scales[-1])
        # Without a floor, rounding errors would choose among the models that fit exactly.
        self._least_rss = float(rounding**2)

    def independent(self, among: Sequence[int] | None = None) -> list[int]:
        """Return the columns, of all or some, that the ones before them do not explain."""
        basis = np.empty((min(self._columns.shape), len(self._y)))
        kept: list[int] = []
        for j in range(self._columns.shape[1]) if among is None else among:
            rest = orthogonal_part(self._columns[:, j], basis[: len(kept)].T)
            length = np.linalg.norm(rest)
            if length > self._negligible[j] and len(kept) < len(basis):
                basis[len(kept)] = rest / length
                kept.append(j)
        return kept

    def dependent(self) -> list[int]:
        """Return the columns that the ones before them explain."""
        return sorted(set(range(self._columns.shape[1])).difference(self.independent()))

    def rss(self, subset: Sequence[int]) -> float:
        """Return the residual sum of squares."""
        residuals = orthogonal_part(self._y, thin_qr(self._columns[:, subset])[0])
        return max(float(residuals @ residuals), self._least_rss)

    def rss_without(self, subset: Sequence[int]) -> Array:
        """Return the residual sum of squares on dropping each column of the subset."""
        basis, inverse = self._factor(subset)
        residuals = orthogonal_part(self._y, basis)
        rise = (inverse @ (self._y @ basis)) ** 2 / (inverse**2).sum(axis=1)
        return np.asarray(np.maximum(residuals @ residuals + rise, self._least_rss))

    def rss_with(self, subset: Sequence[int], candidates: Sequence[int]) -> Array:
        """Return the residual sum of squares on adding each candidate; inf if it is dependent."""
        basis = thin_qr(self._columns[:, subset])[0]
        residuals = orthogonal_part(self._y, basis)
        rest = orthogonal_part(self._columns[:, candidates], basis)
        lengths = np.linalg.norm(rest, axis=0)
        usable = lengths > self._negligible[list(candidates)]
        rest /= np.where(usable, lengths, 1.0)
        rss = ((residuals[:, None] - rest * (residuals @ rest)) ** 2).sum(axis=0)
        return np.where(usable, np.maximum(rss, self._least_rss), np.inf)

    def solve(self, subset: Sequence[int]) -> Solution:
        """Return the solution in the units of the original columns."""
        basis, inverse = self._factor(subset)
        columns = list(subset)
        if self._intercept:
            inverse[0] -= self._centres[columns] @ inverse
        coef = inverse @ (self._y @ basis)
        if self._intercept:
            coef[0] += self._centres[-1]
        scales = self._scales[columns]
        with np.errstate(over="ignore"):
            variances = (np.linalg.norm(inverse, axis=1) / scales) ** 2
        return Solution(coef * (self.response_scale / scales), variances)

    def _factor(self, subset: Sequence[int]) -> tuple[Array, Array]:
        """Return Q and the inverse of R."""
        basis, triangle = thin_qr(self._columns[:, subset])
        return basis, invert_upper(triangle)
