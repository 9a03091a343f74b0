"""How unsure a response's model is, as the search for new runs sees it."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.spatial.distance import cdist

from spacefilling._common.checks import FloatArray
from spacefilling._space.space import Space
from spacefilling._study.reduction import Reduction

if TYPE_CHECKING:
    from spacefilling.models import Auto

# These four are first guesses, kept because they did better on the standard and tuning simulators
# than the model's covariance alone. benches/study.py measures the result.
#: The variance of what the model has missed, as a share of its squared leave-one-out error.
_MISSED = 1.0
#: The range of what it has missed, in distances between neighbouring runs.
_REACH = 2.0
#: The share of that variance that is spread evenly, and not where the errors were.
_EVEN = 0.3
#: An input counts at least this much of the most active one, in case it only seemed idle.
_LEAST_ACTIVITY = 0.15
_MOST_RUNS = 1000


class Target:
    """The model's own covariance, and that of a rough remainder which it may have missed.

    A model trusts the structure that it found, and alone would send runs only to the corners
    that settle it. The remainder is a Matern process, largest where runs were predicted worst.
    """

    def __init__(self, space: Space, model: Auto, sample: FloatArray) -> None:
        self._space, self._model, self._fit = space, model, model._fits[0]
        self._spread = float(self._fit.y.std())
        rows = np.flatnonzero(~np.isnan(self._fit.errors))[:_MOST_RUNS]
        self._squares = (self._fit.errors[rows] / self._spread) ** 2
        self._noise = self._fit.noise_variance / self._spread**2
        places = self._encoded(sample)
        self._scales = self._activities(places)
        runs = self._fit.sites.unit[rows]
        distances = cdist(runs * self._scales, runs * self._scales)
        apart = np.where(distances > 0, distances, np.inf).min(axis=1)
        self._scales /= np.median(apart)
        self._runs = runs * self._scales
        self._root = cholesky(_matern(self._runs, self._runs) + 1e-6 * np.eye(len(runs)), True)
        explained, sizes = self._remainder(places * self._scales)
        missed = _MISSED * max(self._squares.mean() - self._noise, 0.2 * self._squares.mean())
        self._variance = missed / np.mean(sizes**2 * (1 - (explained**2).sum(axis=0)) + 1e-300)

    def _encoded(self, points: FloatArray) -> FloatArray:
        # Going beyond the runs so far is the aim here, and no cause for a warning.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return self._model._encode(self._space.from_unit(points.clip(0, 1)))

    def _activities(self, places: FloatArray) -> FloatArray:
        """Return the root of how much the prediction changes with each input alone."""
        count, d = places.shape
        moved = np.where(np.eye(d + 1, d, -1)[:, None], np.roll(places, 1, axis=0), places)
        values = self._fit.predict(moved.reshape(-1, d)).reshape(d + 1, count) / self._spread
        activities = np.sqrt((values[1:] - values[0]).std(axis=1) + 1e-300)
        return np.asarray(np.maximum(activities / activities.max(), _LEAST_ACTIVITY))

    def _remainder(self, scaled: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return what the runs explain of the remainder at some places, and its size there."""
        explained = solve_triangular(self._root, _matern(self._runs, scaled), lower=True)
        squares = cdist(scaled, self._runs, "sqeuclidean")
        nearness = np.exp(-(squares - squares.min(axis=1, keepdims=True)))
        local = nearness @ self._squares / nearness.sum(axis=1)
        return explained, np.sqrt((1 - _EVEN) * local + _EVEN * self._squares.mean())

    def reduction(
        self, region: FloatArray, weights: FloatArray, candidates: FloatArray, fixed: int
    ) -> Reduction:
        """Return the gains in the root mean squared error, as a share of the spread."""
        places, last = self._encoded(np.vstack([region, candidates])), slice(len(region), None)
        covariance = self._fit.covariance(places, places[last]) / self._spread**2
        scaled = places * self._scales
        explained, sizes = self._remainder(scaled)
        rough = _matern(scaled, scaled[last]) - explained.T @ explained[:, last]
        covariance += self._variance * np.outer(sizes, sizes[last]) * rough
        # The slope of the root, so that a response that is already exact draws no runs.
        slope = 1 / max(float(np.sqrt(self._squares.mean())), 1e-3)
        across = covariance[: len(region)] * np.sqrt(slope * weights)[:, None]
        return Reduction(across, covariance[last], self._noise, fixed)


def _matern(rows: FloatArray, columns: FloatArray) -> FloatArray:
    distances = np.sqrt(3) / _REACH * cdist(rows, columns)
    return np.asarray((1 + distances) * np.exp(-distances))
