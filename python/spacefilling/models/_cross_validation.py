"""K-fold cross-validation, and how much its result depends on the folds."""

import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from spacefilling._common.checks import Seed, as_count, as_seed
from spacefilling._common.result import Result, draw, positional_result

from ._data import Array, Indices
from ._inputs import EXTRAPOLATES
from ._metrics import mae, r2, rmse
from ._runs import Runs, many_fits
from ._text import decimals, table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@runtime_checkable
class Splitter(Protocol):
    """A cross-validator of scikit-learn, such as ``KFold(5)``."""

    def split(self, X: Any, y: Any, groups: Any) -> Iterable[Any]: ...


Folds = int | Literal["loo"] | Iterable[Any] | Splitter | None
#: For each fold, the rows to fit and the rows to predict.
Splits = list[tuple[Indices, Indices]]

_DEFAULT_FOLDS = 10
_STUDIED_FOLDS = (2, 5, 10, 20, 30, 40, 50)


@positional_result
class CrossValidation(Result):
    """The result of `cross_validate`.

    Attributes
    ----------
    q2, rmse, mae : float
        R2, RMSE and MAE of `predictions`, over all rows.
    predictions : ndarray, shape (n,)
        For each row, the prediction of the model fitted without its fold.
    observed : ndarray, shape (n,)
    folds : list of ndarray
        The rows of each fold. Pass it as `folds` to use them again.
    fold_rmse, fold_mae : ndarray
        The errors within each fold.
    seed : int
    """

    q2: float
    rmse: float
    mae: float
    predictions: Array
    observed: Array
    folds: list[Indices]
    fold_rmse: Array
    fold_mae: Array
    seed: int

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the predictions against the observations, on `ax` or new axes, and return those."""
        return draw(
            "models.predictions", self.observed, self.predictions, f"Q2 = {decimals(self.q2)}", ax
        )

    def __repr__(self) -> str:
        return (
            f"{len(self.folds)}-fold cross-validation: "
            f"Q2 {decimals(self.q2)}, RMSE {self.rmse:.5g}, MAE {self.mae:.5g}"
        )


def cross_validate(
    model: Any,
    X: Any,
    y: ArrayLike,
    *,
    folds: Folds = None,
    groups: ArrayLike | None = None,
    seed: Seed = None,
    progress: bool = True,
) -> CrossValidation:
    """Predict each fold of the runs from a model fitted to the other folds.

    The model's settings stay fixed. All that it learns from data, such as its terms, knots or
    ranges, is learnt again for each fold.

    Parameters
    ----------
    model : regressor
        Any scikit-learn regressor, fitted or not. It is copied and not changed.
    X : array_like, design, data frame or mapping, shape (n, d)
        It may hold labels, if the model takes them.
    y : array_like, shape (n,)
    folds : int, "loo", list of lists of rows or splitter, optional
        The number of folds, from 2 to n; by default 10, or n if that is less. "loo" leaves out
        one row at a time. A splitter of scikit-learn, or the pairs that it yields, must test
        each row once.
    groups : array_like, shape (n,), optional
        A label for each row. Rows with the same label share a fold.
    seed : int, numpy.random.Generator or None
        Decides which rows share a fold.
    progress : bool, default True
        Show a progress bar during long runs.

    Returns
    -------
    CrossValidation

    Examples
    --------
    >>> from spacefilling.models import Linear, cross_validate
    >>> cross_validate(Linear(), [[0], [1], [2], [3]], [0, 1, 2, 4], folds="loo")
    4-fold cross-validation: Q2 0.7953, RMSE 0.66921, MAE 0.59524
    """
    runs, seed = Runs.of(X, y), as_seed(seed)
    parts = split(runs, folds, np.random.default_rng(seed), groups)
    with many_fits("Cross-validating", len(parts), progress) as tick:
        return validate(model, runs, parts, seed, tick)


@positional_result
class CrossValidationStability(Result):
    """The result of `cross_validation_stability`.

    Attributes
    ----------
    folds : list of int
        The numbers of folds.
    q2 : ndarray, shape (len(folds), repeats)
    r2 : float
        R2 on the training rows.
    test_r2 : float or None
    seed : int
    """

    folds: list[int]
    q2: Array
    r2: float
    test_r2: float | None
    seed: int

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a box of Q2 for each number of folds, on `ax` or new axes, and return those."""
        levels = {"Training R2": self.r2}
        if self.test_r2 is not None:
            levels["Test R2"] = self.test_r2
        return draw("models.stability", self.folds, self.q2, levels, ax)

    def __repr__(self) -> str:
        rows = (
            [count, *map(decimals, (q2.min(), np.median(q2), q2.max()))]
            for count, q2 in zip(self.folds, self.q2, strict=True)
        )
        return table(["Folds", "Least Q2", "Median Q2", "Greatest Q2"], rows)


