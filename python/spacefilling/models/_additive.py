"""A sum of smooth functions of one input each."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from spacefilling._common.checks import as_bounded, warn
from spacefilling._common.result import draw
from spacefilling._common.stored import public

from ._algebra import orthogonal_part
from ._base import Surrogate
from ._data import Array, standardize
from ._expression import SMOOTH, label
from ._formula import INTERCEPT, Term, expand, model_matrix, require_rows, term_label
from ._least_squares import LeastSquares
from ._smoother import Smoother, natural_spline
from ._text import table

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

_TOLERANCE = 1e-12
_MAX_SWEEPS = 10_000


@public
class Additive(Surrogate):
    """An additive model of cubic smoothing splines, fitted by backfitting.

    Parameters
    ----------
    formula : str, default "y ~ s(.)"
        The notation of `Linear`, in which ``s(a)`` is a smooth function of a, and ``s(a, 6)``
        one with 6 degrees of freedom. Other terms are linear. The default smooths every column.
    df : float, default 4
        Degrees of freedom of a smooth term that names none: the trace of its smoother less 1.
        1 is a straight line. A column with k distinct values gets at most k - 1.

    Attributes
    ----------
    terms_ : list of str
        The terms, besides the intercept.
    df_ : ndarray
        The degrees of freedom of each.
    intercept_ : float
        The mean response. Each term sums to zero over the training rows.

    References
    ----------
    Hastie and Tibshirani (1990), Generalized Additive Models, chapters 4 and 5.

    Examples
    --------
    >>> import numpy as np
    >>> from spacefilling.models import Additive
    >>> X = np.random.default_rng(0).random((60, 2))
    >>> y = np.sin(5 * X[:, 0]) + X[:, 1] ** 2
    >>> model = Additive("y ~ s(x1, 6) + s(x2)").fit(X, y)
    >>> model.terms_, model.score(X, y) > 0.99
    (['s(x1, 6)', 's(x2)'], True)
    """

    def __init__(self, formula: str = "y ~ s(.)", *, df: float = 4) -> None:
        self.formula = formula
        self.df = df

    def summary(self) -> str:
        """Return a table of the terms, their degrees of freedom and the spread of their effects."""
        check_is_fitted(self)
        rows = zip(self.terms_, self.df_, self._effects(self._arguments).std(axis=0), strict=True)
        return f"{table(['Term', 'df', 'Sd of effect'], rows)}\n\nIntercept {self.intercept_:.5g}"

    def plot(self, *, fig: "FigureBase | None" = None) -> "FigureBase":
        """Draw each term against its argument, with the partial residuals, and return the figure.

        Parameters
        ----------
        fig : matplotlib.figure.Figure, optional
            Where to draw; by default a new figure.
        """
        check_is_fitted(self)
        grid = np.linspace(self._arguments.min(axis=0), self._arguments.max(axis=0), 200)
        partial = self._effects(self._arguments) + self._residuals[:, None]
        labels = [term_label(term) for term in self._terms]
        return draw(
            "models.effects",
            labels,
            self.terms_,
            (grid, self._effects(grid)),
            (self._arguments, partial),
            fig,
        )

    def _fit(self, x: Array, y: Array) -> None:
        default_df = as_bounded(self.df, "df", least=1)
        terms = expand(self.formula, self._names)
        if INTERCEPT not in terms:
            raise ValueError(f"formula {self.formula!r} must keep the intercept in Additive")
        require_rows(len(terms), len(y))
        parts = [_argument_and_df(term, default_df) for term in terms[1:]]
        self._terms = [argument for argument, _ in parts]
        matrix = model_matrix([INTERCEPT, *self._terms], x, self._names)
        kept = LeastSquares(matrix, y, intercept=True).independent()
        self._arguments = matrix[:, 1:]
        self._centres = self._arguments.mean(axis=0)
        smoothers = [Smoother(a, df) for a, (_, df) in zip(self._arguments.T, parts, strict=True)]

        scaled, self.intercept_, scale = standardize(y)
        bends = scale * _backfit(np.linalg.qr(matrix[:, kept])[0], smoothers, scaled)
        coef = np.zeros(len(terms))
        coef[kept] = LeastSquares(matrix, y - bends.sum(axis=0), intercept=True).solve(kept).coef
        self._slopes = coef[1:]
        self._splines = [(s.knots, b[s.knot_rows]) for s, b in zip(smoothers, bends, strict=True)]
        self._residuals = y - self._predict(x)
        self.terms_ = [term_label(term) for term in terms[1:]]
        self.df_ = np.array([smoother.df for smoother in smoothers])

    def _predict(self, x: Array) -> Array:
        effects = self._effects(model_matrix(self._terms, x, self._names))
        return np.asarray(self.intercept_ + effects.sum(axis=1))

    def _effects(self, arguments: Array) -> Array:
        effects: Array = (arguments - self._centres) * self._slopes
        for j, (knots, values) in enumerate(self._splines):
            effects[:, j] += natural_spline(knots, values, arguments[:, j])
        return effects


def _argument_and_df(term: Term, default_df: float) -> tuple[Term, float]:
    match term:
        case [("call", function, argument, *given) as call] if function == SMOOTH:
            df = given[0][1] if given else default_df
            return (argument,), as_bounded(df, f"df of {label(call)}", least=1)
    return term, 1.0


def _backfit(lines: Array, smoothers: list[Smoother], y: Array) -> Array:
    """Return the bend of each term at the fixed point of backfitting.

    That point solves ``(1 - s + W' P W) z = W' P y``, where s holds the shrinkages, W is the bases
    times their roots, and P removes the straight parts. Conjugate gradients need tens of sweeps
    where plain backfitting needs thousands on collinear inputs.
    """
    parts = [smoother.basis * np.sqrt(smoother.shrinkage) for smoother in smoothers]
    if not sum(part.shape[1] for part in parts):
        return np.zeros((len(smoothers), len(y)))
    bends = orthogonal_part(np.hstack(parts), lines)
    roughness = 1 - np.concatenate([smoother.shrinkage for smoother in smoothers])
    system = LinearOperator(
        (len(roughness),) * 2, lambda z: roughness * z + (bends @ z) @ bends, dtype=np.float64
    )
    weights, unfinished = cg(system, y @ bends, rtol=0, atol=_TOLERANCE, maxiter=_MAX_SWEEPS)
    if unfinished:
        warn(
            "backfitting did not converge, because the terms can stand in for one another; "
            "lower df or drop terms",
            ConvergenceWarning,
        )
    ends = np.cumsum([part.shape[1] for part in parts])[:-1]
    return np.array([part @ z for part, z in zip(parts, np.split(weights, ends), strict=True)])
