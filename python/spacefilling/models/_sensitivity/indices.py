"""Shares of the variance, from one block of points.

Values have a row for each function (the prediction, then any draws), and so has each result.
"""

import functools
import itertools
import math

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.linalg import cholesky, solve_triangular

from spacefilling.models._data import Array

#: The size of the regression that stands for a conditional mean, a tenth of a block's points.
_MOST_TERMS = 400
_HIGHEST_DEGREE = 10
_MOST_LABELS = 100
#: Regressions of one block that go into Shapley's average, if all orders would take more.
_REGRESSIONS = 160


def exchanged(a: Array, b: Array) -> Array:
    """Return ``(2, d + 1, n, d)``: each of two samples, then it with one column from the other."""
    taken = np.eye(a.shape[1] + 1, a.shape[1], -1, dtype=bool)[:, None]
    return np.array([np.where(taken, b, a), np.where(taken, a, b)])


def sobol(values: Array) -> dict[str, Array]:
    """Return the indices of independent inputs, from values at the `exchanged` points.

    Every estimate is a mean of products of two differences, as in Jansen (1999) and Owen (2013),
    so that of an idle input is exactly 0.
    """
    changes = values[:, :, 1:] - values[:, :, :1]
    variance = _positive(values.reshape(len(values), -1).var(axis=1))[:, None]
    products = changes[:, 0] @ changes[:, 1].swapaxes(1, 2) / values.shape[-1]
    i, j = np.triu_indices(products.shape[1], 1)
    return {
        "first": -np.einsum("kii->ki", products) / 2 / variance,
        "total": np.square(changes).mean(axis=(1, 3)) / 2 / variance,
        "pairs": (products[:, i, j] + products[:, j, i]) / 2 / variance,
    }


def shapley(
    points: Array,
    present: Array,
    kinds: list[tuple[int, bool]],
    values: Array,
    rng: np.random.Generator,
) -> dict[str, Array]:
    """Return the shares of dependent inputs, from values at a sample of the space.

    All come from the share of the variance that a set of inputs explains, which is estimated by
    the adjusted R2 of a polynomial in those inputs. Shapley's effect of an input is what it adds
    to those before it, averaged over their orders (Owen 2014).
    """
    n, d = points.shape
    basis, uses = _polynomials(points, present, kinds)
    basis -= basis.mean(axis=1, keepdims=True)
    basis /= _positive(np.linalg.norm(basis, axis=1, keepdims=True))
    centred = values - values.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=1)
    moments = basis @ centred.T / _positive(lengths)
    # The ridge silences terms that others determine, as in a mixture.
    gram = basis @ basis.T + 1e-10 * np.eye(len(basis))

    @functools.cache
    def explained(inputs: frozenset[int]) -> Array:
        terms = np.flatnonzero(~uses[:, [k for k in range(d) if k not in inputs]].any(axis=1))
        if not len(terms):
            return np.zeros(len(values))
        factor = cholesky(gram[np.ix_(terms, terms)], lower=True, check_finite=False)
        whitened = solve_triangular(factor, moments[terms], lower=True, check_finite=False)
        rank = np.count_nonzero(factor.diagonal() > 1e-4)
        unexplained = (1 - np.square(whitened).sum(axis=0)) * (n - 1) / max(n - 1 - rank, 1)
        return np.where(lengths > 0, 1 - unexplained, 0.0)

    orders, effects = _orders(d, rng), np.zeros((d, len(values)))
    for order in orders:
        effects[order] += np.diff([explained(frozenset(order[:k])) for k in range(d + 1)], axis=0)
    every = frozenset(range(d))
    return {
        "first": np.transpose([explained(frozenset([k])) for k in range(d)]),
        "total": np.transpose([explained(every) - explained(every - {k}) for k in range(d)]),
        "shapley": effects.T / len(orders),
        "explained": explained(every)[:, None],
    }


def _orders(d: int, rng: np.random.Generator) -> list[list[int]]:
    if math.factorial(d) <= _REGRESSIONS:
        return list(map(list, itertools.permutations(range(d))))
    # With each order goes its reverse, which makes the average exact for effects of pairs.
    orders = [rng.permutation(d).tolist() for _ in range(math.ceil(_REGRESSIONS / d / 2))]
    return orders + [order[::-1] for order in orders]


def _polynomials(
    points: Array, present: Array, kinds: list[tuple[int, bool]]
) -> tuple[Array, Array]:
    """Return terms as rows, and the inputs of each: all in one input, and the products that fit."""
    singles = list(map(_singles, points.T, present.T, kinds))
    terms: list[tuple[tuple[int, int], ...]] = [
        ((k, j),) for k, functions in enumerate(singles) for j in range(len(functions))
    ]
    by_degree = {
        degree: [term for term in terms if singles[term[0][0]][term[0][1]][0] == degree]
        for degree in range(1, _HIGHEST_DEGREE + 1)
    }
    for degree in range(2, _HIGHEST_DEGREE + 1):
        products = [
            (*term, (k, j))
            for k, functions in enumerate(singles)
            for j, (own, _) in enumerate(functions)
            for term in by_degree.get(degree - own, ())
            if term[-1][0] < k
        ]
        if len(terms) + len(products) > _MOST_TERMS * (2 if degree == 2 else 1):
            break
        by_degree[degree] += products
        terms += products
    basis, uses = np.ones((len(terms), len(points))), np.zeros((len(terms), len(kinds)), bool)
    for row, term in enumerate(terms):
        for k, j in term:
            basis[row] *= singles[k][j][1]
            uses[row, k] = True
    return basis, uses


def _singles(unit: Array, present: Array, kind: tuple[int, bool]) -> list[tuple[int, Array]]:
    """Return the functions of one input, each with its degree."""
    functions = [] if present.all() or not present.any() else [(1, present - 0.5)]
    seen = np.unique(unit[present.astype(bool)])
    if len(seen) < 2:
        return functions
    if not kind[1]:
        return functions + [(1, present * (unit == v) - 0.0) for v in seen[1:_MOST_LABELS]]
    scaled = 2 * (unit - seen[0]) / (seen[-1] - seen[0]) - 1
    powers = legvander(scaled * present, min(len(seen) - 1, _HIGHEST_DEGREE)).T * present
    return functions + list(enumerate(powers))[1:]


def _positive(spread: Array) -> Array:
    """Return a divisor that turns the shares of a constant into 0."""
    return np.where(spread > 0, spread, np.inf)
