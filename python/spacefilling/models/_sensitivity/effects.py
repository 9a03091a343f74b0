"""The mean response at each value of one input, by regression on the points that are at hand."""

import numpy as np
from scipy.interpolate import BSpline

from spacefilling.models._data import Array

#: With more values than this, an input gets a curve rather than a mean for each.
_MOST_LEVELS = 12
_GRID = 41


class Axis:
    """The places along one input at which its effect is wanted, and the functions that give it."""

    def __init__(self, sample: Array, *, is_ordered: bool, knots: int) -> None:
        self.places = np.unique(sample)
        self.is_curve = is_ordered and len(self.places) > _MOST_LEVELS
        if self.is_curve:
            inner = np.unique(np.quantile(sample, np.linspace(0, 1, knots)))
            self._knots = np.r_[[inner[0]] * 3, inner, [inner[-1]] * 3]
            # The very ends of a distribution or of a corner hold too few points.
            ends = np.quantile(sample, [0.002, 0.998])
            nearest = np.searchsorted(self.places, np.linspace(ends[0], ends[1], _GRID))
            self.places = np.unique(self.places[nearest.clip(max=len(self.places) - 1)])

    def mean_given(self, unit: Array, values: Array) -> Array:
        """Return the mean of each row of values at each place, from any sample."""
        mean = values.mean(axis=1, keepdims=True)
        return np.asarray(mean + self._solve(self._basis(unit), values - mean) @ self._at_places)

    def mean_from_changes(self, before: Array, after: Array, changes: Array) -> Array:
        """Return the effect about its mean, from changes in this input alone.

        These leave out the other inputs' own effects, which would otherwise be noise.
        """
        old, new = self._basis(before), self._basis(after)
        centred = self._at_places - (old + new).mean(axis=0)[:, None] / 2
        return np.asarray(self._solve(new - old, changes) @ centred)

    @property
    def _at_places(self) -> Array:
        return self._basis(self.places).T

    def _basis(self, unit: Array) -> Array:
        if not self.is_curve:
            return np.asarray(unit[:, None] == self.places, dtype=np.float64)
        return np.asarray(BSpline.design_matrix(unit, self._knots, 3).toarray())

    @staticmethod
    def _solve(basis: Array, values: Array) -> Array:
        return np.asarray(values @ basis @ np.linalg.pinv(basis.T @ basis, 1e-10, hermitian=True))
