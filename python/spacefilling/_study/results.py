"""Reads a table of results: which columns are what, and what each row says."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray, is_real
from spacefilling._common.columns import Columns
from spacefilling._common.frames import as_frame, is_missing
from spacefilling._common.text import listed, shown
from spacefilling._space.space import Space
from spacefilling._study.records import DONE, FAILED, PENDING, REASON, RESERVED, RUN, STATUS
from spacefilling._tables import Table, open_table
from spacefilling._tables.matrix import names_runs, reason_to_omit
from spacefilling._tables.numerals import is_no_result

#: In a response or a status, each of these says that the run failed.
FAILURE_WORDS = ("failed", "fail", "failure", "error", "crashed", "diverged", "timeout")
_STATUSES = {PENDING: PENDING, DONE: DONE} | dict.fromkeys(FAILURE_WORDS, FAILED)


@dataclass(frozen=True)
class Results:
    """Rows that may belong to runs of a study."""

    #: Zero for a row without a run number.
    numbers: list[int]
    #: Those that the table has, not yet checked.
    factors: Columns
    #: NaN where there is no result.
    responses: dict[str, FloatArray]
    #: Where there is not even a NaN.
    blank: dict[str, NDArray[np.bool_]]
    #: One of the three, or "" where the table does not say.
    status: list[str]
    reasons: list[str]
    #: Names a row for a message.
    locate: Callable[[int], str]
    table: Table | None = None
    others: list[str] = field(default_factory=list)


def read_results(
    source: Any,
    space: Space,
    known: Collection[str],
    chosen: Sequence[str] | None = None,
    markers: Sequence[str] = (),
) -> Results:
    """Read any table. Its responses are `chosen`, or else the `known` and all other numbers."""
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        source = open_table(source)
    cells = _File(source) if isinstance(source, Table) else _Memory(source)
    # A file may spell a name in other letter case, unless another name is spelt so.
    own = {name: name for name in (*space.names, *RESERVED, *known) if name in cells.names}
    for name in (*space.names, *RESERVED, *known):
        if (found := cells.find(name)) is not None and found not in own.values():
            own.setdefault(name, found)
    words = {word.lower() for word in (*FAILURE_WORDS, *markers)}
    rest = [name for name in cells.names if name not in own.values()]
    if chosen is None:
        meant = {own[name]: name for name in known if name in own}
        meant |= {name: name for name in rest if cells.is_response(name, words)}
        columns = {meant[name]: name for name in cells.names if name in meant}
    else:
        columns = {name: _chosen(name, cells) for name in chosen}
    read = {name: cells.outcomes(column, words) for name, column in columns.items()}

    def texts(name: str) -> list[str]:
        return cells.texts(own[name]) if name in own else [""] * cells.count

    return Results(
        numbers=list(map(_run_number, texts(RUN))),
        factors={
            name: cells.numbers(own[name]) if factor._is_numeric else cells.labels(own[name])
            for name, factor in space.factors.items()
            if name in own
        },
        responses={name: values for name, (values, _) in read.items()},
        blank={name: blank for name, (_, blank) in read.items()},
        status=[_STATUSES.get(word.strip().lower(), "") for word in texts(STATUS)],
        reasons=texts(REASON),
        locate=cells.locate,
        table=source if isinstance(source, Table) else None,
        others=[name for name in rest if name not in columns.values()],
    )


def _chosen(name: str, cells: _File | _Memory) -> str:
    if (found := cells.find(name)) is None:
        raise ValueError(f"there is no response {shown(name)} among {listed(cells.names)}")
    return found


def _run_number(text: str) -> int:
    try:
        number = float(text)
    except ValueError:
        return 0
    return int(number) if number.is_integer() and 0 < number < 1e15 else 0


class _File:
    """The cells of a table that was read from a file."""

    def __init__(self, table: Table) -> None:
        self._table, self._columns = table, table._content.columns
        self.names, self.count = table.names, len(table)

    def find(self, name: str) -> str | None:
        return self._table._resolve(name) if name in self._table else None

    def locate(self, row: int) -> str:
        return f"{self._table._source}: row {self._table._content.row_numbers[row]}"

    def texts(self, name: str) -> list[str]:
        return self._columns[name].cells()

    def labels(self, name: str) -> NDArray[Any]:
        return np.array(self.texts(name), dtype=object)

    def numbers(self, name: str) -> FloatArray:
        return np.array(self._columns[name].reading.numbers, dtype=np.float64)

    def is_response(self, name: str, markers: set[str]) -> bool:
        column = self._columns[name]
        if (reason := reason_to_omit(name, column)) != "text":
            return reason is None
        return {cell.lower() for cell in column.texts()} <= {"", *markers}

    def outcomes(self, name: str, markers: set[str]) -> tuple[FloatArray, NDArray[np.bool_]]:
        values = self._table._outcomes(name, markers)
        return values, np.array([not cell for cell in self._columns[name].texts()], dtype=np.bool_)


class _Memory:
    """The cells of a frame, a mapping of columns, a list of rows or one row."""

    def __init__(self, source: Any) -> None:
        if isinstance(source, Mapping) and all(map(_is_one, source.values())):
            source = [source]
        frame: Mapping[Any, NDArray[Any]] | None
        frame = {} if isinstance(source, list) and not source else as_frame(source, "table")
        if frame is None:
            raise TypeError(
                f"table must be a frame, a mapping of columns or a file, got {source!r:.60}"
            )
        self._columns = {str(name): frame[name] for name in frame}
        shapes = {name: column.shape for name, column in self._columns.items()}
        if len({*shapes.values()}) > 1 or any(len(shape) != 1 for shape in shapes.values()):
            raise ValueError(f"table must have columns of one length, got shapes {shapes!s:.200}")
        self.names = tuple(self._columns)
        self.count = len(next(iter(self._columns.values()), ()))

    def find(self, name: str) -> str | None:
        return name if name in self._columns else None

    def locate(self, row: int) -> str:
        return f"table: row {row}"

    def texts(self, name: str) -> list[str]:
        return ["" if is_missing(cell) else str(cell) for cell in self._columns[name].tolist()]

    def labels(self, name: str) -> NDArray[Any]:
        return self._columns[name]

    def numbers(self, name: str) -> FloatArray:
        column = self._columns[name]
        if column.dtype.kind == "f" and column.itemsize < 8:
            # The digits that it has, so that its rounding can be told.
            return column.astype(str).astype(np.float64)
        return np.array([_number(cell) for cell in column.tolist()], dtype=np.float64)

    def is_response(self, name: str, markers: set[str]) -> bool:
        column = self._columns[name]
        if column.dtype.kind in "mM" or not any(map(is_real, column.tolist())):
            return all(cell is None or str(cell).lower() in markers for cell in column.tolist())
        return not (column.dtype.kind in "iu" and names_runs(name))

    def outcomes(self, name: str, markers: set[str]) -> tuple[FloatArray, NDArray[np.bool_]]:
        cells = self._columns[name].tolist()
        values = np.array(list(map(_number, cells)), dtype=np.float64)
        words = {"nan", *markers}
        for row in np.flatnonzero(np.isnan(values)).tolist():
            text = str(cell := cells[row]).strip()
            if not (is_missing(cell) or is_no_result(text) or text.lower() in words):
                raise ValueError(
                    f"{self.locate(row)}, column {shown(name)}: {cell!r:.40} is not a number; "
                    "give NaN for a run that failed"
                )
        values[np.isinf(values) | np.isin(values, list(map(_number, markers)))] = np.nan
        return values, np.array([cell is None for cell in cells], dtype=np.bool_)


def _is_one(value: object) -> bool:
    is_sized = hasattr(value, "__len__") and getattr(value, "ndim", None) != 0
    return isinstance(value, str) or not is_sized


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan
