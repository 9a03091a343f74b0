"""A Gaussian process before it has seen runs: its terms, noise and transform, and their priors."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spacefilling.models._data import Array

from .sites import Sites
from .terms import Parameters, Polynomial, Term

#: The least nugget, as a share of the variance: what Cholesky's rounding errors need.
JITTER = 1e-12


class Prior(NamedTuple):
    """Student's t distribution, cut off at ``reach`` either side of its centre."""

    centre: float
    spread: float
    freedom: float
    reach: float


#: Found on the standard and tuning simulators of benches/accuracy.py.
PRIORS = {
    "nugget": Prior(-18, 10, 100, 26),
    "power": Prior(1, 1, 100, 4),
    "shift": Prior(0, 2, 100, 6),
    "scale": Prior(0, 6, 100, 30),
    "weight": Prior(0, 4, 100, 20),
    "rate": Prior(0, 1.5, 100, 6),
    "warp": Prior(0, 0.6, 3, 12),
    "amplitude": Prior(0, 0.5, 3, 8),
    "direction": Prior(0, 1, 3, 60),
    "curvature": Prior(0, 0.6, 3, 60),
}


@dataclass(frozen=True)
class Process:
    """``parameters`` holds the log ``nugget``, and the transform's ``power`` or ``shift``."""

    terms: tuple[Term, ...]
    parameters: Parameters
    #: The names of parameters that are not estimated.
    held: tuple[str, ...] = ()

    def covariance(self, sites: Sites, others: Sites | None = None) -> Array:
        """Return a row for each of the others and a column for each site, without the noise."""
        first, *rest = self.terms
        matrix = first.covariance(sites, others)
        for term in rest:
            matrix += term.covariance(sites, others)
        return matrix

    def predict(self, sites: Sites, others: Sites, alpha: Array) -> Array:
        return np.asarray(sum(term.predict(sites, others, alpha) for term in self.terms))

    def variance(self, sites: Sites) -> Array:
        return np.asarray(sum(term.variance(sites) for term in self.terms))

    @property
    def nugget(self) -> float:
        return float(np.exp(self.parameters["nugget"][0]))

    @property
    def choices(self) -> float:
        """The log of the number of ways in which its polynomials could have been chosen."""
        polynomials = (term for term in self.terms if isinstance(term, Polynomial))
        return float(sum(len(term.degrees) * np.log(term.candidates) for term in polynomials))

    @property
    def blocks(self) -> list[Parameters]:
        """The parameters that are estimated: the process's own, and then each term's."""
        every = self.parameters, *(term.parameters for term in self.terms)
        return [{name: each[name] for name in each if name not in self.held} for each in every]

    def vector(self) -> Array:
        """Return all parameters in a row."""
        return np.concatenate([value.ravel() for block in self.blocks for value in block.values()])

    def priors(self) -> Array:
        """Return the four fields of `Prior` as rows, in the order of `vector`."""
        sizes = [(name, value.size) for block in self.blocks for name, value in block.items()]
        return np.array([PRIORS[name] for name, size in sizes for _ in range(size)], float).T

    def with_vector(self, vector: Array) -> Process:
        blocks: list[Parameters] = []
        start = 0
        for block in self.blocks:
            blocks.append({})
            for name, value in block.items():
                blocks[-1][name] = vector[start : start + value.size].reshape(value.shape)
                start += value.size
        pairs = zip(self.terms, blocks[1:], strict=True)
        terms = tuple(replace(term, parameters=term.parameters | new) for term, new in pairs)
        return Process(terms, blocks[0], self.held)
