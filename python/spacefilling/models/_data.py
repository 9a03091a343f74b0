"""Turns what users pass as X and y into checked arrays with column names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.validation import check_array, column_or_1d

from spacefilling._common.checks import as_numbers
from spacefilling._common.columns import numbered
from spacefilling._common.frames import as_frame
from spacefilling._designs.design import Design
from spacefilling._tables import Table

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

ROUNDING = 1e-14
"""Differences below this share of the values themselves are taken for rounding errors."""


@dataclass(frozen=True)
class Inputs:
    """A finite matrix, and the names of its columns if the user gave any."""

    values: Array
    given_names: tuple[str, ...] | None

    @property
    def names(self) -> list[str]:
        return list(self.given_names or default_names(self.values.shape[1]))

    def take(self, rows: Indices) -> "Inputs":
        return Inputs(self.values[rows], self.given_names)


def default_names(count: int) -> list[str]:
    """Return the names of unnamed columns."""
    return list(numbered("x", count))


def as_inputs(X: Any, wanted: Sequence[str] | None = None, argument: str = "X") -> Inputs:
    """Check a matrix, frame or mapping. If it has names, keep the `wanted` columns, in order."""
    X = _unwrap(X, wanted, argument)
    columns = _named_columns(X, argument)
    if columns is None:
        names, values = None, X.values if isinstance(X, Inputs) else _matrix(X, argument)
    else:
        missing = [name for name in wanted or () if name not in columns]
        if missing:
            raise ValueError(
                f"{argument} lacks the column {missing[0]!r}, which the model was fitted on; "
                f"its columns are {', '.join(columns)}"
            )
        names = tuple(map(str, columns) if wanted is None else wanted)
        values = _stack({name: columns[name] for name in names}, argument)
    inputs = Inputs(values, names)
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise ValueError(
            f"{argument} must be finite, but has {_spell(values[row, column])} "
            f"in row {row}, column {inputs.names[column]!r}"
        )
    return inputs


def without_response(inputs: Inputs, y: Array, *names: object) -> Inputs:
    """Drop from a whole table the column that has one of these names and the values of ``y``."""
    given = inputs.given_names or ()
    others = [
        name
        for name, column in zip(given, inputs.values.T, strict=False)
        if not (name in names and np.array_equal(column, y))
    ]
    return as_inputs(inputs, others) if 0 < len(others) < len(given) else inputs


def as_vector(values: Any, argument: str) -> Array:
    """Check one finite number for each row."""
    vector = as_numbers(values, argument).copy()
    if vector.ndim == 2 and vector.shape[1] == 1:
        vector = vector[:, 0]
    if vector.ndim != 1 or not len(vector):
        raise ValueError(f"{argument} must have one value a row, got shape {vector.shape}")
    if not np.isfinite(vector).all():
        row = np.argmin(np.isfinite(vector))
        raise ValueError(f"{argument} must be finite, but has {_spell(vector[row])} in row {row}")
    return vector


def as_response(y: Any, rows: int, argument: str = "y") -> Array:
    """Check the response that goes with so many rows of inputs."""
    if y is None:
        raise ValueError(f"the model requires {argument} to be passed, but the target y is None")
    response = as_vector(y, argument)
    column_or_1d(np.asarray(y), warn=True)  # scikit-learn's estimators must warn of a column.
    if len(response) != rows:
        raise ValueError(
            f"{argument} must have one value for each of the {rows} rows, got {len(response)}"
        )
    return response


def extents(x: Array) -> Array:
    """Return the width of each column, or 0 if it is constant up to rounding."""
    widths = np.ptp(x, axis=0)
    return np.where(widths > ROUNDING * np.abs(x).max(axis=0), widths, 0.0)


def to_unit(x: Array) -> Array:
    """Map each column onto [0, 1], and a constant one to 0."""
    widths = extents(x)
    return np.asarray((x - x.min(axis=0)) / np.where(widths > 0, widths, np.inf))


def standardize(y: Array) -> tuple[Array, float, float]:
    """Return y with mean 0 and largest size 1, its mean and its scale. A constant becomes 0."""
    if not extents(y):
        return np.zeros_like(y), float(y[0]), 1.0
    centre = float(y.mean())
    scale = float(np.abs(y - centre).max())
    return (y - centre) / scale, centre, scale


def _unwrap(X: Any, wanted: Sequence[str] | None, argument: str) -> Any:
    """Return the columns of this package's own tables and designs, and anything else as it is."""
    if isinstance(X, Table):
        return dict(zip(wanted or X.numeric_names(), X.numeric(wanted).T, strict=True))
    if isinstance(X, Design):
        columns = X.to_dict()
        # A design that nobody named fits the columns of any model.
        unnamed = X.names == numbered("x", X.d) and not (wanted and set(wanted) <= set(columns))
        return _stack(columns, argument) if unnamed else columns
    return X


def _named_columns(X: Any, argument: str) -> Mapping[str, Any] | None:
    if isinstance(X, Inputs):
        return dict(zip(X.given_names, X.values.T, strict=True)) if X.given_names else None
    frame = as_frame(X, argument)
    if frame is None or all(isinstance(name, str) for name in frame):
        return frame
    if isinstance(X, Mapping):
        raise TypeError(f"the keys of {argument} must be column names, got {frame.names!r}")
    return None


def _matrix(X: Any, argument: str) -> Array:
    if np.ma.isMaskedArray(X):
        X = as_numbers(X, argument)
    # scikit-learn's contract fixes the wording of most errors about a matrix.
    return np.asarray(
        check_array(X, dtype=np.float64, ensure_all_finite=False, input_name=argument)
    )


def _stack(columns: Mapping[str, Any], argument: str) -> Array:
    vectors = [as_vector(v, f"column {name!r} of {argument}") for name, v in columns.items()]
    lengths = dict(zip(columns, map(len, vectors), strict=True))
    if len(set(lengths.values())) != 1:
        raise ValueError(f"{argument} must have columns of one length, got {lengths}")
    return np.column_stack(vectors)


def _spell(value: float) -> str:
    return "NaN" if np.isnan(value) else str(value)
