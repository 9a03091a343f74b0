"""The model of one response: a weighted mean of the processes that explain it best."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, stdtrit

from spacefilling._common.progress import ProgressBar
from spacefilling.models._data import Array, Indices, extents

from .likelihood import Estimate
from .posterior import MOST_CENTRES, Posterior
from .search import PLAIN, cost, differs, fitted, search, starts
from .sites import Sites

#: The structure is searched for on this many runs, and its parameters estimated on this many.
SEARCH_RUNS, ESTIMATE_RUNS = 200, 1000
#: More members, or lighter ones, gained under 1% and slow every prediction.
_MOST_MEMBERS, _LEAST_WEIGHT = 3, 0.05
#: The share of the responses' range that even an exact polynomial's predictions are unsure of.
_ROUNDING = 1e-6
#: Cross-validation stops once it has predicted this many runs.
_ENOUGH_PREDICTIONS = 400


@dataclass(frozen=True)
class Validation:
    """Predictions of some runs by models that were searched for without them."""

    folds: int
    rows: Indices
    observed: Array
    predicted: Array
    #: The 95% interval.
    lower: Array
    upper: Array

    @property
    def error(self) -> float:
        """RMSE / sd."""
        if not extents(self.observed):
            return 0.0
        return float(
            np.sqrt(np.mean(((self.predicted - self.observed) / self.observed.std()) ** 2))
        )

    @property
    def coverage(self) -> float:
        return float(np.mean((self.lower <= self.observed) & (self.observed <= self.upper)))


@dataclass(frozen=True)
class Blend:
    """Points are encoded, ``(m, d)``. Results are in the response's units."""

    sites: Sites
    y: Array
    #: The rows that the members hold, in their order.
    order: Indices
    #: Empty for a constant response.
    members: tuple[Posterior, ...]
    weights: Array
    #: Roughly, the error of predicting each run from the others; NaN where it was not found.
    errors: Array

    @classmethod
    def of(cls, sites: Sites, y: Array) -> Blend:
        if not extents(y):
            return cls(sites, y, np.zeros(0, np.intp), (), np.zeros(0), np.zeros(len(y)))
        rows = distinct_rows(sites, y)
        ordered, responses = sites.take(rows), y[rows]
        found = search(ordered.take(slice(SEARCH_RUNS)), responses[:SEARCH_RUNS])
        if len(rows) > SEARCH_RUNS:
            # More runs may show detail that looked like noise, which the fresh starts can take up.
            processes = [fit.process for fit in _best(found)[0]] + list(starts(sites))[1:3]
            found = fitted(processes, ordered.take(slice(ESTIMATE_RUNS)), responses[:ESTIMATE_RUNS])
        fits, weights = _best(found, 1 if len(rows) > MOST_CENTRES else _MOST_MEMBERS)
        errors = np.full(len(y), np.nan)
        errors[rows[:ESTIMATE_RUNS]] = weights @ np.array([fit.errors for fit in fits])
        members = tuple(Posterior.of(fit, ordered, responses) for fit in fits)
        return cls(sites, y, rows, members, weights, errors)

    def predict(self, unit: Array) -> Array:
        if not self.members:
            return np.full(len(unit), self.y[0])
        return self.weights @ self._predictions(self._sites(unit))[1]

    def spread(self, unit: Array, level: float = 0.95) -> tuple[Array, Array, Array, Array]:
        """Return the prediction, and a new run's standard deviation, lower and upper bound."""
        if not self.members:
            constant = self.predict(unit)
            return constant, np.zeros(len(unit)), constant.copy(), constant.copy()
        new = self._sites(unit)
        latents, values = self._predictions(new)
        mean, quantile = self.weights @ values, self.quantile(level)
        # Squares are taken of ratios, since those of the responses may overflow.
        scale, squares = np.ptp(self.y), np.zeros((3, new.n)) + _ROUNDING**2
        for weight, member, latent, value in zip(
            self.weights, self.members, latents, values, strict=True
        ):
            deviation = np.sqrt(member.latent_variance(new) + member.inflation * member.noise)
            below, above, lower, upper = (
                member.transform.inverse(latent + step * deviation)
                for step in (-1, 1, -quantile, quantile)
            )
            ends = np.minimum(lower, upper), np.maximum(lower, upper)
            widths = np.array([(above - below) / 2, value - ends[0], ends[1] - value])
            apart = np.outer([1, quantile, quantile], value - mean)
            squares += weight * ((widths / scale) ** 2 + (apart / scale) ** 2)
        deviation, down, up = scale * np.sqrt(squares)
        return mean, deviation, mean - down, mean + up

    def quantile(self, level: float) -> float:
        """Return how many standard deviations an interval reaches, by Student's t."""
        return float(stdtrit(max(len(self.y) / 3, 1), (1 + level) / 2))

    def covariance(self, rows: Array, columns: Array) -> Array:
        """Return the covariance of the errors, without the noise, to first order."""
        total = np.zeros((len(rows), len(columns)))
        if not self.members:
            return total
        left = self._sites(rows)
        right = left if columns is rows else self._sites(columns)
        here, there = self._predictions(left)[1], self._predictions(right)[1]
        for weight, member, a, b in zip(self.weights, self.members, here, there, strict=True):
            matrix = member.latent_covariance(left, right)
            matrix *= (weight / member.transform.slope(a))[:, None]
            matrix /= member.transform.slope(b)
            total += matrix
        apart = (here - self.weights @ here).T * self.weights
        return np.asarray(total + apart @ (there - self.weights @ there))

    @property
    def noise_variance(self) -> float:
        """The variance of the noise, averaged over the runs."""
        each = [
            member.noise * np.mean(member.transform.slope(self.y) ** -2) for member in self.members
        ]
        return float(self.weights @ each)

    @cached_property
    def validation(self) -> Validation:
        """Cross-validates the whole search, which takes several times as long as the fit."""
        folds = list(_folds(self.sites.unit))
        results = []
        with ProgressBar("Cross-validating") as bar:
            for done, rows in enumerate(folds):
                bar.update(done / len(folds))
                others = np.delete(np.arange(len(self.y)), rows)
                model = Blend.of(self.sites.take(others), self.y[others])
                results.append(model.spread(self.sites.unit[rows]))
        rows, (predicted, _, lower, upper) = np.concatenate(folds), np.hstack(results)
        order = np.argsort(rows)
        found = self.y[rows[order]], predicted[order], lower[order], upper[order]
        return Validation(round(len(self.y) * len(folds) / len(rows)), rows[order], *found)

    def _sites(self, unit: Array) -> Sites:
        return Sites(unit, self.sites.levels)

    def _predictions(self, new: Sites) -> tuple[list[Array], Array]:
        latents = [member.latent(new) for member in self.members]
        pairs = zip(self.members, latents, strict=True)
        return latents, np.array([member.transform.inverse(latent) for member, latent in pairs])


