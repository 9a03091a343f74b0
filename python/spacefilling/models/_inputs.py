"""Reads the inputs of a model: their names, their units, and whether the model has seen the like.

A design in a space is its real values by name, and the unit cube to NumPy. A model keeps enough of
its training inputs to read any design in the units that it was fitted in.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from sklearn.utils.validation import check_array

from spacefilling._common.checks import as_numbers, warn
from spacefilling._common.columns import numbered
from spacefilling._common.frames import as_frame
from spacefilling._common.text import listed, shown
from spacefilling._designs.design import Design
from spacefilling._space.space import Space
from spacefilling._tables import Table

from ._data import Array, as_vector, extents

#: The warning of `warn_outside`, for filters.
EXTRAPOLATES = "the model extrapolates"
_QUARTILES = np.array([0.25, 0.5, 0.75])
# Units are certain if the other reading is this many times further from the training quartiles.
# Rows picked from the unit cube by a mask were up to 5 times nearer to the wrong one.
_CERTAIN = 8


class Chosen(dict[Any, Any]):
    """Columns that are known to be inputs, so that none is taken for the response."""


def named_columns(
    X: Any, argument: str = "X", wanted: Sequence[Any] | None = None
) -> Mapping[Any, Any] | None:
    """Return the columns of X as they are, or None for bare rows. A design is in real units."""
    if isinstance(X, Table):
        wanted = wanted if wanted and all(isinstance(key, str) for key in wanted) else None
        return dict(zip(wanted or X.numeric_names(), X.numeric(wanted).T, strict=True))
    if isinstance(X, Design):
        is_bare = X._values is None and X.names == numbered("x", X.d)
        return None if is_bare else Chosen({name: X[name] for name in X.names})
    return X if isinstance(X, Chosen) else as_frame(X, argument) or None


def without_response(
    columns: Mapping[Any, Any], responses: Iterable[tuple[object, Array]], X: object = None
) -> Mapping[Any, Any]:
    """Leave out each column that equals a response, with a warning unless it has its name."""
    if isinstance(columns, Chosen):
        return columns
    responses = [(name, y) for name, y in responses if extents(y)]
    names = {name for name, _ in responses}
    equal = [key for key in columns if any(_is_equal(columns[key], y) for _, y in responses)]
    if len(equal) == len(columns):
        equal = []
    # A file is expected to hold its response.
    if (unexpected := [key for key in equal if key not in names]) and not isinstance(X, Table):
        warn(f"left out {listed(unexpected)} of X: a column that equals the response is no input")
    return Chosen({key: columns[key] for key in columns if key not in equal})


def _is_equal(column: Array, y: Array) -> bool:
    try:
        return np.array_equal(column, y)
    except TypeError:
        # It holds pandas' NA, which cannot be compared.
        return False


def warn_of_response(x: Array, y: Array) -> None:
    """Point to the response in a bare array, whose columns scikit-learn's contract fixes."""
    if x.shape[1] > 1 and extents(y):
        for column in np.flatnonzero((x == y[:, None]).all(axis=0))[:1]:
            warn(f"column 'x{column + 1}' of X equals the response; leave it out if it is no input")


def new_rows(
    X: Any,
    keys: Sequence[Any] | None,
    *,
    space: Space | None = None,
    trained: Array | None = None,
    argument: str = "X",
) -> Any:
    """Return new points as the columns `keys` that a model was fitted on, or else as bare rows.

    `space` is that of the training design, and `trained` the `quantiles` of a bare training array.
    """
    if isinstance(X, Design):
        if X._values is not None and trained is not None:
            X = design_rows(X, trained)
        elif X._values is None and X.names == numbered("x", X.d):
            if space is not None and space.d == X.d and X.points.min() >= 0 and X.points.max() <= 1:
                X = space.from_unit(X.points)
            elif keys and set(keys) <= set(X.names):
                X = X.to_dict()
    columns = named_columns(X, argument, keys)
    if columns is None:
        return X
    if keys is None or _are_names(keys) != _are_names(columns):
        # Nothing can be matched, but columns that are named by their positions can be put back.
        orders = range(len(columns)), numbered("x", len(columns)), columns
        keys = keys if keys and set(keys) <= set(columns) else None
        keys = keys or list(next(order for order in orders if set(order) == set(columns)))
    if missing := [key for key in keys if key not in columns]:
        raise ValueError(
            f"{argument} lacks the column {missing[0]!r}, which the model was fitted on; "
            f"its columns are {', '.join(map(str, columns))}"
        )
    return Chosen({key: columns[key] for key in keys})


def _are_names(keys: Iterable[Any]) -> bool:
    return all(isinstance(key, str) for key in keys)


