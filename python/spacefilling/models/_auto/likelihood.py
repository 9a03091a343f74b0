"""Estimates a process's parameters by average-information REML with priors.

The method is that of Gilmour, Thompson and Cullis (1995), damped as by Levenberg and Marquardt.
Its information matrix also gives the evidence, by Laplace's approximation, and how far each run
has bent the parameters towards itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dpotrs, dtrtri

from spacefilling.models._data import Array

from .process import JITTER, Process
from .sites import Sites
from .terms import stacked
from .transform import Transform

_STEPS = 45
#: Two steps in a row that gain less log-likelihood than this end the descent.
_LEAST_GAIN = 0.05
#: No run's error is multiplied by more than ten for its leverage.
_MOST_LEVERAGE = 0.9


@dataclass(frozen=True)
class Estimate:
    """A fitted process, and how well it explains the runs."""

    process: Process
    transform: Transform
    mean: float
    variance: float
    #: The weights of the runs in the predictor.
    alpha: Array
    #: Minus the log posterior, and what Laplace's approximation adds to it for the evidence.
    misfit: float
    complexity: float
    #: The error of predicting each run from the others, in the response's units.
    errors: Array
    #: The same, divided by its predicted standard deviation.
    scores: Array

    @property
    def squares(self) -> float:
        """The mean squared error, never 0."""
        return float(np.mean(self.errors**2)) + 1e-300


class Likelihood:
    """Minus the log posterior, with the constant mean and the overall variance profiled out."""

    def __init__(self, process: Process, sites: Sites, y: Array, priors: Array) -> None:
        self.process, self.sites, self.y, self.value = process, sites, y, np.inf
        self.parts = [term.covariance(sites) for term in process.terms]
        matrix = sum(self.parts[1:], self.parts[0].copy())
        matrix.flat[:: sites.n + 1] = matrix.diagonal() * (1 + JITTER) + process.nugget
        self.root, failed = dpotrf(matrix.T, lower=True, overwrite_a=True)
        if failed:
            return
        self.transform = Transform.of(y, process.parameters)
        self.t = self.transform.forward(y)
        self.ones = dpotrs(self.root, np.ones(sites.n), 1)[0]
        self.mean = self.ones @ self.t / self.ones.sum()
        self.alpha = dpotrs(self.root, self.t - self.mean, 1)[0]
        self.variance = self.alpha @ (self.t - self.mean) / (sites.n - 1)
        centre, spread, freedom, _ = priors
        self.gaps = process.vector() - centre
        self.precisions = (freedom + 1) / (freedom * spread**2 + self.gaps**2)
        value = (
            (sites.n - 1) * (np.log(self.variance) / 2 - np.log(self.transform.slope(y)).mean())
            + np.log(self.root.diagonal()).sum()
            + np.log(self.ones.sum()) / 2
            + (freedom + 1) @ np.log1p((self.gaps / spread) ** 2 / freedom) / 2
        )
        self.value = float(value) if np.isfinite(value) else np.inf

    def derivatives(self) -> tuple[Array, Array]:
        """Return the gradient and the information matrix."""
        inverse_root = dtrtri(self.root, lower=True)[0]
        self.precision = inverse_root.T @ inverse_root
        self.precision -= np.outer(self.ones, self.ones / self.ones.sum())
        multipliers = self.precision - np.outer(self.alpha, self.alpha / self.variance)
        found = [self._own_derivatives(multipliers)]
        for term, part in zip(self.process.terms, self.parts, strict=True):
            found.append(term.derivatives(self.sites, part, multipliers, self.alpha))
        rows = np.concatenate(
            [
                derivatives[name].reshape(-1, self.sites.n + 1)
                for derivatives, block in zip(found, self.process.blocks, strict=True)
                for name in block
            ]
        )
        # As sums of squares, so that rounding leaves the matrix positive.
        whitened = rows[:, 1:] @ inverse_root.T
        ones = inverse_root.sum(axis=1)
        for nuisance in (ones, self.alpha @ self.root):
            whitened -= np.outer(whitened @ nuisance, nuisance / (nuisance @ nuisance))
        self.whitened, self.inverse_root = whitened / np.sqrt(self.variance), inverse_root
        information = self.whitened @ self.whitened.T / 2
        information.flat[:: len(rows) + 1] += self.precisions
        return rows[:, 0] + self.precisions * self.gaps, information

    def _own_derivatives(self, multipliers: Array) -> dict[str, Array]:
        nugget = self.process.nugget
        found = {"nugget": stacked(nugget * multipliers.trace() / 2, nugget * self.alpha)}
        for name in self.process.parameters.keys() - {"nugget"}:
            value, step = self.process.parameters[name], 1e-4
            above, below = (Transform.of(self.y, {name: value + h}) for h in (step, -step))
            moves = (above.forward(self.y) - below.forward(self.y)) / (2 * step)
            stretch = np.log(above.slope(self.y) / below.slope(self.y)).mean() / (2 * step)
            slope = self.alpha @ moves / self.variance - (self.sites.n - 1) * stretch
            # Moving the response by m changes alpha as would a dK with dK alpha = -m.
            found[name] = stacked(slope, -np.sqrt(2) * moves)
        return found


def estimate(process: Process, sites: Sites, y: Array, steps: int = _STEPS) -> Estimate | None:
    """Descend from the process's parameters. Return None if it cannot be factorised there."""
    priors = process.priors()
    centre, spread, _, reach = priors
    with np.errstate(all="ignore"):
        current = Likelihood(process, sites, y, priors)
        if current.value == np.inf:
            return None
        gradient, information = current.derivatives()
        damping, slow = 10.0, 0
        for _ in range(steps):
            damped = information + np.diag(damping / np.minimum(spread, 2) ** 2)
            step = -dposv(damped, gradient)[1]
            expected = -step @ (gradient + information @ step / 2)
            vector = np.clip(current.process.vector() + step, centre - reach, centre + reach)
            trial = Likelihood(process.with_vector(vector), sites, y, priors)
            gain = current.value - trial.value
            damping *= 0.3 if gain > expected * 0.6 else 1 if gain > expected * 0.2 else 4
            if gain > 0:
                current = trial
                gradient, information = current.derivatives()
            else:
                damping = max(damping, 1.0)
            slow = slow + 1 if max(gain, expected) < _LEAST_GAIN else 0
            if slow > 1:
                break
        return _judged(current, information)


def _judged(fit: Likelihood, information: Array) -> Estimate | None:
    complexity = (np.linalg.slogdet(information)[1] - np.log(fit.precisions).sum()) / 2
    diagonal = fit.precision.diagonal()
    # As if the parameters were the coefficients of a linear trend, fitted without the run too.
    pulls = fit.whitened @ fit.inverse_root
    solved = dposv(2 * information - np.diag(fit.precisions), pulls)[1]
    leverage = np.clip((pulls * solved).sum(axis=0) / diagonal, 0, _MOST_LEVERAGE)
    errors = (fit.transform.inverse(fit.t - fit.alpha / diagonal) - fit.y) / (1 - leverage)
    scores = fit.alpha / np.sqrt(diagonal * fit.variance) / (1 - leverage)
    if not np.isfinite([complexity, *errors, *scores]).all():
        return None
    found = fit.process, fit.transform, float(fit.mean), float(fit.variance), fit.alpha
    return Estimate(*found, fit.value, float(complexity), errors, scores)
