"""Least squares on the terms of a formula."""

import numpy as np
from sklearn.utils.validation import check_is_fitted

from spacefilling._common.stored import public

from ._base import Surrogate
from ._data import Array
from ._expression import quote
from ._formula import INTERCEPT, LINEAR, Term, expand, model_matrix, require_rows, term_label
from ._least_squares import LeastSquares
from ._summary import LinearSummary, summarize


class FormulaRegression(Surrogate):
    """A regression on those terms of a formula that `_select` keeps."""

    formula: str

    def summary(self) -> LinearSummary:
        """Return the coefficients with their standard errors, t and p, and the model's R2 and F.

        Returns
        -------
        LinearSummary
            Prints as a table.
        """
        check_is_fitted(self)
        return summarize(
            [term_label(term) for term in self._terms],
            self._estimates.copy(),
            self._unit_variances,
            self._y,
            self._residuals.copy(),
            intercept=INTERCEPT in self._terms,
            aliased=list(self.aliased_),
        )

    def _select(self, terms: list[Term], problem: LeastSquares) -> tuple[list[int], list[int]]:
        """Return the positions of the terms to fit, and of those found to be aliased."""
        raise NotImplementedError

    def _formula(self) -> str:
        return self.formula

    def _fit(self, x: Array, y: Array) -> None:
        terms = expand(self.formula, self._names)
        if not terms:
            raise ValueError(f"formula {self.formula!r} must have at least one term")
        intercept = INTERCEPT in terms
        matrix = model_matrix(terms, x, self._names)
        problem = LeastSquares(matrix, y, intercept=intercept)
        kept, aliased = self._select(terms, problem)
        self._terms = [terms[j] for j in kept]
        self._estimates, self._unit_variances = problem.solve(kept)
        self._y = y
        self._residuals = y - matrix[:, kept] @ self._estimates
        self.terms_ = [term_label(term) for term in self._terms[intercept:]]
        self.coef_ = self._estimates[intercept:]
        self.intercept_ = float(self._estimates[0]) if intercept else 0.0
        self.aliased_ = [term_label(terms[j]) for j in aliased]

    def _predict(self, x: Array) -> Array:
        return model_matrix(self._terms, x, self._names) @ self._estimates


@public
class Linear(FormulaRegression):
    """A linear model, fitted by least squares.

    Parameters
    ----------
    formula : str, default "y ~ ."
        The terms in R's notation: ``.`` is every column, ``a:b`` a product, ``a*b`` is
        ``a + b + a:b``, ``.^2`` all columns and their pairs, ``I(a^2)`` arithmetic, ``- a``
        removes a term and ``- 1`` the intercept. Beyond R, a dot inside a function stands for
        each column in turn, so the full quadratic is ``y ~ .^2 + I(.^2)``.

    Attributes
    ----------
    terms_ : list of str
        The terms fitted, besides the intercept.
    coef_ : ndarray
        Their coefficients. With the default formula there is one for each column, as scikit-learn's
        feature selectors expect, and that of an aliased column is 0.
    intercept_ : float
    aliased_ : list of str
        Terms left out because earlier ones explain them, such as a constant column.

    Examples
    --------
    >>> from spacefilling.models import Linear
    >>> X = [[0, 0], [1, 0], [0, 1], [1, 1], [2, 1]]
    >>> model = Linear("y ~ x1 * x2").fit(X, [1, 3, 1, 6, 11])
    >>> model.terms_
    ['x1', 'x2', 'x1:x2']
    >>> model.predict([[2, 2]]).round(6)
    array([17.])
    """

    def __init__(self, formula: str = LINEAR) -> None:
        self.formula = formula

    def _fit(self, x: Array, y: Array) -> None:
        super()._fit(x, y)
        if self.aliased_ and self.formula == LINEAR:
            fitted = dict(zip(self.terms_, self.coef_, strict=True))
            self.terms_ = list(map(quote, self._names))
            self.coef_ = np.array([fitted.get(term, 0.0) for term in self.terms_])

    def _select(self, terms: list[Term], problem: LeastSquares) -> tuple[list[int], list[int]]:
        require_rows(len(terms), problem.rows)
        return problem.independent(), problem.dependent()
