"""The table that `read_table` returns."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from spacefilling._common.checks import warn
from spacefilling._common.frames import polars_frame
from spacefilling._common.preview import as_text, cell_text
from spacefilling._common.stored import public
from spacefilling._common.text import counted, listed, shown

from .decoding import describe_unreadable, readable, unreadable
from .layout import Content
from .matrix import describe_cell, find_summary_row, reason_to_omit
from .messages import option
from .numerals import MISSING, POINT, is_no_result, is_number, respell

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

_SHOWN_ROWS = 8
_SHOWN_COLUMNS = 10


class UnknownColumnError(KeyError, ValueError):
    """A missing key to a mapping's users, and bad input to a command."""

    def __str__(self) -> str:
        return str(self.args[0])


@public
class Table:
    r"""Named columns read from a file by `read_table`.

    ``table[name]`` is a new array of int64, float64 (NaN for missing cells) or text. A name may
    differ from the file's in letter case, and an integer is a position from 0. ``len(table)``
    counts the rows, and ``np.asarray(table)`` is ``table.numeric()``.

    Examples
    --------
    >>> import io
    >>> from spacefilling._tables import read_table
    >>> table = read_table(io.StringIO("id;temp;layers\n007;20,5;3\n008;61,25;8"))
    >>> table
    Table of 2 rows and 3 columns
     id   temp  layers
    007   20,5       3
    008  61,25       8
    >>> table["id"].tolist(), table["temp"].tolist()
    (['007', '008'], [20.5, 61.25])
    """

    def __init__(self, content: Content, source: str) -> None:
        self._content = content
        self._source = source

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the columns. Those that have none in the file are x1, x2, ..."""
        return tuple(self._content.columns)

    @property
    def row_names(self) -> tuple[str, ...] | None:
        """The labels in an unnamed first column, as R and pandas write them, or None."""
        column = self._content.row_names
        return tuple(column.texts()) if column else None

    @property
    def title(self) -> str:
        """The lines found above the table."""
        return self._content.title

    def __len__(self) -> int:
        return len(self._content.row_numbers)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and len(self._matches(name)) == 1

    def __getitem__(self, name: str | int) -> NDArray[Any]:
        name = self._resolve(name)
        self._check_readable(name)
        return self._values(name)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a Table cannot become an array without a copy")
        return np.asarray(self._numeric(None), dtype=dtype)

    def numeric(self, columns: Iterable[str | int] | str | None = None) -> NDArray[np.float64]:
        r"""Return columns as a matrix of finite numbers.

        Parameters
        ----------
        columns : sequence of str or int, optional
            Names or positions, in the order wanted. By default, all columns except text, empty
            and identifier columns, which a warning names. A column that mixes numbers and text
            is an error, so a typing mistake never removes a variable.

        Returns
        -------
        ndarray of float64, shape (n, k)

        Raises
        ------
        ValueError
            If a cell is empty, not a number or not finite. The message gives its row and column.

        Examples
        --------
        >>> import io
        >>> from spacefilling._tables import read_table
        >>> read_table(io.StringIO("a,b,solver\n1,0.5,cg\n2,0.25,lu")).numeric(["b", "a"])
        array([[0.5 , 1.  ],
               [0.25, 2.  ]])
        """
        return self._numeric(columns)

    def numeric_names(self) -> tuple[str, ...]:
        """Return the names of the columns that `numeric` takes by default."""
        omitted = self._omitted()
        return tuple(name for name in self.names if name not in omitted)

    def cells(self) -> dict[str, NDArray[np.object_]]:
        """Return every column as an array of the strings in the file, to be written back.

        Numbers keep their digits, with a point as the decimal mark, and empty cells are "".
        Row names come first, under the name "".
        """
        columns = self._content.with_row_names
        return {name: np.array(column.cells(), dtype=object) for name, column in columns.items()}

    def _omitted(self) -> dict[str, str]:
        """Return the columns that are not variables, each with the reason."""
        columns = self._content.columns.items()
        return {name: why for name, column in columns if (why := reason_to_omit(name, column))}

    def _locate(self, row: int, column: str | int) -> str:
        """Say where a cell is in the file, for a message. `row` is a position from 0."""
        number = self._content.row_numbers[row]
        return f"{self._source}: row {number}, column {shown(self._resolve(column))}"

    def _take(self, rows: list[int]) -> Table:
        """Return the rows at these positions. Messages still count as the file does."""
        content = self._content
        taken = replace(
            content,
            columns={name: column.take(rows) for name, column in content.columns.items()},
            row_numbers=content.row_numbers[rows],
            row_names=content.row_names and content.row_names.take(rows),
        )
        return Table(taken, self._source)

    def _renamed(self, names: Iterable[str]) -> Table:
        columns = dict(zip(names, self._content.columns.values(), strict=True))
        return Table(replace(self._content, columns=columns), self._source)

    def _outcomes(self, name: str, markers: Iterable[str] = ()) -> NDArray[np.float64]:
        """Return a column with NaN where it has no finite result, or one of the `markers`."""
        self._check_readable(name := self._resolve(name))
        column = self._content.columns[name]
        values = column.reading.numbers.astype(np.float64)
        words = set(map(_folded, markers))
        if column.reading.first_word is not None:
            texts = column.texts()
            for row in np.flatnonzero(np.isnan(values)).tolist():
                cell = texts[row]
                is_nan = cell.lstrip("+-").lower() == "nan"
                if not (is_nan or is_no_result(cell) or _folded(cell) in words):
                    raise ValueError(
                        f"{self._locate(row, name)}: {describe_cell(column, row)}, or name it "
                        "with --failed if it marks a failed run"
                    )
        spelled = (respell(word, POINT) or respell(word, column.notation) for word in words)
        values[np.isinf(values) | np.isin(values, [float(s) for s in spelled if s])] = np.nan
        return values

    def _check_readable(self, name: str) -> None:
        """Refuse to use a column that has bytes which could not be decoded."""
        if fault := self._unreadable(name):
            raise ValueError(f"{self._source}: in column {shown(readable(name))}, {fault}")

    def _check_variables(self) -> None:
        """Refuse such bytes in any column that is otherwise numbers."""
        for name, column in self._content.columns.items():
            if not self._unreadable(name):
                continue
            cells = {re.sub("[\udc00-\udc1f]", "", cell) for cell in column.texts()} - MISSING
            words = [cell for cell in cells if not is_number(cell)]
            if len(words) < len(cells) and all(map(unreadable, words)):
                self._check_readable(name)

    def _unreadable(self, name: str) -> str | None:
        content = self._content
        if found := unreadable(name):
            row, code = content.header_row, found[0]
        elif first := content.columns[name].first_unreadable():
            row, code = content.row_numbers[first[0]], first[1]
        else:
            return None
        return f"row {row} {describe_unreadable(code, content.encoding or 'utf-8')}"

    def to_pandas(self) -> pd.DataFrame:
        """Return a pandas frame, with any row names as its index."""
        import pandas as pd

        labels = self._content.row_names
        index = pd.Index(labels.values()) if labels else None
        return pd.DataFrame(self._all_values(), index=index)

    def to_polars(self) -> pl.DataFrame:
        """Return a Polars frame, with missing numbers as null and any row names in column ""."""
        labels = self._content.row_names
        return polars_frame(({"": labels.values()} if labels else {}) | self._all_values())

    def __repr__(self) -> str:
        content = self._content
        columns = list(content.with_row_names.items())[: _SHOWN_COLUMNS + bool(content.row_names)]
        grid = [
            list(map(cell_text, [name, *cells.preview(_SHOWN_ROWS)])) for name, cells in columns
        ]
        if len(self.names) > _SHOWN_COLUMNS:
            grid.append(["..."] * len(grid[0]))
        size = f"Table of {counted(len(self), 'row')} and {counted(len(self.names), 'column')}"
        title = size + (f", titled {shown(self.title)}" if self.title else "")
        text = as_text(title, list(map(list, zip(*grid, strict=True))))
        return "\n".join([*map(str.rstrip, text.split("\n")), *["..."] * (len(self) > _SHOWN_ROWS)])

    def _matches(self, name: str) -> list[str]:
        if name in self._content.columns:
            return [name]
        # A percent sign at the start of the header may have been taken for a comment mark.
        for spelling in (name, name.removeprefix("%")):
            if found := [known for known in self.names if _folded(known) == _folded(spelling)]:
                break
        return found

    def _resolve(self, key: str | int) -> str:
        if isinstance(key, str):
            if len(matches := self._matches(key)) == 1:
                return matches[0]
        elif isinstance(key, bool) or not isinstance(key, int | np.integer):
            raise TypeError(f"a column is chosen by name or position, not by {type(key).__name__}")
        elif -len(self.names) <= key < len(self.names):
            return self.names[key]
        fault = next((self._unreadable(name) for name in self.names if unreadable(name)), None)
        names = listed(list(map(readable, self.names))) + (f", but {fault}" if fault else "")
        raise UnknownColumnError(
            f"{self._source}: there is no column {shown(key)}; the columns are {names}"
        )

    def _values(self, name: str) -> NDArray[Any]:
        column = self._content.columns[name]
        if not column.is_label and (index := column.reading.first_word) is not None:
            mostly_numbers = 2 * np.isfinite(column.reading.numbers).sum() >= len(self)
            if mostly_numbers or column.is_doubtful:
                warn(
                    f"{self._locate(index, name)}: {describe_cell(column, index)}; "
                    "until then the column is text"
                )
        return column.values()

    def _all_values(self) -> dict[str, NDArray[Any]]:
        values = {}
        for name in self.names:
            column = self._values(name)
            if fault := self._unreadable(name):
                warn(f"{self._source}: {fault}")
                column = (
                    np.array(list(map(readable, column))) if column.dtype.kind in "UO" else column
                )
            values[readable(name)] = column
        return values

    def _numeric(self, columns: Iterable[str | int] | str | None) -> NDArray[np.float64]:
        omitted = self._omitted() if columns is None else {}
        if columns is None:
            names = [name for name in self.names if name not in omitted]
            if not names:
                self._refuse_all(omitted)
        else:
            names = self._resolve_all([columns] if isinstance(columns, str) else columns)
        matrix = np.empty((len(self), len(names)))
        for position, name in enumerate(names):
            self._check_readable(name)
            matrix[:, position] = self._content.columns[name].reading.numbers
        self._check(matrix, names, chosen=columns is not None)
        if omitted:
            described = [f"{shown(readable(name))} ({reason})" for name, reason in omitted.items()]
            rest = f" and {len(described) - 12} more" if len(described) > 12 else ""
            warn(
                f"{self._source}: left out {', '.join(described[:12])}{rest}; "
                f"{option('columns')} chooses the columns"
            )
        retyped = [name for name in names if self._content.columns[name].is_text]
        if retyped and columns is None:
            warn(f"{self._source}: read text as numbers in {listed(retyped)}")
        return matrix

    def _resolve_all(self, columns: Iterable[str | int]) -> list[str]:
        names = [self._resolve(key) for key in columns]
        if not names:
            raise ValueError(f"columns is empty; choose from {listed(self.names)}")
        if len(set(names)) < len(names):
            repeated = next(name for name in names if names.count(name) > 1)
            raise ValueError(f"columns has {shown(repeated)} twice; name each column once")
        return names

    def _refuse_all(self, omitted: dict[str, str]) -> None:
        name = next((name for name in omitted if omitted[name] == "text"), self.names[0])
        cell = self._content.columns[name].preview(1)[0]
        raise ValueError(
            f"{self._locate(0, name)} holds {shown(cell)} ({omitted[name]}), and no column holds "
            f"numbers; check the file, or set {option('delimiter')} or {option('columns')}"
        )

    def _check(self, matrix: NDArray[np.float64], names: list[str], *, chosen: bool) -> None:
        bad = ~np.isfinite(matrix)
        if count := int(bad.sum()):
            row, position = divmod(int(bad.argmax()), len(names))
            fault = describe_cell(self._content.columns[names[position]], row)
            if row == 0 and bad[0].all() and count == len(names):
                fault += (
                    ", or put its cells in brackets if they are units; if it is the header, pass "
                    f"over the rows above it with {option('skip')}"
                )
            elif not chosen:
                fault += f", or leave the column out with {option('columns')}"
            others = f" (and {counted(count - 1, 'more cell')})" if count > 1 else ""
            raise ValueError(f"{self._locate(row, names[position])}{others}: {fault}")
        if label := find_summary_row(self._content, matrix):
            raise ValueError(
                f"{self._source}: row {self._content.row_numbers[-1]} ({shown(label)}) sums up "
                "the rows above it; delete it"
            )


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()
