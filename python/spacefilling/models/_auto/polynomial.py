"""Chooses a sparse polynomial: forward selection from a growing pool, then backward elimination.

The pool holds the neighbours of the terms chosen so far, as in Blatman and Sudret (2010). The
criterion is the extended BIC of Chen and Chen (2008).
"""

import numpy as np

from spacefilling.models._data import Array, Indices

from .sites import HIGHEST_DEGREE, Sites

Degrees = tuple[int, ...]

_MOST_TERMS = 60
#: A residual sum of squares below this share of the total is an exact fit.
_EXACT = 1e-16
#: Up to this many inputs, the pool starts with pairs of squares too.
_FEW_INPUTS = 6


def sparse_polynomial(sites: Sites, y: Array) -> tuple[Indices, int]:
    """Return the degrees of the chosen terms, and the number of terms that were considered."""
    y = (y - y.mean()) / np.linalg.norm(y - y.mean())
    chosen, considered = _forward(sites, y)
    penalty = np.log(considered * sites.n) / 2
    basis = np.vstack([sites.polynomials(chosen), np.ones(sites.n)])
    while len(chosen) > 1:
        inverse = np.linalg.pinv(basis @ basis.T, hermitian=True)
        coefficients = inverse @ basis @ y
        squares = max(np.sum((y - coefficients @ basis) ** 2), _EXACT)
        losses = (coefficients**2 / inverse.diagonal())[:-1]
        if (sites.n - len(chosen)) / 2 * np.log1p(losses.min() / squares) > penalty:
            break
        chosen, basis = (np.delete(rows, losses.argmin(), axis=0) for rows in (chosen, basis))
    return chosen, considered


def _forward(sites: Sites, residuals: Array) -> tuple[Indices, int]:
    n, constant = sites.n, (0,) * sites.d
    steps = (1, 2) if sites.d <= _FEW_INPUTS else (1,)
    singles = _neighbours(sites, constant, (1, 2, 3, 4))
    pairs = [
        each for one in singles if sum(one) in steps for each in _neighbours(sites, one, steps)
    ]
    new = singles + pairs
    pool: list[Degrees] = []
    known, chosen, costs = {constant}, [], []
    orthonormal, remainders, orders = np.full((1, n), n**-0.5), np.zeros((0, n)), np.zeros(0)
    for size in range(1, max(min(int(0.6 * n), _MOST_TERMS), 1) + 1):
        if new := [each for each in dict.fromkeys(new) if each not in known]:
            columns = sites.polynomials(np.array(new))
            remainders = np.vstack([remainders, columns - columns @ orthonormal.T @ orthonormal])
            known.update(new)
            pool += new
            orders = np.r_[orders, np.where(sites.numeric, new, np.sign(new)).sum(axis=1)]
        norms = np.einsum("ij,ij->i", remainders, remainders)
        gains = (remainders @ residuals) ** 2 / np.where(norms > 1e-8 * n, norms, np.inf)
        # Of two terms that explain about as much, the lower degree predicts better.
        best = int(np.argmax(gains / np.sqrt(orders)))
        if gains[best] == 0:
            break
        direction = remainders[best] / np.sqrt(norms[best])
        orthonormal = np.vstack([orthonormal, direction])
        residuals = residuals - direction * (direction @ residuals)
        remainders -= np.outer(remainders @ direction, direction)
        squares, freedom = max(residuals @ residuals, _EXACT), max(n - size - 1, 1)
        chosen.append(pool[best])
        costs.append(freedom * np.log(squares * n / freedom) + size * np.log(len(pool) * n))
        if squares == _EXACT:
            break
        new = _neighbours(sites, pool[best], (-1, 1, 2))
    return np.array(chosen[: np.argmin(costs) + 1] if chosen else pool[:1]), len(pool)


def _neighbours(sites: Sites, degrees: Degrees, steps: tuple[int, ...]) -> list[Degrees]:
    """Return the terms that differ in one input: by a step, or by any label."""
    return [
        (*degrees[:k], degree, *degrees[k + 1 :])
        for k, count in enumerate(sites.levels)
        for degree in (range(count + 1) if count else (degrees[k] + step for step in steps))
        if 0 <= degree <= (count or HIGHEST_DEGREE) and degree != degrees[k]
    ]
