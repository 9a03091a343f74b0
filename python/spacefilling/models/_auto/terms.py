"""The covariance functions that a process adds up, with their derivatives.

The kernel is ``prod_k (1 - w_k + w_k g(z_k - z'_k))``, where ``w`` is the logistic function of
``weight``. A term says what the features ``z`` are, and ``scale`` is its log variance.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from spacefilling._core import models as core
from spacefilling.models._data import Array, Indices

from .sites import Sites
from .transform import off_zero

Parameters = dict[str, Array]
#: For each parameter, half the trace of ``multipliers dK``, followed by ``dK alpha``.
Derivatives = dict[str, Array]


def _warped(values: Array, strength: Array) -> Array:
    """Return ``expm1(c v) / c``, with one strength ``c`` a row."""
    c = off_zero(strength)[:, None]
    return np.asarray(np.expm1(c * values) / c)


def _by_warp(values: Array, warped: Array, strength: Array) -> Array:
    """Return the derivative of `_warped` by its strength."""
    return values * warped + (values - warped) / off_zero(strength)[:, None]


def stacked(traces: Array, products: Array) -> Array:
    """Return derivatives in the layout of `Derivatives`."""
    return np.concatenate([np.reshape(traces, (*products.shape[:-1], 1)), products], axis=-1)


@dataclass(frozen=True)
class Term(ABC):
    """One covariance function."""

    parameters: Parameters

    @abstractmethod
    def covariance(self, sites: Sites, others: Sites | None = None) -> Array:
        """Return a row for each of the others and a column for each site."""

    @abstractmethod
    def variance(self, sites: Sites) -> Array:
        """Return the diagonal of the covariance."""

    @abstractmethod
    def predict(self, sites: Sites, others: Sites, alpha: Array) -> Array:
        """Return ``covariance(sites, others) @ alpha``."""

    def derivatives(
        self, sites: Sites, covariance: Array, multipliers: Array, alpha: Array
    ) -> Derivatives:
        """Return the derivatives of ``covariance``, which is this term's at the sites."""
        return {"scale": stacked(np.vdot(covariance, multipliers) / 2, covariance @ alpha)}

    @property
    def scale(self) -> float:
        return float(np.exp(self.parameters["scale"][0])) if "scale" in self.parameters else 1.0


@dataclass(frozen=True)
class Polynomial(Term):
    """A few polynomials with independent normal coefficients."""

    degrees: Indices
    #: How many polynomials these were chosen from.
    candidates: int

    def covariance(self, sites: Sites, others: Sites | None = None) -> Array:
        basis = sites.polynomials(self.degrees)
        other_basis = basis if others is None else others.polynomials(self.degrees)
        return other_basis.T @ (self.scale * basis)

    def variance(self, sites: Sites) -> Array:
        return np.asarray(self.scale * np.square(sites.polynomials(self.degrees)).sum(axis=0))

    def predict(self, sites: Sites, others: Sites, alpha: Array) -> Array:
        coefficients = self.scale * (sites.polynomials(self.degrees) @ alpha)
        return np.asarray(coefficients @ others.polynomials(self.degrees))


