"""A set of runs that any scikit-learn regressor can be fitted to, in whole or in part."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils import _safe_indexing

from spacefilling._common.checks import as_flag
from spacefilling._common.progress import ProgressBar

from ._base import Surrogate
from ._data import Array, Indices, Inputs, as_inputs, as_response, as_vector, without_response
from ._kriging import Kriging


@dataclass(frozen=True)
class Runs:
    """Checked inputs and responses. Other libraries' models get the user's own frame, if any."""

    inputs: Inputs
    y: Array
    frame: Any = None

    @classmethod
    def of(cls, X: Any, y: Any) -> "Runs":
        given = as_inputs(X)
        response = as_response(y, len(given.values))
        inputs = without_response(given, response, "y", getattr(y, "name", None))
        if not hasattr(X, "columns"):
            return cls(inputs, response)
        return cls(inputs, response, X if inputs is given else X[inputs.names])

    def test_set(self, test: Any) -> "Runs | None":
        """Check the `test` argument against these training runs."""
        if test is None:
            return None
        if not isinstance(test, tuple | list) or len(test) != 2:
            raise TypeError(f"test must be a pair (X_test, y_test), got {type(test).__name__}")
        inputs = as_inputs(test[0], self.inputs.given_names, "X_test")
        expected, found = self.inputs.values.shape[1], inputs.values.shape[1]
        if found != expected:
            raise ValueError(f"X_test must have the {expected} columns of X, got {found}")
        frames = self.frame is not None and hasattr(test[0], "columns")
        frame = test[0][inputs.names] if frames and self.inputs.given_names else None
        return Runs(inputs, as_response(test[1], len(inputs.values), "y_test"), frame)

    def fit(self, model: Any, rows: Indices | None = None) -> Any:
        """Return a copy of the model fitted to some of the rows; by default all."""
        model = clone(check_model(model))
        if rows is not None and isinstance(model, Kriging) and np.size(model.noise) == len(self.y):
            model.set_params(noise=np.ravel(model.noise)[rows])
        return model.fit(self._rows_for(model, rows), self.y if rows is None else self.y[rows])

    def predict(self, model: Any, rows: Indices | None = None) -> Array:
        """Return the predictions of a fitted model at some of the rows; by default all."""
        return as_vector(model.predict(self._rows_for(model, rows)), "the predictions")

    def _rows_for(self, model: Any, rows: Indices | None) -> Any:
        rows = np.arange(len(self.y)) if rows is None else rows
        if isinstance(model, Surrogate):
            return self.inputs.take(rows)
        return self.inputs.values[rows] if self.frame is None else _safe_indexing(self.frame, rows)


def check_model(model: Any) -> Any:
    """Return the model if it is an instance of a regressor."""
    if isinstance(model, type) or not all(hasattr(model, name) for name in ("fit", "predict")):
        raise TypeError(f"a model must be a regressor such as Kriging(), got {model!r}")
    return model


@contextmanager
def counting_fits(label: str, total: int, progress: bool) -> Iterator[Callable[[], None]]:
    """Yield a function to call after each of `total` fits, which moves a progress bar."""
    if not as_flag(progress, "progress"):
        yield lambda: None
        return
    bar, done = ProgressBar(label), count(1)
    try:
        yield lambda: bar.update(next(done) / total)
    finally:
        bar.close()
