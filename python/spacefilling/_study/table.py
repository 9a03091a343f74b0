"""The tables that a study returns."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._common import preview
from spacefilling._common.columns import Columns
from spacefilling._common.frames import is_missing, polars_frame
from spacefilling._common.stored import part
from spacefilling._common.text import counted, listed, shown
from spacefilling._tables import save_table

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl


@part
class StudyTable:
    """Named columns in real units.

    ``table[name]`` is a new array, ``len(table)`` counts the rows, and ``{**table, "y": y}`` is
    the table with one more column.
    """

    def __init__(self, columns: Columns) -> None:
        self._columns = columns

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the columns."""
        return tuple(self._columns)

    def keys(self) -> tuple[str, ...]:
        """Return the names of the columns."""
        return self.names

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if not isinstance(name, str) or name not in self._columns:
            raise KeyError(f"there is no column {shown(name)}; there are {listed(self.names)}")
        return self._columns[name].copy()

    def rows(self) -> list[dict[str, Any]]:
        """Return a dict of plain Python values for each row."""
        rows = zip(*(column.tolist() for column in self._columns.values()), strict=True)
        return [dict(zip(self._columns, row, strict=True)) for row in rows]

    def to_dict(self) -> Columns:
        """Return a new array for each name."""
        return {name: self[name] for name in self}

    def to_pandas(self) -> pd.DataFrame:
        """Return a pandas frame."""
        import pandas as pd

        return pd.DataFrame(self.to_dict())

    def to_polars(self) -> pl.DataFrame:
        """Return a Polars frame, with missing values as null."""
        return polars_frame(self.to_dict())

    def to_csv(self, destination: str | os.PathLike[str] | IO[str]) -> None:
        """Write CSV to a path or a text stream; a path that ends in .xlsx gets a workbook."""
        save_table(destination, self._columns)

    def _preview(self) -> tuple[str, preview.Grid]:
        columns = list(self._columns.values())

        def cells(index: int) -> NDArray[Any]:
            return np.array([_spelled(value) for value in columns[index].tolist()], dtype=object)

        grid = preview.preview(self.names, cells, len(self))
        # Positions beside run numbers would only mislead.
        return f"Table of {counted(len(self), 'row')}", [row[1:] for row in grid]

    def __repr__(self) -> str:
        return preview.as_text(*self._preview())

    def _repr_html_(self) -> str:
        return preview.as_html(*self._preview())


def _spelled(value: object) -> str:
    if is_missing(value):
        return ""
    return f"{value:.6g}" if isinstance(value, float) else str(value)
