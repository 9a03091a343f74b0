"""Least squares on the terms of a formula."""

import math

import numpy as np
from scipy.linalg import norm
from scipy.special import fdtrc, stdtr
from sklearn.utils.validation import check_is_fitted

from spacefilling._common.stored import public

from ._base import Surrogate
from ._data import Array, standardize
from ._expression import quote
from ._formula import INTERCEPT, LINEAR, Term, expand, model_matrix, require_rows, term_label
from ._least_squares import LeastSquares
from ._summary import LinearSummary


class FormulaRegression(Surrogate):
    """A regression on those terms of a formula that `_select` keeps."""

    formula: str

    def summary(self) -> LinearSummary:
        """Return the coefficients with their standard errors, t and p, and the model's R2 and F.

        The tests are the classical ones, which assume independent normal errors.

        Returns
        -------
        LinearSummary
            Prints as a table.
        """
        check_is_fitted(self)
        y, estimates, residuals = self._y, self._estimates.copy(), self._residuals.copy()
        intercept = INTERCEPT in self._terms
        residual_df = len(y) - len(estimates)
        if not residual_df:
            raise ValueError(
                f"a summary needs more rows than terms, but there are {len(y)} of each; "
                "the coefficients are in coef_ and intercept_"
            )
        model_df = len(estimates) - intercept
        residual_sd = float(norm(residuals)) / math.sqrt(residual_df)
        errors = residual_sd * np.sqrt(self._unit_variances)
        with np.errstate(divide="ignore"):
            t_values = np.divide(estimates, errors, out=np.zeros_like(errors), where=estimates != 0)

        centred, _, scale = standardize(y)
        total = float(scale * norm(centred) if intercept else norm(y))
        unexplained = min(float(norm(residuals)) / total, 1.0) ** 2 if total else 0.0
        f_statistic = f_p_value = None
        if model_df and total:
            odds = (1 - unexplained) / unexplained if unexplained else math.inf
            f_statistic = odds * residual_df / model_df
            f_p_value = float(fdtrc(model_df, residual_df, f_statistic))
        return LinearSummary(
            terms=[term_label(term) for term in self._terms],
            estimates=estimates,
            standard_errors=errors,
            t_values=t_values,
            p_values=2 * stdtr(residual_df, -np.abs(t_values)),
            aliased=list(self.aliased_),
            residuals=residuals,
            residual_sd=residual_sd,
            residual_df=residual_df,
            model_df=model_df,
            r2=1 - unexplained,
            adjusted_r2=1 - unexplained * (len(y) - intercept) / residual_df,
            f_statistic=f_statistic,
            f_p_value=f_p_value,
        )

    def _select(self, terms: list[Term], problem: LeastSquares) -> tuple[list[int], list[int]]:
        """Return the positions of the terms to fit, and of those found to be aliased."""
        raise NotImplementedError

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
