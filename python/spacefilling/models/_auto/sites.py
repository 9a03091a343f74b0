"""Encoded runs, and the functions of them that every covariance term builds on."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legvander

from spacefilling.models._data import Array, Indices

#: Labels lie this far apart, so that each pair of them is equally unlike.
_LABEL_SPACING = 1e7
HIGHEST_DEGREE = 10


class Sites:
    """Points ``(n, d)`` in the unit cube. Label ``j`` of ``m`` stands at ``(j + 0.5) / m``.

    ``levels`` gives each input's number of labels, and 0 for a number. All that is derived has
    one column for each point.
    """

    def __init__(self, unit: Array, levels: Indices) -> None:
        self.unit, self.levels = unit, levels
        self.n, self.d = unit.shape
        self.numeric = levels == 0
        self.centred = np.ascontiguousarray(np.where(self.numeric, unit - 0.5, 0.0).T)

    def take(self, rows: Indices | slice) -> Sites:
        return Sites(self.unit[rows], self.levels)

    @cached_property
    def offsets(self) -> Array:
        """What sets labels apart; 0 for numbers."""
        return np.asarray(self._labels * _LABEL_SPACING * ~self.numeric[:, None])

    @cached_property
    def _labels(self) -> Array:
        return np.ascontiguousarray(
            np.minimum(np.floor(self.unit * self.levels), self.levels - 1).T
        )

    @cached_property
    def indicators(self) -> Array:
        """A centred indicator for each label of each input."""
        rows = [self._indicators(k, self.levels[k]) for k in np.flatnonzero(self.levels)]
        return np.vstack([np.zeros((0, self.n)), *rows])

    @cached_property
    def linear(self) -> Array:
        """The numbers, and then the indicators."""
        return np.vstack([self.centred[self.numeric], self.indicators])

    def polynomials(self, degrees: Indices) -> Array:
        """Return a product of orthonormal Legendre polynomials for each row of degrees.

        For an input with labels, degree ``j + 1`` stands for the indicator of label ``j``.
        """
        products = np.ones((len(degrees), self.n))
        for k in np.flatnonzero(degrees.any(axis=0)):
            rows = np.flatnonzero(degrees[:, k])
            products[rows] *= self._factors[k][degrees[rows, k]]
        return products

    @cached_property
    def _factors(self) -> list[Array]:
        norms = np.sqrt(2 * np.arange(HIGHEST_DEGREE + 1) + 1)[:, None]
        return [
            np.vstack([np.ones(self.n), 2 * self._indicators(k, count)])
            if count
            else legvander(2 * self.centred[k], HIGHEST_DEGREE).T * norms
            for k, count in enumerate(self.levels)
        ]

    def _indicators(self, k: int | np.integer, count: int) -> Array:
        return np.asarray((self._labels[k] == np.arange(count)[:, None]) - 1 / count)
