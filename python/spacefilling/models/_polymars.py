"""PolyMARS: piecewise-linear regression whose terms keep a hierarchy."""

import math

import numpy as np

from spacefilling._common.checks import as_bounded, as_count
from spacefilling._common.stored import public

from ._algebra import orthogonal_part
from ._data import Array, extents, standardize
from ._hinges import HingeRegression, Product, product_matrix

# Knots are at least this many order statistics apart.
_KNOT_SPACING = 3
# A candidate is dependent when the model explains all but this share of its sum of squares.
_DEPENDENT = 1e-9


@public
class PolyMars(HingeRegression):
    """Piecewise-linear regression in which simpler terms enter first.

    A hinge in x needs x itself in the model, and a product of two factors needs each product
    that has one of them simplified (a hinge to a line, a line to 1). Terms are added one by one
    up to `max_terms`, then deleted under the same rule. Of all the models met, the one with the
    least ``RSS / n / (1 - gcv * M / n)^2`` is kept, where M counts its coefficients.

    Parameters
    ----------
    gcv : float, default 4
        The price of a term. Larger values give smaller models.
    degree : {1, 2}, default 2
        1 forbids products.
    max_terms : int, optional
        The size to grow to, with the intercept; by default min(6 n^(1/3), n / 4, 100).
    knots : int, optional
        Candidate knots for each input, at its quantiles; by default min(20, n / 4).

    Attributes
    ----------
    terms_ : list of str
        The terms, besides the intercept; ``h(u)`` is ``max(u, 0)``.
    coef_ : ndarray
        Their coefficients.
    intercept_ : float
    gcv_ : float
        The criterion of the model kept.

    References
    ----------
    Kooperberg, Bose and Stone (1997), Polychotomous regression, JASA 92, 117-127.

    Examples
    --------
    >>> import numpy as np
    >>> from spacefilling.models import PolyMars
    >>> X = np.random.default_rng(0).random((60, 3))
    >>> sorted(PolyMars().fit(X, X[:, 0] * X[:, 1]).terms_)
    ['x1', 'x1 * x2', 'x2']
    """

    def __init__(
        self,
        gcv: float = 4,
        *,
        degree: int = 2,
        max_terms: int | None = None,
        knots: int | None = None,
    ) -> None:
        self.gcv = gcv
        self.degree = degree
        self.max_terms = max_terms
        self.knots = knots

    def _fit(self, x: Array, y: Array) -> None:
        n = len(y)
        price = as_bounded(self.gcv, "gcv", least=0)
        degree = as_count(self.degree, "degree", least=1, most=2)
        size = max(2, math.ceil(min(6 * np.cbrt(n), n / 4, 100)))
        if self.max_terms is not None:
            size = as_count(self.max_terms, "max_terms", least=1)
        knots = min(20, round(n / 4))
        if self.knots is not None:
            knots = as_count(self.knots, "knots", least=0)
        parents = _Growth(x, standardize(y)[0], knots, degree).run(min(size, n))
        self._prune(list(parents), x, y, lambda terms: price * terms, parents)


def _candidate_knots(column: Array, count: int) -> Array:
    """Return evenly spaced order statistics."""
    ordered = np.sort(column)
    spacing = max(len(column) / (count + 1), _KNOT_SPACING)
    knots = np.unique(ordered[int(spacing) :: int(spacing + 0.5)][:count])
    return np.asarray(knots[(ordered[0] < knots) & (knots < ordered[-1])])


