"""Checked vectors, and their scaling."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.validation import column_or_1d

from spacefilling._common.checks import as_number, as_numbers

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

ROUNDING = 1e-14
"""Differences below this share of the values themselves are taken for rounding errors."""


def as_vector(values: Any, argument: str) -> Array:
    """Check one finite number for each row."""
    vector = as_numbers(values, argument).copy()
    if vector.ndim == 2 and vector.shape[1] == 1:
        vector = vector[:, 0]
    if vector.ndim != 1 or not len(vector):
        raise ValueError(f"{argument} must have one value a row, got shape {vector.shape}")
    if not np.isfinite(vector).all():
        row = np.argmin(np.isfinite(vector))
        found = str(vector[row]).replace("nan", "NaN")
        raise ValueError(f"{argument} must be finite, but has {found} in row {row}")
    return vector


def as_response(y: Any, rows: int | None = None, argument: str = "y") -> Array:
    """Check the response that goes with so many rows of inputs."""
    if y is None:
        raise ValueError(f"the model requires {argument} to be passed, but the target y is None")
    response = as_vector(y, argument)
    column_or_1d(np.asarray(y), warn=True)  # scikit-learn's estimators must warn of a column.
    if rows not in (None, len(response)):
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


def as_probability(level: object) -> float:
    """Check the level of an interval."""
    if not 0 < (number := as_number(level, "level")) < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95, got {level!r}")
    return number
