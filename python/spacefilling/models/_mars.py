"""Multivariate adaptive regression splines."""

import math

from spacefilling._common.checks import as_bounded, as_count
from spacefilling._common.stored import public
from spacefilling._core import models as core

from ._data import Array, standardize, to_unit
from ._hinges import HingeRegression

# With fewer rows, an early product of hinges often leads the search astray. On five test functions
# the additive search mattered up to 30 rows, and no longer at 40 or 50.
_FEW_ROWS = 60
# Products must then lower the GCV by this factor: 1 kept more bad models, and 2 lost good ones.
_LEAD = 1.5


@public
class Mars(HingeRegression):
    """Friedman's multivariate adaptive regression splines, in their piecewise-linear form.

    Each step multiplies a term of the model by the mirrored pair of hinges that most lowers the
    residual sum of squares. Terms are then deleted one by one. Of all the models met, the one
    with the least ``RSS / n / (1 - C / n)^2`` is kept, where ``C = M + penalty * (M - 1) / 2``
    and M counts its coefficients. With under 60 rows, a linear model and a search without products
    compete too, and products must lower the criterion by a third.

    Parameters
    ----------
    degree : int, default 2
        The most factors in a term; 1 gives an additive model.
    penalty : float, optional
        The price of a knot; by default 2 for an additive model and otherwise 3.
    max_terms : int, optional
        The size to grow to, with the intercept; by default max(21, 2 d + 1), as far as C < n.
    threshold : float, default 0.001
        Growth stops when a step would raise R2 by less than this.
    min_span, end_span : int, optional
        The least number of rows between two candidate knots, and between a knot and either end
        of the data. By default Friedman's rules (43) and (45); in a search without products, the
        end span is at most a quarter of the rows.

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
    Friedman (1991), Multivariate adaptive regression splines, Annals of Statistics 19, 1-67.

    Examples
    --------
    >>> import numpy as np
    >>> from spacefilling.models import Mars
    >>> x = np.linspace(0, 1, 21)
    >>> Mars(min_span=1).fit({"load": x}, np.abs(x - 0.5)).terms_
    ['h(load - 0.5)', 'h(0.5 - load)']
    """

    def __init__(
        self,
        degree: int = 2,
        *,
        penalty: float | None = None,
        max_terms: int | None = None,
        threshold: float = 0.001,
        min_span: int | None = None,
        end_span: int | None = None,
    ) -> None:
        self.degree = degree
        self.penalty = penalty
        self.max_terms = max_terms
        self.threshold = threshold
        self.min_span = min_span
        self.end_span = end_span

    def _fit(self, x: Array, y: Array) -> None:
        degree = min(as_count(self.degree, "degree"), x.shape[1])
        gcv = math.inf
        if len(y) < _FEW_ROWS:
            if self.penalty is None and self.max_terms is None:
                lines = [((column, 0.0, 0),) for column in range(x.shape[1])]
                gcv = self._prune([(), *lines], x, y, float)
            if degree > 1:
                gcv = self._search(x, y, 1, gcv) / _LEAD
        self._search(x, y, degree, gcv)

    def _search(self, x: Array, y: Array, degree: int, below: float) -> float:
        n, d = x.shape
        penalty = 2.0 if degree == 1 else 3.0
        if self.penalty is not None:
            penalty = as_bounded(self.penalty, "penalty", least=0)

        def rows(name: str) -> int | None:
            value = getattr(self, name)
            return None if value is None else min(as_count(value, name, least=1), n)

        end_span = rows("end_span")
        # Friedman's rule would leave 20 runs only their middle four as knots.
        if end_span is None and degree == 1 and n // 4 < 3 + math.log2(d / 0.05) - 1:
            end_span = max(n // 4, 1)
        # Growing past the last size with a finite criterion only leads the deletions astray.
        affordable = math.ceil((n + penalty / 2) / (1 + penalty / 2)) - 1
        grown = core.grow_mars(
            to_unit(x),
            standardize(y)[0],
            degree=degree,
            max_terms=rows("max_terms") or min(max(21, 2 * d + 1), max(affordable, 1)),
            threshold=as_bounded(self.threshold, "threshold", least=0, most=1),
            min_span=rows("min_span"),
            end_span=end_span,
        )
        products = [
            tuple((column, float(x[row, column]), side) for column, row, side in term)
            for term in grown
        ]
        return self._prune(products, x, y, lambda m: m + penalty * (m - 1) / 2, below=below)
