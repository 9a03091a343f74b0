"""Learns where runs fail."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from spacefilling._common.checks import FloatArray
from spacefilling._space.factors import cells
from spacefilling._space.space import Space

#: For points in the unit cube, the chance that a run there fails.
Chance: TypeAlias = Callable[[FloatArray], FloatArray]

_TREES = 40
_MOST_LABELS = 30


def failure_chance(
    space: Space, points: FloatArray, failed: NDArray[np.bool_], seed: int
) -> Chance:
    """Learn from the runs that have ended, by the mean of two classifiers.

    Trees find limits on single factors, and a quadratic finds slanted and round ones. On eight
    shapes in 2 to 10 factors, their mean let the fewest failures through on the whole.
    """
    if failed.all() or not failed.any():
        return lambda at: np.zeros(len(at))
    from sklearn.ensemble import ExtraTreesClassifier

    known = _features(space, points)
    trees = ExtraTreesClassifier(_TREES, max_features=1.0, random_state=seed).fit(known, failed)
    weights, spread = _sparse_logistic(_quadratic(known), failed.astype(np.float64))

    def chance(at: FloatArray) -> FloatArray:
        features = _features(space, at)
        terms = _quadratic(features)
        doubt = ((terms @ spread) * terms).sum(axis=1)
        smooth = expit(terms @ weights / np.sqrt(1 + 0.1 * doubt))
        return np.asarray((smooth + trees.predict_proba(features)[:, -1]) / 2)

    return chance


def _features(space: Space, points: FloatArray) -> FloatArray:
    columns = [
        unit[:, None]
        if is_ordered or not 2 < count <= _MOST_LABELS
        else cells(unit, count)[:, None] == np.arange(count)
        for unit, (count, is_ordered) in zip(points.T, space._kinds(), strict=True)
    ]
    return np.asarray(2.0 * np.hstack(columns) - 1)


def _quadratic(features: FloatArray) -> FloatArray:
    return np.hstack([np.ones((len(features), 1)), features, features**2 - 1 / 3])


def _sparse_logistic(terms: FloatArray, failed: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the weights and their covariance. Each prior is fitted as by MacKay (1992)."""
    weights, priors = np.zeros(terms.shape[1]), np.r_[100.0, np.full(terms.shape[1] - 1, 10.0)]
    for iteration in range(50):
        chance = expit(terms @ weights)
        spread = np.linalg.inv((terms.T * (chance * (1 - chance))) @ terms + np.diag(1 / priors))
        step = spread @ (terms.T @ (failed - chance) - weights / priors)
        weights += step / max(1, np.abs(terms @ step).max() / 4)
        if iteration % 2:
            determined = 1 - np.diag(spread) / priors
            priors[1:] = np.clip((weights**2 + 0.3) / (determined + 0.3), 0.01, 300)[1:]
    return weights, spread
