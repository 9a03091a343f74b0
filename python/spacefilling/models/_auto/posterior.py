"""A process that has seen the runs.

Beyond `MOST_CENTRES` runs, it sees them through that many inducing points: the FITC approximation
of Snelson and Ghahramani (2006).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, solve_triangular
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dpotrf

from spacefilling.models._data import Array

from .likelihood import Estimate
from .process import JITTER, Process
from .sites import Sites
from .transform import Transform

#: A matrix of this size takes 72 MB, and a few seconds for each 10,000 runs.
MOST_CENTRES = 3000
#: Covariances are made this many at a time, so that they stay in the cache.
_BLOCK = 2**17


@dataclass(frozen=True)
class Posterior:
    """On the transformed scale, the prediction is ``mean + covariance(centres, new) @ alpha``."""

    process: Process
    transform: Transform
    mean: float
    #: What the process's covariance is multiplied by.
    variance: float
    #: How much wider than predicted the errors are, as a ratio of variances.
    inflation: float
    #: All runs; the first `MOST_CENTRES` are the centres.
    sites: Sites
    alpha: Array

    @classmethod
    def of(cls, fit: Estimate, sites: Sites, y: Array) -> Posterior:
        """Condition on all runs a process that may have been estimated on the first of them."""
        # The scores allow for the parameters, and not for the choice of structure. These two
        # factors brought 95% intervals to that coverage on the tuning simulators.
        chosen = 1.6 * np.exp(0.7 * fit.process.choices / len(fit.scores))
        inflation = float(chosen * max(np.mean(fit.scores**2), 1))
        found = cls(fit.process, fit.transform, fit.mean, fit.variance, inflation, sites, fit.alpha)
        if len(fit.alpha) == sites.n:
            return found
        residuals = fit.transform.forward(y) - fit.mean
        if sites.n <= MOST_CENTRES:
            return replace(found, alpha=cho_solve((found._root, True), residuals))
        root, projected = found._projection(residuals)
        whitened = cho_solve((root, True), projected)
        return replace(found, alpha=solve_triangular(found._root, whitened, lower=True, trans="T"))

    @cached_property
    def centres(self) -> Sites:
        return self.sites.take(slice(MOST_CENTRES))

    @property
    def noise(self) -> float:
        """The variance of the noise on the transformed scale."""
        return self.variance * self.process.nugget

    def latent(self, new: Sites) -> Array:
        """Return the prediction on the transformed scale."""
        blocks = (self.process.predict(self.centres, part, self.alpha) for part in self._parts(new))
        return np.asarray(self.mean + np.concatenate(list(blocks)))

    def latent_variance(self, new: Sites) -> Array:
        """Return the variance of `latent`, without the noise."""
        blocks = []
        for part in self._parts(new, 1000):
            explained, unsure = self._whitened(part)
            prior = self.process.variance(part)
            left = prior - np.square(explained).sum(axis=0) + np.square(unsure).sum(axis=0)
            blocks.append(np.maximum(left, JITTER * prior))
        return np.asarray(self.variance * self.inflation * np.concatenate(blocks))

    def latent_covariance(self, rows: Sites, columns: Sites) -> Array:
        left = self._whitened(rows)
        right = left if columns is rows else self._whitened(columns)
        matrix = self.process.covariance(columns, None if columns is rows else rows)
        matrix -= left[0].T @ right[0]
        if len(left[1]):
            matrix += left[1].T @ right[1]
        return self.variance * self.inflation * matrix

    def _parts(self, new: Sites, least: int = 1) -> Iterator[Sites]:
        size = max(_BLOCK // self.centres.n, least)
        if new.n <= size:
            return iter([new])
        return (new.take(slice(first, first + size)) for first in range(0, new.n, size))

    def _whitened(self, new: Sites) -> tuple[Array, Array]:
        """Return what the centres explain, and the part of it that the runs leave unsure."""
        explained = self._explained(new)
        if self.sites.n <= MOST_CENTRES:
            return explained, np.zeros((0, new.n))
        return explained, solve_triangular(self._projection_root, explained, lower=True)

    def _explained(self, new: Sites) -> Array:
        covariance = self.process.covariance(self.centres, new).T
        return solve_triangular(self._root, covariance, lower=True, check_finite=False)

    @cached_property
    def _root(self) -> Array:
        is_exact = self.sites.n <= MOST_CENTRES
        return _root(self.process.covariance(self.centres), self.process.nugget * is_exact)

    @cached_property
    def _projection_root(self) -> Array:
        return self._projection(np.zeros(self.sites.n))[0]

    def _projection(self, residuals: Array) -> tuple[Array, Array]:
        """Return the root of the whitened centres' precision, and the residuals' pull on them."""
        precision, pull, first = np.eye(self.centres.n, order="F"), np.zeros(self.centres.n), 0
        for part in self._parts(self.sites, 1000):
            explained, prior = self._explained(part), self.process.variance(part)
            left = np.maximum(prior - np.square(explained).sum(axis=0), JITTER * prior)
            deviations = np.sqrt(left + self.process.nugget)
            explained /= deviations
            precision = dsyrk(1.0, explained, 1.0, precision, lower=True, overwrite_c=True)
            pull += explained @ (residuals[first : first + part.n] / deviations)
            first += part.n
        return _root(precision, 0.0, jitter=1e-16), pull


def _root(matrix: Array, nugget: float, jitter: float = JITTER) -> Array:
    """Return Cholesky's factor, with more jitter on the diagonal until it exists."""
    diagonal = matrix.diagonal().copy()
    while jitter < 1:
        np.fill_diagonal(matrix, diagonal * (1 + jitter) + nugget)
        root, failed = dpotrf(matrix, lower=True)
        if not failed:
            return np.asarray(root)
        jitter *= 10
    raise ValueError("the model's covariance is not positive definite")
