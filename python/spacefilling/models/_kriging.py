"""Kriging: a trend plus a stationary Gaussian process."""

from dataclasses import replace
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from spacefilling._common.checks import as_bounded, as_choice, as_count, warn
from spacefilling._common.stored import public
from spacefilling._core import models as core

from ._algebra import solve_lower
from ._base import Surrogate
from ._data import ROUNDING, Array, Indices, as_vector, extents, standardize
from ._formula import INTERCEPT, expand, model_matrix, require_rows, term_label
from ._least_squares import LeastSquares
from ._likelihood import maximize
from ._process import Observations, Parameters, Process
from ._text import table

_KERNELS = ("matern52", "matern32", "gaussian", "exponential", "power_exponential")
_R_KERNELS = dict(zip(("matern5_2", "matern3_2", "gauss", "exp", "powexp"), _KERNELS, strict=True))
# Predictions are made in blocks of this many correlations.
_BLOCK = 2**19


@public
class Kriging(Surrogate):
    """Universal kriging with a tensor-product kernel, fitted by maximum likelihood.

    Parameters left at None are estimated. All are in the units of the data, and the fit does not
    depend on what those are. It uses no random numbers.

    Parameters
    ----------
    formula : str, default "y ~ 1"
        The trend, in the notation of `Linear`.
    kernel : str, default "matern52"
        The correlation at h ranges apart along one input:

        - "matern52": (1 + s + s^2 / 3) exp(-s), with s = sqrt(5) h
        - "matern32": (1 + s) exp(-s), with s = sqrt(3) h
        - "gaussian": exp(-h^2 / 2)
        - "exponential": exp(-h)
        - "power_exponential": exp(-h^power)
    nugget : float or "estimate", default 0
        The variance of scatter that is independent from run to run. With it the model smooths
        the data, and standard deviations are those of a new run.
    noise : float or array_like of shape (n,), default 0
        The known error variance of each response. With it the model smooths the data, and
        standard deviations are those of the function without the noise.
    ranges, powers : float or array_like of shape (d,), optional
        Fixed ranges; fixed powers in (0, 2], for "power_exponential" only.
    variance : float, optional
        A fixed variance of the process.
    max_range : float, default 1000
        The largest range to estimate, as a multiple of the width of its column.
    restarts : int, default 3
        Searches beyond the first. With many rows they run on a sample, and the best is finished
        on all the rows.

    Attributes
    ----------
    ranges_, powers_ : ndarray, shape (d,)
        `powers_` is None for the other kernels. A constant column has an infinite range.
    variance_, nugget_ : float
    terms_, coef_, intercept_
        The trend, as for `Linear`.
    log_likelihood_ : float
    jitter_ : float
        What had to be added to the diagonal of the correlation matrix to factor it; often 0.

    References
    ----------
    Roustant, Ginsbourger and Deville (2012), Journal of Statistical Software 51(1).

    Examples
    --------
    >>> import numpy as np
    >>> from spacefilling.models import Kriging
    >>> X = np.linspace(0, 3, 12)[:, None]
    >>> model = Kriging().fit(X, np.sin(X[:, 0]))
    >>> mean, sd = model.predict([[np.pi / 2]], return_std=True)
    >>> mean.round(3), bool(sd[0] < 0.001)
    (array([1.]), True)
    """

    def __init__(
        self,
        formula: str = "y ~ 1",
        *,
        kernel: str = "matern52",
        nugget: float | Literal["estimate"] = 0.0,
        noise: ArrayLike = 0.0,
        ranges: ArrayLike | None = None,
        powers: ArrayLike | None = None,
        variance: float | None = None,
        max_range: float = 1000,
        restarts: int = 3,
    ) -> None:
        self.formula = formula
        self.kernel = kernel
        self.nugget = nugget
        self.noise = noise
        self.ranges = ranges
        self.powers = powers
        self.variance = variance
        self.max_range = max_range
        self.restarts = restarts

    @overload
    def predict(self, X: Any, *, return_std: Literal[False] = False) -> Array: ...
    @overload
    def predict(self, X: Any, *, return_std: Literal[True]) -> tuple[Array, Array]: ...
    def predict(self, X: Any, *, return_std: bool = False) -> Array | tuple[Array, Array]:
        """Predict the response at new points.

        Parameters
        ----------
        X : array_like, design, data frame or mapping, shape (m, d)
            As for `Linear.predict`.
        return_std : bool, default False
            Also return standard deviations, which include the uncertainty of the trend.

        Returns
        -------
        mean : ndarray, shape (m,)
        sd : ndarray, shape (m,)
            Only with `return_std`.
        """
        x = self._new_points(X)
        mean, share = np.empty(len(x)), np.ones(len(x))
        step = max(64, _BLOCK // len(self._scaled))
        for start in range(0, len(x), step):
            block = slice(start, start + step)
            _, cross, trend = self._regressors(x[block])
            mean[block] = trend @ self._trend_coef + cross @ self._weights
            if return_std:
                whitened, gap = self._whiten(cross, trend)
                share[block] += (gap**2).sum(axis=0) - (whitened**2).sum(axis=0)
        mean = self._centre + self._scale * mean
        return (mean, self._deviations(share)) if return_std else mean

    def _regressors(self, x: Array) -> tuple[Array, Array, Array]:
        """Return the points in ranges, their correlations with the runs, and their trend terms."""
        scaled = (x - self._origin) / self.ranges_
        cross = core.correlations(self._kernel, scaled, self._scaled, self._powers)
        return scaled, cross, model_matrix(self._terms, x, self._names) - self._trend_centres

    def _whiten(self, cross: Array, trend: Array) -> tuple[Array, Array]:
        whitened = solve_lower(self._cholesky, cross.T)
        return whitened, np.linalg.solve(self._trend_r.T, trend.T) - self._trend_q.T @ whitened

    def _covariance(self, X: Any, others: Any) -> Array:
        """Return the covariance of the errors at two sets of points, without nugget or noise."""
        (a, *of_a), (b, *of_b) = (self._regressors(self._new_points(x)) for x in (X, others))
        (white_a, gap_a), (white_b, gap_b) = self._whiten(*of_a), self._whiten(*of_b)
        prior = core.correlations(self._kernel, a, b, self._powers)
        return np.asarray(self.variance_ * (prior - white_a.T @ white_b + gap_a.T @ gap_b))

    def leave_one_out(self) -> tuple[Array, Array]:
        """Predict each training row from all the others, in closed form (Dubrule 1983).

        The trend is estimated anew for each row, and the covariance parameters are kept.
        `cross_validate` with ``folds="loo"`` estimates those anew too, at n times the cost.

        Returns
        -------
        mean, sd : ndarray, shape (n,)
        """
        check_is_fitted(self)
        inverse = solve_lower(self._cholesky, np.eye(len(self._scaled)))
        total = (inverse**2).sum(axis=0)
        precisions = ((inverse - self._trend_q @ (self._trend_q.T @ inverse)) ** 2).sum(axis=0)
        sites = self._sites
        twins = np.bincount(sites)[sites] - 1
        essential = (precisions < 1e-20 * total)[sites] & (twins == 0)
        if essential.any():
            raise ValueError(
                f"row {essential.argmax()} cannot be left out: the trend is undetermined without it"
            )
        precisions = np.maximum(precisions, 1e-20 * total)
        mean = self._y - self._scale * (self._weights / precisions)[sites]
        share = (1 / precisions - self._extra_diagonal)[sites]
        # A repeated row is predicted exactly by its twins.
        mean_of_twins = (np.bincount(sites, self._y)[sites] - self._y) / np.maximum(twins, 1)
        return np.where(twins, mean_of_twins, mean), self._deviations(np.where(twins, 0, share))

    def summary(self) -> str:
        """Return the trend, the covariance parameters, the log-likelihood and any jitter."""
        check_is_fitted(self)
        trend = [("(Intercept)", self.intercept_), *zip(self.terms_, self.coef_, strict=True)]
        shown = 2 if self.powers_ is None else 3
        inputs = zip(self._names, self.ranges_, self._powers, strict=True)
        lines = [
            table(["Trend", "Coefficient"], trend),
            "",
            table(["Input", "Range", "Power"][:shown], (row[:shown] for row in inputs)),
            "",
            f"Kernel {self._kernel}, variance {self.variance_:.5g}, nugget {self.nugget_:.5g}",
            f"Log-likelihood {self.log_likelihood_:.5g}",
        ]
        if self.jitter_:
            lines.append(f"Jitter {self.jitter_:.0e} was added to the correlation matrix")
        return "\n".join(lines)

    def _deviations(self, share: Array) -> Array:
        return np.asarray(self._scale * np.sqrt(self._variance * share.clip(0) + self._nugget))

    def _fit(self, x: Array, y: Array) -> None:
        nugget = self._known_nugget()
        errors = _each("noise", self.noise, len(y), "row", zero_allowed=True) + (nugget or 0.0)
        self._y, self._sites = y, np.arange(len(y))
        if nugget == 0 and not errors.any():
            x, y, self._sites = _merge_repeats(x, y)
            errors = np.zeros(len(y))
        scaled_y, self._centre, self._scale = standardize(y)
        trend = self._trend_columns(x, y)
        if INTERCEPT not in self._terms:
            scaled_y, self._centre = y / self._scale, 0.0
        self._origin, widths = x.min(axis=0), extents(x)
        varying = widths > 0
        widths[~varying] = 1.0
        unit = (x - self._origin) / widths * varying
        data = Observations(unit, scaled_y, trend, errors / self._scale / self._scale)

        parameters = self._estimate(data, widths, estimate_nugget=nugget is None)
        process = Process(data, parameters)
        self._kernel, self._powers = parameters.kernel, parameters.powers
        self._scaled = unit / parameters.ranges
        self._cholesky, self._weights = process.cholesky, process.weights
        self._trend_q, self._trend_r = process.trend_q, process.trend_r
        self._trend_coef, self._variance = process.coef(), process.variance
        estimated_nugget = parameters.nugget_ratio * process.variance
        self._nugget = estimated_nugget + (nugget or 0.0) / self._scale / self._scale
        self._extra_diagonal = (estimated_nugget + data.errors) / process.variance + process.jitter

        informed = varying | (self.ranges is not None)
        self.ranges_ = np.where(informed, parameters.ranges * widths, np.inf)
        self.powers_ = self._powers if self._kernel == "power_exponential" else None
        self.variance_ = self._variance * self._scale * self._scale
        self.nugget_ = self._nugget * self._scale * self._scale
        self.jitter_ = process.jitter
        self.log_likelihood_ = process.log_likelihood - len(y) * float(np.log(self._scale))
        intercept = INTERCEPT in self._terms
        coef = self._scale * self._trend_coef
        self.terms_ = [term_label(term) for term in self._terms[intercept:]]
        self.coef_ = coef[intercept:]
        self.intercept_ = float(self._centre + coef[:intercept].sum() - coef @ self._trend_centres)

    def _known_nugget(self) -> float | None:
        if not isinstance(self.nugget, str):
            return as_bounded(self.nugget, "nugget", least=0)
        if self.nugget != "estimate":
            raise ValueError(f"nugget must be a variance or 'estimate', got {self.nugget!r}")
        return None

    def _trend_columns(self, x: Array, y: Array) -> Array:
        terms = expand(self.formula, self._names)
        require_rows(len(terms), len(y))
        intercept = INTERCEPT in terms
        matrix = model_matrix(terms, x, self._names)
        kept = LeastSquares(matrix, y, intercept=intercept).independent()
        self._terms = [terms[j] for j in kept]
        self._trend_centres = matrix[:, kept].mean(axis=0) * intercept
        self._trend_centres[:intercept] = 0
        return np.asarray(matrix[:, kept] - self._trend_centres)

    def _estimate(self, data: Observations, widths: Array, *, estimate_nugget: bool) -> Parameters:
        """Check the covariance parameters that were given, and find the rest."""
        d = len(widths)
        kernel = as_choice(self.kernel, "kernel", (*_KERNELS, *_R_KERNELS))
        given = Parameters(_R_KERNELS.get(kernel, kernel), np.ones(d), np.full(d, 2.0), None)
        free = {"nugget_ratio": 1} if estimate_nugget else {}
        if self.ranges is None:
            free["ranges"] = d
        else:
            given = replace(given, ranges=_each("ranges", self.ranges, d, "column") / widths)
        if self.powers is not None:
            given = replace(given, powers=_each("powers", self.powers, d, "column"))
            if given.kernel != "power_exponential" or given.powers.max() > 2:
                raise ValueError(
                    "powers must be at most 2, and need kernel='power_exponential'; "
                    f"got powers={self.powers!r} and kernel={self.kernel!r}"
                )
        elif given.kernel == "power_exponential":
            free["powers"] = d
        if self.variance is not None:
            variance = _each("variance", self.variance, 1, "model").item()
            given = replace(given, variance=variance / self._scale / self._scale)
        elif data.errors.any():
            free["variance"] = 1
        restarts = as_count(self.restarts, "restarts", least=0, most=10_000)
        max_range = _each("max_range", self.max_range, 1, "model").item()
        return maximize(data, given, free, restarts, max_range)


def _each(name: str, value: Any, count: int, item: str, *, zero_allowed: bool = False) -> Array:
    """Check a positive parameter given once, or once for each row or column."""
    values = as_vector(np.atleast_1d(value), name)
    if len(values) not in (1, count):
        raise ValueError(f"{name} must be one number, or one a {item} ({count}), got {len(values)}")
    if values.min() < 0 or (values.min() == 0 and not zero_allowed):
        rule = "at least 0" if zero_allowed else "positive"
        raise ValueError(f"{name} must be {rule}, got {values.min()}")
    return np.broadcast_to(values, count).copy()


def _merge_repeats(x: Array, y: Array) -> tuple[Array, Array, Indices]:
    """Return the distinct rows, their mean responses, and which of them each row is."""
    distinct, sites = np.unique(x, axis=0, return_inverse=True)
    if len(distinct) == len(x):
        return x, y, np.arange(len(x))
    sites = sites.ravel()
    means = np.bincount(sites, y) / np.bincount(sites)
    if np.abs(y - means[sites]).max() > ROUNDING * np.abs(y).max():
        warn(
            "X repeats rows with different responses, so Kriging interpolates their means; "
            "if the response is noisy, pass nugget='estimate'",
        )
    return distinct, means, sites
