"""Finished runs from a design, a frame, a table or a file, checked against a space."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray
from spacefilling._common.columns import Columns, numbered
from spacefilling._common.frames import as_frame, is_design
from spacefilling._common.text import counted, listed, printable, shown
from spacefilling._core.criteria import in_unit_cube
from spacefilling._space.factors import Bounded, Distribution, Factor
from spacefilling._space.labels import as_level, with_missing
from spacefilling._tables import Table, open_table


class _Space(Protocol):
    """What is needed here of a `Space`, which itself reads runs."""

    @property
    def factors(self) -> Mapping[str, Factor]: ...
    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def d(self) -> int: ...
    @property
    def only_if(self) -> Mapping[str, str]: ...
    def from_unit(self, points: FloatArray) -> Columns: ...
    def _present(self, points: FloatArray) -> NDArray[np.bool_]: ...


@dataclass(frozen=True)
class Runs:
    """The same rows in real units and in the unit cube."""

    columns: Columns
    points: FloatArray

    @property
    def outside(self) -> NDArray[np.bool_]:
        """Which rows have a number beyond the range of its factor."""
        return np.asarray(((self.points < 0) | (self.points > 1)).any(axis=1))


def read_runs(space: _Space, source: Any, argument: str, *, beyond: bool = False) -> Runs:
    """Return the runs of ``source``. Its other columns, such as responses, are passed over.

    With ``beyond``, a number outside its range is kept, at a place outside the unit interval. A
    value where its factor does not exist is kept too, though it has no place.
    """
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        source = open_table(source)
    is_file = isinstance(source, Table)
    given = _from_table(space, source) if is_file else _from_memory(space, source, argument)
    factors = space.factors
    values = {name: _as_floats(v) if factors[name]._is_numeric else v for name, v in given.items()}
    points = np.column_stack([factor._to_unit(values[name]) for name, factor in factors.items()])
    is_known, inside = ~np.isnan(points), (points >= 0) & (points <= 1)
    present = space._present(np.where(is_known, points, 0.5))
    faults = present & ~(is_known if beyond else inside)
    # A fault in one factor may be all that makes another seem to exist.
    for k in sorted(
        np.flatnonzero(faults.any(axis=0)).tolist(), key=lambda k: space.names[k] in space.only_if
    ):
        name, bad = space.names[k], np.flatnonzero(faults[:, k])
        more = f" (and {counted(len(bad) - 1, 'more row')})" if len(bad) > 1 else ""
        advice = "correct it, or widen the factor"
        if name in space.only_if and not is_known[bad[0], k]:
            advice = f"it must have a value where {printable(space.only_if[name]):.100}"
        place = f"{argument}: row {bad[0]}, column {shown(name)}"
        if is_file:
            place = source._locate(bad[0], column_names(space, source)[name])
        raise ValueError(
            f"{place}{more}: {as_level(given[name][bad[0]])!r:.40} is not "
            f"{factors[name]._rule}; {advice}"
        )
    columns = {}
    for k, (name, factor) in enumerate(factors.items()):
        own = _as_own(factor, values[name], points[:, k], inside[:, k])
        columns[name] = with_missing(own, is_known[:, k]) if name in space.only_if else own
    return Runs(columns, np.where(present, points, 0.5))


def column_names(space: _Space, table: Table) -> dict[str, str]:
    """Return the table's name for each factor. A table without a header goes by position."""
    if table.names == numbered("x", space.d) and not any(name in table for name in space.names):
        return dict(zip(space.names, table.names, strict=True))
    names = {name: table._resolve(name) for name in space.names}
    if len(set(names.values())) < space.d:
        raise ValueError(f"two factors of {listed(space.names)} match one column of the table")
    return names


def _as_own(
    factor: Factor, values: NDArray[Any], unit: FloatArray, inside: NDArray[np.bool_]
) -> NDArray[Any]:
    """Return the values in the factor's own type. Continuous ones keep every digit."""
    if isinstance(factor, Bounded) or (isinstance(factor, Distribution) and not factor._is_whole):
        return values
    own = factor._from_unit(np.where(inside, unit, 0.5))
    if inside.all() or not factor._is_numeric:
        return own
    mixed = np.where(inside, own, values)
    is_whole = ((mixed == mixed.round()) & (np.abs(mixed) < 2**53)).all()
    return mixed.astype(own.dtype) if is_whole else mixed


def _from_table(space: _Space, table: Table) -> Columns:
    names = column_names(space, table)
    numeric = [name for name, factor in space.factors.items() if factor._is_numeric]
    certain = [name for name in numeric if name not in space.only_if]
    matrix = table.numeric([names[name] for name in certain]) if certain else np.empty((0, 0))
    given: Columns = dict(zip(certain, matrix.T, strict=True))
    given |= {name: table._outcomes(names[name]) for name in numeric if name not in given}
    cells = table.cells() if len(numeric) < space.d else {}
    return given | {name: cells[names[name]] for name in space.names if name not in given}


def _from_memory(space: _Space, source: Any, argument: str) -> Columns:
    if is_design(source):
        is_unit = not hasattr(source, "space") and in_unit_cube(source.points)
        if is_unit and (source.names == numbered("x", space.d)):
            return space.from_unit(source.points)
    frame = as_frame(source, argument)
    if frame is None:
        return _from_rows(space, source, argument)
    names = list(frame)
    keys: list[Any] = list(space.names)
    if names in (list(numbered("x", space.d)), list(range(space.d))) and not {*keys} & {*names}:
        keys = names
    if missing := [key for key in keys if key not in names]:
        raise ValueError(
            f"{argument} must have a column for each factor, but lacks {listed(missing)}; "
            f"its columns are {listed(names)}"
        )
    columns = [frame[key] for key in keys]
    if any(column.shape != (columns[0].size,) for column in columns):
        shapes = ", ".join(str(column.shape) for column in columns[:12])
        raise ValueError(f"{argument} must have one column of one length a factor, got {shapes}")
    return dict(zip(space.names, columns, strict=True))


def _from_rows(space: _Space, source: Any, argument: str) -> Columns:
    rows = np.asarray(source, dtype=None if isinstance(source, np.ndarray) else object)
    if rows.ndim == 0:
        raise TypeError(
            f"{argument} must be a design, a frame, a file or rows of values, got {source!r:.60}"
        )
    if rows.shape == (0,):
        rows = rows.reshape(0, space.d)
    if rows.ndim != 2 or rows.shape[1] != space.d:
        raise ValueError(f"{argument} must have shape (n, {space.d}), got shape {rows.shape}")
    return dict(zip(space.names, rows.T, strict=True))


def _as_floats(values: NDArray[Any]) -> FloatArray:
    """Return a copy as floats, with NaN for whatever is not a number or is masked."""
    if values.dtype.kind in "fiu" and not hasattr(values, "mask"):
        return values.astype(np.float64)

    def number(value: Any) -> float:
        try:
            return np.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            return np.nan

    return np.array([number(value) for value in values.tolist()], dtype=np.float64)
