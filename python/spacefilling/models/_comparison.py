"""Several models side by side, on the same runs and the same folds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from spacefilling._common.checks import Seed, as_seed
from spacefilling._common.result import Result, draw, positional_result
from spacefilling._common.stored import public

from ._additive import Additive
from ._auto.model import Auto
from ._cross_validation import CrossValidation, Folds, split, validate
from ._data import Array
from ._formula import QUADRATIC
from ._kriging import Kriging
from ._linear import Linear
from ._mars import Mars
from ._metrics import mae, r2, rma, rmse
from ._polymars import PolyMars
from ._runs import Runs, check_model, many_fits
from ._stepwise import Stepwise
from ._text import decimals, table

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

#: A fit of `Auto` takes seconds, so with more folds than this it is tried only on request.
_AUTO_FOLDS = 20


@public
@dataclass(frozen=True)
class Scores:
    """The four measures of one model on one set of runs.

    Attributes
    ----------
    r2, rmse, mae, rma : float
    """

    r2: float
    rmse: float
    mae: float
    rma: float


@positional_result
class Comparison(Result):
    """The result of `compare`. Print it for the table. Its mappings go by the models' names.

    Attributes
    ----------
    models : mapping of regressors
        Each model, fitted to all the training runs.
    training : mapping of Scores
    cross_validation : mapping of CrossValidation
    test : mapping of Scores, or None
    skipped : mapping of str
        The default models that these runs cannot support, with the reason.
    best : str
        The model with the least RMSE on the test runs, or without those by cross-validation.
    seed : int
    response : str
        The name of ``y``, if it had one.
    """

    models: Mapping[str, Any]
    training: Mapping[str, Scores]
    cross_validation: Mapping[str, CrossValidation]
    test: Mapping[str, Scores] | None
    skipped: Mapping[str, str]
    best: str
    seed: int
    response: str = "y"

    def to_dict(self) -> dict[str, list[Any]]:
        """Return the table as columns for a data frame: model, training_r2, q2, cv_rmse, ..."""
        scores = {title.lower().replace(" ", "_"): v for title, v in self._columns().items()}
        return {"model": list(self.models), **scores}

    def plot(self, *, fig: "FigureBase | None" = None) -> "FigureBase":
        """Draw R2 or Q2 beside RMSE, a row for each set of runs, and return the figure."""
        return draw(
            "models.comparison",
            list(self.models),
            self._columns(),
            fig,
            best=self.best,
            response=self.response,
        )

    def _columns(self) -> dict[str, list[float]]:
        columns = {
            "Training R2": [scores.r2 for scores in self.training.values()],
            "Training RMSE": [scores.rmse for scores in self.training.values()],
            "Q2": [result.q2 for result in self.cross_validation.values()],
            "CV RMSE": [result.rmse for result in self.cross_validation.values()],
        }
        if self.test is not None:
            columns["Test R2"] = [scores.r2 for scores in self.test.values()]
            columns["Test RMSE"] = [scores.rmse for scores in self.test.values()]
        return columns

    def __repr__(self) -> str:
        columns = self._columns()
        cells = [
            values if "RMSE" in title else list(map(decimals, values))
            for title, values in columns.items()
        ]
        folds = len(self.cross_validation[self.best].folds)
        judge = "by cross-validation" if self.test is None else "on the test runs"
        lines = [
            table(["Model", *columns], zip(self.models, *cells, strict=True), digits=4),
            "",
            f"Best {judge}: {self.best}. Cross-validation: {folds} folds, seed {self.seed}.",
            *(f"Skipped {name}: {reason}" for name, reason in self.skipped.items()),
        ]
        return "\n".join(lines)


def compare(
    X: Any,
    y: ArrayLike,
    models: Mapping[str, Any] | Iterable[Any] | None = None,
    *,
    test: tuple[Any, ArrayLike] | None = None,
    folds: Folds = None,
    groups: ArrayLike | None = None,
    seed: Seed = None,
    progress: bool = True,
) -> Comparison:
    """Fit several models, and score each on the training runs, by cross-validation and on a test.

    Parameters
    ----------
    X, y, folds, groups, seed, progress
        As for `cross_validate`.
    models : list of regressors, or dict of them by name, optional
        By default all six and `Auto`, at their defaults, but for Stepwise, which selects
        from the full quadratic with ``direction="auto"``. Those that cannot fit the runs are
        skipped, and so is `Auto` with over 20 folds.
    test : (X_test, y_test), optional
        Further runs that no model is fitted to.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import numpy as np
    >>> from spacefilling.models import Kriging, Linear, compare
    >>> X = np.random.default_rng(0).random((20, 2))
    >>> result = compare(X, np.sin(4 * X[:, 0]) * X[:, 1], [Linear(), Kriging()], folds=4, seed=1)
    >>> result.best
    'Kriging'
    """
    runs, seed = Runs.of(X, y), as_seed(seed)
    test_runs = runs.test_set(test)
    parts = split(runs, folds, np.random.default_rng(seed), groups)
    named = _by_name(_defaults() if models is None else models)

    fits, checks, skipped = {}, {}, {}
    if models is None and len(parts) > _AUTO_FOLDS:
        del named["Auto"]
        skipped["Auto"] = f"it would be slow with {len(parts)} folds; use {_AUTO_FOLDS} or fewer"
    with many_fits("Comparing models", len(named) * len(parts), progress) as tick:
        for name, model in named.items():
            try:
                fits[name], checks[name] = runs.fit(model), validate(model, runs, parts, seed, tick)
            except (TypeError, ValueError) as error:
                if models is not None:
                    kind = ValueError if isinstance(error, ValueError) else TypeError
                    raise kind(f"{name}: {error}") from error
                skipped[name] = str(error)
        if not fits:
            raise ValueError(next(reversed(skipped.values())))

        def scores(rows: Runs) -> dict[str, Scores]:
            return {name: _scores(rows.y, rows.predict(fit)) for name, fit in fits.items()}

        test_scores = scores(test_runs) if test_runs else None
    judged: Mapping[str, Scores | CrossValidation] = test_scores or checks
    best = min(judged, key=lambda name: judged[name].rmse)
    response = str(getattr(y, "name", None) or "y")
    return Comparison(fits, scores(runs), checks, test_scores, skipped, best, seed, response)


def _scores(observed: Array, predicted: Array) -> Scores:
    return Scores(*(measure(observed, predicted) for measure in (r2, rmse, mae, rma)))


def _defaults() -> list[Any]:
    stepwise = Stepwise(QUADRATIC, direction="auto")
    return [Linear(), stepwise, Additive(), Mars(), PolyMars(), Kriging(), Auto()]


def _by_name(models: Mapping[str, Any] | Iterable[Any]) -> dict[str, Any]:
    if isinstance(models, Mapping):
        named = {str(name): check_model(model) for name, model in models.items()}
    elif isinstance(models, Iterable) and not isinstance(models, str):
        given = list(map(check_model, models))
        kinds = [type(model).__name__ for model in given]
        named = {
            f"{kind} {kinds[: i + 1].count(kind)}" if kinds.count(kind) > 1 else kind: given[i]
            for i, kind in enumerate(kinds)
        }
    else:
        raise TypeError(f"models must be a list or a dict of regressors, got {models!r}")
    if not named:
        raise ValueError("models must hold at least one regressor, got none")
    return named
