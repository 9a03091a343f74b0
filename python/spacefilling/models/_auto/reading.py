"""Reads what `Auto` is given as X and y."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from spacefilling._common.checks import as_numbers, warn
from spacefilling._common.columns import numbered
from spacefilling._common.frames import as_frame
from spacefilling._common.text import listed, shown
from spacefilling._designs.design import Design
from spacefilling._space.runs import column_names
from spacefilling._space.space import Space, as_space
from spacefilling._tables import Table
from spacefilling.models import _inputs
from spacefilling.models._data import Array, as_response, as_vector

from .encoding import Columns, inferred_space

#: Beyond these, the squares of the responses overflow or vanish.
_LARGEST, _SMALLEST = 1e100, 1e-100


@dataclass(frozen=True)
class Reading:
    """What is remembered of the training runs, so that new points are read alike."""

    #: The names of the columns, unless they had none.
    keys: list[Any] | None
    #: Whether bare rows are in the space's unit cube.
    is_unit: bool = False
    #: Of bare rows without a space, to tell which units of a design they were in.
    quantiles: list[list[float]] | None = None

    def columns(self, X: Any, space: Space) -> Columns:
        """Return a column in real units for each factor."""
        if isinstance(X, Table) and self.keys == list(space.names):
            return _factor_columns(X, space)
        if self.quantiles is None:
            rows = _inputs.new_rows(X, self.keys, space=space)
        else:
            rows = _inputs.new_rows(X, self.keys, trained=np.array(self.quantiles))
        if isinstance(rows, _inputs.Chosen):
            columns = [np.atleast_1d(column) for column in rows.values()]
        elif self.is_unit:
            columns = list(space.from_unit(rows).values())
        elif all(numeric for _, numeric in space._kinds()) and not space.only_if:
            columns = list(_inputs.as_matrix(rows).T)
        else:
            columns = list(np.atleast_2d(np.array(rows, dtype=object)).T)
        if len(columns) != space.d:
            raise ValueError(
                f"X has {len(columns)} features, but Auto is expecting {space.d} features as input"
            )
        return dict(zip(space.names, columns, strict=True))


def training_runs(
    X: Any, given: Any, responses: dict[str, Array]
) -> tuple[Columns, Space, Reading]:
    """Return the runs, and their space: the given one, the design's, or the one that they span."""
    if given is None and isinstance(X, Design):
        given = X
    if isinstance(given, Design):
        given = getattr(given, "space", None)
    if given is not None:
        space = as_space(given)
        reading = Reading(list(space.names), _is_unit_cube(X, space))
        return reading.columns(X, space), space, reading
    named = _table_columns(X) if isinstance(X, Table) else _inputs.named_columns(X)
    if named is None:
        x = _inputs.as_matrix(X)
        for response in responses.values():
            _inputs.warn_of_response(x, as_response(response, len(x)))
        columns: Columns = dict(zip(numbered("x", x.shape[1]), x.T, strict=True))
        reading = Reading(None, quantiles=_inputs.quantiles(x).tolist())
    else:
        columns = _inputs.without_response(named, responses.items(), X)
        reading = Reading([key.item() if isinstance(key, np.generic) else key for key in columns])
    return columns, inferred_space(columns), reading


def as_responses(y: Any) -> tuple[dict[str, Array], bool]:
    """Return the responses by name, and whether y is a single vector."""
    if y is None:
        as_response(y)
    if getattr(getattr(y, "dtype", None), "kind", "") == "c":
        raise ValueError("Complex data not supported: give y's two parts as two responses")
    name = getattr(y, "name", None)
    columns: Mapping[Any, Any] | None = as_frame(y, "y")
    is_vector = columns is None and (values := as_numbers(y, "y")).ndim != 2
    if is_vector:
        columns = {name if isinstance(name, str) and name else "y": values}
    elif columns is None:
        columns = dict(zip(numbered("y", values.shape[1]), values.T, strict=True))
    if not columns:
        raise ValueError("y must have at least one response, got none")
    responses = {}
    for key, column in columns.items():
        argument = "y" if is_vector else f"column {shown(key)} of y"
        responses[str(key)] = response = as_vector(column, argument)
        if (size := np.abs(response).max()) > _LARGEST or 0 < size < _SMALLEST:
            raise ValueError(f"{argument} reaches {size:.3g}; give it in units nearer to 1")
    return responses, is_vector


def _table_columns(table: Table) -> Columns:
    """Return a table's numbers, and its text where that repeats as labels do and remarks do not."""
    numbers, cells = table.numeric_names(), table.cells()
    labels = [
        name
        for name, column in cells.items()
        if name not in numbers and "" not in column and len(set(column)) <= len(table) / 3
    ]
    found = {name: table.numeric(name)[:, 0] for name in numbers} | {n: cells[n] for n in labels}
    if left_out := [name for name in table.names if name not in found]:
        warn(f"left out {listed(left_out)} of X, as no input; give Auto a space to choose columns")
    return {name: found[name] for name in table.names if name in found}


def _is_unit_cube(X: Any, space: Space) -> bool:
    """Return whether bare rows lie in the unit cube, and some column mostly outside the space."""
    if isinstance(X, Table | Design) or as_frame(X) is not None:
        return False
    rows = np.asarray(X)
    if rows.dtype.kind != "f" or rows.shape[1:] != (space.d,) or not np.all(abs(rows - 0.5) <= 0.5):
        return False
    places = [f._to_unit(column) for f, column in zip(space.factors.values(), rows.T, strict=True)]
    return any(np.mean(np.abs(place - 0.5) <= 0.5) < 0.5 for place in places)


def _factor_columns(table: Table, space: Space) -> Columns:
    names = column_names(space, table)
    cells = {} if all(numeric for _, numeric in space._kinds()) else table.cells()
    return {
        name: table._outcomes(names[name]) if factor._is_numeric else cells[names[name]]
        for name, factor in space.factors.items()
    }
