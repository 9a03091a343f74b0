"""Reads named columns from whatever holds them, and hands them to Polars."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spacefilling._common.text import shown

if TYPE_CHECKING:
    import polars as pl


class Frame(Mapping[Any, NDArray[Any]]):
    """Columns by name, in order. Each is converted when it is read, and may be the user's own."""

    def __init__(self, names: Iterable[Any], column: Callable[[Any], Any]) -> None:
        self.names = tuple(names)
        self._column = column

    def __getitem__(self, name: Any) -> NDArray[Any]:
        if name not in self:
            raise KeyError(name)
        values: ArrayLike = self._column(name)
        # NumPy would turn a list of numbers and labels into text.
        if isinstance(values, list | tuple) and any(isinstance(cell, str) for cell in values):
            return np.fromiter(values, dtype=object, count=len(values))
        return np.asanyarray(values)

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __iter__(self) -> Iterator[Any]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)


def is_design(source: object) -> bool:
    """Return whether this is a `Design`, which the lower layers cannot import."""
    return hasattr(type(source), "_subset")


def as_frame(source: Any, argument: str = "x") -> Frame | None:
    """Return the named columns of ``source``, or None if it is plain rows, such as an array.

    It may be a design (read in real units), a table, a mapping of columns, a list of mappings,
    a structured array or any frame that narwhals knows. A frame's names need not be text.
    """
    if isinstance(source, np.ndarray):
        return Frame(source.dtype.names, source.__getitem__) if source.dtype.names else None
    if isinstance(source, list | tuple):
        if not source or not all(isinstance(row, Mapping) for row in source):
            return None
        names = {name: None for row in source for name in row}
        return Frame(names, lambda name: [row.get(name) for row in source])
    if isinstance(source, Mapping):
        # One of SciPy's sparse matrices is a mapping too.
        return None if hasattr(source, "nnz") else Frame(source, source.__getitem__)
    if hasattr(type(source), "names") and hasattr(source, "to_polars"):
        return Frame(source.names, source.__getitem__)
    return _foreign_frame(source, argument) if hasattr(type(source), "columns") else None


def _foreign_frame(source: Any, argument: str) -> Frame:
    import narwhals.stable.v2 as nw
    from narwhals.exceptions import DuplicateError

    try:
        frame = nw.from_native(source, pass_through=True)
    except DuplicateError:
        [(name, _)] = Counter(getattr(source, "column_names", source.columns)).most_common(1)
        raise ValueError(f"{argument} has more than one column named {shown(name)}") from None
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, nw.DataFrame):
        return Frame(frame.columns, lambda name: frame.get_column(name).to_numpy())
    return Frame(source.columns, source.__getitem__)


def polars_frame(columns: Mapping[str, NDArray[Any]]) -> pl.DataFrame:
    """Return the columns as a Polars frame, with missing values as null."""
    import polars as pl

    series = {
        name: pl.Series(name, data.tolist() if data.dtype == object else data, strict=False)
        for name, data in columns.items()
    }
    return pl.DataFrame(series).fill_nan(None)


def is_missing(cell: object) -> bool:
    """Tell whether a cell is None, NaN or the like. pandas' NA cannot be compared."""
    return cell is None or (not isinstance(cell, str) and str(cell) in ("nan", "<NA>", "NaT"))
