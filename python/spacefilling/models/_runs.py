"""A set of runs that any scikit-learn regressor can be fitted to, in whole or in part."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from narwhals.dependencies import is_into_dataframe
from scipy.sparse import issparse
from sklearn.base import clone

from spacefilling._common.checks import as_flag, as_numbers
from spacefilling._common.progress import ProgressBar
from spacefilling._common.stored import part
from spacefilling._designs.design import Design

from ._data import Array, Indices, as_response, as_vector
from ._inputs import (
    Chosen,
    as_frame_like,
    as_matrix,
    for_others,
    named_columns,
    new_rows,
    quantiles,
    without_response,
)
from ._kriging import Kriging
from ._metrics import r2


@dataclass(frozen=True)
class Runs:
    """Inputs and responses. The inputs may hold labels or gaps, which each model judges itself."""

    inputs: Any
    """Chosen columns, or a matrix."""
    y: Array
    source: Any
    """X as it was given."""

    @classmethod
    def of(cls, X: Any, y: Any) -> "Runs":
        columns = named_columns(X)
        if columns is None:
            return cls._checked(X, y, X, "")
        response = as_response(y)
        names = "y", getattr(y, "name", None)
        return cls._checked(without_response(columns, [(n, response) for n in names], X), y, X, "")

    @classmethod
    def _checked(cls, inputs: Any, y: Any, source: Any, suffix: str) -> "Runs":
        if isinstance(inputs, Chosen):
            shapes = {key: np.shape(column)[:1] for key, column in inputs.items()}
            if len(set(shapes.values())) > 1 or () in shapes.values():
                raise ValueError(f"X{suffix} must have columns of one length, got {shapes}")
            rows = next(iter(shapes.values()))[0]
        else:
            plain = not (issparse(inputs) or np.ma.isMaskedArray(inputs))
            is_matrix = plain and np.asarray(inputs, getattr(inputs, "dtype", object)).ndim == 2
            inputs = _typed(inputs) if is_matrix else as_matrix(inputs, f"X{suffix}")
            rows = len(inputs)
        return cls(inputs, as_response(y, rows, f"y{suffix}"), source)

    @property
    def d(self) -> int:
        return len(self.inputs) if isinstance(self.inputs, Chosen) else int(self.inputs.shape[1])

    @property
    def keys(self) -> list[Any] | None:
        return list(self.inputs) if isinstance(self.inputs, Chosen) else None

    def test_set(self, test: Any) -> "Runs | None":
        """Check the `test` argument against these training runs, and put it in their form."""
        if test is None:
            return None
        if not isinstance(test, tuple | list) or len(test) != 2:
            raise TypeError(f"test must be a pair (X_test, y_test), got {type(test).__name__}")
        is_bare = self.keys is None and self.inputs.dtype.kind == "f"
        inputs = new_rows(
            test[0],
            self.keys,
            space=getattr(self.source, "space", None) if isinstance(self.source, Design) else None,
            trained=quantiles(self.inputs) if is_bare else None,
            argument="X_test",
        )
        runs = Runs._checked(inputs, test[1], test[0], "_test")
        if runs.d != self.d:
            raise ValueError(f"X_test must have the {self.d} columns of X, got {runs.d}")
        columns = runs.inputs.values() if runs.keys else runs.inputs.T
        if self.keys is None:
            return Runs(_typed(np.column_stack(list(columns))), runs.y, None)
        inputs = Chosen(zip(self.keys, columns, strict=True))
        if not is_into_dataframe(self.source):
            return Runs(inputs, runs.y, None)
        is_alike = runs.keys == self.keys and is_into_dataframe(test[0])
        return Runs(
            inputs, runs.y, test[0] if is_alike else as_frame_like(inputs, like=self.source)
        )

    def fit(self, model: Any, rows: Indices | None = None) -> Any:
        """Return a copy of the model fitted to some of the rows; by default all."""
        model = clone(check_model(model))
        if rows is not None and isinstance(model, Kriging) and np.size(model.noise) == len(self.y):
            model.set_params(noise=np.ravel(model.noise)[rows])
        model.fit(self.rows_for(model, rows), self.y if rows is None else self.y[rows])
        has_units = isinstance(self.source, Design) and self.source._values is not None
        if has_units and not is_ours(model):
            return InRealUnits(model, self.source.names, getattr(self.source, "space", None))
        return model

    def predict(self, model: Any, rows: Indices | None = None) -> Array:
        """Return the predictions of a fitted model at some of the rows; by default all."""
        return as_vector(model.predict(self.rows_for(model, rows)), "the predictions")

    def rows_for(self, model: Any, rows: Indices | None = None) -> Any:
        """Return rows in the form that a model takes: other libraries get the user's own frame."""
        rows = np.arange(len(self.y)) if rows is None else rows
        if self.keys is None:
            return self.inputs[rows]
        if is_ours(model) and isinstance(self.source, Design):
            return self.source.take(rows)
        if not is_ours(model) and is_into_dataframe(self.source):
            return _frame_rows(self.source, self.keys, rows)
        columns = Chosen({key: column[rows] for key, column in self.inputs.items()})
        return columns if is_ours(model) else for_others(columns)