class _Growth:
    """Stepwise addition. A term is a pair of factor numbers, the lower first; 0 is the constant."""

    def __init__(self, x: Array, y: Array, knots: int, degree: int) -> None:
        self.degree = degree
        self.factors: list[Product] = [()]
        self.simpler = [0]
        for column, width in enumerate(extents(x)):
            if width:
                # The hierarchy makes the origin a matter of precision alone.
                lowest = float(x[:, column].min())
                line = len(self.factors)
                self.factors.append(((column, lowest if abs(lowest) > 10 * width else 0.0, 0),))
                hinges = _candidate_knots(x[:, column], knots)
                self.factors += [((column, float(knot), 1),) for knot in hinges]
                self.simpler += [0, *[line] * len(hinges)]
        self.values = product_matrix(self.factors, x)
        self.values /= np.abs(self.values).max(axis=0)
        self.residuals = y.copy()
        self.basis = np.empty((len(y), 0))
        self.model: dict[tuple[int, int], None] = {}
        self.offered = {(0, 0)}
        # For each candidate: its pair, its sum of squares, and the part the model leaves of that.
        self.pairs = np.empty((0, 2), dtype=np.intp)
        self.squares = self.unexplained = np.empty(0)

    def run(self, size: int) -> dict[Product, list[Product]]:
        """Return the terms in the order added, each with the terms that it needs."""
        exact = 1e-20 * (self.residuals @ self.residuals)
        self.add((0, 0))
        while len(self.model) < size and self.residuals @ self.residuals > exact:
            usable = np.flatnonzero(self.unexplained > _DEPENDENT * self.squares)
            if not len(usable):
                break
            gains = self.dots(self.residuals)[usable] ** 2 / self.unexplained[usable]
            first, second = self.pairs[usable[gains.argmax()]].tolist()
            self.add((first, second))
        return {
            self.product(pair): [self.product(parent) for parent in self.parents(pair)]
            for pair in self.model
        }

    def add(self, pair: tuple[int, int]) -> None:
        direction = orthogonal_part(self.values[:, pair[0]] * self.values[:, pair[1]], self.basis)
        direction /= np.linalg.norm(direction)
        self.basis = np.column_stack([self.basis, direction])
        self.residuals -= direction * (direction @ self.residuals)
        self.unexplained = self.unexplained - self.dots(direction) ** 2
        self.model[pair] = None

        fresh = [
            child
            for child in self.children(pair)
            if child not in self.offered and all(p in self.model for p in self.parents(child))
        ]
        if fresh:
            self.offered.update(fresh)
            pairs = np.array(fresh)
            columns = self.values[:, pairs[:, 0]] * self.values[:, pairs[:, 1]]
            left = (orthogonal_part(columns, self.basis) ** 2).sum(axis=0)
            self.pairs = np.concatenate([self.pairs, pairs])
            self.squares = np.concatenate([self.squares, (columns**2).sum(axis=0)])
            self.unexplained = np.concatenate([self.unexplained, left])

    def dots(self, vector: Array) -> Array:
        """Return the inner product of each candidate with a vector, without forming them."""
        dots = (vector @ self.values)[self.pairs[:, 1]]
        products = self.pairs[:, 0] > 0
        used, positions = np.unique(self.pairs[products].ravel(), return_inverse=True)
        columns = self.values[:, used]
        dots[products] = ((columns.T * vector) @ columns)[positions[::2], positions[1::2]]
        return np.asarray(dots)

    def children(self, pair: tuple[int, int]) -> list[tuple[int, int]]:
        """Return the terms one step more complex than this one."""
        children = [
            _pair(kept, richer)
            for kept, changed in {pair, pair[::-1]}
            for richer, simpler in enumerate(self.simpler)
            if richer and simpler == changed
        ]
        return sorted(
            (i, j)
            for i, j in children
            if i == 0 or (self.degree > 1 and self.factors[i][0][0] != self.factors[j][0][0])
        )

    def parents(self, pair: tuple[int, int]) -> list[tuple[int, int]]:
        return [
            _pair(kept, self.simpler[changed]) for kept, changed in (pair, pair[::-1]) if changed
        ]

    def product(self, pair: tuple[int, int]) -> Product:
        return self.factors[pair[0]] + self.factors[pair[1]]


def _pair(i: int, j: int) -> tuple[int, int]:
    return min(i, j), max(i, j)