def as_matrix(X: Any, argument: str = "X") -> Array:
    """Check chosen columns or bare rows, and return them as finite numbers."""
    if isinstance(X, Chosen):
        vectors = [as_vector(v, f"column {key!r} of {argument}") for key, v in X.items()]
        lengths = dict(zip(X, map(len, vectors), strict=True))
        if len(set(lengths.values())) != 1:
            raise ValueError(f"{argument} must have columns of one length, got {lengths}")
        return np.column_stack(vectors)
    if np.ma.isMaskedArray(X):
        X = as_numbers(X, argument)
    # scikit-learn's encoders give sparse matrices, and its contract fixes the wording of errors.
    X = X.toarray() if hasattr(X, "toarray") else X
    x: Array = check_array(X, dtype=np.float64, ensure_all_finite=False, input_name=argument)
    for column in np.flatnonzero(~np.isfinite(x).all(axis=0)):
        row = np.argmin(np.isfinite(x[:, column]))
        found = str(x[row, column]).replace("nan", "NaN")
        raise ValueError(
            f"{argument} must be finite, but has {found} in row {row}, column 'x{column + 1}'"
        )
    return x


def for_others(rows: Any) -> Any:
    """Return chosen columns as a matrix, or as a frame if there are labels among them."""
    if not isinstance(rows, Chosen):
        return rows
    if all(column.dtype.kind in "fiub" for column in rows.values()):
        return np.column_stack(list(rows.values())).astype(np.float64)
    return as_frame_like(rows)


def as_frame_like(columns: Chosen, like: Any = None) -> Any:
    """Return a frame of the same library as `like`, by default pandas."""
    if like is not None and not hasattr(like, "iloc"):
        return nw.from_dict(columns, backend=nw.get_native_namespace(like)).to_native()
    import pandas as pd

    return pd.DataFrame(columns)


def quantiles(x: Array) -> Array:
    """Return the least value, the quartiles and the greatest value of each column."""
    return np.sort(x, axis=0)[np.linspace(0, len(x) - 1, 5).round().astype(np.intp)]


def design_rows(design: Design, trained: Array) -> Any:
    """Return the design, or its points in the unit cube if a bare training array was there too."""
    if trained.min() < 0 or trained.max() > 1 or trained.shape[1] != design.d:
        return design
    unit = np.tile(np.r_[0, _QUARTILES, 1][:, None], design.d)
    space = getattr(design, "space", None)
    columns = list((design.to_dict() if space is None else space.from_unit(unit)).values())
    if any(column.dtype.kind not in "fiub" for column in columns):
        return design.points
    real = quantiles(np.column_stack(columns).astype(np.float64))
    slack = (real[-1] - real[0]) / 2
    if not ((trained >= real[0] - slack) & (trained <= real[-1] + slack)).all():
        return design.points
    differ = np.abs(unit - real).max(axis=0) > 1e-9
    from_unit, from_real = (np.abs(view - trained)[1:-1, differ].sum() for view in (unit, real))
    is_unit = from_unit < from_real
    if max(from_unit, from_real) < _CERTAIN * min(from_unit, from_real):
        warn(
            "the model was fitted on a bare array that could be in real units or in the unit "
            f"cube, and took it for {'the unit cube' if is_unit else 'real units'}; to be sure, "
            "fit on the design itself or on design.take(rows)"
        )
    return design.points if is_unit else design


def limits(x: Array) -> Array:
    """Return the two values of each column beyond which a model extrapolates, then its range.

    Runs stop short of the ends of their domain by about the gaps between them, so the margin is
    twice the widest gap, kept between half of the range and all of it.
    """
    ordered, widths = np.sort(x, axis=0), extents(x)
    gaps = np.diff(ordered, axis=0).max(axis=0, initial=0.0)
    margins = np.where(widths > 0, np.clip(2 * gaps, widths / 2, widths), np.inf)
    return np.array([ordered[0] - margins, ordered[-1] + margins, ordered[0], ordered[-1]])


def warn_outside(names: Sequence[str], x: Array, known: Array) -> None:
    """Name the inputs that lie beyond the `limits` of the training runs."""
    are_in_cube = [bool(((values >= 0) & (values <= 1)).all()) for values in (x, known[2:])]
    # Points of the unit cube for a model in real units are likely a mistake, even if they are near.
    low, high = (known[:2] + 2 * known[2:]) / 3 if are_in_cube == [True, False] else known[:2]
    beyond = np.maximum(low - x, x - high)
    outside = np.flatnonzero((beyond > 0).any(axis=0))
    if not len(outside):
        return
    first, others = outside[0], [names[column] for column in outside[1:]]
    message = (
        f"{EXTRAPOLATES}: {shown(names[first])} is {x[beyond[:, first].argmax(), first]:.6g}, far "
        f"outside the {known[2, first]:.6g} to {known[3, first]:.6g} that it was fitted on"
    )
    if others:
        message += f"; likewise {listed(others)}"
    if any(are_in_cube):
        message += (
            ". If the points come from a design: design.points and design[rows] are in the unit "
            "cube, while design.take(rows) keeps real units"
        )
    warn(message)