def distinct_rows(sites: Sites, y: Array) -> Indices:
    """Return each distinct run once, in an order of which any first part is a fair sample.

    The extreme responses come first, since a transform must suit them.
    """
    rows = np.unique(np.column_stack([y, sites.unit]), axis=0, return_index=True)[1]
    return np.concatenate([rows[[0, -1]], np.random.default_rng(0).permutation(rows[1:-1])])


def _best(found: list[Estimate], count: int = _MOST_MEMBERS) -> tuple[list[Estimate], Array]:
    """Return the best fits that differ from one another, and their weights, heaviest first."""
    found = sorted(found, key=cost)
    fits: list[Estimate] = []
    for fit in found:
        if len(fits) < count and differs(fit, fits, 0.4):
            fits.append(fit)
    weights = np.exp([cost(fits[0]) - cost(fit) for fit in fits])
    weights /= weights.sum()
    # Where the runs are too few to resolve a response, the search finds structure that is not
    # there. So ordinary kriging has a share as long as its errors are of the same size.
    if plain := next((fit for fit in found if fit.process.held == PLAIN), None):
        share = expit(2 * np.log(weights @ [fit.squares for fit in fits] / plain.squares))
        weights *= 1 - share
        if same := [k for k, fit in enumerate(fits) if fit is plain]:
            weights[same] += share
        else:
            fits, weights = [*fits, plain], np.r_[weights, share]
    kept = [k for k in np.argsort(-weights) if weights[k] >= _LEAST_WEIGHT]
    return [fits[k] for k in kept], weights[kept] / weights[kept].sum()


def _folds(unit: Array) -> Iterator[Indices]:
    """Yield the rows to leave out. Runs at one point stay together."""
    points = np.unique(unit, axis=0, return_inverse=True)[1].ravel()
    if not points.any():
        points = np.arange(len(unit))
    distinct = points.max() + 1
    # Small fits are quick, and suffer most from losing runs.
    count = min(10 if distinct <= 60 else 5, distinct)
    folds = (np.random.default_rng(0).permutation(distinct) % count)[points]
    for fold in range(count):
        if np.sum(folds < fold) < _ENOUGH_PREDICTIONS:
            yield np.flatnonzero(folds == fold)
