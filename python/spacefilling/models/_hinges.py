"""Models that are sums of products of hinges, as MARS and PolyMARS build them."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ._base import Surrogate
from ._data import Array
from ._expression import quote
from ._least_squares import LeastSquares
from ._text import table

Factor = tuple[int, float, int]
"""(column, knot, side): max(x - knot, 0) for side 1, max(knot - x, 0) for -1, x - knot for 0."""

Product = tuple[Factor, ...]


class HingeRegression(Surrogate):
    """A model grown by adding products of hinges, then pruned by generalised cross-validation."""

    def summary(self) -> str:
        """Return a table of the terms and their coefficients; ``h(u)`` is ``max(u, 0)``."""
        check_is_fitted(self)
        rows = [("(Intercept)", self.intercept_), *zip(self.terms_, self.coef_, strict=True)]
        return f"{table(['Term', 'Coefficient'], rows)}\n\nh(u) = max(u, 0); GCV {self.gcv_:.5g}"

    def _prune(
        self,
        grown: Sequence[Product],
        x: Array,
        y: Array,
        complexity: Callable[[int], float],
        parents: Mapping[Product, Sequence[Product]] | None = None,
        *,
        below: float = np.inf,
    ) -> float:
        """Delete terms one by one, never a parent of another, and keep the model of least GCV.

        Return that GCV, free of units. The model is kept only if this is less than `below`.
        `grown` starts with the constant. The models met while growing compete too.
        """
        problem = LeastSquares(product_matrix(grown, x), y, intercept=True)
        active = problem.independent()
        models = [active[:size] for size in range(1, len(active) + 1)]
        while len(active) > 2:
            needed = {parent for j in active for parent in parents[grown[j]]} if parents else ()
            rss = problem.rss_without(active)
            rss[[j == 0 or grown[j] in needed for j in active]] = np.inf
            weakest = active[rss.argmin()]
            active = [j for j in active if j != weakest]
            models.append(active)

        def gcv(model: list[int]) -> float:
            freedom = 1 - complexity(len(model)) / len(y)
            return problem.rss(model) / len(y) / freedom**2 if freedom > 0 else np.inf

        best = min(sorted(models, key=len), key=gcv)
        if below < np.inf and gcv(best) > below * (1 - 1e-9):
            return below
        coef = problem.solve(best).coef
        self._products = [grown[j] for j in best[1:]]
        self.terms_ = [_label(product, self._names) for product in self._products]
        self.intercept_, self.coef_ = float(coef[0]), coef[1:]
        self.gcv_ = gcv(best) * problem.response_scale * problem.response_scale
        return gcv(best)

    def _predict(self, x: Array) -> Array:
        return self.intercept_ + product_matrix(self._products, x) @ self.coef_


def product_matrix(products: Sequence[Product], x: Array) -> Array:
    """Return one column for each product."""
    matrix = np.ones((len(x), len(products)), order="F")
    for product, values in zip(products, matrix.T, strict=True):
        for column, knot, side in product:
            offsets = x[:, column] - knot
            values *= np.maximum(side * offsets, 0) if side else offsets
    return matrix


def _label(product: Product, names: Sequence[str]) -> str:
    parts = []
    for column, knot, side in sorted(product):
        name = quote(names[column])
        if side < 0:
            parts.append(f"h({knot:.6g} - {name})")
        elif knot == 0:
            parts.append(f"h({name})" if side else name)
        else:
            shifted = f"({name} {'-' if knot > 0 else '+'} {abs(knot):.6g})"
            parts.append(f"h{shifted}" if side else shifted)
    return " * ".join(parts)