@dataclass(frozen=True)
class Kernel(Term):
    """The kernel on some features. With ``amplitude``, its size changes over the space."""

    shape: str = "gaussian"

    @abstractmethod
    def features(self, sites: Sites) -> Array:
        """Return a row for each feature."""

    @abstractmethod
    def tangents(self, sites: Sites) -> dict[str, Array]:
        """Return for each parameter how the features move with it: ``(features, any, n)``."""

    def covariance(self, sites: Sites, others: Sites | None = None) -> Array:
        matrix = self._correlations(sites, others)
        if "amplitude" in self.parameters:
            matrix *= self.amplitude(sites)
            matrix *= self.amplitude(others or sites)[:, None]
        if "scale" in self.parameters:
            matrix *= self.scale
        return matrix

    def variance(self, sites: Sites) -> Array:
        return self.scale * self.amplitude(sites) ** 2

    def predict(self, sites: Sites, others: Sites, alpha: Array) -> Array:
        sums = self._correlations(sites, others) @ (self.amplitude(sites) * alpha)
        return np.asarray(self.scale * self.amplitude(others) * sums)

    def derivatives(
        self, sites: Sites, covariance: Array, multipliers: Array, alpha: Array
    ) -> Derivatives:
        features, tangents = self.features(sites), self.tangents(sites)
        rows = np.concatenate(list(tangents.values()), axis=1).reshape(-1, sites.n)
        traces, products = core.anova_derivatives(
            self.shape, self.weights, features, covariance, multipliers, alpha, rows
        )
        found = stacked(traces, products.reshape(len(features), -1, sites.n))
        result = super().derivatives(sites, covariance, multipliers, alpha)
        result["weight"], start = found[:, -1] * (self.weights * (1 - self.weights))[:, None], 0
        for name, tangent in tangents.items():
            part, start = found[:, start : start + tangent.shape[1]], start + tangent.shape[1]
            is_shared = part[..., 0].size > self.parameters[name].size
            result[name] = part.sum(axis=0) if is_shared else part
        if "amplitude" in self.parameters:
            slopes = sites.linear.copy()
            slopes[sites.numeric.sum() :] /= self._label_amplitude(sites)
            result["amplitude"] = stacked(
                slopes @ (covariance * multipliers).sum(axis=1),
                slopes * (covariance @ alpha) + (slopes * alpha) @ covariance,
            )
        return result

    @property
    def weights(self) -> Array:
        return np.asarray(expit(self.parameters["weight"]))

    def amplitude(self, sites: Sites) -> Array:
        """Return a log-linear function of the numbers, times a signed one of the labels."""
        if "amplitude" not in self.parameters:
            return np.ones(sites.n)
        count = sites.numeric.sum()
        of_numbers = np.exp(self.parameters["amplitude"][:count] @ sites.linear[:count])
        return np.asarray(of_numbers * self._label_amplitude(sites))

    def _correlations(self, sites: Sites, others: Sites | None) -> Array:
        rows = None if others is None else self.features(others)
        return core.anova_correlations(self.shape, self.weights, self.features(sites), rows)

    def _label_amplitude(self, sites: Sites) -> Array:
        return 1 + self.parameters["amplitude"][sites.numeric.sum() :] @ sites.indicators


class Inputs(Kernel):
    """A feature for each input: the input, warped, times the exponential of its ``rate``."""

    def features(self, sites: Sites) -> Array:
        values = _warped(sites.centred, self.parameters["warp"])
        values *= np.exp(self.parameters["rate"])[:, None]
        return values if sites.numeric.all() else values + sites.offsets

    def tangents(self, sites: Sites) -> dict[str, Array]:
        rates, warp = np.exp(self.parameters["rate"])[:, None], self.parameters["warp"]
        values = _warped(sites.centred, warp)
        by_warp = _by_warp(sites.centred, values, warp)
        return {"rate": (rates * values)[:, None], "warp": (rates * by_warp)[:, None]}


class Ridge(Kernel):
    """A feature for each ``direction``, through warped inputs or with a ``curvature`` in each."""

    def features(self, sites: Sites) -> Array:
        directions, linear = self.parameters["direction"], sites.linear
        if "curvature" in self.parameters:
            return directions @ linear + self.parameters["curvature"] @ linear**2
        return directions @ _warped(linear, self.parameters["warp"])

    def tangents(self, sites: Sites) -> dict[str, Array]:
        directions, linear = self.parameters["direction"], sites.linear
        each = np.ones((len(directions), 1, 1))
        if "curvature" in self.parameters:
            return {"direction": each * linear, "curvature": each * linear**2}
        values = _warped(linear, self.parameters["warp"])
        by_warp = _by_warp(linear, values, self.parameters["warp"])
        return {"direction": each * values, "warp": directions[..., None] * by_warp}