def cross_validation_stability(
    model: Any,
    X: Any,
    y: ArrayLike,
    *,
    folds: Iterable[int] | None = None,
    repeats: int = 10,
    test: tuple[Any, ArrayLike] | None = None,
    seed: Seed = None,
    progress: bool = True,
) -> CrossValidationStability:
    """Find how Q2 varies with the number of folds and with the rows that fall in them.

    Parameters
    ----------
    model, X, y, seed, progress
        As for `cross_validate`.
    folds : sequence of int, optional
        The numbers of folds; by default 2, 5, 10, 20, 30, 40 and 50, as far as there are rows.
    repeats : int, default 10
        Random partitions for each.
    test : (X_test, y_test), optional
        Further runs, whose R2 is shown for comparison.

    Returns
    -------
    CrossValidationStability

    Examples
    --------
    >>> import numpy as np
    >>> from spacefilling.models import Linear, cross_validation_stability
    >>> X = np.random.default_rng(0).random((20, 2))
    >>> study = cross_validation_stability(Linear(), X, np.exp(X[:, 0]), seed=1)
    >>> study.folds, study.q2.shape
    ([2, 5, 10, 20], (4, 10))
    """
    runs, seed = Runs.of(X, y), as_seed(seed)
    test_runs, n = runs.test_set(test), len(runs.y)
    repeats = as_count(repeats, "repeats", least=1, most=10**6)
    if folds is None:
        folds = sorted({min(count, n) for count in _STUDIED_FOLDS})
    counts = [
        _fold_count(n, count) for count in (folds if isinstance(folds, Iterable) else [folds])
    ]
    if not counts:
        raise ValueError("folds must hold at least one number of folds, got none")

    rng = np.random.default_rng(seed)
    # There is only one way to leave out one row at a time.
    partitions = [1 if count == n else repeats for count in counts]
    q2 = np.empty((len(counts), repeats))
    with many_fits("Cross-validating", int(np.dot(counts, partitions)), progress) as tick:
        for row, count, times in zip(q2, counts, partitions, strict=True):
            row[:] = [
                validate(model, runs, split(runs, count, rng), seed, tick).q2 for _ in range(times)
            ]
        fitted = runs.fit(model)
    test_r2 = r2(test_runs.y, test_runs.predict(fitted)) if test_runs else None
    return CrossValidationStability(counts, q2, r2(runs.y, runs.predict(fitted)), test_r2, seed)


def split(
    runs: Runs, folds: Folds, rng: np.random.Generator, groups: ArrayLike | None = None
) -> Splits:
    """Return the rows to fit and to predict in each fold."""
    n = len(runs.y)
    if groups is not None and np.shape(groups) != (n,):
        raise ValueError(f"groups must have one label for each of {n} rows, got {np.shape(groups)}")
    if isinstance(folds, Splitter) and not isinstance(folds, str):
        return _given(n, folds.split(runs.rows_for(None), runs.y, groups))
    if isinstance(folds, Iterable) and not isinstance(folds, str):
        if groups is not None:
            raise ValueError("groups cannot change folds that are given as rows; leave one out")
        return _given(n, folds)
    group = np.arange(n) if groups is None else np.unique(groups, return_inverse=True)[1]
    size, unit = int(group.max()) + 1, "rows" if groups is None else "groups"
    count = _fold_count(size, min(_DEFAULT_FOLDS, size) if folds is None else folds, unit)
    labels = (np.arange(size) if count == size else rng.permutation(size) % count)[group]
    return [(np.flatnonzero(labels != k), np.flatnonzero(labels == k)) for k in range(count)]


def _given(n: int, folds: Iterable[Any]) -> Splits:
    pairs = [
        tuple(map(np.array, fold))
        if isinstance(fold, tuple | list) and len(fold) == 2 and np.ndim(fold[0])
        else (np.setdiff1d(np.arange(n), fold), np.array(fold))
        for fold in folds
    ]
    lists = all(r.ndim == 1 and r.size and r.dtype.kind in "iu" for pair in pairs for r in pair)
    tested = sorted(np.concatenate([test for _, test in pairs])) if pairs and lists else []
    if tested != list(range(n)):
        raise ValueError(
            f"folds must be a number, or two or more folds that test each of the rows 0 to "
            f"{n - 1} once; got a sequence of {len(pairs)} that does not"
        )
    return [(train, test) for train, test in pairs]


def validate(
    model: Any, runs: Runs, splits: Splits, seed: int, tick: Callable[[], None]
) -> CrossValidation:
    """Cross-validate on given folds, calling `tick` after each fit."""
    y, predictions = runs.y, np.empty_like(runs.y)
    folds = [rows for _, rows in splits]
    for others, rows in splits:
        try:
            fitted = runs.fit(model, others)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", EXTRAPOLATES)
                predictions[rows] = runs.predict(fitted, rows)
        except ValueError as error:
            if " in row " in str(error):
                # A fold numbers its rows afresh, so a fit to all of them names the right one.
                runs.fit(model)
            raise ValueError(
                f"without a fold of {len(rows)} of the {len(y)} rows, {error}"
            ) from error
        tick()
    return CrossValidation(
        q2=r2(y, predictions),
        rmse=rmse(y, predictions),
        mae=mae(y, predictions),
        predictions=predictions,
        observed=y,
        folds=folds,
        fold_rmse=np.array([rmse(y[rows], predictions[rows]) for rows in folds]),
        fold_mae=np.array([mae(y[rows], predictions[rows]) for rows in folds]),
        seed=seed,
    )


def _fold_count(n: int, folds: Any, unit: str = "rows") -> int:
    if n < 2:
        raise ValueError(f"cross-validation needs at least 2 {unit}, got {n}")
    if isinstance(folds, str) and folds == "loo":
        return n
    whole = isinstance(folds, int | np.integer)
    if not whole or not 2 <= folds <= n:
        raise (ValueError if whole or isinstance(folds, str) else TypeError)(
            f"folds must be 'loo' or an integer from 2 to the number of {unit} ({n}), got {folds!r}"
        )
    return int(folds)