@part
class InRealUnits:
    """Another library's model, which was fitted on a design's real values and reads designs so.

    Left to itself it would see their points in the unit cube. All else is passed on to `estimator`.
    """

    def __init__(self, estimator: Any, names: tuple[str, ...], space: Any) -> None:
        self.estimator, self._keys, self._space = estimator, names, space

    def predict(self, X: Any, **options: Any) -> Any:
        """Predict at a design, at named columns or at rows of real values."""
        return self.estimator.predict(
            for_others(new_rows(X, self._keys, space=self._space)), **options
        )

    def score(self, X: Any, y: Any) -> float:
        """Return the R2 of the predictions."""
        return r2(y, self.predict(X))

    def __sklearn_clone__(self) -> Any:
        return clone(self.estimator)

    def fit(self, X: Any, y: Any, **options: Any) -> Any:
        """Fit again, to inputs of the same kind."""
        self.estimator.fit(for_others(new_rows(X, self._keys, space=self._space)), y, **options)
        return self

    def __getattr__(self, name: str) -> Any:
        if name == "estimator":
            raise AttributeError(name)
        return getattr(self.estimator, name)

    def __getitem__(self, step: Any) -> Any:
        return self.estimator[step]

    def __repr__(self) -> str:
        return repr(self.estimator)


def is_ours(model: Any) -> bool:
    """Return whether a model reads designs and named columns by itself."""
    return any(kind.__module__.startswith("spacefilling.") for kind in type(model).__mro__)


def _frame_rows(frame: Any, keys: list[Any], rows: Indices) -> Any:
    # Only pandas has columns whose names are not text.
    if hasattr(frame, "iloc"):
        return frame[keys].iloc[rows]
    return nw.from_native(frame, eager_only=True).select(keys)[rows].to_native()


def _typed(rows: Any) -> Any:
    """Return a matrix of floats, or of objects if some cell is a label."""
    try:
        return as_numbers(rows, "X")
    except TypeError:
        return np.asarray(rows, dtype=object)


def check_model(model: Any) -> Any:
    """Return the model if it is an instance of a regressor."""
    if isinstance(model, type) or not all(hasattr(model, name) for name in ("fit", "predict")):
        raise TypeError(f"a model must be a regressor such as Kriging(), got {model!r}")
    return model


@contextmanager
def many_fits(label: str, total: int, progress: bool) -> Iterator[Callable[[], None]]:
    """Yield a function that moves a progress bar after each fit, and give each warning once."""
    done = count(1)
    with (
        warnings.catch_warnings(record=True) as caught,
        ProgressBar(label, shown=as_flag(progress, "progress")) as bar,
    ):
        warnings.simplefilter("always")
        yield lambda: bar.update(next(done) / total)
    # Folds differ in the figures that they quote.
    kinds = {re.sub(r"(?<!\w)-?\d[\d.e+-]*", "", str(each.message)): each for each in caught}
    for each in kinds.values():
        warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
