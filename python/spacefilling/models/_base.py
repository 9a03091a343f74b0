"""What all six models share: reading X and y, and remembering the columns."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from spacefilling._common.columns import numbered
from spacefilling._designs.design import Design
from spacefilling._space.space import Space

from . import _inputs
from ._data import Array, as_response
from ._expression import parse
from ._formula import LINEAR


class Surrogate(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A regressor that works on checked arrays with named columns."""

    # What the model remembers of its inputs. Pickles of 0.1 have none of it.
    _keys: tuple[Any, ...] | None = None
    _space: Space | None = None
    _quantiles: Array | None = None
    _limits: Array | None = None

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Fit the model to the runs.

        Parameters
        ----------
        X : array_like, design, data frame or mapping, shape (n, d)
            The inputs, in any units. Unnamed columns are called x1, x2, ... A named column that
            equals the response is left out.
        y : array_like, shape (n,)
            The response.

        Returns
        -------
        self
        """
        # A fit that fails must not leave half of the last one behind.
        self._fitted = False
        columns = _inputs.named_columns(X)
        x = _inputs.as_matrix(X if columns is None else _inputs.Chosen(columns))
        response = as_response(y, len(x))
        if columns is not None:
            formula = getattr(self, "formula", None) or LINEAR
            names = parse(formula)[0] or "y", getattr(y, "name", None)
            columns = _inputs.without_response(columns, [(name, response) for name in names], X)
            x = x if len(columns) == x.shape[1] else _inputs.as_matrix(columns)
        elif not isinstance(X, Design):
            _inputs.warn_of_response(x, response)
        self.n_features_in_ = x.shape[1]
        self._keys = None if columns is None else tuple(columns)
        self.__dict__.pop("feature_names_in_", None)
        if self._keys and all(isinstance(key, str) for key in self._keys):
            self.feature_names_in_ = np.array(list(map(str, self._keys)), dtype=object)
        self._space = getattr(X, "space", None) if isinstance(X, Design) else None
        self._quantiles = None if hasattr(self, "feature_names_in_") else _inputs.quantiles(x)
        self._limits = _inputs.limits(x)
        self._fit(x, response)
        self._fitted = True
        return self

    def predict(self, X: Any) -> Array:
        """Predict the response at new points.

        Parameters
        ----------
        X : array_like, design, data frame or mapping, shape (m, d)
            Columns are matched by name if both these and the training inputs have names, and
            otherwise by position. A design is read in the units that the model was fitted in.
            Points far outside the training runs get a warning.

        Returns
        -------
        ndarray, shape (m,)
        """
        return self._predict(self._new_points(X))

    def __sklearn_is_fitted__(self) -> bool:
        return getattr(self, "_fitted", False)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _fit(self, x: Array, y: Array) -> None:
        raise NotImplementedError

    def _predict(self, x: Array) -> Array:
        raise NotImplementedError

    @property
    def _names(self) -> list[str]:
        if hasattr(self, "feature_names_in_"):
            return list(self.feature_names_in_)
        return list(numbered("x", self.n_features_in_))

    def _new_points(self, X: Any) -> Array:
        check_is_fitted(self)
        keys = self._names if hasattr(self, "feature_names_in_") else self._keys
        x = _inputs.as_matrix(_inputs.new_rows(X, keys, space=self._space, trained=self._quantiles))
        if x.shape[1] != self.n_features_in_:
            raise ValueError(
                f"X has {x.shape[1]} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input"
            )
        if self._limits is not None:
            _inputs.warn_outside(self._names, x, self._limits)
        return x
