"""What a model leaves unexplained."""

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike
from sklearn.exceptions import NotFittedError

from spacefilling._common.result import Result, draw, positional_result

from ._data import Array, as_response, as_vector
from ._runs import Runs, check_model
from ._text import quartiles

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase


@positional_result
class ResidualStudy(Result):
    """The result of `residual_study`.

    Attributes
    ----------
    fitted : ndarray, shape (n,)
    residuals : ndarray, shape (n,)
        Observed minus fitted values.
    """

    fitted: Array
    residuals: Array

    def plot(self, *, fig: "FigureBase | None" = None) -> "FigureBase":
        """Draw the residuals by row, by fitted value and as a density, and return the figure."""
        return draw("models.residuals", self.fitted, self.residuals, fig)

    def __repr__(self) -> str:
        return quartiles("Residuals", self.residuals)


def residual_study(model: Any, X: Any, y: ArrayLike) -> ResidualStudy:
    """Return the residuals of a model, whose plot shows what it misses.

    A pattern against the fitted values points to missing curvature or interactions.

    Parameters
    ----------
    model : regressor
        A fitted model is used as it is, so X and y may be test runs. Otherwise a copy is fitted
        to X and y.
    X : array_like, data frame or mapping, shape (n, d)
    y : array_like, shape (n,)

    Returns
    -------
    ResidualStudy

    Examples
    --------
    >>> from spacefilling.models import Linear, residual_study
    >>> residual_study(Linear(), [[0], [1], [2]], [0, 1, 4]).residuals.round(3)
    array([ 0.333, -0.667,  0.333])
    """
    check_model(model)
    try:
        fitted = as_vector(model.predict(X), "the predictions")
    except NotFittedError:
        runs = Runs.of(X, y)
        fitted = runs.predict(runs.fit(model))
    return ResidualStudy(fitted, as_response(y, len(fitted)) - fitted)
