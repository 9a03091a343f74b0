"""How the price of a term decides the size and the quality of a model."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from spacefilling._common.checks import Seed, as_seed
from spacefilling._common.result import Result, draw, positional_result

from ._cross_validation import Folds, split, validate
from ._data import Array, Indices, as_vector
from ._mars import Mars
from ._metrics import r2
from ._polymars import PolyMars
from ._runs import Runs, many_fits
from ._stepwise import Stepwise
from ._text import decimals, table

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

# For each model, the name of its penalty and the values studied by default.
_PENALTIES = {
    Stepwise: ("penalty", np.arange(1, 8)),
    PolyMars: ("gcv", np.arange(26) / 5),
    Mars: ("penalty", np.arange(7)),
}


@positional_result
class PenaltyStudy(Result):
    """The result of `penalty_study`. Each array and list has one entry a penalty.

    Attributes
    ----------
    parameter : str
        The model's name for the penalty.
    penalties : ndarray
    terms : list of list of str
        The terms kept, besides the intercept.
    sizes : ndarray of int
        Their number.
    r2 : ndarray
        R2 on the training rows.
    q2, cv_rmse : ndarray
        Q2 and RMSE by cross-validation, on the same folds for every penalty.
    test_r2 : ndarray or None
    best : float
        The penalty with the highest Q2; of equals, the largest.
    seed : int
    """

    parameter: str
    penalties: Array
    terms: list[list[str]]
    sizes: Indices
    r2: Array
    q2: Array
    cv_rmse: Array
    test_r2: Array | None
    best: float
    seed: int

    def plot(self, *, fig: "FigureBase | None" = None) -> "FigureBase":
        """Draw the terms kept, the quality and the size by penalty, and return the figure."""
        return draw(
            "models.penalties", self.parameter, self.penalties, self._scores(), self.terms, fig
        )

    def _scores(self) -> dict[str, Array]:
        scores = {"Training R2": self.r2, "Q2": self.q2}
        return scores if self.test_r2 is None else scores | {"Test R2": self.test_r2}

    def __repr__(self) -> str:
        scores = self._scores()
        columns = [map(decimals, score) for score in scores.values()]
        rows = zip(self.penalties, self.sizes, *columns, strict=True)
        return table([self.parameter, "Terms", *scores], rows)


def penalty_study(
    model: Stepwise | PolyMars | Mars,
    X: Any,
    y: ArrayLike,
    *,
    penalties: ArrayLike | None = None,
    test: tuple[Any, ArrayLike] | None = None,
    folds: Folds = None,
    groups: ArrayLike | None = None,
    seed: Seed = None,
    progress: bool = True,
) -> PenaltyStudy:
    """Fit and cross-validate a model at each of several penalties.

    Parameters
    ----------
    model : Stepwise, PolyMars or Mars
        Its `penalty`, or `gcv` for PolyMars, is varied and its other settings are kept.
    X, y, folds, groups, seed, progress
        As for `cross_validate`.
    penalties : array_like, optional
        By default 1, 2, ..., 7 for Stepwise; 0, 0.2, ..., 5 for PolyMars; 0, 1, ..., 6 for Mars.
    test : (X_test, y_test), optional
        Further runs on which to measure R2.

    Returns
    -------
    PenaltyStudy

    Examples
    --------
    >>> import numpy as np
    >>> from spacefilling.models import Stepwise, penalty_study
    >>> X = np.random.default_rng(0).random((40, 2))
    >>> y = np.exp(2 * X[:, 0]) + X[:, 1]
    >>> study = penalty_study(Stepwise(), X, y, penalties=[2, 40], seed=1)
    >>> study.terms, study.best
    ([['x1', 'x2'], ['x1']], 2.0)
    """
    known = [entry for kind, entry in _PENALTIES.items() if isinstance(model, kind)]
    if not known:
        raise TypeError(f"model must be a Stepwise, PolyMars or Mars, got {model!r}")
    parameter, defaults = known[0]
    values = as_vector(np.atleast_1d(defaults if penalties is None else penalties), "penalties")
    runs, seed = Runs.of(X, y), as_seed(seed)
    test_runs = runs.test_set(test)
    parts = split(runs, folds, np.random.default_rng(seed), groups)

    with many_fits("Trying penalties", len(values) * len(parts), progress) as tick:
        fits = [runs.fit(clone(model).set_params(**{parameter: v})) for v in values.tolist()]
        checks = [validate(fit, runs, parts, seed, tick) for fit in fits]
    q2 = np.array([check.q2 for check in checks])

    def scores(rows: Runs) -> Array:
        return np.array([r2(rows.y, rows.predict(fit)) for fit in fits])

    return PenaltyStudy(
        parameter=parameter,
        penalties=values,
        terms=[fit.terms_ for fit in fits],
        sizes=np.array([len(fit.terms_) for fit in fits]),
        r2=scores(runs),
        q2=q2,
        cv_rmse=np.array([check.rmse for check in checks]),
        test_r2=scores(test_runs) if test_runs else None,
        best=float(values[q2 >= q2.max() - 1e-12].max()),
        seed=seed,
    )
